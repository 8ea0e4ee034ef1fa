"""What the boundary map is made from: brightness, colour and fine texture."""

import numpy as np

from ltmr_core.arrays import Floats, Ints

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
_BLOCK = 8192  # pixels at a time, which keeps the work within the processor's cache
_LEVELS = np.arange(256, dtype=np.float32) / 255
_LINEAR = np.where(_LEVELS > 0.04045, ((_LEVELS + 0.055) / 1.055) ** 2.4, _LEVELS / 12.92)


def to_lab(pixels: Ints) -> Floats:
    """8-bit sRGB (height, width, 3) as CIE Lab planes (3, height, width).

    It equals `skimage.color.rgb2lab`, which takes several times as long.
    """
    colours = pixels.reshape(-1, 3)
    lab = np.empty((3, len(colours)), dtype=np.float32)
    for start in range(0, len(colours), _BLOCK):
        xyz = _RGB_TO_XYZ @ _LINEAR.take(colours[start : start + _BLOCK]).T
        roots = np.exp(np.log(np.maximum(xyz, 0.008856)) / 3)  # np.cbrt is far slower
        roots += 7.787 * np.minimum(xyz - 0.008856, 0)
        lab[:, start : start + _BLOCK] = _ROOTS_TO_LAB @ roots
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
