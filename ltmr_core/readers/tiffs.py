"""TIFF files as their makers mean them: channels, slices, colour tables and no-data."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ltmr_core.data.pages import Page
from ltmr_core.data.picture import check_size, upright
from ltmr_core.errors import InputError

_WHITE_IS_ZERO, _GREY, _RGB, _PALETTE, _YCBCR = 0, 1, 2, 3, 6  # photometric interpretations
_PREMULTIPLIED, _OPACITY = 1, 2  # among the meanings of extra samples
_JPEG = (6, 7)  # compressions whose YCbCr is decoded to RGB
_GDAL_NO_DATA = 42113
_IN_A_PAGE = "YXCS"  # in tifffile's letters: height, width, channels and samples
_WITH_AXES = ("imagej", "ome", "lsm", "shaped", "stk", "qpi")
_MOST_CHANNELS = 64


def open_tiff(content: bytes) -> Any:
    import tifffile

    # Without _multifile, an OME file could have us open others that it names.
    return tifffile.TiffFile(io.BytesIO(content), _multifile=False)


@dataclass(frozen=True, eq=False)
class _Stack:
    """An array with named axes, stored as planes. A page is all of its Y, X, C and S."""

    tags: Any  # of the first plane
    shape: tuple[int, ...]
    axes: str
    n_outer: int  # the first axes, which count the planes. The others lie within each
    read_plane: Callable[[int], Any]

    @property
    def page_shape(self) -> list[int]:
        return [n for n, axis in zip(self.shape, self.axes, strict=True) if axis not in _IN_A_PAGE]

    def __len__(self) -> int:
        return math.prod(self.page_shape)

    def choose(self, page: int) -> tuple[Any, tuple[Any, ...]]:
        """The numbers of a page's planes, and the part of each that belongs to it."""
        places = iter(np.unravel_index(page, self.page_shape))
        where = tuple(slice(None) if axis in _IN_A_PAGE else next(places) for axis in self.axes)
        outer = self.shape[: self.n_outer]
        check_size(math.prod(outer), 1)
        planes = np.arange(math.prod(outer)).reshape(outer)[where[: self.n_outer]]
        return planes, where[self.n_outer :]

    def values(self, page: int) -> Any:
        """(height, width, channels)."""
        planes, part = self.choose(page)
        sizes = dict(zip(self.axes, self.shape, strict=True))
        _check_extent(self.tags, sizes["Y"], sizes["X"], sizes.get("C", 1) * sizes.get("S", 1))
        inner = self.shape[self.n_outer :]
        values = np.array([self.read_plane(int(n)).reshape(inner)[part] for n in planes.flat])
        values = values.reshape(planes.shape + values.shape[1:])
        axes = [axis for axis in self.axes if axis in _IN_A_PAGE]
        order = [axes.index(axis) for axis in _IN_A_PAGE if axis in axes]
        return values.transpose(order).reshape(sizes["Y"], sizes["X"], -1)


def _stacks(tiff: Any) -> list[_Stack] | None:
    """None for the usual file, in which each directory is one page."""
    if any(getattr(tiff, f"is_{kind}") for kind in _WITH_AXES):
        # After its scan, a QPTIFF has a thumbnail and photographs of the slide.
        return [_of_series(tiff, series) for series in tiff.series[: 1 if tiff.is_qpi else None]]
    return list(map(_of_directory, tiff.pages)) if tiff.pages.first.imagedepth > 1 else None


def _of_directory(page: Any) -> _Stack:
    tags = page.aspage()
    return _Stack(tags, tags.shape, tags.axes, 0, lambda _: tags.asarray())


def _of_series(tiff: Any, series: Any) -> _Stack:
    tags, shape, axes = series.keyframe, series.shape, series.axes
    if tiff.is_shaped and axes.endswith("QYX") and _are_channels_last(shape):
        axes = axes.removesuffix("QYX") + "YXC"
    outers = [n for n in range(len(shape)) if math.prod(shape[n:]) == tags.size]
    is_named = axes.count("Y") == axes.count("X") == 1 >= max(axes.count("C"), axes.count("S"))
    if not (outers and is_named):
        shape, axes, outers = (max(1, series.size // tags.size), *tags.shape), "Q" + tags.axes, [1]

    def read_plane(plane: int) -> Any:
        if series.is_truncated:  # one directory, and then every plane end to end
            tiff.filehandle.seek(series.dataoffset + plane * tags.nbytes)
            return tiff.filehandle.read_array(tiff.byteorder + tags.dtype.char, tags.size)
        if series[plane] is None:
            raise InputError(
                "That page is kept in another file of the OME set. Save the set as one file."
            )
        return series[plane].asarray()

    return _Stack(tags, shape, axes, outers[0], read_plane)


def _are_channels_last(shape: tuple[int, ...]) -> bool:
    """Unless told, tifffile saves an array of 500 × 600 × 5 as 500 pictures, 5 pixels wide."""
    return shape[-1] <= min(_MOST_CHANNELS, shape[-2] / 3, shape[-3] / 3)


def count_pages(tiff: Any) -> int:
    stacks = _stacks(tiff) if tiff.pages else None
    return len(tiff.pages) if stacks is None else sum(map(len, stacks))


def read_page(tiff: Any, index: int) -> Page | None:
    """A plane with all its channels. None for CMYK, Lab and other inks."""
    if (stacks := _stacks(tiff)) is None:
        stacks, index = [_of_directory(tiff.pages[index])], 0
    for stack in stacks:
        if index < len(stack):
            break
        index -= len(stack)
    values, tags = stack.values(index), stack.tags
    are_channels = values.shape[2] > 1 and "C" in stack.axes
    kind = _RGB if tags.photometric == _YCBCR and tags.compression in _JPEG else tags.photometric
    if kind not in (_WHITE_IS_ZERO, _GREY, _RGB, _PALETTE):
        return None
    values = upright(values, tags.tags.valueof("Orientation", 1))
    n_colours, extras = 3 if kind == _RGB else 1, tuple(tags.extrasamples)
    has_opacity = extras in ((_PREMULTIPLIED,), (_OPACITY,)) and not are_channels
    if has_opacity and kind == _RGB and (tiff.is_shaped or values.dtype != np.uint8):
        has_opacity = _could_be_opacity(values[..., -1])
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


def _could_be_opacity(values: Any) -> bool:
    """tifffile calls any fourth channel opacity. In a true one, much that shows is opaque."""
    white = 1 if values.dtype.kind in "fb" else np.iinfo(values.dtype).max
    n_opaque = np.count_nonzero(values == white)
    n_between = np.count_nonzero(values) - n_opaque
    return bool(n_opaque > n_between / 2)


def page_of_plane(content: bytes, plane: int, *, only_qptiff: bool = False) -> int:
    """The page that holds a file's n-th stored plane, where planes may be channels. Both from 1."""
    try:
        with open_tiff(content) as tiff:
            if tiff.is_qpi or only_qptiff:
                return 1 if tiff.is_qpi else plane
            pages = [
                (which, stack.choose(page)[0])
                for which, stack in enumerate(_stacks(tiff) or ())
                for page in range(len(stack))
            ]
    except Exception:  # no TIFF, or one that `read_image` will complain of
        return plane
    in_order = sorted(
        (stack, each, number)
        for number, (stack, planes) in enumerate(pages, start=1)
        for each in planes.flat
    )
    return in_order[plane - 1][2] if 0 < plane <= len(in_order) else plane


def _check_extent(tags: Any, height: int, width: int, n_channels: int) -> None:
    check_size(tags.imagelength * tags.imagedepth, tags.imagewidth)
    if tags.is_tiled:
        check_size(tags.tilelength * tags.tiledepth, tags.tilewidth)
    check_size(height * max(4, n_channels, tags.samplesperpixel) // 4, width)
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
