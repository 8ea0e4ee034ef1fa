"""The refined method for images: latent classes cut the picture up, and merging mends it.

Spectral clustering finds real outlines, but also cuts through sky and walls. The cuts of all the
candidates are laid over one another, and the pieces are merged across the cuts that lack support.
"""

import numpy as np

from ltmr_core.arrays import Bools, Ints
from ltmr_core.images.merging import MergeOrder, fitted_judge, order_merges
from ltmr_core.images.regions import Regions, connected_groups
from ltmr_core.images.scene import Scene
from ltmr_core.rounding.binarize import BinaryVectors
from ltmr_core.rounding.candidates import Candidate
from ltmr_core.spectrum import Spectrum

LEAST_CHANCE = 0.5


def plan_merges(
    scene: Scene,
    spectrum: Spectrum,
    bits: BinaryVectors,
    candidates: dict[int, Candidate],
    *,
    at_least: int = 1,
) -> MergeOrder:
    """Order the merges, starting from single superpixels if the pieces are too few."""
    superpixels = scene.superpixels.regions
    cuts = cuts_of(superpixels, candidates)
    start = pieces(superpixels, cuts)
    if scene.drawing is not None:
        start = np.unique(scene.drawing.region_of_superpixel, return_inverse=True)[1]
    if start.max() + 1 < at_least:
        start = np.arange(len(superpixels))
    return order_merges(
        with_spectral_evidence(superpixels, spectrum, bits, cuts), start, fitted_judge
    )


def cuts_of(superpixels: Regions, candidates: dict[int, Candidate]) -> Bools:
    """(n_borders, n_candidates): whether the candidate puts the two sides in different classes."""
    first, second = np.column_stack([each.labels for each in candidates.values()])[
        superpixels.pairs.T
    ]
    return first != second


def pieces(superpixels: Regions, cuts: Bools) -> Ints:
    """Group the superpixels that are linked by borders which no candidate cuts."""
    return connected_groups(len(superpixels), superpixels.pairs[~cuts.any(axis=1)])


def with_spectral_evidence(
    superpixels: Regions, spectrum: Spectrum, bits: BinaryVectors, cuts: Bools
) -> Regions:
    """Add each superpixel's bits, and three measures of how firmly the spectrum cuts each border."""
    first, second = superpixels.pairs.T
    # As in gPb, the smoother an eigenvector is, the more a step in it counts.
    weights = 1 / np.sqrt(spectrum.values + 1e-3)
    steps = np.linalg.norm((spectrum.vectors[first] - spectrum.vectors[second]) * weights, axis=1)
    along_borders = [
        cuts.mean(axis=1),
        (bits.matrix[first] != bits.matrix[second]).mean(axis=1),
        np.sqrt(steps / np.linalg.norm(weights)),
    ]
    bit_weights = weights.repeat(2) / np.linalg.norm(weights)
    return superpixels.extended(bits.matrix * bit_weights, np.column_stack(along_borders))
