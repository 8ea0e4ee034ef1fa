"""Coarsen a large graph: each node joins its strongest neighbour in a supernode, round by round."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Floats, Ints
from ltmr_core.threads import in_row_blocks

EXACT_SPECTRUM_UP_TO = 5000  # nodes
COARSEST_NODES = (700, 6000)  # a twelfth of the nodes, within these bounds
DENSE_DEGREE = 20  # links for each supernode; a plane has 7, and space has 14
COARSEST_DENSE_NODES = 600  # of a graph with more links than that
FINISHED_CONDUCTANCE = 0.1  # of the median: a supernode with less is a cluster, and stays alone
_LEAST_SHRINKAGE = 0.9
_STAGE = "Coarsening the graph"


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


def contract(
    matrix: sparse.csr_array, group: Ints, n_groups: int, stage: str = _STAGE
) -> sparse.csr_array:
    """The total weight between each two groups of nodes."""
    group = group.astype(matrix.indices.dtype)
    n_nodes = len(group)
    to_groups = sparse.csr_array(
        (matrix.data, group[matrix.indices], matrix.indptr), shape=(n_nodes, n_groups)
    )
    starts = np.arange(n_nodes + 1, dtype=group.dtype)
    members = sparse.csc_array((np.ones(n_nodes), group, starts), shape=(n_groups, n_nodes))
    by_group = members.tocsr()
    blocks = in_row_blocks(lambda rows: by_group[rows] @ to_groups, n_groups, stage)
    return blocks[0] if len(blocks) == 1 else sparse.vstack(blocks)


def _join_strongest(matrix: sparse.csr_array) -> tuple[int, Ints]:
    n_nodes, volume = matrix.shape[0], np.maximum(matrix.sum(axis=1), 1e-300)
    # Dividing by the neighbour's volume keeps hubs from swallowing everything around them. The
    # jitter breaks ties, which would otherwise chain all the nodes of a lattice into one group.
    jitter = 1 + 1e-12 * np.random.default_rng(0).random(n_nodes)
    strongest = partial(_strongest_neighbours, matrix, jitter / np.sqrt(volume))
    partner = np.concatenate(in_row_blocks(strongest, n_nodes, _STAGE))
    conductance = 1 - matrix.diagonal() / volume
    is_finished = conductance < FINISHED_CONDUCTANCE * np.median(conductance)
    partner[is_finished] = np.flatnonzero(is_finished)
    joins = sparse.csr_array((np.ones(n_nodes), partner, np.arange(n_nodes + 1)), matrix.shape)
    return connected_components(joins, directed=False)


def _strongest_neighbours(matrix: sparse.csr_array, appeal: Floats, rows: slice) -> Ints:
    """For each of these nodes, the highest weight × appeal; itself if it has no link."""
    starts = matrix.indptr[rows.start : rows.stop + 1]
    links, n_links = slice(starts[0], starts[-1]), np.diff(starts)
    partner, target = np.arange(rows.start, rows.stop), matrix.indices[links]
    source = np.repeat(partner, n_links)
    strength = matrix.data[links] * appeal[target]
    strength[target == source] = 0
    linked = n_links > 0
    best = np.maximum.reduceat(strength, starts[:-1][linked] - starts[0])
    chosen = np.flatnonzero(strength == np.repeat(best, n_links[linked]))
    partner[source[chosen] - rows.start] = target[chosen]
    return partner
