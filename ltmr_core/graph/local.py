"""The default similarity: nearest neighbours, weighted by Zelnik-Manor and Perona's local scaling.

`neighbours` and `distances` are (n_nodes, k), nearest first, without the node itself.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.graph.dimension import is_straight, is_unbroken
from ltmr_core.graph.nodes import USUAL_NEIGHBOURS, Nodes, locate
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.graph.tallies import directed, either_way
from ltmr_core.limits import MAX_EDGES

WIDENING_ON_A_CURVE = 5  # times the usual neighbours, up to a seventh of the nodes
FEWER_ON_A_CURVE = (6, 4)
EVEN_STEPS = 1.3  # the second neighbour's distance over the first's; at random steps it is 2
CURVE_DIMENSION = 1.8  # with more intrinsic dimensions, no curve is looked for
SCALE_RANK = 3  # in many dimensions, σᵢ is the distance to this neighbour, or the k/10-th if later
LOG_WEIGHT_RANGE = 8.0  # bounds each factor of a weight, for a well-conditioned eigenproblem
FEWEST_ALONE, SHARE_ALONE = 8, 0.01  # copies, and their share, that can be a cluster by themselves
GAP_ALONE = 2  # if nothing lies within so many times the longest reach of any other node


def local_graph(data: Any, *, n_neighbors: int | None, metric: str, solver: str) -> SimilarityGraph:
    nodes, asked = locate(data, metric, solver), n_neighbors or USUAL_NEIGHBOURS
    if not nodes.are_few(asked):
        nodes = nodes.without_near_copies()
    k, remarks = nodes.usable_neighbours(n_neighbors)
    if nodes.are_few(asked):
        return nodes.graph_of_copies("local", asked, n_neighbors=k)
    along = 0
    if nodes.flatness < 1:
        k = k if n_neighbors else nodes.around[1].shape[1]
        matrix = _high_dimensional_matrix(*nodes.neighbours(k), nodes.dimension)
    else:
        along = _neighbours_on_a_curve(nodes)
        if along and not n_neighbors:
            k, remarks = along, (f"The points lie along a line, so each has {along} neighbours.",)
        matrix = _flat_matrix(*nodes.neighbours(k), nodes.crowding)
    graph = nodes.graph("local", matrix, remarks, n_neighbors=k, is_curve=bool(along))
    return _with_lone_copies(graph, nodes)


def _neighbours_on_a_curve(nodes: Nodes) -> int:
    """As many as still lie along one line, if the data is a curve; otherwise 0.

    Chance leaves gaps in a curve, which more neighbours bridge. One drawn in even steps has none,
    and may take fewer than usual, where another strand runs close by.
    """
    distances, usual = nodes.around[0], USUAL_NEIGHBOURS
    if nodes.space.n_features > 1 and nodes.dimension > CURVE_DIMENSION:
        return 0
    most = min(WIDENING_ON_A_CURVE * usual, len(nodes) // 7, MAX_EDGES // len(nodes))
    for k in (most, most // 2):
        if k > usual and is_straight(nodes.space, k) and is_unbroken(nodes.space, usual, k):
            return k
    is_even = (
        distances.shape[1] >= usual
        and np.median(distances[:, 1] / distances[:, 0].clip(1e-150)) < EVEN_STEPS
    )
    if is_even and not is_straight(nodes.space, usual):
        return next((k for k in FEWER_ON_A_CURVE if is_straight(nodes.space, k)), 0)
    return 0


def _with_lone_copies(graph: SimilarityGraph, nodes: Nodes) -> SimilarityGraph:
    """Many copies of one point, far from all else, are each other's neighbours: a cluster."""
    distances = nodes.around[0]
    is_crowded = nodes.copies >= max(FEWEST_ALONE, SHARE_ALONE * graph.n_points)
    if not 0 < is_crowded.mean() <= 0.5:
        return graph
    is_alone = is_crowded & (distances[:, 0] > GAP_ALONE * distances[~is_crowded, -1].max())
    if not is_alone.any():
        return graph
    others = sparse.diags_array(1.0 - is_alone)
    matrix = others @ graph.matrix @ others
    # It counts as a small cluster. At its full size it would outweigh the others' structure.
    sizes = np.where(is_alone, max(2 * FEWEST_ALONE, SHARE_ALONE * len(nodes)), nodes.sizes)
    loops = sparse.diags_array(is_alone * sizes * matrix.sum() / (~is_alone).sum())
    spacing = np.where(is_alone, np.median(graph.spacing), graph.spacing)  # type: ignore[arg-type]
    matrix = sparse.csr_array(matrix + loops)
    return replace(graph, matrix=matrix, sizes=sizes / sizes.mean(), spacing=spacing)


def _flat_matrix(distances: Floats, neighbours: Ints, of_copies: Floats) -> sparse.csr_array:
    """The local similarity in up to three dimensions: exp(-d²/σᵢσⱼ) / σᵢσⱼ.

    σᵢ is node i's distance to its last neighbour. The exponential is Zelnik-Manor and Perona's
    local scaling. The division weakens the edges in sparse places, so that bridges of noise and
    valleys between clusters carry little. `of_copies` is `Nodes.crowding`.
    """
    scale = np.maximum(distances[:, -1], 1e-150)
    crowding = np.log(np.median(scale) / scale) + of_copies
    crowding = np.clip(crowding, -LOG_WEIGHT_RANGE, LOG_WEIGHT_RANGE)
    logs = crowding[neighbours] + crowding[:, None] - _scaled_length(distances, neighbours, scale)
    return either_way(neighbours, np.exp(logs))


def _high_dimensional_matrix(
    distances: Floats, neighbours: Ints, dimension: float
) -> sparse.csr_array:
    """The local similarity in more dimensions: exp(-d²/σᵢσⱼ), with σᵢ at a near neighbour.

    The weights then reach few neighbours along a thin shape, and many in a thick cloud. In m > 3
    intrinsic dimensions a few hubs are everyone's neighbours, so an edge that only one end lists
    counts 2/(m − 1).
    """
    k = distances.shape[1]
    scale = np.maximum(distances[:, min(-(-3 * k // 10), max(SCALE_RANK, k // 10)) - 1], 1e-150)
    listed = directed(neighbours, np.exp(-_scaled_length(distances, neighbours, scale)))
    one_sided = 2 / max(dimension - 1, 2)
    reverse = listed.T.tocsr()
    either, both = listed.maximum(reverse), listed.minimum(reverse)
    return (one_sided * either + (1 - one_sided) * both).tocsr()


def _scaled_length(distances: Floats, neighbours: Ints, scale: Floats) -> Floats:
    """d²/σᵢσⱼ, as two factors that cannot overflow."""
    length = np.minimum(distances / scale[:, None], 1e100)
    length *= np.minimum(distances / scale[neighbours], 1e100)
    return np.minimum(length, LOG_WEIGHT_RANGE)
