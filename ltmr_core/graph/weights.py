"""Edge weights for nearest-neighbour graphs.

`neighbours` and `distances` are (n_nodes, k), nearest first, without the node itself.
"""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints


def knn_matrix(neighbours: Ints) -> sparse.csr_array:
    """The paper's measure: 1 when either node is among the other's neighbours."""
    directed = _directed(neighbours, np.ones(neighbours.shape))
    return directed.maximum(directed.T).tocsr()


def local_matrix(neighbours: Ints, distances: Floats) -> sparse.csr_array:
    """exp(-d²/(σᵢσⱼ)) on the same edges, σᵢ being node i's distance to its last neighbour."""
    scale = np.maximum(distances[:, -1], np.finfo(float).tiny)
    directed = _directed(
        neighbours, np.exp(-(distances / scale[:, None]) * (distances / scale[neighbours]))
    )
    return directed.maximum(directed.T).tocsr()


def _directed(neighbours: Ints, weights: Floats) -> sparse.csr_array:
    n_nodes, k = neighbours.shape
    starts = np.arange(n_nodes + 1, dtype=np.int32) * k
    return sparse.csr_array(
        (weights.ravel(), neighbours.ravel().astype(np.int32), starts), shape=(n_nodes, n_nodes)
    )
