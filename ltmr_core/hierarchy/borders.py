"""Settle the borders on the full graph, and say how sure each label is."""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints, first_of_each
from ltmr_core.graph.coarsen import coarsest
from ltmr_core.graph.tallies import best_in_rows, membership, own_in_rows, product, rows_of
from ltmr_core.hierarchy.parameters import Parameters

_LAZINESS = 0.1  # keeps a walk on a lattice from seeing only every other node
_NODES_PER_STEP = 6  # the long walk takes a step for every so many nodes of a mean cluster
_SHORT_ROUNDS, _LONG_ROUNDS = 2, 4


def settle(
    matrix: sparse.csr_array, labels: Ints, parameters: Parameters, *, is_flat: bool
) -> tuple[Ints, Floats]:
    """Move the nodes near a border, and say how sure each label is. No cluster vanishes.

    In flat data, merged leaves have a ragged border, which a long walk straightens first.
    """
    if is_flat and len(_near_a_border(matrix, labels, 0)):
        links, supernode = coarsest(matrix, parameters.most_supernodes)
        of_supernode = labels[first_of_each(supernode)]
        if np.bincount(of_supernode, minlength=labels.max() + 1).all():
            labels = _long_walk(links, of_supernode, parameters.long_walk)[supernode]
    return short_walk(matrix, labels, parameters.short_walk[is_flat], _SHORT_ROUNDS)


def short_walk(
    matrix: sparse.csr_array, labels: Ints, steps: int, rounds: int = 0
) -> tuple[Ints, Floats]:
    """Rounds of kernel k-means on the nodes near a border, with a short random walk as kernel.

    Returns the labels, and the share of each node's walks that end in its own cluster.
    """
    labels, confidence = labels.copy(), np.ones(len(labels))
    band = _near_a_border(matrix, labels, steps)
    if not len(band):
        return labels, confidence
    walk = _walk_within(matrix, band)
    ends = _walk_ends(walk, labels[band], steps)
    for _ in range(rounds):
        moved, sizes = labels.copy(), np.bincount(labels)
        confidence[band] = own_in_rows(ends, labels[band])
        pull = _nearness(ends.data, ends.indices, labels, confidence)
        moved[band] = best_in_rows(ends, pull)[0]
        has_vanished = np.bincount(moved, minlength=len(sizes)) == 0
        while has_vanished.any():
            moved = np.where(has_vanished[labels], labels, moved)
            has_vanished = np.bincount(moved, minlength=len(sizes)) == 0
        if np.array_equal(moved, labels):
            break
        labels, ends = moved, _walk_ends(walk, moved[band], steps)
    confidence[band] = np.minimum(own_in_rows(ends, labels[band]), 1)
    return labels, confidence


def _long_walk(matrix: sparse.csr_array, labels: Ints, longest: int) -> Ints:
    """Let a walk choose each node's cluster, the longer the larger the clusters are."""
    clusters = np.arange(labels.max() + 1)
    steps = min(longest, len(labels) // len(clusters) // _NODES_PER_STEP)
    band = np.flatnonzero(np.diff(matrix.indptr))
    walk, staying = _walk_within(matrix, band), np.ones(len(labels))
    for _ in range(_LONG_ROUNDS if steps else 0):
        ends, moved = membership(labels[band], len(clusters)).toarray(), labels.copy()
        for _ in range(steps):
            ends = walk @ ends
        staying[band] = ends[np.arange(len(band)), labels[band]]
        pull = _nearness(ends, clusters, labels, staying)
        moved[band] = np.where(ends > 0, pull, -np.inf).argmax(axis=1)
        if np.array_equal(moved, labels) or len(np.unique(moved)) < len(clusters):
            break
        labels = moved
    return labels


def _nearness(ends: Floats, cluster: Ints, labels: Ints, staying: Floats) -> Floats:
    """Kernel k-means' rule: (P(i → C) − mean over j in C of P(j → C) / 2) / |C|.

    `ends` is P(i → C) for C = `cluster`, and `staying` is each node's for its own cluster.
    """
    sizes = np.maximum(np.bincount(labels), 1)
    usual = np.bincount(labels, staying) / sizes
    return (ends - usual[cluster] / 2) / sizes[cluster]


def _near_a_border(matrix: sparse.csr_array, labels: Ints, steps: int) -> Ints:
    """The nodes from which another cluster is at most so many steps away."""
    small = labels.astype(np.int32)
    crossing = np.flatnonzero(np.repeat(small, np.diff(matrix.indptr)) != small[matrix.indices])
    is_near = np.zeros(len(labels), dtype=bool)
    is_near[matrix.indices[crossing]] = True
    for _ in range(steps):
        is_near[matrix[np.flatnonzero(is_near)].indices] = True
    return np.flatnonzero(is_near)


def _walk_within(matrix: sparse.csr_array, band: Ints) -> sparse.csr_array:
    """A lazy walk within the band, stepping from i to j in proportion to w(i, j) / √degree(j)."""
    rows = matrix if len(band) == matrix.shape[0] else matrix[band]
    links = rows if rows is matrix else rows[:, band]
    row = rows_of(links)
    weights = links.data / np.sqrt(rows.sum(axis=1))[links.indices] * (links.indices != row)
    weights *= ((1 - _LAZINESS) / np.maximum(np.bincount(row, weights, len(band)), 1e-300))[row]
    steps = sparse.csr_array((weights, links.indices, links.indptr), links.shape)
    return steps + _LAZINESS * sparse.eye_array(len(band), format="csr")


def _walk_ends(walk: sparse.csr_array, labels: Ints, steps: int) -> sparse.csr_array:
    ends = membership(labels)
    for _ in range(steps):
        ends = product(walk, ends)
    return ends
