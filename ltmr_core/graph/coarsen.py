"""Shrink a large graph by joining each node to its strongest neighbour, round after round."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Ints
from ltmr_core.progress import report

# A node that leaks this much less than is typical is a whole cluster already, and stays alone.
_FINISHED = 0.1
_LEAST_SHRINKAGE = 0.9


@dataclass(frozen=True, eq=False)
class Level:
    matrix: sparse.csr_array  # the weight inside each group stays, on the diagonal
    node_of_finer: Ints  # this level's node for each node of the level before


def coarsen(matrix: sparse.csr_array, most_nodes: int) -> list[Level]:
    """Ever smaller graphs, each about a third of the last, until one has at most `most_nodes`."""
    levels = []
    while matrix.shape[0] > most_nodes:
        report("Condensing the graph")
        n_groups, group = _join_strongest(matrix)
        if n_groups > _LEAST_SHRINKAGE * matrix.shape[0]:
            break
        matrix = contract(matrix, group, n_groups)
        levels.append(Level(matrix, group))
    return levels


def contract(matrix: sparse.csr_array, group: Ints, n_groups: int) -> sparse.csr_array:
    """The total weight between each two groups of nodes."""
    group = group.astype(matrix.indices.dtype)
    n_nodes = len(group)
    to_groups = sparse.csr_array(
        (matrix.data, group[matrix.indices], matrix.indptr), shape=(n_nodes, n_groups)
    )
    starts = np.arange(n_nodes + 1, dtype=group.dtype)
    members = sparse.csc_array((np.ones(n_nodes), group, starts), shape=(n_groups, n_nodes))
    return members.tocsr() @ to_groups


def _join_strongest(matrix: sparse.csr_array) -> tuple[int, Ints]:
    n_nodes, n_links = matrix.shape[0], np.diff(matrix.indptr)
    volume = np.maximum(matrix.sum(axis=1), 1e-300)
    source = np.repeat(np.arange(n_nodes, dtype=matrix.indices.dtype), n_links)
    # Dividing by the neighbour's volume keeps hubs from swallowing everything around them. The
    # jitter breaks ties, which would otherwise chain all the nodes of a lattice into one group.
    jitter = 1 + 1e-12 * np.random.default_rng(0).random(n_nodes)
    strength = matrix.data * (jitter / np.sqrt(volume))[matrix.indices]
    strength[matrix.indices == source] = 0
    linked = np.flatnonzero(n_links)
    best = np.zeros(n_nodes)
    best[linked] = np.maximum.reduceat(strength, matrix.indptr[linked])
    chosen = np.flatnonzero(strength == best[source])
    partner = np.arange(n_nodes)
    partner[source[chosen]] = matrix.indices[chosen]
    leak = 1 - matrix.diagonal() / volume
    is_finished = leak < _FINISHED * np.median(leak)
    partner[is_finished] = np.flatnonzero(is_finished)
    joins = sparse.csr_array((np.ones(n_nodes), partner, np.arange(n_nodes + 1)), matrix.shape)
    return connected_components(joins, directed=False)
