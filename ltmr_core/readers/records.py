"""JSON as records, rows or columns, and arrays as Python prints them: [[1. 2.] [3. 4.]]."""

import json
import re
from collections.abc import Iterator
from itertools import product
from typing import Any

import pyarrow as pa

from ltmr_core.data import TEXT, ColumnGroup, Data, Notes, check_size
from ltmr_core.data.numbers import is_word
from ltmr_core.errors import InputError
from ltmr_core.readers.layout import Grid, find_table
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.unpacking import choose_part

_JSON_START = re.compile(
    r"""(?:\s*(?:```|//)[^\n]*\n)*\s*(?=\{\s*["'}]|\[\s*[\[{\]]|\[[-+\d.eE,\s]+\]\s*(?:\[|$))"""
)
_SAMPLE = 200
_BETWEEN_VALUES = re.compile(r"(?:[\s,]+|```)*")
# Numbers stay text, so that they reach the output as they were written.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_NUMBERS = r"(?:[-+\d.eE,\s]|nan|inf)"
_ROW = re.compile(rf"[\[(]({_NUMBERS}+)[\])]")
_PRINTED_START = re.compile(r"\s*(?:array\(|\[?\([-+\d.eE]+, ?[-+\d.]|\[\[ *[-+\d.eE]+ +[-+\d.])")


def read_json(text: str, options: ReadOptions, notes: Notes) -> Data:
    check_size(0, 0, text.count(","))
    values = _parse(text)
    content = values[0] if len(values) == 1 else values
    if isinstance(content, dict):
        content = _rows_within(content, options, notes)
    if not isinstance(content, list) or not content:
        raise InputError("The JSON holds no records. Give a list with an object for each point.")
    check_size(len(content), 1)
    if all(isinstance(row, dict) for row in content):
        return _from_records(_with_lists_whole(content))
    rows = (list(_flatten(row).values()) for row in content)
    return find_table(Grid.from_rows(rows), options, notes)


def is_json(text: str) -> bool:
    return bool(_JSON_START.match(text)) and not is_printed(text)


def _parse(text: str) -> list[Any]:
    start = _JSON_START.match(text)
    position, values = start.end() if start else len(text) - len(text.lstrip()), []
    try:
        while position < len(text):
            value, position = _DECODER.raw_decode(text, position)
            values.append(value)
            gap = _BETWEEN_VALUES.match(text, position)
            position = gap.end() if gap else position
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is not valid at line {error.lineno}, column {error.colno}: {error.msg}. "
            "Look there for a stray comma, or a missing quote or bracket."
        ) from None
    return values


def _rows_within(content: dict[str, Any], options: ReadOptions, notes: Notes) -> list[Any]:
    """The rows of an object that wraps them, or that holds columns or records by name."""
    lists = {key: value for key, value in content.items() if isinstance(value, list) and value}
    if isinstance(content.get("columns"), list) and isinstance(content.get("data"), list):
        names = [str(name) for name in content["columns"]]
        return [dict(zip(names, row, strict=True)) for row in content["data"]]
    tables = [key for key, value in lists.items() if isinstance(value[0], dict | list)]
    if tables:
        usual = max(tables, key=lambda key: (key in ("links", "edges"), len(lists[key])))
        return lists[choose_part("list", tables, usual, options, notes)]
    if lists and len({len(value) for value in lists.values()}) == 1:
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    if content and all(isinstance(value, dict) for value in content.values()):
        inner = list(dict.fromkeys(key for value in content.values() for key in value))
        if len(content) == 1 and not all(key.isdecimal() for key in inner):
            return _rows_within(next(iter(content.values())), options, notes)
        check_size(0, 0, len(inner) * len(content))
        if len(inner) >= len(content):  # pandas writes {column: {index: cell}}
            return [{"": key} | {name: content[name].get(key) for name in content} for key in inner]
        return [{"": key} | value for key, value in content.items()]
    return [content] if content else []


def _with_lists_whole(records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A list of words, such as tags, is one cell: a word's position in it means nothing."""
    names = {
        name
        for record in records[:_SAMPLE]
        for name, value in record.items()
        if type(value) is list and value and all(type(v) is str and is_word(v) for v in value)
    }
    for name, record in product(names, records):
        if type(record.get(name)) is list:
            record[name] = json.dumps(record[name], ensure_ascii=False)
    return records


def _from_records(records: list[dict[str, Any]]) -> Data:
    rows = [_flatten(record) for record in records]
    names = list(dict.fromkeys(name for row in rows for name in row))
    if not names:
        raise InputError("The JSON records are empty. Give each of them some numbers.")
    check_size(len(rows), len(names))
    columns = [pa.array([row.get(name, "") for row in rows], TEXT) for name in names]
    return Data(names, columns, blocks=tuple(_lists(names)))


def _lists(names: list[str]) -> Iterator[ColumnGroup]:
    """The runs of columns such as `vector.0`, `vector.1`, …"""
    for start, name in enumerate(names):
        if name.endswith(".0"):
            stem, stop = name.removesuffix(".0"), start
            while stop < len(names) and names[stop] == f"{stem}.{stop - start}":
                stop += 1
            if stop > start + 1:
                yield ColumnGroup(stem, start, stop)


def _flatten(value: Any, name: str = "") -> dict[str, str]:
    """Nested objects and lists as cells, named like `position.x` and `vector.0`."""
    if not isinstance(value, dict | list):
        return {name: "" if value is None else value if type(value) is str else json.dumps(value)}
    cells = {}
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        inner = f"{name}.{key}" if name else str(key)
        if type(item) is str:
            cells[inner] = item
        else:
            cells |= _flatten(item, inner)
    return cells


def is_printed(text: str) -> bool:
    """Nothing but bracketed rows. JSON's nested lists are left to its own reader."""
    if not _PRINTED_START.match(text):
        return False
    return not _ROW.sub("", text.replace("array(", "", 1)).strip("[](), \n.")


def read_printed(text: str, options: ReadOptions, notes: Notes) -> Data:
    if "..." in text:
        raise InputError("The array was printed with '...' in place of some values. Save it whole.")
    grid = Grid.from_rows(row[1].replace(",", " ").split() for row in _ROW.finditer(text))
    width = int(grid.widths.max(initial=0))
    if not width:
        raise InputError("The array is empty. Give one with a row for each point.")
    check_size(len(grid), width)
    return Data(None, [grid.column(index) for index in range(width)])
