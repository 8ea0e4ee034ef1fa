"""How alike two nearby superpixels are."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ltmr_core.arrays import Floats, Ints
from ltmr_core.images.superpixels import COLOUR, Superpixels

REACH = 2.0  # superpixels are linked up to this many of their mean widths apart
CONTOUR_SCALE = 0.1
COLOUR_SCALE = 0.5
WEAKEST = 1e-4  # keeps an outlying speck from taking an eigenvector for itself


def nearby_pairs(superpixels: Superpixels) -> Ints:
    """The pairs (n, 2) that touch or are within reach, lower number first."""
    near = KDTree(superpixels.centres).query_pairs(_reach(superpixels), output_type="ndarray")
    codes = np.unique(np.vstack([near, superpixels.regions.pairs]) @ [len(superpixels), 1])
    return np.column_stack(np.divmod(codes, len(superpixels)))


def contour_affinities(superpixels: Superpixels, pairs: Ints, strength: Floats) -> Floats:
    """exp(−b/ρ), b being the strongest boundary on the straight line between the two centres.

    This is the intervening contour cue, as Arbeláez, Maire, Fowlkes and Malik (2011) use it.
    """
    start, end = superpixels.centres[pairs.T].astype(np.float32)
    along = np.linspace(0, 1, int(_reach(superpixels)) + 2, dtype=np.float32)[:, None]
    rows, columns = (
        (start[:, axis] + 0.5 + along * (end - start)[:, axis]).astype(np.intp) for axis in (0, 1)
    )
    strongest = strength.take(rows * strength.shape[1] + columns).max(axis=0)
    return np.exp(-strongest / CONTOUR_SCALE) + WEAKEST


def colour_affinities(superpixels: Superpixels, pairs: Ints) -> Floats:
    """A Gaussian of the difference in mean Lab colour, times a Gaussian of the distance."""
    colours = superpixels.regions.means[:, COLOUR] / COLOUR_SCALE
    first, second = np.hstack([colours, superpixels.centres / _reach(superpixels)])[pairs.T]
    return np.exp(-((first - second) ** 2).sum(axis=1)) + WEAKEST


def symmetric_matrix(n_nodes: int, pairs: Ints, affinities: Floats) -> sparse.csr_array:
    upper = sparse.coo_array((affinities.astype(float), pairs.T.astype(np.int32)), (n_nodes,) * 2)
    return (upper + upper.T).tocsr()


def _reach(superpixels: Superpixels) -> float:
    return REACH * float(superpixels.regions.areas.mean()) ** 0.5
