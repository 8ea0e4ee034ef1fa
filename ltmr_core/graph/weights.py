"""Edge weights for nearest-neighbour graphs.

`neighbours` and `distances` are (n_nodes, k), nearest first, without the node itself.
"""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.graph.search import STAGE
from ltmr_core.threads import in_row_blocks

_LOG_RANGE = 8.0  # bounds both factors of a weight, which keeps the eigenproblem well conditioned


def knn_matrix(neighbours: Ints) -> sparse.csr_array:
    """The paper's measure: 1 when either node is among the other's neighbours."""
    return either_way(neighbours, np.ones(neighbours.shape))


def flat_matrix(neighbours: Ints, distances: Floats) -> sparse.csr_array:
    """The local similarity in up to three dimensions: exp(-d²/σᵢσⱼ) / σᵢσⱼ.

    σᵢ is node i's distance to its last neighbour. The exponential is Zelnik-Manor and Perona's
    local scaling. The division weakens the edges in sparse places, so that bridges of noise and
    valleys between clusters carry little.
    """
    scale = np.maximum(distances[:, -1], 1e-150)
    crowding = np.clip(np.log(np.median(scale) / scale), -_LOG_RANGE, _LOG_RANGE)
    weights = np.empty(neighbours.shape)

    def weigh(rows: slice) -> None:
        logs = crowding[neighbours[rows]]
        logs += crowding[rows, None]
        logs -= _scaled_length(distances[rows], scale[rows], scale[neighbours[rows]])
        np.exp(logs, out=weights[rows])

    in_row_blocks(weigh, len(scale), STAGE)
    return either_way(neighbours, weights)


def deep_matrix(
    neighbours: Ints, distances: Floats, scale_rank: int, dimension: float
) -> sparse.csr_array:
    """The local similarity in more dimensions: exp(-d²/σᵢσⱼ), with σᵢ at a near neighbour.

    The weights then reach few neighbours along a thin shape, and many in a thick cloud. In m > 3
    intrinsic dimensions a few hubs are everyone's neighbours, so an edge that only one end lists
    counts 2/(m − 1).
    """
    scale = np.maximum(distances[:, scale_rank - 1], 1e-150)
    directed = _directed(neighbours, np.exp(-_scaled_length(distances, scale, scale[neighbours])))
    one_sided = 2 / max(dimension - 1, 2)
    reverse = directed.T.tocsr()
    either, both = directed.maximum(reverse), directed.minimum(reverse)
    return (one_sided * either + (1 - one_sided) * both).tocsr()


def _scaled_length(distances: Floats, scale: Floats, there: Floats) -> Floats:
    """d²/σᵢσⱼ. `there` holds each neighbour's σ, and is overwritten."""
    here = distances / scale[:, None]
    np.minimum(here, 1e100, out=here)
    here *= np.minimum(np.divide(distances, there, out=there), 1e100, out=there)
    return np.minimum(here, _LOG_RANGE, out=here)


def either_way(neighbours: Ints, weights: Floats) -> sparse.csr_array:
    """A symmetric matrix with an edge wherever either end lists the other. It uses up `weights`."""
    directed = _directed(neighbours, weights)
    return directed.maximum(directed.T).tocsr()


def _directed(neighbours: Ints, weights: Floats) -> sparse.csr_array:
    n_nodes, k = neighbours.shape
    starts = np.arange(n_nodes + 1, dtype=np.int32) * np.int32(k)
    matrix = sparse.csr_array(
        (weights.ravel(), neighbours.astype(np.int32).ravel(), starts), shape=(n_nodes, n_nodes)
    )
    matrix.sort_indices()
    return matrix
