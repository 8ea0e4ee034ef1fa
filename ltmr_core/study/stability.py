"""Whether each cluster comes back when the data is resampled, as in Hennig's `clusterboot` (2007).

A cluster's stability is its Jaccard overlap with the most similar cluster of a resample, averaged
over resamples. Each is cut into as many clusters as the data was. Unless the user chose that
number, the level that the method picks for the resample counts too.
"""

import threading
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.clustering import Clustering
from ltmr_core.errors import InputError
from ltmr_core.graph.order import order_of
from ltmr_core.pipeline import analyse
from ltmr_core.progress import report, within
from ltmr_core.settings import Settings
from ltmr_core.study.result import Result

STAGE = "Measuring stability"
MOST_ROUNDS, FEWEST_ROUNDS = 20, 5
MOST_POINTS = 5_000  # in a resample
_BUDGET = 20_000  # points in all the resamples
_IN_A_BOOTSTRAP = 1 - np.exp(-1)  # the share of the rows that are drawn at least once
_LEAST_DEGREE = 20  # below which leaving out nodes would tear a graph apart
_LEAST_PIECE = 0.1  # of an edited cluster


@dataclass(frozen=True, eq=False)
class Resample:
    points: Ints
    clustering: Clustering


@dataclass(frozen=True, eq=False)
class Stability:
    overlaps: Floats  # from 0 to 1 for each cluster; NaN if none of its points was ever drawn
    n_found: tuple[int, ...] = ()  # by the method in each resample, if it chose the number


class Resampling:
    """The costly part, which no level or edit changes. Work that is left goes on where it was."""

    def __init__(
        self, data: Any, settings: Settings, q: int | None = None, names: Any = None
    ) -> None:
        self._data, self._settings, self._q, self._names = data, settings, q, names
        self._is_square = "precomputed" in (settings.similarity, settings.metric)
        self._rounds: list[Resample | None] = []
        self._lock = threading.Lock()
        n_points = data.shape[0]
        self._size = min(int(np.ceil(_IN_A_BOOTSTRAP * n_points)), MOST_POINTS)
        self._keeps_nodes = False
        if settings.similarity == "precomputed":
            degree = (data.nnz if sparse.issparse(data) else np.count_nonzero(data)) / n_points
            if degree * self._size / n_points < _LEAST_DEGREE:
                self._keeps_nodes, self._size = True, n_points
        self._n_rounds = int(np.clip(_BUDGET // self._size, FEWEST_ROUNDS, MOST_ROUNDS))

    @property
    def share_done(self) -> float:
        return len(self._rounds) / self._n_rounds

    def finish(self) -> list[Resample]:
        """Draws that are too small to cluster are dropped."""
        with self._lock:
            while self.share_done < 1:
                with within(STAGE, self.share_done):
                    self._rounds.append(self._cluster(*self._draw()))
        return list(filter(None, self._rounds))

    @cached_property
    def _order(self) -> Ints:
        """Draws are made in this order, so that they do not depend on that of the rows."""
        return order_of(self._data, is_square=self._is_square, names=self._names)

    def _draw(self) -> tuple[Ints, Any]:
        """The distinct rows of a bootstrap; of a sparse graph, all links with random weights."""
        data, settings = self._data, self._settings
        rng = np.random.default_rng([settings.random_state, len(self._rounds)])
        points = self._order[np.sort(rng.choice(data.shape[0], self._size, replace=False))]
        if self._keeps_nodes:
            matrix = sparse.csr_array(data, dtype=float)[points][:, points].sorted_indices()
            links = sparse.triu(matrix / 2 + matrix.T / 2, 1, format="csr")
            links.data *= rng.exponential(size=links.nnz)  # Rubin's Bayesian bootstrap
            return points, links + links.T
        return points, data[np.ix_(points, points)] if self._is_square else data[points]

    def _cluster(self, points: Ints, drawn: Any) -> Resample | None:
        n_vectors = max(min(self._settings.n_eigenvectors, len(points)), 2)
        try:
            analysis = analyse(drawn, replace(self._settings, n_eigenvectors=n_vectors))
            if self._q is not None and self._q in analysis.candidates:
                analysis = analysis.at_q(self._q)
        except InputError:
            return None
        return Resample(points, analysis.clustering)


def stability_of(result: Result, resamples: list[Resample]) -> Stability:
    """`resamples` are those of the result's data, settings and q."""
    labels, found, n_clusters = result.labels, result.analysis.clustering.labels, result.n_clusters
    is_edited = np.isin(np.arange(n_clusters), list(result.edited.reshaped))
    overlay = _shared(labels, found, n_clusters)
    is_piece = overlay.data >= _LEAST_PIECE * np.bincount(labels)[overlay.row]
    totals, counts = np.zeros((2, n_clusters))
    is_free = result.chosen_level is None and result.analysis.settings.n_clusters is None
    for done, one in enumerate(resamples):
        report(STAGE, done / len(resamples))
        own, level = labels[one.points], len(np.unique(found[one.points]))
        answers = [one.clustering.labels] if is_free else []
        if level > 1 or not is_free:
            answers.append(_labels_at(one.clustering, level))
        overlaps = np.max([best_overlaps(own, other, n_clusters) for other in answers], axis=0)
        if is_edited.any():
            finer = _labels_at(one.clustering, int(is_piece.sum()))
            joined = best_overlaps(own, _joined_like(own, finer, n_clusters), n_clusters)
            overlaps = np.where(is_edited, np.maximum(overlaps, joined), overlaps)
        totals += overlaps
        counts += np.bincount(own, minlength=n_clusters) > 0
    means = np.divide(totals, counts, out=np.full(n_clusters, np.nan), where=counts > 0)
    is_telling = is_free and not is_edited.any() and len(labels) <= 2 * MOST_POINTS
    return Stability(means, tuple(one.clustering.n_clusters for one in resamples if is_telling))


def best_overlaps(labels: Ints, others: Ints, n_clusters: int) -> Floats:
    """Each cluster's greatest Jaccard overlap with one of the others.

    >>> best_overlaps(np.array([0, 0, 0, 1]), np.array([0, 0, 1, 1]), 2).round(2).tolist()
    [0.67, 0.5]
    """
    shared = _shared(labels, others, n_clusters)
    unions = np.bincount(labels)[shared.row] + np.bincount(others)[shared.col] - shared.data
    best = np.zeros(n_clusters)
    np.maximum.at(best, shared.row, shared.data / unions)
    return best


def _labels_at(clustering: Clustering, level: int) -> Ints:
    tree = clustering.hierarchy
    if tree is None:
        return clustering.labels
    return tree.level_at(min(level, len(tree.leaf_of_node))).labels


def _joined_like(labels: Ints, others: Ints, n_clusters: int) -> Ints:
    """The user's merges, made again: the others that lie mostly in one cluster become one."""
    return _shared(labels, others, n_clusters).argmax(axis=0)[others]


def _shared(labels: Ints, others: Ints, n_clusters: int) -> sparse.coo_array:
    shape = (n_clusters, int(others.max()) + 1)
    return sparse.csr_array((np.ones(len(labels)), (labels, others)), shape).tocoo()
