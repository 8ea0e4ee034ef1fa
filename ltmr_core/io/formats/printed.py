"""Points as Python prints them, which people paste: [[1. 2.] [3. 4.]] or (1, 2), (3, 4)."""

import re

from ltmr_core.errors import InputError
from ltmr_core.io.formats.format import Format
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes, check_size
from ltmr_core.io.text.grid import Grid

_NUMBERS = r"(?:[-+\d.eE,\s]|nan|inf)"
_ROW = re.compile(rf"[\[(]({_NUMBERS}+)[\])]")
_START = re.compile(r"\s*(?:array\(|\[?\([-+\d.eE]+, ?[-+\d.]|\[\[ *[-+\d.eE]+ +[-+\d.])")


def is_printed(text: str) -> bool:
    """Nothing but bracketed rows. JSON's nested lists are left to its own reader."""
    if not _START.match(text):
        return False
    return not _ROW.sub("", text.replace("array(", "", 1)).strip("[](), \n.")


def read_printed(text: str, options: ReadOptions, notes: Notes) -> Cells:
    if "..." in text:
        raise InputError("The array was printed with '...' in place of some values. Save it whole.")
    grid = Grid.from_rows(row[1].replace(",", " ").split() for row in _ROW.finditer(text))
    width = int(grid.widths.max(initial=0))
    if not width:
        raise InputError("The array is empty. Give one with a row for each point.")
    check_size(len(grid), width)
    return Cells(None, [grid.column(index) for index in range(width)])


FORMATS = (Format(read_printed, is_printed, is_text=True),)
