"""How hard each group of a hierarchy is to cut out of the graph, and to cut in two."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints, total_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.rounding.levels.ground import Ground
from ltmr_core.rounding.levels.tallies import rows_of

_FEWEST_DIMENSIONS = 4.0  # below this, being flat has a cost of its own
_STRAND = 1.6  # dimensions; a curve has chance gaps in however many columns it winds


@dataclass(frozen=True, eq=False)
class Cuts:
    """What was measured of each group of a hierarchy: the leaves, and then each merge."""

    merges: Ints
    size: Floats
    outer: Floats  # the conductance between the group and everything else
    inner: Floats  # the conductance between the group's two parts
    leaving: Floats  # the share of all link weight that leaves the group
    n_components: int
    links_per_node: float
    dimension: float
    is_flat: bool

    def by_level(self, values: Floats) -> Floats:
        """Add up a value over the clusters of each level, for 1, 2, … clusters."""
        n_leaves = len(self.merges) + 1
        changes = values[self.merges].sum(axis=1) - values[n_leaves:]
        return np.cumsum(np.r_[values[-1], changes[::-1]])

    def contrasts(self) -> Floats:
        """For each level, how many times harder its clusters are to cut in two than to cut out."""
        inner, outer = (self.by_level(self.size * cut) for cut in (self.inner, self.outer))
        return np.maximum(inner, 1e-9) / np.maximum(outer, 1e-12)


def measure_cuts(
    graph: SimilarityGraph, ground: Ground, leaves: Ints, side: Bools, merges: Ints
) -> Cuts:
    """`leaves` is each spot's leaf, and `side` its half of that leaf."""
    matrix, sizes = ground.matrix, ground.sizes
    n_leaves, half = len(merges) + 1, 2 * leaves + side
    source, target = half[rows_of(matrix)], half[matrix.indices]
    half_volume = total_by_group(matrix.data, source, 2 * n_leaves).reshape(-1, 2)
    crossing = np.flatnonzero(source < target)
    first, second, weight = source[crossing] // 2, target[crossing] // 2, matrix.data[crossing]
    between = total_by_group(weight, _where_leaves_meet(merges, first, second), 2 * n_leaves - 1)
    leaves_it = (first != second) * weight
    own = total_by_group(leaves_it, first, n_leaves) + total_by_group(leaves_it, second, n_leaves)
    totals = np.zeros((2 * n_leaves - 1, 3))
    totals[:n_leaves] = np.c_[total_by_group(sizes, leaves), half_volume.sum(axis=1), own]
    for group, (one, other) in enumerate(merges.tolist(), n_leaves):
        totals[group] = totals[one] + totals[other]
        totals[group, 2] -= 2 * between[group]
    size, volume, out = np.maximum(totals, 0).T
    parts = np.maximum(np.vstack([half_volume, volume[merges]]), 1e-150)
    inner = between * (1 / parts).sum(axis=1)
    inner[:n_leaves][half_volume.min(axis=1) == 0] = 1  # it cannot be cut at all
    rest = np.maximum(1 - size / size[-1], 1e-9)
    outer = out / np.maximum(volume, 1e-150) / rest
    # Self-loops lower every conductance alike, and condensing a graph makes heavy ones.
    pace = max(1 - matrix.diagonal().sum() / (volume[-1] or 1), 1e-6)
    return Cuts(
        merges=merges,
        size=size,
        outer=np.minimum(outer / pace, 1),
        inner=np.minimum(inner / pace, 1),
        leaving=out / (volume[-1] or 1),
        n_components=len(ground.component_merges) + 1,
        links_per_node=ground.links_per_node,
        dimension=_FEWEST_DIMENSIONS if graph.is_flat else max(graph.dimension, _FEWEST_DIMENSIONS),
        is_flat=graph.is_flat or graph.dimension < _STRAND,
    )


def _where_leaves_meet(merges: Ints, first: Ints, second: Ints) -> Ints:
    """The smallest group that holds both leaves of each pair."""
    n_leaves = len(merges) + 1
    pairs, pair_of_link = np.unique(first * n_leaves + second, return_inverse=True)
    parent = np.full(2 * n_leaves - 1, 2 * n_leaves - 2)
    parent[merges] = np.arange(n_leaves, 2 * n_leaves - 1)[:, None]
    one, other = np.divmod(pairs, n_leaves)
    while (one != other).any():
        low, other = np.minimum(one, other), np.maximum(one, other)
        one = np.where(low < other, parent[low], low)
    return one[pair_of_link]
