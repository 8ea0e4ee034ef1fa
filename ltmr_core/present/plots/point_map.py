"""Where the points lie on the page, for a chart or for a small picture of them."""

import base64
import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray
from PIL import Image

from ltmr_core.arrays import Floats, Ints, thin
from ltmr_core.present.plots import style
from ltmr_core.present.plots.style import Trace, axis, diverging_rgb, make_figure, plain

MAX_DRAWN = 20_000
MAX_AS_SVG = 1_500
MAX_IN_THUMBNAIL = 4_000


@dataclass(frozen=True, eq=False)
class PointMap:
    """Each mark carries its row as `customdata`, so that a click or a lasso can name it."""

    coordinates: Floats  # (n_points, 2 or 3)
    axis_names: tuple[str, ...] = ("", "")
    names: NDArray[Any] | None = None  # (n_points,), shown on hovering
    selected: Ints | None = None  # rows to ring
    keep_aspect: bool = True
    numbered: bool = True  # False where the coordinates mean nothing by themselves
    is_stacked: bool = False  # one column, with its points piled up as in a histogram
    small: bool = False  # for a small chart: finer marks, and no numbers on the axes
    picture_of: Callable[[int], str] | None = None  # a row's thumbnail, as an address

    @property
    def n_points(self) -> int:
        return len(self.coordinates)

    @property
    def is_3d(self) -> bool:
        return self.coordinates.shape[1] == 3

    @property
    def drawn(self) -> Ints:
        """The rows that are drawn: all of them, or a fixed random sample of very many."""
        return thin(self.n_points, MAX_DRAWN)

    @property
    def flat(self) -> Floats:
        """x and y, stretched to one span unless they have a common unit."""
        places = self.coordinates[:, :2]
        return places if self.keep_aspect else places / np.maximum(np.ptp(places, axis=0), 1e-300)

    @property
    def mark_size(self) -> float:
        size = float(np.clip(70 / len(self.drawn) ** 0.36, 3, 10))
        return round(size / 2 + 1 if self.is_3d or self.small else size, 1)

    def trace(self, rows: Ints, marker: dict[str, Any], label: str = "", **options: Any) -> Trace:
        """Marks at `rows`. `label` is their hover text, under any name."""
        trace = self.positions(self.coordinates[rows]) | {
            "mode": "markers",
            "marker": {"size": self.mark_size, "opacity": 0.9, "line": {"width": 0}} | marker,
            "customdata": rows.astype(np.int32),
            "hovertemplate": f"{label}<extra></extra>",
        }
        if self.names is not None:
            trace["text"] = list(map(plain, self.names[rows].tolist()))
            trace["hovertemplate"] = f"%{{text}}<br>{label}<extra></extra>"
        return trace | options

    def positions(self, coordinates: Floats) -> Trace:
        flat = "scatter" if self.n_points <= MAX_AS_SVG else "scattergl"
        columns = dict(zip("xyz", _compact(coordinates).T.copy(), strict=False))
        return {"type": "scatter3d" if self.is_3d else flat, **columns}

    def figure(self, traces: list[Trace], **layout: Any) -> go.Figure:
        """`traces` on this map's axes, with rings around the selected points."""
        # The zoom is kept for as long as the points stay where they are, and likewise a lasso.
        kept = {"uirevision": f"{self.coordinates.shape}{self.coordinates[:50].sum()}"}
        kept["selectionrevision"] = "none"
        if (rows := self.selected) is not None:
            kept["selectionrevision"], is_one = f"{len(rows)} {rows.sum()}", len(rows) == 1
            ring = {"size": self.mark_size + (12 if is_one else 3), "line": {"width": 1 + is_one}}
            rings = self.positions(self.coordinates[rows[thin(len(rows), MAX_DRAWN // 4)]])
            rings |= {"mode": "markers", "marker": style.RING | ring, "name": "Selected"}
            rings |= {"showlegend": False, "hoverinfo": "skip"}
            # Many rings would hide their points, so they go underneath.
            traces = [*traces, rings] if is_one else [rings, *traces]
        legend = {"legend": {"itemsizing": "constant"}}
        return make_figure(traces, **(legend | kept | self._axes() | layout))

    def _axes(self) -> dict[str, Any]:
        ticks = {"showgrid": False, "nticks": 6, "showticklabels": self.numbered and not self.small}
        axes = [axis("" if self.small else plain(name), **ticks) for name in self.axis_names]
        if self.is_3d:
            grid = {"showgrid": True, "gridcolor": style.FAINT}
            grid["tickfont"] = {"color": style.MUTED, "size": 10}
            scene = {f"{name}axis": axes[index] | grid for index, name in enumerate("xyz")}
            scene["camera"] = {"eye": {"x": 1.5, "y": 1.5, "z": 0.8}, "center": {"z": -0.15}}
            return {"scene": scene | {"aspectmode": "data" if self.keep_aspect else "cube"}}
        frame = {"showline": True, "mirror": True} if self.numbered else {"visible": False}
        aspect = {"scaleanchor": "x"} if self.keep_aspect else {}
        return {"xaxis": axes[0] | frame, "yaxis": axes[1] | frame | aspect, "dragmode": "lasso"}


def _compact(coordinates: Floats) -> Floats:
    """Single precision halves what is sent, unless it would blur points far from the origin."""
    if len(coordinates) < 1000:
        return coordinates
    reach, spread = np.nanmax(np.abs(coordinates), axis=0), np.nanstd(coordinates, axis=0)
    fits = (reach < 100 * spread) & (reach > 1e-30) & (reach < 1e30)
    return coordinates.astype(np.float32) if fits.all() else coordinates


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
    places, pictures = view.flat[rows], []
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
