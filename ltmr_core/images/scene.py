"""What is known of a picture before any setting matters, and the graph that is built on it."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Ints, number_by_size
from ltmr_core.graph import SimilarityGraph, build_graph
from ltmr_core.images import affinities
from ltmr_core.images.boundaries import BoundaryMap, find_boundaries, find_gradients, resample
from ltmr_core.images.drawings import flat_regions
from ltmr_core.images.enlarging import enlarge
from ltmr_core.images.picture import Picture
from ltmr_core.images.superpixels import Superpixels, describe_superpixels, find_superpixels
from ltmr_core.progress import report


@dataclass(frozen=True, eq=False)
class Drawing:
    """The exact regions of a flat drawing."""

    region_of_pixel: Ints  # (height, width)
    region_of_superpixel: Ints

    @property
    def n_regions(self) -> int:
        return int(self.region_of_pixel.max()) + 1


@dataclass(frozen=True, eq=False)
class Scene:
    picture: Picture
    similarity: str
    boundaries: BoundaryMap
    superpixels: Superpixels
    drawing: Drawing | None = None

    def on_grid(self, values: np.ndarray) -> np.ndarray:
        """A value per superpixel, such as an eigenvector, as a small image."""
        return values[self.superpixels.index]

    def on_pixels(self, labels: Ints, picture: Picture | None = None) -> Ints:
        """A label per superpixel as labels of the picture's pixels, or of a reduced copy's."""
        picture = picture or self.picture
        coarse = self.on_grid(labels)
        if self.drawing is not None:
            return self._on_drawing(self.drawing, labels, picture.shape)
        if picture.shape[0] < coarse.shape[0] or picture.shape[1] < coarse.shape[1]:
            return resample(coarse, picture.shape)
        return enlarge(coarse, picture)

    def _on_drawing(self, drawing: Drawing, labels: Ints, shape: tuple[int, int]) -> Ints:
        """A pixel whose cell lies in another region takes the label of part of its own."""
        regions = resample(drawing.region_of_pixel, shape)
        superpixel = resample(self.superpixels.index, shape)
        result = labels[superpixel]
        label_of_region = np.full(drawing.n_regions, -1)
        label_of_region[drawing.region_of_superpixel] = labels
        astray = drawing.region_of_superpixel[superpixel] != regions
        own = label_of_region[regions[astray]]
        result[astray] = np.where(own < 0, result[astray], own)
        return result


def survey(picture: Picture, similarity: str = "contour", *, min_superpixels: int = 1) -> Scene:
    """Find the picture's boundaries and superpixels."""
    report("Finding boundaries")
    boundaries = find_gradients(picture) if similarity == "gradient" else find_boundaries(picture)
    report("Making superpixels")
    superpixels = find_superpixels(boundaries, at_least=min_superpixels)
    regions = flat_regions(picture.pixels)
    if regions is None:
        return Scene(picture, similarity, boundaries, superpixels)
    regions = number_by_size(regions.ravel()).astype(np.int16).reshape(regions.shape)
    coarse = resample(regions, superpixels.index.shape).astype(np.intp)
    codes, index = np.unique(coarse * len(superpixels) + superpixels.index, return_inverse=True)
    drawing = Drawing(regions, codes // len(superpixels))
    return Scene(picture, similarity, boundaries, describe_superpixels(index, boundaries), drawing)


def image_graph(scene: Scene) -> SimilarityGraph:
    """Link nearby superpixels by one of `IMAGE_SIMILARITIES`."""
    report("Linking similar superpixels")
    superpixels = scene.superpixels
    pairs = affinities.nearby_pairs(superpixels)
    if scene.similarity == "colour":
        weights = affinities.colour_affinities(superpixels, pairs)
    elif scene.drawing is None:
        weights = affinities.contour_affinities(superpixels, pairs, scene.boundaries.strength)
    else:  # every contour is certain, which is the paper's ideal case
        first, second = scene.drawing.region_of_superpixel[pairs.T]
        pairs = pairs[first == second]
        weights = np.ones(len(pairs))
    matrix = affinities.symmetric_matrix(len(superpixels), pairs, weights)
    return build_graph(matrix, similarity="precomputed")
