"""Any array or Pillow image as 8-bit RGB, the one form that later stages see."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_IMAGE_PIXELS

SMALLEST_LEVEL = 100_000  # pixels; halving stops before a level would have fewer
SKIP_ROWS_ABOVE = 6_000_000  # pixels
DAMAGED = "The image is cut short or damaged. Copy or export it again."
_BACKDROPS = (255, 128, 0)
_DEEP_MODES = ("I", "F", "I;16", "I;16L", "I;16B", "I;16N")


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Ints  # (height, width, 3) uint8, upright, with a plain backdrop where transparent
    opacity: Ints | None = None  # (height, width) uint8; None when wholly opaque
    backdrop: int = 255  # the grey level behind transparent parts
    remarks: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return self.pixels.shape[0], self.pixels.shape[1]

    @cached_property
    def pyramid(self) -> list[Ints]:
        """The pixels at full size, half size, quarter size and so on."""
        levels = [self.pixels]
        while (area := levels[-1][..., 0].size) >= 4 * SMALLEST_LEVEL:
            # Skipping rows halves the work, and later steps average what it leaves.
            skip = 2 if area > SKIP_ROWS_ABOVE else 1
            levels.append(np.asarray(Image.fromarray(levels[-1][::skip]).reduce((2, 2 // skip))))
        return levels

    def resized(self, shape: tuple[int, int]) -> Ints:
        """The pixels at another (height, width)."""
        large_enough = [level for level in self.pyramid if level[..., 0].size >= np.prod(shape)]
        image = Image.fromarray(large_enough[-1] if large_enough else self.pixels)
        return np.asarray(image.resize(shape[::-1], Image.Resampling.BICUBIC))

    def reduced(self, longest_side: int) -> "Picture":
        """A copy for the screen, or this picture if it is small enough already."""
        scale = longest_side / max(self.shape)
        if scale >= 1:
            return self
        height, width = (max(1, round(side * scale)) for side in self.shape)
        return Picture(self.resized((height, width)))


def as_picture(image: Any) -> Picture:
    """Accept a `Picture`, a Pillow image, or an array of grey, grey-alpha, RGB or RGBA values."""
    if isinstance(image, Picture):
        return image
    if isinstance(image, Image.Image):
        return _from_pillow(image)
    try:
        values = np.asarray(image)
    except ValueError as error:
        raise InputError("The image's rows differ in length. Give a rectangular array.") from error
    return _from_array(values)


def check_size(height: int, width: int) -> None:
    if height * width > MAX_IMAGE_PIXELS:
        raise too_large(f"{width:,} × {height:,} pixels")
    if height * width == 0:
        raise InputError("The image has no pixels. Give one of at least 1 × 1.")


def too_large(size: str) -> InputError:
    limit = MAX_IMAGE_PIXELS // 10**6
    return InputError(f"The image has {size}, and the limit is {limit} megapixels. Scale it down.")


def _from_pillow(image: Image.Image) -> Picture:
    check_size(image.height, image.width)
    try:
        image.load()
        if image.getexif().get(0x0112, 1) != 1:
            image = ImageOps.exif_transpose(image)
    except Exception as error:  # Pillow's decoders raise a dozen kinds of error on bad data
        raise InputError(DAMAGED) from error
    if image.mode not in (*_DEEP_MODES, "RGB", "RGBA") or "transparency" in image.info:
        image = _in_colour(image)
    return _from_array(np.asarray(image))


def _in_colour(image: Image.Image) -> Image.Image:
    if image.mode in _DEEP_MODES:
        return image
    if image.mode == "La":
        image = image.convert("LA")
    return image.convert("RGBA" if image.has_transparency_data else "RGB")


def _from_array(values: Any) -> Picture:
    if values.dtype.kind not in "buif":
        raise InputError(
            "The image must be an array of numbers or a Pillow image. "
            "To segment a file, open it first with ltmr_core.images.read_image."
        )
    if values.ndim == 2:
        values = values[..., None]
    if values.ndim != 3 or not 1 <= values.shape[2] <= 4:
        raise InputError(
            f"The image has shape {values.shape}. Give (height, width), or (height, width, "
            "channels) with at most 4 channels last."
        )
    check_size(*values.shape[:2])
    has_opacity = values.shape[2] in (2, 4)
    pixels, remarks = _to_bytes(values[..., :-1] if has_opacity else values)
    pixels = np.ascontiguousarray(np.broadcast_to(pixels, (*pixels.shape[:2], 3)))
    opacity = _to_bytes(values[..., -1])[0] if has_opacity else None
    if opacity is None or opacity.min() == 255:
        return Picture(pixels, remarks=remarks)
    return _on_backdrop(pixels, np.ascontiguousarray(opacity), remarks)


def _to_bytes(values: Any) -> tuple[Ints, tuple[str, ...]]:
    """Scale to 0 … 255 from the range that the type and the values suggest."""
    if values.dtype == np.uint8:
        return values, ()
    low, high = float(values.min()), float(values.max())
    if not np.isfinite([low, high]).all():
        raise InputError("The image holds NaN or infinity. Replace them, as numpy.nan_to_num does.")
    if white := _usual_white(low, high, is_float=values.dtype.kind == "f"):
        return _scaled(values, 255 / white), ()
    stretched = (values.astype(float) / 2 - low / 2) / (high / 2 - low / 2 or 1)
    return _scaled(stretched, 255), (
        f"The values {low:g} to {high:g} were read as black to white.",
    )


def _usual_white(low: float, high: float, *, is_float: bool) -> int | None:
    if not is_float:  # cameras store 10, 12 or 14 bits in 16
        whites = (1, 255, 1023, 4095, 16383, 65535)
        return next((white for white in whites if low >= 0 and high <= white), None)
    for white in (1, 255):  # filters overshoot a little
        if -white / 4 <= low and white / 16 <= high <= white * 1.25:
            return white
    return 1 if 0 <= low == high <= 1 else None


def _scaled(values: Any, factor: float) -> Ints:
    """Work in strips that fit the processor's cache, which is several times faster."""
    result = np.empty(values.shape, dtype=np.uint8)
    step = 1 + 100_000 // values[0].size
    for top in range(0, len(values), step):
        strip = np.multiply(values[top : top + step], factor, dtype=np.float32)
        strip += 0.5
        result[top : top + step] = strip.clip(0, 255, out=strip)
    return result


def _on_backdrop(pixels: Ints, opacity: Ints, remarks: tuple[str, ...]) -> Picture:
    """Fill the transparent parts with the grey that the fewest visible pixels resemble."""
    step = max(1, int((opacity.size / 10_000) ** 0.5))
    visible = pixels[::step, ::step][opacity[::step, ::step] > 127].astype(int)
    backdrop = min(_BACKDROPS, key=lambda grey: (np.abs(visible - grey).max(axis=1) < 48).sum())
    image = Image.new("RGB", opacity.shape[::-1], (backdrop,) * 3)
    image.paste(Image.fromarray(pixels), mask=Image.fromarray(opacity))
    return Picture(np.asarray(image), opacity, backdrop, remarks)
