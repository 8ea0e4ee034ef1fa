"""Classical boundaries, with nothing learned: gradients of brightness, colour and texture.

As in Martin, Fowlkes and Malik (2004), a place lies on a boundary in so far as the histograms on
its two sides differ. They weighed the cues by fitting; here every cue and scale counts the same.
"""

import numpy as np
from scipy import ndimage

from ltmr_core.arrays import Floats

# For each plane of `local_cues`: the width of a bin, the first bin's centre, and the bins' number.
_BINS = [(0.5, -2.5, 11), (0.6, -2.4, 11), (0.6, -2.4, 11)] + [(0.6, -0.9, 7)] * 5
_SHARES = [1, 1, 1] + [1 / 5] * 5  # the five measures of texture are one cue
SCALES = (1.0, 2.0, 4.0)  # cells; the spread of the area that a histogram is taken over
CLEAR = 2.5  # a gradient this many times the picture's mean is a clear boundary
_FAINT = 0.02  # keeps rare values, and the grain of a blank picture, from counting as gradients


def histograms(cues: Floats) -> Floats:
    """(n_bins, rows, columns): each cell shared between the two nearest bins of each plane."""
    planes = []
    for plane, (width, first, count), share in zip(cues, _BINS, _SHARES, strict=True):
        place = ((plane - first) / width).clip(0, count - 1)
        bins = np.arange(count, dtype=np.float32)[:, None, None]
        planes.append(share * np.maximum(1 - np.abs(place - bins), 0))
    return np.vstack(planes)


def gradient_strength(bins: Floats) -> Floats:
    """From 0 to 1: how fast the histograms change in the steepest direction, over all scales."""
    floor = np.repeat(
        _FAINT * np.array(_SHARES, dtype=np.float32), [count for _, _, count in _BINS]
    )
    used = bins.any(axis=(1, 2))
    bins = bins[used] + floor[used, None, None]
    down, across, both = np.sum([_structure_tensor(bins, scale) for scale in SCALES], axis=0)
    steepest = np.sqrt((down + across) / 2 + np.hypot((down - across) / 2, both))
    return 1 - np.exp(-((steepest / (CLEAR * (steepest.mean() + _FAINT))) ** 2))


def _structure_tensor(bins: Floats, scale: float) -> Floats:
    """Of the square roots, between which plain distance is Hellinger's between histograms."""
    roots = np.sqrt(ndimage.gaussian_filter(bins, (0, scale, scale), truncate=3))
    down, across = np.gradient(roots, axis=(1, 2))
    products = (down, down), (across, across), (down, across)
    return scale**2 * np.array([np.einsum("bij,bij->ij", *pair) for pair in products])
