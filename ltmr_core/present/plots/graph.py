"""The similarity graph, drawn over the points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats, Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.present.plots.palette import POSITIVE
from ltmr_core.present.plots.point_map import PointMap, as_map, thin
from ltmr_core.present.plots.points import MAX_IN_LEGEND, cluster_traces
from ltmr_core.present.plots.style import INK, Trace

MAX_LINKS = 12_000
_MAX_EXAMINED = 2_000_000
_NEGLIGIBLE = 0.01  # of a node's strongest link
_BOLD_CUTS = 50  # any more cut links fade, or they would bury the clusters
_LINK_COLOUR = "rgba(138,144,156,0.45)"


@dataclass(frozen=True, eq=False)
class Links:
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
    points: PointMap | Floats,
    graph: SimilarityGraph | Links,
    groups: Ints,
    *,
    slots: Ints | None = None,
    clusters: Ints | None = None,
    group_word: str = "Cluster",
    names: Sequence[str] | None = None,
    tags: Sequence[Trace] = (),
) -> go.Figure:
    """Points coloured by `groups`. Links between `clusters` (by default the groups) are red."""
    view = as_map(points)
    ends = (graph if isinstance(graph, Links) else links_to_draw(graph)).ends
    clusters = groups if clusters is None else clusters
    is_cut = clusters[ends[:, 0]] != clusters[ends[:, 1]]
    marks = cluster_traces(view, groups, slots=slots, names=names, word=group_word)
    for trace in marks:
        trace["marker"]["size"] = max(view.mark_size * (0.7 if len(ends) > 1_000 else 1), 2.5)
        trace["showlegend"] = (
            group_word == "Cluster" and not tags and len(marks) <= MAX_IN_LEGEND // 2
        )
    inner = link_trace(view, ends[~is_cut], _LINK_COLOUR, 0.7)
    cut = link_trace(view, ends[is_cut], POSITIVE, 1) | {"name": "Cut link", "showlegend": True}
    cut["opacity"] = max(0.25, min(1.0, _BOLD_CUTS / max(int(is_cut.sum()), 1)))
    traces = [inner, *([cut] if is_cut.any() else []), *marks]
    return view.figure(traces, showlegend=True, annotations=list(tags))


def neighbours_figure(
    view: PointMap,
    labels: Ints,
    row: int,
    neighbours: Ints,
    *,
    slots: Ints | None = None,
    names: Sequence[str] | None = None,
) -> go.Figure:
    """The clusters, with lines from one point to its neighbours."""
    marks = cluster_traces(view, labels, slots=slots, names=names)
    for trace in marks:
        trace["marker"]["opacity"] = 0.55
    ends = np.column_stack([np.full(len(neighbours), row), neighbours])
    traces = [*marks, link_trace(view, ends, INK, 1.2)]
    return view.figure(traces, showlegend=len(marks) <= MAX_IN_LEGEND)


def link_trace(view: PointMap, ends: Ints, colour: str, width: float) -> Trace:
    """One broken line through all the links, which is far lighter than a trace for each."""
    path = np.full((len(ends), 3, view.coordinates.shape[1]), np.nan)
    path[:, :2] = view.coordinates[ends]
    line = {"mode": "lines", "line": {"color": colour, "width": width}}
    quiet = {"hoverinfo": "skip", "showlegend": False}
    return view.positions(path.reshape(-1, path.shape[2])) | line | quiet
