"""The refined method from end to end. docs/method.md explains it.

graph → Fiedler cuts → leaves → dendrogram → the best level → the test for structure → borders
"""

from dataclasses import replace

import numpy as np

from ltmr_core.arrays import Floats, first_of_each, total_by_group
from ltmr_core.clustering import Clustering
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import contract
from ltmr_core.hierarchy import leaves as bisection
from ltmr_core.hierarchy.clarity import CHANCE
from ltmr_core.hierarchy.dendrogram import merge_leaves
from ltmr_core.hierarchy.hierarchy import Hierarchy, Level
from ltmr_core.hierarchy.parameters import Parameters
from ltmr_core.hierarchy.scoring import Cuts, best_count, measure_cuts, score_levels
from ltmr_core.hierarchy.structure import is_in_doubt, kind_of, signs_of, with_score
from ltmr_core.threads import one_blas_thread

_MOST_FURTHER_HALVINGS = 3
_SOLID = 0.25  # a leaf whose halves have a higher conductance holds only one cluster
_MARGIN = 0.1  # by which the test moves the best score to its side of 0


def grow_hierarchy(graph: SimilarityGraph, parameters: Parameters | None = None) -> Hierarchy:
    """The scored dendrogram, whose best level is the answer."""
    with one_blas_thread():
        return judge(*grow(graph, parameters or Parameters()))


def grow(graph: SimilarityGraph, parameters: Parameters) -> tuple[Hierarchy, Cuts]:
    """The dendrogram with its scores before the test, and what was measured of it."""
    coarse = bisection.coarse_graph_of(graph, parameters.most_supernodes)
    sizes = coarse.sizes
    matrix = bisection.degree_corrected(coarse.matrix, sizes, parameters.degree_power)
    rounds = bisection.find_leaves(matrix, sizes, coarse.component, parameters, graph.is_flat)
    for further in range(_MOST_FURTHER_HALVINGS, -1, -1):
        leaves = rounds[-1].pieces
        n_leaves, component = int(leaves.max()) + 1, coarse.component[first_of_each(leaves)]
        links, leaf_sizes = contract(matrix, leaves, n_leaves), total_by_group(sizes, leaves)
        merges = merge_leaves(links, leaf_sizes, component, coarse.component_merges)
        fiedler = bisection.fiedler_vectors(matrix, leaves, parameters.lanczos_steps)
        cuts = measure_cuts(graph, coarse, matrix, leaves, fiedler > 0, merges)
        scores = score_levels(cuts, parameters.level_weights)
        # If the best level is nearly the finest, some leaves may still hold several clusters.
        is_loose = cuts.inner[:n_leaves] < _SOLID
        is_fine = best_count(cuts, scores) > parameters.nearly_finest * n_leaves
        if not (further and is_fine and is_loose.any()):
            break
        finer = bisection.halve(matrix, sizes, leaves, fiedler * is_loose[leaves], parameters)
        if finer.pieces.max() < n_leaves:
            break
        rounds.append(finer)
    tree = Hierarchy(
        graph=graph,
        leaf_of_node=leaves[coarse.supernode_of_node],
        merges=merges,
        scores=scores,
        parameters=parameters,
        coarse=coarse,
        rounds=tuple(rounds),
    )
    return tree, cuts


def judge(tree: Hierarchy, cuts: Cuts) -> Hierarchy:
    """Test the best level for structure."""
    count, passes = best_count(cuts, tree.scores), True
    if is_in_doubt(cuts, count):
        signs = signs_of(tree.graph, cuts, tree.leaf_of_node, count)
        signs = with_score(signs, tree.scores[count - 1])
        weights = tree.parameters.test_weights[kind_of(tree.graph)]
        passes = sum(weight * signs[name] for name, weight in weights.items()) > 0
    scores = _against_chance(tree.scores, count, cuts.n_components, passes=passes)
    return replace(tree, scores=scores)


def _against_chance(scores: Floats, count: int, n_components: int, *, passes: bool) -> Floats:
    """The scores, shifted if need be, so that the best beats the components only if it passes.

    One cluster scores 0. Several components score more, and are never joined in the best level.
    """
    scores, whole = scores.copy(), n_components - 1
    scores[whole] = max(scores[whole], _MARGIN) if whole else 0
    if count > n_components:
        lead = scores[count - 1] - scores[whole]
        scores[n_components:] += (max(lead, _MARGIN) if passes else min(lead, -_MARGIN)) - lead
    scores[1:whole] = np.minimum(scores[1:whole], scores[whole] - _MARGIN / 2)
    return scores


def choose_level(hierarchy: Hierarchy, n_clusters: int | None = None) -> Clustering:
    """The level that scores highest, or else the one asked for."""
    level, remarks = hierarchy.level_at(n_clusters or hierarchy.best + 1), []
    if len(hierarchy.strays):
        n_strays = int(np.isin(hierarchy.graph.node_of_point, hierarchy.strays).sum())
        remarks.append(
            f"Stray points with no link to any cluster ({n_strays:,}) were put in the nearest "
            "one, with confidence 0."
        )
    return Clustering(level.labels, level.confidence, 0, _reason(level), tuple(remarks), hierarchy)


def _reason(level: Level) -> str:
    """Why these clusters, in the words of someone who has never heard of an eigenvector."""
    tree, k, best = level.hierarchy, level.n_clusters, level.hierarchy.best + 1
    if tree.n_leaves == 1 == k:
        return "There is too little to go on for any cut."
    method = (
        f"The graph was cut into {tree.n_leaves:,} small groups, and the most strongly "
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
    cut = tree.graph.cut_share(level.labels)
    share = f"{cut:.1%}" if cut >= 0.001 else "Under 0.1%"
    crossing = f"{share} of the links, by weight, run" if cut else "No link runs"
    return f"{method} {choice}.{doubt} {crossing} between them."
