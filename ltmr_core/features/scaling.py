"""Put features on one scale, so that none outweighs the others by its unit alone."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.readers.options import ReadOptions


@dataclass(frozen=True, eq=False)
class Rescale:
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
