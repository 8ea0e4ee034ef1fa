"""Maps of δ by K, and the two curves of the paper's Figure 6.

A map's coordinates are places in the sweep's lists of δ and K.
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats
from ltmr_core.present.plots.palette import ACCENT
from ltmr_core.present.plots.style import INK, Trace, axis, make_figure
from ltmr_core.present.wording import SCORE_NAMES, score_text

# Light enough for dark text, which then reads the same in both themes.
FEWER, SAME, MORE = "#74a9f0", "#dfe2e8", "#f0906e"
POOR, GOOD = "#e9e4d8", "#35b393"
CELL_TEXT = "#14171f"
DELTA_TITLE, COUNT_TITLE = "Threshold δ", "Eigenvectors K"


class Grid(Protocol):
    """What the figures need of a sweep."""

    @property
    def current(self) -> tuple[float, int]: ...
    @property
    def deltas(self) -> list[float]: ...
    @property
    def eigenvector_counts(self) -> list[int]: ...
    def cluster_counts(self) -> Floats: ...


def cluster_count_map(sweep: Grid, expected: int) -> go.Figure:
    """Blue for fewer clusters than `expected` and orange for more, fully so at a factor of 4."""
    counts = sweep.cluster_counts()
    ratio = np.log2(counts / expected)
    shades = np.sign(ratio) * (0.6 + 0.7 * np.abs(ratio))  # one cluster too many must show
    colours = {"colorscale": [[0, FEWER], [0.5, SAME], [1, MORE]], "zmin": -2, "zmax": 2}
    return _map(sweep, shades, _texts(counts, "{:.0f}".format), "Clusters", colours)


def agreement_map(sweep: Grid, scores: Floats, score: str) -> go.Figure:
    """Green is good, whichever way the score runs."""
    low, high = _score_range(scores, score)
    ends = (GOOD, POOR) if score == "vi" else (POOR, GOOD)
    colours = {"colorscale": [[0, ends[0]], [1, ends[1]]], "zmin": low, "zmax": high}
    texts = _texts(scores, "{:.2f}".format if score == "vi" else score_text)
    return _map(sweep, scores, texts, SCORE_NAMES[score], colours)


def delta_curve(sweep: Grid, scores: Floats, score: str) -> go.Figure:
    """Figure 6(a): the score against δ at the current K."""
    row = scores[sweep.eigenvector_counts.index(sweep.current[1])]
    trace = _curve(sweep.deltas, row, sweep.current[0], "δ")
    return make_figure([trace], xaxis=axis(DELTA_TITLE), yaxis=_score_axis(scores, score))


def eigenvector_curve(sweep: Grid, scores: Floats, score: str) -> go.Figure:
    """Figure 6(b): the score against K at the current δ."""
    column = scores[:, sweep.deltas.index(sweep.current[0])]
    trace = _curve(sweep.eigenvector_counts, column, sweep.current[1], "K")
    return make_figure([trace], xaxis=axis(COUNT_TITLE), yaxis=_score_axis(scores, score))


def _map(
    sweep: Grid, shades: Floats, texts: list[list[str]], name: str, colours: Trace
) -> go.Figure:
    deltas, counts = sweep.deltas, sweep.eigenvector_counts
    trace = colours | {
        "type": "heatmap",
        "z": shades,
        "text": texts,
        "texttemplate": "%{text}",
        "textfont": {"color": CELL_TEXT, "size": 12},
        "customdata": [[f"δ = {delta:g}, K = {count}" for delta in deltas] for count in counts],
        "hovertemplate": f"%{{customdata}}<br>{name}: %{{text}}<extra></extra>",
        "hoverongaps": False,
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
    }
    x, y = deltas.index(sweep.current[0]), counts.index(sweep.current[1])
    return make_figure(
        [trace],
        xaxis=_cell_axis(DELTA_TITLE, deltas),
        yaxis=_cell_axis(COUNT_TITLE, counts),
        shapes=[_frame(x, y, 0.5, INK), _frame(x, y, 0.45, CELL_TEXT)],
    )


def _frame(x: int, y: int, reach: float, colour: str) -> dict[str, Any]:
    corners = {"x0": x - reach, "x1": x + reach, "y0": y - reach, "y1": y + reach}
    return {"type": "rect", "line": {"color": colour, "width": 2.5}, **corners}


def _cell_axis(title: str, values: Sequence[float]) -> dict[str, Any]:
    ticks = {"tickvals": list(range(len(values))), "ticktext": [f"{v:g}" for v in values]}
    span = [-0.55, len(values) - 0.45]
    return axis(title, range=span, showgrid=False, fixedrange=True, **ticks)


def _curve(values: Sequence[float], scores: Floats, current: float, symbol: str) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(values),
        "y": scores,
        "line": {"color": ACCENT},
        "marker": {
            "size": [12 if value == current else 7 for value in values],
            "line": {"color": INK, "width": [2 * int(value == current) for value in values]},
            "opacity": 1,
        },
        "hovertemplate": f"{symbol} = %{{x}}: %{{y:.3f}}<extra></extra>",
    }


def _score_axis(scores: Floats, score: str) -> dict[str, Any]:
    low, high = _score_range(scores, score)
    margin = 0.08 * (high - low)
    return axis(SCORE_NAMES[score], range=[low - margin, high + margin])


def _score_range(scores: Floats, score: str) -> tuple[float, float]:
    """From the worst score to a perfect one, but never so narrow as to make a trifle look large."""
    done = scores[np.isfinite(scores)]
    return (0, float(done.max(initial=1))) if score == "vi" else (float(done.min(initial=0.7)), 1)


def _texts(values: Floats, write: Callable[[float], str]) -> list[list[str]]:
    return [["" if np.isnan(value) else write(value) for value in row] for row in values]
