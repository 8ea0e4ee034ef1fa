"""Join the leaves pair by pair, the most strongly linked first."""

from collections.abc import Callable

import numpy as np

from ltmr_core.arrays import Floats, Ints, renumber

# Given the table of link weights between the present groups and one group, how strongly that
# group is drawn to each.
Attraction = Callable[[Floats, int], Floats]


def mean_linkage(links: Floats, one: int) -> Floats:
    """w(A, B) / (vol A · vol B): the link weight between two groups, against what chance gives."""
    volume = np.maximum(links.sum(axis=1), 1e-150)
    return links[one] / volume / volume[one]


def merge_leaves(links: Floats, attraction: Attraction = mean_linkage) -> Ints:
    """The merges, (n_leaves − 1, 2), from the link weight between each two leaves."""
    links, n_leaves = links.copy(), len(links)
    group, merges = np.arange(n_leaves), np.zeros((n_leaves - 1, 2), dtype=np.intp)
    is_alive = np.ones(n_leaves, dtype=bool)
    pulls = np.array([attraction(links, one) for one in range(n_leaves)])
    np.fill_diagonal(pulls, -np.inf)
    for step in range(n_leaves - 1):
        kept, gone = divmod(int(pulls.argmax()), n_leaves)
        merges[step], group[kept], is_alive[gone] = group[[kept, gone]], n_leaves + step, False
        links[kept] += links[gone]
        links[:, kept] += links[:, gone]
        links[gone] = links[:, gone] = 0
        pulls[kept] = pulls[:, kept] = np.where(is_alive, attraction(links, kept), -np.inf)
        pulls[gone] = pulls[:, gone] = pulls[kept, kept] = -np.inf
    return merges


def clusters_of_leaves(merges: Ints, n_clusters: int) -> Ints:
    """Each leaf's cluster, when merging stops at `n_clusters`."""
    n_leaves = len(merges) + 1
    top = np.arange(2 * n_leaves - 1)
    for step in reversed(range(n_leaves - n_clusters)):
        top[merges[step]] = top[n_leaves + step]
    return renumber(top[:n_leaves])
