"""Parquet files, which are measured before and while they are unpacked."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ltmr_core.data import Data, Notes, check_size
from ltmr_core.data.frames import CELLS_AT_ONCE, field_runs, from_arrow
from ltmr_core.errors import InputError
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.unpacking import check_bytes, check_repeated, is_large_array

_MOST_ROWS_AT_ONCE = 4096  # a text that is stored once may be long, and in every row


def read_parquet(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    file = pq.ParquetFile(pa.BufferReader(data))
    schema = file.schema_arrow
    in_arrays = {field.name for is_array, run in field_runs(schema) if is_array for field in run}
    n_rows, n_cells = file.metadata.num_rows, _count_cells(file.metadata, in_arrays, len(data))
    at_once, text_size = min(_MOST_ROWS_AT_ONCE, 1 + CELLS_AT_ONCE * n_rows // n_cells), 0

    def batches(names: list[str]) -> Iterator[pa.RecordBatch]:
        nonlocal text_size
        for batch in file.iter_batches(at_once, columns=names, use_threads=False):
            text_size += sum(map(_text_size, batch.columns))
            check_repeated(text_size, len(data))
            yield (
                batch.select(names) if len(set(batch.schema.names)) == batch.num_columns else batch
            )

    return from_arrow(schema, n_rows, batches, notes)


def _count_cells(about: Any, in_arrays: set[str], file_size: int) -> int:
    """Refuses a file past the limits."""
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
    width = n_array_cells // about.num_rows
    is_large = is_large_array(about.num_rows, width, n_array_bytes, file_size)
    check_size(0, 0, n_cells - n_array_cells if is_large else n_cells)
    check_bytes(n_bytes if is_large else n_bytes + n_array_bytes, " once unpacked")
    return n_cells


def _text_size(cells: pa.Array) -> int:
    if isinstance(cells, pa.ExtensionArray):
        return _text_size(cells.storage)
    if pa.types.is_primitive(getattr(cells.type, "value_type", cells.type)):
        return 0
    if isinstance(cells, pa.DictionaryArray):
        return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
    if isinstance(cells, pa.StructArray):
        return sum(map(_text_size, cells.flatten()))
    return _text_size(cells.values) if pa.types.is_nested(cells.type) else cells.nbytes
