"""How each similarity rates a border, and the score of the levels that merging by it gives.

`scripts/tune_images.py` finds the three thresholds, and `scripts/fit_judge.py` fits the judge.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, xlogy

from ltmr_core.arrays import Floats, Ints, sum_by_group
from ltmr_core.images import superpixels as column
from ltmr_core.images.boundaries import load_weights
from ltmr_core.images.superpixels import Regions
from ltmr_core.progress import report
from ltmr_core.spectrum import Spectrum

LEAST_CHANCE = 0.48
LEAST_AGREEMENT = 0.82
LEAST_SHARED_AGREEMENT = 0.18  # of several pictures; `benchmarks/together.py --search` scores it
MOST_UNMARKED = 0.3  # likewise
MOST_CONTRAST = 0.14
CAUTION = 0.2
SLOWEST = 1e-4  # eigenvalues below this all count as 0
SPECK_CELLS = 8  # smaller regions are rarer than the judge could learn from, and always merge


@dataclass(frozen=True, eq=False)
class Borders:
    """Some borders. A leading axis of 2 holds the smaller side, then the larger."""

    areas: Floats  # (2, n), in cells
    means: Floats  # (2, n, n_quantities), in the columns that `superpixels` names
    outlines: Floats  # (2, n, 2): the length of all of a side's borders, and their summed strength
    lengths: Floats  # (n,); 0 across a gap
    along: Floats  # (n, n_quantities), means along the border; the first is the boundary strength
    agreement: Floats  # (n,), the mean cosine between the two sides' rows of the eigenvectors
    picture_area: float

    @property
    def shares(self) -> Floats:
        return self.areas / self.picture_area


Rating = Callable[[Borders], Floats]  # from −1 to 1; above 0, the two sides are one thing


class RatedGroups:
    """What `merge_groups` needs to merge a picture's leaves."""

    def __init__(
        self,
        leaves: Regions,
        directions: Floats,
        rate: Rating,
        *,
        across_gaps: bool = False,
        void: int | None = None,
    ) -> None:
        """`directions` has each leaf's unit rows of the eigenvectors, summed over its area.

        Every border of the leaf `void` is certain.
        """
        self._is_void = np.arange(len(leaves)) == void
        self._rate, self._across_gaps = rate, across_gaps
        self._totals, self._directions = leaves.totals.astype(float), directions.copy()
        self._pairs, self._border_totals = leaves.pairs.copy(), leaves.border_totals
        self._outlines = sum_by_group(
            leaves.border_totals[:, :2].repeat(2, axis=0), leaves.pairs.ravel(), len(leaves)
        )
        self._picture_area = float(leaves.areas.sum())

    def __len__(self) -> int:
        return len(self._totals)

    def attraction(self, one: int) -> Floats:
        pulls, (others, borders) = np.full(len(self), -np.inf), self.borders_of(one)
        if len(others):
            pulls[others] = self._rate(borders)
        return np.where(self._is_void | self._is_void[one], np.minimum(pulls, -1), pulls)

    def join(self, kept: int, gone: int) -> None:
        report("Merging across weak boundaries")
        self._is_void[kept] |= self._is_void[gone]
        self._pairs[self._pairs == gone] = kept
        is_inside = self._pairs[:, 0] == self._pairs[:, 1]
        self._outlines[kept] -= 2 * self._border_totals[is_inside, :2].sum(axis=0)
        self._pairs, self._border_totals = self._pairs[~is_inside], self._border_totals[~is_inside]
        for sums in (self._totals, self._directions, self._outlines):
            sums[kept] += sums[gone]
            sums[gone] = 0

    def borders_of(self, one: int) -> tuple[Ints, Borders]:
        """The groups that may join this one, and its border with each."""
        areas = self._totals[:, 0]
        rows, side = np.nonzero(self._pairs == one)
        shared = np.zeros((len(self), self._border_totals.shape[1]))
        np.add.at(shared, self._pairs[rows, 1 - side], self._border_totals[rows])
        others = np.flatnonzero(areas if self._across_gaps else shared[:, 0])
        others = others[others != one]
        is_smaller, shared = areas[others] < areas[one], shared[others]
        sides = np.where([is_smaller, ~is_smaller], others, one)
        totals = self._totals[sides]
        return others, Borders(
            areas=totals[..., 0],
            means=totals[..., 1:] / totals[..., :1],
            outlines=self._outlines[sides],
            lengths=shared[:, 0],
            along=shared[:, 1:] / np.maximum(shared[:, :1], 1),
            agreement=np.einsum("ij,ij->i", *self._directions[sides]) / totals[..., 0].prod(axis=0),
            picture_area=self._picture_area,
        )


# The ratings


def by_judge(borders: Borders, weights: dict[str, Floats] | None = None) -> Floats:
    """The chance that people would put both sides in one segment, by a network with one hidden
    layer. It is lowered where both sides are large: a mistake there loses an object."""
    weights = weights or load_weights("judge")
    hidden = np.maximum(border_features(borders) @ weights["hidden"] + weights["hidden_bias"], 0)
    chance = expit(hidden @ weights["output"] + weights["output_bias"])
    cautious = chance - CAUTION * np.sqrt(borders.shares[0])
    return np.where(borders.areas[0] < SPECK_CELLS, 0.9 + 0.1 * chance, cautious) - LEAST_CHANCE


def by_eigenvectors(borders: Borders) -> Floats:
    """Nothing but how nearly the two sides point the same way in the space of the eigenvectors."""
    return np.maximum(borders.agreement - LEAST_AGREEMENT, -1)


def by_shared_eigenvectors(borders: Borders) -> Floats:
    """That too, but a piece with much of its outline on no boundary is only a halo or a shade."""
    outline = np.maximum(borders.outlines[0, :, 0], 1)
    unmarked = borders.lengths * (1 - borders.along[:, 2]) / outline
    halo = np.maximum(unmarked - MOST_UNMARKED, 0)
    return np.clip(borders.agreement - LEAST_SHARED_AGREEMENT + halo, -1, 1)


def by_contrast(borders: Borders) -> Floats:
    """The gradient along the border, times how far the sides' histograms differ, and their size."""
    first, second = np.sqrt(borders.means[..., column.APPEARANCE])
    size = borders.shares.prod(axis=0) / borders.shares.sum(axis=0)
    contrast = (borders.along[:, 0] + 0.02) * np.linalg.norm(first - second, axis=1) * size**0.2
    return (MOST_CONTRAST - contrast) / (MOST_CONTRAST + contrast)


RATINGS: dict[str, Rating] = {
    "contour": by_judge,
    "objects": by_eigenvectors,
    "gradient": by_contrast,
    "colour": by_judge,
    "together": by_shared_eigenvectors,
}


def border_features(borders: Borders) -> Floats:
    """What the judge sees: the evidence along a border, how its sides differ, and each side."""
    areas, means, outline = borders.areas, borders.means, borders.outlines[..., 0]
    frame = means[..., column.FRAME] * areas
    spread = means[..., column.COLOUR_SQUARED] - (means[..., column.COLOUR] ** 2).sum(axis=2)
    each = np.array(
        [
            np.log(borders.shares),
            np.log((outline + frame) / np.sqrt(areas)),
            borders.outlines[..., 1] / outline,
            frame / (outline + frame),
            np.sqrt(means[..., column.INNER_STRENGTH]),
            np.log(np.maximum(spread, 0) + 0.01),
            np.sqrt(borders.lengths / outline),
        ]
    )
    # Between these columns lie brightness, chroma, texture and appearance.
    starts = [column.COLOUR.start, column.COLOUR.start + 1, column.TEXTURE.start]
    starts += [column.COLOUR_SQUARED, column.APPEARANCE.start]
    differences = np.add.reduceat((means[0] - means[1]) ** 2, starts, axis=1)[:, [0, 1, 2, 4]]
    return np.column_stack(
        [
            np.log(borders.lengths / np.sqrt(borders.picture_area)),
            differences**0.25,
            each.reshape(-1, len(borders.lengths)).T,
            borders.along,
            np.sqrt(np.maximum(1 - borders.agreement, 0)),
        ]
    )


# From eigenvectors to levels


def directions(spectrum: Spectrum, first: int = 0) -> Floats:
    """Each superpixel's row of the eigenvectors from `first` on, at unit length.

    As in gPb, an eigenvector is divided by the root of its eigenvalue: the smoothest count most.
    """
    rows = (spectrum.vectors / np.sqrt(np.maximum(spectrum.values, 0) + SLOWEST))[:, first:]
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)


def leaf_sums(superpixels: Regions, rows: Floats, leaves: Ints) -> tuple[Regions, Floats]:
    """The leaves as regions, with the step in `rows` along each border, and their summed rows."""
    first, second = rows[superpixels.pairs.T]
    regions = superpixels.with_border_quantity(np.linalg.norm(first - second, axis=1))
    regions = regions.joined(leaves)
    return regions, sum_by_group(rows * superpixels.areas[:, None], leaves, len(regions))


def level_scores(merges: Ints, ratings: Floats, areas: Floats) -> Floats:
    """For 1, 2, … segments: the sum, over the borders kept, of −rating × the bits that each holds.

    >>> level_scores(np.array([[0, 1], [2, 3]]), np.array([0.5, -1]), np.array([1, 1, 2])).round(2)
    array([0.  , 1.  , 0.75])
    """
    shares = np.r_[areas / areas.sum(), np.zeros(len(merges))]
    for node, pair in enumerate(merges, len(areas)):
        shares[node] = shares[pair].sum()
    bits = entropy_lost(*shares[merges.T]) / np.log(2)
    return np.r_[0, np.cumsum((-ratings * bits)[::-1])]


def entropy_lost(first: Floats, second: Floats) -> Floats:
    """By no longer telling apart two regions that hold these shares of the picture."""
    return xlogy(first + second, first + second) - xlogy(first, first) - xlogy(second, second)
