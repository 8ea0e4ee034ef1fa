"""Parquet files."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ltmr_core.errors import InputError
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import TEXT, Block, Cells, Notes, check_size
from ltmr_core.io.unpacking import check_bytes


def read_parquet(data: bytes, options: ReadOptions, notes: Notes) -> Cells:
    table = _load(data)
    while any(pa.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    headers: list[str] = []
    columns: list[pa.Array] = []
    roles, blocks = {}, []
    # pandas stores its index last, but shows it first.
    named = zip(table.column_names, table.columns, strict=True)
    for name, column in sorted(named, key=lambda pair: pair[0] not in index):
        if pa.types.is_dictionary(column.type):
            roles[len(columns)] = "category", "categories"
            column = column.cast(column.type.value_type)
        parts = _vector_parts(column.combine_chunks())
        name = "" if name.startswith("__index_level_") else name
        if len(parts) > 1:
            blocks.append(Block(name, len(columns), len(columns) + len(parts)))
        headers += [name] if len(parts) == 1 else [f"{name}_{i}" for i in range(len(parts))]
        columns += map(_numbers_or_text, parts)
    return Cells(headers, columns, roles=roles, blocks=tuple(blocks))


def _load(data: bytes) -> pa.Table:
    file = pq.ParquetFile(io.BytesIO(data))
    about = file.metadata
    if not about.num_rows or not about.num_columns:
        raise InputError("The Parquet file is empty. Save one with a row for each point.")
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    n_values = sum(group.column(i).num_values for group in groups for i in range(group.num_columns))
    check_size(about.num_rows, about.num_columns, n_values)
    check_bytes(sum(group.total_byte_size for group in groups), " once unpacked")
    # Repeated text is stored once, so its full size shows only while reading.
    batches, size = [], 0
    for batch in file.iter_batches(batch_size=8192):
        size += batch.nbytes
        check_bytes(size, " once unpacked")
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow)


def _vector_parts(column: pa.Array) -> list[pa.Array]:
    """Lists of one length, such as embeddings, become a column for each position."""
    if isinstance(column, pa.ListArray | pa.LargeListArray | pa.FixedSizeListArray):
        lengths = pc.unique(pc.list_value_length(column).drop_null()).to_pylist()
        if len(lengths) == 1 and lengths[0]:
            check_size(len(column), lengths[0])
            return [pc.list_element(column, position) for position in np.arange(lengths[0])]
    return [column]


def _numbers_or_text(column: pa.Array) -> pa.Array:
    if pa.types.is_floating(column.type):
        return column.cast(pa.float32()) if pa.types.is_float16(column.type) else column
    if pa.types.is_integer(column.type) and not column.null_count:
        return column
    if pa.types.is_duration(column.type) or pa.types.is_timestamp(column.type):
        return pa.array(column.to_pandas().astype("str").fillna("").tolist(), TEXT)
    try:
        return column.cast(TEXT).fill_null("")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.array(["" if cell is None else str(cell) for cell in column.to_pylist()], TEXT)
