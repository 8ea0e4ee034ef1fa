"""Excel and OpenDocument workbooks.

A sheet is loaded as a full rectangle, with a copy of a shared text in each cell that uses it. One
far cell, or one long text, in a tiny file could take all the memory, so sheets are measured first.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any
from xml.parsers import expat

from ltmr_core.data import Data, Notes, check_size
from ltmr_core.data.numbers import is_number
from ltmr_core.data.true_types import cell_text
from ltmr_core.errors import InputError
from ltmr_core.readers.isolation import Limits
from ltmr_core.readers.layout import Grid, find_table
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.unpacking import (
    FREE_BYTES,
    check_repeated,
    choose_part,
    is_workbook,
    zip_names,
)
from ltmr_core.wording import quoted

_ENOUGH = 20  # numbers, for a sheet to count as data
Attributes = dict[str, str]
_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*?\s)?r=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_FREE_CELLS = 5_000_000  # that a sheet may span, however empty
_LEAST_CELL_BYTES = 20


def read_workbook(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    extents = Extents(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(extents.safe_to_open))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    if not names:
        raise InputError("The workbook has no worksheet. Put the data on one.")
    usual = (visible or names)[0]
    if options.sheet is None and len(visible) > 1:
        usual = _first_with_data(book, visible, extents)
    name = choose_part("sheet", names, usual, options, notes)
    extents.of(name).check(name, len(data))
    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        raise InputError("The sheet is empty. Choose another sheet, or add a row for each point.")
    check_size(sheet.end[0], sheet.end[1] + 1)
    rows = sheet.to_python(skip_empty_area=False)
    if not extents.of(name).n_filled:  # .xls and .xlsb are measured only now
        check_repeated(sum(len(c) for row in rows for c in row if type(c) is str), len(data))
    grid = Grid.from_rows([cell_text(cell) for cell in row] for row in rows)
    return find_table(grid[options.skip_rows or 0 :], options, notes, rows)


def _first_with_data(book: Any, names: Sequence[str], extents: "Extents") -> str:
    """The first sheet with a fair number of numbers, so as to pass over a cover or notes."""
    counts: dict[str, int] = {}
    for name in names:
        extent = extents.of(name)
        if extent.is_safe(extents.file_size):
            rows = book.get_sheet_by_name(name).to_python(nrows=100)
            counts[name] = sum(is_number(cell_text(cell)) for row in rows for cell in row[:50])
        else:  # if it has a table, better to say what is wrong than to read another
            counts[name] = _ENOUGH if extent.n_filled >= 5 * _ENOUGH else 0
        if counts[name] >= _ENOUGH:
            break
    return max(counts, key=counts.__getitem__)


def holds_workbook(data: bytes) -> bool:
    return is_workbook(zip_names(data)) or data.startswith(b"\xd0\xcf\x11\xe0")


def workbook_limits(data: bytes) -> Limits:
    """A workbook's cost follows its unpacked size, unless it repeats a text or has a far cell."""
    size = len(data)
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    return Limits(10 + size / 4e6, 700e6 + 50 * size)


@dataclass
class Extent:
    n_rows: int = 0
    n_columns: int = 0
    n_filled: int = 0
    n_text_bytes: int = 0

    def check(self, name: str, file_size: int) -> None:
        if self.n_rows * self.n_columns > max(_FREE_CELLS, 100 * self.n_filled):
            raise InputError(
                f"The sheet {quoted(name)} reaches to row {self.n_rows:,} and column "
                f"{self.n_columns:,}, but is almost empty. Delete its stray far-off cells, or "
                "choose another sheet."
            )
        check_size(self.n_rows, self.n_columns)
        check_repeated(self.n_text_bytes, file_size)

    def is_safe(self, file_size: int) -> bool:
        try:
            self.check("", file_size)
        except InputError:
            return False
        return True


class Extents:
    """The extent of each sheet of an .xlsx or .ods file."""

    def __init__(self, data: bytes) -> None:
        self.safe_to_open, self.file_size = data, len(data)
        self._known: dict[str, Extent] = {}
        self._paths: dict[str, str] = {}
        if data.startswith(b"PK"):
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            self._members = {name.lower(): name for name in self._archive.namelist()}
            if "xl/workbook.xml" in self._members:
                self._find_sheets()
            elif "content.xml" in self._members:
                self._measure_open_document()

    def of(self, name: str) -> Extent:
        if name not in self._known:
            path = self._paths.get(name)
            self._known[name] = self._measure_excel(path) if path else Extent()
        return self._known[name]

    def _open(self, path: str) -> IO[bytes]:
        return self._archive.open(self._members[path.lower()])

    def _find_sheets(self) -> None:
        targets: dict[str, str] = {}

        def note(tag: str, found: Attributes) -> None:
            if tag == "Relationship":
                targets[found["Id"]] = posixpath.join("/xl", found["Target"].removeprefix("xl/"))
            elif tag == "sheet":
                self._paths[found["name"]] = posixpath.normpath(targets[found["id"]]).lstrip("/")

        for path in ("xl/_rels/workbook.xml.rels", "xl/workbook.xml"):
            _parser(note).ParseFile(self._open(path))

    def _measure_excel(self, path: str) -> Extent:
        extent, tail, size = Extent(), b"", 0
        with self._open(path) as sheet:
            while piece := sheet.read(1 << 20):
                size += len(piece)
                whole, mark, tail = (tail + piece).rpartition(b"<")
                tail = (mark + tail)[-1000:]
                if cells := _CELL.findall(whole):
                    columns = map(_position, {cell[0] for cell in cells})
                    extent.n_rows = max(extent.n_rows, *(int(cell[1]) for cell in cells))
                    extent.n_columns = max(extent.n_columns, *columns)
                    extent.n_filled += len(cells)
        if max(self._shared_lengths, default=0) * (size // _LEAST_CELL_BYTES) > FREE_BYTES:
            extent.n_text_bytes = self._count_shared_text(path)
        return extent

    @cached_property
    def _shared_lengths(self) -> list[int]:
        lengths: list[int] = []

        def add(text: str) -> None:
            if lengths:
                lengths[-1] += len(text.encode())

        if "xl/sharedstrings.xml" in self._members:
            parser = _parser(lambda tag, _: lengths.append(0) if tag == "si" else None)
            parser.CharacterDataHandler = add
            parser.ParseFile(self._open("xl/sharedstrings.xml"))
        return lengths

    def _count_shared_text(self, path: str) -> int:
        lengths, total = self._shared_lengths, 0
        digits: list[str] | None = None  # of the shared text's number, within a cell that has one

        def start(tag: str, found: Attributes) -> None:
            nonlocal digits
            if tag == "c":
                digits = [] if found.get("t") == "s" else None
            elif tag == "v" and digits is not None:
                digits.clear()

        def end(tag: str) -> None:
            nonlocal total
            if digits is not None and tag.rpartition(":")[2] == "v":
                number = "".join(digits).strip()
                total += lengths[int(number) if number.isdecimal() else 0]

        parser = _parser(start)
        parser.CharacterDataHandler = lambda text: None if digits is None else digits.append(text)
        parser.EndElementHandler = end
        parser.ParseFile(self._open(path))
        return total

    def _measure_open_document(self) -> None:
        """Its sheets are all loaded at once, so those that are too large are emptied first."""
        content = self._open("content.xml").read()
        sheets = _OpenDocument(content)
        self._known = sheets.extents
        kept, done, loaded = [], 0, Extent()
        for name, start, stop in sheets.spans:
            extent = self._known[name]
            if extent.is_safe(self.file_size):
                loaded.n_filled += extent.n_rows * extent.n_columns
                loaded.n_text_bytes += extent.n_text_bytes
            else:
                kept.append(content[done:start])
                done = stop
        check_size(0, 0, loaded.n_filled)
        check_repeated(loaded.n_text_bytes, self.file_size)
        if kept:
            emptied = io.BytesIO()
            with zipfile.ZipFile(emptied, "w") as archive:
                for member in ("mimetype", "META-INF/manifest.xml"):
                    archive.writestr(member, self._open(member).read())
                archive.writestr("content.xml", b"".join([*kept, content[done:]]))
            self.safe_to_open = emptied.getvalue()


class _OpenDocument:
    """Rows, cells and spaces can be marked as repeated. Only cells that hold a value count."""

    def __init__(self, content: bytes) -> None:
        self.extents: dict[str, Extent] = {}
        self.spans: list[tuple[str, int, int]] = []  # the bytes within each sheet's element
        self._name, self._extent = "", Extent()
        self._first: int | None = None
        self._row = self._column = self._n_rows = self._n_copies = 0
        self._parser = _parser(self._start)
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = lambda text: self._add_text(len(text.encode()))
        self._parser.Parse(content, True)

    def _start(self, tag: str, found: Attributes) -> None:
        if self._first is None:
            self._first = self._parser.CurrentByteIndex
        if tag == "table":
            self._name, self._first, self._row = found.get("name", ""), None, 0
            self._extent = self.extents.setdefault(self._name, Extent())
        elif tag == "table-row":
            self._n_rows = abs(int(found.get("number-rows-repeated", 1)))
            self._row, self._column = self._row + self._n_rows, 0
        elif tag in ("table-cell", "covered-table-cell"):
            n_columns = abs(int(found.get("number-columns-repeated", 1)))
            self._column, self._n_copies = self._column + n_columns, self._n_rows * n_columns
            if any(name.endswith(("value", "value-type")) for name in found):
                self._extent.n_rows = max(self._extent.n_rows, self._row)
                self._extent.n_columns = max(self._extent.n_columns, self._column)
                self._extent.n_filled += self._n_copies
                self._add_text(len(found.get("string-value", "")))
        elif tag == "s":
            self._add_text(abs(int(found.get("c", 1))))

    def _end(self, tag: str) -> None:
        if tag.endswith("table-cell"):
            self._n_copies = 0
        elif tag.rpartition(":")[2] == "table" and self._first is not None:
            self.spans.append((self._name, self._first, self._parser.CurrentByteIndex))

    def _add_text(self, size: int) -> None:
        self._extent.n_text_bytes += size * self._n_copies


def _parser(start: Callable[[str, Attributes], None]) -> expat.XMLParserType:
    """A parser that gives names without their prefixes."""

    def unprefixed(tag: str, found: Attributes) -> None:
        start(tag.rpartition(":")[2], {key.rpartition(":")[2]: found[key] for key in found})

    parser = expat.ParserCreate()
    parser.StartElementHandler = unprefixed
    return parser


def _position(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
