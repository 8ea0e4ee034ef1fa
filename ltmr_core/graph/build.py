"""Build the similarity graph that the settings ask for. The default's weights are in local.py."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.graph.checks import SIMILARITY_REMEDY, as_points, as_symmetric
from ltmr_core.graph.dimension import is_flat_graph
from ltmr_core.graph.local import local_graph
from ltmr_core.graph.neighbours import Space
from ltmr_core.graph.nodes import USUAL_NEIGHBOURS, locate
from ltmr_core.graph.order import link_order
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.graph.tallies import directed, either_way
from ltmr_core.settings import Settings

NEGLIGIBLE = 1e-12
_EDGE_BUDGET = 9_000_000  # every pair of up to 3,000 nodes
_MOST_WITHIN_REACH = 50_000_000  # nodes × the most neighbours that any has
_LEAST_NEIGHBOURS = 20
_SAMPLE_SIZE = 300


def build_graph(data: Any, **settings: Any) -> SimilarityGraph:
    """Turn points (n_points, n_features), or a precomputed square matrix, into a graph.

    The keywords are those of `Settings`, which checks them and holds their defaults. The nodes of
    given similarities keep the matrix's order.
    """
    return _with_flatness(_link(data, Settings(**settings)))


def ordered_graph(data: Any, settings: Settings, names: Any = None) -> SimilarityGraph:
    """The same graph, whatever the order of the rows. `names` are those of a matrix's rows."""
    if names is not None and settings.graph_parameters().get("metric") == "precomputed":
        order: Ints = np.argsort(np.asarray(names).astype(str), kind="stable")
        graph = _link(data[np.ix_(order, order)], settings)
        return replace(graph, node_of_point=graph.node_of_point[np.argsort(order)])
    graph = _link(data, settings)
    if graph.space is None:
        order = link_order(graph.matrix, names)
        matrix = graph.matrix[order][:, order].sorted_indices()
        graph = replace(graph, matrix=matrix, node_of_point=np.argsort(order))
    return _with_flatness(graph)


def _link(data: Any, settings: Settings) -> SimilarityGraph:
    parameters = settings.graph_parameters()
    similarity = parameters.pop("similarity")
    if callable(similarity):
        return _by_function(data, similarity)
    return _BUILDERS[similarity](data, **parameters)


def _with_flatness(graph: SimilarityGraph) -> SimilarityGraph:
    if graph.space is not None:
        return graph
    return replace(graph, flatness=float(is_flat_graph(graph.matrix)))


def _knn(
    data: Any, *, n_neighbors: int | None, metric: str, solver: str, name: str = "knn"
) -> SimilarityGraph:
    """1 when either node is among the other's neighbours, as in the paper; or when each is."""
    nodes, asked = locate(data, metric, solver), n_neighbors or USUAL_NEIGHBOURS
    k, remarks = nodes.usable_neighbours(n_neighbors, most=len(nodes))
    if nodes.are_few(asked):
        return nodes.graph_of_copies(name, asked, n_neighbors=k)
    listed = directed(nodes.neighbours(k)[1], np.ones((len(nodes), k)))
    matrix = listed.minimum(listed.T) if name == "mutual" else listed.maximum(listed.T)
    return nodes.graph(name, matrix.tocsr(), remarks, n_neighbors=k)


def _epsilon(
    data: Any, *, epsilon: float | None, n_neighbors: int | None, metric: str, solver: str
) -> SimilarityGraph:
    """1 between points at most ε apart. Without an ε, nine in ten reach their last neighbour."""
    nodes, asked = locate(data, metric, solver), n_neighbors or USUAL_NEIGHBOURS
    if len(nodes) == 1 or (epsilon is None and nodes.are_few(asked)):
        return nodes.graph_of_copies("epsilon", asked, epsilon=epsilon)
    unit, k = nodes.space.unit, nodes.usable_neighbours(n_neighbors)[0]
    distances, neighbours = nodes.neighbours(k)
    epsilon = epsilon or float(np.quantile(distances[:, -1], 0.9)) * unit
    while k < len(nodes) - 1 and distances[:, -1].min() * unit <= epsilon:
        k = min(3 * k, len(nodes) - 1)
        if k * len(nodes) > _MOST_WITHIN_REACH:
            raise InputError(
                f"With ε = {epsilon:g}, some of the {len(nodes):,} points have over {k // 3:,} "
                "neighbours, which is too many links. Try a smaller ε, or another similarity."
            )
        distances, neighbours = nodes.neighbours(k)
    matrix = _among_points(neighbours, 1.0 * (distances * unit <= epsilon), nodes.copies)
    return nodes.graph("epsilon", matrix, (), epsilon=epsilon)


def _among_points(neighbours: Ints, weights: Floats, copies: Ints) -> sparse.csr_array:
    """The total similarity between the points of each two nodes. That of two copies is 1."""
    matrix = either_way(neighbours, weights * copies[:, None] * copies[neighbours])
    return (matrix + sparse.diags_array(copies * (copies - 1.0))).tocsr()


def _gaussian(
    data: Any, *, sigma: float | None, n_neighbors: int | None, metric: str, solver: str
) -> SimilarityGraph:
    """The paper's exp(-d²/σ²). Without a σ, it is the mean distance to the last neighbour."""
    nodes, asked = locate(data, metric, solver), n_neighbors or USUAL_NEIGHBOURS
    if len(nodes) == 1 or (sigma is None and nodes.are_few(asked)):
        return nodes.graph_of_copies("gaussian", asked, sigma=sigma)
    nearby, _ = nodes.neighbours(nodes.usable_neighbours(n_neighbors)[0])
    matrix, sigma, remarks = _gaussian_matrix(nodes.space, nodes.copies, nearby, sigma)
    return nodes.graph("gaussian", matrix, remarks, sigma=sigma)


def _gaussian_matrix(
    space: Space, copies: Ints, nearby: Floats, sigma: float | None
) -> tuple[sparse.csr_array, float, tuple[str, ...]]:
    """The graph, the σ used, and remarks. A node stands for `copies` identical points.

    A link is left out when, for both of its ends, it is below `NEGLIGIBLE` times their strongest
    link, or lies beyond the neighbours that the budget of edges allows.
    """
    n_nodes = len(copies)
    derived = float(nearby[:, -1].mean()) or 1.0
    width = derived if sigma is None else max(sigma / space.unit, 1e-150)
    is_alone = (_similarity(nearby[:, 0], width) < NEGLIGIBLE) & (copies == 1)
    if sigma is not None and is_alone.mean() > 0.5:
        raise InputError(
            f"With σ = {sigma:g} all similarities vanish: nearest neighbours are typically "
            f"{np.median(nearby[:, 0]) * space.unit:.3g} apart. "
            f"Try σ = {derived * space.unit:.3g}, or leave σ out to derive it from the data."
        )
    affordable = min(n_nodes - 1, max(_LEAST_NEIGHBOURS, _EDGE_BUDGET // n_nodes))
    distances, neighbours = space.neighbours(_needed(space, width, affordable))
    weights = _similarity(distances, width)
    weights[weights < np.maximum(NEGLIGIBLE * weights[:, :1], 1e-100)] = 0
    remarks: tuple[str, ...] = ()
    if weights.shape[1] < n_nodes - 1 and (bound := weights[:, -1].max()) > 1e-6:
        remarks = (
            f"The Gaussian graph keeps each point's {weights.shape[1]:,} nearest neighbours. "
            f"Every similarity left out is below {bound:.2g}.",
        )
    return _among_points(neighbours, weights, copies), sigma or derived * space.unit, remarks


def _needed(space: Space, width: float, affordable: int) -> int:
    """How many neighbours have a similarity worth keeping, judged from a sample of the nodes."""
    n_nodes = len(space)
    if affordable == n_nodes - 1:
        return affordable
    distances, _ = space.nearest(space.at(slice(None, None, n_nodes // _SAMPLE_SIZE)), affordable)
    most = int((_similarity(distances, width) >= NEGLIGIBLE).sum(axis=1).max())
    return min(affordable, most + most // 4 + 1)


def _similarity(distances: Floats, width: float) -> Floats:
    return np.exp(-(np.minimum(distances / width, 30) ** 2))


def _given(data: Any) -> SimilarityGraph:
    given, remarks = as_symmetric(data, "similarity", SIMILARITY_REMEDY)
    matrix = sparse.csr_array(given)
    peak = matrix.max()
    if peak > 0 and not 1e-100 < peak < 1e100:
        matrix.data /= peak  # L_rw is the same at any scale, but sums and products are not
    matrix.data[matrix.data < 1e-100 * matrix.max()] = 0
    matrix.eliminate_zeros()
    return SimilarityGraph(matrix, np.arange(matrix.shape[0]), "precomputed", remarks=remarks)


def _by_function(data: Any, function: Callable[[Floats], Any]) -> SimilarityGraph:
    points = as_points(data)
    matrix = function(points)
    if np.shape(matrix) != (len(points), len(points)):
        raise InputError(
            f"The similarity function must give a row and a column for each of the "
            f"{len(points):,} points, but what it gave has the shape {np.shape(matrix)}."
        )
    return replace(_given(matrix), similarity="function")


_BUILDERS: dict[str, Callable[..., SimilarityGraph]] = {
    "local": local_graph,
    "knn": _knn,
    "mutual": partial(_knn, name="mutual"),
    "epsilon": _epsilon,
    "gaussian": _gaussian,
    "precomputed": _given,
}
