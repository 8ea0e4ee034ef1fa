"""Orange's tables: three header rows (names, types, flags), or flags in names, as in mS#name."""

import csv
import re
from dataclasses import replace

from ltmr_core.io.formats.delimited import read_delimited
from ltmr_core.io.formats.format import Format
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes

_TYPES = {
    "continuous": "c",
    "discrete": "d",
    "string": "s",
    "text": "s",
    "time": "t",
    "basket": "s",
}
_TYPES |= {"numeric": "c", "categorical": "d"} | {letter: letter for letter in "cdst"}
_FLAGS = {"class": "c", "meta": "m", "weight": "w", "ignore": "i"} | {f: f for f in "cmwi"}
_PREFIXED = re.compile(r"(?=[^#])([cmi]?)([CDST]?)#(.+)")
_ROLES = {
    "c": ("label", "marked as the class"),
    "m": ("meta", "marked as meta"),
    "w": ("meta", "marked as a weight"),
    "i": ("meta", "marked to be ignored"),
    "D": ("category", "categories"),
    "S": ("meta", "marked as text"),
    "T": ("date", "dates"),
}
_HEAD = re.compile(r"\n*([^\n]+)\n([^\n]*)\n([^\n]*)\n")


def read_three_headers(text: str, options: ReadOptions, notes: Notes) -> Cells:
    head = _HEAD.match(text)
    assert head
    separator, names, types, flags = _rows(head)
    text = f"{text[: head.end(1)]}\n\n\n{text[head.end() :]}"
    options = replace(options, header=True, separator=separator, skip_rows=None)
    cells = read_delimited(text, options, notes)
    notes.guess("header", True, "with Orange's types and flags")
    marks = {}
    for name, kind, flag in zip(names, types, flags, strict=False):
        letter = next((_FLAGS[word] for word in flag.split() if word in _FLAGS), "")
        marks[name] = letter or _TYPES.get(kind, "d" if kind else "").upper()
    return _marked(cells, [marks.get(name, "") for name in cells.headers or ()])


def read_prefixed(text: str, options: ReadOptions, notes: Notes) -> Cells:
    cells = read_delimited(text, options, notes)
    if not cells.headers:
        return cells
    found = map(_PREFIXED.fullmatch, cells.headers)
    return _marked(cells, [(match[1] or match[2]) if match else "" for match in found])


def _marked(cells: Cells, marks: list[str]) -> Cells:
    return replace(cells, roles={i: _ROLES[mark] for i, mark in enumerate(marks) if mark in _ROLES})


def _rows(head: re.Match[str]) -> tuple[str, list[str], list[str], list[str]]:
    separator = "\t" if "\t" in head[1] else ","
    rows = (next(csv.reader([line[:100_000]], delimiter=separator)) for line in head.groups())
    names, types, flags = ([cell.strip() for cell in row] for row in rows)
    return separator, names, types + [""] * (len(names) - len(types)), flags + [""] * len(names)


def _has_three_headers(text: str) -> bool:
    if not (head := _HEAD.match(text)):
        return False
    separator, _, types, flags = _rows(head)
    words = [word for flag in flags for word in re.split(r"(?<!\\) ", flag) if word]
    if not all(word in _FLAGS or "=" in word for word in words):
        return False
    if not all(kind in _TYPES or not kind or " " in kind for kind in types):  # values, listed
        return False
    is_spelled_out = any(len(word) > 1 and word in _TYPES | _FLAGS for word in (*types, *words))
    is_lettered = separator == "\t" and any(kind in _TYPES for kind in types)
    return is_spelled_out or (is_lettered and not all(flags[: len(types)]))


def _has_prefixes(text: str) -> bool:
    names = re.split(r"[\t,]", text[:10_000].partition("\n")[0])
    found = [match for match in map(_PREFIXED.fullmatch, names) if match and match[2]]
    return len(found) >= 2 and not _has_three_headers(text)


FORMATS = (
    Format(read_three_headers, _has_three_headers, is_text=True),
    Format(read_prefixed, _has_prefixes, is_text=True),
)
