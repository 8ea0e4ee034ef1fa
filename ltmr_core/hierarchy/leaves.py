"""The leaves of the dendrogram: recursive spectral bisection, with modularity moves between."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ltmr_core.arrays import Floats, Ints, first_of_each, renumber, total_by_group
from ltmr_core.graph.coarsen import coarsest
from ltmr_core.graph.tallies import (
    best_in_rows,
    components_of,
    inside,
    membership,
    own_in_rows,
    rows_of,
)
from ltmr_core.hierarchy.parameters import Parameters
from ltmr_core.progress import report

_MOST_HALVINGS = 12  # a cut may peel off one small cluster, and leave the rest as large as before
_MOST_LEAVES = 1000  # their links are a dense matrix
_INERTIA = 0.03  # of a node's degree; all move at once, and without it pairs would swap for ever
_SETTLED = 0.01  # the moves stop once so few of the nodes move
_SAME_EIGENVALUE = 1e-6


@dataclass(frozen=True, eq=False)
class Halving:
    """One round of cuts. It is made on units, which are nodes or groups of them."""

    value_of_unit: Floats
    piece_of_unit: Ints
    unit_of_point: Ints

    @property
    def fiedler(self) -> Floats:
        """Each point's entry in its piece's Fiedler vector. It is 0 in a piece left whole."""
        return self.value_of_unit[self.unit_of_point]

    @property
    def pieces(self) -> Ints:
        """Each point's piece, after the cut and the moves."""
        return self.piece_of_unit[self.unit_of_point]

    def through(self, unit_of_finer: Ints) -> "Halving":
        return replace(self, unit_of_point=self.unit_of_point[unit_of_finer])


def find_leaves(
    matrix: sparse.csr_array,
    sizes: Floats,
    component: Ints,
    parameters: Parameters,
    *,
    is_flat: bool,
) -> list[Halving]:
    """Halve each component, and then the large pieces again and again.

    A large graph is halved more roughly, and its nodes move to the best leaf only at the end. If
    it is flat, a coarsened copy is halved; any other would be coarsened across its borders.
    """
    if is_flat:
        parameters = replace(parameters, moves=parameters.moves // 2)
    if len(sizes) <= (parameters.most_bisected if is_flat else parameters.most_tidied):
        return _bisect(matrix, sizes, component, parameters)
    if is_flat:
        coarse, unit = coarsest(matrix, parameters.most_bisected)
        rough = replace(parameters, moves=parameters.moves // 2)
    else:
        coarse, unit = matrix, np.arange(len(sizes))
        rough = replace(parameters, moves=0, lanczos_steps=-(-parameters.lanczos_steps // 2))
    rounds = _bisect(coarse, total_by_group(sizes, unit), component[first_of_each(unit)], rough)
    *earlier, last = (each.through(unit) for each in rounds)
    leaves = _tidy(matrix, sizes, last.pieces, replace(parameters, moves=3 * parameters.moves // 2))
    return [*earlier, Halving(last.fiedler, leaves, np.arange(len(sizes)))]


def _bisect(
    matrix: sparse.csr_array, sizes: Floats, pieces: Ints, parameters: Parameters
) -> list[Halving]:
    rounds, fewest = [], 2.0 * parameters.smallest_leaf
    is_large = total_by_group(sizes, pieces) >= fewest
    for _ in range(_MOST_HALVINGS):
        nodes, fiedler = np.flatnonzero(is_large[pieces]), np.zeros(len(sizes))
        if len(nodes):
            among = matrix if is_large.all() else matrix[nodes][:, nodes]
            fiedler[nodes] = fiedler_vectors(
                among, renumber(pieces[nodes]), parameters.lanczos_steps
            )
        rounds.append(halve(matrix, sizes, pieces, fiedler, parameters))
        before, pieces = pieces.max(), rounds[-1].pieces
        is_large = total_by_group(sizes, pieces) >= max(fewest, sizes.sum() / parameters.n_leaves)
        if pieces.max() <= before or not is_large.any():
            break
    return rounds


def halve(
    matrix: sparse.csr_array, sizes: Floats, pieces: Ints, fiedler: Floats, parameters: Parameters
) -> Halving:
    """Cut each piece by the sign of its Fiedler vector, and let single nodes mend the cuts."""
    report("Cutting the graph into small pieces")
    halves = renumber(2 * pieces + (fiedler > 0))
    if parameters.moves:
        halves = _tidy(matrix, sizes, halves, parameters)
    return Halving(fiedler, halves, np.arange(len(sizes)))


def _tidy(matrix: sparse.csr_array, sizes: Floats, pieces: Ints, parameters: Parameters) -> Ints:
    moved = modularity_moves(matrix, pieces, parameters.moves)
    return _connected(matrix, sizes, moved, parameters)


def fiedler_vectors(matrix: sparse.csr_array, labels: Ints, n_steps: int) -> Floats:
    """Each group's second eigenvector of L_rw, by Lanczos steps in all groups at once.

    The steps are few, so the vector is exact in a small group, and rough in a large one.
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

    basis = np.zeros((n_steps + 1, len(labels)))
    tridiagonal = np.zeros((n_groups, n_steps + 1, n_steps))
    basis[0], length = unit(_end_to_end(links, labels, degrees))
    for step in range(n_steps):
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
    return np.einsum("sn,ns->n", basis[:-1], mixture[labels])


def _end_to_end(links: sparse.csr_array, labels: Ints, degrees: Floats) -> Floats:
    """A start that is close to the Fiedler vector: steps from a group's one end, less the other's.

    The one end is its least linked node, and the other the node that lies farthest from that.
    """

    def steps_from(keys: Floats) -> Floats:
        lowest = np.full(labels.max() + 1, np.inf)
        np.minimum.at(lowest, labels, keys)
        ends = np.flatnonzero(keys == lowest[labels])
        ends = ends[first_of_each(labels[ends])]
        steps = dijkstra(links, indices=ends, min_only=True, unweighted=True)
        return np.where(np.isfinite(steps), steps, -1)

    nudge = 1e-3 * np.log(degrees).round(9)  # breaks ties by the graph, and not by rounding errors
    from_one = steps_from(nudge)
    # In a full matrix every node is one step away, and the least linked of them is the farthest.
    pull = links @ (from_one == 0) / degrees
    return from_one - steps_from(nudge - from_one + pull / 2) + nudge


def degree_corrected(matrix: sparse.csr_array, sizes: Floats, power: float) -> sparse.csr_array:
    """D^-p W D^-p, so that hubs and crowded places do not decide everything; degrees average 1."""
    factor = np.maximum(matrix.sum(axis=1) / sizes, 1e-300) ** -power
    weights = matrix.data * factor[matrix.indices] * np.repeat(factor, np.diff(matrix.indptr))
    weights *= sizes.sum() / (weights.sum() or 1)
    return sparse.csr_array((weights, matrix.indices, matrix.indptr), matrix.shape)


def modularity_moves(matrix: sparse.csr_array, labels: Ints, rounds: int) -> Ints:
    """Louvain's local moves, all at once: i joins the C with most w(i, C) − dᵢ·vol C / vol."""
    degrees, loops = matrix.sum(axis=1), matrix.diagonal()
    share = degrees / (degrees.sum() or 1)
    for _ in range(rounds):
        volume, pull = total_by_group(degrees, labels), matrix @ membership(labels)
        row = rows_of(pull)
        gains = pull.data - share[row] * volume[pull.indices]
        other, gain = best_in_rows(pull, np.where(pull.indices == labels[row], -np.inf, gains))
        own = own_in_rows(pull, labels) - loops - share * (volume[labels] - degrees)
        moves = gain > own + _INERTIA * (degrees - loops)
        labels = renumber(np.where(moves, other, labels))
        if moves.mean() <= _SETTLED:
            break
    return labels


def _connected(
    matrix: sparse.csr_array, sizes: Floats, labels: Ints, parameters: Parameters
) -> Ints:
    """The connected pieces of the groups. A tiny one joins the piece it is most linked to."""
    pieces = components_of(inside(matrix, labels)).astype(np.intp)
    fewest = max(min(parameters.smallest_leaf, sizes.sum() // 10), sizes.sum() / _MOST_LEAVES, 2)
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


def halve_until(matrix: sparse.csr_array, labels: Ints, n_clusters: int, n_steps: int) -> Ints:
    """Halve the groups round by round, the largest first, until there are `n_clusters`."""
    labels = labels.copy()
    while (n_groups := int(labels.max()) + 1) < n_clusters:
        report("Dividing the largest clusters")
        sizes, side = np.bincount(labels), fiedler_vectors(matrix, labels, n_steps) > 0
        is_whole = np.bincount(labels, side) % sizes == 0
        side[first_of_each(labels)[is_whole]] ^= True
        largest = np.argsort(-sizes, kind="stable")[: n_clusters - n_groups]
        largest = largest[sizes[largest] > max(1, sizes.max() // 2)]
        new = np.zeros(n_groups, dtype=np.intp)
        new[largest] = n_groups + np.arange(len(largest))
        labels = np.where(side & (new[labels] > 0), new[labels], labels)
    return labels
