"""Read an image file. Its content decides the format, and its size is checked before decoding."""

import io
import warnings
from dataclasses import replace
from os import PathLike
from typing import BinaryIO

from PIL import Image, UnidentifiedImageError

from ltmr_core.errors import InputError
from ltmr_core.images.picture import DAMAGED, Picture, as_picture, too_large

IMAGE_TYPES = "JPEG, PNG, WebP, TIFF, BMP, GIF or HEIC"
IMAGE_SUFFIXES = (
    *(".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff"),
    *(".bmp", ".gif", ".heic", ".heif", ".avif"),
)
# Only these decoders see users' files: some of Pillow's others start outside programs.
_FORMATS = ("JPEG", "PNG", "WEBP", "TIFF", "BMP", "GIF", "AVIF", "HEIF")
_SIGNATURES = (b"\xff\xd8\xff", b"\x89PNG", b"GIF8", b"II*\0", b"MM\0*")


def read_image(source: bytes | str | PathLike[str]) -> Picture:
    """Decode a file, given as its bytes or its path. Raises `InputError` if that cannot be done."""
    if isinstance(source, bytes):
        return _decode(io.BytesIO(source))
    try:
        with open(source, "rb") as file:
            return _decode(file if file.seekable() else io.BytesIO(file.read()))
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}. Check the path.") from error


def _decode(file: BinaryIO) -> Picture:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of odd metadata, and of sizes that we refuse ourselves
        image = _open(file)
        picture = as_picture(image)
        if _has_more_frames(image):
            remark = "The file holds several frames. Only the first is used."
            return replace(picture, remarks=(*picture.remarks, remark))
    return picture


def _open(file: BinaryIO) -> Image.Image:
    from pillow_heif import register_heif_opener

    register_heif_opener()
    Image.init()
    start = file.read(16)
    if not start:
        raise InputError(f"The file is empty. Choose a {IMAGE_TYPES} image.")
    try:
        return Image.open(file, formats=[name for name in _FORMATS if name in Image.OPEN])
    except Image.DecompressionBombError as error:
        raise too_large("too many pixels") from error
    except UnidentifiedImageError as error:
        if start.startswith(_SIGNATURES) or start[4:11] == b"ftyphei" or start[8:12] == b"WEBP":
            raise InputError(DAMAGED) from error
        raise InputError(f"The file is not an image. Choose a {IMAGE_TYPES} file.") from error
    except Exception as error:  # Pillow's decoders raise a dozen kinds of error on bad data
        raise InputError(DAMAGED) from error


def _has_more_frames(image: Image.Image) -> bool:
    try:
        # A phone's JPEG often carries a depth or brightness map as a second frame.
        return image.format != "MPO" and bool(getattr(image, "is_animated", False))
    except Exception:  # a later frame is damaged, which does not affect the first
        return True
