"""Build the similarity graph that the settings ask for."""

from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints, first_of_each
from ltmr_core.errors import InputError
from ltmr_core.graph.checks import as_points, as_symmetric
from ltmr_core.graph.copies import merge_at_no_distance, merge_copies, merge_near_copies
from ltmr_core.graph.dimension import (
    MOST_DIMENSIONS,
    curved_flatness,
    intrinsic_dimension,
    is_flat_graph,
    is_flat_space,
    spacing_of,
)
from ltmr_core.graph.gaussian import gaussian_matrix
from ltmr_core.graph.neighbours import Space, known_metric
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.graph.weights import deep_matrix, either_way, flat_matrix, knn_matrix
from ltmr_core.limits import MAX_EDGES

SIMILARITY_REMEDY = "Set negative entries to 0, or shift them up, as with (1 + correlation) / 2."
DISTANCE_REMEDY = "Correct it, or give the matrix as similarities if that is what it holds."
_FEW_PLACES = 100
_LINKS_TO_WIDEN_TO = 150_000  # larger data has links enough


def build_graph(
    data: Any,
    *,
    similarity: str = "local",
    n_neighbors: int = 10,
    sigma: float | None = None,
    metric: str = "euclidean",
    solver: str = "auto",
) -> SimilarityGraph:
    """Turn points (n_points, n_features), or a precomputed square matrix, into a graph."""
    if similarity == "precomputed":
        return _from_similarities(data)
    space, node_of_point, remarks = _locate(data, known_metric(metric), solver)
    return _from_space(space, node_of_point, similarity, int(n_neighbors), sigma, remarks)


def _from_space(
    space: Space,
    node_of_point: Ints,
    similarity: str,
    n_neighbors: int,
    sigma: float | None,
    remarks: tuple[str, ...],
    *,
    may_merge: bool = True,
) -> SimilarityGraph:
    copies, is_flat = np.bincount(node_of_point), is_flat_space(space)
    k, reduced = _usable_neighbours(n_neighbors, space, similarity)
    dimension, flatness, distances = MOST_DIMENSIONS, float(is_flat), None
    is_crowded = copies > n_neighbors
    few_places = len(copies) <= (_FEW_PLACES if is_crowded.all() else n_neighbors + 1)
    if len(copies) == 1 or (few_places and is_crowded.any() and sigma is None):
        matrix = _places_apart(space, is_crowded)
        remarks += (_few_places_remark(len(node_of_point), len(copies)),)
    elif similarity == "gaussian":
        matrix, sigma, cut = gaussian_matrix(space, copies, sigma=sigma, n_neighbors=k)
        distances = space.neighbours(k)[0]
        dimension, flatness = _shape(distances, is_flat)
        remarks += cut
    elif similarity == "knn":
        distances, neighbours = space.neighbours(k)
        matrix, (dimension, flatness) = knn_matrix(neighbours), _shape(distances, is_flat)
        remarks += reduced
    else:
        scale_rank = k if is_flat else -(-3 * k // 10)
        distances, neighbours = space.neighbours(k if is_flat else _widened(k, len(copies)))
        fewest = max(scale_rank // 2, 3)
        group = (
            merge_near_copies(space, distances, neighbours, fewest=fewest) if may_merge else None
        )
        if group is not None:
            places = space.subset(first_of_each(group))
            remarks += (_near_copies_remark(group),)
            node = group[node_of_point]
            return _from_space(places, node, "local", n_neighbors, sigma, remarks, may_merge=False)
        dimension, flatness = _shape(distances, is_flat)
        if flatness == 1:
            matrix = flat_matrix(neighbours[:, :k], distances[:, :k])
        else:
            k = neighbours.shape[1]
            matrix = deep_matrix(neighbours, distances, scale_rank, dimension)
        remarks += reduced
    matrix.eliminate_zeros()
    return SimilarityGraph(
        matrix,
        node_of_point,
        similarity,
        space,
        n_neighbors=None if similarity == "gaussian" else k,
        sigma=sigma if similarity == "gaussian" else None,
        remarks=remarks,
        flatness=flatness,
        spacing=None if distances is None else spacing_of(distances),
        dimension=dimension,
    )


def _shape(distances: Floats, is_flat: bool) -> tuple[float, float]:
    """The intrinsic dimension, and the flatness."""
    return intrinsic_dimension(distances), 1.0 if is_flat else curved_flatness(distances)


def _from_similarities(data: Any) -> SimilarityGraph:
    given, remarks = as_symmetric(data, "similarity", SIMILARITY_REMEDY)
    matrix = sparse.csr_array(given)
    peak = matrix.max()
    if peak > 0 and not 1e-100 < peak < 1e100:
        matrix.data /= peak  # L_rw is the same at any scale, but sums and products are not
    matrix.data[matrix.data < 1e-100 * matrix.max()] = 0
    matrix.eliminate_zeros()
    nodes, flatness = np.arange(matrix.shape[0]), float(is_flat_graph(matrix))
    return SimilarityGraph(matrix, nodes, "precomputed", remarks=remarks, flatness=flatness)


def _locate(data: Any, metric: str, solver: str) -> tuple[Space, Ints, tuple[str, ...]]:
    """The distinct points, the node of each point, and remarks."""
    if metric == "precomputed":
        if sparse.issparse(data):
            raise InputError(
                "A matrix of distances cannot be sparse, since a missing entry would mean 0. "
                "Give every distance, or give sparse similarities with similarity='precomputed'."
            )
        distances, remarks = as_symmetric(data, "distance", DISTANCE_REMEDY)
        first, node_of_point = merge_at_no_distance(distances)
        return Space(distances[np.ix_(first, first)], metric), node_of_point, remarks
    points = as_points(data)
    first, node_of_point = merge_copies(points)
    distinct = points if len(first) == len(points) else points[first]
    space = Space(distinct, metric, may_approximate=solver != "exact")
    remark = (
        "Nearest neighbours are approximate at this size; the exact solver finds the true ones."
    )
    return space, node_of_point, (remark,) if space.is_approximate else ()


def _usable_neighbours(asked: int, space: Space, similarity: str) -> tuple[int, tuple[str, ...]]:
    n_nodes = len(space.coordinates)
    k, remarks = asked, []
    if similarity == "local" and space.coordinates.shape[1] == 1 and n_nodes // 4 > asked:
        k = min(5 * asked, n_nodes // 4)
        remarks = [f"On a line, chance gaps break a graph, so each point has {k} neighbours."]
    # Linking most of a small set to every point would hide any groups in it.
    most = min(n_nodes - 1, n_nodes if similarity == "knn" else max(2, n_nodes // 3))
    if k > most:
        k = most
        remarks = [f"With {n_nodes:,} distinct points, neighbours were reduced to {k}."]
    if k * n_nodes > MAX_EDGES:
        raise InputError(
            f"{n_nodes:,} points with {k:,} neighbours each is more than {MAX_EDGES:,} links. "
            f"Use at most {MAX_EDGES // n_nodes:,} neighbours."
        )
    return k, tuple(remarks)


def _widened(k: int, n_nodes: int) -> int:
    """In many dimensions the nearest few are partly chance, so up to three times as many count."""
    return max(k, min(3 * k, n_nodes // 10, _LINKS_TO_WIDEN_TO // n_nodes))


def _near_copies_remark(group: Ints) -> str:
    sizes = np.bincount(group)
    return (
        f"{sizes[sizes > 1].sum():,} points are near-copies of each other, "
        f"and count as {np.count_nonzero(sizes > 1):,}."
    )


def _places_apart(space: Space, is_crowded: Bools) -> sparse.csr_array:
    """A point with enough copies has those as its neighbours. Others join the nearest such one."""
    places = np.flatnonzero(is_crowded) if is_crowded.any() else np.array([0])
    _, by_distance = space.nearest(space.coordinates, len(is_crowded))
    nearest = by_distance[np.arange(len(is_crowded)), np.isin(by_distance, places).argmax(axis=1)]
    return either_way(nearest[:, None], np.ones((len(nearest), 1)))


def _few_places_remark(n_points: int, n_places: int) -> str:
    if n_points == 1:
        return "There is only one point, so it has no neighbours."
    if n_places == 1:
        return f"All {n_points:,} points are identical."
    return (
        f"The {n_points:,} points lie on only {n_places} distinct places, "
        "so a point's neighbours are its own copies."
    )
