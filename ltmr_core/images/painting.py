"""Pictures of a segmentation, as arrays and as PNG files."""

import colorsys
import io
from collections.abc import Iterable

import numpy as np
from PIL import Image
from scipy import ndimage

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.errors import InputError
from ltmr_core.images.enlarging import edges
from ltmr_core.limits import MAX_SEGMENTS

STYLES = {"outlines": "Outlines", "mean": "Mean colours", "tint": "Tinted"}
SOFT_EDGE = 0.005  # how far a soft edge reaches each way, as a share of the longer side
ALIKE = 30  # colours this far apart, in RGB, tell as much of the opacity as the mask does
THIN_BELOW = 450  # pixels
_WHITE, _YELLOW, _SHADOW = (255, 255, 255), (255, 230, 0), (20, 20, 20)


def paint(picture: Picture, labels: Ints, style: str = "tint", ground: int | None = None) -> Ints:
    """The picture with its segments shown in one of `STYLES`, as (height, width, 3) bytes.

    The segment `ground` gets no tint.
    """
    if style not in STYLES:
        raise InputError(f"Unknown style {style!r}. Choose one of: {', '.join(STYLES)}.")
    if style == "mean":
        return mean_colours(picture, labels).take(labels, axis=0)
    painted = tinted(picture, labels) if style == "tint" else picture.pixels.copy()
    if ground is not None:
        np.copyto(painted, picture.pixels, where=(labels == ground)[..., None])
    if min(labels.shape) >= 16:  # outlines would cover the whole of a smaller picture
        _draw_outlines(painted, labels, bold=style == "outlines")
    return painted


def tinted(picture: Picture, labels: Ints) -> Ints:
    return picture.pixels // 2 + (tints(int(labels.max()) + 1) // 2).take(labels, axis=0)


def thin_outlines(labels: Ints) -> Bools:
    """The pixels whose left or upper neighbour has another label."""
    line = np.zeros(labels.shape, dtype=bool)
    line[:, 1:] = labels[:, 1:] != labels[:, :-1]
    line[1:] |= labels[1:] != labels[:-1]
    return line


def _draw_outlines(painted: Ints, labels: Ints, *, bold: bool) -> None:
    """Lines in proportion to the picture: on a small one, a single pixel wide."""
    if max(labels.shape) < THIN_BELOW:
        line = thin_outlines(labels)
    else:
        extra = max(labels.shape) // 1600
        line = _thickened(edges(labels), extra)
        if bold:
            painted[_thickened(line, 1 + extra // 3)] = _SHADOW
    painted[line] = _YELLOW if bold else _WHITE


def mean_colours(picture: Picture, labels: Ints) -> Ints:
    flat = labels.ravel()
    sums = [np.bincount(flat, picture.pixels[..., channel].ravel()) for channel in range(3)]
    return np.rint(np.array(sums) / np.maximum(np.bincount(flat), 1)).T.astype(np.uint8)


def tints(count: int) -> Ints:
    """Bright colours, each a golden angle of hue from the one before."""
    colours = [
        colorsys.hsv_to_rgb((0.58 + 0.381966 * i) % 1, 0.9 - 0.2 * (i % 3), 1) for i in range(count)
    ]
    return np.rint(255 * np.array(colours).reshape(-1, 3)).astype(np.uint8)


def cutout_png(
    picture: Picture, labels: Ints, segments: Iterable[int] = (1,), *, soft: bool = False
) -> bytes:
    """The `segments`, or what a mask holds, on a transparent ground. A `soft` edge fades out."""
    kept = np.isin(labels.astype(np.int32), list(segments))
    result = np.empty((*picture.shape, 4), dtype=np.uint8)
    is_stretched = picture.values is not None and picture.black_and_white != (0, 255)
    as_it_came = is_stretched and picture.values.dtype == np.uint8 and not picture.is_recoloured
    result[..., :3] = picture.values if as_it_came else picture.pixels
    result[..., 3] = 255 if picture.opacity is None else picture.opacity
    if picture.opacity is not None and not as_it_came:
        _remove_backdrop(result, picture.backdrop)
    if soft:
        kept = _soften(result, kept)
    # Blank, so that what was cut away cannot be recovered from the file.
    result *= (kept & (result[..., 3] > 0))[..., None]
    return png_bytes(result)


def labels_png(labels: Ints, colours: Ints | None = None) -> bytes:
    """A PNG whose pixel values are the labels, with a palette so that a viewer shows `colours`.

    A palette holds 256 colours, so with more segments the file is 16-bit grey.
    """
    count = int(labels.max()) + 1
    if count > MAX_SEGMENTS:
        raise InputError(f"A PNG holds at most {MAX_SEGMENTS:,} segments. Crop the picture.")
    if count > 256:
        return png_bytes(labels.astype(np.uint16))
    image, file = Image.fromarray(labels.astype(np.uint8)), io.BytesIO()
    image.putpalette((tints(count) if colours is None else colours).astype(np.uint8).tobytes())
    image.save(file, "PNG", compress_level=2, bits=8)
    return file.getvalue()


def overlay_png(picture: Picture, labels: Ints, style: str = "tint") -> bytes:
    return png_bytes(paint(picture, labels, style))


def mask_png(mask: Bools) -> bytes:
    """White where the mask is true, and otherwise black."""
    return png_bytes(mask.astype(np.uint8) * 255)


def png_bytes(pixels: Ints) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=2)
    return file.getvalue()


def _soften(rgba: Ints, kept: Bools) -> Bools:
    """Beside the outline, a pixel is as opaque as its colour lies between the ground's and the
    subject's near it, and loses the ground's share of its colour. Returns what is now kept."""
    reach = max(1, round(SOFT_EDGE * max(kept.shape)))
    blurred = ndimage.uniform_filter(kept.astype(np.float32), 2 * reach + 1)
    rows, columns = np.nonzero((blurred > 0.001) & (blurred < 0.999))
    sample = np.s_[::reach, ::reach]  # means need no finer a grid
    colours = rgba[sample][..., :3].astype(np.float32)

    def mean_near(is_sure: Bools) -> Floats:
        weights = is_sure[sample][..., None] + np.float32(1e-4)
        sums, total = (ndimage.gaussian_filter(x, (2, 2, 0)) for x in (colours * weights, weights))
        return (sums / total)[rows // reach, columns // reach]

    own, ground = rgba[rows, columns, :3], mean_near(blurred <= 0.001)
    step, share = mean_near(blurred >= 0.999) - ground, blurred[rows, columns]
    # Where the two colours are alike, the blurred mask decides.
    alpha = (((own - ground) * step).sum(axis=1) + ALIKE**2 * share) / (
        (step**2).sum(axis=1) + ALIKE**2
    )
    alpha = alpha.clip(2 * share - 1, 2 * share).clip(0, 1)
    rgba[rows, columns, :3] = np.rint(own + (1 - alpha[:, None]) * step).clip(0, 255)
    rgba[rows, columns, 3] = np.rint(rgba[rows, columns, 3] * alpha)
    return blurred > 0.001


def _remove_backdrop(rgba: Ints, backdrop: int) -> None:
    partial = (rgba[..., 3] > 0) & (rgba[..., 3] < 255)
    blended = rgba[partial].astype(np.float32)
    own = backdrop + (blended[:, :3] - backdrop) * 255 / blended[:, 3:]
    rgba[partial, :3] = np.rint(own.clip(0, 255))


def _thickened(mask: Bools, rounds: int) -> Bools:
    for _ in range(rounds):
        mask = mask | edges(mask.view(np.uint8))
    return mask
