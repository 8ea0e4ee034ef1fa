"""Conditions on a column, and the one that best tells a group from the others: its trait.

A trait's effect size is the share of the group that has it less the share of the others that do
(Youden's J). It suits numbers and categories alike, ignores units and outliers, and also finds a
group in the middle of a column, which a difference of means would miss.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.features.prepared import Variable
from ltmr_core.wording import number_text, shortened

MISSING = "missing"
_UNIT = re.compile(r"\s*\(.*\)$|_(mm|cm|km|g|kg|ms|usd|eur|pct)$")
_COMMON = 0.7  # a range that holds a larger share of all rows is not called "low" or "high"
_YES, _NO = {"true", "yes"}, {"false", "no"}

N_BINS = 24  # and one more, for what is missing
_OPEN_END_BONUS = 0.03  # "under 30" reads better than "19 to 30", and is nearly always as true


@dataclass(frozen=True)
class Range:
    """At least `low`, and under `high`."""

    column: int
    name: str
    low: float = -inf
    high: float = inf
    whole_span: tuple[float, float] | None = None  # the ends of a column of whole numbers

    @property
    def text(self) -> str:
        """
        >>> Range(0, "age", 20, 30).text, Range(0, "age", 20, 30, (18, 70)).text
        ('age 20 to under 30', 'age 20 to 29')
        """
        name = shortened(self.name, 40)
        low, high = number_text(self.low, 12), number_text(self.high, 12)
        if self.whole_span:
            first = max(self.low, self.whole_span[0])
            last = min(self.high - 1, self.whole_span[1])
            if first == last:
                return f"{name}: {number_text(first, 12)}"
        if self.low == -inf:
            return f"{name} is given" if self.high == inf else f"{name} under {high}"
        if self.high == inf:
            return f"{name} at least {low}"
        end = number_text(self.high - 1, 12) if self.whole_span else f"under {high}"
        return f"{name} {low} to {end}"

    def label(self, share: float) -> str:
        """For a name. What a large `share` of all rows has is neither low nor high.

        >>> Range(0, "age", 28).label(0.3), Range(0, "age", 28).label(0.8)
        ('high age', 'age 28+')
        """
        if self.text.startswith(f"{shortened(self.name, 40)}:"):
            return f"{_brief(self.name)} {self.text.rpartition(' ')[2]}"
        if (self.low, self.high) == (-inf, inf):
            return f"with {_brief(self.name)}"
        name, is_common = _brief(self.name), share > _COMMON
        if self.low == -inf:
            return f"{name} under {number_text(self.high, 12)}" if is_common else f"low {name}"
        if self.high == inf:
            return f"{name} {number_text(self.low, 12)}+" if is_common else f"high {name}"
        ends = (number_text(end, 12) for end in (self.low, self.high - bool(self.whole_span)))
        return f"{_brief(self.name)} {' to '.join(ends)}"


@dataclass(frozen=True)
class OneOf:
    column: int
    name: str
    levels: tuple[str, ...]
    bins: tuple[int, ...]  # of the levels
    is_negated: bool = False
    is_flag: bool = False  # the column holds 0 and 1
    rival: str = ""  # another column that has one of these levels

    @property
    def text(self) -> str:
        return f"{shortened(self.name, 40)}: {self._choice}"

    def label(self, share: float) -> str:
        """For a name. The column is left unnamed if the level is a word that no other one has.

        >>> [OneOf(0, "alone", (level,), (0,)).label(1) for level in ("False", "2", "always")]
        ['not alone', 'alone 2', 'always']
        """
        first = self.levels[0].lower()
        if len(self.levels) == 1 and (first in _YES | _NO or self.is_flag):
            return "not " * ((first in {"0", *_NO}) != self.is_negated) + _brief(self.name)
        are_words = all(re.search(r"[^\W\d_]{3}", x) and x != MISSING for x in self.levels)
        if not are_words:
            return f"{_brief(self.name)} {self._choice}"
        own = [word for word in _brief(self.name).split() if word not in _brief(self.rival).split()]
        is_clear = own and all(len(word) > 2 for word in own)
        name = " ".join(own) if is_clear else _brief(self.name)
        return f"{name} {self._choice}" if self.rival else self._choice

    @property
    def _choice(self) -> str:
        return "not " * self.is_negated + " or ".join(shortened(x, 40) for x in self.levels)


Condition = Range | OneOf


def _brief(name: str) -> str:
    """Without its unit, as in "Income (k$)" and "mass_g"."""
    return shortened(_UNIT.sub("", name).replace("_", " ") or name, 40)


@dataclass(frozen=True)
class Trait:
    condition: Condition
    inside: float  # the share of the group that has it
    outside: float

    @property
    def column(self) -> int:
        return self.condition.column

    @property
    def effect(self) -> float:
        return self.inside - self.outside


class BinnedColumns:
    """Columns of numbers and of categories, sorted into bins once so that any group is quick."""

    def __init__(self, columns: Sequence[Variable], n_rows: int) -> None:
        self.columns = list(columns)
        self.is_used = np.array([column.is_used for column in columns], bool)
        self.categories: dict[int, list[str]] = {}
        self.edges = np.zeros((len(columns), N_BINS - 1))  # each the least value of the next bin
        self.codes = np.zeros((n_rows, len(columns)), np.uint8, order="F")
        self._whole_spans: dict[int, tuple[float, float]] = {}
        numeric = [i for i, column in enumerate(columns) if column.role == "number"]
        if numeric:
            values = np.column_stack([columns[i].values for i in numeric]).astype(float)
            self.edges[numeric], self.codes[:, numeric] = _bin_numbers(values)
        for index, column in enumerate(columns):
            if column.role != "number" or _is_two_valued(column.values):
                self.categories[index], self.codes[:, index] = _bin_categories(column)
            elif not ((known := column.values[np.isfinite(column.values)]) % 1).any():
                self._whole_spans[index] = float(known.min()), float(known.max())
        self._holders: dict[str, list[str]] = {}  # the columns that have each level
        for index, levels in self.categories.items():
            for level in levels:
                self._holders.setdefault(level, []).append(columns[index].name)
        self.is_category = np.isin(np.arange(len(columns)), list(self.categories))

    def counts(self, rows: Bools) -> Floats:
        """(n_columns, N_BINS + 1): how many of these rows are in each bin."""
        shape = len(self.columns), N_BINS + 1
        cells = self.codes[np.flatnonzero(rows)] + shape[1] * np.arange(shape[0], dtype=np.int32)
        return np.bincount(cells.ravel(), minlength=np.prod(shape)).reshape(shape).astype(float)

    def traits(self, inside: Floats, outside: Floats, columns: Ints, most: int) -> list[Trait]:
        """From two groups' `counts`, the strongest of these columns' traits."""
        n_inside, n_outside = (float(counts[:1].sum()) for counts in (inside, outside))
        if not (n_inside and n_outside and len(columns)):
            return []
        inside, outside = inside[:, :-1] / n_inside, outside[:, :-1] / n_outside
        first, last, effects = self._best_bins(inside[columns] - outside[columns], columns)
        traits = []
        for at in np.argsort(-effects, kind="stable")[:most].tolist():
            if effects[at] > 1e-6:
                column, bins = int(columns[at]), slice(first[at], last[at] + 1)
                shares = (min(float(side[column, bins].sum()), 1) for side in (inside, outside))
                traits.append(Trait(self.condition(column, bins.start, bins.stop), *shares))
        return traits

    def condition(self, column: int, start: int, stop: int) -> Condition:
        """For a run of bins. Of a category, it is the first of them."""
        if column in self.categories:
            return self.one_of(column, [start])
        edges = [-np.inf, *self.edges[column].tolist(), np.inf]
        name, span = self.columns[column].name, self._whole_spans.get(column)
        return Range(column, name, edges[start], edges[stop], span)

    def one_of(self, column: int, bins: Sequence[int], *, is_negated: bool = False) -> OneOf:
        known = self.categories[column]
        name, levels = self.columns[column].name, tuple(known[each] for each in bins)
        rivals = (other for level in levels for other in self._holders[level] if other != name)
        is_flag = sorted(known) == ["0", "1"]
        return OneOf(column, name, levels, tuple(bins), is_negated, is_flag, next(rivals, ""))

    def holds(self, condition: Condition) -> Bools:
        """For each row."""
        if isinstance(condition, OneOf):
            is_named = np.zeros(N_BINS + 1, bool)
            is_named[list(condition.bins)] = True
            return (is_named != condition.is_negated)[self.codes[:, condition.column]]
        values = np.asarray(self.columns[condition.column].values, float)
        return (values >= condition.low) & (values < condition.high)

    def _best_bins(self, gains: Floats, columns: Ints) -> tuple[Ints, Ints, Floats]:
        """Of each column, the run of bins with the greatest sum; of categories, the one bin."""
        totals = np.cumsum(gains, axis=1)
        starts, ends = totals - gains, totals.copy()
        starts[:, 0] -= _OPEN_END_BONUS
        ends[:, -1] += _OPEN_END_BONUS
        last = (ends - np.minimum.accumulate(starts, axis=1)).argmax(axis=1)
        first = np.where(np.arange(N_BINS) <= last[:, None], starts, np.inf).argmin(axis=1)
        is_category = self.is_category[columns]
        first, last = (np.where(is_category, gains.argmax(axis=1), x) for x in (first, last))
        each = np.arange(len(gains))
        return first, last, totals[each, last] - totals[each, first] + gains[each, first]


def _bin_numbers(values: Floats) -> tuple[Floats, Ints]:
    """Quantile bins with round edges, half by rows and half by distinct values, for many zeros."""
    is_known = np.isfinite(values)
    ordered = np.sort(np.where(is_known, values, np.nan), axis=0)
    is_new = np.diff(ordered, axis=0, prepend=np.nan) != 0
    weights = np.zeros(ordered.shape)
    for counted in (np.isfinite(ordered), np.isfinite(ordered) & is_new):
        weights += counted / np.maximum(2 * counted.sum(axis=0), 1)
    shares, totals = np.linspace(0, 1 - 1e-9, N_BINS + 1), np.cumsum(weights, axis=0)
    ranks = np.column_stack([np.searchsorted(total, shares) for total in totals.T])
    quantiles = np.nan_to_num(np.take_along_axis(ordered, ranks.clip(max=len(values) - 1), 0))
    with np.errstate(all="ignore"):
        steps = 10 ** np.floor(np.log10((quantiles[2:] - quantiles[:-2]) / 2))
        steps = np.where((ordered % 1 > 0).any(axis=0), steps, np.maximum(steps, 1))
        whole, per_unit = np.round(quantiles[1:-1] / steps), np.round(1 / steps)
        rounded = np.where(steps < 1, whole / per_unit, whole * steps)  # 3 × 0.1 is not 0.3
    edges = np.sort(np.where(np.isfinite(rounded), rounded, quantiles[1:-1]), axis=0)
    codes = np.zeros(values.shape, np.uint8)
    for edge in edges:
        codes += values >= edge
    return edges.T, np.where(is_known, codes, N_BINS)


def _is_two_valued(values: Floats) -> bool:
    return len(set(values[:8].tolist())) <= 3 and len(np.unique(values[np.isfinite(values)])) <= 2


def _bin_categories(column: Variable) -> tuple[list[str], Ints]:
    """A bin for each of the commonest values. The rest share the last."""
    values, codes, counts = np.unique(column.values, return_inverse=True, return_counts=True)
    is_number = column.role == "number"
    known = np.flatnonzero(np.isfinite(values) if is_number else counts > 0)
    kept = known[np.argsort(-counts[known], kind="stable")[:N_BINS]]
    bin_of_value = np.full(len(values), N_BINS)
    bin_of_value[kept] = np.arange(len(kept))
    names = [number_text(v) if is_number else str(v) or MISSING for v in values[kept]]
    return names, bin_of_value[codes]
