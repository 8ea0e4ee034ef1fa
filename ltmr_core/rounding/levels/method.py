"""The refined method from end to end. docs/method.md explains it."""

from dataclasses import replace

import numpy as np

from ltmr_core.arrays import sum_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.rounding.candidates import Candidate
from ltmr_core.rounding.clustering import Clustering
from ltmr_core.rounding.levels.hierarchy import Hierarchy, Level
from ltmr_core.rounding.levels.merging import clusters_of_leaves, merge_leaves
from ltmr_core.rounding.levels.walk import Walk


def refine(
    graph: SimilarityGraph, candidate: Candidate, *, n_clusters: int | None = None
) -> Clustering:
    """Merge the candidate's classes into a hierarchy, and take its best level."""
    hierarchy = grow_hierarchy(graph, candidate)
    level = hierarchy.level_at(n_clusters or hierarchy.best + 1)
    return Clustering(level.labels, level.confidence, candidate.q, _reason(level), (), hierarchy)


def at_level(clustering: Clustering, n_clusters: int) -> Clustering:
    """The same result with another number of clusters, from the same hierarchy."""
    assert clustering.hierarchy is not None
    level = clustering.hierarchy.level_at(n_clusters)
    return replace(
        clustering, labels=level.labels, confidence=level.confidence, reason=_reason(level)
    )


def grow_hierarchy(graph: SimilarityGraph, candidate: Candidate) -> Hierarchy:
    walk, classes = Walk(graph.matrix), candidate.labels[graph.point_of_node()]
    pieces = walk.pieces(classes)
    leaves = walk.absorb(pieces, np.bincount(pieces) >= min(5, graph.n_nodes // 8))
    links = walk.links_between(leaves)
    merges = merge_leaves(links)
    cuts, spread = np.zeros((2, len(links)))
    for k in range(2, len(links) + 1):
        cluster = clusters_of_leaves(merges, k)
        table = sum_by_group(sum_by_group(links, cluster, k).T, cluster, k)
        cuts[k - 1] = max(1 - table.trace() / max(table.sum(), 1e-300), 0)
        spread[k - 1] = 1 - ((np.bincount(cluster[leaves]) / len(leaves)) ** 2).sum()
    is_flat = graph.space is not None and graph.space.coordinates.shape[1] <= 3
    chance = spread * (0.5 / graph.n_nodes**0.5 if is_flat else 0.5)
    scores = np.log((chance + 0.003) / (cuts + 0.003)) * spread - 0.2 * (spread > 0)
    class_of_leaf = np.zeros(len(links), dtype=np.intp)
    class_of_leaf[leaves] = classes
    return Hierarchy(
        matrix=graph.matrix,
        node_of_point=graph.node_of_point,
        leaf_of_node=leaves,
        class_of_leaf=class_of_leaf,
        q=candidate.q,
        merges=merges,
        scores=scores,
        cuts=cuts,
        chance_cuts=chance,
    )


def _reason(level: Level) -> str:
    return f"The {level.n_clusters} clusters are {level.clarity}."
