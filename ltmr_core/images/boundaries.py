"""The boundary map: how likely a person is to draw an outline through each place.

It comes from a small fitted network or, with nothing learned, from gradients of brightness,
colour and texture, as in Martin, Fowlkes and Malik (2004). They weighed the cues by fitting; here
every cue and scale counts the same.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.special import expit

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images.enlarging import resample
from ltmr_core.images.network import STRIDE, NumpyOperations, run_network

WEIGHTS = Path(__file__).parent / "weights"
WORKING_AREA = 480 * 320  # every picture is analysed at about this many pixels
MAX_ZOOM = 2
# After the first look, others in a mirror: the size of each against the first, and its weight.
QUICK_LOOKS, THOROUGH_LOOKS = {0.72: 0.4}, {0.72: 0.3, 1.3: 0.3}

# sRGB's primaries in XYZ, each row divided by the D65 white.
_RGB_TO_XYZ = np.array(
    [
        [0.433953, 0.376219, 0.189828],
        [0.212671, 0.715160, 0.072169],
        [0.017758, 0.109477, 0.872766],
    ],
    dtype=np.float32,
)
_ROOTS_TO_LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]], dtype=np.float32)
_LEVELS = np.arange(256, dtype=np.float32) / 255
_LINEAR = np.where(_LEVELS > 0.04045, ((_LEVELS + 0.055) / 1.055) ** 2.4, _LEVELS / 12.92)

# For each plane of `local_cues`: the width of a bin, the first bin's centre, and the bins' number.
_BINS = [(0.5, -2.5, 11), (0.6, -2.4, 11), (0.6, -2.4, 11)] + [(0.6, -0.9, 7)] * 5
_SHARES = [1, 1, 1] + [1 / 5] * 5  # the five measures of texture are one cue
SCALES = (1.0, 2.0, 4.0)  # cells; the spread of the area that a histogram is taken over
CLEAR = 2.5  # a gradient this many times the picture's mean is a clear boundary
_FAINT = 0.02  # keeps rare values, and the grain of a blank picture, from counting as gradients


class BoundaryMap(NamedTuple):
    """Planes on a grid of about 240 × 160 cells, and never finer than the picture's pixels."""

    strength: Floats  # (rows, columns), from 0 to 1
    cues: Floats  # (8, rows, columns), see `local_cues`
    appearance: Floats  # planes of any size that are alike within an object: learned, or histograms


def find_boundaries(picture: Picture, *, thorough: bool = False) -> BoundaryMap:
    """Look two or three times, at different sizes, since the looks err differently."""
    looks = THOROUGH_LOOKS if thorough else QUICK_LOOKS
    operations = NumpyOperations(load_weights("boundaries"))
    cues = local_cues(to_lab(picture.resized(working_shape(picture.shape))))
    log_odds, appearance = run_network(cues, operations)
    total = (1 - sum(looks.values())) * log_odds[0]
    for share, weight in looks.items():
        mirrored = picture.resized(working_shape(picture.shape, share))[:, ::-1]
        log_odds = run_network(local_cues(to_lab(mirrored)), operations)[0]
        look = Image.fromarray(log_odds[0, :, ::-1])
        total += weight * np.asarray(look.resize(cues.shape[:0:-1], Image.Resampling.BILINEAR))
    return _on_grid(picture, expit(total), cues, appearance)


def find_gradients(picture: Picture) -> BoundaryMap:
    """The classical boundary map, which uses no fitted weights."""
    cues = local_cues(to_lab(picture.resized(working_shape(picture.shape))))
    bins = histograms(cues)
    return _on_grid(picture, gradient_strength(bins), cues, bins)


def _on_grid(picture: Picture, strength: Floats, cues: Floats, appearance: Floats) -> BoundaryMap:
    grid = grid_shape(picture.shape)
    return BoundaryMap(resample(strength, grid), resample(cues, grid), appearance)


def grid_shape(shape: tuple[int, int]) -> tuple[int, int]:
    height, width = working_shape(shape)
    return min(height // 2, shape[0]), min(width // 2, shape[1])


def working_shape(shape: tuple[int, int], share: float = 1) -> tuple[int, int]:
    zoom = share * min(MAX_ZOOM, (WORKING_AREA / (shape[0] * shape[1])) ** 0.5)
    height, width = (
        min(max(round(side * zoom / STRIDE), 1) * STRIDE, WORKING_AREA // STRIDE) for side in shape
    )
    return height, width


@cache
def load_weights(name: str) -> dict[str, Floats]:
    with np.load(WEIGHTS / f"{name}.npz") as arrays:
        return {key: arrays[key].astype(np.float32) for key in arrays}


# The cues: brightness, colour and fine texture


def to_lab(pixels: Ints) -> Floats:
    """8-bit sRGB (height, width, 3) as CIE Lab planes (3, height, width).

    It equals `skimage.color.rgb2lab`, which takes six times as long.
    """
    xyz = _RGB_TO_XYZ @ _LINEAR.take(pixels.reshape(-1, 3)).T
    roots = np.exp(np.log(np.maximum(xyz, 0.008856)) / 3)  # np.cbrt is far slower
    lab = _ROOTS_TO_LAB @ (roots + 7.787 * np.minimum(xyz - 0.008856, 0))
    lab[0] -= 16
    return lab.reshape(3, *pixels.shape[:2])


def halve(planes: Floats) -> Floats:
    """The mean of each 2×2 block of the last two axes."""
    rows = planes[..., 0::2, :] + planes[..., 1::2, :]
    return (rows[..., 0::2] + rows[..., 1::2]) / 4


def local_cues(lab: Floats) -> Floats:
    """Eight planes at half size: L, a, b, and five measures of the texture that halving hides."""
    across = np.diff(lab, axis=2, append=lab[:, :, -1:])
    down = np.diff(lab, axis=1, append=lab[:, -1:])
    energies = [
        np.abs(across[0]),
        np.abs(down[0]),
        np.abs(across[0] + down[0]) + np.abs(across[0] - down[0]),
        np.abs(np.diff(across[0], axis=0, append=across[0, -1:])),
        np.sqrt((across[1:] ** 2 + down[1:] ** 2).sum(axis=0)),
    ]
    colour = halve(lab)
    return np.stack(
        [(colour[0] - 50) / 20, colour[1] / 10, colour[2] / 12]
        + [np.log1p(halve(energy)) - 1 for energy in energies]
    )


# Classical boundaries: where the histograms of the cues change fast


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
    floor = np.repeat(_FAINT * np.array(_SHARES, np.float32), [count for *_, count in _BINS])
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
