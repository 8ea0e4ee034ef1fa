"""A picture's hierarchy. The rounding is that of points; a picture brings ratings and scores."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from ltmr_core.arrays import Floats, Ints, renumber, sum_by_group
from ltmr_core.clustering import Clustering
from ltmr_core.hierarchy.dendrogram import merge_groups
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.images.ratings import RATINGS, RatedGroups, Rating
from ltmr_core.images.remarks import FLAT, explain
from ltmr_core.images.scene import Drawing, Scene
from ltmr_core.images.superpixels import Regions, connected_groups
from ltmr_core.images.things.necks import cut_at_necks, join_pieces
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
SLOWEST = 1e-4  # eigenvalues below this all count as 0
SUBJECT_APART = 0.5  # among several pictures, a subject's parts must agree more to be joined
_MANY_REGIONS = 300  # a drawing with more gets a hierarchy only if fewer segments are asked for


@dataclass(frozen=True, eq=False)
class PictureRefiner(Refiner):
    scene: Scene

    @property
    def reads(self) -> tuple[str, ...]:  # type: ignore[override]
        """A field has more clumps than there are eigenvectors, so it does without them."""
        return () if self.scene.field else ("n_eigenvectors", "delta")

    def grow(self, analysis: Analysis) -> Hierarchy:
        scene, q = self.scene, 0
        if (field := scene.field) is not None:
            leaves = cut_at_necks(analysis.graph.matrix)
            regions = scene.superpixels.regions.joined(leaves)
            merges, ratings = join_pieces(regions, field.figures.width, has_void=field.has_void)
            scores = np.r_[0, np.cumsum(-ratings[::-1])]  # every thing counts alike, large or small
        else:
            leaves, q = find_leaves(scene, analysis.bits)
            merges, scores = _merge_by_rating(scene, analysis.spectrum, leaves)
        return Hierarchy(
            graph=analysis.graph,
            leaf_of_node=leaves,
            q=q,
            merges=merges,
            scores=scores,
            settles=False,
        )

    def choose(self, analysis: Analysis, n_clusters: int | None) -> Clustering:
        """The level with so many segments, or with None the best one, numbered by area."""
        scene = self.scene
        if scene.drawing is not None and scene.is_exact_at(n_clusters):
            if scene.drawing.n_regions > _MANY_REGIONS:
                return drawing_regions(scene.drawing, 0)
            return replace(drawing_regions(scene.drawing, 0), hierarchy=analysis.hierarchy)
        tree = analysis.hierarchy
        level = tree.level_at(min(n_clusters or tree.best + 1, len(scene.superpixels)))
        reason = explain(scene, tree, level.n_clusters, is_asked=n_clusters is not None)
        labels = scene.number_by_area(level.labels)
        return Clustering(labels, level.confidence, tree.q, reason, hierarchy=tree)


def drawing_regions(drawing: Drawing, q: int) -> Clustering:
    regions = drawing.region_of_superpixel
    return Clustering(regions, np.ones(len(regions)), q, FLAT)


def finest_classes(bits: BinaryVectors, n_copies: int) -> tuple[Ints, int]:
    """The latent classes of the largest q, and that q: what they cut too finely, merging mends."""
    patterns, q = find_patterns(bits.matrix, dtype=np.float32), q_range(bits.n_eigenvectors)[-1]
    with one_blas_thread():
        *_, model = grow_classes(replace(patterns, counts=n_copies * patterns.counts), q)
    odds = log_joint(model.priors, model.probabilities, design_matrix(patterns.rows[:, : 2 * q]))
    return odds.argmax(axis=0)[patterns.pattern_of_row], q


def find_leaves(scene: Scene, bits: BinaryVectors) -> tuple[Ints, int]:
    """Each superpixel's leaf, and the q that it comes from, if any.

    A leaf is a connected piece of a latent class, a whole class if it is to span several
    pictures, or a flat drawing's region.
    """
    if scene.drawing is not None:
        return renumber(scene.drawing.region_of_superpixel), 0
    if scene.similarity == "together":
        classes, q = finest_classes(bits, 1)
        return renumber(classes), q
    classes, q = finest_classes(bits, POINTS_PER_SUPERPIXEL)
    pairs = scene.superpixels.regions.pairs
    is_inside = np.equal(*classes[pairs.T]) & (pairs != scene.void).all(axis=1)
    return connected_groups(len(scene.superpixels), pairs[is_inside]), q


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


def _merge_by_rating(scene: Scene, spectrum: Spectrum, leaves: Ints) -> tuple[Ints, Floats]:
    """The merges, and the score of each level."""
    rows = directions(spectrum)
    if scene.is_subject is not None:
        # This graph is so well knit that its constant vector would drown the others.
        rows = directions(spectrum, first=1) * (1 - SUBJECT_APART * scene.is_subject[:, None])
    regions, rows = leaf_sums(scene.superpixels.regions, rows, leaves)
    across_gaps = scene.similarity in ("objects", "together")
    rate: Rating = RATINGS[scene.similarity]
    void = None if scene.void is None else int(leaves[scene.void])
    groups = RatedGroups(regions, rows, rate, across_gaps=across_gaps, void=void)
    merges, ratings = merge_groups(groups)
    if scene.drawing is not None:  # the ratings give an order, but every border is certain
        ratings = np.full(len(merges), -1.0)
    return merges, level_scores(merges, ratings, regions.areas)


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
