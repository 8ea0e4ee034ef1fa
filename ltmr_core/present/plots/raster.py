"""Small PNG pictures, for galleries and matrices that would be too heavy as Plotly marks."""

import base64
import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ltmr_core.arrays import Floats
from ltmr_core.present.plots.palette import diverging_rgb
from ltmr_core.present.plots.point_map import PointMap, thin

MAX_IN_THUMBNAIL = 4_000


def thumbnail(
    coordinates: Floats, colours: NDArray[np.uint8], *, width: int = 240, height: int = 180
) -> NDArray[np.uint8]:
    """Dots of the given RGB or RGBA colours on a transparent ground, later rows on top."""
    rows = thin(len(coordinates), MAX_IN_THUMBNAIL)
    radius = int(np.clip(round(width / 3.6 / len(rows) ** 0.5), 1, width // 40 + 1))
    places = coordinates[rows, :2] * (1, -1)
    places = places - (places.min(axis=0) + places.max(axis=0)) / 2
    room = np.array([width, height]) / 2 - radius - 2
    scale = (np.abs(places).max(axis=0) / room).max() or 1.0
    x, y = np.rint(places / scale + (width / 2, height / 2)).astype(int).T
    dy, dx = np.mgrid[-radius : radius + 1, -radius : radius + 1]
    disc = dx**2 + dy**2 <= radius**2 + 1
    pixels = np.zeros((height, width, 4), np.uint8)
    dots = np.column_stack([colours[rows], np.full(len(rows), 255, np.uint8)])[:, :4]
    pixels[y[:, None] + dy[disc], x[:, None] + dx[disc]] = dots[:, None]
    return pixels


def eigenvector_thumbnails(view: PointMap, vectors: Floats) -> list[str]:
    """A picture of each column of `vectors`, as PNG addresses."""
    rows = thin(view.n_points, MAX_IN_THUMBNAIL)
    places = view.coordinates[rows]
    if not view.keep_aspect:
        places = places / np.maximum(np.ptp(places, axis=0), 1e-300)
    pictures = []
    for values in vectors[rows].T:
        order = np.argsort(np.abs(values), kind="stable")
        opacity = np.minimum(255, 120 + 400 * np.abs(values) / (np.abs(values).max() or 1))
        colours = np.column_stack([diverging_rgb(values), opacity]).astype(np.uint8)
        pixels = thumbnail(places[order], colours[order], width=160, height=120)
        pictures.append(png_address(pixels))
    return pictures


def png_address(pixels: NDArray[np.uint8]) -> str:
    """RGB or RGBA pixels as a `data:` address, for an <img> or a Plotly image."""
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=3)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
