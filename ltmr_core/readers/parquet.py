"""Parquet files, which are measured before they are unpacked."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.data import Data, Notes, check_size
from ltmr_core.data.frames import ArrowColumns, field_runs, from_arrow
from ltmr_core.errors import InputError
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.unpacking import FREE_BYTES, check_bytes, check_repeated, is_large_array

_CELLS_AT_ONCE = 4_000_000


def read_parquet(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(data))
    schema = file.schema_arrow
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    # pandas stores its index last, but shows it first.
    fields = sorted(schema, key=lambda field: field.name not in index)
    in_arrays = {field.name for is_array, run in field_runs(fields) if is_array for field in run}
    n_rows, n_cells = file.metadata.num_rows, _check_size(data, file, in_arrays)

    def whole(names: list[str]) -> pa.Table:
        if in_arrays.intersection(names):  # lists that turned out to be no array
            check_size(0, 0, n_cells)
        table = file.read(
            None if len(names) == len(set(schema.names)) else names, use_threads=False
        )
        return table.select(names) if len(set(table.column_names)) == table.num_columns else table

    def batches(size: int, names: list[str]) -> Iterator[pa.RecordBatch]:
        return file.iter_batches(size, columns=names, use_threads=False)

    def check_array(width: int, n_bytes: int) -> None:
        check_size(n_rows, width, 0 if is_large_array(n_rows, width, n_bytes, len(data)) else None)

    at_once = max(1, _CELLS_AT_ONCE * n_rows // max(1, n_cells))
    return from_arrow(ArrowColumns(fields, n_rows, whole, batches, at_once, check_array), notes)


def _check_size(data: bytes, file: Any, in_arrays: set[str]) -> int:
    """Refuse a file past the limits, and give its number of cells."""
    about = file.metadata
    if not about.num_rows or not about.num_columns:
        raise InputError("The Parquet file is empty. Save one with a row for each point.")
    check_size(about.num_rows, about.num_columns, 0)
    n_cells = n_bytes = n_array_cells = n_array_bytes = 0
    for group in map(about.row_group, range(about.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            n_cells += chunk.num_values
            path = chunk.path_in_schema
            if path in in_arrays or path.rsplit(".", 2)[0] in in_arrays:
                n_array_cells += chunk.num_values
                n_array_bytes += chunk.num_values * (8 if chunk.physical_type == "DOUBLE" else 4)
            else:
                n_bytes += chunk.total_uncompressed_size
    if is_large_array(about.num_rows, n_array_cells // about.num_rows, n_array_bytes, len(data)):
        n_array_bytes = 0
    else:
        n_array_cells = 0
    check_size(0, 0, n_cells - n_array_cells)
    check_bytes(n_bytes + n_array_bytes, " once unpacked")
    _check_text(data, about)
    return n_cells


def _check_text(data: bytes, about: Any) -> None:
    """No value is longer than the chunk that holds it, which settles most files unread."""
    import pyarrow.parquet as pq

    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    size, most, measured = 0, 0, []
    for index in range(about.num_columns):
        column, chunks = about.schema.column(index), [group.column(index) for group in groups]
        if column.physical_type == "FIXED_LEN_BYTE_ARRAY" and column.length > 8:
            size += column.length * sum(chunk.num_values for chunk in chunks)
        elif column.physical_type == "BYTE_ARRAY":
            bound = sum(chunk.num_values * chunk.total_uncompressed_size for chunk in chunks)
            is_delta = any("DELTA" in name for chunk in chunks for name in chunk.encodings)
            longest = max(chunk.total_uncompressed_size for chunk in chunks)
            most += bound
            if is_delta and column.max_repetition_level:  # one row could hold it all
                size += bound
            else:  # delta coding cannot be read as a dictionary, so it is read in small batches
                n_rows = max(1, FREE_BYTES // max(1, longest)) if is_delta else 65_536
                measured.append((column.path, is_delta, min(n_rows, 65_536)))
    check_repeated(size, len(data))
    if size + most <= FREE_BYTES:
        return
    packed = [path for path, is_delta, _ in measured if not is_delta]
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=packed)
    for path, _, n_rows in measured:
        for batch in file.iter_batches(n_rows, columns=[path], use_threads=False):
            size += sum(map(_unpacked_size, batch.columns))
            check_repeated(size, len(data))


def _unpacked_size(cells: pa.Array) -> int:
    if isinstance(cells, pa.ExtensionArray):
        return _unpacked_size(cells.storage)
    if isinstance(cells, pa.DictionaryArray):
        return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
    if isinstance(cells, pa.StructArray):
        return sum(map(_unpacked_size, cells.flatten()))
    return _unpacked_size(cells.values) if pa.types.is_nested(cells.type) else cells.nbytes
