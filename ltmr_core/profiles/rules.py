"""A few conditions that, taken together, fit most of a group and few other rows.

Conditions are added greedily, each the one that raises F1 most: 2 · members fitted / (members +
rows fitted). If that fits poorly, a second search begins with conditions that keep more members.
Both run on bins; then each bound moves to the roundest of its best places.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, inf, log10
from typing import Any

import numpy as np
from scipy.special import xlogy

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.profiles.columns import N_BINS, BinnedColumns, Condition, Range

_FALSE_ALARMS = 0.05

MOST_CONDITIONS = 3
TRIES_IN_A_COLUMN = 50  # its 300 ranges overlap, and so count for fewer
_MOST_LEVELS = 3
_LEAST_GAIN = 0.02  # of F1, for one more condition
_GOOD_ENOUGH = 0.85  # an F1 above which no second search is made
_WIDE_FIRST = (40, 6, 1)  # how much more a missed member weighs than a fitted other, step by step
_COST_OF_A_BOUND = 0.01
_SLACK = 0.03  # of the misfit, given up for a rounder bound

_START, _STOP = np.triu_indices(N_BINS + 1, 1)
_BOUNDS = (_START > 0).astype(int) + (_STOP < N_BINS)


def is_beyond_chance(inside: Any, n_inside: Any, outside: Any, n_outside: Any, tries: int) -> Any:
    """The G-test of two shares, given as counts, with Bonferroni's correction for `tries`."""

    def fit(hits: Any, count: Any) -> Any:
        hits, count = np.asarray(hits, float), np.asarray(count, float)
        misses = np.maximum(count - hits, 0)
        return xlogy(hits, hits) + xlogy(misses, misses) - xlogy(count, count)

    apart = fit(inside, n_inside) + fit(outside, n_outside)
    together = fit(inside + outside, n_inside + n_outside)
    return apart - together > np.log(max(tries, 1) / _FALSE_ALARMS)  # p ≤ exp(−G / 2)


@dataclass(frozen=True)
class Fit:
    members: int  # how many of the group's rows something fits
    others: int
    size: int  # of the group

    @property
    def f1(self) -> float:
        return 2 * self.members / max(self.size + self.members + self.others, 1)

    @classmethod
    def of(cls, holds: Bools, is_member: Bools) -> "Fit":
        members, fitted, size = (
            int(np.count_nonzero(x)) for x in (holds & is_member, holds, is_member)
        )
        return cls(members, fitted - members, size)


def fitted_by(binned: BinnedColumns, rule: Sequence[Condition]) -> Bools:
    holds = np.ones(len(binned.codes), bool)
    for condition in rule:
        holds &= binned.holds(condition)
    return holds


def find_rule(binned: BinnedColumns, is_member: Bools, columns: Ints) -> list[Condition]:
    """From these columns. It is empty if nothing tells the group apart beyond chance."""
    rule, fit = _grown(binned, is_member, columns, (1,) * MOST_CONDITIONS)
    if fit.f1 < _GOOD_ENOUGH:
        other, other_fit = _grown(binned, is_member, columns, _WIDE_FIRST)
        rule = other if other_fit.f1 > fit.f1 + _LEAST_GAIN else rule
    elif rule and (fit.f1 < 1 or len(rule) > 1):
        rule = _exact_rule(binned, is_member, columns) or rule
    size = fit.size
    for index, condition in enumerate(rule):
        if isinstance(condition, Range):
            rest = fitted_by(binned, rule[:index] + rule[index + 1 :])
            values = np.asarray(binned.columns[condition.column].values[rest], float)
            rule[index] = _with_best_bounds(condition, values, is_member[rest], size)
    for condition in rule[::-1]:  # a better bound can leave another condition nothing to do
        others = [other for other in rule if other is not condition]
        with_it, without = (Fit.of(fitted_by(binned, each), is_member) for each in (rule, others))
        rule = others if others and without.f1 >= with_it.f1 - _LEAST_GAIN / 2 else rule
    return rule


def _exact_rule(binned: BinnedColumns, is_member: Bools, columns: Ints) -> list[Condition]:
    """One range with all the members and no other, which bins miss if its gap lies inside one."""
    for column in columns[~binned.is_category[columns]].tolist():
        values = np.asarray(binned.columns[column].values, float)
        low, high = values[is_member].min(), values[is_member].max()
        if np.count_nonzero((values >= low) & (values <= high)) == np.count_nonzero(is_member):
            return [best_condition(binned, is_member, np.ones_like(is_member), np.array([column]))]
    return []


def _grown(
    binned: BinnedColumns, is_member: Bools, columns: Ints, weights: Sequence[int]
) -> tuple[list[Condition], Fit]:
    rule: list[Condition] = []
    holds = fitted_by(binned, rule)
    fit, n_tries = Fit.of(holds, is_member), TRIES_IN_A_COLUMN * int(binned.is_used.sum())
    for weight in weights[: len(columns)]:
        condition = best_condition(binned, is_member, holds, columns, weight)
        narrower = holds & binned.holds(condition)
        new = Fit.of(narrower, is_member)
        is_real = is_beyond_chance(new.members, fit.members, new.others, fit.others, n_tries)
        if not is_real or new.f1 < fit.f1 + (_LEAST_GAIN if rule else 0):
            break
        rule, holds, fit = [*rule, condition], narrower, new
        columns, n_tries = columns[columns != condition.column], len(columns)
    return rule, fit


def best_condition(
    binned: BinnedColumns, is_member: Bools, among: Bools, columns: Ints, weight: int = 1
) -> Condition:
    """The one with the highest F-score of β² = `weight`, when only rows `among` are left."""
    size, rows = weight * int(np.count_nonzero(is_member)), np.flatnonzero(among)
    side = (N_BINS + 1) * is_member[rows]
    counts = np.array(
        [np.bincount(binned.codes[rows, c] + side, minlength=2 * N_BINS + 2) for c in columns]
    )
    members = counts[:, N_BINS + 1 :]
    everyone = counts[:, : N_BINS + 1] + members
    hits, fitted = (np.cumsum(x, axis=1) - x for x in (members, everyone))
    scores = 2 * (hits[:, _STOP] - hits[:, _START]) / (size + fitted[:, _STOP] - fitted[:, _START])
    scores -= _COST_OF_A_BOUND * _BOUNDS * scores
    choices = []
    for at, (column, run) in enumerate(zip(columns.tolist(), scores.argmax(axis=1), strict=True)):
        if column in binned.categories:
            choices.append(_best_levels(binned, column, members[at], everyone[at], size))
        else:
            choices.append((scores[at, run], binned.condition(column, _START[run], _STOP[run])))
    return max(choices, key=lambda choice: choice[0])[1]


def _best_levels(
    binned: BinnedColumns, column: int, members: Ints, everyone: Ints, size: int
) -> tuple[float, Condition]:
    """The few purest levels, or all but the few least pure."""
    n_levels = len(binned.categories[column])
    hits, counts = members.tolist(), everyone.tolist()
    order = sorted(range(n_levels), key=lambda b: (-hits[b] / (counts[b] + 1), -counts[b]))
    choices = []
    for count in range(1, min(_MOST_LEVELS, max(n_levels - 1, 1)) + 1):
        for is_negated, bins in ((False, order[:count]), (True, order[-count:])):
            hit, fitted = sum(hits[b] for b in bins), sum(counts[b] for b in bins)
            if is_negated:
                hit, fitted = sum(hits) - hit, sum(counts) - fitted
            cost = _COST_OF_A_BOUND * (count - 0.5 + is_negated * 1.2)
            choices.append((2 * hit / (size + fitted) * (1 - cost), bins, is_negated))
    score, bins, is_negated = max(choices, key=lambda choice: choice[0])
    return score, binned.one_of(column, bins, is_negated=is_negated)


def _with_best_bounds(condition: Range, values: Floats, is_member: Bools, size: int) -> Range:
    """`values` are those of the rows that the rest of the rule fits."""
    low, high = condition.low, condition.high
    if high < inf:
        kept = values >= low
        gap = _best_gap(values[kept], is_member[kept], size)
        high = roundest(*gap) if gap else inf if low > -inf else high
    if low > -inf:
        kept = values < high
        gap = _best_gap(-values[kept], is_member[kept], size)
        low = roundest(-gap[1], -gap[0]) if gap else -inf if high < inf else low
    return replace(condition, low=low, high=high)


def _best_gap(values: Floats, is_member: Bools, size: int) -> tuple[float, float] | None:
    """The values between which an upper bound does about best; None if it does no good."""
    order = np.argsort(values)
    values = values[order]
    ends = np.flatnonzero(np.append(values[1:] > values[:-1], True))
    if len(ends) < 2:
        return None
    scores = 2 * np.cumsum(is_member[order])[ends] / (size + ends + 1)
    best = int(scores.argmax())
    poor = np.flatnonzero(scores < scores[best] - _SLACK * (1 - scores[best]))
    after = poor[poor > best]
    if not len(after):
        return None
    gap = float(values[ends[poor[poor < best].max(initial=-1) + 1]]), float(values[ends[after[0]]])
    return gap if np.isfinite(gap).all() else None


def roundest(above: float, at_most: float) -> float:
    """
    >>> roundest(43.2, 57), roundest(0.31, 0.38), roundest(-3, 8), roundest(6, 7)
    (50.0, 0.35, 0.0, 7.0)
    """
    power = floor(log10(max(abs(above), abs(at_most)))) + 1
    for step in (part * 10.0 ** (power - digits) for digits in range(12) for part in (1, 0.5)):
        if step == 0.5 and above % 1 == 0 == at_most % 1:
            break
        middle = (above / 2 + at_most / 2) / step
        for count in (round(middle), ceil(middle)):
            if above < (number := float(f"{count * step:.12g}")) <= at_most:
                return number
    return at_most
