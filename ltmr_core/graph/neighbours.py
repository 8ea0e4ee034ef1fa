"""Nearest neighbours, by the search that suits the data's size and dimension."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.progress import report

METRICS = ("euclidean", "manhattan", "chebyshev", "cosine", "correlation", "precomputed")

_ANGULAR = ("cosine", "correlation")
_MINKOWSKI_POWER = {"euclidean": 2.0, "manhattan": 1.0, "chebyshev": np.inf}
_TREE_MAX_FEATURES = 10
_APPROXIMATE_FROM = 20_000  # nodes
_CELLS_PROBED = 16
_BLOCK_ENTRIES = 4_000_000


@dataclass(frozen=True, eq=False)
class Space:
    """Nodes, and the way to measure between them.

    Distances are in a unit near the data's size, so that squaring them cannot overflow.
    """

    coordinates: Floats  # (n_nodes, n_features), or the distances themselves if precomputed
    metric: str
    may_approximate: bool = False

    @cached_property
    def unit(self) -> float:
        if self.metric in _ANGULAR:
            return 1.0
        # A power of two changes no digit, so that equal distances stay equal.
        return float(np.ldexp(0.5, np.frexp(np.abs(self.coordinates).max())[1]))

    @property
    def is_approximate(self) -> bool:
        n_nodes, n_features = self.coordinates.shape
        is_large = n_nodes >= _APPROXIMATE_FROM and n_features > _TREE_MAX_FEATURES
        return self.may_approximate and is_large and self.metric in ("euclidean", *_ANGULAR)

    def nearest(self, queries: Floats, k: int) -> tuple[Floats, Ints]:
        """The distances to each query's k nearest nodes, nearest first, and those nodes."""
        if self.metric == "precomputed":
            return _smallest(queries / self.unit, k)
        return self._measure(self.coordinates, queries, k)

    def between(self, sources: Ints, targets: Ints, k: int) -> tuple[Floats, Ints]:
        """`nearest` from some nodes to others. The result holds positions in `targets`."""
        if self.metric == "precomputed":
            return _smallest(self.coordinates[np.ix_(sources, targets)] / self.unit, k)
        return self._measure(self.coordinates[targets], self.coordinates[sources], k)

    def neighbours(self, k: int) -> tuple[Floats, Ints]:
        """`nearest` for the nodes themselves, each leaving itself out."""
        distances, found = self.nearest(self.coordinates, k + 1)
        is_self = found == np.arange(len(found))[:, None]
        if is_self[:, 0].all():
            return distances[:, 1:], found[:, 1:]
        is_self[~is_self.any(axis=1), -1] = True
        return distances[~is_self].reshape(-1, k), found[~is_self].reshape(-1, k)

    def _measure(self, nodes: Floats, queries: Floats, k: int) -> tuple[Floats, Ints]:
        distances, found = self._search(self._prepared(nodes), self._prepared(queries), k)
        return (distances**2 / 2 if self.metric in _ANGULAR else distances), found

    def _prepared(self, points: Floats) -> Floats:
        if self.metric not in _ANGULAR:
            return points / self.unit
        points = points / np.maximum(np.abs(points).max(axis=1, keepdims=True), 1e-300)
        if self.metric == "correlation":
            points = points - points.mean(axis=1, keepdims=True)
        return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-300)

    def _search(self, nodes: Floats, queries: Floats, k: int) -> tuple[Floats, Ints]:
        power = _MINKOWSKI_POWER.get(self.metric, 2.0)
        if nodes.shape[1] <= _TREE_MAX_FEATURES and k <= max(100, len(nodes) // 10):
            return _by_tree(nodes, queries, k, power)
        if self.is_approximate and min(len(nodes), len(queries)) >= _APPROXIMATE_FROM:
            return _by_inverted_file(nodes, queries, k)
        return _by_brute_force(nodes, queries, k, power)


def known_metric(name: object) -> str:
    aliases = {"l2": "euclidean", "l1": "manhattan", "cityblock": "manhattan"}
    metric = aliases.get(str(name), name)
    if metric not in METRICS:
        raise InputError(
            f"Unknown metric {name!r}. Choose one of: {', '.join(METRICS)}. For any other, "
            "compute the distances yourself and give them with metric='precomputed'."
        )
    return str(metric)


def _by_tree(nodes: Floats, queries: Floats, k: int, power: float) -> tuple[Floats, Ints]:
    tree = KDTree(nodes, balanced_tree=False)
    # Asking in the tree's own order keeps the search in the processor's cache.
    order = tree.indices if len(queries) == len(nodes) else np.arange(len(queries))
    distances, found = np.empty((len(queries), k)), np.empty((len(queries), k), dtype=np.int32)
    for rows in _blocks(order, k):
        workers = -1 if len(rows) > 5000 else 1
        distances[rows], found[rows] = tree.query(
            queries[rows], np.arange(1, k + 1), p=power, workers=workers
        )
    return distances, found


def _by_brute_force(nodes: Floats, queries: Floats, k: int, power: float) -> tuple[Floats, Ints]:
    if power == 2 and nodes.size * len(queries) > 2e8:
        from sklearn.neighbors import NearestNeighbors

        centre = np.median(nodes, axis=0)  # its dot products lose digits far from the origin
        search = NearestNeighbors(n_neighbors=k, algorithm="brute").fit(nodes - centre)
        parts = [search.kneighbors(block - centre) for block in _blocks(queries, 1000)]
    else:
        parts = [
            _smallest(cdist(block, nodes, "minkowski", p=power), k)
            for block in _blocks(queries, len(nodes))
        ]
    distances, found = zip(*parts, strict=True)
    return np.vstack(distances), np.vstack(found)


def _by_inverted_file(nodes: Floats, queries: Floats, k: int) -> tuple[Floats, Ints]:
    """Search only the nearest of about √n cells, with Faiss."""
    import faiss

    centre, n_features = np.median(nodes, axis=0), nodes.shape[1]
    stored = np.ascontiguousarray(nodes - centre, dtype=np.float32)
    index = faiss.IndexIVFFlat(faiss.IndexFlatL2(n_features), n_features, int(len(nodes) ** 0.5))
    index.cp.max_points_per_centroid = 64
    index.nprobe = _CELLS_PROBED
    index.train(stored)
    index.add(stored)
    parts = [index.search(np.float32(block - centre), k) for block in _blocks(queries, 200)]
    squares, found = (np.vstack(part) for part in zip(*parts, strict=True))
    distances = np.sqrt(squares, dtype=float)
    if (short := found[:, -1] < 0).any():
        distances[short], found[short] = _by_brute_force(nodes, queries[short], k, 2)
    return distances, found


def _smallest(distances: Floats, k: int) -> tuple[Floats, Ints]:
    found = np.argpartition(distances, k - 1, axis=1)[:, :k]
    near = np.take_along_axis(distances, found, axis=1)
    order = np.argsort(near, axis=1, kind="stable")
    return np.take_along_axis(near, order, axis=1), np.take_along_axis(found, order, axis=1)


def _blocks(rows: np.ndarray, entries_per_row: int) -> Iterator[np.ndarray]:
    step = max(1, _BLOCK_ENTRIES // entries_per_row)
    for start in range(0, len(rows), step):
        report("Linking similar points")
        yield rows[start : start + step]
