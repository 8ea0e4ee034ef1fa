"""What is known of a picture once its similarity is chosen, and the graph that is built on it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse

from ltmr_core.arrays import Bools, Floats, Ints, first_of_each, number_by_size, renumber
from ltmr_core.data.picture import Picture
from ltmr_core.errors import InputError
from ltmr_core.graph import SimilarityGraph, build_graph
from ltmr_core.images import affinities
from ltmr_core.images.affinities import object_looks, plain_looks
from ltmr_core.images.boundaries import BoundaryMap, find_boundaries, find_gradients, grid_shape
from ltmr_core.images.drawings import flat_regions
from ltmr_core.images.enlarging import enlarge, resample
from ltmr_core.images.settings import SCENE_SIMILARITIES, ImageSettings, ImageSimilarity, Polygon
from ltmr_core.images.subject import SubjectGraph, recognise, subject_graph
from ltmr_core.images.superpixels import (
    Superpixels,
    describe_superpixels,
    find_superpixels,
    usual_count,
)
from ltmr_core.images.things.field import Field, field_of
from ltmr_core.images.things.figures import find_figures, taught
from ltmr_core.images.things.finding import find_field
from ltmr_core.images.things.glance import Glance
from ltmr_core.images.together import Mosaic, Tile, joined_tiles, shared_links, survey_tiles
from ltmr_core.limits import MAX_THINGS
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
    similarity: str  # as chosen: never "auto"
    boundaries: BoundaryMap
    superpixels: Superpixels
    drawing: Drawing | None = None
    objects: Floats | None = None  # each superpixel as the vision model sees it, at unit length
    field: Field | None = None  # of the similarity "things"
    glance: Glance | None = None  # of any picture but a flat drawing
    void: int | None = None  # the superpixel that is transparent or holds no data
    subject: SubjectGraph | None = None  # of the task "subject"
    links: sparse.csr_array | None = None  # the graph of a field, or of several pictures
    is_subject: Floats | None = None  # of several pictures: the guess, for each superpixel

    @property
    def about(self) -> ImageSimilarity:
        return SCENE_SIMILARITIES[self.similarity]

    @cached_property
    def contours(self) -> tuple[Ints, Floats]:
        """The pairs of nearby superpixels, and the strongest boundary between each."""
        pairs = affinities.nearby_pairs(self.superpixels)
        if self.drawing is not None:
            return pairs, np.not_equal(*self.drawing.region_of_superpixel[pairs.T]).astype(float)
        strength = self.boundaries.strength
        contours = affinities.intervening_contours(self.superpixels, pairs, strength)
        return pairs, np.where((pairs == self.void).any(axis=1), 1, contours)

    @cached_property
    def walk(self) -> sparse.csr_array:
        """The links along which marks spread."""
        if self.links is not None:
            return self.links
        if self.objects is None:
            learned = self.similarity != "gradient"
            looks = plain_looks(self.superpixels, learned=learned) / affinities.PLAIN_UNIT
        else:
            looks = self.objects / affinities.OBJECT_UNIT
        return affinities.walk_matrix(self.superpixels, *self.contours, looks)

    def is_exact_at(self, n_segments: int | None) -> bool:
        """Whether a flat drawing's own regions are the answer when so many are asked for."""
        return self.drawing is not None and n_segments in (None, self.drawing.n_regions)

    def number_by_area(self, labels: Ints) -> Ints:
        areas = np.bincount(labels, self.superpixels.regions.areas)
        return np.argsort(np.argsort(-areas, kind="stable"))[labels]

    def superpixel_sheet(self, shape: tuple[int, ...]) -> Ints:
        """Each pixel's superpixel, on a sheet of any size that covers the picture."""
        if self.drawing is not None:
            return self._on_drawing(self.drawing, np.arange(len(self.superpixels)), shape)
        if self.field is not None:
            return self._with_void(self.field.sheet(shape), np.arange(len(self.superpixels)))
        return resample(self.superpixels.index.astype(np.int32), shape)

    def superpixel_at(self, row: int, column: int) -> int:
        index, (height, width) = self.superpixels.index, self.picture.shape
        return int(
            index[
                (2 * row + 1) * len(index) // (2 * height),
                (2 * column + 1) * index.shape[1] // (2 * width),
            ]
        )

    def on_grid(self, values: np.ndarray) -> np.ndarray:
        """A value per superpixel, such as an eigenvector, as a small image."""
        return values[self.superpixels.index]

    def on_pixels(self, labels: Ints, picture: Picture | None = None) -> Ints:
        """A label per superpixel as labels of the picture's pixels, or of a reduced copy's."""
        picture = picture or self.picture
        if self.drawing is not None:
            return self._on_drawing(self.drawing, labels, picture.shape)
        if self.field is not None:
            if self.picture.void is not None and self.picture.is_cut_out:
                return labels[self.field.within(~resample(self.picture.void, picture.shape))]
            return self._with_void(self.field.on_pixels(labels, picture), labels)
        coarse = self.on_grid(labels)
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

    def _on_drawing(self, drawing: Drawing, labels: Ints, shape: tuple[int, ...]) -> Ints:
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


class SceneSettings(NamedTuple):
    """All that a scene and its graph depend on, besides the picture: `survey`'s other arguments."""

    similarity: str
    thing_size: float | None
    min_superpixels: int
    region: Polygon | None


def scene_settings(picture: Picture, settings: ImageSettings) -> SceneSettings:
    """Settings that give equal values here share a scene, so this serves as a cache key."""
    wanted = settings.n_segments or 1
    has_enough = wanted <= usual_count(math.prod(grid_shape(picture.shape)))
    similarity = settings.graph_choice
    size, region = (
        (settings.thing_size, settings.region) if similarity == "things" else (None, None)
    )
    is_usual = has_enough or similarity in ("subject", "together")
    return SceneSettings(similarity, size, 1 if is_usual else wanted, region)


def survey(
    picture: Picture,
    similarity: str = "auto",
    thing_size: float | None = None,
    min_superpixels: int = 1,
    region: Polygon | None = None,
) -> Scene:
    """Find the picture's boundaries and superpixels."""
    report("Finding boundaries")
    if similarity == "subject":
        return _subject_scene(picture)
    if similarity == "together":
        if not isinstance(picture, Mosaic):
            raise InputError("The task 'together' is for several pictures. Call segment_together.")
        return mosaic_scene(picture, survey_tiles(picture))
    is_told = similarity == "things"
    regions = None if is_told else flat_regions(picture.pixels, picture.void)
    glance = find_field(picture, region, is_told=is_told) if regions is None else None
    if glance and (is_told or (similarity == "auto" and glance.is_field)):
        size = thing_size or glance.width or math.sqrt(math.prod(picture.shape)) / 10
        figures = find_figures(picture, glance, size, is_given=thing_size is not None)
        if (n_clumps := ndimage.label(figures.mask)[1]) <= MAX_THINGS:
            report("Making superpixels")
            return _field_scene(picture, field_of(figures, size), glance)
        if is_told:
            raise InputError(
                f"The picture holds {n_clumps:,} things of that size, and the limit is "
                f"{MAX_THINGS:,}. Crop it, or give a larger size of things."
            )
    similarity = "contour" if similarity == "auto" else similarity
    if similarity == "gradient":
        boundaries = find_gradients(picture)
    else:  # beside the vision model, a third look costs next to nothing
        boundaries = find_boundaries(picture, thorough=similarity == "objects")
    report("Making superpixels")
    superpixels = find_superpixels(boundaries, at_least=min_superpixels)
    if regions is None:
        superpixels, void = _with_void_apart(superpixels, boundaries, picture.void)
        objects = object_looks(picture, superpixels) if similarity == "objects" else None
        return Scene(
            picture, similarity, boundaries, superpixels, objects=objects, void=void, glance=glance
        )
    regions = number_by_size(regions.ravel()).astype(np.int16).reshape(regions.shape)
    coarse = _with_every_region(regions, superpixels.index.shape)
    codes, index = np.unique(coarse * len(superpixels) + superpixels.index, return_inverse=True)
    drawing = Drawing(regions, codes // len(superpixels))
    return Scene(picture, similarity, boundaries, describe_superpixels(index, boundaries), drawing)


def _subject_scene(picture: Picture) -> Scene:
    boundaries = find_boundaries(picture)
    superpixels, void = _with_void_apart(find_superpixels(boundaries), boundaries, picture.void)
    scene = Scene(picture, "subject", boundaries, superpixels, void=void)
    seen = recognise(picture, superpixels.index)
    return replace(scene, subject=subject_graph(seen, superpixels, *scene.contours, void))


def mosaic_scene(mosaic: Mosaic, tiles: list[Tile]) -> Scene:
    report("Linking similar superpixels")
    grid, links = joined_tiles(mosaic, tiles), shared_links(tiles)
    is_subject = np.concatenate([tile.is_subject for tile in tiles])
    return Scene(mosaic, "together", *grid, links=links, is_subject=is_subject)


def _field_scene(picture: Picture, field: Field, glance: Glance) -> Scene:
    void = len(field.superpixels) - 1 if field.has_void else None
    return Scene(
        picture,
        "things",
        field.boundaries(),
        field.superpixels,
        field=field,
        void=void,
        glance=glance,
        links=field.links(),
    )


def taught_scene(scene: Scene, marks: Ints) -> Scene | None:
    """The field with the missed things that marks point out, or None if they point out none."""
    if scene.field is None or scene.glance is None:
        return None
    figures, n_taught = taught(scene.field.figures, marks)
    if not n_taught:
        return None
    field = field_of(figures, scene.field.thing_size, n_taught)
    return _field_scene(scene.picture, field, scene.glance)


def _with_void_apart(
    superpixels: Superpixels, boundaries: BoundaryMap, void: Bools | None
) -> tuple[Superpixels, int | None]:
    """The void as the last superpixel, and the others in the pieces that it leaves of them."""
    from skimage.measure import label

    if void is None or not 0 < (void := resample(void, superpixels.index.shape)).mean() < 1:
        return superpixels, None
    pieces = label((superpixels.index + 1) * ~void, connectivity=1)
    index = renumber(np.where(void, pieces.max() + 1, pieces).ravel()).reshape(void.shape)
    return describe_superpixels(index, boundaries), int(index.max())


def _with_every_region(regions: Ints, grid: tuple[int, ...]) -> Ints:
    """The regions on the grid, where one that is thinner than a cell takes a cell for itself."""
    coarse = resample(regions, grid).astype(np.intp)
    missed = np.flatnonzero(np.bincount(coarse.ravel(), minlength=regions.max() + 1) == 0)
    if len(missed):
        rows, columns = np.divmod(first_of_each(regions.ravel())[missed], regions.shape[1])
        coarse[rows * grid[0] // regions.shape[0], columns * grid[1] // regions.shape[1]] = missed
    return coarse


def image_graph(scene: Scene) -> SimilarityGraph:
    """Link the superpixels by the scene's similarity."""
    report("Linking similar superpixels")
    if scene.links is not None:
        return build_graph(scene.links, similarity="precomputed")
    pairs, contours = scene.contours
    if scene.objects is not None:
        matrix = affinities.object_matrix(pairs, contours, scene.objects)
        return build_graph(matrix, similarity="precomputed")
    if scene.similarity == "colour":
        weights = affinities.colour_affinities(scene.superpixels, pairs)
    elif scene.drawing is None:
        weights = affinities.contour_affinities(contours)
    else:  # every contour is certain, which is the paper's ideal case
        pairs = pairs[contours == 0]
        weights = np.ones(len(pairs))
    matrix = affinities.symmetric_matrix(len(scene.superpixels), pairs, weights)
    return build_graph(matrix, similarity="precomputed")
