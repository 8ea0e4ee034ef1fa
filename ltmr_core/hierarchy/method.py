"""The refined method from end to end. docs/method.md explains it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ltmr_core import constants
from ltmr_core.arrays import Floats, Ints, first_of_each, total_by_group
from ltmr_core.clustering import Clustering
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import contract
from ltmr_core.graph.tallies import best_in_rows
from ltmr_core.hierarchy.clarity import CHANCE
from ltmr_core.hierarchy.coarse_graph import CoarseGraph, coarse_graph_of
from ltmr_core.hierarchy.dendrogram import merge_leaves
from ltmr_core.hierarchy.hierarchy import Hierarchy, Level
from ltmr_core.hierarchy.leaves import degree_corrected, fiedler_sides, find_leaves
from ltmr_core.hierarchy.scoring import Cuts, measure_cuts, score_levels
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.spectrum import Spectrum


@dataclass(frozen=True, eq=False)
class Growth:
    leaf_of_node: Ints
    cuts: Cuts


def grow(
    graph: SimilarityGraph, coarse: CoarseGraph, spectrum: Spectrum, candidate: Candidate
) -> Growth:
    classes, start = candidate.labels[graph.point_of_node()], _smooth_vector(coarse, spectrum)
    corrected = degree_corrected(coarse.matrix, coarse.sizes)
    leaves = _commonest(classes, coarse.supernode_of_node)
    for _ in range(constants.MOST_GROWTHS):
        leaves = find_leaves(corrected, coarse.sizes, leaves, start)
        n_leaves, component = int(leaves.max()) + 1, coarse.component[first_of_each(leaves)]
        links = contract(corrected, leaves, n_leaves, "Merging the leaves")
        sizes = total_by_group(coarse.sizes, leaves)
        merges = merge_leaves(links, sizes, component, coarse.component_merges)
        side = fiedler_sides(corrected, leaves, start)
        cuts = measure_cuts(graph, coarse, corrected, leaves, side, merges)
        # If the best level is nearly the finest, some leaves may still hold several clusters.
        if score_levels(cuts).argmax() < constants.NEARLY_THE_FINEST * n_leaves:
            break
    return Growth(leaves[coarse.supernode_of_node], cuts)


def _smooth_vector(coarse: CoarseGraph, spectrum: Spectrum) -> Floats:
    """A blend of the eigenvectors, and of the degrees for the parts that none of them reaches."""
    blend = spectrum.vectors[coarse.point_of_supernode] @ (
        1 / np.arange(1, spectrum.n_eigenvectors + 1)
    )
    degrees = np.log(np.maximum(coarse.matrix.sum(axis=1), 1e-300))
    return blend * len(spectrum.vectors) ** 0.5 + 0.01 * degrees


def _commonest(labels: Ints, group: Ints) -> Ints:
    counts = sparse.coo_array((np.ones(len(labels)), (group, labels))).tocsr()
    return best_in_rows(counts, counts.data)[0]


def grow_hierarchy(graph: SimilarityGraph, spectrum: Spectrum, candidate: Candidate) -> Hierarchy:
    """The scored dendrogram."""
    coarse = coarse_graph_of(graph)
    growth = grow(graph, coarse, spectrum, candidate)
    return Hierarchy(
        graph=graph,
        leaf_of_node=growth.leaf_of_node,
        q=candidate.q,
        merges=growth.cuts.merges,
        scores=score_levels(growth.cuts),
        flat_graph=coarse if graph.is_flat else None,
        strays=coarse.strays,
    )


def choose_level(hierarchy: Hierarchy, n_clusters: int | None = None) -> Clustering:
    """The level that scores highest, or else the one asked for."""
    level = hierarchy.level_at(n_clusters or hierarchy.best + 1)
    reason, remarks = _reason(level), tuple(_remarks(hierarchy))
    return Clustering(level.labels, level.confidence, hierarchy.q, reason, remarks, hierarchy)


def at_level(clustering: Clustering, n_clusters: int) -> Clustering:
    """The same result with another number of clusters, from the same hierarchy."""
    assert clustering.hierarchy is not None
    level = clustering.hierarchy.level_at(n_clusters)
    return replace(
        clustering, labels=level.labels, confidence=level.confidence, reason=_reason(level)
    )


def _reason(level: Level) -> str:
    """Why these clusters, in the words of someone who has never heard of an eigenvector."""
    tree, k, best = level.hierarchy, level.n_clusters, level.hierarchy.best + 1
    if tree.n_leaves == 1 == k:
        return "There is too little to go on for any cut."
    method = (
        f"Linked points were gathered into {tree.n_leaves:,} small groups, and the most strongly "
        "linked groups were merged, step by step."
    )
    if k > tree.n_leaves:
        return f"{method} To make the {k:,} clusters asked for, the largest groups were halved."
    if k == 1 == best:
        return f"{method} At no step do the groups stand out more than by chance."
    instead = f"{best:,} would stand out best" if best > 1 else "no division beats chance"
    if k == 1:
        return f"{method} One cluster was asked for, though {instead}."
    choice = (
        f"Of all the steps, {k:,} clusters stand out best, as hard to divide and easy to tell apart"
        if k == best
        else f"{k:,} clusters were asked for, though {instead}"
    )
    doubt = f" These stand out {CHANCE}." if not level.score > 0 and best > 1 else ""
    crossing = (
        f"{_percent(level.cut)} of the links, by weight, run" if level.cut else "No link runs"
    )
    return f"{method} {choice}.{doubt} {crossing} between them."


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "Under 0.1%"


def _remarks(hierarchy: Hierarchy) -> Iterator[str]:
    if len(hierarchy.strays):
        n_strays = int(np.isin(hierarchy.graph.node_of_point, hierarchy.strays).sum())
        yield (
            f"Stray points with no link to any cluster ({n_strays:,}) were put in the nearest "
            "one, with confidence 0."
        )
