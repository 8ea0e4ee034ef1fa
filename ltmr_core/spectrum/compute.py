"""Solve each connected component, and merge the results in order of eigenvalue."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints, first_of_each, members_of
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.checks import check_room_for_eigenvectors
from ltmr_core.graph.coarsen import Coarsening, coarsenings_of
from ltmr_core.graph.tallies import components_of
from ltmr_core.spectrum.multilevel import Prolongation
from ltmr_core.spectrum.solvers import Modes, lowest_modes
from ltmr_core.spectrum.subspace import Piece, iterate_subspace, n_spare
from ltmr_core.threads import one_blas_thread

_SPARE_PER_COMPONENT = 4  # since coarsening changes the order among the components a little
_NODES_PER_MODE = 4


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The leading eigenpairs of a Laplacian, by default L_rw = I − D⁻¹S.

    The components' indicators come first, largest component first. Every later vector lives in one
    component. Each has unit length, and its entry of largest magnitude is positive.
    """

    values: Floats  # (K,), ascending
    vectors: Floats  # (n_points, K)
    component_of_point: Ints  # (n_points,), numbered from the largest component down
    n_components: int  # may exceed K
    approximate: bool = False
    remarks: tuple[str, ...] = ()
    laplacian: str = "random-walk"

    @property
    def n_eigenvectors(self) -> int:
        return len(self.values)

    def leading(self, count: int) -> "Spectrum":
        """The first `count` eigenpairs, without a copy."""
        return replace(self, values=self.values[:count], vectors=self.vectors[:, :count])


def compute_spectrum(
    graph: SimilarityGraph,
    *,
    n_eigenvectors: int = 40,
    solver: str = "auto",
    laplacian: str = "random-walk",
) -> Spectrum:
    """The `n_eigenvectors` leading eigenpairs, or as many as the graph has.

    All three Laplacians are solved as L_rw. L_sym has its eigenvalues, and its vectors times √D.
    D − S is the L_rw of a graph whose loops give every point the same degree, times that degree.
    """
    copies, scale = np.bincount(graph.node_of_point), 1.0
    degrees = graph.matrix.sum(axis=1) / copies
    if laplacian == "unnormalized":
        scale = float(degrees.max()) or 1.0
        loops = sparse.diags_array((scale - degrees) * copies)
        graph = replace(graph, matrix=sparse.csr_array(graph.matrix + loops))
    count = min(int(n_eigenvectors), graph.n_nodes)
    check_room_for_eigenvectors(graph.n_points, count)
    levels = () if solver == "exact" else _levels_for(graph, count)
    component, coarse_component = _ranked_components(graph, levels)
    n_components = int(component.max()) + 1
    members = members_of(component)[:count]
    wanted = count - len(members)
    solved: list[Modes] = []
    with one_blas_thread():
        if wanted and levels:
            members, solved = _approximate_modes(graph.matrix, levels, coarse_component, wanted)
        if sum(len(modes.values) for modes in solved) < wanted:
            members, levels = members_of(component), ()
            solved = _solve_each(graph.matrix, members, wanted, is_rough=False)
    values, vectors = _merge(members, solved, graph.n_nodes, count)
    if laplacian == "symmetric":
        vectors *= np.sqrt(np.where(degrees > 0, degrees / (degrees.max() or 1), 1))[:, None]
    vectors = standardize(vectors, copies).T.take(graph.node_of_point, axis=1).T
    approximate = not all(modes.converged for modes in solved)
    remarks = []
    if count < n_eigenvectors:
        remarks.append(f"K was reduced to {count}, the number of distinct points.")
    if approximate:
        remarks.append(
            "The eigensolver stopped before it converged, so the eigenvectors are approximate."
            if not levels
            else "At this size the eigenvectors are approximate: each is a blend of true ones "
            "whose eigenvalues are close to its own. The exact solver is slower."
        )
    component = component[graph.node_of_point]
    return Spectrum(
        values * scale, vectors, component, n_components, approximate, tuple(remarks), laplacian
    )


def standardize(vectors: Floats, copies: Ints) -> Floats:
    """Scale each column in place to unit length, with its entry of largest magnitude positive.

    Each row stands for `copies` points.
    """
    highest, lowest = vectors.max(axis=0), vectors.min(axis=0)
    peak = np.where(highest >= -lowest, highest, lowest)
    # In a symmetric graph both extremes are equal but for rounding, and the first one decides.
    for column in np.flatnonzero(np.abs(highest + lowest) < 1e-9 * highest):
        entries = vectors[:, column]
        peak[column] = entries[np.argmax(np.abs(entries) > highest[column] * (1 - 2e-9))]
    vectors /= np.where(peak, peak, 1)
    length = np.sqrt(np.einsum("ij,ij,i->j", vectors, vectors, copies, dtype=float))
    vectors /= np.where(length, length, 1).astype(vectors.dtype)
    return vectors


def _levels_for(graph: SimilarityGraph, count: int) -> Sequence[Coarsening]:
    """As far as the graph can be coarsened and still hold `count` modes."""
    levels = coarsenings_of(graph.matrix)
    sizes = np.array([level.matrix.shape[0] for level in levels])
    depth = int((sizes >= _NODES_PER_MODE * count).sum())
    return levels[: depth or int((sizes > 2 * count).any())]


def _ranked_components(graph: SimilarityGraph, levels: Sequence[Coarsening]) -> tuple[Ints, Ints]:
    """Of the nodes, and of the last level's. Numbered by size, then by their first node."""
    coarse = components_of(levels[-1].matrix if levels else graph.matrix)
    component = _on_the_full_graph(coarse, levels)
    order = np.lexsort((first_of_each(component), -np.bincount(component[graph.node_of_point])))
    rank = np.argsort(order)
    return rank[component], rank[coarse]


def _on_the_full_graph(values: Ints, levels: Sequence[Coarsening]) -> Ints:
    for level in reversed(levels):
        values = values[level.node_of_finer]
    return values


def _approximate_modes(
    matrix: sparse.csr_array, levels: Sequence[Coarsening], component: Ints, wanted: int
) -> tuple[list[Ints], list[Modes]]:
    """Each component's nodes, in the order of its vectors' rows, and its modes."""
    groups, count = members_of(component), wanted + n_spare(wanted)
    solved = _solve_each(levels[-1].matrix, groups, count, is_rough=True)
    shares = _shares(solved, count)
    # Components do not touch, so one column can carry a vector of each.
    packed = np.zeros((len(component), max(shares)))
    prolongation, pieces = Prolongation.of(matrix, levels, component), []
    ends = np.cumsum(np.bincount(_on_the_full_graph(component, levels))).tolist()
    slices = map(slice, [0, *ends], ends)
    for nodes, modes, share, rows in zip(groups, solved, shares, slices, strict=True):
        rough = modes.vectors[:, : min(share + _SPARE_PER_COMPONENT, packed.shape[1])]
        packed[nodes, : rough.shape[1]] = rough / np.abs(rough).max(axis=0)
        pieces.append(Piece(rows, rough.shape[1]))
    vectors, degrees = prolongation.lift(packed), matrix.sum(axis=1)[prolongation.order]
    values = iterate_subspace(prolongation.walks[-1], degrees, vectors, pieces, wanted)
    return [prolongation.order[piece.rows] for piece in pieces], [
        Modes(found, vectors[piece.rows, : piece.width], converged=False)
        for piece, found in zip(pieces, values, strict=True)
    ]


def _solve_each(
    matrix: sparse.csr_array, members: list[Ints], count: int, *, is_rough: bool
) -> list[Modes]:
    """Enough of each component's modes to hold the `count` lowest of them all."""
    n_nodes = matrix.shape[0]

    def solve(nodes: Ints, count: int) -> Modes:
        block = matrix if len(nodes) == n_nodes else matrix[nodes][:, nodes]
        return lowest_modes(block, count, is_rough=is_rough)

    # Like shapes have modes in proportion to size. One that uses up its guess is asked again.
    guesses = [min(count, int(1.2 * count * len(nodes) / n_nodes) + 6) for nodes in members]
    solved = list(map(solve, members, guesses))
    shares = _shares(solved, count)
    return [
        solve(nodes, count) if share == guess < min(count, len(nodes) - 1) else modes
        for nodes, modes, share, guess in zip(members, solved, shares, guesses, strict=True)
    ]


def _shares(solved: list[Modes], count: int) -> list[int]:
    """How many of the `count` lowest modes each component has."""
    owner = np.repeat(np.arange(len(solved)), [len(modes.values) for modes in solved])
    lowest = np.argsort(np.concatenate([modes.values for modes in solved]), kind="stable")[:count]
    return np.bincount(owner[lowest], minlength=len(solved)).tolist()


def _merge(
    members: list[Ints], solved: list[Modes], n_nodes: int, count: int
) -> tuple[Floats, Floats]:
    """The components' indicators, then the lowest modes of them all."""
    dtype: Any = solved[0].vectors.dtype if solved else float
    # Column by column is how every later stage reads them.
    values, vectors = np.zeros(count), np.zeros((n_nodes, count), dtype=dtype, order="F")
    for column, nodes in enumerate(members):
        vectors[nodes, column] = 1
    ranked = sorted(
        (value, index, rank)
        for index, modes in enumerate(solved)
        for rank, value in enumerate(modes.values)
    )
    for column, (value, index, rank) in zip(range(len(members), count), ranked, strict=False):
        values[column], vectors[members[index], column] = value, solved[index].vectors[:, rank]
    return values, vectors
