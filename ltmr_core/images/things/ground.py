"""The ground: a smooth surface of colour, so that uneven light is no part of any thing."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from PIL import Image
from scipy import ndimage

from ltmr_core.arrays import Bools, Floats

_SAMPLES = 6000  # pixels that the surface is fitted to
_DEGREES = (2, 2, 4, 4, 6, 6)  # of the surface, round by round
_RIDGE = 1e-4
_INLIERS = 3.0  # times the median distance from the surface
ONE_SIDED = 0.1  # if fewer of the strong pixels lie on one side of the ground, that side is ignored


@dataclass(frozen=True, eq=False)
class Ground:
    """A polynomial in x and y for each channel, which can be drawn at any size."""

    coefficients: Floats  # (channels, degree + 1, degree + 1), of Legendre polynomials
    side: int  # 1 if the things are lighter than the ground, −1 if darker, and 0 if of both kinds

    def surface(self, shape: tuple[int, ...]) -> Floats:
        down, across = (_basis(length, self.coefficients.shape[1] - 1) for length in shape)
        return down @ self.coefficients.astype(np.float32) @ across.T


def fit_ground(planes: Floats, is_seen: Bools) -> Ground:
    """A robust fit: each round drops the pixels far from the last surface, and the degree rises."""
    step = max(1, round((is_seen.size / _SAMPLES) ** 0.5))
    sample = np.s_[step // 2 :: step]
    rows, columns = (_basis(length, _DEGREES[-1])[sample] for length in is_seen.shape)
    seen = is_seen[sample, sample]
    if not seen.any():
        return Ground(np.zeros((len(planes), 1, 1)), 0)
    values = planes[:, sample, sample]

    def fitted(degree: int, chosen: Bools) -> tuple[Floats, Floats]:
        down, across = rows[:, : degree + 1], columns[:, : degree + 1]
        coefficients = _least_squares(down, across, values, chosen)
        return coefficients, values - down @ coefficients @ across.T

    is_ground = _surrounding_class(fitted(2, seen)[1], seen)
    for degree in _DEGREES:
        coefficients, offsets = fitted(degree, is_ground)
        distance = lengths(offsets)
        is_ground = seen & (distance <= _INLIERS * np.median(distance[is_ground]) + 0.5)
    is_strong = seen & (distance >= otsu(distance[seen]))
    lighter = (offsets.sum(axis=0)[is_strong] > 0).mean()
    return Ground(coefficients, int(lighter > 1 - ONE_SIDED) - int(lighter < ONE_SIDED))


def _least_squares(down: Floats, across: Floats, values: Floats, chosen: Bools) -> Floats:
    """The normal equations factor into rows and columns. A ridge penalty damps high orders."""
    n = down.shape[1]
    down, across = down.astype(float), across.astype(float)
    by_row, by_column = ((b[:, :, None] * b[:, None]).reshape(-1, n * n) for b in (down, across))
    normal = (by_row.T @ chosen @ by_column).reshape(n, n, n, n).swapaxes(1, 2).reshape(n * n, -1)
    order = np.add.outer(np.arange(n), np.arange(n)).ravel()
    normal += np.diag(chosen.sum() * np.where(order < n, _RIDGE * order**2 + 1e-9, 1e3))
    sums = (down.T @ (values * chosen) @ across).reshape(len(values), -1)
    return np.linalg.solve(normal, sums.T).T.reshape(-1, n, n)


def _surrounding_class(offsets: Floats, seen: Bools) -> Bools:
    """The first guess at the ground: the lighter or the darker pixels, whichever cover more of the
    picture and its edge, and are more nearly one connected piece."""
    flat = offsets[:, seen]
    shade = np.tensordot(np.linalg.eigh(flat @ flat.T)[1][:, -1], offsets, 1)
    is_high = shade > otsu(shade[seen])
    frame = seen & ~ndimage.binary_erosion(seen)

    def ground_score(chosen: Bools) -> float:
        if not chosen.any():
            return -1
        pieces = np.bincount(ndimage.label(chosen)[0][chosen])
        return chosen[frame].mean() + chosen[seen].mean() + pieces.max() / pieces.sum() / 2

    return max(seen & is_high, seen & ~is_high, key=ground_score)


def level_locally(offsets: Floats, is_ground: Bools, reach: float) -> Floats:
    """Subtract the ground's local mean, over about `reach` pixels, which the polynomial missed."""
    block = max(1, int(reach / 2))

    def around(plane: Floats) -> Floats:
        return ndimage.gaussian_filter(np.asarray(Image.fromarray(plane).reduce(block)), 1.5)

    weight = around(is_ground.astype(np.float32)) + 0.02
    size, smooth = is_ground.shape[::-1], Image.Resampling.BILINEAR
    box = (0, 0, size[0] / block, size[1] / block)
    means = (Image.fromarray(around(plane * is_ground) / weight) for plane in offsets)
    return offsets - np.array([np.asarray(mean.resize(size, smooth, box)) for mean in means])


def contrast_of(offsets: Floats, side: int) -> Floats:
    """How far each pixel's colour is from the ground's; negative on the side without things."""
    distance = lengths(offsets)
    return np.copysign(distance, side * offsets.sum(axis=0)) if side else distance


def lengths(offsets: Floats) -> Floats:
    return np.sqrt(np.einsum("c...,c...->...", offsets, offsets) / len(offsets))


def strong_level(contrast: Floats) -> tuple[float, float]:
    """The contrast that parts things from ground, and the ground's median distance from 0.

    Otsu's threshold alone would lie above the faint things of a picture that has bright ones.
    """
    sample = contrast.ravel()[:: 1 + contrast.size // 20_000]
    plain = otsu(sample)
    level = (plain + otsu(np.sqrt(np.maximum(sample, 0))) ** 2) / 2
    return level, float(np.median(np.abs(sample[sample <= max(plain, sample.min())]))) + 0.25


def wall_strength(planes: Floats, side: int, widest: int) -> Floats:
    """From 0 to 1: how far a cell lies on a thin bright (`side` 1) or dark (−1) line, against the
    strongest line near it. `widest` is the width in cells beyond which a line is none."""
    grey = ndimage.gaussian_filter(side * planes.mean(axis=0), 0.6)
    ridges = ndimage.white_tophat(grey, widest)
    near = ndimage.uniform_filter(ndimage.maximum_filter(ridges, widest), widest)
    return (ridges / np.maximum(near, 0.6 * np.quantile(ridges, 0.95) + 2)).clip(0, 1)


def otsu(values: Floats) -> float:
    from skimage.filters import threshold_otsu

    return float(threshold_otsu(values.astype(float)))


def _basis(length: int, degree: int) -> Floats:
    return legvander((2 * np.arange(length) + 1) / length - 1, degree).astype(np.float32)
