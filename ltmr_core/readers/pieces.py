"""A Parquet or CSV file of any size, read a piece at a time."""

import gzip
import os
import re
import zlib
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ltmr_core.data import Data
from ltmr_core.errors import InputError
from ltmr_core.files import start_of
from ltmr_core.readers.unpacking import read_stream

CELLS_IN_A_PIECE = 2_000_000
BYTES_IN_A_PIECE = 24_000_000

# RFC 4180: a quote opens a field only at its start, and a line break inside does not end the row.
_QUOTED_FIELD = re.compile(rb'(?:^|(?<=[,;\t|\n]))"[^"]*(?:""[^"]*)*(?:"|\Z)')
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")


def is_parquet(path: Path) -> bool:
    """Hive gives its files no suffix. One that cannot be opened fails later, alone."""
    is_named = path.suffix.lower() in (".parquet", ".pq")
    return is_named or (os.access(path, os.R_OK) and start_of(path).startswith(b"PAR1\x15"))


def is_part(path: Path) -> bool:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return suffix in (".csv", ".tsv", "") or is_parquet(path)


def pieces_of(path: Path, read: Callable[[bytes], Data]) -> Iterator[Data | pa.Table]:
    """Parquet's rows come as they are stored. Text is given to `read`, as small whole files."""
    try:
        if is_parquet(path):
            yield from _stored_rows(path)
        else:
            with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
                yield from _written_rows(file, read)
    except (OSError, EOFError, zlib.error, pa.ArrowException) as error:
        cause = getattr(error, "strerror", None) or "it is damaged or cut short"
        raise InputError(f"The file cannot be read: {cause}. Copy or export it again.") from None


def _stored_rows(path: Path) -> Iterator[pa.Table]:
    with pq.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
        about = file.metadata
        if not about.num_rows:
            return
        groups = map(about.row_group, range(about.num_row_groups))
        first = next(group for group in groups if group.num_rows)
        n_cells = sum(first.column(index).num_values for index in range(first.num_columns))
        share = min(CELLS_IN_A_PIECE / n_cells, BYTES_IN_A_PIECE / first.total_byte_size)
        for batch in file.iter_batches(max(1, int(share * first.num_rows)), use_threads=False):
            yield pa.Table.from_batches([batch])


def _written_rows(file: BufferedIOBase, read: Callable[[bytes], Data]) -> Iterator[Data]:
    text, heading = file.read(BYTES_IN_A_PIECE), None
    if text.startswith(_UTF16_MARKS):  # whose line breaks are not single bytes
        yield read(text + read_stream(file))
        return
    while more := file.read(BYTES_IN_A_PIECE):
        if end := end_of_last_row(text):
            yield (table := read((heading or b"") + text[:end]))
            heading = _heading(text, table) if heading is None else heading
        text = text[end:] + more
    if text.strip() and not (heading is None and _is_header_alone(text)):
        yield read((heading or b"") + text)


def end_of_last_row(text: bytes) -> int:
    r"""The place after the last line break that is not inside quotes, or 0.

    >>> end_of_last_row(b'a,5" disk\nb,"two\nlines"\nc,"cut\nshort')
    24
    """
    end = text.rfind(b"\n")
    if b'"' in text:
        for start, stop in reversed([field.span() for field in _QUOTED_FIELD.finditer(text)]):
            if stop <= end:
                break
            end = min(end, text.rfind(b"\n", 0, start))
    return end + 1


def _heading(text: bytes, table: Data) -> bytes:
    """The lines above the first row."""
    lines = table.lines
    n_lines = int(table.headers is not None) if lines is None else int(lines[0]) - 1
    return b"".join(line + b"\n" for line in text.split(b"\n", n_lines)[:n_lines])


def _is_header_alone(text: bytes) -> bool:
    """As Spark and Dask write an empty partition: one line, with no number among its cells."""
    line = text.strip()
    return b"\n" not in line and b"\r" not in line and not re.search(rb'(^|[,;\t|])"?-?\d', line)
