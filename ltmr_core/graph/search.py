"""Exact searches for nearest neighbours, and the comparison of tiles that all searches share.

Matrix products do the work, and no library with an OpenMP runtime of its own: on macOS, two such
runtimes in one process can crash it, and scikit-learn already brings one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ltmr_core.arrays import Floats, Ints
from ltmr_core.threads import in_parallel

STAGE = "Linking similar points"
_ROWS_AT_ONCE = 4096
_TREE_QUERIES_AT_ONCE = 1024
_CACHED_ENTRIES = 500_000
_LEAST_FOR_PRODUCTS = 3e7  # queries × nodes × features; below it, differences are as quick


@dataclass(frozen=True, eq=False)
class Rows:
    """Points, ordered, shifted and scaled only as they are taken, so that no table is copied."""

    values: Floats  # (n_rows, n_features)
    divisor: float | Floats  # for all rows, or (n_rows, 1)
    shift: Floats | None = None  # (n_rows, 1)
    kept: Ints | None = None  # the rows that count, in their order, unless all do

    def __len__(self) -> int:
        return len(self.values if self.kept is None else self.kept)

    def take(self, rows: Ints | slice = slice(None), dtype: Any = np.float64) -> Floats:
        rows = rows if self.kept is None else self.kept[rows]
        block = self.values[rows]
        precision = np.result_type(block, dtype)
        if self.shift is not None:
            block = block - self.shift[rows].astype(precision)
        divisor = self.divisor[rows] if isinstance(self.divisor, np.ndarray) else self.divisor
        return np.divide(block, np.asarray(divisor, precision), out=np.empty_like(block, dtype))

    def sample(self, count: int) -> Ints:
        """Ascending, and the same every time."""
        count = min(count, len(self))
        return np.sort(np.random.default_rng(0).choice(len(self), count, replace=False))


@dataclass(frozen=True, eq=False)
class Tile:
    """A part of the matrix of distances: some queries by some nodes."""

    queries: Ints
    nodes: Ints
    centre: Floats  # near them, since dot products lose digits far from the origin


class Nearest:
    """Each query's k nearest among the nodes that it has been compared with so far."""

    def __init__(self, nodes: Rows, queries: Rows, k: int, dtype: Any = np.float64) -> None:
        self.nodes, self.queries, self.k = nodes, queries, k
        self.squares = np.full((len(queries), k), np.inf, dtype=dtype)
        self.found = np.full((len(queries), k), -1, dtype=np.int32)

    def compare(self, tiles: Sequence[Tile], stage: str = STAGE) -> None:
        """No pair of a query and a node may be given twice."""
        step = max(64, min(_ROWS_AT_ONCE, _CACHED_ENTRIES // self.k))
        pieces = [
            Tile(queries, nodes, tile.centre)
            for tile in tiles
            for nodes in in_steps(tile.nodes, _ROWS_AT_ONCE)
            for queries in in_steps(tile.queries, step)
        ]
        # Merging in order, with ties to the earlier, makes the result the same on any cores.
        for rows, squares, found in in_parallel(self._nearer, pieces, stage):
            squares = np.hstack([self.squares[rows], squares])
            order = np.argsort(squares, axis=1, kind="stable")[:, : self.k]
            self.squares[rows] = _pick(squares, order)
            self.found[rows] = _pick(np.hstack([self.found[rows], found]), order)

    def _nearer(self, tile: Tile) -> tuple[Ints, Floats, Ints]:
        """The queries that gain a neighbour from this tile, and their nearest in it."""
        dtype = self.squares.dtype
        nodes, queries = (
            self.nodes.take(tile.nodes, dtype),
            self.queries.take(tile.queries, dtype),
        )
        nodes -= tile.centre
        queries -= tile.centre
        node_squares, query_squares = row_squares(nodes), row_squares(queries)
        nodes *= -2
        parts = []
        for rows in in_steps(np.arange(len(queries)), _CACHED_ENTRIES // len(nodes)):
            scores = queries[rows[0] : rows[-1] + 1] @ nodes.T
            scores += node_squares
            limit = self.squares[tile.queries[rows], -1]
            if np.isfinite(limit).any():
                gains = scores.min(axis=1) + query_squares[rows] < limit
                rows, scores = (rows, scores) if gains.all() else (rows[gains], scores[gains])
            least, found = smallest(scores, min(self.k, len(nodes)))
            own = query_squares[rows, None]
            squares = np.maximum(least + own, np.finfo(dtype).eps * own)  # less is only rounding
            parts.append((tile.queries[rows], squares, tile.nodes[found]))
        rows, squares, found = map(np.concatenate, zip(*parts, strict=True))
        return rows, squares, found


def by_tree(nodes: Floats, queries: Floats, k: int, power: float) -> tuple[Floats, Ints]:
    tree = KDTree(nodes, balanced_tree=False)
    # Asking in the tree's own order keeps the search in the processor's cache.
    order = tree.indices if len(queries) == len(nodes) else np.arange(len(queries))
    distances, found = np.empty((len(queries), k)), np.empty((len(queries), k), dtype=np.int32)

    def search(rows: Ints) -> None:
        distances[rows], found[rows] = tree.query(queries[rows], np.arange(1, k + 1), p=power)

    list(in_parallel(search, in_steps(order, _TREE_QUERIES_AT_ONCE), STAGE))
    return distances, found


def by_brute_force(nodes: Rows, queries: Rows, k: int, power: float = 2) -> tuple[Floats, Ints]:
    everyone = np.arange(len(queries))
    if power == 2 and len(nodes) * nodes.values.shape[1] * len(queries) > _LEAST_FOR_PRODUCTS:
        nearest = Nearest(nodes, queries, k)
        centre = np.median(nodes.take(nodes.sample(255)), axis=0)
        nearest.compare([Tile(everyone, np.arange(len(nodes)), centre)])
        return np.sqrt(nearest.squares), nearest.found
    all_nodes = nodes.take()

    def search(rows: Ints) -> tuple[Floats, Ints]:
        return smallest(cdist(queries.take(rows), all_nodes, "minkowski", p=power), k)

    blocks = in_steps(everyone, _CACHED_ENTRIES // len(nodes))
    distances, found = zip(*in_parallel(search, blocks, STAGE), strict=True)
    return np.vstack(distances), np.vstack(found)


def smallest(table: Floats, k: int) -> tuple[Floats, Ints]:
    """The k smallest entries of each row, ascending, and their columns."""
    n_rows, n_columns = table.shape
    depth = int((n_columns / k) ** 0.5 / 1.5)
    if depth >= 3:
        # They lie in the k groups of columns whose minima are least, and minima are quick to find.
        width = n_columns // depth
        minima = table[:, : depth * width].reshape(n_rows, depth, width).min(axis=1)
        if table.dtype == np.float32:
            return _smallest_within(table, k, np.partition(minima, k - 1, axis=1)[:, k - 1 : k])
        groups = np.argpartition(minima, k - 1, axis=1)[:, :k]
        rest = np.arange(depth * width, n_columns)
        columns = np.hstack(
            [*(groups + width * i for i in range(depth)), np.tile(rest, (n_rows, 1))]
        )
        found = _pick(columns, np.argpartition(_pick(table, columns), k - 1, axis=1)[:, :k])
    else:
        found = np.argpartition(table, k - 1, axis=1)[:, :k]
    near = _pick(table, found)
    order = np.argsort(near, axis=1, kind="stable")
    return _pick(near, order), _pick(found, order)


def _smallest_within(table: Floats, k: int, bounds: Floats) -> tuple[Floats, Ints]:
    """`smallest`, given a bound for each row that k of its entries, and few more, are within."""
    places = np.flatnonzero(table <= bounds)
    values, (rows, columns) = table.take(places), np.divmod(places, table.shape[1])
    # Row, then value, in one key. A float's bits sort as it does, but in reverse below zero.
    bits = values.view(np.int32)
    order = np.argsort((rows << 32) + np.where(bits < 0, bits ^ 0x7FFFFFFF, bits))
    kept = order[np.searchsorted(rows, np.arange(len(table)))[:, None] + np.arange(k)]
    return values[kept], columns[kept]


def row_squares(rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)


def in_steps(indices: Ints, step: int) -> list[Ints]:
    """Pieces of at most `step`, and of about equal length."""
    count = -(-len(indices) // max(step, 1))
    return np.array_split(indices, count) if count > 1 else [indices] * count


def _pick(table: np.ndarray, columns: Ints) -> np.ndarray:
    """`take_along_axis` on rows, in a third of its time."""
    return table.take(columns + table.shape[1] * np.arange(len(table))[:, None])
