"""The graph on which the dendrogram is grown."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints, renumber, total_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import coarsest
from ltmr_core.graph.tallies import components_of, rows_of
from ltmr_core.hierarchy.dendrogram import join_unlinked

_SMALLEST_COMPONENT = (3, 8)  # points: n/8 within these bounds
_SAMPLE_SIZE = 6000


@dataclass(frozen=True, eq=False)
class CoarseGraph:
    """The graph without its strays, coarsened into supernodes if it is large and flat."""

    matrix: sparse.csr_array  # the weight inside a supernode is on the diagonal
    sizes: Floats  # how many of the graph's nodes each supernode holds
    spacing: Floats  # the mean of `SimilarityGraph.spacing` in each supernode, less that of all
    supernode_of_node: Ints  # a stray has the nearest supernode
    strays: Ints  # the nodes of components that are too small to be clusters
    component: Ints  # of each supernode
    component_merges: Ints  # the order in which the components join
    links_per_node: float  # in the full graph, with faint links counting for less


def coarse_graph_of(graph: SimilarityGraph, most_supernodes: int) -> CoarseGraph:
    # In many dimensions, coarsening joins nodes across borders, and every cut would look poor.
    matrix, supernode = coarsest(graph.matrix, most_supernodes if graph.is_flat else graph.n_nodes)
    component, sizes = components_of(matrix), np.bincount(supernode, graph.sizes).astype(float)
    spacing = np.zeros(graph.n_nodes) if graph.spacing is None else graph.spacing
    spacing = total_by_group(spacing, supernode) / np.bincount(supernode)
    spacing -= np.average(spacing, weights=sizes)
    is_kept = ~_is_stray(graph, component[supernode])[component]
    strays, settled = np.flatnonzero(~is_kept[supernode]), np.flatnonzero(is_kept[supernode])
    if len(strays) and graph.space is not None:
        supernode[strays] = supernode[settled[graph.space.between(strays, settled, 1)[1][:, 0]]]
        matrix, supernode = matrix[is_kept][:, is_kept], renumber(supernode)
        component = renumber(component[is_kept])
    return CoarseGraph(
        matrix=matrix,
        sizes=sizes[is_kept],
        spacing=spacing[is_kept],
        supernode_of_node=supernode,
        strays=strays,
        component=component.astype(np.intp),
        component_merges=join_unlinked(graph.space, component[supernode]),
        links_per_node=_links_per_node(graph.matrix),
    )


def _links_per_node(matrix: sparse.csr_array) -> float:
    """The mean of (Σw)² / Σw², which is the number of links where all weigh the same."""
    rows = matrix[:: max(1, matrix.shape[0] // _SAMPLE_SIZE)]
    shares = rows.data / np.repeat(rows.sum(axis=1), np.diff(rows.indptr))
    squares = total_by_group(shares**2, rows_of(rows))
    return float(np.mean(1 / squares[squares > 0])) if rows.nnz else 1.0


def _is_stray(graph: SimilarityGraph, component_of_node: Ints) -> Bools:
    """Which components are too small to be clusters. In a given graph, none: nothing is near."""
    sizes = np.bincount(component_of_node[graph.node_of_point])
    is_small = sizes < np.clip(graph.n_points // 8, *_SMALLEST_COMPONENT)
    is_rare = sizes[is_small].sum() < graph.n_points / 2
    return is_small & (graph.space is not None and is_rare)
