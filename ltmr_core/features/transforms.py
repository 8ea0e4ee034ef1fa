"""Fitted changes to a block of numbers. Each treats every row by itself."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.features.stored import Stored
from ltmr_core.readers.options import ReadOptions

FEWEST_FOR_A_SHAPE = 10  # rows, to tell a wild cell or a skew from chance
WILD_SHARE = 0.02  # of the rows at either end, which winsorizing leaves out of a column's range
SKEWED = 0.2  # nats a row that a logarithm must gain; for a log-normal amount it gains 0.75 σ²
KNEE_QUANTILE = 0.1  # of the sizes that are not zero: below it asinh is linear
SIGNED_KNEE = 3  # times the median size on the rarer side of zero: the knee is at least that
EARTH_RADIUS = 6371.0  # km
# Of whitening. 1/2 would lose the broad subjects. benchmarks/raw.py --parts tries others.
EXPONENT = 1 / 8
_NEARLY_UNIT = 1e-3
_MOST_FITTED, _BLOCK = 20_000, 10_000  # rows


class Transform(Stored):
    def __call__(self, values: Floats) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Weights(Transform, stored_as="weights"):
    factors: Floats  # one for each column, or one for all

    def __call__(self, values: Floats) -> Floats:
        return values * self.factors.astype(values.dtype)


@dataclass(frozen=True, eq=False)
class Interpolate(Transform, stored_as="interpolate"):
    levels: Floats
    places: Floats

    def __call__(self, values: Floats) -> Floats:
        return np.interp(values, self.levels, self.places)


@dataclass(frozen=True)
class OnCircle(Transform, stored_as="on a circle"):
    period: float

    def __call__(self, values: Floats) -> Floats:
        angles = 2 * np.pi * np.mod(values, self.period) / self.period
        return np.hstack([np.cos(angles), np.sin(angles)])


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

    @classmethod
    def together(cls, points: Floats, variance: float) -> "Rescale":
        """One divisor for all columns, which keeps their geometry, to this total variance."""
        exponent = np.frexp(np.abs(points).max(axis=1).max(keepdims=True))[1]
        points = np.ldexp(points.astype(float), -exponent)
        variances = points.var(axis=0) * (np.ptp(points, axis=0) > 0)
        return cls(exponent, points.mean(axis=0), np.sqrt(variances.sum(keepdims=True) / variance))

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


@dataclass(frozen=True, eq=False)
class OnSphere(Transform, stored_as="on a sphere"):
    """(n, 2) latitudes and longitudes as (n, 3) positions in km.

    Straight lines between these rank neighbours as great circles do. The axes point east, north
    and up at the middle of the fitted places, so the first two draw a map.
    """

    axes: Floats  # (3, 3): east, north and up

    @classmethod
    def fit(cls, degrees: Floats) -> "OnSphere":
        x, y, z = _unit_vectors(degrees).mean(axis=0)
        turn, tilt = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
        east = np.array([-np.sin(turn), np.cos(turn), 0])
        up = np.array([np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn), np.sin(tilt)])
        return cls(np.array([east, np.cross(up, east), up]))

    def __call__(self, degrees: Floats) -> Floats:
        offsets = EARTH_RADIUS * (_unit_vectors(degrees) - self.axes[2])
        # Not a matrix product, whose rounding depends on the number of rows.
        return (offsets[:, None, :] * self.axes).sum(axis=2)


def _unit_vectors(degrees: Floats) -> Floats:
    latitude, longitude = np.radians(degrees).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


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
        # Many zeros move the knee up, or a gap would open between them and the smallest amounts.
        share = np.clip((values == 0).mean(), KNEE_QUANTILE, 0.5)
        knee = np.quantile(sizes, share, method="lower") if len(sizes) else 1.0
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


@dataclass(frozen=True, eq=False)
class Whitening(Transform, stored_as="whiten"):
    """Scales a principal direction of variance v by (v / mean v) ^ -EXPONENT, if that is below 1.

    Much of an embedding is what the whole collection shares, or a few strong directions such as
    style. Shrinking those lets finer differences choose the neighbours. Weak directions stay as
    they are, since few rows say little about them. Rows get length 1.
    """

    centre: Floats
    matrix: Floats

    @classmethod
    def fit(cls, vectors: Floats) -> "Whitening":
        some = vectors[:: 1 + len(vectors) // _MOST_FITTED].astype(float)
        centre = some.mean(axis=0)
        variances, directions = np.linalg.eigh((some - centre).T @ (some - centre))
        scales = np.maximum(variances / max(variances.mean(), 1e-12), 1) ** -EXPONENT
        return cls(centre, (directions * scales) @ directions.T)

    def __call__(self, vectors: Floats) -> Floats:
        """In double precision, so that a row gets the same float32 alone as among others."""
        result = np.empty(vectors.shape, np.float32)
        for start in range(0, len(vectors), _BLOCK):
            rows = (vectors[start : start + _BLOCK] - self.centre) @ self.matrix
            lengths = np.linalg.norm(rows, axis=1, keepdims=True)
            result[start : start + _BLOCK] = rows / np.maximum(lengths, 1e-6)
        return result
