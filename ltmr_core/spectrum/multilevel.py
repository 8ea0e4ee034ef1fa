"""Approximate eigenpairs of a large graph: solve it condensed, then smooth the way back up."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import linalg, sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.graph.coarsen import Level
from ltmr_core.progress import report
from ltmr_core.spectrum.solvers import Modes

_FULL_GRAPH_SWEEPS = 3
_COARSE_SWEEPS = 6
_COLUMNS_AT_ONCE = 16  # one cache line of float32 for each node


def lift_modes(
    matrix: sparse.csr_array, levels: list[Level], coarse_vectors: Floats
) -> tuple[Floats, Floats]:
    """Carry vectors of the last level to the full graph. Returns them, and L_rw applied to them."""
    walks, parents, place = _in_local_order(matrix, levels)
    vectors = np.empty((matrix.shape[0], coarse_vectors.shape[1]), dtype=np.float32)
    images = np.empty_like(vectors)

    def lift(start: int) -> None:
        columns = slice(start, start + _COLUMNS_AT_ONCE)
        block = coarse_vectors[:, columns].astype(np.float32)
        for walk, parent in zip(walks, parents, strict=True):
            block = block.take(parent, axis=0)
            for step in _chebyshev_steps(
                _FULL_GRAPH_SWEEPS if walk is walks[-1] else _COARSE_SWEEPS
            ):
                change = walk @ block
                change -= block
                change *= step
                block += change
        vectors[:, columns] = block.take(place, axis=0)
        images[:, columns] = (block - walks[-1] @ block).take(place, axis=0)

    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        for _ in pool.map(lift, range(0, vectors.shape[1], _COLUMNS_AT_ONCE)):
            report("Computing eigenvectors")
    return vectors, images


def best_combinations(vectors: Floats, images: Floats, degrees: Floats) -> Modes:
    """Rayleigh–Ritz on one component: the nearest thing to eigenpairs that `vectors` span."""
    weights = degrees / degrees.sum()
    vectors = vectors - np.float32(weights) @ vectors
    mass, energy = np.zeros((2, vectors.shape[1], vectors.shape[1]))
    for start in range(0, len(vectors), 50_000):
        rows = slice(start, start + 50_000)
        weighted = (vectors[rows] * weights[rows, None]).T
        mass += weighted @ vectors[rows]
        energy += weighted @ images[rows]
    scale = np.maximum(np.diag(mass), 1e-300) ** -0.5
    values, mixture = linalg.eigh(
        scale[:, None] * (energy + energy.T) / 2 * scale,
        scale[:, None] * mass * scale + 1e-9 * np.eye(len(scale)),
    )
    mixture = scale[:, None] * mixture
    mixture /= np.abs(mixture).max(axis=0)
    return Modes(np.maximum(values, 0), vectors @ np.float32(mixture), converged=False)


def _in_local_order(
    matrix: sparse.csr_array, levels: list[Level]
) -> tuple[list[sparse.csr_array], list[Ints], Ints]:
    """Renumber each level so that a group's nodes are adjacent, and stay in the processor's cache.

    Returns each level's walk and its nodes' parents, coarsest first, and each full node's place.
    """
    walks, parents = [], []
    place: Ints = np.arange(levels[-1].matrix.shape[0])
    finer_matrices = [matrix, *(level.matrix for level in levels[:-1])]
    for finer, level in zip(reversed(finer_matrices), reversed(levels), strict=True):
        parent = place[level.node_of_finer]
        order = np.argsort(parent, kind="stable")
        place = np.empty(len(order), dtype=finer.indices.dtype)
        place[order] = np.arange(len(order))
        rows = _walk(finer)[order]
        walks.append(sparse.csr_array((rows.data, place[rows.indices], rows.indptr), rows.shape))
        parents.append(parent[order])
    return walks, parents, place


def _walk(matrix: sparse.csr_array) -> sparse.csr_array:
    """D⁻¹S without self-loops, in single precision. A node with no neighbour gives zero."""
    n_links = np.diff(matrix.indptr)
    source: Ints = np.repeat(np.arange(len(n_links), dtype=matrix.indices.dtype), n_links)
    weights = np.where(matrix.indices == source, 0, matrix.data)
    weights /= np.maximum(np.bincount(source, weights, len(n_links)), 1e-300)[source]
    return sparse.csr_array((np.float32(weights), matrix.indices, matrix.indptr), matrix.shape)


def _chebyshev_steps(count: int) -> Floats:
    """Step sizes whose product damps the rough end of the spectrum, up to its bound of 2."""
    roots = 2 * np.sin(np.pi * np.arange(1, count + 1) / (2 * count + 1)) ** 2
    return (1 / roots).astype(np.float32)
