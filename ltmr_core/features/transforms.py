"""Fitted changes to a block of numbers. Each treats every row by itself."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.features.stored import Stored
from ltmr_core.readers.options import ReadOptions

FEWEST_FOR_A_SHAPE = 10  # rows, to tell a wild cell or a skew from chance
WILD_SHARE = 0.02  # of the rows at either end, which winsorizing leaves out of a column's range
_NEARLY_UNIT = 1e-3


class Transform(Stored):
    def __call__(self, values: Floats) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True)
class Weight(Transform, stored_as="weight"):
    factor: float

    def __call__(self, values: Floats) -> Floats:
        return values * self.factor


@dataclass(frozen=True, eq=False)
class Shrink(Transform, stored_as="shrink"):
    """One divisor for all columns, which keeps their geometry."""

    size: float
    centre: Floats

    def __call__(self, values: Floats) -> Floats:
        return values / self.size - self.centre


@dataclass(frozen=True, eq=False)
class Rescale(Transform, stored_as="rescale"):
    """(x / 2^exponent − centre) / spread for each column, or 0 where the spread is 0.

    Unlike scikit-learn's scalers it copes with numbers whose squares overflow or underflow:
    powers of two divide exactly, and bring every column near 1 first.
    """

    exponent: Ints
    centre: Floats
    spread: Floats

    @classmethod
    def fit(cls, points: Floats, scale: str) -> "Rescale":
        points = np.asarray(points, dtype=float)
        exponent = np.frexp(np.abs(points).max(axis=0))[1]
        points = np.ldexp(points, -exponent)
        extent = np.ptp(points, axis=0)
        if scale == "standard":
            centre, spread = points.mean(axis=0), points.std(axis=0)
        elif scale == "range":
            centre, spread = points.min(axis=0), extent
        else:
            lower, centre, upper = np.percentile(points, [25, 50, 75], axis=0)
            spread = np.where(upper - lower > 1e-100, upper - lower, extent)
        return cls(exponent, centre, np.where(extent > 0, spread, 0))

    def __call__(self, points: Floats) -> Floats:
        shifted = np.ldexp(np.asarray(points, dtype=float), -self.exponent) - self.centre
        return np.divide(shifted, self.spread, out=np.zeros_like(shifted), where=self.spread > 0)


def scale_features(points: Floats, scale: str) -> Floats:
    """Shift and divide each column of (n_points, n_features) as `SCALES` describes."""
    ReadOptions(scale=scale)  # checks the name
    if scale in ("auto", "counts"):
        raise InputError(f"The scale {scale!r} goes by a table's columns. Give it to `read_data`.")
    points = np.asarray(points, dtype=float)
    return points if scale == "none" else Rescale.fit(points, scale)(points)


@dataclass(frozen=True, eq=False)
class Winsorize(Transform, stored_as="winsorize"):
    """Clip each column to [a − w, b + w], where [a, b] holds all but its ends and w = b − a."""

    low: Floats
    high: Floats

    @classmethod
    def fit(cls, values: Floats) -> "Winsorize":
        n_rows = len(values)
        if n_rows < FEWEST_FOR_A_SHAPE:
            endless = np.full(values.shape[1:], np.inf, values.dtype)
            return cls(-endless, endless)
        n_outside = max(1 + (n_rows >= 40), int(WILD_SHARE * n_rows))
        ends = [n_outside, n_rows - 1 - n_outside]
        low, high = np.partition(values, ends, axis=0)[ends]
        width = np.where(high > low, high - low, np.inf)
        return cls(low - width, high + width)

    def __call__(self, values: Floats) -> Floats:
        return np.clip(values, self.low, self.high)


def winsorized(values: Floats) -> Floats:
    return Winsorize.fit(values)(values)


def spread(values: Floats) -> Floats:
    """The standard deviation of each column, also of numbers whose squares would overflow."""
    size = np.ldexp(1.0, np.frexp(np.abs(values).max(axis=0))[1] - 1)
    return (values / size).std(axis=0) * size


@dataclass(frozen=True)
class UnitLength(Transform, stored_as="unit length"):
    """Between vectors of length 1, Euclidean distance ranks neighbours as cosine distance does."""

    tolerance: float = 0  # a length this near to 1 is left, which saves a copy of large embeddings

    @classmethod
    def fit(cls, values: Floats) -> "UnitLength":
        return cls(_NEARLY_UNIT if np.abs(_lengths(values) - 1).max() < _NEARLY_UNIT else 0)

    def __call__(self, values: Floats) -> Floats:
        lengths = _lengths(values)
        is_left = np.abs(lengths - 1) < self.tolerance
        if is_left.all():
            return values
        if (is_extreme := ~((lengths > 1e-15) & (lengths < 1e15))).any():  # squares out of range
            largest = np.maximum(np.abs(values).max(axis=1), np.finfo(values.dtype).tiny)
            values = values / np.where(is_extreme, largest, 1)[:, None]
            lengths = _lengths(values)
        return values / np.where(is_left | (lengths == 0), 1, lengths)[:, None]


def _lengths(values: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", values, values))
