"""Nearest neighbours, by the search that suits the data's size and dimension."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.graph import search
from ltmr_core.graph.search import Rows, in_steps, row_squares, smallest
from ltmr_core.settings import METRICS

EXACT_NEIGHBOURS_UP_TO = 6000  # nodes, of more than ten features
_ANGULAR = ("cosine", "correlation")
_MINKOWSKI_POWER = {"euclidean": 2.0, "manhattan": 1.0, "chebyshev": np.inf}
_TREE_MAX_FEATURES = 10
_EXACT_WORK = 2e10  # 4,200 nodes of 1,000 features


@dataclass(frozen=True, eq=False)
class Space:
    """Nodes, and the way to measure between them.

    Distances are in a unit near the data's size, so that squaring them cannot overflow.
    """

    table: Floats  # (n_rows, n_features), or the nodes' distances themselves if precomputed
    metric: str
    may_approximate: bool = False
    kept: Ints | None = None  # each node's row, unless it is the row of that number

    def __len__(self) -> int:
        return len(self.table if self.kept is None else self.kept)

    @property
    def n_features(self) -> int:
        return int(self.table.shape[1])

    def at(self, nodes: Ints | slice = slice(None)) -> Floats:
        """The coordinates of some nodes."""
        return self.table[nodes if self.kept is None else self.kept[nodes]]

    @cached_property
    def unit(self) -> float:
        if self.is_angular:
            return 1.0
        # A power of two changes no digit, so that equal distances stay equal.
        peak = max(self.table.max(), -self.table.min())
        return float(np.ldexp(0.5, np.frexp(peak)[1]))

    @property
    def is_angular(self) -> bool:
        """Whether a distance is 1 − cos, which grows as the square of a small angle."""
        return self.metric in _ANGULAR

    @property
    def is_approximate(self) -> bool:
        is_large = _is_costly(len(self), self.n_features)
        return self.may_approximate and is_large and self.metric in ("euclidean", *_ANGULAR)

    def nearest(self, queries: Floats, k: int) -> tuple[Floats, Ints]:
        """The distances to each query's k nearest nodes, nearest first, and those nodes."""
        if self.metric == "precomputed":
            distances, found = smallest(queries, k)
            with np.errstate(over="ignore"):
                return distances / self.unit, found
        return self._measure(self._nodes, self._rows(queries), k)

    def between(self, sources: Ints, targets: Ints, k: int) -> tuple[Floats, Ints]:
        """`nearest` from some nodes to others. The result holds positions in `targets`."""
        if self.metric == "precomputed":
            return smallest(self.table[np.ix_(sources, targets)] / self.unit, k)
        return self._measure(self._rows(self.at(targets)), self._rows(self.at(sources)), k)

    def paired(self, sources: Ints, targets: Ints) -> Floats:
        """The distance from each source node to its own target."""
        if self.metric == "precomputed":
            return self.table[sources, targets] / self.unit
        distances = np.zeros(len(sources))
        for part in in_steps(np.arange(len(sources)), 1_000_000 // self.n_features):
            gaps = self._nodes.take(sources[part]) - self._nodes.take(targets[part])
            distances[part] = np.linalg.norm(gaps, self._power, axis=1)
        return distances**2 / 2 if self.is_angular else distances

    def subset(self, nodes: Ints) -> "Space":
        if self.metric == "precomputed":
            return replace(self, table=self.table[np.ix_(nodes, nodes)])
        return replace(self, kept=nodes if self.kept is None else self.kept[nodes])

    def among(self, nodes: Ints) -> Floats:
        """The distance between each two of these nodes."""
        if self.metric == "precomputed":
            return self.table[np.ix_(nodes, nodes)] / self.unit
        points = self._centred(nodes)
        if self._power != 2:
            return cdist(points, points, "minkowski", p=self._power)
        lengths = row_squares(points)
        squares = np.maximum(lengths + lengths[:, None] - 2 * (points @ points.T), 0)
        return squares / 2 if self.is_angular else np.sqrt(squares)

    def squares_to_centres(self, nodes: Ints, groups: Bools) -> Floats:
        """(n_groups, n_nodes): squared distances to the mean of each group, a mask of `nodes`."""
        shares = groups / groups.sum(axis=1, keepdims=True)
        if self.metric == "precomputed":
            means = shares @ self.among(nodes) ** 2
            return means - (means * shares).sum(axis=1, keepdims=True) / 2
        points = self._centred(nodes)
        centres = shares @ points
        return row_squares(centres)[:, None] - 2 * centres @ points.T + row_squares(points)

    def neighbours(self, k: int) -> tuple[Floats, Ints]:
        """`nearest` for the nodes themselves, each leaving itself out."""
        if self.metric == "precomputed":
            distances, found = self.nearest(self.table, k + 1)
        else:
            distances, found = self._measure(self._nodes, self._nodes, k + 1)
        self._refuse_vanished(distances)
        is_self = found == np.arange(len(found))[:, None]
        if is_self[:, 0].all():
            return distances[:, 1:], found[:, 1:]
        is_self[~is_self.any(axis=1), -1] = True
        return distances[~is_self].reshape(-1, k), found[~is_self].reshape(-1, k)

    @property
    def _power(self) -> float:
        return _MINKOWSKI_POWER.get(self.metric, 2.0)

    @cached_property
    def _nodes(self) -> Rows:
        return replace(self._rows(self.table), kept=self.kept)

    def _centred(self, nodes: Ints) -> Floats:
        """Dot products lose digits far from the origin."""
        points = self._nodes.take(nodes)
        return points - np.median(points[:: 1 + len(points) // 100], axis=0)

    def _measure(self, stored: Rows, asked: Rows, k: int) -> tuple[Floats, Ints]:
        if self.n_features <= _TREE_MAX_FEATURES and k <= max(100, len(stored) // 10):
            distances, found = search.by_tree(stored.take(), asked.take(), k, self._power)
        elif self.is_approximate and _is_costly(min(len(stored), len(asked)), self.n_features):
            distances, found = search.by_cells(stored, asked, k)
        else:
            distances, found = search.by_brute_force(stored, asked, k, self._power)
        return (distances**2 / 2 if self.is_angular else distances), found

    def _rows(self, points: Floats) -> Rows:
        """For an angle, the rows at unit length, between which distances are Euclidean."""
        if self.metric not in _ANGULAR:
            return Rows(points, self.unit)
        means, lengths = np.zeros((2, len(points), 1))
        for rows in in_steps(np.arange(len(points)), 200_000 // points.shape[1]):
            block = points[rows]
            peak = np.maximum(np.abs(block).max(axis=1, keepdims=True), 1e-300, dtype=float)
            block = block / peak
            if self.metric == "correlation":
                mean = block.mean(axis=1, keepdims=True)
                block -= mean
                means[rows] = mean * peak
            length = np.sqrt(row_squares(block))[:, None]
            lengths[rows] = np.where(length > 0, np.minimum(length, 1e308 / peak.clip(1)) * peak, 1)
        return Rows(points, lengths, means if self.metric == "correlation" else None)

    def _refuse_vanished(self, distances: Floats) -> None:
        """Beside a value some 1e160 times as large, the squares of all differences are zero."""
        has_others = distances.shape[1] > 1
        if self.metric == "euclidean" and has_others and np.median(distances[:, -1]) == 0:
            row, column = divmod(int(np.abs(self.table).argmax()), self.n_features)
            raise InputError(
                f"The value {self.table[row, column]:g} is so large that beside it most "
                "points cannot be told apart. Remove its row, or correct it."
            )


def _is_costly(n_nodes: int, n_features: int) -> bool:
    """Whether a k-d tree is no help, and comparing every pair would be the slowest stage."""
    is_many = n_nodes > EXACT_NEIGHBOURS_UP_TO
    is_slow = is_many or n_nodes**2 * (n_features + 100) > _EXACT_WORK
    return n_features > _TREE_MAX_FEATURES and is_slow


def known_metric(name: object) -> str:
    aliases = {"l2": "euclidean", "l1": "manhattan", "cityblock": "manhattan"}
    metric = aliases.get(str(name), name)
    if metric not in METRICS:
        raise InputError(
            f"Unknown metric {name!r}. Choose one of: {', '.join(METRICS)}. For any other, "
            "compute the distances yourself and give them with metric='precomputed'."
        )
    return str(metric)
