"""Excel and OpenDocument workbooks.

A sheet is loaded as a full rectangle. One far cell in a tiny file would take all the memory, and
spoil the other sheets too, so each sheet's extent is measured first.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

from ltmr_core.data import Data, Notes, check_size
from ltmr_core.data.numbers import is_number
from ltmr_core.data.true_types import cell_text
from ltmr_core.errors import InputError
from ltmr_core.readers.isolation import Limits
from ltmr_core.readers.layout import Grid, Sheet, find_table
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.unpacking import check_repeated, choose_part
from ltmr_core.wording import quoted

_ENOUGH = 20  # numbers, for a sheet to count as data
_FREE_CELLS = 5_000_000  # that a sheet may span, however empty
_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*?\s)?r=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_OPEN_SHEET = re.compile(rb'(?s)(<table:table\s[^>]*?table:name="([^"]*)"[^>]*>).*?</table:table>')
_OPEN_PART = re.compile(rb"<table:(?:covered-)?table-(row|cell)(\s[^>]*|/?)>")
_REPEATS = re.compile(rb"""-repeated=["'](\d+)""")


class Extent(NamedTuple):
    n_rows: int = 0
    n_columns: int = 0
    n_filled: int = 0

    def check(self, name: str) -> None:
        if self.n_rows * self.n_columns > max(_FREE_CELLS, 100 * self.n_filled):
            raise InputError(
                f"The sheet {quoted(name)} reaches to row {self.n_rows:,} and column "
                f"{self.n_columns:,}, but is almost empty. Delete its stray far-off cells, or "
                "choose another sheet."
            )
        check_size(self.n_rows, self.n_columns)


def workbook_limits(data: bytes) -> Limits:
    """A workbook's cost follows its unpacked size, unless it repeats a long text in many cells."""
    members = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
    size = sum(member.file_size for member in members) or len(data)
    return Limits(10 + size / 4e6, 700e6 + 50 * size)


def read_workbook(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    safe_to_open, extent_of = _measured(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(safe_to_open))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if not names:
        raise InputError("The workbook has no worksheet. Put the data on one.")

    def n_numbers(name: str) -> int:
        with suppress(InputError):
            extent_of(name).check(name)
            rows = book.get_sheet_by_name(name).to_python(nrows=100)
            return sum(is_number(cell_text(cell)) for row in rows for cell in row[:50])
        # If it has a table, better to say what is wrong than to read another sheet.
        return _ENOUGH * (extent_of(name).n_filled >= 5 * _ENOUGH)

    usual = (visible or names)[0]
    if options.sheet is None and len(visible) > 1:  # the first may be a cover, or notes
        counts = ((n_numbers(name), name) for name in visible)
        usual = next((name for n, name in counts if n >= _ENOUGH), "") or max(
            visible, key=n_numbers
        )
    name = choose_part("sheet", names, usual, options, notes)
    extent_of(name).check(name)
    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        raise InputError("The sheet is empty. Choose another sheet, or add a row for each point.")
    check_size(sheet.end[0], sheet.end[1] + 1)
    rows: Sheet = sheet.to_python(skip_empty_area=False)
    check_repeated(sum(len(cell) for row in rows for cell in row if type(cell) is str), len(data))
    grid = Grid.from_rows([cell_text(cell) for cell in row] for row in rows)
    return find_table(grid[options.skip_rows or 0 :], options, notes, rows)


def _measured(data: bytes) -> tuple[bytes, Callable[[str], Extent]]:
    """The workbook, and the extent of a sheet by its name. That of .xls and .xlsb is unknown."""
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive and "xl/workbook.xml" in archive.namelist():
        return data, partial(_excel_extent, archive)
    if not (archive and "content.xml" in archive.namelist()):
        return data, lambda name: Extent()
    extents = {}

    def emptied_if_vast(sheet: re.Match[bytes]) -> bytes:
        """OpenDocument's sheets are all loaded at once."""
        extents[html.unescape(sheet[2].decode())] = extent = _open_document_extent(sheet[0])
        with suppress(InputError):
            extent.check("")
            return sheet[0]
        return sheet[1] + b"</table:table>"

    with zipfile.ZipFile(copy := io.BytesIO(), "w") as safe:
        for member in ("mimetype", "META-INF/manifest.xml"):
            safe.writestr(member, archive.read(member))
        safe.writestr("content.xml", _OPEN_SHEET.sub(emptied_if_vast, archive.read("content.xml")))
    return copy.getvalue(), lambda name: extents.get(name, Extent())


def _excel_extent(archive: zipfile.ZipFile, name: str) -> Extent:
    members = {member.lower(): member for member in archive.namelist()}
    book = fromstring(archive.read("xl/workbook.xml"))
    links = fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    entry = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
    link = next(value for key, value in entry.items() if key.rpartition("}")[2] == "id")
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    path = posixpath.normpath(posixpath.join("/xl", target.removeprefix("xl/"))).lstrip("/")
    n_rows = n_columns = n_filled = 0
    with archive.open(members[path.lower()]) as sheet:
        while piece := sheet.read(1 << 22):
            cells = _CELL.findall(piece)
            n_rows = max([n_rows, *(int(row) for _, row in cells)])
            n_columns = max([n_columns, *map(_position, {letters for letters, _ in cells})])
            n_filled += len(cells)
    return Extent(n_rows, n_columns, n_filled)


def _position(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _open_document_extent(sheet: bytes) -> Extent:
    """Rows and cells can be marked as repeated. Only cells that hold a value count."""
    n_rows = n_columns = n_filled = row = column = height = 0
    for part in _OPEN_PART.finditer(sheet):
        count = int(repeats[1]) if (repeats := _REPEATS.search(part[2])) else 1
        if part[1] == b"row":
            row, column, height = row + count, 0, count
            continue
        column += count
        if b"value" in part[2]:
            n_rows, n_columns, n_filled = row, max(n_columns, column), n_filled + count * height
    return Extent(n_rows, n_columns, n_filled)
