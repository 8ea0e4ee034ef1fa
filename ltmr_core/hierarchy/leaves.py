"""The leaves of the dendrogram: recursive spectral bisection, with modularity moves between."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ltmr_core.arrays import Bools, Floats, Ints, first_of_each, renumber, total_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import coarsest
from ltmr_core.graph.tallies import (
    LINKS_WORTH_THREADS,
    best_in_rows,
    components_of,
    inside,
    membership,
    own_in_rows,
    product,
    rows_of,
)
from ltmr_core.hierarchy.dendrogram import join_unlinked
from ltmr_core.hierarchy.parameters import Parameters
from ltmr_core.progress import report
from ltmr_core.threads import n_threads, on_cores

_SMALLEST_COMPONENT = (3, 8)  # points: n/8 within these bounds
_MOST_HALVINGS = 12  # a cut may peel off one small cluster, and leave the rest as large as before
_MOST_LEAVES = 1000  # their links are a dense matrix
_INERTIA = 0.03  # of a node's degree; all move at once, and without it pairs would swap for ever
_SETTLED = 0.01  # the moves stop once so few of the nodes move
_SAME_EIGENVALUE = 1e-6


@dataclass(frozen=True, eq=False)
class CoarseGraph:
    """The graph without its strays, coarsened into supernodes if it is large and flat."""

    matrix: sparse.csr_array  # the weight inside a supernode is on the diagonal
    sizes: Floats  # how many of the graph's nodes each supernode holds
    spacing: Floats  # the mean of `SimilarityGraph.spacing` in each supernode, less that of all
    supernode_of_node: Ints  # a stray has the nearest supernode
    strays: Ints  # the nodes of components that are too small to be clusters
    component: Ints  # of each supernode
    component_merges: Ints  # the order in which the components join


def coarse_graph_of(graph: SimilarityGraph, most_supernodes: int) -> CoarseGraph:
    # In many dimensions, coarsening joins nodes across borders, and every cut would look poor.
    matrix, supernode = coarsest(graph.matrix, most_supernodes if graph.is_flat else graph.n_nodes)
    component, sizes = components_of(matrix), np.bincount(supernode, graph.sizes).astype(float)
    spacing = np.zeros(graph.n_nodes) if graph.spacing is None else graph.spacing
    spacing = total_by_group(spacing, supernode) / np.bincount(supernode)
    spacing -= np.average(spacing, weights=sizes)
    is_kept = ~_is_stray(graph, component[supernode])[component]
    strays, settled = np.flatnonzero(~is_kept[supernode]), np.flatnonzero(is_kept[supernode])
    if len(strays) and graph.space is not None:
        supernode[strays] = supernode[settled[graph.space.between(strays, settled, 1)[1][:, 0]]]
        matrix, supernode = matrix[is_kept][:, is_kept], renumber(supernode)
        component = renumber(component[is_kept])
    return CoarseGraph(
        matrix=matrix,
        sizes=sizes[is_kept],
        spacing=spacing[is_kept],
        supernode_of_node=supernode,
        strays=strays,
        component=component.astype(np.intp),
        component_merges=join_unlinked(graph.space, component[supernode]),
    )


def _is_stray(graph: SimilarityGraph, component_of_node: Ints) -> Bools:
    """Which components are too small to be clusters. In a given graph, none: nothing is near."""
    sizes = np.bincount(component_of_node[graph.node_of_point])
    is_small = sizes < np.clip(graph.n_points // 8, *_SMALLEST_COMPONENT)
    is_rare = sizes[is_small].sum() < graph.n_points / 2
    return is_small & (graph.space is not None and is_rare)


class Halving(NamedTuple):
    """One round of cuts."""

    fiedler: Floats  # each node's entry in its piece's Fiedler vector; 0 in a piece left whole
    pieces: Ints  # each node's piece, after the cut and the moves

    def at(self, nodes: Ints) -> "Halving":
        return Halving(self.fiedler[nodes], self.pieces[nodes])


def find_leaves(
    matrix: sparse.csr_array, sizes: Floats, component: Ints, parameters: Parameters, is_flat: bool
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
    *earlier, last = (each.at(unit) for each in rounds)
    leaves = _tidy(matrix, sizes, last.pieces, replace(parameters, moves=3 * parameters.moves // 2))
    return [*earlier, Halving(last.fiedler, leaves)]


def _bisect(
    matrix: sparse.csr_array, sizes: Floats, pieces: Ints, parameters: Parameters
) -> list[Halving]:
    rounds, fewest = [], 2.0 * parameters.smallest_leaf
    is_large = total_by_group(sizes, pieces) >= fewest
    for _ in range(_MOST_HALVINGS):
        fiedler = fiedler_vectors(matrix, pieces, parameters.lanczos_steps, is_large)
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
    return Halving(fiedler, halves)


def _tidy(matrix: sparse.csr_array, sizes: Floats, pieces: Ints, parameters: Parameters) -> Ints:
    moved = modularity_moves(matrix, pieces, parameters.moves)
    return _connected(matrix, sizes, moved, parameters)


def fiedler_vectors(
    matrix: sparse.csr_array, labels: Ints, n_steps: int, is_wanted: Bools | None = None
) -> Floats:
    """The second eigenvector of L_rw in each group, or in each that `is_wanted`, and else 0."""

    def solve(nodes: Ints) -> Floats:
        return _lanczos(inside(matrix, labels, nodes), renumber(labels[nodes]), n_steps)

    # The groups do not affect each other, so each thread takes some.
    counts = np.bincount(labels) * (True if is_wanted is None else is_wanted)
    n_shares = n_threads() if matrix.nnz > LINKS_WORTH_THREADS else 1
    middles = (counts.cumsum() - counts / 2) / max(counts.sum(), 1)
    share = np.where(counts, np.floor(n_shares * middles), -1)
    by_group = np.argsort(labels.astype(np.int32), kind="stable")  # keeps the steps in the cache
    shares = [by_group[share[labels[by_group]] == each] for each in np.unique(share[share >= 0])]
    vectors = np.zeros(len(labels))
    for nodes, vector in zip(shares, on_cores(solve, shares), strict=True):
        vectors[nodes] = vector
    return vectors


def _lanczos(links: sparse.csr_array, labels: Ints, n_steps: int) -> Floats:
    """Steps in all groups at once. They are few, so the vector of a large group is rough."""
    n_groups, degrees = int(labels.max()) + 1, np.maximum(links.sum(axis=1), 1e-300)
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
        return steps_to_nearest(links, ends[first_of_each(labels[ends])])

    nudge = 1e-3 * np.log(degrees).round(9)  # breaks ties by the graph, and not by rounding errors
    from_one = steps_from(nudge)
    # In a full matrix every node is one step away, and the least linked of them is the farthest.
    pull = links @ (from_one == 0) / degrees
    return from_one - steps_from(nudge - from_one + pull / 2) + nudge


def steps_to_nearest(links: sparse.csr_array, ends: Ints) -> Floats:
    """Each node's steps to one of `ends`, or −1. A third of the time of SciPy's `dijkstra`."""
    root, index = links.shape[0], links.indices.dtype  # a new node, linked to the ends
    columns = np.concatenate([links.indices, ends], dtype=index)
    starts = np.concatenate([links.indptr, [len(columns)]], dtype=index)
    rooted = sparse.csr_array((np.empty(len(columns)), columns, starts), (root + 1, root + 1))
    order, parent = breadth_first_order(rooted, root)
    # The order goes step by step, and each step holds the children of the one before.
    reached = np.cumsum(np.bincount(parent[order[1:]], minlength=root + 1)[order])
    bounds, steps = [0], np.full(root, -1.0)
    while bounds[-1] < len(order) - 1:
        bounds.append(reached[bounds[-1]])
    steps[order[1:]] = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    return steps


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
        volume, pull = total_by_group(degrees, labels), product(matrix, membership(labels))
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
