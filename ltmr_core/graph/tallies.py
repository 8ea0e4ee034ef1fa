"""Sparse graphs: making them from lists, and how much link weight goes to each group."""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Floats, Ints, total_by_group
from ltmr_core.threads import n_threads, on_cores

LINKS_WORTH_THREADS = 1_000_000


def components_of(matrix: sparse.csr_array) -> Ints:
    # On a symmetric matrix the strong components are the plain ones, and need no transpose.
    return connected_components(matrix, connection="strong")[1]


def directed(columns: Ints, weights: Floats, n_columns: int = 0) -> sparse.csr_array:
    """From each row's k columns and their weights, which it uses up. By default it is square."""
    n_rows, k = columns.shape
    starts = np.arange(n_rows + 1, dtype=np.int32) * np.int32(k)
    entries = weights.ravel(), columns.astype(np.int32).ravel(), starts
    matrix = sparse.csr_array(entries, shape=(n_rows, n_columns or n_rows))
    matrix.sort_indices()
    return matrix


def either_way(neighbours: Ints, weights: Floats) -> sparse.csr_array:
    """A symmetric matrix with a link wherever either end lists the other."""
    listed = directed(neighbours, weights)
    return listed.maximum(listed.T).tocsr()


def membership(labels: Ints, n_groups: int = 0) -> sparse.csr_array:
    """(n_nodes, n_groups), with a 1 for each node's group."""
    return directed(labels[:, None], np.ones(len(labels)), n_groups or int(labels.max()) + 1)


def product(matrix: sparse.csr_array, other: sparse.csr_array) -> sparse.csr_array:
    """`matrix @ other`, with the rows of a large one shared among the cores."""
    if matrix.nnz <= LINKS_WORTH_THREADS or n_threads() == 1:
        return matrix @ other
    bounds = list(pairwise(np.linspace(0, matrix.shape[0], n_threads() + 1).astype(int)))
    return sparse.vstack(on_cores(lambda rows: matrix[slice(*rows)] @ other, bounds))


def rows_of(table: sparse.csr_array) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(table.shape[0]), np.diff(table.indptr))


def best_in_rows(table: sparse.csr_array, values: Floats) -> tuple[Ints, Floats]:
    """Each row's column with the highest of `values`, and that value; −∞ for an empty row."""
    column, best = np.zeros(table.shape[0], dtype=np.intp), np.full(table.shape[0], -np.inf)
    counts = np.diff(table.indptr)
    best[counts > 0] = np.maximum.reduceat(values, table.indptr[:-1][counts > 0])
    winners = np.flatnonzero(values == np.repeat(best, counts))
    column[rows_of(table)[winners]] = table.indices[winners]
    return column, best


def own_in_rows(table: sparse.csr_array, labels: Ints) -> Floats:
    """Each row's entry for its own group."""
    row = rows_of(table)
    return np.bincount(row, table.data * (table.indices == labels[row]), len(labels)).astype(float)


def inside(matrix: sparse.csr_array, labels: Ints, nodes: Ints | None = None) -> sparse.csr_array:
    """The links whose ends are in one group. `nodes`, of whole groups, are taken in their order."""
    small, index = labels.astype(np.int32), matrix.indices.dtype
    rows, own = (matrix, small) if nodes is None else (matrix[nodes], small[nodes])
    kept = np.flatnonzero(np.repeat(own, np.diff(rows.indptr)) == small[rows.indices])
    columns, starts = rows.indices[kept], np.searchsorted(kept, rows.indptr).astype(index)
    if nodes is not None:
        place = np.empty(len(labels), index)
        place[nodes] = np.arange(len(nodes))
        columns = place[columns]
    return sparse.csr_array((rows.data[kept], columns, starts), (len(own), len(own)))


def cuts_and_volumes(matrix: sparse.csr_array, labels: Ints) -> tuple[Floats, Floats]:
    """Of each group: the link weight that leaves it, and all of its weight."""
    source, n_groups = np.repeat(labels, np.diff(matrix.indptr)), int(labels.max()) + 1
    leaving = matrix.data * (source != labels[matrix.indices])
    return total_by_group(leaving, source, n_groups), total_by_group(matrix.data, source, n_groups)
