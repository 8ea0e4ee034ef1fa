"""Edge weights for nearest-neighbour graphs.

`neighbours` and `distances` are (n_nodes, k), nearest first, without the node itself.
"""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints

_STEEPNESS = 1.5
_DIMENSION_POWER = 0.5
_ONE_SIDED = 0.5
_LOG_RANGE = 8.0  # bounds both factors of a weight, which keeps the eigenproblem well conditioned


def knn_matrix(neighbours: Ints) -> sparse.csr_array:
    """The paper's measure: 1 when either node is among the other's neighbours."""
    return either_way(neighbours, np.ones(neighbours.shape))


def local_matrix(neighbours: Ints, distances: Floats) -> sparse.csr_array:
    """The same edges, weighted by their length and by how crowded their ends are."""
    directed = _directed(neighbours, local_weights(neighbours, distances))
    return (
        _ONE_SIDED * directed.maximum(directed.T) + (1 - _ONE_SIDED) * directed.minimum(directed.T)
    ).tocsr()


def local_weights(neighbours: Ints, distances: Floats) -> Floats:
    distances = np.maximum(distances, 1e-150)
    scale = distances[:, -1]
    closeness = _STEEPNESS * (distances / scale[:, None]) * (distances / scale[neighbours])
    log_scale = np.log(scale)
    dimension = _intrinsic_dimension(distances)
    half_log_density = (np.median(log_scale) - log_scale) * (dimension / 2) ** _DIMENSION_POWER
    half_log_density = np.clip(half_log_density, -_LOG_RANGE, _LOG_RANGE)
    crowding = half_log_density[:, None] + half_log_density[neighbours]
    return np.exp(crowding - np.minimum(closeness, _LOG_RANGE))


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
