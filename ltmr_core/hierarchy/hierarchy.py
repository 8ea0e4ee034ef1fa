"""Nested partitions, from one cluster down to the leaves, each with its score."""

from dataclasses import dataclass, field
from functools import cached_property
from math import nan

import numpy as np
from scipy import sparse

from ltmr_core import constants
from ltmr_core.arrays import Floats, Ints, number_by_size
from ltmr_core.errors import InputError
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import contract
from ltmr_core.hierarchy.borders import redraw_borders, settle_borders, straighten_borders
from ltmr_core.hierarchy.clarity import CHANCE, TOUCHING, WELL_SEPARATED, standings
from ltmr_core.hierarchy.coarse_graph import CoarseGraph
from ltmr_core.hierarchy.dendrogram import add_up, clusters_of_leaves, crossing
from ltmr_core.hierarchy.leaves import halve_until


@dataclass(frozen=True, eq=False)
class Level:
    """One partition of the hierarchy. Its labels are worked out when first asked for."""

    hierarchy: "Hierarchy" = field(repr=False)
    n_clusters: int
    score: float  # above 0, the level beats chance; NaN below the leaves

    @property
    def cut(self) -> float:
        """The share of the link weight that leaves the clusters. NaN below the leaves."""
        is_a_level = self.n_clusters <= self.hierarchy.n_leaves
        return float(self.hierarchy.cuts[self.n_clusters - 1]) if is_a_level else nan

    @property
    def clarity(self) -> str:
        """The standing of the cluster that stands out least."""
        words = standings(self.hierarchy.graph, self._settled[0], beats_chance=self.score > 0)
        return next(word for word in (CHANCE, TOUCHING, WELL_SEPARATED) if word in words)

    @property
    def labels(self) -> Ints:
        """(n_points,), from the largest cluster down. A copy, which the caller may change."""
        return self._settled[0].copy()

    @property
    def confidence(self) -> Floats:
        return self._settled[1].copy()

    @cached_property
    def cluster_of_leaf(self) -> Ints:
        """Each leaf's number in `labels`. Below the leaves, that of one of the leaf's parts."""
        tree = self.hierarchy
        cluster = np.zeros(tree.n_leaves, dtype=np.intp)
        cluster[tree.leaf_of_node] = self._settled[2][self._unsettled()]
        return cluster

    def _unsettled(self) -> Ints:
        tree = self.hierarchy
        if self.n_clusters > tree.n_leaves:
            return halve_until(tree.graph.matrix, tree.leaf_of_node, self.n_clusters)
        return clusters_of_leaves(tree.merges, self.n_clusters)[tree.leaf_of_node]

    @cached_property
    def _settled(self) -> tuple[Ints, Floats, Ints]:
        tree, unsettled = self.hierarchy, self._unsettled()
        settled, steps, coarse = unsettled, constants.BORDER_STEPS, tree.flat_graph
        is_a_level = self.n_clusters <= tree.n_leaves
        if coarse is not None and is_a_level:
            of_supernode = np.zeros(len(coarse.sizes), dtype=np.intp)
            of_supernode[coarse.supernode_of_node] = unsettled
            settled = straighten_borders(
                coarse.matrix,
                of_supernode,
                longest=constants.LONGEST_FLAT_WALK,
                rounds=constants.LONG_FLAT_WALK_ROUNDS,
            )[coarse.supernode_of_node]
            steps = constants.FLAT_BORDER_STEPS
        elif tree.settles and is_a_level and len(unsettled) <= constants.MOST_REDRAWN:
            settled = redraw_borders(tree.graph.matrix, unsettled)
        settled, confidence = settle_borders(
            tree.graph.matrix, settled, steps=steps, move=tree.settles
        )
        confidence[tree.strays] = 0
        settled = settled[tree.graph.node_of_point]
        labels = number_by_size(settled)
        number = np.empty(self.n_clusters, dtype=np.intp)
        number[settled] = labels
        return labels, confidence[tree.graph.node_of_point], number


@dataclass(frozen=True, eq=False, kw_only=True)
class Hierarchy:
    """A dendrogram: leaves, the order in which they merge, and what was measured of each level."""

    graph: SimilarityGraph = field(repr=False)
    leaf_of_node: Ints
    merges: Ints  # (n_leaves − 1, 2), finest first; merge i makes group n_leaves + i, as in SciPy
    scores: Floats  # (n_leaves,), for 1, 2, … clusters
    q: int = 0  # of the latent classes that the leaves came from, if any
    settles: bool = True  # whether border points may move to another cluster
    flat_graph: CoarseGraph | None = field(default=None, repr=False)  # if the data is flat
    strays: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))  # unlinked nodes

    @property
    def n_leaves(self) -> int:
        return len(self.scores)

    @cached_property
    def leaf_of_point(self) -> Ints:
        return self.leaf_of_node[self.graph.node_of_point]

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """Coarse to fine: `levels[i]` has i + 1 clusters."""
        return tuple(Level(self, k, score) for k, score in enumerate(self.scores.tolist(), 1))

    @cached_property
    def cuts(self) -> Floats:
        """For 1, 2, … clusters, the share of the link weight that runs between them."""
        links = sparse.triu(contract(self.graph.matrix, self.leaf_of_node, self.n_leaves), 1)
        between = crossing(self.merges, links.row, links.col, links.data)[0][self.n_leaves :]
        return np.r_[0, np.cumsum(between[::-1])] * 2 / (self.graph.matrix.data.sum() or 1)

    @property
    def linkage(self) -> Floats:
        """For `scipy.cluster.hierarchy`: the two parts, a height and the number of leaves.

        The height is log(n_leaves / the clusters that remain), so the coarse levels have most room.
        """
        heights = np.log(self.n_leaves / np.arange(self.n_leaves - 1, 0, -1))
        counts = add_up(self.merges, np.ones(self.n_leaves))[self.n_leaves :]
        return np.column_stack([self.merges, heights, counts])

    @property
    def best(self) -> int:
        """The index of the level with the highest score; of equals, the coarsest."""
        return int(self.scores.argmax())

    def ranked(self, count: int) -> list[Level]:
        """The levels with the highest scores, the best first."""
        return [self.levels[index] for index in np.argsort(-self.scores, kind="stable")[:count]]

    def level_at(self, n_clusters: int) -> Level:
        """Exactly this many clusters. Beyond the leaves, the largest are halved."""
        n_nodes = len(self.leaf_of_node)
        if not (isinstance(n_clusters, int | np.integer) and n_clusters >= 1):
            raise InputError(
                f"The number of clusters must be a whole number of at least 1, but is "
                f"{n_clusters!r}. Try 2."
            )
        if n_clusters > n_nodes:
            raise InputError(
                f"{n_clusters:,} clusters were asked for, but there are only {n_nodes:,} "
                f"distinct points (n_samples={self.graph.n_points}). Ask for fewer."
            )
        if n_clusters <= self.n_leaves:
            return self.levels[n_clusters - 1]
        return Level(self, int(n_clusters), nan)
