"""How each similarity rates a border: from −1 to 1, and above 0 if its sides are one thing.

`scripts/tune_images.py` finds the three thresholds, and `scripts/fit_judge.py` fits the judge.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ltmr_core.arrays import Floats, Ints, sum_by_group
from ltmr_core.images import superpixels as column
from ltmr_core.images.boundaries import load_weights
from ltmr_core.images.superpixels import Regions
from ltmr_core.progress import report

LEAST_CHANCE = 0.48
LEAST_AGREEMENT = 0.82
LEAST_SHARED_AGREEMENT = 0.18  # of several pictures; `benchmarks/together.py --search` scores it
MOST_UNMARKED = 0.3  # likewise
MOST_CONTRAST = 0.14
CAUTION = 0.2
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
    """What `hierarchy.merging.merge_groups` needs to merge a picture's leaves."""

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
        # Rating all the leaves' borders at once is many times faster than leaf by leaf.
        self._at_first = None
        if len(self._pairs) and not across_gaps:
            first, second = self._pairs.T
            self._at_first = rate(self._between(first, second, self._border_totals))

    def __len__(self) -> int:
        return len(self._totals)

    def attraction(self, one: int) -> Floats:
        pulls = self._ratings(one)
        return np.where(self._is_void | self._is_void[one], np.minimum(pulls, -1), pulls)

    def _ratings(self, one: int) -> Floats:
        pulls = np.full(len(self), -np.inf)
        if self._at_first is not None:
            rows, side = np.nonzero(self._pairs == one)
            pulls[self._pairs[rows, 1 - side]] = self._at_first[rows]
            return pulls
        others, borders = self.borders_of(one)
        if len(others):
            pulls[others] = self._rate(borders)
        return pulls

    def join(self, kept: int, gone: int) -> None:
        report("Merging across weak boundaries")
        self._at_first = None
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
        return others, self._between(np.full(len(others), one), others, shared[others])

    def _between(self, first: Ints, second: Ints, shared: Floats) -> Borders:
        is_smaller = self._totals[second, 0] < self._totals[first, 0]
        sides = np.where([is_smaller, ~is_smaller], second, first)
        totals = self._totals[sides]
        return Borders(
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
    """The fitted chance, lowered where both sides are large: a mistake there loses an object."""
    chance = chance_of_one_thing(border_features(borders), weights or load_weights("judge"))
    cautious = chance - CAUTION * np.sqrt(borders.shares[0])
    return np.where(borders.areas[0] < SPECK_CELLS, 0.9 + 0.1 * chance, cautious) - LEAST_CHANCE


def by_eigenvectors(borders: Borders) -> Floats:
    """Nothing but how nearly the two sides point the same way in the space of the eigenvectors."""
    return np.maximum(borders.agreement - LEAST_AGREEMENT, -1)


def by_shared_eigenvectors(borders: Borders) -> Floats:
    """That too, but a piece with much of its outline on no boundary is only a halo or a shade."""
    unmarked = (
        borders.lengths * (1 - borders.along[:, 2]) / np.maximum(borders.outlines[0, :, 0], 1)
    )
    return (borders.agreement - LEAST_SHARED_AGREEMENT + (unmarked - MOST_UNMARKED).clip(0)).clip(
        -1, 1
    )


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


# The judge: the chance that people would put both sides in one segment


def chance_of_one_thing(features: Floats, weights: dict[str, Floats]) -> Floats:
    """A network with one hidden layer; `scripts/fit_judge.py` fits it."""
    hidden = np.maximum(features @ weights["hidden"] + weights["hidden_bias"], 0)
    return expit(hidden @ weights["output"] + weights["output_bias"])


def border_features(borders: Borders) -> Floats:
    """A row per border: the evidence along it, how its two sides differ, and what each is like."""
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
