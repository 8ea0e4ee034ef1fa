"""Agglomerate the leaves, the most strongly linked pair first, and add up over the groups.

The groups are the leaves, and then each merge. `merges` is (n_leaves − 1, 2), and merge i makes
group n_leaves + i, as in SciPy's linkage.
"""

import heapq
from typing import Protocol

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints, members_of, renumber, total_by_group
from ltmr_core.graph.neighbours import Space

_SPARSEST = 0.25  # of the mean degree; a sparser group counts for less than its size
_LEAST_LINK = 0.02  # of one point's links, added in the linkage, or outliers would merge last
_MOST_MEASURED = 300  # components
_SAMPLE_SIZE = 1000


class Groups(Protocol):
    """What is being merged. A joined group goes on under the number of one of its parts."""

    def __len__(self) -> int: ...

    def attraction(self, one: int) -> Floats:
        """How strongly each group is drawn to this one; −∞ for those that may not join it yet."""

    def join(self, kept: int, gone: int) -> None: ...


def mass_of(sizes: Floats, volumes: Floats) -> Floats:
    """What groups count for, in a graph whose degrees average 1: their sizes, within a bound.

    By its volume, a sparse cluster would pass for a small one. By size alone, scattered noise would
    pass for a cluster.
    """
    return np.maximum(np.minimum(sizes, volumes / _SPARSEST), 1e-150)


class _ParisLinkage:
    """w(A, B) / (mass A · mass B), the linkage of Paris (Bonald et al., 2018)."""

    def __init__(self, links: Floats, sizes: Floats) -> None:
        self._links, self._mass = links.copy(), mass_of(sizes, links.sum(axis=1))

    def __len__(self) -> int:
        return len(self._links)

    def attraction(self, one: int) -> Floats:
        links = self._links[one]
        return (links + _LEAST_LINK * (links > 0)) / self._mass / self._mass[one]

    def join(self, kept: int, gone: int) -> None:
        self._links[kept] += self._links[gone]
        self._links[:, kept] = self._links[kept]
        self._mass[kept] += self._mass[gone]


def merge_leaves(
    links: sparse.csr_array, sizes: Floats, component: Ints, component_merges: Ints
) -> Ints:
    """The merges, (n_leaves − 1, 2): along the links, and then of each leaf's component."""
    n_leaves, n_linked = len(component), len(component) - len(component_merges) - 1
    shared = np.flatnonzero(np.bincount(component)[component] > 1)
    top = np.zeros(len(component_merges) + 1, dtype=np.intp)
    top[component] = np.arange(n_leaves)
    merges: Ints = np.zeros((0, 2), dtype=np.intp)
    if len(shared):
        linkage = _ParisLinkage(links[shared][:, shared].toarray(), sizes[shared])
        merges = merge_groups(linkage)[0][:n_linked]
        merges = np.r_[shared, n_leaves + np.arange(n_linked)][merges]
    component_of_group = component.tolist()
    for group, one in enumerate(merges[:, 0].tolist(), n_leaves):
        component_of_group.append(component_of_group[one])
        top[component_of_group[one]] = group
    joined = np.r_[top, n_leaves + n_linked + np.arange(len(component_merges))]
    return np.vstack([merges, joined[component_merges]])


def merge_groups(groups: Groups) -> tuple[Ints, Floats]:
    """The merges that leave one group, and the attraction that each was made at."""
    n_leaves = len(groups)
    node, is_alive = np.arange(n_leaves), np.ones(n_leaves, dtype=bool)
    merges, made_at = np.zeros((n_leaves - 1, 2), dtype=np.intp), np.zeros(n_leaves - 1)
    pulls = np.array([groups.attraction(one) for one in range(n_leaves)])
    np.fill_diagonal(pulls, -np.inf)
    strongest = pulls.max(axis=1)
    for step in range(n_leaves - 1):
        kept = int(strongest.argmax())
        gone = int(pulls[kept].argmax())
        merges[step], made_at[step] = node[[kept, gone]], strongest[kept]
        node[kept], is_alive[gone] = n_leaves + step, False
        groups.join(kept, gone)
        is_stale = is_alive & (np.maximum(pulls[:, kept], pulls[:, gone]) >= strongest)
        pulls[kept] = pulls[:, kept] = np.where(is_alive, groups.attraction(kept), -np.inf)
        pulls[gone] = pulls[:, gone] = pulls[kept, kept] = strongest[gone] = -np.inf
        strongest = np.maximum(strongest, pulls[kept])
        strongest[is_stale] = pulls[is_stale].max(axis=1)
    return merges, made_at


def groups_at(merges: Ints, n_clusters: int) -> Ints:
    """For each group, the one that it is part of when merging stops at `n_clusters`."""
    n_leaves = len(merges) + 1
    top = np.arange(2 * n_leaves - 1)
    for step in reversed(range(n_leaves - n_clusters)):
        top[merges[step]] = top[n_leaves + step]
    return top


def clusters_of_leaves(merges: Ints, n_clusters: int) -> Ints:
    """Each leaf's cluster, from 0, at that level."""
    return renumber(groups_at(merges, n_clusters)[: len(merges) + 1])


# The top of the dendrogram: components, between which there is no link to go by


def join_unlinked(space: Space | None, component_of_node: Ints) -> Ints:
    """The merges of the components: the nearest first, or else the smallest."""
    sizes = np.bincount(component_of_node).astype(float)
    if space is None or not 2 < len(sizes) <= _MOST_MEASURED:
        return _smallest_first(sizes)
    return merge_groups(_GapLinkage(_gaps(space, component_of_node), sizes))[0]


class _GapLinkage:
    """Ward's criterion on the groups' closest points, so that small groups join first."""

    def __init__(self, gaps: Floats, sizes: Floats) -> None:
        self._gaps, self._sizes = gaps, sizes

    def __len__(self) -> int:
        return len(self._sizes)

    def attraction(self, one: int) -> Floats:
        return -self._gaps[one] / np.sqrt(1 / self._sizes + 1 / self._sizes[one])

    def join(self, kept: int, gone: int) -> None:
        self._gaps[kept] = self._gaps[:, kept] = np.minimum(self._gaps[kept], self._gaps[gone])
        self._sizes[kept] += self._sizes[gone]


def _gaps(space: Space, labels: Ints) -> Floats:
    """The distance between each two groups' closest points, from a sample if there are many."""
    step = max(1, len(labels) // _SAMPLE_SIZE)
    members = [nodes[::step] for nodes in members_of(labels)]
    sample, starts = np.concatenate(members), np.cumsum([0, *map(len, members[:-1])])
    gaps = np.minimum.reduceat(np.minimum.reduceat(space.among(sample), starts, axis=1), starts)
    return np.minimum(gaps, gaps.T)


def _smallest_first(sizes: Floats) -> Ints:
    waiting = sorted((size, group) for group, size in enumerate(sizes.tolist()))
    merges = np.zeros((len(sizes) - 1, 2), dtype=np.intp)
    for step in range(len(merges)):
        (size, one), (other_size, other) = heapq.heappop(waiting), heapq.heappop(waiting)
        merges[step] = one, other
        heapq.heappush(waiting, (size + other_size, len(sizes) + step))
    return merges


# Totals for every group


def add_up(merges: Ints, values: Floats) -> Floats:
    """Each group's own value, plus those of all groups in it. Merges may be given none."""
    n_leaves = len(merges) + 1
    totals = values.tolist() + [0.0] * (2 * n_leaves - 1 - len(values))
    for group, (one, other) in enumerate(merges.tolist(), n_leaves):
        totals[group] += totals[one] + totals[other]
    return np.array(totals, dtype=float)


def crossing(merges: Ints, first: Ints, second: Ints, weight: Floats) -> tuple[Floats, Floats]:
    """The weight between each group's two parts, and the weight that leaves the group.

    Each link is listed once, by the leaves of its ends. One within a leaf joins that leaf's parts.
    """
    n_groups, n_leaves = 2 * len(merges) + 1, len(merges) + 1
    between = total_by_group(weight, _lowest_common_ancestor(merges, first, second), n_groups)
    outward = (first != second) * weight
    ends = total_by_group(outward, first, n_leaves) + total_by_group(outward, second, n_leaves)
    return between, add_up(merges, np.r_[ends, -2 * between[n_leaves:]])


def _lowest_common_ancestor(merges: Ints, one: Ints, other: Ints) -> Ints:
    """The smallest group that holds both leaves of each pair."""
    n_leaves = len(merges) + 1
    parent = np.full(2 * n_leaves - 1, 2 * n_leaves - 2)
    parent[merges] = np.arange(n_leaves, 2 * n_leaves - 1)[:, None]
    while (one != other).any():
        low, other = np.minimum(one, other), np.maximum(one, other)
        one = np.where(low < other, parent[low], low)
    return one
