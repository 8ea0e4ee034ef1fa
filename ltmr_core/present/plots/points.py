"""The points, coloured by cluster, by an eigenvector or by a binary vector."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.present.plots.palette import FAINT, MUTED, NEGATIVE, POSITIVE, colour_of, symbol_of
from ltmr_core.present.plots.point_map import PointMap, as_map
from ltmr_core.present.plots.style import INK, Trace, plain

MAX_IN_LEGEND = 12
MAX_TRACES = 60
LEAST_DRAWN_PER_CLUSTER = 20
_ZERO_FADED = "rgba(150,154,163,0.45)"  # recedes on a light ground and on a dark one
_SYMBOLS_IN_3D = {"triangle-up": "square-open", "triangle-down": "diamond-open"}


def cluster_figure(
    points: PointMap | Floats,
    labels: Ints,
    *,
    slots: Ints | None = None,
    names: Sequence[object] | None = None,
    legend: bool = True,
) -> go.Figure:
    """Each cluster in its own colour and shape: those of its palette slot, if `slots` are given."""
    view = as_map(points)
    traces = cluster_traces(view, labels, slots=slots, names=names)
    return view.figure(traces, showlegend=legend and len(traces) <= MAX_IN_LEGEND)


def cluster_traces(
    view: PointMap,
    labels: Ints,
    *,
    slots: Ints | None = None,
    names: Sequence[object] | None = None,
    word: str = "Cluster",
) -> list[Trace]:
    sizes = np.bincount(labels)
    slots = np.arange(len(sizes)) if slots is None else slots
    rows = _with_small_clusters(view, labels, sizes)
    drawn_labels = labels[rows]
    traces = []
    for cluster in np.flatnonzero(sizes[:MAX_TRACES]).tolist():
        name = str(cluster) if names is None else plain(names[cluster])
        label = f"{word if names is None else ''} {name} ({sizes[cluster]:,} points)".strip()
        symbol = symbol_of(slots[cluster])
        symbol = _SYMBOLS_IN_3D.get(symbol, symbol) if view.is_3d else symbol
        marker = {"color": colour_of(slots[cluster]), "symbol": symbol}
        traces.append(view.trace(rows[drawn_labels == cluster], marker, label, name=name))
    if len(sizes) > MAX_TRACES:  # a trace each would take the browser seconds
        rest = rows[drawn_labels >= MAX_TRACES]
        colours = [colour_of(slot) for slot in slots[labels[rest]]]
        traces.append(
            view.trace(rest, {"color": colours}, f"A small {word.lower()}", name="others")
        )
    return traces


def value_figure(points: PointMap | Floats, values: Floats, *, scale: bool = True) -> go.Figure:
    """An eigenvector as in the paper's Figure 1: red above zero, blue below, grey at zero."""
    view = as_map(points)
    rows = view.drawn[np.argsort(np.abs(values[view.drawn]), kind="stable")]
    peak = float(np.abs(values).max()) or 1.0
    bar = {"thickness": 8, "outlinewidth": 0, "len": 0.8, "tickfont": {"color": MUTED, "size": 11}}
    marker = {
        "color": values[rows].astype(np.float32),
        "colorscale": [[0, NEGATIVE], [0.5, _ZERO_FADED], [1, POSITIVE]],
        "cmin": -peak,
        "cmax": peak,
        "showscale": scale,
        "colorbar": bar,
    }
    return view.figure([view.trace(rows, marker, "Value %{marker.color:.3g}")], showlegend=False)


def support_figure(
    points: PointMap | Floats, support: Bools, *, colour: str = POSITIVE
) -> go.Figure:
    """A binary vector: coloured where it is 1, faint where it is 0."""
    view = as_map(points)
    on = support[view.drawn]
    traces = [
        view.trace(view.drawn[~on], {"color": FAINT}, "0", name="0"),
        view.trace(view.drawn[on], {"color": colour}, "1", name="1"),
    ]
    return view.figure(traces, showlegend=False)


def spill_figure(
    points: PointMap | Floats, support: Bools, labels: Ints, *, slots: Ints | None = None
) -> go.Figure:
    """A binary vector's support: in the cluster that holds most of it, and spilling out of it."""
    view = as_map(points)
    home = int(np.bincount(labels[support], minlength=1).argmax())
    at_home = (labels == home) & support.any()
    colour = colour_of(home if slots is None else slots[home])
    parts = (
        (~support & ~at_home, "Other points", {"color": FAINT}),
        (~support & at_home, f"Rest of cluster {home}", {"color": colour, "opacity": 0.25}),
        (support & at_home, "Support", {"color": colour, "opacity": 1}),
        (support & ~at_home, "Spill", {"color": INK, "symbol": "x", "opacity": 1}),
    )
    traces = [
        view.trace(view.drawn[where[view.drawn]], marker, name, name=name)
        for where, name, marker in parts
    ]
    return view.figure(traces, showlegend=True)


def _with_small_clusters(view: PointMap, labels: Ints, sizes: Ints) -> Ints:
    """The drawn rows, and enough others that thinning hides no cluster."""
    if len(view.drawn) == view.n_points:
        return view.drawn
    scarce = np.bincount(labels[view.drawn], minlength=len(sizes)) < LEAST_DRAWN_PER_CLUSTER
    extra = np.flatnonzero(scarce[labels])
    extra = extra[np.argsort(labels[extra], kind="stable")]
    rank = np.arange(len(extra)) - np.searchsorted(labels[extra], labels[extra])
    return np.union1d(view.drawn, extra[rank < LEAST_DRAWN_PER_CLUSTER][: len(view.drawn)])
