"""The subject of a photograph, as the second eigenvector of a graph of its superpixels.

As in TokenCut (Wang et al., 2022), superpixels are linked where DINOv2 sees like things. That
alone often parts sky from land, so a rough guess at the subject also ties its likely parts to each
other, and the likely ground to itself. A click changes the guess, and so the eigenvector.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.special import expit, softmax

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images.affinities import patch_pixels, unit
from ltmr_core.images.boundaries import load_weights
from ltmr_core.images.scene import Scene
from ltmr_core.images.settings import Click
from ltmr_core.images.superpixels import FRAME, POSITION, Superpixels
from ltmr_core.models.vision import last_layer, load_vision

N_PATCHES = 900
N_NEAREST = 8  # superpixels at the picture's edge that each is compared with

# `scripts/fit_subject.py --search` scores these beside their neighbours. A superpixel's ties by the
# guess weigh 1 in all, and a scale is where a link has fallen to 1/e.
LIKE_WEIGHT, LIKE_SCALE = 0.5, 0.15  # between like superpixels anywhere; of 1 − cosine
NEAR_WEIGHT, NEAR_SCALE = 1.5, 0.15  # between neighbours; of the boundary between them
SHARPNESS = 2.0  # multiplies the guess's log-odds
CLICK_ODDS = 3.0  # the log-odds that a click gives its superpixel
CLICK_FADING = 0.1  # the higher, the less far a click reaches along the links
CLICK_TIES = 20.0  # a clicked superpixel is tied to its side this many times as firmly
SUREST = 8.0  # the largest log-odds of the guess


@dataclass(frozen=True, eq=False)
class Recognition:
    """What the vision model's last layer makes of each superpixel."""

    tokens: Floats  # (n, 384)
    keys: Floats  # (n, 384)
    attention: Floats  # (n, heads): the logarithm of the class token's, over its mean
    summary: Floats  # (384,), the class token


def recognise(picture: Picture, index: Ints, n_patches: int = N_PATCHES) -> Recognition:
    """`index` is each cell's superpixel, on a grid of any size that covers the picture."""
    layer = last_layer(patch_pixels(picture, n_patches), load_vision())
    cells = sparse.csr_array((np.ones(index.size, "f4"), (index.ravel(), np.arange(index.size))))
    shares = cells @ sparse.kron(*map(_interpolation, index.shape, layer.grid), format="csr")
    shares /= shares.sum(axis=1)[:, None]
    attention = np.log(softmax(layer.attention, axis=0) * len(layer.tokens) + 0.02)
    pooled = (shares @ each for each in (layer.tokens, layer.keys, attention))
    return Recognition(*pooled, summary=layer.summary)  # type: ignore[misc]


def _interpolation(n_cells: int, n_patches: int) -> sparse.csr_array:
    """(n_cells, n_patches): each cell's share of the two nearest patches along one axis."""
    places = ((np.arange(n_cells) + 0.5) * n_patches / n_cells - 0.5).clip(0, n_patches - 1)
    shares = 1 - np.abs(places[:, None] - np.arange(n_patches))
    return sparse.csr_array(shares.clip(0), dtype=np.float32)


def guess_features(seen: Recognition, superpixels: Superpixels) -> Floats:
    """A row per superpixel: its attention, its likeness to the whole and to the picture's edge,
    its place, and its token."""
    areas, means = superpixels.regions.areas, superpixels.regions.means
    tokens, edge = unit(seen.tokens), means[:, FRAME] * areas
    cosines = tokens @ tokens.T
    likeness = np.column_stack(
        [
            tokens @ unit(seen.summary),
            cosines @ areas / areas.sum(),
            cosines @ edge / edge.sum(),
            np.sort(cosines[:, edge > 0])[:, -N_NEAREST:].mean(axis=1),
        ]
    )
    likeness -= np.average(likeness, axis=0, weights=areas)
    likeness /= np.sqrt(np.average(likeness**2, axis=0, weights=areas) + 1e-9)
    off_centre = (2 * means[:, POSITION] / superpixels.index.shape - 1) ** 2
    return np.column_stack([seen.attention, likeness, off_centre, edge > 0, 8 * tokens])


def guess_subject(seen: Recognition, superpixels: Superpixels) -> Floats:
    """Each superpixel's log-odds, by a logistic regression that `scripts/fit_subject.py` fits."""
    weights = load_weights("subject")
    odds = guess_features(seen, superpixels) @ weights["slopes"] + weights["bias"]
    return odds.clip(-SUREST, SUREST)


@dataclass(frozen=True, eq=False)
class Subject(Scene):
    """All that clicks do not change."""

    likeness: Floats  # (n, n), the links before the guess adds its own
    odds: Floats  # the guess

    task = "subject"

    @cached_property
    def sizes(self) -> Floats:
        return self.superpixels.regions.areas / self.superpixels.regions.areas.mean()

    def solve(self, clicks: Sequence[Click]) -> tuple[Floats, Floats]:
        """The graph, and its second eigenvector: 0 at the ground's mean and 1 at the subject's."""
        index, shape = self.superpixels.index, np.array(self.picture.shape)
        clicked = {
            index[*((2 * np.array(place) + 1) * index.shape // (2 * shape))]: is_inside
            for *place, is_inside in clicks
        }
        nodes, is_inside = np.array(list(clicked), int), np.array(list(clicked.values()), bool)
        chance = expit(SHARPNESS * self._corrected(nodes, is_inside))
        sizes = self.sizes.copy()
        sizes[nodes] += CLICK_TIES
        sides = np.column_stack([sizes * chance, sizes * (1 - chance)])
        sides = (sides / np.sqrt(sides.sum(axis=0))).astype(np.float32)
        matrix = self.likeness + sides @ sides.T
        np.fill_diagonal(matrix, 0)
        if len(matrix) < 3:
            return matrix, chance
        vector = _second_eigenvector(matrix)
        subject, ground = vector @ sides / sides.sum(axis=0)
        strength = _between_its_sides(vector if subject > ground else -vector, self.sizes)
        strength[nodes] = is_inside
        return matrix, strength

    def _corrected(self, nodes: Ints, is_inside: np.ndarray) -> Floats:
        """The guess given the clicks: a Gaussian process whose covariance follows the links."""
        if not len(nodes):
            return self.odds
        reach = self._correlations[:, nodes]
        errors = np.where(is_inside, CLICK_ODDS, -CLICK_ODDS) - self.odds[nodes]
        return self.odds + reach @ np.linalg.solve(reach[nodes] + 0.01 * np.eye(len(nodes)), errors)

    @cached_property
    def _correlations(self) -> Floats:
        diagonal = self.likeness.sum(axis=1) + (CLICK_FADING * self.sizes).astype(np.float32)
        covariances = linalg.inv(np.diag(diagonal) - self.likeness)
        spread = np.sqrt(np.diag(covariances))
        return covariances / np.outer(spread, spread)


def subject_of(scene: Scene, seen: Recognition) -> Subject:
    superpixels, pairs = scene.superpixels, scene.superpixels.nearby
    areas = superpixels.regions.areas
    sizes = areas / areas.mean()
    centred = (unit(each - areas @ each / areas.sum()) for each in (seen.tokens, seen.keys))
    looks = unit(np.hstack(list(centred)))
    unlike = 1 - looks @ looks.T
    like = np.exp(-unlike / LIKE_SCALE) * np.sqrt(np.outer(sizes, sizes))
    np.fill_diagonal(like, 0)
    roots = np.sqrt(like.sum(axis=1) + 0.1)  # so that a wide, plain area is no more firmly knit
    near = np.zeros(like.shape)
    near[*pairs.T] = np.exp(-scene.contours / NEAR_SCALE - unlike[*pairs.T])
    links = LIKE_WEIGHT * like / np.outer(roots, roots) + NEAR_WEIGHT * (near + near.T)
    odds = guess_subject(seen, superpixels)
    if scene.void is not None:
        odds[scene.void] = -SUREST
    return Subject(scene.picture, "subject", superpixels, links.astype("f4"), odds, void=scene.void)


def _second_eigenvector(matrix: Floats) -> Floats:
    """Of L_rw, by a dense solver. The pipeline's sparse graph would take most of a click's time."""
    scale, n = matrix.sum(axis=1) ** -0.5, len(matrix)
    vectors = linalg.eigh(scale[:, None] * matrix * scale, subset_by_index=(n - 2, n - 2))[1]
    return (scale * vectors[:, 0]).astype(float)


def _between_its_sides(vector: Floats, sizes: Floats) -> Floats:
    """Rescaled so that the two classes of Otsu's threshold have the means 0 and 1."""
    from skimage.filters import threshold_otsu

    values, inverse = np.unique(vector, return_inverse=True)
    is_high = vector > threshold_otsu(hist=(np.bincount(inverse, sizes), values))
    low, high = (np.average(vector[side], weights=sizes[side]) for side in (~is_high, is_high))
    return ((vector - low) / (high - low)).clip(0, 1)
