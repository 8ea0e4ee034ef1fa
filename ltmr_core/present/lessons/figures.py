"""Pictures that several lessons share, made from the explorer's."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.pipeline import Analysis
from ltmr_core.present.lessons.checks import TOLERANCE
from ltmr_core.present.plots.candidates import bic_figure
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.points import cluster_figure, link_trace, links_to_draw, spill_figure
from ltmr_core.present.plots.spectrum import profile_figure
from ltmr_core.present.plots.style import (
    ACCENT,
    COLOURS,
    FAINT,
    INK,
    NEGATIVE,
    PAPER,
    POSITIVE,
    ZERO,
    Trace,
    colour_of,
    make_figure,
    match_slots,
)

TIGHT = {"l": 4, "r": 4, "t": 6, "b": 4}


@dataclass(frozen=True, eq=False)
class LessonMap(PointMap):
    """A map without axes or legend: a lesson's note says what the marks mean."""

    @property
    def mark_size(self) -> float:
        return round(0.8 * super().mark_size, 1)

    def figure(self, traces: list[Trace], **layout: Any) -> go.Figure:
        """The rings go beneath the marks, whose colours a crowd of them would hide."""
        if self.selected is not None:
            ring = {"symbol": "circle-open", "color": INK, "size": self.mark_size + 4}
            ring["line"] = {"width": 1.5}
            traces = [self.trace(self.selected, ring, hoverinfo="skip", name="Culprits"), *traces]
        bare = {"xaxis": {"visible": False}, "yaxis": {"visible": False, "scaleanchor": "x"}}
        quiet = {"showlegend": False, "dragmode": "zoom", "margin": TIGHT}
        return PointMap(self.coordinates).figure(traces, **(layout | bare | quiet))


def partition_figure(view: PointMap, labels: Ints, truth: Ints) -> go.Figure:
    """Each group in the colour of the true cluster that it is most like."""
    return cluster_figure(view, labels, slots=match_slots(labels, truth))


def components_figure(
    view: PointMap, graph: SimilarityGraph, components: Ints, truth: Ints
) -> go.Figure:
    """Each component's links in its colour. Those between true clusters stand out."""
    slots, ends = match_slots(components, truth)[components], links_to_draw(graph).ends
    joins = truth[ends[:, 0]] != truth[ends[:, 1]]
    shades = slots[ends[:, 0]] % len(COLOURS)
    width = 1.5 if len(ends) < 2000 else 0.8
    traces = [
        link_trace(view, ends[~joins & (shades == shade)], COLOURS[shade], width)
        for shade in np.unique(shades).tolist()
    ]
    traces.append(link_trace(view, ends[joins], INK, width))
    dots = {"color": [colour_of(slot) for slot in slots[view.drawn]], "size": 0.9 * view.mark_size}
    dots["line"] = {"color": PAPER, "width": 0.5}
    return view.figure([*traces, view.trace(view.drawn, dots | {"opacity": 1})])


def marks_figure(view: PointMap, bits: BinaryVectors, column: int) -> go.Figure:
    """Both binary vectors of one eigenvector: e⁺ in red and e⁻ in blue."""
    positive, negative = bits.positive[:, column], bits.negative[:, column]
    parts = (
        (~positive & ~negative, FAINT, "Unmarked"),
        (positive, POSITIVE, f"e{column + 1}⁺"),
        (negative, NEGATIVE, f"e{column + 1}⁻"),
    )
    return view.figure(
        [
            view.trace(np.flatnonzero(where), {"color": colour}, name)
            for where, colour, name in parts
        ]
    )


def values_figure(
    vector: Floats,
    truth: Ints,
    *,
    delta: float | None = None,
    ringed: Ints | None = None,
    peak: float | None = None,
) -> go.Figure:
    """A vector point by point, with 0 in the middle, so that the axis stays still as it changes."""
    peak = peak or float(np.abs(vector).max())
    vector = np.where(np.abs(vector) > TOLERANCE * peak, vector, 0)  # rounding error has no sign
    figure = profile_figure(vector, truth, delta=delta, selected=ringed)
    reach = 1.15 * peak
    figure.update_layout(
        xaxis={"title": {"text": ""}, "showticklabels": False},
        yaxis={"title": {"text": ""}, "range": [-reach, reach], "nticks": 4},
        margin=TIGHT,
        dragmode="zoom",
    )
    return figure


def eigenvalues_figure(
    values: Floats, colours: list[str] | None = None, *, opened: int | None = None
) -> go.Figure:
    """Dots on stalks, with column `opened` enlarged. Without colours, the zeros stand out."""
    numbers = np.arange(1, len(values) + 1)
    stalks = {
        "type": "bar",
        "x": numbers,
        "y": values,
        "width": 0.08,
        "marker": {"color": FAINT, "line": {"width": 0}},
        "hoverinfo": "skip",
    }
    marker = {
        "size": [18 if column == opened else 11 for column in range(len(values))],
        "color": colours or [ZERO if value else ACCENT for value in values],
        "line": {"color": INK, "width": [2 * (column == opened) for column in range(len(values))]},
        "opacity": 1,
    }
    dots = {
        "type": "scatter",
        "mode": "markers",
        "x": numbers,
        "y": values,
        "customdata": numbers,
        "marker": marker,
        "hovertemplate": "e%{x}: eigenvalue %{y:.4g}<extra></extra>",
    }
    top = float(values.max()) or 1.0
    xaxis = {"showgrid": False, "dtick": 1 + len(values) // 11, "tickprefix": "e", "tickangle": 0}
    xaxis |= {"tick0": 1, "range": [0.4, len(values) + 0.6]}
    yaxis = {"range": [-0.12 * top, 1.12 * top], "zeroline": True, "zerolinecolor": FAINT}
    return make_figure([stalks, dots], xaxis=xaxis, yaxis=yaxis, margin=TIGHT, showlegend=False)


def spill_map(view: PointMap, support: Bools, labels: Ints, truth: Ints) -> go.Figure:
    """A support in its main cluster's colour, with crosses where it spills out."""
    return spill_figure(view, support, labels, slots=match_slots(labels, truth))


def scores_figure(analysis: Analysis, *, opened: int | None = None) -> go.Figure:
    """BIC against q, for a low chart whose title names the winner."""
    figure = bic_figure(analysis.candidates, analysis.clustering.q, opened=opened)
    figure.layout.annotations = ()
    return figure.update_layout(margin=TIGHT, yaxis={"title": {"text": "BIC"}})


def enlarge(figure: go.Figure, font_size: float, mark_factor: float) -> None:
    """Make a figure readable from the back of a room."""
    font = {"size": round(font_size)}
    axes = {"tickfont": font, "title": {"font": font}}
    figure.update_layout(font=font, xaxis=axes, yaxis=axes)
    for trace in figure.select_traces({"type": "scatter"}):
        if trace.marker.size is not None:
            trace.marker.size = (mark_factor * np.asarray(trace.marker.size)).tolist()
