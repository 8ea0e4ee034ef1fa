"""Read an image file. Its content decides the format, and its size is checked before decoding."""

import io
import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, UnidentifiedImageError

from ltmr_core.arrays import Ints
from ltmr_core.data.pages import Page, picture_of
from ltmr_core.data.picture import DAMAGED, Picture, check_size, orientation_of, too_large, upright
from ltmr_core.data.tones import Stretch
from ltmr_core.errors import InputError
from ltmr_core.readers import tiffs
from ltmr_core.readers.options import IMAGE_TYPES

# Only these decoders see users' files: some of Pillow's others start outside programs.
_FORMATS = ("JPEG", "PNG", "WEBP", "TIFF", "BMP", "GIF", "AVIF", "HEIF")
_JPEG, _TIFFS = b"\xff\xd8\xff", (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SIGNATURE = re.compile(
    rb"(?s)\xff\xd8\xff|\x89PNG|GIF8|II[*+]\0|MM\0[*+]|.{4}ftyp(hei|avi)|.{8}WEBP"
)
_JPEG_MARKER = re.compile(rb"\xff[^\0\xd0-\xd8\xff]")
_COLOUR_SEGMENTS = (b"JFIF\0", b"ICC_PROFILE\0", b"Adobe")
_EXIF, _GPS = 0x8769, 0x8825
MAX_MARK_COLOURS = 255

Source = bytes | str | PathLike[str]

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # it reports odd tags on stderr


def read_image(source: Source, *, page: int | None = None, stretch: Stretch = "auto") -> Picture:
    """Decode a file, given as its bytes or its path. Raises `InputError` if that cannot be done.

    `page` counts a TIFF's pages, or an animation's frames, from 1; a page has all its channels.
    `stretch` is "auto", which stretches a dim picture between percentiles, "none", or the values
    that are black and white.
    """
    return picture_of(FilePages(_content(source)), page, stretch)


@dataclass(frozen=True, eq=False, repr=False)
class FilePages(Sequence[Page]):
    """A file's pages or frames. Each is decoded when asked for, since a stack may be huge."""

    content: bytes

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        return list(self._read(chosen)) if isinstance(chosen, range) else next(self._read([chosen]))

    def __iter__(self) -> Iterator[Page]:
        return self._read(range(len(self)))  # in one pass: an animation's frame needs those before

    @cached_property
    def _count(self) -> int:
        with _decoding():
            if self.content.startswith(_TIFFS):
                with tiffs.open_tiff(self.content) as tiff:
                    if count := tiffs.count_pages(tiff):
                        return count
            return _count_frames(_open(self.content))

    def _read(self, indices: Iterable[int]) -> Iterator[Page]:
        tiff = image = page = None
        for index in indices:
            with _decoding():
                if self.content.startswith(_TIFFS):
                    tiff = tiff or tiffs.open_tiff(self.content)
                    page = tiffs.read_page(tiff, index) if tiff.pages else None
                if tiff is None or page is None:
                    image = image or _open(self.content)
                    page = self._frame(image, index)
            yield page

    def _frame(self, image: Image.Image, index: int) -> Page:
        if index != image.tell():
            image.seek(index)
        check_size(image.height, image.width)
        if image.format == "PNG" and not index and _is_deep_colour(self.content):
            from imagecodecs import png_decode

            values = upright(png_decode(self.content), orientation_of(image))
            return Page(values, profile=image.info.get("icc_profile"))
        is_jpeg = self.content.startswith(_JPEG)
        return replace(Page.of(image), jpeg=bare_jpeg(self.content) if is_jpeg else None)


def read_marks(source: Source) -> Ints:
    """A file's grey values, or else a number for each of its colours, upright as a picture is.

    Transparent pixels are unmarked; if there are none, black ones are, and failing those white.
    """
    with _decoding():
        image = _open(_content(source))
        if image.format in ("JPEG", "MPO"):
            raise InputError("A JPEG blurs marks into many values. Save them as a PNG.")
        check_size(image.height, image.width)
        values = np.asarray(image)
        if image.mode not in ("P", "RGB", "RGBA", "LA"):
            marks = np.where(values == image.info.get("transparency", 0), 0, values)
        else:
            marks = _inks(np.asarray(image.convert("RGBA")).astype(np.int32))
        if image.mode == "P":  # numbered as in the palette; with no blank colour, 0 is blank
            numbers = np.where(values, values, np.int32(256))
            marks = values if marks.all() else np.where(marks, numbers, 0)
        return upright(marks, orientation_of(image))


def _inks(rgba: Ints) -> Ints:
    is_painted = rgba[..., 3] >= 128
    colours = (rgba[..., 0] << 16 | rgba[..., 1] << 8 | rgba[..., 2]) * is_painted
    if not is_painted.all():
        colours += is_painted  # on a transparent sheet, black is an ink like any other
    elif colours.all():
        colours[colours == 0xFFFFFF] = 0
    if len(np.unique(colours)) > MAX_MARK_COLOURS + 1:
        raise InputError(
            f"The marks have over {MAX_MARK_COLOURS} colours. Paint them with a hard-edged pencil, "
            "one colour a segment, on a black or transparent sheet without the picture."
        )
    return colours


def _content(source: Source) -> bytes:
    try:
        return source if isinstance(source, bytes) else Path(source).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {source!s}: {error.strerror}. Check the path.") from error


@contextmanager
def _decoding() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of odd metadata, and of sizes that we refuse ourselves
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # the decoders raise a dozen kinds of error on bad data
            raise InputError(DAMAGED) from error


def _is_deep_colour(png: bytes) -> bool:
    """Whether it has several channels of 16 bits, of which Pillow would keep 8."""
    depth, colour_type = png[24:26]
    return depth == 16 and colour_type != 0


def _open(content: bytes) -> Image.Image:
    from pillow_heif import register_heif_opener

    register_heif_opener()
    Image.init()
    if not content:
        raise InputError(f"The file is empty. Choose a {IMAGE_TYPES} image.")
    try:
        return Image.open(io.BytesIO(content), formats=[f for f in _FORMATS if f in Image.OPEN])
    except Image.DecompressionBombError as error:
        raise too_large("too many pixels") from error
    except UnidentifiedImageError as error:
        # Pillow stumbles on some cameras' notes.
        if content.startswith(_JPEG) and (plain := _jpeg_picture(content)) != content:
            return _open(plain)
        if _SIGNATURE.match(content):
            raise InputError(DAMAGED) from error
        raise InputError(f"The file is not an image. Choose a {IMAGE_TYPES} file.") from error


def _count_frames(image: Image.Image) -> int:
    try:
        # A phone's JPEG often carries a depth or brightness map as a second frame.
        return 1 if image.format == "MPO" else int(getattr(image, "n_frames", 1))
    except Exception:  # a later frame is damaged, which does not affect the first
        return 1


def bare_jpeg(content: bytes) -> bytes:
    """The same pixels and their orientation, without the camera's notes: where, when and whose."""
    plain = _jpeg_picture(content)
    with _decoding():
        orientation = 1 if plain == content else orientation_of(_open(content))
    if orientation not in range(2, 9):
        return plain
    exif = Image.Exif()
    exif[0x0112] = int(orientation)
    segment = exif.tobytes()
    return plain[:2] + b"\xff\xe1" + (len(segment) + 2).to_bytes(2) + segment + plain[2:]


def _jpeg_picture(content: bytes) -> bytes:
    """The segments that make the first picture and say what its colours mean."""
    kept, place = [content[:2]], 2
    while marker := _JPEG_MARKER.search(content, place):
        start, code = marker.start(), content[marker.end() - 1]
        if code == 0xD9:  # the end, after which phones put more pictures, with their own notes
            return b"".join([*kept, content[place : marker.end()]])
        stop = marker.end() + int.from_bytes(content[start + 2 : start + 4])
        is_note = 0xE0 <= code <= 0xEF or code == 0xFE
        is_kept = not is_note or content.startswith(_COLOUR_SEGMENTS, start + 4)
        kept.append(content[place : stop if is_kept else start])
        place = stop
    return b"".join([*kept, content[place:]])


def has_camera_notes(content: bytes) -> bool:
    with _decoding():
        image = _open(content)
        return not {_EXIF, _GPS}.isdisjoint(image.getexif()) or "xmp" in image.info
