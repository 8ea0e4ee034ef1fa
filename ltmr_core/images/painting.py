"""Pictures of a segmentation, as arrays and as PNG files."""

import colorsys
import io
from collections.abc import Iterable

import numpy as np
from PIL import Image

from ltmr_core.arrays import Bools, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.errors import InputError
from ltmr_core.images.enlarging import edges
from ltmr_core.limits import MAX_SEGMENTS

STYLES = {"outlines": "Outlines", "mean": "Mean colours", "tint": "Tinted"}
THIN_BELOW = 450  # pixels
_WHITE, _YELLOW, _SHADOW = (255, 255, 255), (255, 230, 0), (20, 20, 20)


def paint(picture: Picture, labels: Ints, style: str = "tint") -> Ints:
    """The picture with its segments shown in one of `STYLES`, as (height, width, 3) bytes."""
    if style not in STYLES:
        raise InputError(f"Unknown style {style!r}. Choose one of: {', '.join(STYLES)}.")
    if style == "mean":
        return mean_colours(picture, labels).take(labels, axis=0)
    painted = tinted(picture, labels) if style == "tint" else picture.pixels.copy()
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


def cut_out(picture: Picture, labels: Ints, segments: Iterable[int]) -> Ints:
    """The picture as (height, width, 4) bytes, transparent and blank outside `segments`."""
    kept = np.isin(np.arange(labels.max() + 1), list(segments))[labels]
    result = np.empty((*picture.shape, 4), dtype=np.uint8)
    is_stretched = picture.values is not None and picture.black_and_white != (0, 255)
    as_it_came = is_stretched and picture.values.dtype == np.uint8 and not picture.is_recoloured
    result[..., :3] = picture.values if as_it_came else picture.pixels
    result[..., 3] = 255 if picture.opacity is None else picture.opacity
    if picture.opacity is not None and not as_it_came:
        _remove_backdrop(result, picture.backdrop)
    # Blank, so that what was cut away cannot be recovered from the file.
    result *= (kept & (result[..., 3] > 0))[..., None]
    return result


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


def cutout_png(picture: Picture, labels: Ints, segments: Iterable[int]) -> bytes:
    return png_bytes(cut_out(picture, labels, segments))


def png_bytes(pixels: Ints) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=2)
    return file.getvalue()


def _remove_backdrop(rgba: Ints, backdrop: int) -> None:
    partial = (rgba[..., 3] > 0) & (rgba[..., 3] < 255)
    blended = rgba[partial].astype(np.float32)
    own = backdrop + (blended[:, :3] - backdrop) * 255 / blended[:, 3:]
    rgba[partial, :3] = np.rint(own.clip(0, 255))


def _thickened(mask: Bools, rounds: int) -> Bools:
    for _ in range(rounds):
        mask = mask | edges(mask.view(np.uint8))
    return mask
