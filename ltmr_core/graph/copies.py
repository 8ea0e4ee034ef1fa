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
    # Only rows that share a digest are compared in full, which spares copies of a large table.
    _, group, sizes = np.unique(_digests(points), return_inverse=True, return_counts=True)
    alike = np.flatnonzero(sizes[group] > 1)
    rows = np.ascontiguousarray(points[alike])
    rows += 0.0  # turns -0.0 into 0.0
    keys = rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()
    everyone[alike] = len(points) + np.unique(keys, return_inverse=True)[1]
    return _in_order_of_appearance(everyone)


def merge_at_no_distance(distances: Floats) -> tuple[Ints, Ints]:
    """The same for a matrix of distances."""
    _, group = connected_components(sparse.csr_array(distances == 0), directed=False)
    return _in_order_of_appearance(group)


def _digests(points: Floats) -> Ints:
    factors = np.random.default_rng(0).integers(2**63, size=points.shape[1] * 2, dtype=np.uint64)
    digests, step = np.empty(len(points), dtype=np.uint64), 1 + 100_000 // points.shape[1]
    for start in range(0, len(points), step):
        words = np.add(points[start : start + step], 0.0, order="C").view(np.uint32)
        digests[start : start + step] = words @ factors[: words.shape[1]]
    return digests


def _in_order_of_appearance(keys: np.ndarray) -> tuple[Ints, Ints]:
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[place]
