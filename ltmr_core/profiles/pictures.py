"""Rows that are pictures: photographs, or small grey ones such as digits and faces."""

from base64 import b64encode
from dataclasses import dataclass
from io import BytesIO
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from ltmr_core.arrays import Floats, Ints, thin
from ltmr_core.features.prepared import Prepared, Variable

if TYPE_CHECKING:
    from ltmr_core.data import Album

THUMBNAIL_SIDE = 128  # about 4 kB each

_LEAST_SIDE, _MOST_PIXELS, _SHOWN_SIDE = 7, 40_000, 56
_LEAST_LIKENESS = 0.3


@dataclass(frozen=True, eq=False)
class Photographs:
    album: "Album"
    rows: Ints  # each point's row of the album

    def address(self, point: int) -> str:
        """A `data:` address. It ends with #point, by which the app knows a clicked thumbnail."""
        from ltmr_core.readers.albums import thumbnail  # it brings pandas

        content = thumbnail(self.album, int(self.rows[point]), THUMBNAIL_SIDE) or b""
        return f"data:image/jpeg;base64,{b64encode(content).decode()}#{point}"

    def file(self, point: int) -> tuple[str, bytes]:
        """Its name and its content."""
        row = int(self.rows[point])
        return PurePosixPath(self.album.names[row]).name, self.album.content(row)


def photographs_of(dataset: Prepared) -> Photographs | None:
    album = dataset.album
    return Photographs(album, dataset.row_numbers - 1) if album else None


@dataclass(frozen=True, eq=False)
class Pictures:
    pixels: Floats  # (n_points, height, width)
    low: float
    high: float

    def address(self, row: int) -> str:
        grey = np.nan_to_num((self.pixels[row] - self.low) / (self.high - self.low)).clip(0, 1)
        picture = Image.fromarray((255 * grey).astype(np.uint8))
        picture.thumbnail((_SHOWN_SIDE, _SHOWN_SIDE))
        picture.save(file := BytesIO(), "PNG")
        return f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"


def as_pictures(values: Floats) -> Pictures | None:
    """In a picture, a pixel varies with the next one and with the one below, a width further on."""
    n_pixels = values.shape[1]
    if not _LEAST_SIDE**2 <= n_pixels <= _MOST_PIXELS:
        return None
    sample = np.nan_to_num(values[thin(len(values), 200)].astype(float))
    varying = sample - sample.mean(axis=0)
    energy = (varying**2).mean() or np.inf

    def likeness(lag: int) -> float:
        return float((varying[:, lag:] * varying[:, :-lag]).mean() / energy)

    sides = range(max(_LEAST_SIDE, int((n_pixels / 2) ** 0.5)), int((2 * n_pixels) ** 0.5) + 1)
    width = max((side for side in sides if n_pixels % side == 0), key=likeness, default=0)
    if not width or likeness(width) < _LEAST_LIKENESS or likeness(1) < _LEAST_LIKENESS / 2:
        return None
    # A smooth curve, such as a spectrum, is less alike at each greater lag.
    if likeness(width) < min(map(likeness, (width // 2, width - 2))) + 0.05:
        return None
    pixels = values.reshape(len(values), -1, width)
    # MATLAB stores columns first. Upright things mirror better from side to side.
    mean = sample.mean(axis=0).reshape(-1, width)
    if np.abs(mean - mean[::-1]).mean() < 0.7 * np.abs(mean - mean[:, ::-1]).mean():
        pixels = pixels.transpose(0, 2, 1)
    return Pictures(pixels, float(sample.min()), float(sample.max()))


def find_pictures(columns: tuple[Variable, ...]) -> Pictures | None:
    for column in columns:
        if column.role == "vector" and (pictures := as_pictures(column.values)):
            return pictures
    numbers = [column.values for column in columns if column.role == "number"]
    if len(numbers) < _LEAST_SIDE**2:
        return None
    sample = thin(len(numbers[0]), 200)
    is_pictures = as_pictures(np.column_stack([values[sample] for values in numbers]))
    return as_pictures(np.column_stack(numbers)) if is_pictures else None
