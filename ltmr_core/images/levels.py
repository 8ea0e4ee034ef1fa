"""A picture's hierarchy. The rounding is that of points; a picture brings ratings and scores."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from ltmr_core.arrays import Floats, Ints, renumber, sum_by_group
from ltmr_core.clustering import Clustering
from ltmr_core.graph import SimilarityGraph
from ltmr_core.hierarchy.dendrogram import merge_groups
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.images.ratings import RATINGS, RatedGroups, Rating
from ltmr_core.images.remarks import FLAT, explain
from ltmr_core.images.scene import Drawing, Scene
from ltmr_core.images.superpixels import Regions, connected_groups
from ltmr_core.images.things.necks import cut_at_necks, join_pieces
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.ltm.candidates import Candidate, quick_candidates
from ltmr_core.pipeline import Analysis, Refiner
from ltmr_core.spectrum import Spectrum

# A superpixel stands for hundreds of pixels. As one point, BIC would deny small things a class.
POINTS_PER_SUPERPIXEL = 16
SLOWEST = 1e-4  # eigenvalues below this all count as 0
_MANY_REGIONS = 300  # a drawing with more gets a hierarchy only if fewer segments are asked for


@dataclass(frozen=True, eq=False)
class PictureRefiner(Refiner):
    scene: Scene

    def candidates(self, bits: BinaryVectors) -> dict[int, Candidate]:
        return quick_candidates(bits) if self.scene.field else superpixel_candidates(bits)

    def grow(self, analysis: Analysis) -> Hierarchy:
        """From the classes of the largest q: what they cut too finely, merging can mend."""
        candidate = analysis.candidates[max(analysis.candidates)]
        return grow_picture_hierarchy(self.scene, analysis.graph, analysis.spectrum, candidate)

    def choose(self, analysis: Analysis, n_clusters: int | None) -> Clustering:
        drawing = self.scene.drawing
        if drawing and self.scene.is_exact_at(n_clusters) and drawing.n_regions > _MANY_REGIONS:
            return drawing_regions(drawing, max(analysis.candidates))
        return picture_level(self.scene, analysis.hierarchy, n_clusters)


def picture_level(scene: Scene, hierarchy: Hierarchy, n_segments: int | None) -> Clustering:
    """The level with so many segments, or with None the best one, numbered by area."""
    if scene.drawing is not None and scene.is_exact_at(n_segments):
        return replace(drawing_regions(scene.drawing, hierarchy.q), hierarchy=hierarchy)
    level = hierarchy.level_at(min(n_segments or hierarchy.best + 1, len(scene.superpixels)))
    reason = explain(scene, hierarchy, level.n_clusters, is_asked=n_segments is not None)
    labels = scene.number_by_area(level.labels)
    return Clustering(labels, level.confidence, hierarchy.q, reason, hierarchy=hierarchy)


def drawing_regions(drawing: Drawing, q: int) -> Clustering:
    regions = drawing.region_of_superpixel
    return Clustering(regions, np.ones(len(regions)), q, FLAT)


def superpixel_candidates(bits: BinaryVectors) -> dict[int, Candidate]:
    """The models for every q, fitted on all superpixels: no halving makes up for a lost class."""
    repeated = replace(bits, matrix=bits.matrix.repeat(POINTS_PER_SUPERPIXEL, axis=0))
    return {
        q: replace(candidate, pattern_of_point=candidate.pattern_of_point[::POINTS_PER_SUPERPIXEL])
        for q, candidate in quick_candidates(repeated, may_sample=False).items()
    }


def directions(spectrum: Spectrum) -> Floats:
    """Each superpixel's row of the eigenvectors, at unit length.

    As in gPb, an eigenvector is divided by the root of its eigenvalue: the smoothest count most.
    """
    rows = spectrum.vectors / np.sqrt(np.maximum(spectrum.values, 0) + SLOWEST)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)


def find_leaves(scene: Scene, candidate: Candidate) -> Ints:
    """Each superpixel's leaf: a connected piece of a latent class, or a flat drawing's region."""
    if scene.drawing is not None:
        return renumber(scene.drawing.region_of_superpixel)
    pairs = scene.superpixels.regions.pairs
    first, second = candidate.labels[pairs.T]
    is_inside = (first == second) & (pairs != scene.void).all(axis=1)
    return connected_groups(len(scene.superpixels), pairs[is_inside])


def leaf_sums(superpixels: Regions, rows: Floats, leaves: Ints) -> tuple[Regions, Floats]:
    """The leaves as regions, with the step in `rows` along each border, and their summed rows."""
    first, second = rows[superpixels.pairs.T]
    regions = superpixels.with_border_quantity(np.linalg.norm(first - second, axis=1))
    regions = regions.joined(leaves)
    return regions, sum_by_group(rows * superpixels.areas[:, None], leaves, len(regions))


def grow_picture_hierarchy(
    scene: Scene, graph: SimilarityGraph, spectrum: Spectrum, candidate: Candidate
) -> Hierarchy:
    if (field := scene.field) is not None:
        leaves = cut_at_necks(graph.matrix)
        regions = scene.superpixels.regions.joined(leaves)
        merges, ratings = join_pieces(regions, field.figures.width, has_void=field.has_void)
        scores = np.r_[0, np.cumsum(-ratings[::-1])]  # every thing counts alike, whatever its size
    else:
        leaves = find_leaves(scene, candidate)
        merges, scores = _merge_by_rating(scene, spectrum, leaves)
    return Hierarchy(
        graph=graph,
        leaf_of_node=leaves,
        q=candidate.q,
        merges=merges,
        scores=scores,
        settles=False,
    )


def _merge_by_rating(scene: Scene, spectrum: Spectrum, leaves: Ints) -> tuple[Ints, Floats]:
    """The merges, and the score of each level."""
    regions, rows = leaf_sums(scene.superpixels.regions, directions(spectrum), leaves)
    rate: Rating = RATINGS[scene.similarity]
    void = None if scene.void is None else int(leaves[scene.void])
    groups = RatedGroups(regions, rows, rate, across_gaps=scene.similarity == "objects", void=void)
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
