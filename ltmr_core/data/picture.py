"""Any array or Pillow image as 8-bit RGB, the one form that later stages see."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from PIL import Image
from scipy import ndimage

from ltmr_core.arrays import Bools, Ints
from ltmr_core.data.tones import Stretch, black_and_white, check_stretch, in_srgb, to_bytes
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_IMAGE_PIXELS

SMALLEST_LEVEL = 100_000  # pixels; halving stops before a level would have fewer
SKIP_ROWS_ABOVE = 6_000_000  # pixels
DAMAGED = "The image is cut short or damaged. Copy or export it again."
_BACKDROPS = (255, 128, 0)
_DEEP_MODES = ("I", "F", "I;16", "I;16L", "I;16B", "I;16N")
_PLAIN_MODES = (*_DEEP_MODES, "L", "RGB", "RGBA")


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Ints  # (height, width, 3) uint8, upright, with a plain backdrop where transparent
    opacity: Ints | None = None  # (height, width) uint8; None when wholly opaque
    backdrop: int = 255  # the grey level behind transparent parts
    remarks: tuple[str, ...] = ()
    values: Any = None  # (height, width, channels) as measured, if the pixels are not those
    black_and_white: tuple[float, float] = (0, 255)  # in those values
    n_pages: int = 1  # of the file that it is from
    gaps: Bools | None = None  # (height, width): where the file holds no measurement
    is_recoloured: bool = False  # the values are channels or numbers, and not grey or RGB

    @property
    def shape(self) -> tuple[int, int]:
        return self.pixels.shape[0], self.pixels.shape[1]

    @cached_property
    def void(self) -> Bools | None:
        """Where there is nothing to segment: the pixels that are mostly transparent."""
        if self.opacity is None:
            return None
        void = self.opacity < self.opacity.max() / 2
        return void if void.any() else None

    @cached_property
    def is_cut_out(self) -> bool:
        """Whether it holds separate things on a transparent ground."""
        if self.void is None or self.gaps is not None:
            return False
        step = 1 + max(self.shape) // 1000
        areas = np.bincount(ndimage.label(~self.void[::step, ::step])[0].ravel(), minlength=2)
        return bool(areas[0] > areas.sum() / 5 and areas[1:].max() < 0.9 * areas[1:].sum())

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


def as_picture(image: Any, stretch: Stretch = "auto") -> Picture:
    """Accept a `Picture`, a Pillow image, or an array of grey, grey-alpha, RGB or RGBA values."""
    stretch = check_stretch(stretch)
    if isinstance(image, Picture):
        if stretch != "auto":
            raise InputError("This picture was read already. Give the stretch to read_image.")
        return image
    if isinstance(image, Image.Image):
        values, profile, remarks = pillow_values(image)
        picture = from_values(values, stretch, profile)
        return replace(picture, remarks=remarks + picture.remarks)
    try:
        values = np.asarray(image)
    except ValueError as error:
        raise InputError("The image's rows differ in length. Give a rectangular array.") from error
    return from_values(values, stretch)


def check_size(height: int, width: int) -> None:
    if height * width > MAX_IMAGE_PIXELS:
        raise too_large(f"{width:,} × {height:,} pixels")
    if height * width == 0:
        raise InputError("The image has no pixels. Give one of at least 1 × 1.")


def too_large(size: str) -> InputError:
    limit = MAX_IMAGE_PIXELS // 10**6
    return InputError(f"The image has {size}, and the limit is {limit} megapixels. Scale it down.")


def orientation_of(image: Image.Image) -> Any:
    try:
        return image.getexif().get(0x0112, 1)
    except Exception:  # odd EXIF data says nothing against the pixels
        return 1


def upright(values: Any, orientation: Any) -> Any:
    """Undo one of EXIF's eight orientations. Anything else counts as upright."""
    if orientation in (5, 6, 7, 8):
        values = values.swapaxes(0, 1)
    return values[
        :: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1
    ]


def pillow_values(image: Image.Image) -> tuple[Any, bytes | None, tuple[str, ...]]:
    """Upright grey, RGB or RGBA values, the colour profile that they still need, and remarks."""
    check_size(image.height, image.width)
    try:
        image.load()
    except Exception as error:  # Pillow's decoders raise a dozen kinds of error on bad data
        raise InputError(DAMAGED) from error
    orientation, profile = orientation_of(image), image.info.get("icc_profile")
    remarks: tuple[str, ...] = ()
    if image.mode == "CMYK":
        (image, remarks), profile = in_srgb(image, profile), None
    elif image.mode not in (_DEEP_MODES if "transparency" in image.info else _PLAIN_MODES):
        image = image.convert("LA") if image.mode == "La" else image
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    return upright(np.asarray(image), orientation), profile, remarks


def from_values(values: Any, stretch: Stretch, profile: bytes | None = None) -> Picture:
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
    colours = values[..., :-1] if has_opacity else values
    ends, remarks = black_and_white(colours, stretch)
    pixels = to_bytes(colours, *ends)
    is_changed = pixels is not colours
    pixels = np.ascontiguousarray(np.broadcast_to(pixels, (*pixels.shape[:2], 3)))
    if profile and not remarks:  # stretched values are no longer those that it describes
        converted, remarks = in_srgb(Image.fromarray(pixels), profile)
        pixels, is_changed = np.asarray(converted), True
    measured = colours if is_changed or has_opacity else None
    picture = Picture(pixels, remarks=remarks, values=measured, black_and_white=ends)
    if not has_opacity:
        return picture
    opacity = to_bytes(values[..., -1], *black_and_white(values[..., -1:], "none")[0])
    return picture if opacity.min() == 255 else on_backdrop(picture, np.ascontiguousarray(opacity))


def on_backdrop(picture: Picture, opacity: Ints) -> Picture:
    """Fill the transparent parts with the grey that the fewest visible pixels resemble."""
    pixels, step = picture.pixels, max(1, int((opacity.size / 10_000) ** 0.5))
    visible = pixels[::step, ::step][opacity[::step, ::step] > 127].astype(int)
    backdrop = min(_BACKDROPS, key=lambda grey: (np.abs(visible - grey).max(axis=1) < 48).sum())
    image = Image.new("RGB", opacity.shape[::-1], (backdrop,) * 3)
    image.paste(Image.fromarray(pixels), mask=Image.fromarray(opacity))
    return replace(picture, pixels=np.asarray(image), opacity=opacity, backdrop=backdrop)
