"""Coarsen a large graph: each node joins its strongest neighbour in a supernode, round by round."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Ints
from ltmr_core.graph.tallies import best_in_rows, membership, rows_of
from ltmr_core.progress import report

EXACT_SPECTRUM_UP_TO = 5000  # nodes
COARSEST_NODES = (700, 6000)  # a twelfth of the nodes, within these bounds
DENSE_DEGREE = 20  # links for each supernode; a plane has 7, and space has 14
COARSEST_DENSE_NODES = 600  # of a graph with more links than that
FINISHED_CONDUCTANCE = 0.1  # of the median: a supernode with less is a cluster, and stays alone
_LEAST_SHRINKAGE = 0.9


@dataclass(frozen=True, eq=False)
class Coarsening:
    matrix: sparse.csr_array  # the weight inside each supernode stays, on the diagonal
    node_of_finer: Ints  # the supernode of each node of the next finer graph


def coarsenings_of(matrix: sparse.csr_array) -> tuple[Coarsening, ...]:
    """From fine to coarse, for the eigensolver. A small graph has none."""
    n_nodes = matrix.shape[0]
    if n_nodes <= EXACT_SPECTRUM_UP_TO:
        return ()
    levels = coarsen(matrix, int(np.clip(n_nodes // 12, *COARSEST_NODES)))
    # A graph of many dimensions is slow to solve, and gains little from being solved finely.
    if levels and (last := levels[-1].matrix).nnz > DENSE_DEGREE * last.shape[0]:
        levels += coarsen(last, COARSEST_DENSE_NODES)
    return tuple(levels)


def coarsen(matrix: sparse.csr_array, most_nodes: int) -> list[Coarsening]:
    """Ever smaller graphs, each about a third of the last, until one has at most `most_nodes`."""
    levels = []
    while matrix.shape[0] > most_nodes:
        n_groups, group = _join_strongest(matrix)
        if n_groups > _LEAST_SHRINKAGE * matrix.shape[0]:
            break
        matrix = contract(matrix, group, n_groups)
        levels.append(Coarsening(matrix, group))
    return levels


def coarsest(matrix: sparse.csr_array, most_nodes: int) -> tuple[sparse.csr_array, Ints]:
    """The last of those graphs, or the graph itself, and each node's supernode in it."""
    supernode: Ints = np.arange(matrix.shape[0])
    for level in coarsen(matrix, most_nodes):
        matrix, supernode = level.matrix, level.node_of_finer[supernode]
    return matrix, supernode


def contract(matrix: sparse.csr_array, group: Ints, n_groups: int) -> sparse.csr_array:
    """The total weight between each two groups of nodes."""
    columns = group.astype(matrix.indices.dtype)[matrix.indices]
    to_groups = sparse.csr_array((matrix.data, columns, matrix.indptr), (len(group), n_groups))
    return membership(group, n_groups).T.tocsr() @ to_groups


def _join_strongest(matrix: sparse.csr_array) -> tuple[int, Ints]:
    report("Coarsening the graph")
    nodes, volume = np.arange(matrix.shape[0]), np.maximum(matrix.sum(axis=1), 1e-300)
    # Dividing by the neighbour's volume keeps hubs from swallowing everything around them. The
    # jitter breaks ties, which would otherwise chain all the nodes of a lattice into one group.
    appeal = (1 + 1e-12 * np.random.default_rng(0).random(len(nodes))) / np.sqrt(volume)
    strength = matrix.data * appeal[matrix.indices] * (matrix.indices != rows_of(matrix))
    partner, best = best_in_rows(matrix, strength)
    conductance = 1 - matrix.diagonal() / volume
    stays = (best <= 0) | (conductance < FINISHED_CONDUCTANCE * np.median(conductance))
    joins = membership(np.where(stays, nodes, partner), len(nodes))
    return connected_components(joins, directed=False)
