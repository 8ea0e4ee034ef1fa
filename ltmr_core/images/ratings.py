"""How each similarity rates a border: from −1 to 1, and above 0 if its sides are one thing.

`scripts/tune_images.py` finds the three thresholds.
"""

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.images.boundaries import load_weights
from ltmr_core.images.groups import Borders, Rating
from ltmr_core.images.judge import border_features, chance_of_one_thing
from ltmr_core.images.superpixels import APPEARANCE

LEAST_CHANCE = 0.48
LEAST_AGREEMENT = 0.82
MOST_CONTRAST = 0.14
CAUTION = 0.2
SPECK_CELLS = 8  # smaller regions are rarer than the judge could learn from, and always merge


def by_judge(borders: Borders, weights: dict[str, Floats] | None = None) -> Floats:
    """The fitted chance, lowered where both sides are large: a mistake there loses an object."""
    chance = chance_of_one_thing(border_features(borders), weights or load_weights("judge"))
    cautious = chance - CAUTION * np.sqrt(borders.shares[0])
    return np.where(borders.areas[0] < SPECK_CELLS, 0.9 + 0.1 * chance, cautious) - LEAST_CHANCE


def by_eigenvectors(borders: Borders) -> Floats:
    """Nothing but how nearly the two sides point the same way in the space of the eigenvectors."""
    return np.maximum(borders.agreement - LEAST_AGREEMENT, -1)


def by_contrast(borders: Borders) -> Floats:
    """The gradient along the border, times how far the sides' histograms differ, and their size."""
    first, second = np.sqrt(borders.means[..., APPEARANCE])
    size = borders.shares.prod(axis=0) / borders.shares.sum(axis=0)
    contrast = (borders.along[:, 0] + 0.02) * np.linalg.norm(first - second, axis=1) * size**0.2
    return (MOST_CONTRAST - contrast) / (MOST_CONTRAST + contrast)


RATINGS: dict[str, Rating] = {
    "contour": by_judge,
    "objects": by_eigenvectors,
    "gradient": by_contrast,
    "colour": by_judge,
}
