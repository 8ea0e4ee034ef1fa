"""A picture's pages as measured, and how channels, colour tables and gaps are shown."""

import colorsys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, Literal

import numpy as np
from PIL import Image
from scipy import ndimage

from ltmr_core.arrays import Ints
from ltmr_core.data.picture import Picture, from_values, on_backdrop, pillow_values
from ltmr_core.data.tones import Stretch, black_and_white, check_stretch, to_bytes
from ltmr_core.errors import InputError

INKS = {
    "red": (255, 0, 0),
    "green": (0, 255, 0),
    "blue": (0, 0, 255),
    "yellow": (200, 200, 0),
    "magenta": (200, 0, 200),
    "cyan": (0, 200, 200),
}
QUIET = 16  # a channel's range spans at least this many of its steps between neighbours
SMALLEST_GAP = 16  # pixels; a smaller gap is a dead pixel, and no segment


@dataclass(frozen=True, eq=False)
class Page:
    """One picture, frame or slice as it was measured, before any stretch."""

    values: Any  # (height, width, channels), upright
    meaning: Literal["colours", "channels", "inverted"] = "colours"  # colours may end in opacity
    colour_table: Ints | None = None
    profile: bytes | None = None  # ICC
    no_data: float | None = None
    remarks: tuple[str, ...] = ()
    jpeg: bytes | None = field(default=None, repr=False)  # the same, a tenth of the size

    @classmethod
    def of(cls, image: Image.Image) -> "Page":
        values, profile, remarks = pillow_values(image)
        return cls(np.atleast_3d(values), profile=profile, remarks=remarks)

    def picture(self, stretch: Stretch = "auto") -> Picture:
        def show(known: Any) -> Picture:
            if self.meaning == "channels":
                return _from_channels(known, stretch)
            if self.colour_table is not None:
                return _from_colour_table(known, self.colour_table, stretch)
            picture = from_values(known, stretch, self.profile)
            return _inverted(picture, known) if self.meaning == "inverted" else picture

        may_have_gaps = self.no_data is not None or self.values.dtype.kind == "f"
        shown = _with_gaps(self.values, self.no_data, show) if may_have_gaps else show(self.values)
        return replace(shown, remarks=self.remarks + shown.remarks)


def picture_of(pages: Sequence[Page], page: int | None, stretch: Stretch) -> Picture:
    """`page` counts from 1. Without one the first is taken, with a remark if there are more."""
    if not (page is None or (isinstance(page, Integral) and page >= 1)):
        raise InputError(f"The page must be a whole number from 1, but is {page!r}. Try 1.")
    if page and page > len(pages):
        choice = (
            f"Choose one from 1 to {len(pages):,}." if len(pages) > 1 else "Leave the page out."
        )
        raise InputError(f"The file has no page {page:,}. {choice}")
    stretch = check_stretch(stretch)
    picture = replace(pages[(page or 1) - 1].picture(stretch), n_pages=len(pages))
    if page is None and len(pages) > 1:
        remark = f"The file holds {len(pages):,} pages or frames. The first is used."
        return replace(picture, remarks=(*picture.remarks, remark))
    return picture


def _from_channels(values: Any, stretch: Stretch) -> Picture:
    """Each channel in an ink of its own. With "auto", each is also stretched by itself."""
    n_channels = values.shape[2]
    ends, remarks = black_and_white(values, stretch)
    pixels = np.zeros((*values.shape[:2], 3), dtype=np.uint8)
    for channel, ink in enumerate(_inks(n_channels)):
        plane = values[..., channel, None]
        shades = to_bytes(plane, *(_own_range(plane) if stretch == "auto" else ends))
        ramp = (np.arange(256)[:, None] * ink // 255).astype(np.uint8)
        np.maximum(pixels, ramp[shades[..., 0]], out=pixels)
    *names, last = list(INKS)[:n_channels]
    inks = f"{', '.join(names)} and {last}" if n_channels <= len(INKS) else "as many hues"
    shown = f"The {n_channels:,} channels are shown in {inks}"
    remarks = (
        (f"{shown}, each over its own range.",) if stretch == "auto" else (f"{shown}.", *remarks)
    )
    return Picture(pixels, remarks=remarks, values=values, black_and_white=ends, is_recoloured=True)


def _inks(count: int) -> Ints:
    if count <= len(INKS):
        return np.array(list(INKS.values())[:count])
    hues = np.array([colorsys.hsv_to_rgb(n / count, 1, 1) for n in range(count)])
    return (255 * hues).astype(int)


def _own_range(plane: Any) -> tuple[float, float]:
    """Wide enough that a channel with nothing but noise stays dark."""
    black, white = black_and_white(plane, "auto")[0]
    rows = plane[:: 1 + len(plane) // 64].astype(float)
    noise = np.abs(np.diff(rows, axis=1)).mean() if plane.shape[1] > 1 else 0
    return black, max(white, black + QUIET * float(noise))


def _from_colour_table(values: Any, table: Ints, stretch: Stretch) -> Picture:
    """`table` is (3, n), of 16 bits or of 8. Levels for black and white apply to the values."""
    numbers = values[..., :1]
    if isinstance(stretch, tuple):
        picture = from_values(numbers, stretch)
    else:
        if table.max() < 256 or table.shape[1] <= 256:
            table = (table if table.max() < 256 else table >> 8).astype(np.uint8)
        picture = from_values(table.T[numbers[..., 0].astype(np.intp)], stretch)
        picture = replace(picture, black_and_white=black_and_white(numbers, "none")[0])
    return replace(picture, values=numbers, is_recoloured=True)


def _inverted(picture: Picture, values: Any) -> Picture:
    """For a file in which 0 is white."""
    remarks = tuple(
        remark.replace("black to white", "white to black") for remark in picture.remarks
    )
    return replace(
        picture,
        pixels=255 - picture.pixels,
        backdrop=255 - picture.backdrop,
        values=values[..., :1],
        is_recoloured=True,
        remarks=remarks,
    )


def _with_gaps(values: Any, no_data: float | None, show: Callable[[Any], Picture]) -> Picture:
    """`show` the values, with NaN, infinity and the value `no_data` as transparent gaps."""
    is_missing = ~np.isfinite(values) if values.dtype.kind == "f" else np.zeros(values.shape, bool)
    if no_data is not None and values.dtype.kind == "f":  # it is often written with too few digits
        most = np.finfo(values.dtype).max
        no_data = float(np.clip(no_data, -float(most), float(most)))
        is_missing |= np.isclose(values, no_data, rtol=1e-5 * (abs(no_data) > 1e30), atol=0)
        is_missing |= values == values.dtype.type(no_data)
    elif no_data is not None:  # in one channel of a colour, it is only a dark shade
        is_missing |= (values == no_data).all(axis=2, keepdims=True)
    if not is_missing.any():
        return show(values)
    if is_missing.all():
        raise InputError(
            "The image holds nothing but NaN, infinity or no-data. Choose another page or file."
        )
    known = values[~is_missing]
    filled = np.where(is_missing, np.median(known[:: 1 + known.size // 100_000]), values)
    picture, gaps = show(filled.astype(values.dtype)), np.asarray(is_missing.all(axis=2))
    remark = (
        f"Pixels with no data or no finite value ({is_missing.any(axis=2).sum():,}) are left out."
    )
    picture = replace(picture, gaps=gaps, remarks=(remark, *picture.remarks))
    patches = ndimage.label(gaps)[0]
    is_void = gaps & (np.bincount(patches.ravel()) >= SMALLEST_GAP)[patches]
    if not is_void.any():
        return picture
    opacity = np.where(is_void, 0, 255 if picture.opacity is None else picture.opacity)
    measured = picture.pixels if picture.values is None else picture.values
    return on_backdrop(replace(picture, values=measured), opacity.astype(np.uint8))
