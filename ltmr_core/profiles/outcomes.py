"""The clusters compared on a column that had no part in finding them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ltmr_core.arrays import Floats, Ints, total_by_group
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Prepared, Variable
from ltmr_core.wording import number_text, share_text

CONFIDENCE = 0.95
_MOST_LEVELS = 12
_NEGATIONS = frozenset(("0", "0.0", "no", "n", "false", "f", "none", "negative"))


@dataclass(frozen=True, eq=False)
class Measure:
    """A mean, or the share of one category, in each cluster. NaN where it is not known."""

    column: str
    level: str | None  # the category, if this is a share
    values: Floats
    lows: Floats  # Wilson's interval for a share, and Student's for a mean
    highs: Floats
    overall: float

    @property
    def title(self) -> str:
        return f"mean {self.column}" if self.level is None else f"{self.column} = {self.level}"

    def text(self, value: float) -> str:
        if np.isnan(value):
            return "not known"
        return number_text(value, 3) if self.level is None else share_text(value)

    def interval_text(self, cluster: int) -> str:
        low, high = self.lows[cluster], self.highs[cluster]
        return "" if np.isnan(low) else f"{self.text(low)} to {self.text(high)}"


@dataclass(frozen=True, eq=False)
class Outcome:
    measures: tuple[Measure, ...]  # one, or one for each of three or more categories
    counts: Ints  # of each cluster's rows whose outcome is known
    p_value: float  # of no difference between the clusters, by χ² or by the analysis of variance

    def leading(self, cluster: int) -> Measure:
        """Of several categories, the most common in this cluster."""
        return max(self.measures, key=lambda measure: np.nan_to_num(measure.values[cluster]))

    @property
    def title(self) -> str:
        first = self.measures[0]
        return first.title if len(self.measures) == 1 else f"most common {first.column}"

    def finding(self, names: list[str]) -> str:
        """The plainest difference, in a sentence."""
        found = max(self.measures, key=lambda m: np.nanmax(m.lows, initial=m.overall) - m.overall)
        opening = f"Of all rows, {found.text(found.overall)} have {found.title}."
        if found.level is None:
            opening = f"The {found.title} of all rows is {found.text(found.overall)}."
        if np.count_nonzero(self.counts) < 2:
            return opening
        if not self.p_value < 1 - CONFIDENCE:
            return f"{opening} The clusters differ in it no more than by chance."
        # By the near ends of the intervals, or the smallest clusters would always be named.
        lows, highs = np.nan_to_num(found.lows, nan=-np.inf), np.nan_to_num(found.highs, nan=np.inf)
        ends = ", against ".join(
            f"{found.text(found.values[n])} ({found.interval_text(n)}) in “{names[n]}”"
            for n in dict.fromkeys((int(lows.argmax()), int(highs.argmin())))
            if found.interval_text(n)
        )
        return f"{opening} The clusters differ{': ' * bool(ends)}{ends}."


def outcome_column(dataset: Prepared) -> Variable | None:
    """Raises `InputError` if the one that was named cannot be compared."""
    if dataset.is_generated or not dataset.options.outcome:
        return None
    name = dataset.source.find(dataset.options.outcome)
    column = next((found for found in dataset.all_variables if found.name == name), None)
    if column is None:
        raise InputError(f"{name!r:.80} has no value for each {dataset.noun}, so it is no outcome.")
    return column


def can_be_outcome(dataset: Prepared, column: Variable) -> bool:
    if column.name not in dataset.frame or column.role not in ("number", "category"):
        return False
    if column.role == "number":
        return bool(np.isfinite(column.values).any())
    return 0 < len(set(column.values) - {""}) <= _MOST_LEVELS


def compare_on(column: Variable, labels: Ints) -> Outcome:
    if column.role == "vector":
        raise InputError(f"{column.name!r:.80} is a vector, and no outcome. Choose another column.")
    n_clusters, values = int(labels.max()) + 1, column.values
    is_known = np.isfinite(values) if column.role == "number" else values != ""
    values, labels = values[is_known], labels[is_known]
    counts = np.bincount(labels, minlength=n_clusters)
    levels, codes = np.unique(values, return_inverse=True)
    if column.role == "number" and len(levels) and not np.isin(levels, (0, 1)).all():
        return _means(column.name, values, labels, counts)
    if not 0 < len(levels) <= _MOST_LEVELS:
        raise InputError(
            f"An outcome is a number, or one of at most {_MOST_LEVELS} categories, but "
            f"{column.name!r:.80} has {len(levels):,} different values. Choose another column."
        )
    table = np.zeros((n_clusters, len(levels)))
    np.add.at(table, (labels, codes), 1)
    words = [f"{level:g}" if column.role == "number" else str(level) for level in levels]
    shown = np.argsort(-table.sum(axis=0), kind="stable")
    if len(levels) == 2:  # the one that says yes, or else the rarer
        shown = np.array([min(shown[::-1], key=lambda n: words[n].casefold() in _NEGATIONS)])
    measures = (_share(column.name, words[n], table[:, n], counts) for n in shown)
    expected = np.outer(counts, table.sum(axis=0))[counts > 0] / len(labels)
    statistic = ((table[counts > 0] - expected) ** 2 / expected).sum()
    freedom = (len(expected) - 1) * (len(levels) - 1)
    return Outcome(tuple(measures), counts, special.chdtrc(freedom, statistic) if freedom else 1)


@np.errstate(divide="ignore", invalid="ignore")
def _share(column: str, level: str, hits: Floats, counts: Ints) -> Measure:
    z = special.ndtri((1 + CONFIDENCE) / 2)
    middle = (hits + z**2 / 2) / (counts + z**2)
    reach = z * np.sqrt(hits * (counts - hits) / counts + z**2 / 4) / (counts + z**2)
    lows, highs = (middle - reach).clip(0, 1), (middle + reach).clip(0, 1)
    return Measure(column, level, hits / counts, lows, highs, hits.sum() / counts.sum())


@np.errstate(divide="ignore", invalid="ignore")
def _means(column: str, values: Floats, labels: Ints, counts: Ints) -> Outcome:
    means = total_by_group(values, labels, len(counts)) / counts
    squares = total_by_group((values - means[labels]) ** 2, labels, len(counts))
    errors = np.sqrt(squares / (counts - 1) / counts)
    reach = special.stdtrit(counts - 1, (1 + CONFIDENCE) / 2) * errors
    n_groups = np.count_nonzero(counts)
    between, within = n_groups - 1, len(values) - n_groups
    ratio = np.nansum(counts * (means - values.mean()) ** 2) / between / (squares.sum() / within)
    measure = Measure(column, None, means, means - reach, means + reach, float(values.mean()))
    return Outcome((measure,), counts, float(special.fdtrc(between, within, ratio)))
