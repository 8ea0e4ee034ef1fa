"""Superpixels: a few hundred patches that respect the boundary map. They are the graph's nodes.

Regions and their borders are described by sums, so that joining regions is only adding.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ltmr_core.arrays import Floats, Ints, first_of_each, sum_by_group
from ltmr_core.images.boundaries import BoundaryMap
from ltmr_core.images.enlarging import resample

N_SUPERPIXELS = 500
MIN_CELLS = 9  # in the average superpixel of a small picture
SEED_SPACING = 7
REACH = 2.0  # superpixels are linked up to this many of their mean widths apart
STRENGTH_FLOOR = 0.03  # where boundaries are fainter than this, size decides what is joined

# The columns of `Regions.means`.
POSITION, FRAME, INNER_STRENGTH = slice(0, 2), 2, 3
COLOUR, TEXTURE, COLOUR_SQUARED, APPEARANCE = slice(4, 7), slice(7, 12), 12, slice(13, None)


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
    links = symmetric_matrix(n_regions, pairs, np.ones(len(pairs)))
    return connected_components(links, directed=False)[1]


def symmetric_matrix(n_nodes: int, pairs: Ints, weights: Floats) -> sparse.csr_array:
    upper = sparse.coo_array((weights.astype(float), pairs.T.astype(np.int32)), (n_nodes,) * 2)
    return (upper + upper.T).tocsr()


# Shapes from moments


def moments(rows: Ints, columns: Ints) -> list[Floats]:
    """For each pixel: 1, y, x, y², x² and xy."""
    y, x = rows.astype(float), columns.astype(float)
    return [np.ones(y.shape), y, x, y * y, x * x, x * y]


def region_sums(region: Ints, quantities: list[Any]) -> Floats:
    """(regions, quantities), from each pixel's region and its value of each quantity."""
    return np.column_stack([np.bincount(region, each) for each in quantities]).astype(float)


def ellipses(sums: Floats) -> tuple[Floats, Floats]:
    """From summed `moments`: each region's area over that of the ellipse with the same moments,
    which is 1 for an ellipse and less for any other shape, and that ellipse's length over width.

    >>> fill, elongation = ellipses(np.sum(moments(*np.nonzero(np.ones((10, 30)))), axis=1))
    >>> f"{fill:.3f} {elongation:.3f}"
    '0.955 3.000'
    """
    area = sums[..., 0]
    y, x, yy, xx, xy = np.moveaxis(sums[..., 1:6], -1, 0) / area
    yy, xx, xy = yy - y * y + 1 / 12, xx - x * x + 1 / 12, xy - x * y  # a pixel is a square
    root = np.sqrt(yy * xx - xy**2)
    ratio = np.maximum((yy + xx) / (2 * root), 1)
    return area / (4 * np.pi * root), ratio + np.sqrt(ratio**2 - 1)


# The superpixels of a photograph


@dataclass(frozen=True, eq=False)
class Superpixels:
    index: Ints  # (rows, columns), the superpixel of each cell of the boundary map
    regions: Regions  # the first of `border_means` is the boundary strength
    centres: Floats  # (n_superpixels, 2), a cell near the middle that is on no boundary
    strength: Floats  # (rows, columns), of the boundary map

    def __len__(self) -> int:
        return len(self.regions)

    @property
    def reach(self) -> float:
        return REACH * float(self.regions.areas.mean()) ** 0.5

    @cached_property
    def nearby(self) -> Ints:
        """The pairs (n, 2) that touch or are within reach, lower number first."""
        near = KDTree(self.centres).query_pairs(self.reach, output_type="ndarray")
        codes = np.unique(np.vstack([near, self.regions.pairs]) @ [len(self), 1])
        return np.column_stack(np.divmod(codes, len(self)))

    @cached_property
    def contours(self) -> Floats:
        """The strongest boundary on the line between each `nearby` pair (Arbeláez et al., 2011)."""
        start, end = self.centres[self.nearby.T].astype(np.float32)
        along = np.linspace(0, 1, int(self.reach) + 2, dtype=np.float32)[:, None]
        line = ((start[:, n] + 0.5 + along * (end - start)[:, n]).astype(np.intp) for n in (0, 1))
        return self.strength[*line].max(axis=0).astype(float)

    def linked(self, weights: Floats) -> sparse.csr_array:
        """The graph with these weights between the `nearby` pairs."""
        return symmetric_matrix(len(self), self.nearby, weights)


def usual_count(n_cells: int) -> int:
    return min(N_SUPERPIXELS, n_cells // MIN_CELLS)


def find_superpixels(
    boundaries: BoundaryMap, *, at_least: int = 1, at_most: int = N_SUPERPIXELS
) -> Superpixels:
    """Flood the boundary map from its low points, and join small basins across weak borders."""
    strength = boundaries.strength
    wanted = max(min(usual_count(strength.size), at_most), at_least)
    basins = _flood(strength, spacing=min(SEED_SPACING, int((strength.size / wanted) ** 0.5)))
    cells = touching_cells(basins)
    regions = Regions(
        np.ones((strength.size, 1)),
        cells,
        np.column_stack([np.ones(len(cells)), _ridge(strength, cells)]),
    ).joined(basins.ravel())
    owner: Ints = np.arange(len(regions))
    while len(regions) > wanted:
        first, second = regions.areas[regions.pairs.T]
        size = first * second / (first + second)
        costs = (regions.border_means[:, 0] + STRENGTH_FLOOR) * size
        _, group = join_cheapest(regions, costs, min(len(regions), 2 * (len(regions) - wanted) - 1))
        if group.max() + 1 < wanted:
            _, group = join_cheapest(regions, costs, len(regions) - wanted)
        regions, owner = regions.joined(group), group[owner]
    return describe_superpixels(owner[basins], boundaries)


def describe_superpixels(index: Ints, boundaries: BoundaryMap) -> Superpixels:
    cells = touching_cells(index)
    regions = Regions(
        _cell_quantities(boundaries), cells, _border_quantities(boundaries, cells)
    ).joined(index.ravel())
    centres = _centres_off_boundaries(index, regions, boundaries.strength)
    return Superpixels(index, regions, centres, boundaries.strength)


def _flood(strength: Floats, spacing: int) -> Ints:
    from skimage.segmentation import watershed

    is_seed = strength == ndimage.minimum_filter(strength, 3)
    # A flat area has no local minimum, so it gets a lattice of seeds.
    is_seed &= strength < ndimage.maximum_filter(strength, 3)
    spacing = max(spacing, 1)
    lattice = np.s_[spacing // 2 :: spacing, spacing // 2 :: spacing]
    is_seed[lattice] |= (strength[lattice] < STRENGTH_FLOOR) | (spacing < SEED_SPACING)
    is_seed.flat[strength.argmin()] = True
    seeds = np.cumsum(is_seed).reshape(is_seed.shape) * is_seed
    return watershed(np.maximum(strength, STRENGTH_FLOOR / 2), seeds) - 1


def _ridge(strength: Floats, cells: Ints) -> Floats:
    return np.maximum(*strength.ravel()[cells.T])


def _cell_quantities(boundaries: BoundaryMap) -> Floats:
    """A row per cell: 1 for its area, then the columns of `Regions.means`, as named above."""
    shape = boundaries.strength.shape
    frame = np.ones(shape)
    frame[1:-1, 1:-1] = 0
    planes = [
        np.ones(shape),
        *np.indices(shape),
        frame,
        boundaries.strength,
        *boundaries.cues,
        (boundaries.cues[:3] ** 2).sum(axis=0),
        *resample(boundaries.appearance, shape),
    ]
    return np.array(planes, dtype=np.float32).reshape(len(planes), -1).T


def _border_quantities(boundaries: BoundaryMap, cells: Ints) -> Floats:
    """A row per pair of touching cells: 1 for its length, then how much of a boundary it is."""
    ridge = _ridge(boundaries.strength, cells)
    colours = boundaries.cues[:3].reshape(3, -1)
    step = np.linalg.norm(colours[:, cells[:, 0]] - colours[:, cells[:, 1]], axis=0)
    is_upright = cells[:, 1] - cells[:, 0] == 1
    columns = [ridge, np.log(ridge + 0.01), ridge > 0.15, ridge > 0.6, np.sqrt(step), is_upright]
    return np.column_stack([np.ones(len(cells)), *columns])


def _centres_off_boundaries(index: Ints, regions: Regions, strength: Floats) -> Floats:
    """A line drawn from a centre that lay on a boundary would always cross one."""
    flat = index.ravel()
    places = np.indices(index.shape).reshape(2, -1)
    offsets = places - regions.means[:, POSITION].T.take(flat, axis=1)
    costs = strength.ravel() + 0.2 * (offsets**2).sum(axis=0) / regions.areas[flat]
    least = np.full(len(regions), np.inf)
    np.minimum.at(least, flat, costs)
    best = np.flatnonzero(costs == least[flat])
    return places.T[best[first_of_each(flat[best])]].astype(float)
