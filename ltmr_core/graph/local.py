"""The default similarity: nearest neighbours, weighted by Zelnik-Manor and Perona's local scaling.

`neighbours` and `distances` are (n_nodes, k), nearest first, without the node itself.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints, first_of_each
from ltmr_core.graph.dimension import intrinsic_dimension, is_band, is_straight, is_unbroken
from ltmr_core.graph.nodes import (
    FEWEST_NEAR_COPIES,
    Nodes,
    directed,
    either_way,
    locate,
    merge_near_copies,
)
from ltmr_core.graph.search import STAGE
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.limits import MAX_EDGES
from ltmr_core.threads import in_row_blocks

WIDENING = 3  # times as many neighbours in many dimensions, up to a tenth of the nodes
WIDENED_LINKS = 150_000  # in all, at the most
WIDENING_ON_A_CURVE = 5  # likewise along a curve, up to a quarter of the nodes
CURVE_DIMENSION = 1.8  # with more intrinsic dimensions, no curve is looked for
SCALE_RANK_OF_TEN = 3  # in many dimensions, σᵢ is the distance to this one of ten neighbours
LOG_WEIGHT_RANGE = 8.0  # bounds each factor of a weight, for a well-conditioned eigenproblem


def local_graph(data: Any, *, n_neighbors: int, metric: str, solver: str) -> SimilarityGraph:
    return _link(locate(data, metric, solver), n_neighbors, may_merge=True)


def _link(nodes: Nodes, asked: int, *, may_merge: bool) -> SimilarityGraph:
    k, remarks = nodes.usable_neighbours(asked)
    if nodes.are_few(asked):
        return nodes.graph_of_copies("local", asked, n_neighbors=k)
    scale_rank = k if nodes.is_flat else -(-SCALE_RANK_OF_TEN * k // 10)
    distances, neighbours = nodes.space.neighbours(k if nodes.is_flat else _widened(k, len(nodes)))
    if may_merge:
        fewest = max(scale_rank // 2, FEWEST_NEAR_COPIES)
        group = merge_near_copies(nodes.space, distances, neighbours, fewest=fewest)
        if group is not None:
            return _link(_merged(nodes, group), asked, may_merge=False)
    if nodes.flatness(distances) < 1:
        matrix = _high_dimensional_matrix(neighbours, distances, scale_rank)
        return nodes.graph("local", matrix, distances, remarks, n_neighbors=neighbours.shape[1])
    wide = _neighbours_on_a_curve(nodes, asked, distances)
    if wide:
        k, (distances, neighbours) = wide, nodes.space.neighbours(wide)
        remarks = (f"On a line, chance gaps break a graph, so each point has {k} neighbours.",)
    matrix = _flat_matrix(neighbours[:, :k], distances[:, :k], nodes.crowding)
    is_curve = bool(wide) or is_band(nodes.space)
    return nodes.graph("local", matrix, distances, remarks, n_neighbors=k, is_curve=is_curve)


def _neighbours_on_a_curve(nodes: Nodes, asked: int, distances: Floats) -> int:
    """More than were asked for, if so many still lie along one line; otherwise 0."""
    is_column = nodes.space.n_features == 1
    if not is_column and intrinsic_dimension(distances) > CURVE_DIMENSION:
        return 0
    most = min(WIDENING_ON_A_CURVE * asked, len(nodes) // 4, MAX_EDGES // len(nodes))
    for k in (most, most // 2):
        if k > asked and is_straight(nodes.space, k) and is_unbroken(nodes.space, asked, k):
            return k
    return 0


def _widened(k: int, n_nodes: int) -> int:
    """In many dimensions the nearest few are partly chance, so more of them count."""
    return max(k, min(WIDENING * k, n_nodes // 10, WIDENED_LINKS // n_nodes))


def _merged(nodes: Nodes, group: Ints) -> Nodes:
    sizes = np.bincount(group)
    remark = (
        f"{sizes[sizes > 1].sum():,} points are near-copies of each other, "
        f"and count as {np.count_nonzero(sizes > 1):,}."
    )
    space = nodes.space.subset(first_of_each(group))
    return Nodes(space, group[nodes.node_of_point], (*nodes.remarks, remark))


def _flat_matrix(neighbours: Ints, distances: Floats, of_copies: Floats) -> sparse.csr_array:
    """The local similarity in up to three dimensions: exp(-d²/σᵢσⱼ) / σᵢσⱼ.

    σᵢ is node i's distance to its last neighbour. The exponential is Zelnik-Manor and Perona's
    local scaling. The division weakens the edges in sparse places, so that bridges of noise and
    valleys between clusters carry little. `of_copies` is `Nodes.crowding`.
    """
    scale = np.maximum(distances[:, -1], 1e-150)
    crowding = np.log(np.median(scale) / scale) + of_copies
    crowding = np.clip(crowding, -LOG_WEIGHT_RANGE, LOG_WEIGHT_RANGE)
    weights = np.empty(neighbours.shape)

    def weigh(rows: slice) -> None:
        logs = crowding[neighbours[rows]]
        logs += crowding[rows, None]
        logs -= _scaled_length(distances[rows], scale[rows], scale[neighbours[rows]])
        np.exp(logs, out=weights[rows])

    in_row_blocks(weigh, len(scale), STAGE)
    return either_way(neighbours, weights)


def _high_dimensional_matrix(
    neighbours: Ints, distances: Floats, scale_rank: int
) -> sparse.csr_array:
    """The local similarity in more dimensions: exp(-d²/σᵢσⱼ), with σᵢ at a near neighbour.

    The weights then reach few neighbours along a thin shape, and many in a thick cloud. In m > 3
    intrinsic dimensions a few hubs are everyone's neighbours, so an edge that only one end lists
    counts 2/(m − 1).
    """
    scale = np.maximum(distances[:, scale_rank - 1], 1e-150)
    listed = directed(neighbours, np.exp(-_scaled_length(distances, scale, scale[neighbours])))
    one_sided = 2 / max(intrinsic_dimension(distances) - 1, 2)
    reverse = listed.T.tocsr()
    either, both = listed.maximum(reverse), listed.minimum(reverse)
    return (one_sided * either + (1 - one_sided) * both).tocsr()


def _scaled_length(distances: Floats, scale: Floats, there: Floats) -> Floats:
    """d²/σᵢσⱼ. `there` holds each neighbour's σ, and is overwritten."""
    here = distances / scale[:, None]
    np.minimum(here, 1e100, out=here)
    here *= np.minimum(np.divide(distances, there, out=there), 1e100, out=there)
    return np.minimum(here, LOG_WEIGHT_RANGE, out=here)
