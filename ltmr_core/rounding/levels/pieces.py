"""The graph's connected components: which are clusters, and where the others go."""

import numpy as np

from ltmr_core.arrays import Bools, Ints, members_of
from ltmr_core.graph import SimilarityGraph

_SAMPLE_SIZE = 3000


def smallest_cluster(n_points: int) -> int:
    """Fewer points than this are strays, not a cluster."""
    return int(np.clip(n_points // 8, 3, 8))


def find_strays(graph: SimilarityGraph, component_of_node: Ints) -> Bools:
    """Which components are too small to be clusters. In a given graph, none: nothing is near."""
    sizes = np.bincount(component_of_node[graph.node_of_point])
    is_stray = sizes < smallest_cluster(graph.n_points)
    is_rare = sizes[is_stray].sum() < graph.n_points / 2
    return is_stray & (graph.space is not None and is_rare)


def place_strays(graph: SimilarityGraph, labels: Ints) -> Ints:
    """Give each node labelled -1 the label of the nearest node that has one."""
    strays, settled = np.flatnonzero(labels < 0), np.flatnonzero(labels >= 0)
    if len(strays) and graph.space is not None:
        labels = labels.copy()
        labels[strays] = labels[settled[graph.space.between(strays, settled, 1)[1][:, 0]]]
    return labels


def join_pieces(graph: SimilarityGraph, labels: Ints, n_clusters: int) -> Ints:
    """Reduce unlinked clusters to `n_clusters`, joining the nearest or else the smallest.

    Distances are Ward's, between the clusters' closest points, so that small clusters join first.
    """
    sizes = np.bincount(labels).astype(float)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))
    if graph.space is None:
        return np.minimum(rank, n_clusters - 1)[labels]
    # Beyond a few hundred clusters, the smallest simply go to their nearest neighbour.
    labels = place_strays(graph, np.where(rank < max(200, n_clusters), rank, -1)[labels])
    sizes = np.bincount(labels).astype(float)
    gaps = _gaps(graph, labels)
    group = np.arange(len(sizes))
    for _ in range(len(sizes) - n_clusters):
        cost = gaps**2 / (1 / sizes + 1 / sizes[:, None])
        kept, gone = divmod(int(cost.argmin()), len(cost))
        gaps[kept] = gaps[:, kept] = np.minimum(gaps[kept], gaps[gone])
        gaps[gone] = gaps[:, gone] = gaps[kept, kept] = np.inf
        sizes[kept] += sizes[gone]
        group[group == gone] = kept
    return group[labels]


def _gaps(graph: SimilarityGraph, labels: Ints) -> np.ndarray:
    """The distance between each two clusters' closest points, from a sample if there are many."""
    assert graph.space is not None
    step = max(1, len(labels) // _SAMPLE_SIZE)
    members = [nodes[::step] for nodes in members_of(labels)]
    sample, starts = np.concatenate(members), np.cumsum([0, *map(len, members[:-1])])
    gaps = np.array(
        [
            np.minimum.reduceat(graph.space.between(sample, nodes, 1)[0][:, 0], starts)
            for nodes in members
        ]
    )
    np.fill_diagonal(gaps, np.inf)
    return gaps
