"""Columns of numbers: how they are read, when they get a logarithm, and which are dates."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes
from ltmr_core.data.numbers import name_words
from ltmr_core.features.gaps import report_strays
from ltmr_core.features.steps import Encoded, Encoder, Rows
from ltmr_core.features.transforms import (
    FEWEST_FOR_A_SHAPE,
    WILD_SHARE,
    Transform,
    spread,
    winsorized,
)

SKEWED = 0.2  # nats a row that a logarithm must gain; for a log-normal amount it gains 0.75 σ²
KNEE_QUANTILE = 0.1  # of the sizes that are not zero: below it asinh is linear
SIGNED_KNEE = 3  # times the median size on the rarer side of zero: the knee is at least that
COMMON_SHARE = 0.01  # of the rows on one value; a logarithm must not pull two such far apart
_RECENT = 32_874, 51_136  # 1990 to 2040
_LIVING = 3_654, 54_789  # 1910 to 2050
_LONGEST_SPAN = 15 * 365
_EVENT = re.compile(
    r"\b(\w{3,}[^e]ed|day|when|start|end|begin|since|until|due|dob|born|birth\w*|expiry|deadline"
    r"|visit|week|month|period|dt|sold|sent|seen|tag|fecha|jour)\b"
)
_AMOUNT = re.compile(
    r"\b(income|salary|wages?|pay|paid|earn\w+|price|cost|revenue|sales|amount|balance|value|spend"
    r"|spent|budget|loan|total|count|n|num|population|size|area|volume|mass|weight|distance|miles"
    r"|mileage|km|altitude|height|frequency|hz|rpm|intensity|usd|eur|gbp|per|[xyz]|\w+ing)\b"
)


@dataclass(frozen=True, eq=False)
class NumberEncoder(Encoder, stored_as="numbers"):
    columns: tuple[str, ...]
    medians: Floats  # in the fitted values' precision

    @classmethod
    def fit(cls, columns: Sequence[str], values: Floats, rows: Rows) -> "NumberEncoder":
        return cls(tuple(columns), rows.medians(values))

    def absent(self, table: Data) -> list[str]:
        return [name for name in self.columns if name not in table.numbers]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        found = encoded(table.stack(self.columns), self.medians)
        if found.has_gap.any():
            report_strays(table, self.columns, notes)
        return found


def encoded(values: Floats, medians: Floats) -> Encoded:
    values = values.astype(medians.dtype, copy=False)
    known = np.isfinite(values)
    values = values if known.all() else np.where(known, values, medians)
    return Encoded(values, np.asarray(~known.all(axis=1)), np.asarray(known.any(axis=1)))


@dataclass(frozen=True)
class Logarithm(Transform, stored_as="logarithm"):
    """log x; or, if some amounts are zero or negative, asinh(x / knee), which is linear near 0."""

    knee: float  # 0 for the plain logarithm
    least: float  # of the fitted values. Below it, log x goes on along its tangent.

    @classmethod
    def fit(cls, values: Floats) -> "Logarithm":
        least, sizes = float(values.min()), np.abs(values[values != 0])
        if least > 0:
            return cls(0.0, least)
        knee = np.quantile(sizes, KNEE_QUANTILE, method="lower") if len(sizes) else 1.0
        rarer = min(-values[values < 0], values[values > 0], key=len)
        if len(rarer) > WILD_SHARE * len(values):
            # asinh multiplies the density by √(x² + knee²), which digs a valley into any cloud
            # around zero that is wider than the knee.
            knee = max(knee, SIGNED_KNEE * float(np.quantile(rarer, 0.5, method="lower")))
        return cls(float(min(knee, np.finfo(float).max)), least)

    def __call__(self, values: Floats) -> Floats:
        if self.knee:
            return np.arcsinh(np.clip(values / self.knee, -1e300, 1e300))
        below = np.clip(values / self.least - 1, -1e300, 0)
        return np.log(np.maximum(values, self.least)) + below


def gain_of_logarithm(values: Floats, knee: float | None = None) -> float:
    """How much better a normal curve fits after `Logarithm`, in nats a row (Box and Cox, 1964).

    For a transform f that is log sd(x) − log sd(f(x)) + mean log f′(x).
    """
    values = winsorized(values)
    logarithm = Logarithm.fit(values) if knee is None else Logarithm(knee, float(values.min()))
    before, after = spread(values), spread(logarithm(values))
    if len(values) < FEWEST_FOR_A_SHAPE or not (before and after and values.min() < values.max()):
        return 0.0
    log_slope = -np.log(np.hypot(values, logarithm.knee)).mean()
    return float(np.log(before) - np.log(after) + log_slope)


def suitable_logarithm(values: Floats, widest_step: float) -> Logarithm | None:
    """A logarithm that mends a skew, and does not pull rounded values apart into slices.

    log 1, log 2 and log 3 lie far apart. So the knee is doubled until neighbouring common values
    are within `widest_step` standard deviations, or no further apart than they were.
    """
    if gain_of_logarithm(values) <= SKEWED:
        return None
    plain = logarithm = Logarithm.fit(values)
    tame = winsorized(values)
    levels, counts = np.unique(tame, return_counts=True)
    is_common = counts >= max(3, COMMON_SHARE * len(values))
    lower = np.flatnonzero(is_common[:-1] & is_common[1:])

    def step(transform: Callable[[Floats], Floats]) -> float:
        return float(np.diff(transform(levels))[lower].max(initial=0) / spread(transform(tame)))

    widest_step = max(widest_step, step(np.asarray))
    while step(logarithm) > widest_step:
        logarithm = Logarithm(2 * (logarithm.knee or logarithm.least), logarithm.least)
        if logarithm.knee > np.abs(tame).max():
            return None
    is_worth_it = logarithm is plain or gain_of_logarithm(values, logarithm.knee) > SKEWED
    return logarithm if is_worth_it else None


def serial_dates(table: Data, names: list[str]) -> list[str]:
    """Those of `names` that are such dates, unless they are most of the table."""
    found = [name for name in names if _holds_days(name, table.numbers[name].values)]
    return found if len(found) <= min(len(names) - 1, max(2, len(names) / 2)) else []


def _holds_days(name: str, values: np.ndarray) -> bool:
    """Whole days within a few recent years, or any days under the name of an event."""
    if (values[:20] < _LIVING[0]).any() or len(days := values[np.isfinite(values)]) < 5:
        return False
    words = " ".join(name_words(name))
    if _AMOUNT.search(words) or not (days % 10).any():  # round sums
        return False
    first, last = days.min(), days.max()
    is_whole, is_event = not (days % 1).any(), bool(_EVENT.search(words))
    if _RECENT[0] <= first and last <= _RECENT[1]:
        is_timed = _are_whole(days * 1440, 0.02) and not _are_whole(days * 100, 1e-4)  # minutes
        return is_event or ((is_whole or is_timed) and last - first <= _LONGEST_SPAN)
    return is_event and is_whole and _LIVING[0] <= first and _RECENT[0] - 7300 < last <= _LIVING[1]


def _are_whole(values: np.ndarray, tolerance: float) -> bool:
    return bool(np.abs(values - np.round(values)).max() < tolerance)
