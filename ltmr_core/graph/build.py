"""Build the similarity graph that the settings ask for."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.graph.weights import knn_matrix, local_matrix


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
        matrix = sparse.csr_array(data, dtype=float)
        return SimilarityGraph(matrix, np.arange(matrix.shape[0]), similarity)
    points = np.asarray(data, dtype=float)
    _, first, place = np.unique(points, axis=0, return_index=True, return_inverse=True)
    node_of_point = np.argsort(np.argsort(first))[place]
    nodes = points[np.sort(first)]
    n_neighbors = min(n_neighbors, len(nodes) - 1)
    distances, neighbours = KDTree(nodes).query(nodes, np.arange(2, n_neighbors + 2))
    if similarity == "gaussian":
        sigma = sigma or float(np.median(distances[:, -1]))
        weights = np.exp(-((cdist(nodes, nodes) / sigma) ** 2))
        np.fill_diagonal(weights, 0)
        return SimilarityGraph(
            sparse.csr_array(weights), node_of_point, similarity, nodes, None, sigma
        )
    matrix = knn_matrix(neighbours) if similarity == "knn" else local_matrix(neighbours, distances)
    return SimilarityGraph(matrix, node_of_point, similarity, nodes, n_neighbors)
