"""A picture as a graph of superpixels: its links, its hierarchy, and the way back to pixels.

`Scene` is a photograph's. Drawings, fields, subjects and mosaics each override what differs.
"""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import ndimage, sparse

from ltmr_core.arrays import Bools, Floats, Ints, renumber
from ltmr_core.clustering import Clustering
from ltmr_core.data.picture import Picture
from ltmr_core.hierarchy.dendrogram import merge_groups
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.images import affinities
from ltmr_core.images.boundaries import BoundaryMap
from ltmr_core.images.enlarging import enlarge, resample
from ltmr_core.images.ratings import RATINGS, RatedGroups, directions, leaf_sums, level_scores
from ltmr_core.images.settings import SCENE_SIMILARITIES, ImageSimilarity
from ltmr_core.images.superpixels import Superpixels, connected_groups, describe_superpixels
from ltmr_core.images.things.glance import Glance
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.ltm.candidates import q_range
from ltmr_core.ltm.latent_class import log_joint
from ltmr_core.ltm.patterns import design_matrix, find_patterns
from ltmr_core.ltm.splitting import grow_classes
from ltmr_core.pipeline import Analysis, Refiner
from ltmr_core.spectrum import Spectrum
from ltmr_core.threads import one_blas_thread

# A superpixel stands for hundreds of pixels. As one point, BIC would deny small things a class.
POINTS_PER_SUPERPIXEL = 16


@dataclass(frozen=True, eq=False)
class Scene(Refiner):
    picture: Picture
    similarity: str  # as chosen: never "auto"
    superpixels: Superpixels
    _: KW_ONLY
    void: int | None = None  # the superpixel that is transparent or holds no data
    objects: Floats | None = None  # each superpixel as the vision model sees it, at unit length
    glance: Glance | None = None  # the look for a field, if there was one

    task: ClassVar[str] = "regions"
    ground: ClassVar[int | None] = None  # the superpixel that is a field's ground
    lets_marks_spread: ClassVar[bool] = True
    reads = ("n_eigenvectors", "delta")

    @property
    def about(self) -> ImageSimilarity:
        return SCENE_SIMILARITIES[self.similarity]

    # The graph

    @property
    def contours(self) -> Floats:
        """The strongest boundary between each pair of nearby superpixels."""
        is_at_void = (self.superpixels.nearby == self.void).any(axis=1)
        return np.where(is_at_void, 1, self.superpixels.contours)

    def links(self) -> sparse.csr_array:
        if self.objects is not None:
            return affinities.object_links(self.superpixels, self.contours, self.objects)
        if self.similarity == "colour":
            return affinities.colour_links(self.superpixels)
        return affinities.contour_links(self.superpixels, self.contours)

    @cached_property
    def walk(self) -> sparse.csr_array:
        """The links along which marks spread."""
        if self.task != "regions":
            return self.links()
        if self.objects is None:
            looks = affinities.plain_looks(self.superpixels, learned=self.similarity != "gradient")
        else:
            looks = self.objects / affinities.OBJECT_UNIT
        return affinities.walk_links(self.superpixels, self.contours, looks)

    # The refined method

    def leaves(self, bits: BinaryVectors) -> tuple[Ints, int]:
        """Each superpixel's connected piece of a latent class, and the q of those classes."""
        classes, q = finest_classes(bits, POINTS_PER_SUPERPIXEL)
        pairs = self.superpixels.regions.pairs
        is_inside = np.equal(*classes[pairs.T]) & (pairs != self.void).all(axis=1)
        return connected_groups(len(self.superpixels), pairs[is_inside]), q

    def directions(self, spectrum: Spectrum) -> Floats:
        return directions(spectrum)

    def grow(self, analysis: Analysis) -> Hierarchy:
        """Merge the leaves in the order in which the similarity rates their borders."""
        leaves, q = self.leaves(analysis.bits)
        rows = self.directions(analysis.spectrum)
        regions, sums = leaf_sums(self.superpixels.regions, rows, leaves)
        groups = RatedGroups(
            regions,
            sums,
            RATINGS[self.similarity],
            across_gaps=self.similarity in ("objects", "together"),
            void=None if self.void is None else int(leaves[self.void]),
        )
        merges, ratings = merge_groups(groups)
        return hierarchy_of(
            analysis, leaves, merges, level_scores(merges, ratings, regions.areas), q
        )

    def choose(self, analysis: Analysis, n_clusters: int | None) -> Clustering:
        """The level with so many segments, or with None the best one."""
        tree = analysis.hierarchy
        level = tree.level_at(min(n_clusters or tree.best + 1, len(self.superpixels)))
        labels = self.number_by_area(level.labels)
        return Clustering(labels, level.confidence, tree.q, self.about.found_by, hierarchy=tree)

    def number_by_area(self, labels: Ints) -> Ints:
        areas = np.bincount(labels, self.superpixels.regions.areas)
        return np.argsort(np.argsort(-areas, kind="stable"))[labels]

    # Back to pixels

    def on_grid(self, values: np.ndarray) -> np.ndarray:
        """A value per superpixel, such as an eigenvector, as a small image."""
        return values[self.superpixels.index]

    def superpixel_sheet(self, shape: tuple[int, ...]) -> Ints:
        """Each pixel's superpixel, on a sheet of any size that covers the picture."""
        return resample(self.superpixels.index.astype(np.int32), shape)

    def on_pixels(self, labels: Ints, picture: Picture | None = None) -> Ints:
        """A label per superpixel as labels of the picture's pixels, or of a reduced copy's."""
        picture, coarse = picture or self.picture, self.on_grid(labels)
        if picture.shape[0] < coarse.shape[0] or picture.shape[1] < coarse.shape[1]:
            return resample(coarse, picture.shape)
        if self.void is not None:  # its outline is known, so the others grow up to it
            is_void = self.superpixels.index == self.void
            nearest = ndimage.distance_transform_edt(is_void, None, False, return_indices=True)
            coarse = coarse[tuple(nearest)]
        return self._with_void(enlarge(coarse, picture), labels)

    def _with_void(self, sheet: Ints, labels: Ints) -> Ints:
        if self.void is None or self.picture.void is None:
            return sheet
        return np.where(resample(self.picture.void, sheet.shape), labels[self.void], sheet)


def hierarchy_of(
    analysis: Analysis, leaves: Ints, merges: Ints, scores: Floats, q: int
) -> Hierarchy:
    return Hierarchy(
        graph=analysis.graph, leaf_of_node=leaves, q=q, merges=merges, scores=scores, settles=False
    )


def finest_classes(bits: BinaryVectors, n_copies: int) -> tuple[Ints, int]:
    """The latent classes of the largest q, and that q: what they cut too finely, merging mends."""
    patterns, q = find_patterns(bits.matrix, dtype=np.float32), q_range(bits.n_eigenvectors)[-1]
    with one_blas_thread():
        *_, model = grow_classes(replace(patterns, counts=n_copies * patterns.counts), q)
    odds = log_joint(model.priors, model.probabilities, design_matrix(patterns.rows[:, : 2 * q]))
    return odds.argmax(axis=0)[patterns.pattern_of_row], q


def with_void_apart(
    superpixels: Superpixels, boundaries: BoundaryMap, void: Bools | None
) -> tuple[Superpixels, int | None]:
    """The void as the last superpixel, and the others in the pieces that it leaves of them."""
    from skimage.measure import label

    if void is None or not 0 < (void := resample(void, superpixels.index.shape)).mean() < 1:
        return superpixels, None
    pieces = label((superpixels.index + 1) * ~void, connectivity=1)
    index = renumber(np.where(void, pieces.max() + 1, pieces).ravel()).reshape(void.shape)
    return describe_superpixels(index, boundaries), int(index.max())
