"""Bar charts and tables that back up an explanation."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.metrics import ConfusionTable
from ltmr_core.present.plots import style
from ltmr_core.present.plots.style import ACCENT, INK, POSITIVE, Trace, axis, make_figure, plain

if TYPE_CHECKING:
    import pandas as pd

MAX_IN_CONFUSION, MOST_SHOWN = 40, 30
_LEAST_ROWS = 5  # so that a lone bar is no thicker than the usual ones
_LETTERS_IN_A_LINE = 32
_NAMES_AXIS = {"tickfont": {"color": INK}, "ticklabelstandoff": 6, "showgrid": False}
_WIDTHS = np.outer(10.0 ** np.arange(7), [0.5, 1, 2]).ravel()  # of a bin, in pixels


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
    bars = _bars([plain(name) for name in names], values, colours, f"%{{x:{number_format}}}")
    bars["customdata"] = list(range(len(names)) if ids is None else ids)
    low, high = min([0, *values]), max([0, *values])
    room = 0.22 * (high - low) or 1
    span = [low - room if low < 0 else 0, high + room]
    xaxis = axis(title, showticklabels=False, showgrid=False, range=span)
    yaxis = _NAMES_AXIS | {"type": "category", "range": [max(len(names), _LEAST_ROWS) - 0.5, -0.5]}
    return make_figure([bars], xaxis=xaxis, yaxis=yaxis, bargap=0.3, margin={"t": 8})


def _bars(places: Sequence[object], values: Iterable[float], colours: object, text: str) -> Trace:
    return {
        "type": "bar",
        "orientation": "h",
        "x": list(values),
        "y": places,
        "marker": {"color": colours, "line": {"width": 0}},
        "texttemplate": text,
        "textposition": "outside",
        "cliponaxis": False,
        "constraintext": "none",
        "hovertemplate": f"%{{y}}: {text}<extra></extra>",
    }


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
        "colorscale": [[0, style.PAPER], [1, ACCENT]],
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


def shares_figure(shares: "pd.DataFrame", slots: Ints) -> go.Figure:
    """A pair of bars for each row of `labelled_rows.shares`, or for those that changed most."""
    change = (shares.new_share - shares.fitted_share).abs()
    shown = shares.loc[change.nlargest(MOST_SHOWN).index.sort_values()]
    places = list(range(len(shown)))
    colours = [style.colour_of(slots[n]) if n < len(slots) else style.MUTED for n in shown.index]
    traces = [
        _bars(places, shown[f"{side}_share"], colour, f"%{{x:.1%}} {side}")
        | {"name": side, "customdata": shown[side].tolist()}
        | {"hovertemplate": f"%{{customdata:,}} {side}<extra></extra>"}
        for side, colour in (("fitted", style.FAINT), ("new", colours))
    ]
    names = [style.wrapped(name, _LETTERS_IN_A_LINE) for name in shown.name]
    yaxis = _NAMES_AXIS | {"tickvals": places, "ticktext": names, "autorange": "reversed"}
    look = {"margin": {"r": 72, "t": 8}, "bargap": 0.25, "height": 70 + 44 * len(shown)}
    xaxis = axis("Share of the rows", tickformat=".0%")
    return make_figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=False, **look)


def size_bins(diameters: Floats) -> tuple[Floats, Ints]:
    """The edges of up to about 30 bins of a round width, and each diameter's bin.

    >>> size_bins(np.array([11.0, 12.5, 19.0]))
    (array([10., 12., 14., 16., 18., 20.]), array([0, 1, 4]))
    """
    n_bins = np.clip(2 * np.sqrt(len(diameters)), 6, 30)
    width = _WIDTHS[np.searchsorted(_WIDTHS, np.ptp(diameters) / n_bins)]
    bins = (diameters // width).astype(np.intp)
    return width * np.arange(bins.min(), bins.max() + 2), bins - bins.min()


def sizes_figure(edges: Floats, bin_of_row: Ints, is_selected: Bools) -> go.Figure:
    """`customdata` is a bar's bin. The selected rows' share of each bar has another colour."""
    bars = {"type": "bar", "x": edges[:-1].tolist(), "offset": 0, "width": edges[1] - edges[0]}
    counts, chosen = (
        np.bincount(bins, minlength=len(edges) - 1).tolist()
        for bins in (bin_of_row, bin_of_row[is_selected])
    )
    every = bars | {
        "y": counts,
        "customdata": list(range(len(counts))),
        "hovertext": [f"{low:g} to {low + bars['width']:g}" for low in bars["x"]],
        "hovertemplate": "%{hovertext} pixels: %{y:,}<extra></extra>",
        "marker": {"color": ACCENT, "line": {"width": 1}},
    }
    return make_figure(
        [every, bars | {"y": chosen, "marker": {"color": POSITIVE}, "hoverinfo": "skip"}],
        barmode="overlay",
        showlegend=False,
        xaxis=axis("Diameter, in pixels", showgrid=False, fixedrange=True),
        yaxis=axis("Count", fixedrange=True, dtick=1 if max(counts) < 4 else None),
        margin={"l": 8, "r": 8, "t": 4, "b": 8},
    )
