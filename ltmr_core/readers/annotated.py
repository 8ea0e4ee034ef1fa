"""Tables that declare their columns' types: Weka's ARFF, and Orange's files.

Orange has three header rows (names, types, flags), or flags in names, as in mS#name.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from ltmr_core.data import Data, Notes, check_size
from ltmr_core.errors import InputError
from ltmr_core.readers.delimited import read_delimited
from ltmr_core.readers.layout import Grid
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import quoted

ARFF_START = re.compile(r"(?:\s*%[^\n]*\n)*+\s*@relation\b", re.IGNORECASE)
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"(?im)^[ \t]*@attribute\s+({_QUOTED}|[^\s{{]+)[ \t]*(.*)")
_CELL = re.compile(rf"(?:^|[,\t]) *({_QUOTED}|[^,\t]*)")
_SPARSE_CELL = re.compile(rf"(\d+)\s+({_QUOTED}|[^,}}]*)")
_TYPES = {"continuous": "c", "numeric": "c", "discrete": "d", "categorical": "d", "time": "t"}
_TYPES |= {"string": "s", "text": "s", "basket": "s"} | {letter: letter for letter in "cdst"}
_FLAGS = {"class": "c", "meta": "m", "weight": "w", "ignore": "i"} | {f: f for f in "cmwi"}
_PREFIXED = re.compile(r"([cmiw][CDST]?|[CDST][cmiw]?)#(.+)")
_ROLES = {
    "c": ("label", "marked as the class"),
    "m": ("meta", "marked as meta"),
    "w": ("meta", "marked as a weight"),
    "i": ("meta", "marked to be ignored"),
    "D": ("category", "categories"),
    "S": ("meta", "marked as text"),
    "T": ("date", "dates"),
}
_MOST_LINES = 12  # within which the header lies


def read_arff(text: str, options: ReadOptions, notes: Notes) -> Data:
    start = re.search(r"(?im)^[ \t]*@data\b.*\n?", text)
    attributes = _ATTRIBUTE.findall(text[: start.start()]) if start else []
    if not start or not attributes:
        raise InputError("The ARFF file lacks its @attribute lines or its @data line. Add them.")
    check_size(text.count("\n", start.end()), len(attributes))
    types = [kind.strip() for _, kind in attributes]
    grid = Grid.from_rows(_arff_rows(text[start.end() :].split("\n"), types))
    grid = grid[grid.widths > 0]
    if not len(grid):
        raise InputError("The ARFF file has no rows of data. Add them below @data.")
    lines = grid.lines + text.count("\n", 0, start.end())
    if (wrong := grid.widths != len(types)).any():
        raise InputError(
            f"Line {lines[wrong][0]} has {grid.widths[wrong][0]} values for {len(types)} "
            "attributes. Give one value for each, with ? for a missing one."
        )
    coded = (index for index, kind in enumerate(types) if kind.lower().startswith(("{", "s")))
    roles = dict.fromkeys(coded, _ROLES["D"])
    if types[-1].startswith("{"):  # by Weka's custom, the last attribute is the class
        roles[len(types) - 1] = "label", "class labels"
    columns = [grid.column(index) for index in range(len(types))]
    return Data([_unquote(name) for name, _ in attributes], columns, lines, roles)


def _arff_rows(lines: list[str], types: list[str]) -> Iterator[list[str]]:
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
            is_spaced = len(cells) == 1 < len(types)
            yield list(map(_unquote, line.split() if is_spaced else cells))


def _unquote(cell: str) -> str:
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return re.sub(r"""\\(['"\\%])""", r"\1", cell[1:-1])
    return cell


class _Header(NamedTuple):
    separator: str
    marks: dict[str, str]  # by column name, a key of _ROLES or else ""
    extra_lines: tuple[int, int]  # those of the types and the flags, from 0


def read_three_headers(text: str, options: ReadOptions, notes: Notes) -> Data:
    header = find_orange_header(text)
    assert header
    lines = text.split("\n", _MOST_LINES)
    text = "\n".join("" if i in header.extra_lines else line for i, line in enumerate(lines))
    data = read_delimited(text, replace(options, header=True, separator=header.separator), notes)
    notes.guess("header", True, "with Orange's types and flags")
    return _marked(data, [header.marks.get(name, "") for name in data.headers or ()])


def with_prefixed_flags(data: Data) -> Data:
    """One prefix is enough before a word. `D#4` and `c#m` are more likely notes and chords."""
    matches = [_PREFIXED.fullmatch(name) for name in data.headers or ()]
    found = [match for match in matches if match]
    is_named = any(match[2][0].isalpha() and match[2] != "m" for match in found)
    if not is_named and sum(not match[1].islower() for match in found) < 2:
        return data
    # A flag counts for more than a type, and small letters sort after capitals.
    return _marked(data, [max(match[1]) if match else "" for match in matches])


def _marked(data: Data, marks: list[str]) -> Data:
    roles = {index: _ROLES[mark] for index, mark in enumerate(marks) if mark in _ROLES}
    return replace(data, declared=roles)


def find_orange_header(text: str) -> _Header | None:
    lines = text[:5_000_000].split("\n", _MOST_LINES)[:-1]
    filled = [index for index, line in enumerate(lines) if line.strip("\t,; ")]
    for top, second, third in zip(filled, filled[1:], [*filled[2:], len(lines)], strict=False):
        separator = max("\t,;", key=lines[second].count) if "\t" not in lines[top] else "\t"
        names, types = (_split_line(lines[index], separator) for index in (top, second))
        if second == top + 2 and _are_only_flags(types):  # no types
            marks = zip_longest(names, types, fillvalue="")
            return _Header(separator, {n: _mark("", f) for n, f in marks}, (top + 1, second))
        flags = _split_line(lines[third], separator) if third < len(lines) else None
        if flags is None or not all(map(_are_flags, flags)):
            if third == second + 1:
                continue
            third, flags = second + 1, []  # no column has a flag
        if _are_types(types, flags, is_usual_place=top == 0 and separator == "\t"):
            rows = zip_longest(names, types, flags, fillvalue="")
            return _Header(separator, {name: _mark(*rest) for name, *rest in rows}, (second, third))
    return None


def _split_line(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=separator))]


def _are_flags(cell: str) -> bool:
    return all(word in _FLAGS or "=" in word for word in re.split(r"(?<!\\) ", cell) if word)


def _are_only_flags(cells: list[str]) -> bool:
    """A full row of single letters could be data."""
    words = [word for cell in cells for word in cell.split() if word in _FLAGS]
    is_plain = any(len(word) > 1 for word in words) or not all(cells)
    return bool(words) and is_plain and all(map(_are_flags, cells))


def _are_types(types: list[str], flags: list[str], *, is_usual_place: bool) -> bool:
    """A type may also be empty, or list its values. Single letters could be data, though."""
    n_known = sum(kind in _TYPES for kind in types)
    if n_known <= len(types) / 2 and not all(k in _TYPES or not k or " " in k for k in types):
        return False
    if any(len(flag) > 1 and flag.split()[0] in _FLAGS for flag in flags):
        return True
    if 2 * sum(len(kind) > 1 and kind in _TYPES for kind in types) > len(types):
        return True
    return is_usual_place and n_known > 0 and not (flags and all(flags))


def _mark(kind: str, flags: str) -> str:
    flag = next((_FLAGS[word] for word in flags.split() if word in _FLAGS), "")
    return flag or _TYPES.get(kind, "d" if kind else "").upper()
