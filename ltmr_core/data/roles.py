"""Decide which columns are features unless the user says otherwise.

Measurements are kept whenever in doubt. A column of numbers is left out only where its values,
or its name and its values together, show that it numbers, names, dates or classifies the rows.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Floats
from ltmr_core.data.model import Column, Data
from ltmr_core.data.numbers import (
    TEXT,
    Numbers,
    is_date,
    spread_sample,
    without_missing,
    words_of,
)

Verdict = tuple[str, str] | None  # a role and its reason

_PREVIOUS = re.compile(r"^(previous )+")
_RESULT = re.compile(r"(cluster( id| label)?|outlier score)( \d+)?")
_BESIDE_A_RESULT = re.compile(r"(cluster name|confidence|placed by|alternative \d+)( \d+)?")
_LABEL = re.compile(
    r"(.+ )?(class|label|target|species|group|category|outcome|truth|variety|cultivar|type"
    r"|diagnosis|digit|community|cluster|klasse|classe|clase)(e?s| id| code| name)?|y true|gt"
)
# "Blood type" and "age group" may be what the rows are scored against, or else features.
_LOOSE_LABEL = re.compile(r"(?!cell |true ).+ (group|category|type|class|community)")
_COUNT = re.compile(r"(n|num|no|number|count|total)( of)? .+")
_ID = re.compile(
    r"(.+ )?(id|uid|uuid|identifier|key|code|zip|zipcode|postcode|phone|isbn|sku)|id .+"
    r"|subject|patient|participant|index|idx|level 0|unnamed \d+"
)
_ID_IF_UNIQUE = re.compile(
    r"(.+ )?(no|nr|num|number|index)|user|row|sample|case|obs|record|serial"
    r"|(customer|user|passenger|patient|row|order|item|object|sample|[fgops])id"
)
_COORDINATE = re.compile(r"(.+ )?[xyzt] ?\d?|[xyz] .+|(dim|pc|feature|coord|v|f) ?\d+|pos(ition)?")
_DATE = re.compile(r"(.+ )?(date|datetime|timestamp|datum)( .+)?")
_MOMENT = re.compile(r"(.+ )?(time|ts|epoch|at|created|updated)( .+)?")
_YEAR = re.compile(r"year|yr|jahr|année|año|ano|anno")
VECTOR_ENTRY = r"(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|NaN|\.\.\.)"
_BRACKETED = (
    rf"^(?:array\(|tensor\()?[\[({{]+\s*{VECTOR_ENTRY}(?:[,;\s]+{VECTOR_ENTRY})+[,\s]*[\])}}]"
)
_HALF_OPEN = r"^(?:\([^()]*\]|\[[^][]*\))$"  # as pandas.cut writes a band: (10, 20]
_BARE = rf"^{VECTOR_ENTRY}(?:[,;\s]+{VECTOR_ENTRY}){{7,}}$"


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A column of numbers, and the facts that the rules ask about."""

    header: str | None  # None in a file without column names
    position: int
    cells: pa.Array
    values: Floats  # without the missing ones

    @cached_property
    def words(self) -> str:
        return words_of(self.header or "")

    @cached_property
    def is_whole(self) -> bool:
        return all((some == np.round(some)).all() for some in (self.values[:100], self.values))

    @cached_property
    def n_distinct(self) -> int:
        return len(pc.unique(pa.array(self.values)))

    @property
    def is_unique(self) -> bool:
        return self.n_distinct == len(self.values)

    @cached_property
    def holds_codes(self) -> bool:
        """A few whole numbers in a run from -1, 0 or 1."""
        least = self.values.min()
        if not (self.is_whole and least in (-1, 0, 1)):
            return False
        is_few = 2 <= self.n_distinct <= min(100, len(self.values) / 4)
        return bool(is_few and self.values.max() - least <= self.n_distinct)

    def lies_in(self, least: float, most: float) -> bool:
        return bool(least <= self.values.min() and self.values.max() <= most)


class _Surroundings(NamedTuple):
    headers: list[str]
    n_columns: int
    n_numeric: int
    n_fractional: int
    candidates: list[_Candidate]


def assign_roles(names: list[str], data: Data, numbers: list[Numbers | None]) -> list[Column]:
    columns, candidates, results = [], [], _earlier_results(names, numbers)
    for position, (name, found) in enumerate(zip(names, numbers, strict=True)):
        column = data.cells[position]
        verdict = _by_content(column, found)
        declared = data.declared.get(position)
        if declared and (verdict is None or declared[0] != "category"):
            verdict = declared
        if name in results:
            verdict = "result", "an earlier result"
        values = found.values if found else np.empty(0)
        if found and not found.is_complete:
            values = values[~np.isnan(values)]
        if verdict is None and len(values):
            header = data.headers[position] if data.headers else None
            header = None if header == f"column_{position + 1}" else header  # as we name them
            candidates.append(_Candidate(header, position, column, values))
        columns.append(Column(name, *(verdict or ("feature", "numbers")), len(values) > 0))
    in_spaces = {i for b in data.blocks if b.is_space for i in range(b.start, b.stop)}
    # Each rule judges a column among those that the rules before it have left.
    for rule in (_identifiers, _dates, _row_numbers, _labels, _constant):
        n_fractional = sum(not candidate.is_whole for candidate in candidates)
        n_columns = len(names) - len(results)
        around = _Surroundings(
            data.headers or [], n_columns, len(candidates), n_fractional, candidates
        )
        for candidate in candidates:
            if candidate.position in in_spaces and rule is not _constant:
                continue
            if verdict := rule(candidate, around):
                columns[candidate.position] = Column(names[candidate.position], *verdict, True)
        candidates = [kept for kept in candidates if columns[kept.position].role == "feature"]
    return columns


def final_roles(
    table: Data, used: Iterable[str], left_out: Mapping[str, str] | None = None
) -> tuple[Column, ...]:
    """The table's columns, with the roles that the user's choices and the rules leave them."""
    chosen, reasons = set(used), left_out or {}

    def final(column: Column) -> Column:
        if column.name in chosen:
            is_usual = column.role == "feature"
            return column if is_usual else replace(column, role="feature", reason="chosen")
        if column.role == "feature" or column.name in reasons:
            return replace(column, role="unused", reason=reasons.get(column.name, "not chosen"))
        return column

    return tuple(map(final, table.columns))


def is_class_name(name: str) -> bool:
    return is_label_name(name) and not _LOOSE_LABEL.fullmatch(words_of(name))


def is_label_name(name: str) -> bool:
    words = words_of(name)
    return bool(_LABEL.fullmatch(words)) and not _COUNT.fullmatch(words)


def _by_content(column: pa.Array, numbers: Numbers | None) -> Verdict:
    if numbers is not None:
        if numbers.is_complete:
            return None
        n_present = int((~numbers.missing).sum())
        n_words = n_present - int((~np.isnan(numbers.values)).sum())
        if not n_present:
            return "empty", "no values"
        if n_words < n_present and (n_words <= 0.2 * n_present or n_words == 1):
            return ("sparse", "mostly empty") if 2 * n_present < len(column) else None
        if 2 * n_words <= n_present:
            return "mixed", "a mix of numbers and words"
    sample = spread_sample(without_missing(column[:10_000]).drop_null(), 20)
    are_lists = pc.match_substring_regex(cells := pa.array(sample, TEXT), f"{_BRACKETED}|{_BARE}")
    are_bands = pc.match_substring_regex(cells, _HALF_OPEN)
    if 2 * pc.and_not(are_lists, are_bands).true_count > len(sample):
        return "vector", "vectors"
    return ("date", "dates") if 2 * sum(map(is_date, sample)) > len(sample) else ("text", "text")


def _earlier_results(names: list[str], numbers: list[Numbers | None]) -> set[str]:
    """The columns that we write. Those with everyday names count only beside the others."""
    words = {name: _PREVIOUS.sub("", words_of(name)) for name in names}
    sure = {
        name
        for name, found in zip(names, numbers, strict=True)
        if found and _RESULT.fullmatch(words[name])
        if "score" in words[name] or not (found.values % 1 > 0).any()
    }
    return sure | {name for name in names if sure and _BESIDE_A_RESULT.fullmatch(words[name])}


def _identifiers(column: _Candidate, around: _Surroundings) -> Verdict:
    if not column.is_whole or is_label_name(column.words):
        return None
    if column.header in ("", "#") and not "".join(around.headers[: column.position]):
        return "index", "a saved index"
    is_named_so = _ID.fullmatch(column.words) or (
        _ID_IF_UNIQUE.fullmatch(column.words) and column.is_unique and len(column.values) > 2
    )
    if is_named_so or (column.lies_in(1e15, 1e20) and around.n_fractional and column.is_unique):
        return "id", "identifiers"
    if getattr(column.cells, "type", None) == TEXT and not _COORDINATE.fullmatch(column.words):
        padded = pc.match_substring_regex(column.cells[:10_000], r"^\s*0\d+\s*$")
        if pc.any(padded).as_py():
            return "id", "codes with leading zeros"
        if pc.all(pc.match_substring_regex(column.cells[:10_000], r"^\d{3,}E\d+$")).as_py():
            return "id", "codes such as 2310009E13"
    return None


def _row_numbers(column: _Candidate, around: _Surroundings) -> Verdict:
    values = column.values
    # Each number of a run once, in any order: sorting a table does not make them measurements.
    if not column.is_whole or len(values) < 4 or np.ptp(values) != len(values) - 1:
        return None
    if not column.is_unique or around.n_columns == 1:
        return None
    # R names its row numbers X when it reads its own files back.
    is_from_r = column.header == "X" and "Y" not in around.headers and around.n_numeric > 2
    if _COORDINATE.fullmatch(column.words) and not is_from_r:
        return None
    if around.n_numeric <= 2 and (column.header is None or values.min() not in (0, 1)):
        return None  # beside a single measurement, this is its x axis
    if values.min() in (0, 1):
        return "index", "row numbers"
    return ("id", "serial numbers") if column.position == 0 and len(values) >= 10 else None


def _dates(column: _Candidate, around: _Surroundings) -> Verdict:
    is_dated = (
        (_DATE.fullmatch(column.words) and column.lies_in(1000, np.inf))
        or (_MOMENT.fullmatch(column.words) and column.lies_in(1e9, np.inf))
        or (_YEAR.fullmatch(column.words) and column.is_whole and column.lies_in(1000, 2200))
    )
    if not is_dated and column.is_whole and column.lies_in(19000101, 21001231):
        month, day = column.values // 100 % 100, column.values % 100
        is_dated = bool(((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())
    return ("date", "dates") if is_dated else None


def _labels(column: _Candidate, around: _Surroundings) -> Verdict:
    if not column.is_whole:
        return None
    if is_label_name(column.words):
        return "label", "class labels"
    if not column.holds_codes or around.n_numeric < 3:
        return None
    if column.words == "y" and "x" not in map(str.lower, around.headers):
        return "label", "class labels"
    if column.header is None and 2 * around.n_fractional > around.n_numeric:
        is_at_an_end = column.position in (0, around.n_columns - 1)
        if is_at_an_end and sum(other.holds_codes for other in around.candidates) == 1:
            return "label", "a few whole numbers among measurements, like class labels"
    return None


def _constant(column: _Candidate, around: _Surroundings) -> Verdict:
    is_constant = all(some.min() == some.max() for some in (column.values[:100], column.values))
    return ("constant", "the same in every row") if is_constant else None
