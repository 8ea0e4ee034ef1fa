"""What a picture's numbers mean: which is black and which is white, and their colour profile."""

import io
import math
from typing import Any, Literal

import numpy as np
from PIL import Image, ImageCms

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError

Stretch = Literal["auto", "none"] | tuple[float, float]
PERCENTILES = (0.1, 99.9)
DIM = 0.5  # deep values that span less of their usual range than this are stretched
DIM_BYTES = 0.125  # the same for 8-bit values, which were mostly made to be looked at as they are
_SAMPLE_SIZE = 250_000
_ONLY_NOISE = 10  # percentiles this few steps between neighbours apart hold nothing but noise
UNUSABLE = "The file's colour profile could not be used, so its colours were taken as sRGB."


def check_stretch(stretch: Any) -> Stretch:
    if isinstance(stretch, str) and stretch in ("auto", "none"):
        return "auto" if stretch == "auto" else "none"
    try:
        black, white = map(float, None if isinstance(stretch, str) else stretch)  # type: ignore[arg-type]
        if -math.inf < black < white < math.inf:
            return black, white
    except (TypeError, ValueError, OverflowError):
        black = white = math.nan
    if black >= white:
        raise InputError(
            f"The black level, {black:,.6g}, must be lower than the white one, {white:,.6g}. "
            "Swap them, or change one."
        )
    raise InputError(
        f"The stretch is {stretch!r}. Give auto, none, or the values that are black and white, "
        "the lower first."
    )


def black_and_white(values: Any, stretch: Stretch) -> tuple[tuple[float, float], tuple[str, ...]]:
    """The two values, for (height, width, channels), and a remark unless they are usual."""
    low, high = float(values.min()), float(values.max())
    if not np.isfinite([low, high]).all():
        raise InputError("The image holds NaN or infinity. Replace them, as numpy.nan_to_num does.")
    if isinstance(stretch, tuple):
        return stretch, (_remark("as asked", *stretch),)
    white = _usual_white(low, high, values.dtype)
    if stretch == "auto" and low < high:
        least = (DIM_BYTES if values.dtype == np.uint8 else DIM) * (white or math.inf)
        black, bright, how = _telling_range(values, least)
        if 0 < bright - black < least:
            return (black, bright), (_remark(how, black, bright),)
    if white:
        return (0, white), ()
    return (low, high), (_remark("over all the values", low, high),)


def to_bytes(values: Any, black: float, white: float) -> Ints:
    """Work in strips that fit the processor's cache, which is several times faster."""
    if values.dtype == np.uint8 and (black, white) == (0, 255):
        return values
    result = np.empty(values.shape, dtype=np.uint8)
    step, half_span = 1 + 100_000 // values[0].size, white / 2 - black / 2 or 1
    exact_enough = np.float32 if values.dtype.itemsize <= 2 and half_span > 1e-3 else float
    for top in range(0, len(values), step):
        strip = np.multiply(values[top : top + step], 0.5, dtype=exact_enough)
        strip -= black / 2
        strip.clip(0, half_span, out=strip)
        strip /= half_span
        result[top : top + step] = 255 * strip + 0.5
    return result


def _telling_range(values: Any, enough: float) -> tuple[float, float, str]:
    """Between percentiles, which no hot pixel moves; wider, if that would miss small things."""
    step = 1 + int((values.size / _SAMPLE_SIZE) ** 0.5)
    sample = values[::step, ::step]
    cut = int(sample.size * PERCENTILES[0] / 100)
    low, high = map(float, np.partition(sample, (cut, -1 - cut), axis=None)[[cut, -1 - cut]])
    how = f"between the percentiles {PERCENTILES[0]} and {PERCENTILES[1]}"
    if high - low >= enough or min(values.shape[:2]) < 2:
        return low, high, how
    rows = values[:: 1 + len(values) // 64].astype(float)
    if high - low <= _ONLY_NOISE * np.abs(np.diff(rows, axis=1)).mean():
        # What fills a block of 2 × 2 is no hot or dead pixel.
        least = float(_in_blocks(values, np.maximum).min())
        most = float(_in_blocks(values, np.minimum).max())
        if max(most, high) - min(least, low) > 1.5 * (high - low):
            return min(least, low), max(most, high), "over all the values but single pixels"
    return low, high, how


def _in_blocks(values: Any, combine: np.ufunc) -> Any:
    rows = combine(values[1:], values[:-1])
    return combine(rows[:, 1:], rows[:, :-1])


def _usual_white(low: float, high: float, dtype: np.dtype) -> int | None:
    if dtype == np.uint8:
        return 255
    if dtype.kind != "f":  # cameras store 10, 12 or 14 bits in 16
        whites = (1, 255, 1023, 4095, 16383, 65535)
        return next((white for white in whites if low >= 0 and high <= white), None)
    for white in (1, 255):  # filters overshoot a little
        if -white / 4 <= low and white / 16 <= high <= white * 1.25:
            return white
    return 1 if 0 <= low == high <= 1 else None


def _remark(how: str, black: float, white: float) -> str:
    return f"The contrast was stretched {how}: {black:,.6g} to {white:,.6g} is black to white."


def in_srgb(image: Image.Image, profile: bytes | None) -> tuple[Image.Image, tuple[str, ...]]:
    """Convert grey, RGB or CMYK pixels to RGB, by the profile if there is one."""
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile)) if profile else None
        if source is None or _is_srgb(source):
            return image.convert("RGB"), ()
        is_grey = source.profile.xcolor_space.strip() == "GRAY"
        return _converted(image.convert("L") if is_grey else image, source), ()
    except (OSError, TypeError, ValueError, ImageCms.PyCMSError):
        return image.convert("RGB"), (UNUSABLE,)


def _converted(image: Image.Image, source: ImageCms.ImageCmsProfile) -> Any:
    return ImageCms.profileToProfile(
        image, source, ImageCms.createProfile("sRGB"), outputMode="RGB"
    )


def _is_srgb(source: ImageCms.ImageCmsProfile) -> bool:
    """Judged by what it does to a few colours, since a profile's name can say anything."""
    if source.profile.xcolor_space.strip() != "RGB":
        return False
    probes = bytes([200, 60, 60, 60, 200, 60, 60, 60, 200, 40, 40, 40, 128, 128, 128])
    seen = _converted(Image.frombytes("RGB", (5, 1), probes), source).tobytes()
    return all(abs(a - b) <= 1 for a, b in zip(seen, probes, strict=True))
