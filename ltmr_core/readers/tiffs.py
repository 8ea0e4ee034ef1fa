"""TIFF files as their makers mean them: ImageJ's and OME's channels, colour tables and no-data."""

import io
import math
from typing import Any

import numpy as np

from ltmr_core.data.pages import Page
from ltmr_core.data.picture import check_size, upright
from ltmr_core.errors import InputError

_WHITE_IS_ZERO, _GREY, _RGB, _PALETTE, _YCBCR = 0, 1, 2, 3, 6  # photometric interpretations
_PREMULTIPLIED, _OPACITY = 1, 2  # among the meanings of extra samples
_JPEG = (6, 7)  # compressions whose YCbCr is decoded to RGB
_GDAL_NO_DATA = 42113


def open_tiff(content: bytes) -> Any:
    import tifffile

    # Without _multifile, an OME file could have us open others that it names.
    return tifffile.TiffFile(io.BytesIO(content), _multifile=False)


def count_pages(tiff: Any) -> int:
    if not (tiff.pages and _has_axes(tiff)):
        return len(tiff.pages)
    return sum(len(_planes_by_page(series)) for series in tiff.series)


def read_page(tiff: Any, index: int) -> Page | None:
    """A plane with all its channels. None for CMYK, Lab and other inks."""
    values, tags, are_channels = _read_values(tiff, index)
    kind = _RGB if tags.photometric == _YCBCR and tags.compression in _JPEG else tags.photometric
    if kind not in (_WHITE_IS_ZERO, _GREY, _RGB, _PALETTE):
        return None
    values = upright(values, tags.tags.valueof("Orientation", 1))
    n_colours, extras = 3 if kind == _RGB else 1, tuple(tags.extrasamples)
    has_opacity = extras in ((_PREMULTIPLIED,), (_OPACITY,)) and not are_channels
    are_channels |= values.shape[2] > n_colours + has_opacity
    if are_channels and kind == _RGB and extras == (0,) and values.dtype == np.uint8:
        values, are_channels = values[..., :3], False  # RGBX, or a photograph's saved selection
    if has_opacity and extras == (_PREMULTIPLIED,):
        values = _unmultiplied(values)
    return Page(
        values,
        "channels" if are_channels else "inverted" if kind == _WHITE_IS_ZERO else "colours",
        tags.colormap if kind == _PALETTE else None,
        tags.iccprofile,
        _as_number(tags.tags.valueof(_GDAL_NO_DATA)),
    )


def page_of_plane(content: bytes, plane: int) -> int:
    """The page that holds a file's n-th stored plane, where planes may be channels. Both from 1."""
    try:
        with open_tiff(content) as tiff:
            stacks = [_planes_by_page(series) for series in tiff.series if _has_axes(tiff)]
    except Exception:  # no TIFF, or one that `read_image` will complain of
        return plane
    pages = [np.argsort(planes, axis=None) // planes.shape[1] for planes in stacks]
    first = np.cumsum([1, *map(len, stacks)])
    numbers = [
        int(start + page) for start, each in zip(first, pages, strict=False) for page in each
    ]
    return numbers[plane - 1] if 0 < plane <= len(numbers) else plane


def _has_axes(tiff: Any) -> bool:
    return bool(tiff.is_imagej or tiff.is_ome or tiff.is_lsm or tiff.is_shaped or tiff.is_stk)


def _read_values(tiff: Any, index: int) -> tuple[Any, Any, bool]:
    """A page's values (height, width, n), its directory, and whether the n are channels."""
    if not _has_axes(tiff):
        tags = tiff.pages[index].aspage()
        _check_extent(tags, 1)
        return _channels_last(tags.asarray(squeeze=False)), tags, False
    stacks = [(series, _planes_by_page(series)) for series in tiff.series]
    ends = np.cumsum([len(planes) for _, planes in stacks]).tolist()
    which = int(np.searchsorted(ends, index + 1))
    series, planes = stacks[which]
    wanted = planes[index - ends[which]].tolist()
    _check_extent(series.keyframe, len(wanted))
    values = np.dstack([_channels_last(_read_plane(tiff, series, plane)) for plane in wanted])
    are_channels = values.shape[2] > 1 and "C" in series.axes
    return values, series.keyframe, are_channels


def _planes_by_page(series: Any) -> Any:
    """(pages, channels): the numbers of the stored planes that make up each page."""
    n_planes, shape = max(1, series.size // max(1, series.keyframe.size)), series.shape
    check_size(n_planes, 1)
    planes, axis = np.arange(n_planes), series.axes.find("C")
    if axis < 0 or n_planes % math.prod(shape[: axis + 1]):  # any channels are within a plane
        return planes[:, None]
    by_channel = planes.reshape(math.prod(shape[:axis]), shape[axis], -1)
    return by_channel.swapaxes(1, 2).reshape(-1, shape[axis])


def _read_plane(tiff: Any, series: Any, plane: int) -> Any:
    tags = series.keyframe
    if series.is_truncated:  # one directory, and then every plane end to end
        tiff.filehandle.seek(series.dataoffset + plane * tags.nbytes)
        stored = tiff.filehandle.read_array(tiff.byteorder + tags.dtype.char, tags.size)
        return stored.reshape(tags.shaped)
    if series[plane] is None:
        raise InputError(
            "That page is kept in another file of the OME set. Save the set as one file."
        )
    return series[plane].asarray().reshape(tags.shaped)


def _channels_last(stored: Any) -> Any:
    """From tifffile's (separate samples, depth, height, width, contiguous samples)."""
    return np.moveaxis(stored[:, 0], 0, -1).reshape(*stored.shape[2:4], -1)


def _check_extent(tags: Any, n_planes: int) -> None:
    check_size(tags.imagelength * tags.imagedepth, tags.imagewidth)
    if tags.is_tiled:
        check_size(tags.tilelength * tags.tiledepth, tags.tilewidth)
    if (n_channels := tags.samplesperpixel * n_planes) > 4:
        check_size(tags.imagelength * n_channels // 4, tags.imagewidth)
    if tags.dtype is None or tags.dtype.kind not in "buif":
        raise InputError("The TIFF's values are not plain numbers. Save their magnitudes instead.")
    import tifffile

    if tags.compression not in tifffile.TIFF.DECOMPRESSORS:
        name = getattr(tags.compression, "name", tags.compression)
        raise InputError(
            f"The TIFF's compression, {name}, cannot be read. Save it with ZIP or LZW."
        )


def _unmultiplied(values: Any) -> Any:
    white = np.iinfo(values.dtype).max if values.dtype.kind in "ui" else 1
    opacity = values[..., -1:]
    colours = (values[..., :-1] / np.where(opacity > 0, opacity / white, 1)).clip(max=white)
    return np.dstack([colours if white == 1 else colours.round(), opacity]).astype(values.dtype)


def _as_number(text: Any) -> float | None:
    try:
        return float(str(text).replace(",", "."))
    except ValueError:
        return None
