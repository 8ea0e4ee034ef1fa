"""Tables as files in which no cell can run as a spreadsheet formula."""

import io
import json
import zlib
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ltmr_core.data import MARKED, TEXT, WRITTEN_NAMES, true_types
from ltmr_core.data.true_types import arrow_column, as_text, cell_text
from ltmr_core.errors import InputError
from ltmr_core.wording import quoted

FORMULA = r"[\s\x{a0}]*[=+\-@＝＋－＠]"
# Signed numbers, in any of their spellings, and the lone dashes that stand for a missing value.
_HARMLESS = r"^\s*(?:[+-][$€£]?[.,]?\d[\d.,' \x{a0}\x{202f}]*(?:[eEdD][+-]?\d+)?[%€]?|-+)\s*$"
_CELLS_AT_ONCE = 100_000
_CELLS_IN_A_PIECE = 2_000_000
_SHEET_ROWS, _SHEET_COLUMNS, _SHEET_CHARACTERS = 1_048_576, 16_384, 32_767
_WIDEST_COLUMN = 90  # characters
_WRITTEN = {suffix: suffix for suffix in (".csv", ".tsv", ".xlsx", ".parquet", ".json")}
_WRITTEN |= {"": ".csv", ".txt": ".csv", ".tab": ".tsv"}
_DATE_FORMATS = {
    datetime: "yyyy-mm-dd hh:mm:ss",  # before `date`, of which it is a kind
    date: "yyyy-mm-dd",
    time: "hh:mm:ss",
    timedelta: "[h]:mm:ss",
}

Fills = Mapping[tuple[int, int], str]  # colours, by the row and the column of a frame


def output_format(path: Path) -> str:
    """The suffix that `table_bytes` needs for this file."""
    if (suffix := path.suffix.lower()) == ".gz":
        return output_format(path.with_suffix("")) + suffix
    if suffix not in _WRITTEN:
        raise InputError(
            f"Cannot write {quoted(suffix)} files. Use .csv, .tsv, .xlsx, .parquet or .json."
        )
    return _WRITTEN[suffix]


def table_bytes(frame: pd.DataFrame, suffix: str = ".csv") -> bytes:
    """A file that holds `frame`. Its `suffix` is .csv, .tsv, .xlsx, .parquet or .json."""
    return b"".join(table_pieces([frame], output_format(Path(f"table{suffix}"))))


def table_pieces(frames: Iterable[pd.DataFrame], suffix: str) -> Iterator[bytes]:
    """The content bit by bit, so that a large table is never held whole as text.

    Only .csv and .tsv take several frames, which must have the same columns.
    """
    if suffix.endswith(".gz"):
        yield from _packed(table_pieces(frames, suffix.removesuffix(".gz")))
        return
    separator = "\t" if suffix == ".tsv" else ","
    for index, given in enumerate(frames):
        frame, names = _plain(given)
        if suffix == ".xlsx":
            yield workbook_bytes({"Clusters": given})
        elif suffix == ".parquet":
            yield _parquet(frame)
        elif suffix == ".json":
            yield from _records(frame)
        else:
            if not index:
                header = separator.join(_as_fields(pa.array(names, TEXT), separator).to_pylist())
                yield f"{header}\n".encode("utf-8-sig" if given.attrs.get(MARKED) else "utf-8")
            yield from (_delimited(rows, separator) for rows in _in_pieces(frame))


def _plain(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Without the `attrs`, which pandas would copy for every column, and its names as written."""
    written, frame = frame.attrs.get(WRITTEN_NAMES, {}), frame.copy(deep=False)
    frame.attrs = {}
    return frame, [str(written.get(name, name)) for name in frame.columns]


def _packed(pieces: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(6, wbits=31)
    yield from map(packer.compress, pieces)
    yield packer.flush()


def _in_pieces(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    n_rows = max(1000, _CELLS_IN_A_PIECE // max(1, frame.shape[1]))
    return (frame.iloc[start : start + n_rows] for start in range(0, len(frame), n_rows))


def _parquet(frame: pd.DataFrame) -> bytes:
    columns = [arrow_column(column) for _, column in true_types.with_typed_numbers(frame).items()]
    pq.write_table(pa.table(columns, list(map(str, frame.columns))), stream := io.BytesIO())
    return stream.getvalue()


def _records(frame: pd.DataFrame) -> Iterator[bytes]:
    """JSON in which each number has the digits that it was read with."""
    keys = [json.dumps(str(name)) + ":" for name in frame.columns]
    are_numbers = [true_types.holds_numbers(column) for _, column in frame.items()]
    yield b"["
    for index, rows in enumerate(_in_pieces(frame)):
        columns = (column for _, column in rows.items())
        values = map(_json_values, columns, are_numbers)
        records = (",".join(map(str.__add__, keys, row)) for row in zip(*values, strict=True))
        yield ("," * (index > 0) + ",".join(f"{{{record}}}" for record in records)).encode()
    yield b"]"


def _json_values(column: pd.Series, is_number: bool) -> list[str]:
    if is_number:
        return [cell if cell[-1:].isdigit() else "null" for cell in _as_text(column).to_pylist()]
    cells = column.astype(object).where(column.notna(), None)
    return [json.dumps(cell, default=str) for cell in cells]


def _delimited(frame: pd.DataFrame, separator: str) -> bytes:
    columns = [_as_text(column) for _, column in frame.items()]
    # Many short columns are checked as one, because each check has a cost of its own.
    texts = [index for index, kind in enumerate(frame.dtypes) if kind.kind not in "iuf"]
    n_rows = len(frame)
    n_together = max(1, _CELLS_AT_ONCE // max(1, n_rows))
    for start in range(0, len(texts), n_together):
        group = texts[start : start + n_together]
        fields = _as_fields(pa.concat_arrays([columns[index] for index in group]), separator)
        for position, index in enumerate(group):
            columns[index] = fields.slice(position * n_rows, n_rows)
    rows = pc.binary_join_element_wise(*columns, pa.scalar(separator, TEXT))
    lines = pa.concat_arrays([rows, pa.array([""], TEXT)])
    whole = pa.LargeListArray.from_arrays([0, len(lines)], lines)
    return pc.binary_join(whole, pa.scalar("\n", TEXT))[0].as_buffer().to_pybytes()


def _as_text(column: pd.Series) -> pa.Array:
    if column.dtype == object:
        column = column.map(cell_text, na_action="ignore")
    is_plain = column.dtype.kind in "iuf" or isinstance(column.dtype, pd.ArrowDtype)
    return as_text(arrow_column(column if is_plain else column.astype("str")))


def _as_fields(text: pa.Array, separator: str) -> pa.Array:
    """Put an apostrophe before what would be a formula, and quotes around what would split."""
    risky = pc.and_not(
        pc.match_substring_regex(text, f"^{FORMULA}"), pc.match_substring_regex(text, _HARMLESS)
    )
    if pc.any(risky).as_py():
        text = pc.if_else(risky, _surround("'", text, ""), text)
    # Semicolons and tabs too, because some spreadsheets split a .csv at those.
    splits = pc.match_substring_regex(text, f'[{separator};\t"\r\n]')
    if pc.any(splits).as_py():
        text = pc.if_else(splits, _surround('"', pc.replace_substring(text, '"', '""'), '"'), text)
    return text


def _surround(before: str, text: pa.Array, after: str) -> pa.Array:
    start, end, nothing = (pa.scalar(piece, TEXT) for piece in (before, after, ""))
    return pc.binary_join_element_wise(start, text, end, nothing)


def workbook_bytes(
    sheets: Mapping[str, pd.DataFrame], fills: Mapping[str, Fills] | None = None
) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        filled = cache(lambda colour: book.add_format({"bg_color": colour}))
        dates = {
            kind: book.add_format({"num_format": form}) for kind, form in _DATE_FORMATS.items()
        }
        for title, frame in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_row(0, None, heading)
            sheet.freeze_panes(1, 0)
            looks = {cell: filled(colour) for cell, colour in (fills or {}).get(title, {}).items()}
            _fill_sheet(sheet, frame, looks, dates)
    return content.getvalue()


def _fill_sheet(
    sheet: Any, frame: pd.DataFrame, looks: Mapping[tuple[int, int], Any], dates: Mapping[type, Any]
) -> None:
    if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise InputError(
            f"An Excel sheet holds {_SHEET_ROWS - 1:,} rows and {_SHEET_COLUMNS:,} columns, and "
            "this table has more. Save it as CSV or Parquet."
        )
    frame, names = _plain(frame)
    for position, (name, column) in enumerate(frame.items()):
        sheet.write_string(0, position, names[position])
        texts = _as_text(column).to_pandas()
        longest = max(map(len, [str(name), *texts[:1_000]]))
        sheet.set_column(position, position, min(longest + 2, _WIDEST_COLUMN))
        is_written = isinstance(column.dtype, pd.StringDtype)  # so its type goes by its look
        cells = zip(column.astype(object), texts, true_types.plain_numbers(texts), strict=True)
        for row, (cell, text, is_number) in enumerate(cells, start=1):
            look = looks.get((row - 1, position))
            if not text:
                continue
            if is_number and (is_written or not isinstance(cell, str)):
                sheet.write_number(row, position, float(text), look)
            elif isinstance(cell, bool):
                sheet.write_boolean(row, position, cell, look)
            elif isinstance(cell, tuple(dates)) and getattr(cell, "year", 1900) >= 1900:
                form = next(form for kind, form in dates.items() if isinstance(cell, kind))
                sheet.write_datetime(row, position, cell, form)
            elif len(text) > _SHEET_CHARACTERS:
                raise InputError(f"Row {row} has a cell too long for Excel. Save it as CSV.")
            else:
                sheet.write_string(row, position, text, look)
