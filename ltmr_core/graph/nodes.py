"""What the similarities for points share: the distinct points, and the graph of their links."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core import constants
from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.graph.checks import DISTANCE_REMEDY, as_points, as_symmetric
from ltmr_core.graph.copies import lie_on_a_lattice, merge_at_no_distance, merge_copies
from ltmr_core.graph.dimension import (
    curved_flatness,
    intrinsic_dimension,
    is_flat_space,
    spacing_of,
)
from ltmr_core.graph.neighbours import Space, known_metric
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.graph.weights import either_way
from ltmr_core.limits import MAX_EDGES

Remarks = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Nodes:
    """The distinct points."""

    space: Space
    node_of_point: Ints
    remarks: Remarks

    def __len__(self) -> int:
        return len(self.space)

    @cached_property
    def copies(self) -> Ints:
        """How many points each node stands for."""
        return np.bincount(self.node_of_point)

    @cached_property
    def is_flat(self) -> bool:
        return is_flat_space(self.space)

    @cached_property
    def is_rounded(self) -> bool:
        """Whether most points are copies because a measurement was rounded, as to whole minutes."""
        is_repeated = constants.LONGEST_RATING < len(self) <= len(self.node_of_point) / 2
        if not is_repeated or self.space.n_features > constants.FLAT_DIMENSIONS:
            return False
        return lie_on_a_lattice(self.space.at())

    @cached_property
    def sizes(self) -> Floats:
        """What each node counts for, 1 on average. Only copies made by rounding add to it."""
        return self.copies / self.copies.mean() if self.is_rounded else np.ones(len(self))

    @cached_property
    def crowding(self) -> Floats:
        """The log of how much closer each node's points would lie, had they not been rounded."""
        return np.log(self.sizes) / self.space.n_features

    def flatness(self, distances: Floats) -> float:
        return 1.0 if self.is_flat else curved_flatness(distances)

    def usable_neighbours(self, asked: int, *, most: int | None = None) -> tuple[int, Remarks]:
        """By default at most a third of the nodes, since more would hide any groups among them."""
        n_nodes = len(self)
        k = min(asked, n_nodes - 1, most or max(2, n_nodes // constants.NODES_PER_NEIGHBOUR))
        if k * n_nodes > MAX_EDGES:
            raise InputError(
                f"{n_nodes:,} points with {k:,} neighbours each is more than {MAX_EDGES:,} links. "
                f"Use at most {MAX_EDGES // n_nodes:,} neighbours."
            )
        remark = f"With {n_nodes:,} distinct points, neighbours were reduced to {k}."
        return k, (remark,) if k < asked else ()

    def are_few(self, k: int) -> bool:
        """Whether the nodes are so few, and so often repeated, that copies are the k neighbours."""
        is_crowded = self.copies > k
        most = constants.FEW_DISTINCT_POINTS if is_crowded.all() else k + 1
        if len(self) > most or not is_crowded.any():
            return len(self) == 1
        return not self.is_rounded

    def graph(
        self,
        similarity: str,
        matrix: sparse.csr_array,
        distances: Floats,
        remarks: Remarks,
        **as_used: Any,
    ) -> SimilarityGraph:
        """`distances` are to each node's neighbours; `as_used` holds other fields of the graph."""
        matrix.eliminate_zeros()
        return SimilarityGraph(
            matrix,
            self.node_of_point,
            similarity,
            self.space,
            remarks=self.remarks + remarks,
            flatness=self.flatness(distances),
            spacing=spacing_of(distances) - self.crowding,
            sizes=self.sizes,
            dimension=intrinsic_dimension(distances),
            **as_used,
        )

    def graph_of_copies(self, similarity: str, k: int, **as_used: Any) -> SimilarityGraph:
        """A node with over k copies is linked to itself. Any other joins the nearest such node."""
        crowded = np.flatnonzero(self.copies > k) if self.copies.max() > k else np.array([0])
        _, by_distance = self.space.nearest(self.space.at(), len(self))
        nearest = by_distance[np.arange(len(self)), np.isin(by_distance, crowded).argmax(axis=1)]
        return SimilarityGraph(
            either_way(nearest[:, None], np.ones((len(self), 1))),
            self.node_of_point,
            similarity,
            self.space,
            remarks=(*self.remarks, _few_nodes_remark(len(self.node_of_point), len(self))),
            flatness=float(self.is_flat),
            **as_used,
        )


def locate(data: Any, metric: str, solver: str) -> Nodes:
    metric = known_metric(metric)
    if metric == "precomputed":
        if sparse.issparse(data):
            raise InputError(
                "A matrix of distances cannot be sparse, since a missing entry would mean 0. "
                "Give every distance, or give sparse similarities with similarity='precomputed'."
            )
        distances, remarks = as_symmetric(data, "distance", DISTANCE_REMEDY)
        first, node_of_point = merge_at_no_distance(distances)
        return Nodes(Space(distances[np.ix_(first, first)], metric), node_of_point, remarks)
    points = as_points(data)
    first, node_of_point = merge_copies(points)
    space = Space(points, metric, may_approximate=solver != "exact", kept=first)
    remark = (
        "Nearest neighbours are approximate at this size; the exact solver finds the true ones."
    )
    return Nodes(space, node_of_point, (remark,) if space.is_approximate else ())


def _few_nodes_remark(n_points: int, n_nodes: int) -> str:
    if n_points == 1:
        return "There is only one point, so it has no neighbours."
    if n_nodes == 1:
        return f"All {n_points:,} points are identical."
    return (
        f"The {n_points:,} points lie on only {n_nodes} distinct places, "
        "so a point's neighbours are its own copies."
    )
