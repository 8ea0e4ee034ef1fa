"""A small graph with switchable edges, and matrices with their numbers written out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats
from ltmr_core.present.lessons.figures import TIGHT
from ltmr_core.present.plots.palette import DIVERGING, FAINT, MUTED
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.style import INK, PAPER, Trace, make_figure

_TINTS = [[0, "rgba(47,127,224,0.6)"], [0.5, "rgba(138,144,156,0.08)"], [1, "rgba(224,80,47,0.6)"]]


def brief(number: float) -> str:
    """Two decimals at most, in as few characters as possible.

    >>> brief(1.0), brief(-1 / 3), brief(-1e-17)
    ('1', '−.33', '0')
    """
    text = f"{abs(number):.2f}".strip("0").rstrip(".")
    return f"−{text}" if text and number < 0 else text or "0"


def matrix_figure(
    matrix: Floats, rows: Sequence[str], columns: Sequence[str], *, boxed: int | None = None
) -> go.Figure:
    """Each entry as a number and as a tint. A cell's `customdata` is its column, from 1."""
    peak = float(np.abs(matrix).max()) or 1.0
    cells = {
        "type": "heatmap",
        "z": matrix.tolist(),
        "x": list(columns),
        "y": list(rows),
        "text": [[brief(entry) for entry in row] for row in matrix.tolist()],
        "customdata": [list(range(1, len(columns) + 1))] * len(rows),
        "texttemplate": "%{text}",
        "textfont": {"color": INK},
        "colorscale": _TINTS,
        **{"zmin": -peak, "zmax": peak, "showscale": False, "xgap": 1, "ygap": 1},
        "hovertemplate": "Row %{y}, column %{x}: %{z:.3f}<extra></extra>",
    }
    labels = {"type": "category", "showgrid": False, "fixedrange": True, "dtick": 1, "ticks": ""}
    box = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": INK, "width": 2}}
    return make_figure(
        [cells],
        xaxis=labels | {"side": "top", "tickangle": 0},
        yaxis=labels | {"autorange": "reversed"},
        shapes=[] if boxed is None else [box | {"x0": boxed - 0.5, "x1": boxed + 0.5}],
        margin=TIGHT,
    )


def small_graph_figure(
    view: PointMap, edges: Mapping[str, tuple[int, int]], on: frozenset[str], values: Floats
) -> go.Figure:
    """Nodes coloured by `values`, and a switch on each edge whose `customdata` is its name."""
    places, peak = view.coordinates, float(np.abs(values).max())

    def lines(names: list[str], **line: Any) -> Trace:
        path = [[*places[list(edges[name])], (np.nan, np.nan)] for name in names]
        ends = view.positions(np.reshape(path, (-1, 2)))
        return ends | {"mode": "lines", "line": line, "hoverinfo": "skip"}

    switches = view.positions(
        np.array([places[list(ends)].mean(axis=0) for ends in edges.values()])
    )
    switches |= {
        "mode": "markers",
        "marker": {
            "size": 13,
            "symbol": "square",
            "color": [MUTED if name in on else PAPER for name in edges],
            "line": {"color": MUTED, "width": 1.5},
        },
        "customdata": list(edges),
        "hovertext": [f"Switch {name} {'off' if name in on else 'on'}" for name in edges],
        "hoverinfo": "text",
    }
    astray = np.isin(np.arange(len(places)), [] if view.selected is None else view.selected)
    nodes = view.positions(places) | {
        "mode": "markers+text",
        "marker": {
            **{"size": 42, "color": values, "cmin": -peak, "cmax": peak},
            "colorscale": [list(stop) for stop in DIVERGING],
            "line": {"color": INK, "width": (4 * astray).tolist()},
        },
        "text": [f"<b>{n}</b><br>{brief(v)}" for n, v in zip(view.names, values, strict=True)],  # type: ignore[arg-type]
        "textfont": {"color": "#10131a", "size": 12},
        "hoverinfo": "skip",
    }
    off = lines([name for name in edges if name not in on], color=FAINT, width=1.5, dash="dot")
    traces = [off, lines(sorted(on), color=MUTED, width=3), switches, nodes]
    return replace(view, selected=None).figure(traces)
