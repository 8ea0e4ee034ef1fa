"""Edge weights for nearest-neighbour graphs.

`neighbours` and `distances` are (n_nodes, k), nearest first, without the node itself.
"""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints

_LOG_RANGE = 8.0  # bounds both factors of a weight, which keeps the eigenproblem well conditioned


def knn_matrix(neighbours: Ints) -> sparse.csr_array:
    """The paper's measure: 1 when either node is among the other's neighbours."""
    return either_way(neighbours, np.ones(neighbours.shape))


def local_matrix(neighbours: Ints, distances: Floats) -> sparse.csr_array:
    """The same edges, weighted exp(-d²/σᵢσⱼ) / σᵢσⱼ.

    σᵢ is node i's distance to its last neighbour. The exponential is Zelnik-Manor and Perona's
    local scaling. The division weakens the edges in sparse places, so that bridges of noise and
    valleys between clusters carry little. In m > 3 intrinsic dimensions a few hubs are everyone's
    neighbours, so an edge that only one end lists counts 2/(m − 1).
    """
    distances = np.maximum(distances, 1e-150)
    scale, dimension = distances[:, -1], _intrinsic_dimension(distances)
    length = (distances / scale[:, None]) * (distances / scale[neighbours])
    crowding = np.clip(np.log(np.median(scale) / scale), -_LOG_RANGE, _LOG_RANGE)
    weights = np.exp(crowding[:, None] + crowding[neighbours] - np.minimum(length, _LOG_RANGE))
    if dimension <= 3:
        return either_way(neighbours, weights)
    directed, one_sided = _directed(neighbours, weights), 2 / (dimension - 1)
    either, both = directed.maximum(directed.T), directed.minimum(directed.T)
    return (one_sided * either + (1 - one_sided) * both).tocsr()


def _intrinsic_dimension(distances: Floats) -> float:
    """Levina and Bickel's estimate, with the median over nodes so that near-copies do no harm."""
    if distances.shape[1] < 2:
        return 1.0
    spread = np.median(np.log(distances[:, -1:] / distances[:, :-1]).mean(axis=1))
    return float(1 / np.clip(spread, 1 / 20, 1))


def either_way(neighbours: Ints, weights: Floats) -> sparse.csr_array:
    """A symmetric matrix with an edge wherever either end lists the other."""
    directed = _directed(neighbours, weights)
    return directed.maximum(directed.T).tocsr()


def _directed(neighbours: Ints, weights: Floats) -> sparse.csr_array:
    n_nodes, k = neighbours.shape
    starts = np.arange(n_nodes + 1, dtype=np.int32) * np.int32(k)
    matrix = sparse.csr_array(
        (weights.flatten(), neighbours.astype(np.int32).ravel(), starts), shape=(n_nodes, n_nodes)
    )
    matrix.sort_indices()
    return matrix
