"""Count the text that a Parquet file unpacks to. It stores a repeated value only once."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.io.unpacking import FREE_BYTES, check_repeated


def check_text(data: bytes, about: Any) -> None:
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
