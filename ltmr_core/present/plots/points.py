"""The points and their links, coloured by cluster, by an eigenvector or by a binary vector."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Bools, Floats, Ints, number_by_size, thin
from ltmr_core.features.prepared import Variable
from ltmr_core.graph import SimilarityGraph
from ltmr_core.present.plots import style
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.style import FAINT, INK, MUTED, POSITIVE, Trace, colour_of, plain
from ltmr_core.present.plots.tags import thumbnail_layout

MAX_IN_LEGEND = 12
MAX_TRACES = 60
LEAST_DRAWN_PER_CLUSTER = 20
_ZERO_FADED = "rgba(150,154,163,0.45)"  # recedes on a light ground and on a dark one
_BAR = {"thickness": 8, "outlinewidth": 0, "len": 0.8, "tickfont": {"color": MUTED, "size": 11}}
_SYMBOLS_IN_3D = {"triangle-up": "square-open", "triangle-down": "diamond-open"}

MAX_LINKS = 12_000
_MAX_EXAMINED = 2_000_000
_NEGLIGIBLE = 0.01  # of a node's strongest link
_BOLD_CUTS = 50  # any more cut links fade, or they would bury the clusters
_LINK_COLOUR = "rgba(138,144,156,0.45)"

Names = Sequence[str] | None  # of the clusters; without them, numbers will do


def cluster_figure(
    view: PointMap,
    labels: Ints,
    *,
    slots: Ints | None = None,
    names: Names = None,
    legend: bool = True,
    tags: Sequence[Trace] = (),
    only: Sequence[int] = (),
) -> go.Figure:
    """Each cluster in its own colour and shape: those of its palette slot, if `slots` are given.

    With `only`, the other clusters fade.
    """
    traces = _cluster_traces(view, labels, slots, names)
    for cluster, trace in enumerate(traces if only else ()):
        trace["marker"]["opacity"] = 0.9 if cluster in only else 0.12
    has_legend = legend and not tags and len(traces) <= MAX_IN_LEGEND
    thumbnails = thumbnail_layout(view, labels, slots, only) if tags else {}
    return view.figure(traces, showlegend=has_legend, annotations=list(tags), **thumbnails)


def _cluster_traces(
    view: PointMap, labels: Ints, slots: Ints | None, names: Names, word: str = "Cluster"
) -> list[Trace]:
    sizes = np.bincount(labels)
    slots = np.arange(len(sizes)) if slots is None else slots
    rows = _with_small_clusters(view, labels, sizes)
    drawn_labels = labels[rows]
    traces = []
    for cluster in np.flatnonzero(sizes[:MAX_TRACES]).tolist():
        name = str(cluster) if names is None else plain(names[cluster])
        label = f"{word if names is None else ''} {name} ({sizes[cluster]:,} points)".strip()
        in_legend = name if names is None else style.wrapped(names[cluster], 30)
        symbol = style.symbol_of(slots[cluster])
        symbol = _SYMBOLS_IN_3D.get(symbol, symbol) if view.is_3d else symbol
        marker = {"color": colour_of(slots[cluster]), "symbol": symbol}
        traces.append(view.trace(rows[drawn_labels == cluster], marker, label, name=in_legend))
    if len(sizes) > MAX_TRACES:  # a trace each would take the browser seconds
        rest = rows[drawn_labels >= MAX_TRACES]
        colours = [colour_of(slot) for slot in slots[labels[rest]]]
        traces.append(view.trace(rest, {"color": colours}, "One of the smallest", name="others"))
    return traces


def value_figure(view: PointMap, values: Floats) -> go.Figure:
    """An eigenvector as in the paper's Figure 1: red above zero, blue below, grey at zero."""
    rows = view.drawn[np.argsort(np.abs(values[view.drawn]), kind="stable")]
    peak = float(np.abs(values).max()) or 1.0
    marker = {
        "color": values[rows].astype(np.float32),
        "colorscale": [[0, style.NEGATIVE], [0.5, _ZERO_FADED], [1, POSITIVE]],
        "cmin": -peak,
        "cmax": peak,
    }
    return view.figure([view.trace(rows, marker, "Value %{marker.color:.3g}")], showlegend=False)


def column_figure(view: PointMap, column: Variable) -> go.Figure:
    """A column's levels, or its numbers from blue to yellow, on a scale that ignores extremes."""
    values, name, title = column.values, column.name, {"text": style.wrapped(column.name, 20)}
    if column.role != "number":
        levels, codes = np.unique(values, return_inverse=True)
        order = np.argsort(-np.bincount(codes), kind="stable")
        names = [str(level) or "missing" for level in levels[order]]
        figure = cluster_figure(view, number_by_size(codes), names=names)
        return figure.update_layout(legend=style.LEGEND_AT_RIGHT | {"title": title})
    is_known = np.isfinite(values[view.drawn])
    rows = view.drawn[is_known]
    low, high = np.quantile(values[rows], [0.02, 0.98]).tolist() if len(rows) else (0, 1)
    marker = {"color": values[rows], "colorscale": style.SEQUENTIAL, "showscale": True}
    marker["colorbar"] = _BAR | {"title": title}
    marker |= {"cmin": low, "cmax": high} if low < high else {}
    traces = [
        view.trace(view.drawn[~is_known], {"color": FAINT}, "Missing"),
        view.trace(rows, marker, f"{plain(name)}: %{{marker.color:,.6~g}}"),
    ]
    return view.figure(traces, showlegend=False)


def support_figure(view: PointMap, support: Bools, *, colour: str) -> go.Figure:
    """A binary vector: coloured where it is 1, faint where it is 0."""
    parts = {"0": (~support, {"color": FAINT}), "1": (support, {"color": colour})}
    return view.figure(_part_traces(view, parts), showlegend=False)


def spill_figure(
    view: PointMap, support: Bools, labels: Ints, *, slots: Ints, word: str = "cluster"
) -> go.Figure:
    """A binary vector's support: in the cluster that holds most of it, and spilling out of it."""
    home = int(np.bincount(labels[support], minlength=1).argmax())
    at_home, colour = (labels == home) & support.any(), colour_of(slots[home])
    parts: dict[str, tuple[Bools, Trace]] = {
        "Other points": (~support & ~at_home, {"color": FAINT}),
        f"Rest of {word} {home}": (~support & at_home, {"color": colour, "opacity": 0.25}),
        "Support": (support & at_home, {"color": colour, "opacity": 1}),
        "Spill": (support & ~at_home, {"color": INK, "symbol": "x", "opacity": 1}),
    }
    return view.figure(_part_traces(view, parts), showlegend=True)


def _part_traces(view: PointMap, parts: Mapping[str, tuple[Bools, Trace]]) -> list[Trace]:
    return [
        view.trace(view.drawn[where[view.drawn]], marker, name, name=name)
        for name, (where, marker) in parts.items()
    ]


def _with_small_clusters(view: PointMap, labels: Ints, sizes: Ints) -> Ints:
    """The drawn rows, and enough others that thinning hides no cluster."""
    if len(view.drawn) == view.n_points:
        return view.drawn
    scarce = np.bincount(labels[view.drawn], minlength=len(sizes)) < LEAST_DRAWN_PER_CLUSTER
    extra = np.flatnonzero(scarce[labels])
    extra = extra[np.argsort(labels[extra], kind="stable")]
    rank = np.arange(len(extra)) - np.searchsorted(labels[extra], labels[extra])
    return np.union1d(view.drawn, extra[rank < LEAST_DRAWN_PER_CLUSTER][: len(view.drawn)])


class Links(NamedTuple):
    ends: Ints  # (n_drawn, 2), rows of the points
    n_in_graph: int


def links_to_draw(graph: SimilarityGraph) -> Links:
    """All the links of a small graph; of a large one, a sample of those that are not negligible."""
    matrix = graph.matrix
    n_links = (matrix.nnz - np.count_nonzero(matrix.diagonal())) // 2
    nodes = thin(graph.n_nodes, max(1, _MAX_EXAMINED * graph.n_nodes // max(matrix.nnz, 1)))
    block = matrix[nodes].tocoo()
    keep = nodes[block.row] < block.col
    if n_links > MAX_LINKS:
        keep &= block.data >= _NEGLIGIBLE * block.max(axis=1).toarray().ravel()[block.row]
    ends = np.column_stack([nodes[block.row[keep]], block.col[keep]])
    return Links(graph.point_of_node()[ends[thin(len(ends), MAX_LINKS)]], int(n_links))


def graph_figure(
    view: PointMap,
    graph: SimilarityGraph | Links,
    groups: Ints,
    *,
    slots: Ints | None = None,
    clusters: Ints | None = None,
    group_word: str = "Cluster",
    names: Names = None,
    tags: Sequence[Trace] = (),
) -> go.Figure:
    """Points coloured by `groups`. Links between `clusters` (by default the groups) are red."""
    ends = (graph if isinstance(graph, Links) else links_to_draw(graph)).ends
    clusters = groups if clusters is None else clusters
    is_cut = clusters[ends[:, 0]] != clusters[ends[:, 1]]
    marks = _cluster_traces(view, groups, slots, names, group_word)
    has_legend = group_word == "Cluster" and not tags and len(marks) <= MAX_IN_LEGEND // 2
    for trace in marks:
        trace["marker"]["size"] = max(view.mark_size * (0.7 if len(ends) > 1_000 else 1), 2.5)
        trace["showlegend"] = has_legend
    inner = _link_trace(view, ends[~is_cut], _LINK_COLOUR, 0.7)
    cut = _link_trace(view, ends[is_cut], POSITIVE, 1) | {"name": "Cut link", "showlegend": True}
    cut["opacity"] = max(0.25, min(1.0, _BOLD_CUTS / max(int(is_cut.sum()), 1)))
    traces = [inner, *([cut] if is_cut.any() else []), *marks]
    return view.figure(traces, showlegend=True, annotations=list(tags))


def neighbours_figure(
    view: PointMap, labels: Ints, row: int, neighbours: Ints, *, slots: Ints, names: Names = None
) -> go.Figure:
    """The clusters, with lines from one point to its neighbours."""
    marks = _cluster_traces(view, labels, slots, names)
    for trace in marks:
        trace["marker"]["opacity"] = 0.55
    ends = np.column_stack([np.full(len(neighbours), row), neighbours])
    traces = [*marks, _link_trace(view, ends, INK, 1.2)]
    return view.figure(traces, showlegend=len(marks) <= MAX_IN_LEGEND)


def _link_trace(view: PointMap, ends: Ints, colour: str, width: float) -> Trace:
    """One broken line through all the links, which is far lighter than a trace for each."""
    path = np.full((len(ends), 3, view.coordinates.shape[1]), np.nan)
    path[:, :2] = view.coordinates[ends]
    line = {"mode": "lines", "line": {"color": colour, "width": width}}
    quiet = {"hoverinfo": "skip", "showlegend": False}
    return view.positions(path.reshape(-1, path.shape[2])) | line | quiet
