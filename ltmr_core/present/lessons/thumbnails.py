"""A lesson's own chart as a small picture: live charts would make the overview slow."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats
from ltmr_core.present.lessons.figures import LessonMap
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.lesson import Lesson
from ltmr_core.present.lessons.sketches import Sketch
from ltmr_core.present.plots.point_map import png_address
from ltmr_core.present.plots.points import link_trace
from ltmr_core.present.plots.style import INK, MUTED, PAPER, Trace, diverging_rgb

WIDTH, HEIGHT, MARGIN = 280, 120, 10
SHRINK = 0.55  # of the marks' sizes


def thumbnail_of(lesson: Lesson, lab: Lab) -> str:
    """A `data:` address of the lesson's cover chart."""
    figure = lesson.run(lab, **lesson.cover_setting).charts[lesson.cover].figure
    return _picture_of(_figure_of(figure) if isinstance(figure, Sketch) else figure)


def _figure_of(sketch: Sketch) -> go.Figure:
    still = sketch.still
    assert still is not None, f"A sketch of the kind {sketch.kind!r} cannot be a cover."
    view = LessonMap(still.places)
    colours = [f"rgb({red},{green},{blue})" for red, green, blue in still.rgb.tolist()]
    links = [] if still.ends is None else [link_trace(view, still.ends, MUTED, 1)]
    return view.figure([*links, view.trace(view.drawn, {"color": colours})])


def _picture_of(figure: go.Figure) -> str:
    """The figure's image, or else its lines and marks on a transparent ground."""
    from PIL import Image, ImageDraw

    traces = [trace.to_plotly_json() for trace in figure.data]
    if traces[0]["type"] == "image":
        return traces[0]["source"]
    traces = [trace for trace in traces if trace["type"] == "scatter" and len(trace["x"])]
    fine = 4  # drawn large and then reduced, which smooths the edges
    image = Image.new("RGBA", (fine * WIDTH, fine * HEIGHT))
    pen = ImageDraw.Draw(image)
    keep_aspect = bool(figure.layout.yaxis.scaleanchor)
    for trace, places in zip(traces, _on_canvas(traces, keep_aspect), strict=True):
        places = fine * places
        if "lines" in trace["mode"]:
            line = trace["line"]
            for segment in np.hstack([places[:-1], places[1:]]):
                if np.isfinite(segment).all():
                    width = max(2, round(fine * SHRINK * line["width"]))
                    pen.line(segment.tolist(), _rgba(line["color"]), width)
        if "markers" in trace["mode"]:
            radius = fine * SHRINK * trace["marker"]["size"] / 2
            for place, colour in zip(places.tolist(), _colours(trace), strict=False):
                pen.circle(place, radius, colour)
    return png_address(np.asarray(image.reduce(2)))


def _on_canvas(traces: list[Trace], keep_aspect: bool) -> list[Floats]:
    places = [np.array([trace["x"], trace["y"]], dtype=float).T * (1, -1) for trace in traces]
    low, high = np.nanmin(np.vstack(places), axis=0), np.nanmax(np.vstack(places), axis=0)
    size = np.array([WIDTH, HEIGHT])
    scale = (size - 2 * MARGIN) / np.maximum(high - low, 1e-12)
    scale = scale.min() if keep_aspect else scale
    return [(each - (low + high) / 2) * scale + size / 2 for each in places]


def _colours(trace: Trace) -> Iterator[tuple[int, ...]]:
    """A colour for each mark, and none for rings, which would clutter so small a picture."""
    marker = trace["marker"]
    colour: Any = marker.get("color", trace.get("line", {}).get("color"))
    if "colorscale" in marker:
        yield from map(tuple, diverging_rgb(np.asarray(colour)).tolist())
    elif marker.get("symbol") != "circle-open":
        yield from map(_rgba, [colour] * len(trace["x"]) if isinstance(colour, str) else colour)


def _rgba(colour: str) -> tuple[int, ...]:
    from PIL import ImageColor

    if colour.startswith("rgba"):
        *channels, opacity = map(float, colour[5:-1].split(","))
        return (*map(int, channels), int(255 * opacity))
    return ImageColor.getrgb(MUTED if colour in (INK, PAPER) else colour)  # for either theme
