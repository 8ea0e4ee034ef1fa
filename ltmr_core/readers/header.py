"""Tell column names from titles above them, units below them, and the data itself."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ltmr_core.arrays import Bools
from ltmr_core.data.numbers import is_missing, is_number, unit_of, words_of

Row = list[str]
_UNIT = re.compile(
    r"|-|%|°.?|[(\[].*[)\]]|[kcmnµμ]?(?:m|g|s|l|hz|pa|v|w|wh|mol)[²³23]?(?:/\w+)?"
    r"|min|h|sec|deg|ppm|years?|days?|usd|eur|[$€£]",
    re.IGNORECASE,
)
_ELEMENTS = ("Na", "Nd")  # not missing values
_EDGE_ENDS = (
    "from:to id1:id2 node1:node2 nodea:nodeb protein1:protein2 source:destination source:target "
    "src:dest src:dst vertex1:vertex2"
)
_FEW = 0.1  # of the rows below may share the pattern by chance


class Top(NamedTuple):
    header: int | None  # the row that holds the names
    first: int  # the first row of data
    doubtful: bool = False  # names that are numbers could also be data


def edge_ends(names: Row) -> tuple[int, int] | None:
    """The positions of two columns named like the ends of an edge."""
    keys = [words_of(name).replace(" ", "") for name in names]
    for spelled in (keys, [re.sub(r"(?:node)?(?:id)?$", "", key) for key in keys]):
        for start, end in (pair.split(":") for pair in _EDGE_ENDS.split()):
            if start in spelled and end in spelled:
                return spelled.index(start), spelled.index(end)
    return None


def find_top(rows: list[Row], usual: int) -> Top:
    """Look at the first rows of a table that is usually `usual` cells wide."""
    width = max(map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in rows]
    numeric = _numeric_columns(padded[len(rows) // 2 :])
    if not numeric:
        return _top_of_text(rows, usual)
    is_names = [_could_be_names(row, padded[-1], numeric) for row in padded]
    fullness = sorted(map(_n_filled, rows[len(rows) // 2 :]))[len(rows) // 4 - 1]
    is_data = [
        not names and _n_filled(row) >= 0.6 * fullness and any(is_number(row[c]) for c in numeric)
        for row, names in zip(padded, is_names, strict=True)
    ]
    solid = _first_solid_row(is_data, is_names, rows)
    candidates = [
        index
        for index in range(solid)
        if is_names[index] and _covers(rows[index], padded[-1], numeric, usual)
    ]
    if candidates:
        header = max(candidates, key=lambda index: _rank(padded, index, numeric))
        first = header + 1
        dashes = [index for index, row in enumerate(rows) if "-" in row]
        while first < solid and (is_names[first] or dashes == [first]):
            if not _is_units(padded[first], numeric):
                break
            first += 1
        return Top(header, first)
    if _names_are_numbers(padded[solid], padded[solid + 1 :], numeric):
        return Top(solid, solid + 1, doubtful=bool(padded[solid][0]))
    first = solid
    while first and len(above := rows[first - 1]) >= usual:
        if _n_filled(above) == 1 and len(numeric) > 1 and not any(map(is_number, above)):
            break  # a title
        first -= 1
    return Top(None, first)


def _n_filled(row: Row) -> int:
    return sum(map(bool, row))


def _numeric_columns(rows: list[Row]) -> list[int]:
    numeric = []
    for index, column in enumerate(zip(*rows, strict=True)):
        cells = [cell for cell in column if not is_missing(cell)]
        if cells and 2 * sum(map(is_number, cells)) >= len(cells):
            numeric.append(index)
    return numeric


def _could_be_names(row: Row, data: Row, numeric: list[int]) -> bool:
    present = [c for c in numeric if not is_missing(row[c]) or row[c] in _ELEMENTS]
    # "5km" over plain numbers is a name.
    numbers = [
        row[c]
        for c in present
        if is_number(row[c]) and not (unit_of(row[c]) and unit_of(data[c]) == "")
    ]
    n_words = len(present) - len(numbers)
    if not numbers:
        return n_words > 0
    # Years and wavelengths make names, but a stray word among measurements does not.
    if not all(cell.isdecimal() for cell in numbers):
        return False
    return n_words > len(numbers) or (n_words > 0 and _is_series(numbers))


def _is_series(cells: Row) -> bool:
    """Positions from 0 or 1, years in order, or at least four evenly spaced numbers."""
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    values = [int(cell) for cell in cells]
    steps = {after - before for before, after in pairwise(values)}
    if all(1900 <= value <= 2100 for value in values):
        return all(step > 0 for step in steps)
    if steps == {1} and values[0] <= 1:
        return len(values) > 2 or values[0] == 0
    return len(values) >= 4 and len(steps) == 1 and min(steps) > 0


def _first_solid_row(is_data: list[bool], is_names: list[bool], rows: list[Row]) -> int:
    """The first row of data, passing over details such as "Samples,150" above the names."""
    first = is_data.index(True) if True in is_data else len(rows) - 1
    fullest = max(map(_n_filled, rows[: first + 1]))
    for index in range(first + 1, len(rows) - 1):
        if is_number(rows[index - 1][0]):
            break  # a detail begins with its name
        n_filled = _n_filled(rows[index])
        is_full = n_filled >= max(2, _n_filled(rows[-1]))
        if is_names[index] and is_full and (n_filled > fullest or is_number(rows[index + 1][0])):
            return index + 1
        fullest = max(fullest, n_filled)
    return first


def _covers(row: Row, data: Row, numeric: list[int], usual: int) -> bool:
    """Whether a row has names for most columns, as a title has not."""
    if len(row) == usual - 1 and could_name_a_row(data[0]):  # R gives row names no heading
        return _n_filled(row) == len(row) and (len(row) > 1 or " " not in row[0])
    n_index = 0  # nor does pandas give its index one
    while n_index < len(row) and not row[n_index] and could_name_a_row(data[n_index]):
        n_index += 1
    named = [column < len(row) and bool(row[column]) for column in numeric if column >= n_index]
    return 2 * sum(named) > len(named)


def could_name_a_row(cell: str) -> bool:
    return cell.isdecimal() or not is_number(cell)


def _rank(rows: list[Row], index: int, numeric: list[int]) -> tuple[bool, bool, int]:
    """Of several rows of words, the names are the last full one that is not units."""
    fullest = max(_n_filled(row) for row in rows[index:])
    is_full = _n_filled(rows[index]) >= fullest - (not rows[index][0] or not rows[index][-1])
    # Over a single column of numbers, the later word is more likely a stray in the data.
    return not _is_units(rows[index], numeric), is_full, index if len(numeric) > 1 else -index


def _is_units(row: Row, numeric: list[int]) -> bool:
    n_units = sum(_UNIT.fullmatch(row[column]) is not None for column in numeric)
    return 2 * n_units > len(numeric)


def _names_are_numbers(row: Row, below: list[Row], numeric: list[int]) -> bool:
    """pandas' 0, 1, 2, years, or a matrix whose first row repeats its first column."""
    if not below:
        return False
    n_compared = min(len(row) - 1, len(below))
    if not row[0] and n_compared > 1:
        if row[1 : n_compared + 1] == [other[0] for other in below[:n_compared]]:
            return True
        if 0 in numeric and _is_series(row[1:]):
            return True
    named = [column for column in numeric if is_number(row[column])]
    if _is_axis([row[c] for c in named], [[other[c] for c in named] for other in below]):
        return True
    names = [row[column] for column in numeric if row[column]]
    cells = [other[column] for other in below for column in numeric if row[column]]
    if not (names and (_is_series(names) or names == ["0"])):
        return len(below) >= 5 and _are_wavelengths(names, cells)
    if len(names) >= 5 and int(names[0]) <= 1:
        return not any(_is_series([other[column] for column in numeric]) for other in below)
    if 1900 <= int(names[0]) <= 2100:
        return not any(cell.isdecimal() and len(cell) == 4 for cell in cells)
    return sum(cell.lstrip("-").isdecimal() for cell in cells) < 0.4 * len(cells)


def _are_wavelengths(names: Row, cells: Row) -> bool:
    """Five or more numbers in order, each far above every measurement below."""
    try:
        positions, values = list(map(float, names)), [float(cell) for cell in cells if cell]
    except ValueError:
        return False
    is_ordered = sorted(set(positions)) in (positions, positions[::-1])
    return len(names) >= 5 and is_ordered and min(positions) > 2 * max(map(abs, values), default=0)


def _top_of_text(rows: list[Row], usual: int) -> Top:
    """With no numbers to go by, the first row holds names unless its cells come again."""
    top = next((i for i, row in enumerate(rows) if _n_filled(row) >= min(usual, 2)), 0)
    later = {cell for row in rows[top + 1 :] for cell in row}
    is_data = not edge_ends(rows[top]) and any(cell in later for cell in rows[top] if cell)
    return Top(None, top) if is_data else Top(top, top + 1)


@np.errstate(all="ignore")
def _is_axis(names: list[str], below: list[list[str]]) -> bool:
    """Whether the numbers are in order, in a way that chance and the other rows do not explain."""
    if len(names) < 2 or len(below) < 3:
        return False
    rows = np.array([[_value(cell) for cell in row] for row in (names, *below)])
    steps = np.diff(rows) * np.sign(rows[0, 1] - rows[0, 0])
    least, most = steps.min(axis=1), steps.max(axis=1)
    is_ordered = least > 0
    if not is_ordered[0]:
        return False
    are_years = ((rows >= 1800) & (rows <= 2100) & (rows % 1 == 0)).all(axis=1)
    if _is_alone(are_years) and most[0] <= (10 if len(names) == 2 else 50):
        return True
    # Four small whole numbers, such as ratings, are often evenly spaced by chance.
    is_telling = len(names) >= 4 and (rows[0].min() >= 100 or least[0] >= 5)
    slack = 1.25 if len(names) >= 8 else 1.001  # an instrument's steps drift
    if (is_telling or len(names) >= 6) and _is_alone(is_ordered & (most <= slack * least)):
        return True
    # Nearly every other row must step back often, as no noisy copy of a rising row would.
    are_shuffled = ((steps[1:] <= 0).mean(axis=1) >= 0.25).mean() > 1 - 2 * _FEW
    return bool(len(names) >= 8 and _is_alone(is_ordered) and are_shuffled)


def _is_alone(has_pattern: Bools) -> bool:
    return bool(has_pattern[0] and has_pattern[1:].mean() < _FEW)


def _value(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan
