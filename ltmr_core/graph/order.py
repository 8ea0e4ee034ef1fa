"""An order of the nodes that the data decides, whatever order its rows or edges came in.

Ties among neighbours, starting vectors, samples and the numbers of equal clusters all follow the
nodes' order, so with this one they follow the data alone. A node's rank is the number of nodes
before it, and nodes that nothing has told apart yet share one.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Floats, Ints

_CELLS_AT_ONCE = 2_000_000
# Only a large lattice needs more, and its nodes then keep some of the order that they came in.
_MOST_LINKS_VISITED = 20_000_000
_COST_OF_A_ROUND = 20_000  # links


def row_ranks(points: Floats) -> Ints:
    """Each row's rank in dictionary order. Copies share one.

    >>> row_ranks(np.array([[2.0, 1], [-1, 5], [2, 0], [-1, 5]])).tolist()
    [3, 0, 2, 0]
    """
    rank = np.zeros(len(points), dtype=np.intp)
    tied, start = _split(rank, np.arange(len(points)), points[:, 0]), 1
    while len(tied) and start < points.shape[1]:
        stop = start + max(1, _CELLS_AT_ONCE // len(tied))
        tied, start = _split(rank, tied, _places_of_rows(points[tied, start:stop])), stop
    return rank


def row_order(points: Floats) -> Ints:
    """The rows in dictionary order."""
    return np.argsort(row_ranks(points), kind="stable")


def link_order(matrix: Any, names: Any = None) -> Ints:
    """The nodes of a symmetric matrix, by their degrees and then by those of their neighbours.

    This is Weisfeiler and Leman's colour refinement. Nodes that it cannot tell apart mirror each
    other, so either may come first: the earlier name decides, or without names the earlier row.
    """
    n_nodes, peak = matrix.shape[0], float(matrix.max()) or 1.0
    last_resort = np.arange(n_nodes)
    if names is not None:
        last_resort = np.unique(np.asarray(names).astype(str), return_inverse=True)[1]
    rank = np.zeros(n_nodes, dtype=np.intp)
    tied = _split(rank, np.arange(n_nodes), _whole_degrees(matrix, peak))
    visited = 0
    while len(tied) and visited < _MOST_LINKS_VISITED + 4 * matrix.size:
        links, before = sparse.csr_array(matrix[tied]), rank[tied]
        visited += links.nnz + _COST_OF_A_ROUND
        still_tied = _split(rank, tied, _signatures(links, rank, peak))
        if np.array_equal(rank[tied], before):
            still_tied = _break_symmetry(rank, tied, links[:, tied], last_resort)
        tied = still_tied
    return np.lexsort((last_resort, rank))


def order_of(data: Any, *, is_square: bool, names: Any = None) -> Ints:
    """For those that draw a sample of checked points, or of a matrix's rows and columns."""
    return link_order(data / 2 + data.T / 2, names) if is_square else row_order(data)


def _split(rank: Ints, nodes: Ints, keys: Any) -> Ints:
    """Rank tied nodes by their keys, in place. Returns those that are still tied."""
    order = np.lexsort((keys, rank[nodes]))
    nodes, keys, before, place = nodes[order], keys[order], rank[nodes[order]], np.arange(len(keys))
    starts_rank = np.r_[True, before[1:] != before[:-1]]
    starts_key = starts_rank | np.r_[True, keys[1:] != keys[:-1]]
    offset = np.maximum.accumulate(place * starts_key) - np.maximum.accumulate(place * starts_rank)
    rank[nodes] = before + offset
    return nodes[~(starts_key & np.r_[starts_key[1:], True])]


def _places_of_rows(block: Floats) -> Ints:
    """Sorts whole rows at once, as strings of bytes that compare as the numbers do."""
    bits = np.add(block, 0.0, order="C", dtype=float).view(np.int64)  # turns -0.0 into 0.0
    strings = (bits ^ ((bits >> 63) | np.iinfo(np.int64).min)).astype(">i8")
    return np.unique(strings.view(f"V{8 * block.shape[1]}").ravel(), return_inverse=True)[1]


def _whole_degrees(matrix: Any, peak: float) -> Floats:
    """Of weights rounded to whole numbers, whose sum is the same in any order."""
    step = max(1, _CELLS_AT_ONCE * matrix.shape[0] // max(matrix.size, 1))
    blocks = (matrix[start : start + step] for start in range(0, matrix.shape[0], step))
    return np.concatenate([np.ravel(np.rint(part / peak * 2**30).sum(axis=1)) for part in blocks])


def _signatures(links: sparse.csr_array, rank: Ints, peak: float) -> Ints:
    """For each row, a digest of its links' weights and its neighbours' ranks, in any order."""
    weights = (links.data / peak).astype(np.float32).view(np.uint32)
    codes = _scramble(rank[links.indices].astype(np.uint64) << np.uint64(32) | weights)
    return np.diff(np.cumsum(np.r_[np.uint64(0), codes])[links.indptr])


def _break_symmetry(rank: Ints, tied: Ints, among: sparse.csr_array, last_resort: Ints) -> Ints:
    """Single out one node in each connected group of tied nodes, since the groups do not touch."""
    group = connected_components(among, directed=False)[1]
    order = np.lexsort((last_resort[tied], np.bincount(group)[group], rank[tied]))
    chosen = order[np.sort(np.unique(group[order], return_index=True)[1])]
    keys = np.full(len(tied), len(tied))
    keys[chosen] = np.arange(len(chosen))
    return _split(rank, tied, keys)


def _scramble(words: Any) -> Any:
    """The last step of SplitMix64, so that unlike sets of words have unlike sums."""
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))
