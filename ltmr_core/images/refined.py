"""The refined method for images: latent classes cut the picture up, and merging mends it.

Spectral clustering finds real outlines, but also cuts through sky and walls. The cuts of all the
candidates are laid over one another, and the pieces are merged across the cuts that lack support.
"""

from dataclasses import replace

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.images.merging import MergeOrder, fitted_judge, order_merges
from ltmr_core.images.regions import Regions, connected_groups
from ltmr_core.images.scene import Scene
from ltmr_core.rounding.binarize import BinaryVectors
from ltmr_core.rounding.candidates import Candidate
from ltmr_core.rounding.quick_candidates import quick_candidates
from ltmr_core.spectrum import Spectrum

LEAST_CHANCE = 0.45  # merging stops when no pair is this likely to be one thing
# A superpixel stands for hundreds of pixels. As one point, BIC would deny small things a class.
POINTS_PER_SUPERPIXEL = 16


def superpixel_candidates(bits: BinaryVectors) -> dict[int, Candidate]:
    """The latent class and tree models for every q."""
    repeated = replace(bits, matrix=bits.matrix.repeat(POINTS_PER_SUPERPIXEL, axis=0))
    return {
        q: replace(candidate, pattern_of_point=candidate.pattern_of_point[::POINTS_PER_SUPERPIXEL])
        for q, candidate in quick_candidates(repeated).items()
    }


def plan_merges(
    scene: Scene,
    spectrum: Spectrum,
    bits: BinaryVectors,
    candidates: dict[int, Candidate],
    *,
    at_least: int = 1,
) -> MergeOrder:
    """Order the merges of the pieces or, if there are not `at_least` so many, within them too."""
    cuts = cuts_of(scene.superpixels.regions, candidates)
    superpixels = with_spectral_evidence(scene.superpixels.regions, spectrum, bits, cuts)
    if scene.drawing is None:
        start = pieces(superpixels, cuts)
    else:
        start = np.unique(scene.drawing.region_of_superpixel, return_inverse=True)[1]
    if start.max() + 1 >= at_least:
        return order_merges(superpixels, start, fitted_judge)
    first, second = start[superpixels.pairs.T]
    marked = superpixels.extended(np.empty((len(start), 0)), (first != second)[:, None] * 1.0)
    return order_merges(marked, np.arange(len(start)), _within_pieces_first)


def _within_pieces_first(regions: Regions) -> Floats:
    """The borders' last quantity is 1 between pieces, and 0 within one."""
    unmarked = replace(regions, border_totals=regions.border_totals[:, :-1])
    return fitted_judge(unmarked) - 2 * regions.border_means[:, -1]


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
    """Add each superpixel's bits, and three measures of how firmly each border is cut."""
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
