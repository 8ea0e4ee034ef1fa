"""Solve each connected component, and merge the results in order of eigenvalue."""

from typing import Any

import numpy as np

from ltmr_core.arrays import Floats, Ints, first_of_each, members_of
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.checks import check_room_for_eigenvectors
from ltmr_core.spectrum.eigenpairs import Spectrum
from ltmr_core.spectrum.multilevel import best_combinations, lift_modes
from ltmr_core.spectrum.parts import Workspace, workspace_of
from ltmr_core.spectrum.solvers import Modes

_SPARE_VECTORS = 8  # lifted beyond those wanted, since condensing changes their order a little


def compute_spectrum(
    graph: SimilarityGraph, *, n_eigenvectors: int = 40, solver: str = "auto"
) -> Spectrum:
    """The `n_eigenvectors` leading eigenpairs of L_rw, or as many as the graph has."""
    count = min(int(n_eigenvectors), graph.n_nodes)
    check_room_for_eigenvectors(graph.n_points, count)
    workspace = workspace_of(graph)
    component = _ranked_components(graph, workspace, exact=solver == "exact")
    n_components = int(component.max()) + 1
    members = members_of(component)[:count]
    wanted = count - len(members)
    if wanted == 0:
        solved = []
    elif solver != "exact" and workspace.levels:
        solved = _approximate_modes(workspace, members, wanted)
    else:
        solved = [workspace.full.modes(nodes, wanted) for nodes in members]
    values, vectors = _merge(members, solved, graph.n_nodes, count)
    if graph.n_nodes < graph.n_points:
        vectors = vectors[graph.node_of_point]
    approximate = not all(modes.converged for modes in solved)
    remarks = []
    if count < n_eigenvectors:
        remarks.append(f"K was reduced to {count}, the number of distinct points.")
    if approximate:
        remarks.append(
            "The eigensolver stopped before it converged, so the eigenvectors are approximate."
            if solver == "exact" or not workspace.levels
            else "At this size the eigenvectors are approximate: they come from a condensed graph "
            "and are then smoothed on the full one. The exact solver is slower."
        )
    component = component[graph.node_of_point]
    return Spectrum(
        values, standardize(vectors), component, n_components, approximate, tuple(remarks)
    )


def standardize(vectors: Floats) -> Floats:
    """Scale each column in place to unit length, with its entry of largest magnitude positive."""
    highest, lowest = vectors.max(axis=0), vectors.min(axis=0)
    peak = np.where(highest >= -lowest, highest, lowest)
    # In a symmetric graph both extremes are equal but for rounding, and the first one decides.
    for column in np.flatnonzero(np.abs(highest + lowest) < 1e-9 * highest):
        entries = vectors[:, column]
        peak[column] = entries[np.argmax(np.abs(entries) > highest[column] * (1 - 2e-9))]
    vectors /= np.where(peak, peak, 1)
    length = np.sqrt(np.einsum("ij,ij->j", vectors, vectors, dtype=float))
    vectors /= np.where(length, length, 1).astype(vectors.dtype)
    return vectors


def _ranked_components(graph: SimilarityGraph, workspace: Workspace, *, exact: bool) -> Ints:
    """Number the components by size, then by their first point."""
    working, working_node = workspace.working_graph(exact=exact)
    component = working.component_of_node[working_node]
    order = np.lexsort((first_of_each(component), -np.bincount(component[graph.node_of_point])))
    return np.argsort(order)[component]


def _approximate_modes(workspace: Workspace, members: list[Ints], wanted: int) -> list[Modes]:
    coarse = workspace.condensed
    groups = [np.flatnonzero(np.bincount(workspace.condensed_node[nodes])) for nodes in members]
    solved = [coarse.modes(nodes, wanted + _SPARE_VECTORS) for nodes in groups]
    shares = _shares(solved, wanted + _SPARE_VECTORS)
    if sum(shares) < wanted:
        return [workspace.full.modes(nodes, wanted) for nodes in members]
    # Components do not touch, so one column can carry a vector of each.
    packed = np.zeros((coarse.matrix.shape[0], max(shares)))
    for nodes, modes, share in zip(groups, solved, shares, strict=True):
        packed[nodes, :share] = modes.vectors[:, :share] / np.abs(modes.vectors[:, :share]).max(0)
    vectors, images = lift_modes(workspace.full.matrix, workspace.levels, packed)
    degrees = workspace.full.matrix.sum(axis=1)
    if len(members) == 1:
        return [best_combinations(vectors, images, degrees)]
    return [
        best_combinations(vectors[nodes, :share], images[nodes, :share], degrees[nodes])
        if share
        else Modes(np.zeros(0), np.zeros((len(nodes), 0), dtype=np.float32))
        for nodes, share in zip(members, shares, strict=True)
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
        values[column] = value
        vectors[members[index], column] = solved[index].vectors[:, rank]
    return values, vectors
