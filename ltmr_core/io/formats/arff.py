"""Weka's ARFF files, dense or sparse."""

import re
from collections.abc import Iterator

from ltmr_core.errors import InputError
from ltmr_core.io.formats.format import Format
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes, check_size
from ltmr_core.io.text.grid import Grid
from ltmr_core.io.wording import quoted

_START = re.compile(r"(?:\s*%[^\n]*\n)*+\s*@relation\b", re.IGNORECASE)
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"(?im)^[ \t]*@attribute\s+({_QUOTED}|[^\s{{]+)[ \t]*(.*)")
_CELL = re.compile(rf"(?:^|[,\t]) *({_QUOTED}|[^,\t]*)")
_SPARSE_CELL = re.compile(rf"(\d+)\s+({_QUOTED}|[^,}}]*)")


def read_arff(text: str, options: ReadOptions, notes: Notes) -> Cells:
    start = re.search(r"(?im)^[ \t]*@data\b.*\n?", text)
    attributes = _ATTRIBUTE.findall(text[: start.start()]) if start else []
    if not start or not attributes:
        raise InputError("The ARFF file lacks its @attribute lines or its @data line. Add them.")
    check_size(text.count("\n", start.end()), len(attributes))
    types = [kind.strip() for _, kind in attributes]
    grid = Grid.from_rows(_rows(text[start.end() :].split("\n"), types))
    grid = grid[grid.widths > 0]
    if not len(grid):
        raise InputError("The ARFF file has no rows of data. Add them below @data.")
    lines = grid.lines + text.count("\n", 0, start.end())
    if (wrong := grid.widths != len(types)).any():
        raise InputError(
            f"Line {lines[wrong][0]} has {grid.widths[wrong][0]} values for {len(types)} "
            "attributes. Give one value for each, with ? for a missing one."
        )
    return Cells(
        [_unquote(name) for name, _ in attributes],
        [grid.column(index) for index in range(len(types))],
        lines,
        _declared_roles(types),
    )


def _declared_roles(types: list[str]) -> dict[int, tuple[str, str]]:
    """By Weka's custom, the last attribute is the class."""
    is_coded = [kind.lower().startswith(("{", "s")) for kind in types]
    roles = {index: ("category", "categories") for index, coded in enumerate(is_coded) if coded}
    if types[-1].startswith("{"):
        roles[len(types) - 1] = "label", "class labels"
    return roles


def _rows(lines: list[str], types: list[str]) -> Iterator[list[str]]:
    # A sparse row leaves out zeros, and the first value of a nominal attribute.
    zeros = [_unquote(_CELL.findall(kind.strip("{}"))[0]) if "{" in kind else "0" for kind in types]
    for line in map(str.strip, lines):
        if not line or line.startswith("%"):
            yield []
        elif line.startswith("{"):
            row = zeros.copy()
            for position, cell in _SPARSE_CELL.findall(line):
                if len(position) > 9 or int(position) >= len(row):
                    raise InputError(
                        f"The row {quoted(line)} has a value for an attribute that is not "
                        f"declared. Number them from 0 to {len(row) - 1}."
                    )
                row[int(position)] = _unquote(cell)
            yield row
        else:
            cells = _CELL.findall(re.sub(r",\t+", ",", line))
            yield [
                _unquote(cell) for cell in (cells if len(cells) > 1 else _split_bare(line, types))
            ]


def _split_bare(line: str, types: list[str]) -> list[str]:
    return line.split() if len(types) > 1 else [line]


def _unquote(cell: str) -> str:
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return re.sub(r"""\\(['"\\%])""", r"\1", cell[1:-1])
    return cell


FORMATS = (Format(read_arff, _START.match, is_text=True, suffixes=(".arff",)),)
