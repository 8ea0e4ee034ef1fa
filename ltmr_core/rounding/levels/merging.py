"""Join the leaves pair by pair, the most strongly linked first."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ltmr_core.arrays import Floats, Ints, renumber

# Given the table of link weights between the present groups and one group, how strongly that
# group is drawn to each.
Attraction = Callable[[Floats, int], Floats]


def mean_linkage(links: Floats, one: int) -> Floats:
    """w(A, B) / (vol A · vol B): the link weight between two groups, against what chance gives."""
    volume = np.maximum(links.sum(axis=1), 1e-150)
    return links[one] / volume / volume[one]


class Groups(Protocol):
    """What is being merged. A joined group goes on under the number of one of its parts."""

    def __len__(self) -> int: ...

    def attraction(self, one: int) -> Floats:
        """How strongly each group is drawn to this one; −∞ for those that may not join it yet."""

    def join(self, kept: int, gone: int) -> None: ...


class _LinkedGroups:
    def __init__(self, links: Floats, attraction: Attraction) -> None:
        self._links, self._attraction = links.copy(), attraction

    def __len__(self) -> int:
        return len(self._links)

    def attraction(self, one: int) -> Floats:
        return self._attraction(self._links, one)

    def join(self, kept: int, gone: int) -> None:
        links = self._links
        links[kept] += links[gone]
        links[:, kept] += links[:, gone]
        links[gone] = links[:, gone] = 0


def merge_leaves(links: Floats, attraction: Attraction = mean_linkage) -> Ints:
    """The merges, (n_leaves − 1, 2), from the link weight between each two leaves."""
    return merge_groups(_LinkedGroups(links, attraction))[0]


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


def clusters_of_leaves(merges: Ints, n_clusters: int) -> Ints:
    """Each leaf's cluster, when merging stops at `n_clusters`."""
    n_leaves = len(merges) + 1
    top = np.arange(2 * n_leaves - 1)
    for step in reversed(range(n_leaves - n_clusters)):
        top[merges[step]] = top[n_leaves + step]
    return renumber(top[:n_leaves])
