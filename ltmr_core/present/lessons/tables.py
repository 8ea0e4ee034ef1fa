"""Matrices with their numbers written out."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats
from ltmr_core.present.lessons.figures import TIGHT
from ltmr_core.present.plots.style import INK, make_figure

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
