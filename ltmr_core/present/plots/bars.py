"""Small bar charts and tables that back up an explanation."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ltmr_core.metrics import ConfusionTable
from ltmr_core.present.plots.palette import ACCENT
from ltmr_core.present.plots.style import INK, PAPER, axis, make_figure, plain

MAX_IN_CONFUSION = 40
_LEAST_ROWS = 5  # so that a lone bar is no thicker than the usual ones


def bar_figure(
    names: Sequence[str],
    values: Sequence[float],
    *,
    title: str,
    number_format: str = ",.0f",
    colours: Sequence[str] | str = ACCENT,
    ids: Sequence[int] | None = None,
) -> go.Figure:
    """Horizontal bars, the first on top, each with its value written beside it."""
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": list(values),
        "y": [plain(name) for name in names],
        "customdata": list(range(len(names)) if ids is None else ids),
        "marker": {"color": colours, "line": {"width": 0}},
        "texttemplate": f"%{{x:{number_format}}}",
        "textposition": "outside",
        "cliponaxis": False,
        "constraintext": "none",
        "hovertemplate": f"%{{y}}: %{{x:{number_format}}}<extra></extra>",
    }
    low, high = min([0, *values]), max([0, *values])
    room = 0.22 * (high - low) or 1
    span = [low - room if low < 0 else 0, high + room]
    return make_figure(
        [bars],
        xaxis=axis(title, showticklabels=False, showgrid=False, range=span),
        yaxis={
            "type": "category",
            "range": [max(len(names), _LEAST_ROWS) - 0.5, -0.5],
            "tickfont": {"color": INK},
            "ticklabelstandoff": 6,
            "showgrid": False,
        },
        bargap=0.3,
        margin={"t": 8},
    )


def confusion_figure(confusion: ConfusionTable) -> go.Figure:
    """How many points of each true class (rows) fell in each cluster (columns)."""
    counts, classes, clusters = confusion.counts, confusion.classes, confusion.clusters
    rows = np.sort(np.argsort(-counts.sum(axis=1), kind="stable")[:MAX_IN_CONFUSION])
    counts = counts[rows, :MAX_IN_CONFUSION]
    table = {
        "type": "heatmap",
        "z": counts.tolist(),
        "x": [plain(cluster) for cluster in clusters[:MAX_IN_CONFUSION]],
        "y": [plain(classes[row]) for row in rows],
        "text": [[f"{count:,}" if count else "" for count in row] for row in counts.tolist()],
        "texttemplate": "%{text}",
        "textfont": {"size": 12 if max(counts.shape) <= 14 else 8},
        "colorscale": [[0, PAPER], [1, ACCENT]],
        "zmin": 0,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": "Class %{y}, cluster %{x}: %{z:,} points<extra></extra>",
    }
    return make_figure(
        [table],
        xaxis=axis("Cluster", type="category", showgrid=False),
        yaxis=axis("True class", type="category", autorange="reversed", showgrid=False),
    )
