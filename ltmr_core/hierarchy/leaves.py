"""The leaves of the dendrogram: recursive spectral bisection, with modularity moves between."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from ltmr_core import constants
from ltmr_core.arrays import Bools, Floats, Ints, first_of_each, renumber, total_by_group
from ltmr_core.graph.tallies import (
    best_in_rows,
    components_of,
    inside,
    membership,
    own_in_rows,
    rows_of,
)
from ltmr_core.progress import report

_SAME_EIGENVALUE = 1e-6


def find_leaves(matrix: sparse.csr_array, sizes: Floats, classes: Ints, start: Floats) -> Ints:
    """Each node's leaf. `start` is a smooth vector, from which the halving of large leaves begins.

    The first K eigenvectors tell only so many groups apart, and BIC grants small data few classes.
    Halving every large leaf lets the score, and not K, say how fine the clusters are.
    """
    if len(sizes) > constants.MOST_SUPERNODES:
        # Each round of moves visits every link, and at this size the last rounds alone do as well.
        leaves = _bisect(matrix, sizes, renumber(classes), start, tidy=lambda halves: halves)
        moved = modularity_moves(matrix, leaves, rounds=constants.MOVES_IN_A_LARGE_GRAPH)
        return _pieces(matrix, sizes, moved)
    leaves = _tidy(matrix, sizes, classes, rounds=constants.MOVES_OF_CLASSES)
    tidy = partial(_tidy, matrix, sizes, rounds=constants.MOVES_OF_HALVES)
    return _bisect(matrix, sizes, leaves, start, tidy)


def _bisect(
    matrix: sparse.csr_array,
    sizes: Floats,
    leaves: Ints,
    start: Floats,
    tidy: Callable[[Ints], Ints],
) -> Ints:
    """Halve every leaf, and then the large ones again and again, with `tidy` after each round."""
    for halving in range(constants.MOST_HALVINGS):
        report("Dividing the latent classes")
        fewest = max(constants.FEWEST_TO_HALVE, sizes.sum() / constants.LEAVES if halving else 0)
        is_large = total_by_group(sizes, leaves) >= fewest
        if not is_large.any():
            break
        nodes, side = np.flatnonzero(is_large[leaves]), np.zeros(len(leaves), dtype=bool)
        among = matrix if is_large.all() else matrix[nodes][:, nodes]
        side[nodes] = fiedler_sides(among, renumber(leaves[nodes]), start[nodes])
        before, leaves = leaves.max(), tidy(renumber(2 * leaves + side))
        if leaves.max() <= before:
            break
    return leaves


def degree_corrected(matrix: sparse.csr_array, sizes: Floats) -> sparse.csr_array:
    """D^-¼ W D^-¼, so that hubs and crowded places do not decide everything; degrees average 1."""
    factor = np.maximum(matrix.sum(axis=1) / sizes, 1e-300) ** -constants.DEGREE_CORRECTION
    weights = matrix.data * factor[matrix.indices] * factor[rows_of(matrix)]
    weights *= sizes.sum() / (weights.sum() or 1)
    return sparse.csr_array((weights, matrix.indices, matrix.indptr), matrix.shape)


def _tidy(matrix: sparse.csr_array, sizes: Floats, labels: Ints, *, rounds: int) -> Ints:
    return _pieces(
        matrix, sizes, modularity_moves(matrix, _pieces(matrix, sizes, labels), rounds=rounds)
    )


def modularity_moves(matrix: sparse.csr_array, labels: Ints, *, rounds: int) -> Ints:
    """Louvain's local moves, all at once: i joins the C with most w(i, C) − dᵢ·vol C / vol."""
    degrees, loops = matrix.sum(axis=1), matrix.diagonal()
    share = degrees / (degrees.sum() or 1)
    for _ in range(rounds):
        volume, pull = total_by_group(degrees, labels), matrix @ membership(labels)
        row = rows_of(pull)
        gains = pull.data - share[row] * volume[pull.indices]
        other, gain = best_in_rows(pull, np.where(pull.indices == labels[row], -np.inf, gains))
        own = own_in_rows(pull, labels) - loops - share * (volume[labels] - degrees)
        moves = gain > own + constants.MOVE_INERTIA * (degrees - loops)
        labels = renumber(np.where(moves, other, labels))
        if moves.mean() <= constants.SETTLED_SHARE:
            break
    return labels


def _pieces(matrix: sparse.csr_array, sizes: Floats, labels: Ints) -> Ints:
    """The connected pieces of the groups. A tiny one joins the piece it is most linked to."""
    pieces = components_of(inside(matrix, labels)).astype(np.intp)
    fewest = max(
        min(constants.FEWEST_IN_A_LEAF, sizes.sum() // 10), sizes.sum() / constants.MOST_LEAVES, 2
    )
    while (is_fragment := total_by_group(sizes, pieces) < fewest).any():
        nodes = np.flatnonzero(is_fragment[pieces])
        to_pieces = matrix[nodes] @ membership(pieces)
        links = membership(pieces[nodes], len(is_fragment)).T.tocsr() @ to_pieces
        # A fragment with a larger neighbour takes that; the others join each other.
        pull = np.where(is_fragment[links.indices], -1 / (1 + links.data), links.data)
        home, best = best_in_rows(links, np.where(links.indices == rows_of(links), -np.inf, pull))
        moves = is_fragment & (best > 0 if (is_fragment & (best > 0)).any() else best > -np.inf)
        if not moves.any():
            break
        joins = membership(np.where(moves, home, np.arange(len(home))), len(home))
        pieces = components_of(joins + joins.T)[pieces].astype(np.intp)
    return pieces


# Spectral bisection: cut each group in two by the sign of its Fiedler vector


def fiedler_sides(matrix: sparse.csr_array, labels: Ints, start: Floats) -> Bools:
    """The side of each node within its group, by Lanczos steps from `start` in all groups at once.

    The steps are few, so the Fiedler vector is exact in a small group, and rough in a large one.
    """
    links, n_groups = inside(matrix, labels), int(labels.max()) + 1
    degrees = np.maximum(links.sum(axis=1), 1e-300)
    weights = degrees / total_by_group(degrees, labels)[labels]

    def mean(values: Floats) -> Floats:
        return total_by_group(weights * values, labels)

    def unit(vector: Floats) -> tuple[Floats, Floats]:
        vector = vector - mean(vector)[labels]
        length = np.sqrt(mean(vector**2))
        length[length < 1e-7] = 0  # a small group's Krylov space is exhausted
        return vector / np.where(length, length, np.inf)[labels], length

    basis = np.zeros((constants.LANCZOS_STEPS + 1, len(labels)))
    tridiagonal = np.zeros((n_groups, constants.LANCZOS_STEPS + 1, constants.LANCZOS_STEPS))
    basis[0], length = unit(start)
    for step in range(constants.LANCZOS_STEPS):
        # I + D⁻¹W has no negative eigenvalue, so the zeros of an exhausted space rank last.
        image = basis[step] + links @ basis[step] / degrees
        image -= length[labels] * basis[step - 1]
        tridiagonal[:, step, step] = mean(image * basis[step])
        basis[step + 1], length = unit(image - tridiagonal[labels, step, step] * basis[step])
        tridiagonal[:, step + 1, step] = length
    values, vectors = np.linalg.eigh(tridiagonal[:, :-1])
    # Without reorthogonalisation, Lanczos repeats a converged eigenvalue, and the copies' vectors
    # depend on rounding errors. The start's projection on their span does not.
    is_top = values > values[:, -1:] - _SAME_EIGENVALUE
    mixture = np.einsum("gsv,gv->gs", vectors, vectors[:, 0] * is_top)
    return np.einsum("sn,ns->n", basis[:-1], mixture[labels]) > 0


def halve_until(matrix: sparse.csr_array, labels: Ints, n_clusters: int) -> Ints:
    """Halve the groups round by round, the largest first, until there are `n_clusters`."""
    labels = labels.copy()
    start = np.log(np.maximum(matrix.sum(axis=1), 1e-300))
    while (n_groups := int(labels.max()) + 1) < n_clusters:
        report("Dividing the largest clusters")
        sizes, side = np.bincount(labels), fiedler_sides(matrix, labels, start)
        is_whole = np.bincount(labels, side) % sizes == 0
        side[first_of_each(labels)[is_whole]] ^= True
        largest = np.argsort(-sizes, kind="stable")[: n_clusters - n_groups]
        largest = largest[sizes[largest] > max(1, sizes.max() // 2)]
        new = np.zeros(n_groups, dtype=np.intp)
        new[largest] = n_groups + np.arange(len(largest))
        labels = np.where(side & (new[labels] > 0), new[labels], labels)
    return labels
