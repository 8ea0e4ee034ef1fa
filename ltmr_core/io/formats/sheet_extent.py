"""Measure a workbook's sheets before they are loaded.

A sheet is loaded as a full rectangle, so one far cell in a tiny file could take all the memory.
"""

import io
import re
import zipfile
from typing import IO
from xml.parsers import expat

from ltmr_core.io.table import check_size

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


def check_extent(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                _check_excel(archive.open(name))
            elif name == "content.xml":
                parser = expat.ParserCreate()
                parser.StartElementHandler = _OpenDocumentExtent().note
                parser.ParseFile(archive.open(name))


def _check_excel(sheet: IO[bytes]) -> None:
    n_rows, n_columns, tail = 0, 0, b""
    while piece := sheet.read(1 << 20):
        if cells := _FILLED_CELL.findall(tail + piece):
            n_rows = max(n_rows, *(int(cell[1]) for cell in cells))
            n_columns = max(n_columns, *map(_position, {cell[0] for cell in cells}))
            check_size(n_rows, n_columns)
        tail = piece[-200:]


def _position(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


class _OpenDocumentExtent:
    """Rows and cells can be marked as repeated. Only those that hold a value count."""

    def __init__(self) -> None:
        self._row = self._column = self._width = 0

    def note(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._row = self._width = 0
        elif tag == "table:table-row":
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self._width = max(self._width, self._column)
                check_size(self._row, self._width)
