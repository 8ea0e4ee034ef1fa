"""Files with more than 8 bits a channel, which Pillow would refuse or cut down to 8."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from ltmr_core.errors import InputError
from ltmr_core.images.picture import check_size

_WHITE_IS_ZERO, _GREY, _RGB = 0, 1, 2  # TIFF's photometric interpretations
_OPACITY = (1, 2)  # among the meanings of its extra samples


@dataclass(frozen=True, eq=False)
class DeepPage:
    values: Any  # (height, width, channels), as they were measured
    n_pages: int
    orientation: int
    profile: bytes | None
    remarks: tuple[str, ...]


def read_deep_tiff(file: BinaryIO, page: int, by_pillow: Callable[[], Any]) -> DeepPage | None:
    """A page, counted from 1, or None if Pillow reads it without loss or there is no such page."""
    import tifffile

    file.seek(0)
    with tifffile.TiffFile(file) as tiff:
        n_pages = len(tiff.pages)
        if page > n_pages:
            if n_pages:
                raise no_such_page(page, n_pages)
            return None
        found = tiff.pages[page - 1].aspage()
        n_colours = 3 if found.photometric == _RGB else 1
        has_opacity = len(found.extrasamples) == 1 and found.extrasamples[0] in _OPACITY
        has_more_channels = n_colours == 1 and found.samplesperpixel > 1 + has_opacity
        is_deep = np.max(found.bitspersample) > 8 or found.sampleformat != 1
        if found.photometric not in (_WHITE_IS_ZERO, _GREY, _RGB) or not (
            is_deep or has_more_channels
        ):
            return None
        _check_extent(found)
        orientation = found.tags.valueof("Orientation", 1)
        try:
            stored = found.asarray(squeeze=False)[:, 0]
            values = np.moveaxis(stored, 0, -1).reshape(*stored.shape[1:3], -1)
        except (ValueError, ImportError, NotImplementedError) as error:
            if "imagecodecs" not in str(error):
                raise
            values, orientation = _by_other_means(found, by_pillow), 1  # Pillow turns it upright
        profile, is_inverted = found.iccprofile, found.photometric == _WHITE_IS_ZERO
    values, remarks = _finite(values)
    if is_inverted:
        values = ~values if values.dtype.kind == "u" else -values
    if has_more_channels:
        remarks += (f"Of {values.shape[2]} channels, the first are shown as red, green and blue.",)
        values = np.dstack([values[..., :3], np.zeros_like(values[..., :1])])[..., :3]
    else:
        values = values[..., : n_colours + has_opacity]
    return DeepPage(values, n_pages, orientation, profile, remarks)


def no_such_page(page: int, n_pages: int) -> InputError:
    choice = "Leave the page out." if n_pages == 1 else f"Choose one from 1 to {n_pages:,}."
    return InputError(f"The file has no page {page:,}. {choice}")


def has_deep_colour(image: Image.Image) -> bool:
    tiles = getattr(image, "tile", None)
    return bool(tiles) and _raw_mode(tiles[0]).startswith(("RGB;16", "RGBA;16"))  # type: ignore[index]


def deep_colour(open_image: Callable[[], Any]) -> Any:
    """Pillow keeps the high byte of 16-bit colour. Told the other byte order, it keeps the low."""
    high, low = open_image(), open_image()
    mode = _raw_mode(low.tile[0])
    is_big_endian = mode.endswith("B") or (mode.endswith("N") and not np.little_endian)
    swapped = mode[:-1] + ("L" if is_big_endian else "B")
    low.tile = [
        tile._replace(args=swapped if isinstance(tile.args, str) else (swapped, *tile.args[1:]))
        for tile in low.tile
    ]
    return np.asarray(high).astype(np.uint16) << 8 | np.asarray(low)


def _raw_mode(tile: Any) -> str:
    return str(tile.args if isinstance(tile.args, str) or not tile.args else tile.args[0])


def _check_extent(page: Any) -> None:
    check_size(page.imagelength * page.imagedepth, page.imagewidth)
    if page.is_tiled:
        check_size(page.tilelength * page.tiledepth, page.tilewidth)
    if page.samplesperpixel > 4:
        check_size(page.imagelength * page.samplesperpixel // 4, page.imagewidth)
    if page.dtype is None or page.dtype.kind not in "buif":
        raise InputError("The TIFF's values are not plain numbers. Save their magnitudes instead.")


def _by_other_means(page: Any, by_pillow: Callable[[], Any]) -> Any:
    """For compressions such as LZW, which tifffile leaves to a large optional package."""
    refusal = InputError(
        f"This kind of TIFF cannot be read with {getattr(page.compression, 'name', 'its')} "
        "compression. Save it uncompressed or with ZIP, or run pip install imagecodecs."
    )
    try:
        image = by_pillow()
    except InputError as error:
        raise refusal from error
    if page.samplesperpixel == 1:
        return np.asarray(image)[..., None]
    if page.planarconfig != 1 or not has_deep_colour(image):
        raise refusal
    return deep_colour(by_pillow)


def _finite(values: Any) -> tuple[Any, tuple[str, ...]]:
    """Maps and ratios mark their gaps with NaN."""
    if values.dtype.kind != "f" or (is_known := np.isfinite(values)).all():
        return values, ()
    if not is_known.any():
        raise InputError(
            "The image holds nothing but NaN or infinity. Choose another page or file."
        )
    count = (~is_known).any(axis=2).sum()
    remark = f"Pixels without a finite value ({count:,}) were given the lowest one."
    return np.where(is_known, values, values[is_known].min()), (remark,)
