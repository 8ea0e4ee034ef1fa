"""How alike two superpixels are, as the weights of a graph."""

import numpy as np
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images.boundaries import load_weights
from ltmr_core.images.enlarging import resample
from ltmr_core.images.superpixels import APPEARANCE, COLOUR, TEXTURE, Superpixels
from ltmr_core.models.vision import PATCH, load_vision, patch_tokens

CONTOUR_SCALE = 0.1
COLOUR_SCALE = 0.5
WEAKEST = 1e-4  # the least link, so that an isolated speck does not use up an eigenvector
MAX_ALL_PAIRS = 1200  # with more superpixels than this, only those nearby are linked

# Of the objects graph. A scale is the 1 − cosine at which a link has fallen to 1/e.
LIKENESS_SCALE, WEAKEST_OBJECTS = 0.05, 1e-7
GAP_WEIGHT, GAP_SCALE = 1e-4, 0.03

# Of the walk that carries marks. Its looks are scaled so that a jump falls to 1/e at distance 1.
WALK_CONTOUR_SCALE, WALK_LIKENESS_SCALE = 0.08, 3.0
PLAIN_UNIT, OBJECT_UNIT = 0.15, 0.057
JUMP_WEIGHT, JUMP_REACH = 0.17, 0.5  # the reach is a share of the picture's side

N_PATCHES = 44 * 30
MAX_ZOOM = 3
LAYERS = (9, 12)  # the earlier one knows more of texture, the last more of what a thing is


def contour_links(superpixels: Superpixels, contours: Floats) -> sparse.csr_array:
    return superpixels.linked(np.exp(-contours / CONTOUR_SCALE) + WEAKEST)


def colour_links(superpixels: Superpixels) -> sparse.csr_array:
    """A Gaussian of the difference in mean Lab colour, times a Gaussian of the distance."""
    colours = superpixels.regions.means[:, COLOUR] / COLOUR_SCALE
    places = superpixels.centres / superpixels.reach
    first, second = np.hstack([colours, places])[superpixels.nearby.T]
    return superpixels.linked(np.exp(-((first - second) ** 2).sum(axis=1)) + WEAKEST)


def object_links(superpixels: Superpixels, contours: Floats, looks: Floats) -> sparse.csr_array:
    """Contour affinity times likeness nearby, and faint links between like places anywhere."""
    unlike = 1 - np.einsum("ij,ij->i", *looks[superpixels.nearby.T])
    near = np.exp(-contours / CONTOUR_SCALE - unlike / LIKENESS_SCALE)
    matrix = superpixels.linked(near + WEAKEST_OBJECTS)
    if len(looks) > MAX_ALL_PAIRS:
        return matrix
    return matrix + _all_pairs(GAP_WEIGHT * np.exp(-pdist(looks, "sqeuclidean") / 2 / GAP_SCALE))


def walk_links(superpixels: Superpixels, contours: Floats, looks: Floats) -> sparse.csr_array:
    """Steps to nearby superpixels, and jumps to those that look alike, so that a dot suffices."""
    unlike = np.linalg.norm(np.subtract(*looks[superpixels.nearby.T]), axis=1)
    steps = np.exp(-contours / WALK_CONTOUR_SCALE - unlike / WALK_LIKENESS_SCALE)
    matrix = superpixels.linked(steps + 1e-11)
    if len(looks) > MAX_ALL_PAIRS:
        return matrix
    apart = pdist(superpixels.centres) / superpixels.index.size**0.5
    return matrix + _all_pairs(JUMP_WEIGHT * np.exp(-pdist(looks) - apart / JUMP_REACH))


def _all_pairs(weights: Floats) -> sparse.csr_array:
    return sparse.csr_array(squareform(np.where(weights > 1e-11, weights, 0)))


# How a superpixel looks, whatever lies around it


def patch_pixels(picture: Picture, n_patches: int) -> Ints:
    """The picture at the size at which the vision model sees about so many patches."""
    height, width = picture.shape
    zoom = min(MAX_ZOOM / PATCH, (n_patches / (height * width)) ** 0.5)
    rows, columns = (min(max(round(side * zoom), 1), n_patches) for side in picture.shape)
    return picture.resized((rows * PATCH, columns * PATCH))


def object_tokens(picture: Picture) -> Floats:
    """The vision model's vectors, (rows, columns, layers, 384), for a grid of patches."""
    return patch_tokens(patch_pixels(picture, N_PATCHES), load_vision(), LAYERS)


def pooled(tokens: Floats, index: Ints) -> Floats:
    """Each superpixel's mean token, at unit length in each layer, the layers side by side."""
    rows, columns, n_layers, width = tokens.shape
    patch = resample(np.arange(rows * columns).reshape(rows, columns), index.shape)
    overlaps = sparse.coo_array(
        (np.ones(index.size, np.float32), (index.ravel(), patch.ravel())),
        (index.max() + 1, rows * columns),
    )
    sums = overlaps.tocsr() @ tokens.reshape(rows * columns, -1)
    return unit(sums.reshape(-1, n_layers, width)).reshape(len(sums), -1)


def object_looks(picture: Picture, superpixels: Superpixels) -> Floats:
    """Unit vectors, in the directions in which people's segments differ most from one another."""
    features = pooled(object_tokens(picture), superpixels.index)
    return unit(features @ load_weights("likeness")["projection"]).astype(float)


def plain_looks(superpixels: Superpixels, *, learned: bool) -> Floats:
    """Mean colour and texture and, if `learned`, the boundary network's appearance vectors."""
    means = superpixels.regions.means.astype(float)
    parts = [1.5 * means[:, COLOUR], means[:, TEXTURE]]
    return np.hstack([*parts, 0.5 * means[:, APPEARANCE]] if learned else parts) / PLAIN_UNIT


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)
