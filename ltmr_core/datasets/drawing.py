"""What the generators share: their result, and ways to spread points over a figure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError

# Draws the given number of points, (n, 2).
Figure = Callable[[int, np.random.Generator], Floats]


@dataclass(frozen=True, eq=False)
class LabelledPoints:
    points: Floats  # (n_points, n_features)
    labels: Ints  # (n_points,), the true clusters 0, 1, …
    feature_names: tuple[str, ...] = ("x", "y")
    class_names: tuple[str, ...] | None = None  # by label, where the classes have names


def draw(
    figures: Sequence[Figure],
    n_points: int,
    noise: float,
    seed: int,
    *,
    shares: Sequence[float] | None = None,
) -> LabelledPoints:
    """One cluster per figure, in order, blurred by Gaussian noise of standard deviation `noise`.

    The same seed moves each point in the same direction at every noise level.
    """
    _check(n_points, len(figures), noise, seed)
    rng = np.random.default_rng(seed)
    sizes = _apportion(n_points, shares or [1] * len(figures))
    points = np.vstack([figure(size, rng) for figure, size in zip(figures, sizes, strict=True)])
    points += noise * rng.standard_normal(points.shape)
    return LabelledPoints(points, np.repeat(np.arange(len(figures)), sizes))


def arc(
    x: float, y: float, radius: float, start: float = 0, end: float = 360, *, width: float = 0
) -> Figure:
    """Part of a circle, between two angles in degrees. With a width, a crescent with fine tips."""

    def figure(n: int, rng: np.random.Generator) -> Floats:
        along = _evenly(n, rng)
        across = width * np.sin(np.pi * along) * rng.uniform(-0.5, 0.5, n)
        return np.add((x, y), _polar(radius + across, np.radians(start + (end - start) * along)))

    return figure


def spiral(inner: float, outer: float, turns: float, start: float) -> Figure:
    """An Archimedean spiral about the origin, evenly covered along its length."""

    def figure(n: int, rng: np.random.Generator) -> Floats:
        radius = np.sqrt(inner**2 + (outer**2 - inner**2) * _evenly(n, rng))
        return _polar(radius, np.radians(start + 360 * turns * (radius - inner) / (outer - inner)))

    return figure


def disc(x: float, y: float, radius: float) -> Figure:
    """An evenly filled circle, which has no stray points."""

    def figure(n: int, rng: np.random.Generator) -> Floats:
        distance = radius * np.sqrt(_evenly(n, rng))
        return np.add((x, y), _polar(distance, rng.uniform(0, 2 * np.pi, n)))

    return figure


def segment(start: tuple[float, float], end: tuple[float, float]) -> Figure:
    return lambda n, rng: start + _evenly(n, rng)[:, None] * np.subtract(end, start)


def gaussian(x: float, y: float, spread: float = 0) -> Figure:
    return lambda n, rng: (x, y) + spread * rng.standard_normal((n, 2))


def _polar(radius: Floats, angle: Floats) -> Floats:
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _evenly(n: int, rng: np.random.Generator) -> Floats:
    """One random number in each n-th of (0, 1), so that chance leaves no gap in a figure."""
    return (np.arange(n) + rng.uniform(0.2, 0.8, n)) / n


def _apportion(n_points: int, shares: Sequence[float]) -> list[int]:
    """Sizes of at least 1, in proportion to the shares, that add up to `n_points`."""
    bounds = np.round((n_points - len(shares)) * np.cumsum([0, *shares]) / sum(shares))
    return [int(size) + 1 for size in np.diff(bounds)]


def _check(n_points: object, n_clusters: int, noise: object, seed: object) -> None:
    if not (isinstance(n_points, Integral) and int(n_points) >= n_clusters):
        raise InputError(
            f"This sample needs a whole number of points, at least {n_clusters}, "
            f"but was asked for {n_points!r}. Try 500."
        )
    if not (isinstance(noise, Real) and 0 <= float(noise) < math.inf):
        raise InputError(f"The noise must be a number from 0 up, but is {noise!r}. Try 0.05.")
    if not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"The seed must be a whole number from 0 up, but is {seed!r}. Try 0.")
