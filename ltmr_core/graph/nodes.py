"""What the similarities for points share: the distinct points, and the graph of their links.

Identical points become one node, so that copies share a label and crowd out no neighbours.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Floats, Ints, first_of_each, renumber
from ltmr_core.errors import InputError
from ltmr_core.graph.checks import DISTANCE_REMEDY, as_points, as_symmetric
from ltmr_core.graph.dimension import curved_flatness, intrinsic_dimension, is_flat_space
from ltmr_core.graph.neighbours import Space, known_metric
from ltmr_core.graph.order import link_order, row_ranks
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.graph.tallies import components_of, cuts_and_volumes, either_way
from ltmr_core.limits import MAX_EDGES

USUAL_NEIGHBOURS = 10
WIDENING = 3  # times as many in many dimensions, up to a tenth of the nodes
WIDENED_LINKS = 150_000  # in all, at the most
MOST_TORN = 0.15  # of the pairs that lie side by side; a gap that parts more is chance
SIDE_BY_SIDE = 5  # times the usual distance to the nearest neighbour
FEW_DISTINCT_POINTS = 100  # so few, each with more copies than neighbours, are not linked
LONGEST_RATING = 7  # values; more, in even steps, are a rounded measurement
FEWEST_NEAR_COPIES = 3  # fewer do not shrink a node's scale σᵢ
NEAR_COPY_OF_REACH = 0.05  # of the usual distance to the last neighbour
NEAR_COPY_OF_EXTENT = 1e-3  # of the median distance, where nearly every node has near-copies
FEW_GROUPS_OF_COPIES = 20  # so few are clusters, and are not merged into nodes
NODES_PER_NEIGHBOUR = 3  # at the least: linking more of a small set would hide its groups
Remarks = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Nodes:
    """The distinct points."""

    space: Space
    node_of_point: Ints
    remarks: Remarks
    known: tuple[Floats, Ints] | None = None  # `around`, if it need not be searched for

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
        is_repeated = LONGEST_RATING < len(self) <= len(self.node_of_point) / 2
        if not is_repeated or self.space.n_features > 3:
            return False
        return _lie_on_a_lattice(self.space.at())

    @cached_property
    def sizes(self) -> Floats:
        """What each node counts for, 1 on average. Only copies made by rounding add to it."""
        return self.copies / self.copies.mean() if self.is_rounded else np.ones(len(self))

    @cached_property
    def crowding(self) -> Floats:
        """The log of how much closer each node's points would lie, had they not been rounded."""
        return np.log(self.sizes) / self.space.n_features

    @cached_property
    def around(self) -> tuple[Floats, Ints]:
        """The distances to each node's automatic neighbours, and those. They show the data's shape.

        In many dimensions the nearest few are partly chance, so more of them count.
        """
        k, n_nodes = self._usual, len(self)
        wider = min(WIDENING * k, n_nodes // 10, WIDENED_LINKS // n_nodes)
        return self.known or self.space.neighbours(k if self.is_flat else max(k, wider))

    def neighbours(self, k: int) -> tuple[Floats, Ints]:
        distances, found = self.around
        return (distances[:, :k], found[:, :k]) if k <= found.shape[1] else self.space.neighbours(k)

    @cached_property
    def flatness(self) -> float:
        return 1.0 if self.is_flat else curved_flatness(self.around[0])

    @cached_property
    def dimension(self) -> float:
        return intrinsic_dimension(self.around[0])

    @property
    def _usual(self) -> int:
        return self.usable_neighbours(None)[0]

    def without_near_copies(self) -> "Nodes":
        """With each group of them as one node, if some group is large enough to do harm."""
        group = _near_copies(self.space, *self.around)
        sizes, kept = np.bincount(group), first_of_each(group)
        if sizes.max() <= max(self.around[1].shape[1] // 2 * self.is_flat, FEWEST_NEAR_COPIES):
            return self
        remark = (
            f"{sizes[sizes > 1].sum():,} points are near-copies of each other, "
            f"and count as {np.count_nonzero(sizes > 1):,}."
        )
        space = self.space.subset(kept)
        nodes = Nodes(space, group[self.node_of_point], (*self.remarks, remark))
        distances, found = self.around[0][kept], self.around[1][kept]
        if space.metric == "precomputed" or len(kept) < 10 * found.shape[1]:
            return nodes
        # Only the nodes that lost a neighbour need a new search.
        is_gone = kept[group] != np.arange(len(self))
        stale, found = np.flatnonzero(is_gone[found].any(axis=1)), group[found]
        if len(stale):
            again = space.nearest(space.at(stale), found.shape[1] + 1)
            distances[stale], found[stale] = (each[:, 1:] for each in again)
        return replace(nodes, known=(distances, found))

    def usable_neighbours(self, asked: int | None, *, most: int = 0) -> tuple[int, Remarks]:
        """Unless asked, ten; but at most a third of the nodes, or they would hide any groups."""
        n_nodes = len(self)
        most = most or max(2, n_nodes // NODES_PER_NEIGHBOUR)
        k = min(asked or min(USUAL_NEIGHBOURS, most), n_nodes - 1)
        if k * n_nodes > MAX_EDGES:
            raise InputError(
                f"{n_nodes:,} points with {k:,} neighbours each is more than {MAX_EDGES:,} links. "
                f"Use at most {MAX_EDGES // n_nodes:,} neighbours."
            )
        remark = f"With {n_nodes:,} distinct points, neighbours were reduced to {k}."
        return k, (remark,) if k < (asked or USUAL_NEIGHBOURS) else ()

    def are_few(self, k: int) -> bool:
        """Whether the nodes are so few, and so often repeated, that copies are the k neighbours."""
        is_crowded = self.copies > k
        most = FEW_DISTINCT_POINTS if is_crowded.all() else k + 1
        if len(self) > most or not is_crowded.any():
            return len(self) == 1
        return not self.is_rounded

    def graph(
        self, similarity: str, matrix: sparse.csr_array, remarks: Remarks, **as_used: Any
    ) -> SimilarityGraph:
        """`as_used` holds other fields of the graph."""
        matrix.eliminate_zeros()
        distances = self.around[0]
        reach = np.maximum(distances[:, :USUAL_NEIGHBOURS][:, -1], 1e-150)
        graph = SimilarityGraph(
            matrix,
            self.node_of_point,
            similarity,
            self.space,
            remarks=self.remarks + remarks,
            flatness=self.flatness,
            spacing=np.log(reach, dtype=float) - self.crowding,
            sizes=self.sizes,
            step=float(np.median(distances[:, 0])) if self.is_rounded else 0.0,
            dimension=self.dimension,
            **as_used,
        )
        is_usual = similarity in ("local", "knn") and as_used["n_neighbors"] >= self._usual
        return graph if is_usual else self._with_nearby(graph)

    def _with_nearby(self, graph: SimilarityGraph) -> SimilarityGraph:
        """With too few links, a graph falls apart where the data has no gap."""
        distances, neighbours = self.around
        distances, neighbours = distances[:, : self._usual], neighbours[:, : self._usual]
        reach = np.median(distances[:, 0]) * SIDE_BY_SIDE ** (1 + self.space.is_angular)
        nearby, remarks = either_way(neighbours, 1.0 * (distances <= reach)), graph.remarks
        torn, near = cuts_and_volumes(nearby, components_of(graph.matrix))
        if torn.sum() > MOST_TORN * near.sum():
            remarks += (
                f"The graph has so few links that it falls into {len(torn):,} pieces, with no gap "
                "in the data between most of them. Link each point to more others.",
            )
        return replace(graph, nearby=nearby, remarks=remarks)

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
            spacing=np.zeros(len(self)),
            sizes=np.ones(len(self)),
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


# Copies


def merge_copies(points: Floats) -> tuple[Ints, Ints]:
    """Each node's first point, and each point's node. The nodes are in dictionary order."""
    node_of_point = renumber(row_ranks(points))
    return first_of_each(node_of_point), node_of_point


def merge_at_no_distance(distances: Floats) -> tuple[Ints, Ints]:
    """The same for a symmetric matrix of distances, with the nodes in `link_order`."""
    order = link_order(distances)
    _, group = connected_components(sparse.csr_array(distances == 0), directed=False)
    first = order[np.sort(first_of_each(group[order]))]
    return first, np.argsort(group[first])[group]


def _lie_on_a_lattice(places: Floats) -> bool:
    """Whether some columns have five values or more, and in each most are one step apart."""
    steps = (np.diff(np.unique(column / (np.abs(column).max() or 1))) for column in places.T)
    are_even = [np.median(each) < 1.1 * each.min() for each in steps if len(each) >= 4]
    return bool(are_even) and all(are_even)


def _near_copies(space: Space, distances: Floats, neighbours: Ints) -> Ints:
    """Each node's group, of those that lie so close that they are each other's only neighbours.

    Such a group is far narrower than the usual reach of a node's neighbours. Where nearly every
    node is in one, that reach tells nothing, and the extent of the data stands in for it.
    """
    (n_nodes, k), alone = distances.shape, np.arange(len(distances))
    if k < FEWEST_NEAR_COPIES:
        return alone
    squared, sample = 1 + space.is_angular, alone[:: max(1, n_nodes // 200)]
    reach = np.quantile(distances[:, -1], 0.75)
    extent = np.median(space.between(sample, sample, len(sample) // 2 + 1)[0][:, -1])
    width = extent * NEAR_COPY_OF_EXTENT**squared
    if not (is_all_copies := reach < width / 3):
        width = reach * NEAR_COPY_OF_REACH**squared
    crowded = np.flatnonzero(distances[:, FEWEST_NEAR_COPIES - 1] < width)
    row, rank = np.nonzero(distances[crowded] < width)
    pairs = crowded[row], neighbours[crowded[row], rank]
    links = sparse.coo_array((np.ones(len(row)), pairs), shape=(n_nodes, n_nodes))
    group = connected_components(links, directed=False)[1]
    first = first_of_each(group)[group]
    joined = np.flatnonzero(first != alone)
    # A chain of close points, as in a dense cluster, is no group of copies.
    wide = first[joined[space.paired(joined, first[joined]) > width]]
    group = renumber(np.where(np.isin(first, wide), alone, first))
    # A few far groups are clusters with an inside of their own, however small it looks.
    return alone if is_all_copies and group.max() < FEW_GROUPS_OF_COPIES else group
