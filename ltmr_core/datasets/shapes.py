"""The samples' generators. `noise` is a standard deviation, and the shapes are about 4 wide."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError

# Draws the given number of points, (n, 2).
Figure = Callable[[int, np.random.Generator], Floats]
# The standard deviation of the noise in the eight sets of Table 1, and the σ that goes with them.
NOISE_LEVELS = (0.03, 0.06, 0.09, 0.12, 0.15, 0.18, 0.21, 0.24)
CRESCENT_SIGMA = 0.2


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


# The classic test shapes


def moons(n_points: int = 500, *, noise: float = 0.07, seed: int = 0) -> LabelledPoints:
    return draw([arc(-0.6, -0.3, 1.2, 0, 180), arc(0.6, 0.3, 1.2, 180, 360)], n_points, noise, seed)


def rings(n_points: int = 600, *, noise: float = 0.05, seed: int = 0) -> LabelledPoints:
    radii = (0.5, 1.25, 2)
    return draw([arc(0, 0, radius) for radius in radii], n_points, noise, seed, shares=radii)


def spirals(n_points: int = 600, *, noise: float = 0.03, seed: int = 0) -> LabelledPoints:
    return draw([spiral(0.4, 2, 0.85, start) for start in (0, 120, 240)], n_points, noise, seed)


def blobs(n_points: int = 500, *, noise: float = 0.25, seed: int = 0) -> LabelledPoints:
    """Four round Gaussians, whose spread is the noise."""
    centres = [(-1.5, 0.7), (0.3, 1.1), (1.5, -0.4), (-0.5, -1)]
    return draw([gaussian(*centre) for centre in centres], n_points, noise, seed)


def uneven_blobs(n_points: int = 600, *, noise: float = 0.02, seed: int = 0) -> LabelledPoints:
    """Gaussians of very different sizes and densities."""
    figures = [gaussian(-1, 0, 0.42), gaussian(1.2, 0.8, 0.2), gaussian(1, -0.8, 0.06)]
    figures.append(gaussian(1.9, -0.5, 0.08))
    return draw(figures, n_points, noise, seed, shares=(12, 5, 2, 1))


def stripes(n_points: int = 500, *, noise: float = 0.06, seed: int = 0) -> LabelledPoints:
    figures = [segment((x - 0.8, -1.2), (x + 0.8, 1.2)) for x in (-1.35, -0.45, 0.45, 1.35)]
    return draw(figures, n_points, noise, seed)


def smiley(n_points: int = 600, *, noise: float = 0.03, seed: int = 0) -> LabelledPoints:
    figures = [arc(0, 0, 2), arc(0, 0.1, 1.2, 210, 330, width=0.2)]
    figures += [disc(-0.7, 0.6, 0.22), disc(0.7, 0.6, 0.22)]
    return draw(figures, n_points, noise, seed, shares=(5, 2, 1, 1))


def planet(n_points: int = 600, *, noise: float = 0.03, seed: int = 0) -> LabelledPoints:
    """A disc with most of the points, so that a large δ makes the paper's method cut it up."""
    figures = [disc(-0.8, 0, 1), arc(-0.8, 0, 1.55, 125, 235, width=0.22), arc(1.3, 0.6, 0.55)]
    figures.append(arc(1.2, -0.1, 0.95, 220, 320, width=0.2))
    return draw(figures, n_points, noise, seed, shares=(7.5, 1.2, 1.4, 1))


def blob_grid(n_points: int = 1500, *, noise: float = 0.04, seed: int = 0) -> LabelledPoints:
    """Fifty Gaussians, which is more than the paper's method can find with K = 40."""
    figures = [gaussian(0.45 * (i - 4.5), 0.45 * (j - 2)) for j in range(5) for i in range(10)]
    return draw(figures, n_points, noise, seed)


def uniform_square(n_points: int = 500, *, noise: float = 0, seed: int = 0) -> LabelledPoints:
    """No clusters: the right answer is one."""
    return draw([lambda n, rng: rng.uniform(-2, 2, (n, 2))], n_points, noise, seed)


# Reconstructions of the paper's synthetic sets, which were not published. They follow its text:
# the number of clusters, their kind, and the similarity that separates them.


def six_discs(n_points: int = 480, *, noise: float = 0.02, seed: int = 0) -> LabelledPoints:
    """Like Figure 5(a), the easiest ideal set: six compact clusters."""
    places = [(-1.6, 0.8, 0.45), (0, 1, 0.35), (1.5, 0.75, 0.5)]
    places += [(-1.4, -0.85, 0.35), (0.1, -0.7, 0.5), (1.7, -0.95, 0.35)]
    return draw([disc(*place) for place in places], n_points, noise, seed)


def crescents(n_points: int = 500, *, noise: float = 0.03, seed: int = 0) -> LabelledPoints:
    """Like Figure 5(b): five crescents with equal numbers of points."""
    figures = [
        arc(0, -0.7, 2.3, 55, 125, width=0.25),
        arc(0, 0.7, 2.3, 235, 305, width=0.25),
        arc(-1.4, 0, 0.8, 115, 245, width=0.25),
        arc(1.4, 0, 0.8, -65, 65, width=0.25),
        arc(0, 0.4, 0.8, 190, 350, width=0.25),
    ]
    return draw(figures, n_points, noise, seed)


def two_spirals(n_points: int = 500, *, noise: float = 0.005, seed: int = 0) -> LabelledPoints:
    """Like Figure 5(c), the hardest ideal set: two arms wound round each other."""
    return draw([spiral(0.35, 2, 1.25, start) for start in (0, 180)], n_points, noise, seed)


def noisy_crescents(level: int, *, seed: int = 0) -> LabelledPoints:
    """The set of Table 1 and Figure 7 at this `level`, from 1 to 8, drawn from `seed`."""
    if level not in range(1, len(NOISE_LEVELS) + 1):
        raise InputError(f"The noise level must be one of 1 to 8, but is {level!r}.")
    return crescents(noise=NOISE_LEVELS[int(level) - 1], seed=seed)


# Real measurements that come with scikit-learn, which is imported only when they are asked for


def iris() -> LabelledPoints:
    """Anderson's 150 iris flowers, as published by Fisher (1936)."""
    from sklearn.datasets import load_iris

    data = load_iris()
    species = tuple(map(str, data.target_names))
    return LabelledPoints(data.data, data.target, tuple(data.feature_names), species)


def digits() -> LabelledPoints:
    """Alpaydin and Kaynak's 1,797 handwritten digits of 8 × 8 pixels, from the UCI repository."""
    from sklearn.datasets import load_digits

    data = load_digits()
    return LabelledPoints(data.data, data.target, tuple(data.feature_names), tuple("0123456789"))
