"""Nested partitions, from one cluster down to the leaves, each with its score.

The borders are settled once, at the level that scores highest. A coarser level joins its clusters,
and each finer one splits a single cluster and leaves the others as they were.
"""

from dataclasses import dataclass, field
from functools import cached_property
from math import nan

import numpy as np

from ltmr_core.arrays import Floats, Ints, first_of_each, number_by_size, renumber
from ltmr_core.errors import InputError
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import contract
from ltmr_core.hierarchy.borders import settle, short_walk
from ltmr_core.hierarchy.clarity import CHANCE, TOUCHING, WELL_SEPARATED, standings
from ltmr_core.hierarchy.dendrogram import add_up, crossing, groups_at
from ltmr_core.hierarchy.leaves import CoarseGraph, Halving, halve_until
from ltmr_core.hierarchy.parameters import Parameters
from ltmr_core.progress import report


@dataclass(frozen=True, eq=False)
class Level:
    """One partition of the hierarchy. Its labels are worked out when first asked for."""

    hierarchy: "Hierarchy" = field(repr=False)
    n_clusters: int
    score: float  # above 0, the level beats chance; NaN below the leaves

    @property
    def labels(self) -> Ints:
        """(n_points,), from the largest cluster down. A new array, which the caller may change."""
        return self._label_of_node[self.hierarchy.graph.node_of_point]

    @property
    def confidence(self) -> Floats:
        """The share of each point's short random walks that end in its own cluster."""
        return self._confidence[self.hierarchy.graph.node_of_point]

    @property
    def clarity(self) -> str:
        """The standing of the cluster that stands out least."""
        words = standings(self.hierarchy.graph, self.labels, beats_chance=self.score > 0)
        return next(word for word in (CHANCE, TOUCHING, WELL_SEPARATED) if word in words)

    @cached_property
    def cluster_of_leaf(self) -> Ints:
        """Each leaf's number in `labels`. Below the leaves, that of one of the leaf's parts."""
        tree, count = self.hierarchy, min(self.n_clusters, self.hierarchy.n_leaves)
        number = np.zeros(2 * tree.n_leaves, dtype=np.intp)
        number[tree.group_of_node(count)] = self._label_of_node
        return number[groups_at(tree.merges, count)[: tree.n_leaves]]

    @cached_property
    def _label_of_node(self) -> Ints:
        tree, graph = self.hierarchy, self.hierarchy.graph
        labels = renumber(tree.group_of_node(min(self.n_clusters, tree.n_leaves)))
        labels = halve_until(graph.matrix, labels, self.n_clusters, tree.parameters.lanczos_steps)
        labels = renumber(first_of_each(labels))[labels]  # so that equal clusters follow the nodes
        return number_by_size(labels[graph.node_of_point])[graph.point_of_node()]

    @cached_property
    def _confidence(self) -> Floats:
        tree = self.hierarchy
        if tree.coarse is not None and self.n_clusters == tree.settled_count:
            confidence = tree.settled[1].copy()
        else:
            steps = tree.parameters.short_walk[tree.settles and tree.graph.is_flat]
            confidence = short_walk(tree.graph.matrix, self._label_of_node, steps)[1]
        confidence[tree.strays] = 0
        return confidence


@dataclass(frozen=True, eq=False, kw_only=True)
class Hierarchy:
    """A dendrogram: leaves, the order in which they merge, and the score of each level."""

    graph: SimilarityGraph = field(repr=False)
    leaf_of_node: Ints
    merges: Ints  # (n_leaves − 1, 2), finest first; merge i makes group n_leaves + i, as in SciPy
    scores: Floats  # (n_leaves,), for 1, 2, … clusters
    q: int = 0  # of the latent classes that a picture's leaves came from
    settles: bool = True  # whether border points may move to another cluster
    parameters: Parameters = field(default_factory=Parameters, repr=False)
    coarse: CoarseGraph | None = field(default=None, repr=False)  # that the leaves were found on
    rounds: tuple[Halving, ...] = field(default=(), repr=False)  # in its supernodes
    _splits: dict[int, Ints] = field(default_factory=dict, init=False, repr=False)

    @property
    def n_leaves(self) -> int:
        return len(self.scores)

    @cached_property
    def leaf_of_point(self) -> Ints:
        return self.leaf_of_node[self.graph.node_of_point]

    @property
    def strays(self) -> Ints:
        """The nodes with no link to any cluster."""
        return np.zeros(0, dtype=np.intp) if self.coarse is None else self.coarse.strays

    @property
    def halvings(self) -> list[Halving]:
        """The Fiedler cuts, round by round. The last round's pieces are the leaves."""
        if self.coarse is None:
            return []
        supernode = self.coarse.supernode_of_node[self.graph.node_of_point]
        return [each.at(supernode) for each in self.rounds]

    @property
    def linkage(self) -> Floats:
        """For `scipy.cluster.hierarchy`: the two parts, a height and the number of leaves.

        The height is log(n_leaves / the clusters that remain), so the coarse levels have most room.
        """
        heights = np.log(self.n_leaves / np.arange(self.n_leaves - 1, 0, -1))
        counts = add_up(self.merges, np.ones(self.n_leaves))[self.n_leaves :]
        return np.column_stack([self.merges, heights, counts])

    @cached_property
    def cuts(self) -> Floats:
        """For 1, 2, … clusters, the share of the link weight that runs between them."""
        links = contract(self.graph.matrix, self.leaf_of_node, self.n_leaves).tocoo()
        between = crossing(self.merges, links.row, links.col, links.data)[0][self.n_leaves :]
        return np.r_[0, np.cumsum(between[::-1])] / (links.sum() or 1)

    # The levels

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """Coarse to fine: `levels[i]` has i + 1 clusters."""
        return tuple(Level(self, k, score) for k, score in enumerate(self.scores.tolist(), 1))

    @property
    def best(self) -> int:
        """The index of the level with the highest score; of equals, the coarsest."""
        return int(self.scores.argmax())

    @property
    def has_structure(self) -> bool:
        return self.best > 0

    def ranked(self, count: int) -> list[Level]:
        """The levels with the highest scores, the best first."""
        return [self.levels[index] for index in np.argsort(-self.scores, kind="stable")[:count]]

    def level_at(self, n_clusters: int) -> Level:
        """Exactly this many clusters. Beyond the leaves, the largest are halved."""
        if not (isinstance(n_clusters, int | np.integer) and n_clusters >= 1):
            raise InputError(
                f"The number of clusters must be a whole number of at least 1, but is "
                f"{n_clusters!r}. Try 2."
            )
        if n_clusters > self.graph.n_nodes:
            raise InputError(
                f"{n_clusters:,} clusters were asked for, but there are only {self.graph.n_nodes:,}"
                f" distinct points (n_samples={self.graph.n_points}). Ask for fewer."
            )
        if n_clusters <= self.n_leaves:
            return self.levels[n_clusters - 1]
        return Level(self, int(n_clusters), nan)

    # Their borders

    @property
    def settled_count(self) -> int:
        """The level at which the borders are settled: the best one that has any."""
        return int(self.scores[1:].argmax()) + 2 if self.n_leaves > 1 else 1

    @cached_property
    def settled(self) -> tuple[Ints, Floats]:
        """Each node's group at that level, and how sure it is."""
        tops = groups_at(self.merges, self.settled_count)[: self.n_leaves]
        groups, labels = np.unique(tops, return_inverse=True)
        graph, before = self.graph, labels[self.leaf_of_node]
        after, confidence = settle(graph.matrix, before, self.parameters, is_flat=graph.is_flat)
        return groups[after], confidence

    def group_of_node(self, n_clusters: int) -> Ints:
        """Each node's group of the dendrogram, at a level that is no finer than the leaves."""
        if not self.settles or n_clusters == 1:
            return groups_at(self.merges, n_clusters)[self.leaf_of_node]
        group = groups_at(self.merges, min(n_clusters, self.settled_count))[self.settled[0]]
        for count in range(self.settled_count + 1, n_clusters + 1):
            if count not in self._splits:
                self._splits[count] = self._split(group, count)
            first, second = self.merges[1 - count]
            group[group == 2 * self.n_leaves - count] = first
            group[self._splits[count]] = second
        return group

    def _split(self, group: Ints, count: int) -> Ints:
        """The nodes of the second part of the group that the level of `count` clusters splits."""
        report("Dividing a cluster")
        (first, second), parameters = self.merges[1 - count], self.parameters
        nodes = np.flatnonzero(group == 2 * self.n_leaves - count)
        if len(nodes) == 1:  # its other points have settled elsewhere, so the largest stands in
            nodes = np.flatnonzero(group == np.bincount(group).argmax())
        links = self.graph.matrix[nodes][:, nodes]
        part = groups_at(self.merges, count)[self.leaf_of_node[nodes]]
        pull = 1.0 * (part == second) - (part == first)
        # A node that came here from another group's leaf follows its neighbours.
        side = (np.where(pull, pull, links @ pull) > 0).astype(np.intp)
        if side.all() or not side.any():
            side = halve_until(links, np.zeros_like(side), 2, parameters.lanczos_steps)
        side = settle(links, side, parameters, is_flat=self.graph.is_flat)[0]
        return nodes[side == 1]
