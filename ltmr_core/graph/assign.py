"""Give new points the clusters of the fitted points that they are most like."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.graph.checks import DISTANCE_REMEDY, SIMILARITY_REMEDY, as_non_negative, as_points
from ltmr_core.graph.neighbours import Space
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.graph.tallies import best_in_rows, directed, membership

_VOTERS = 10
_FARTHEST = 1e6  # times the size of the fitted data


@dataclass(frozen=True, eq=False)
class Assigner:
    space: Space | None
    point_of_node: Ints
    label_of_node: Ints
    fitted_rows: Floats | None = None  # after a fit on similarities, a fingerprint of each

    @classmethod
    def of(cls, graph: SimilarityGraph, labels: Ints, data: Any) -> "Assigner":
        if graph.similarity == "function":
            return cls(Space(as_points(data), "euclidean"), np.arange(len(labels)), labels)
        if graph.space is None:
            return cls(None, np.arange(len(labels)), labels, _fingerprints(_similarities(data)))
        points = graph.point_of_node()
        return cls(graph.space, points, labels[points])

    def detached(self) -> "Assigner":
        """With points of its own, since the graph's may be the caller's very array."""
        if self.space is None or self.space.metric == "precomputed":
            return self
        return replace(self, space=replace(self.space, table=self.space.table.copy()))

    def checked(self, data: Any) -> Any:
        if self.space is None:
            return _similarities(data)
        if self.space.metric == "precomputed":
            return as_non_negative(as_points(data), "distance", DISTANCE_REMEDY)
        return as_points(data)

    def assign(self, rows: Any) -> Ints:
        """Labels for `checked` rows. A fitted point gets its own label back."""
        if self.space is None:
            assert self.fitted_rows is not None
            # No similarity says "this very point", as a distance of 0 does; but its whole row does.
            prints, order = _fingerprints(rows), np.argsort(self.fitted_rows, kind="stable")
            match = order[np.searchsorted(self.fitted_rows[order], prints).clip(max=len(order) - 1)]
            is_fitted = (self.fitted_rows[match] == prints) & (prints > 0)
            return np.where(is_fitted, self.label_of_node[match], self._vote(rows))
        if self.space.metric == "precomputed":
            rows = rows[:, self.point_of_node]
        else:
            rows = _within(rows, _FARTHEST * self.space.unit)
        n_nodes = len(self.label_of_node)
        distances, voters = self.space.nearest(rows, min(_VOTERS, n_nodes))
        distances = np.clip(distances, 1e-150, 1e150)
        return self._vote(directed(voters, (distances[:, :1] / distances) ** 2, n_nodes))

    def _vote(self, weights: sparse.csr_array) -> Ints:
        """The cluster with the most weight, or -1 without any."""
        votes = weights @ membership(self.label_of_node)
        # Of equal votes the last wins, so the clusters are put from the smallest to the largest.
        votes = votes[:, ::-1].sorted_indices()
        winner, most = best_in_rows(votes, votes.data)
        return np.where(most > 0, votes.shape[1] - 1 - winner, -1)


def _within(rows: Floats, limit: float) -> Floats:
    """Draw far rows in along their rays, before distances overflow or all round to one value."""
    peaks = np.maximum(rows.max(axis=1), -rows.min(axis=1)).astype(float)
    if len(far := np.flatnonzero(peaks > limit)):
        rows = rows.astype(float)
        rows[far] = rows[far] / peaks[far, None] * limit
    return rows


def _similarities(data: Any) -> sparse.csr_array:
    return sparse.csr_array(as_non_negative(data, "similarity", SIMILARITY_REMEDY))


def _fingerprints(rows: sparse.csr_array) -> Floats:
    return rows @ (np.random.default_rng(0).uniform(0.5, 1, rows.shape[1]) / rows.shape[1])
