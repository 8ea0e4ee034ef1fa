"""Settle the borders on the full graph, and say how sure each label is."""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints

_STEPS = 4
_ROUNDS = 2
_CLUSTERS_AT_ONCE = 16


def settle_borders(
    matrix: sparse.csr_array, labels: Ints, *, move: bool = True
) -> tuple[Ints, Floats]:
    """Give each node the cluster in which a short walk from it most often ends.

    Returns the labels, and the share of those walks that end in the node's own cluster.
    """
    labels, confidence = labels.copy(), np.ones(len(labels))
    band = _near_a_border(matrix, labels)
    if not len(band):
        return labels, confidence
    links = matrix[band][:, band]
    links.setdiag(0)
    walk = sparse.diags_array(1 / links.sum(axis=1)) @ links
    for _ in range(_ROUNDS if move else 0):
        moved = labels.copy()
        moved[band] = _walk_ends(walk, labels[band])[0]
        if np.count_nonzero(np.bincount(moved)) == labels.max() + 1:  # no cluster may vanish
            labels = moved
    confidence[band] = np.minimum(_walk_ends(walk, labels[band])[1], 1)
    return labels, confidence


def _near_a_border(matrix: sparse.csr_array, labels: Ints) -> Ints:
    """The nodes from which another cluster is at most `_STEPS` steps away."""
    small = labels.astype(np.int32)
    crossing = np.flatnonzero(np.repeat(small, np.diff(matrix.indptr)) != small[matrix.indices])
    is_near = np.zeros(len(labels), dtype=bool)
    is_near[matrix.indices[crossing]] = True
    for _ in range(_STEPS - 1):
        is_near[matrix[np.flatnonzero(is_near)].indices] = True
    return np.flatnonzero(is_near)


def _walk_ends(walk: sparse.csr_array, labels: Ints) -> tuple[Ints, Floats]:
    """Each node's likeliest cluster after the walk, and the probability of its present one."""
    best, best_share, own_share = labels.copy(), np.zeros(len(labels)), np.zeros(len(labels))
    present = np.unique(labels)
    for start in range(0, len(present), _CLUSTERS_AT_ONCE):
        clusters = present[start : start + _CLUSTERS_AT_ONCE]
        is_own = labels[:, None] == clusters
        shares = is_own.astype(float)
        for _ in range(_STEPS):
            # Sometimes staying put keeps a walk on a lattice from seeing only every other node.
            shares = 0.9 * (walk @ shares) + 0.1 * shares
        own_share += (shares * is_own).sum(axis=1)
        top = shares.max(axis=1)
        best = np.where(top > best_share, clusters[shares.argmax(axis=1)], best)
        best_share = np.maximum(top, best_share)
    return best, own_share
