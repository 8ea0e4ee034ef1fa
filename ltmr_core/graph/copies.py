"""Identical points become one node, so that copies share a label and crowd out no neighbours."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Floats, Ints


def merge_copies(points: Floats) -> tuple[Ints, Ints]:
    """Each node's first point, and each point's node. Nodes keep the order of the points."""
    everyone = np.arange(len(points))
    if len(np.unique(points[:, 0])) == len(points):
        return everyone, everyone
    rows = np.ascontiguousarray(points + 0.0)  # adding zero turns -0.0 into 0.0
    keys = rows.view(np.dtype((np.void, rows.strides[0]))).ravel()
    return _in_order_of_appearance(keys)


def merge_at_no_distance(distances: Floats) -> tuple[Ints, Ints]:
    """The same for a matrix of distances."""
    _, group = connected_components(sparse.csr_array(distances == 0), directed=False)
    return _in_order_of_appearance(group)


def _in_order_of_appearance(keys: np.ndarray) -> tuple[Ints, Ints]:
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[place]
