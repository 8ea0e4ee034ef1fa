"""Regions and their shared borders, described by sums, so that joining regions is only adding."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats, Ints, sum_by_group


@dataclass(frozen=True, eq=False)
class Regions:
    totals: Floats  # (n_regions, 1 + n): the area, then n quantities summed over it
    pairs: Ints  # (n_borders, 2), the regions that touch, lower number first
    border_totals: Floats  # (n_borders, 1 + m): the length, then m quantities summed along it

    def __len__(self) -> int:
        return len(self.totals)

    @property
    def areas(self) -> Floats:
        return self.totals[:, 0]

    @property
    def means(self) -> Floats:
        return self.totals[:, 1:] / self.totals[:, :1]

    @property
    def lengths(self) -> Floats:
        return self.border_totals[:, 0]

    @property
    def border_means(self) -> Floats:
        return self.border_totals[:, 1:] / self.border_totals[:, :1]

    def joined(self, group: Ints) -> "Regions":
        """The regions that result when region i becomes part of region `group[i]`."""
        n_groups = int(group.max()) + 1
        first, second = group[self.pairs.T].astype(np.intp)
        remains = first != second
        codes = np.minimum(first, second) * n_groups + np.maximum(first, second)
        codes, border = np.unique(codes[remains], return_inverse=True)
        return Regions(
            sum_by_group(self.totals, group, n_groups),
            np.column_stack(np.divmod(codes, n_groups)),
            sum_by_group(self.border_totals[remains], border, len(codes)),
        )

    def with_border_quantity(self, means: Floats) -> "Regions":
        totals = np.column_stack([self.border_totals, means * self.lengths])
        return Regions(self.totals, self.pairs, totals)


def touching_cells(index: Ints) -> Ints:
    """The flat positions (n, 2) of neighbouring cells that `index` puts in different regions."""
    cells = np.arange(index.size).reshape(index.shape)
    left = cells[:, :-1][index[:, :-1] != index[:, 1:]]
    upper = cells[:-1][index[:-1] != index[1:]]
    return np.column_stack([np.r_[left, upper], np.r_[left + 1, upper + index.shape[1]]])


def join_cheapest(regions: Regions, costs: Floats, n_joins: int) -> tuple[Ints, Ints]:
    """Choose among the `n_joins` cheapest borders those that share no region with a cheaper one.

    Returns those borders, cheapest first, and each region's new number.
    """
    cheapest = np.argsort(costs, kind="stable")[:n_joins]
    ends = regions.pairs[cheapest]
    is_first = np.zeros(ends.size, dtype=bool)
    is_first[np.unique(ends, return_index=True)[1]] = True
    chosen = cheapest[is_first[0::2] & is_first[1::2]]
    kept, absorbed = regions.pairs[chosen].T
    survives = np.ones(len(regions), dtype=bool)
    survives[absorbed] = False
    group = np.cumsum(survives) - 1
    group[absorbed] = group[kept]
    return chosen, group


def connected_groups(n_regions: int, pairs: Ints) -> Ints:
    """Number the groups of regions that `pairs` link."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    links = sparse.coo_array((np.ones(len(pairs), dtype=bool), pairs.T), (n_regions, n_regions))
    return connected_components(links, directed=False)[1]
