"""Searches for nearest neighbours: exact ones, and an approximate one through k-means cells.

Matrix products do the work, and no library with an OpenMP runtime of its own: on macOS, two such
runtimes in one process can crash it, and scikit-learn already brings one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ltmr_core.arrays import Bools, Floats, Ints, members_of, sum_by_group, thin
from ltmr_core.threads import in_parallel

STAGE = "Linking similar points"
_ROWS_AT_ONCE = 4096
_TREE_QUERIES_AT_ONCE = 1024
_CACHED_ENTRIES = 500_000
_LEAST_FOR_PRODUCTS = 3e7  # queries × nodes × features; below it, differences are as quick
_CELL_SIZE = 600  # nodes, or √n if that is more: in smaller cells, selecting outweighs comparing
_WIDE = 200  # features; with more, comparing costs so much that cells of 2√n nodes are quicker
_FEWEST_CELLS = 8
_MOST_PROBES = (13, 20)  # cells searched by one query, while they are of that size and beyond
_RECALL = 0.98  # of the neighbours that searching that many would find
_SAMPLE_SIZE = 300
_TRAINING_PER_CELL = 40
_TRAINING_ROUNDS = 4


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


class Tile(NamedTuple):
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
        nodes, queries = self.nodes.take(tile.nodes, dtype), self.queries.take(tile.queries, dtype)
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
        centre = np.median(nodes.take(thin(len(nodes), 255)), axis=0)
        nearest.compare([Tile(everyone, np.arange(len(nodes)), centre)])
        return np.sqrt(nearest.squares), nearest.found
    all_nodes = nodes.take()

    def search(rows: Ints) -> tuple[Floats, Ints]:
        return smallest(cdist(queries.take(rows), all_nodes, "minkowski", p=power), k)

    blocks = in_steps(everyone, _CACHED_ENTRIES // len(nodes))
    distances, found = zip(*in_parallel(search, blocks, STAGE), strict=True)
    return np.vstack(distances), np.vstack(found)


def smallest(table: Floats, k: int) -> tuple[Floats, Ints]:
    """The k smallest entries of each row, ascending, and their columns.

    They are at most the k-th least of the minima of groups of columns, and few others are. That
    bound is found several times faster than `argpartition` finds the entries.
    """
    n_rows, n_columns = table.shape
    depth = max(1, int((n_columns / k) ** 0.5 / 1.5))
    width = n_columns // depth
    minima = table[:, : depth * width].reshape(n_rows, depth, width).min(axis=1)
    places = np.flatnonzero(table <= np.partition(minima, k - 1, axis=1)[:, k - 1 : k])
    values, (rows, columns) = table.take(places), np.divmod(places, n_columns)
    order = np.argsort(values)
    order = order[np.argsort(rows.astype(np.min_scalar_type(n_rows))[order], kind="stable")]
    kept = order[np.searchsorted(rows, np.arange(n_rows))[:, None] + np.arange(k)]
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


def by_cells(nodes: Rows, queries: Rows, k: int) -> tuple[Floats, Ints]:
    """Approximate Euclidean neighbours by an inverted file: k-means cells, of which few are probed.

    Each query searches its own cell, and then those whose border is near, measured in the distance
    to the last neighbour that its own cell gave. A sample of the queries, which searches further,
    shows how near is near enough. So data in clear groups is searched faster than data without.
    """
    root = len(nodes) ** 0.5
    size = min(_CELL_SIZE, 2 * root) if nodes.values.shape[1] > _WIDE else _CELL_SIZE
    centres = _centres(nodes, int(min(root, max(_FEWEST_CELLS, len(nodes) / size))))
    n_probes = np.clip(_MOST_PROBES[1] * root / _CELL_SIZE, *_MOST_PROBES)
    probes, borders = _nearest_cells(queries, centres, int(n_probes * min(_CELL_SIZE / size, 2)))
    cell = (probes if nodes is queries else _nearest_cells(nodes, centres, 1)[0])[:, 0]
    members = members_of(cell)
    nearest = Nearest(nodes, queries, k, centres.dtype)

    def search(is_wanted: Bools, stage: str) -> None:
        askers, cells = np.nonzero(is_wanted)[0], probes[is_wanted]
        groups = zip(members_of(cells), members, centres, strict=False)
        tiles = [Tile(askers[asking], inside, centre) for asking, inside, centre in groups]
        nearest.compare(tiles, stage)

    is_own = np.broadcast_to(np.arange(probes.shape[1]) == 0, probes.shape)
    search(is_own, STAGE)
    borders /= np.sqrt(np.maximum(nearest.squares[:, -1:], np.finfo(centres.dtype).tiny))
    in_sample = np.zeros((len(queries), 1), dtype=bool)
    in_sample[sample := thin(len(queries), _SAMPLE_SIZE)] = True
    search(in_sample & ~is_own, STAGE)
    gave_neighbour = cell[nearest.found[sample], None] == probes[sample, None]
    needed = np.broadcast_to(borders[sample, None], gave_neighbour.shape)[gave_neighbour]
    reach = np.quantile(needed, _RECALL) if len(needed) else np.inf
    search((borders <= reach) & ~in_sample & ~is_own, "Linking points across cells")

    distances, found = np.sqrt(nearest.squares, dtype=float), nearest.found
    if len(short := np.flatnonzero(found[:, -1] < 0)):
        distances[short], found[short] = by_brute_force(nodes, Rows(queries.take(short), 1), k)
    return distances, found


def _centres(nodes: Rows, n_cells: int) -> Floats:
    """A few rounds of k-means on a sample, in the precision that the search needs."""
    sample = nodes.take(thin(len(nodes), _TRAINING_PER_CELL * n_cells), _precision(nodes))
    training = Rows(sample, 1)
    centres = sample[thin(len(sample), n_cells)]
    for _ in range(_TRAINING_ROUNDS):
        cell = _nearest_cells(training, centres, 1)[0][:, 0]
        sizes = np.bincount(cell, minlength=len(centres)).astype(sample.dtype)
        centres = sum_by_group(sample, cell, len(centres))[sizes > 0] / sizes[sizes > 0, None]
    return centres


def _precision(nodes: Rows) -> Any:
    """Single, unless a wild value or far-flung groups would leave it too few digits."""
    sample = nodes.take(thin(len(nodes), 100))
    gaps = np.sort(cdist(sample, sample), axis=1)[:, 1]
    reach = np.sqrt(row_squares(sample))
    is_safe = (gaps > 1e-9) & (gaps > 1e-2 * reach)
    is_normal = np.min(nodes.divisor) > 1e-30 and np.max(nodes.divisor) < 1e30
    return np.float32 if is_normal and is_safe.mean() > 0.9 else np.float64


def _nearest_cells(points: Rows, centres: Floats, count: int) -> tuple[Ints, Floats]:
    """Each point's nearest cells, and how far it is from its own cell's border with each."""
    count, middle = min(count, len(centres)), np.median(centres, axis=0)
    centres = centres - middle
    squares = row_squares(centres)
    cells = np.empty((len(points), count), dtype=np.int16)
    borders = np.zeros(cells.shape, dtype=centres.dtype)
    if count > 1:
        apart = squares + squares[:, None] - 2 * centres @ centres.T
        apart = np.sqrt(np.maximum(apart, np.finfo(centres.dtype).tiny))

    def place(rows: Ints) -> None:
        block = points.take(slice(rows[0], rows[-1] + 1), centres.dtype)
        block -= middle
        scores = squares / 2 - block @ centres.T
        if count == 1:
            cells[rows, 0] = scores.argmin(axis=1)
            return
        least, near = smallest(scores, count)
        cells[rows], borders[rows] = near, (least - least[:, :1]) / apart[near[:, :1], near]

    list(in_parallel(place, in_steps(np.arange(len(points)), 1000), "Sorting points into cells"))
    return cells, borders
