"""A picture's way through the pipeline. `segment_image` and the study both call `segment`."""

import hashlib
import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from ltmr_core.arrays import Floats, Ints
from ltmr_core.cache import Cache
from ltmr_core.clustering import Clustering
from ltmr_core.data.picture import Picture
from ltmr_core.errors import InputError
from ltmr_core.graph import build_graph
from ltmr_core.images.affinities import object_looks
from ltmr_core.images.boundaries import find_boundaries, find_gradients, grid_shape
from ltmr_core.images.drawings import FLAT, Drawing, drawing_of, flat_regions
from ltmr_core.images.enlarging import resample, without_specks
from ltmr_core.images.marks import Marked, check_clicks, follow_marks, with_clicks
from ltmr_core.images.remarks import remarks_on
from ltmr_core.images.scene import Scene, with_void_apart
from ltmr_core.images.settings import TASKS, ImageSettings, Polygon
from ltmr_core.images.subject import Subject, recognise, subject_of
from ltmr_core.images.superpixels import find_superpixels, usual_count
from ltmr_core.images.things.field import Field, field_of
from ltmr_core.images.things.figures import find_figures, taught
from ltmr_core.images.things.finding import find_field
from ltmr_core.images.together import Mosaic, survey_tiles, together_of
from ltmr_core.limits import MAX_THINGS
from ltmr_core.pipeline import Analysis, analyse
from ltmr_core.progress import report
from ltmr_core.settings import METHODS
from ltmr_core.spectrum import Spectrum
from ltmr_core.wording import count_of


@dataclass(frozen=True, eq=False)
class Segmentation:
    """Everything that every stage found. The points of `analysis` are `scene.superpixels`."""

    settings: ImageSettings
    scene: Scene
    analysis: Analysis  # before any marks, but for the things that they taught it to find
    marked: Marked | None = None
    eigenvector: Floats | None = None  # that found a subject, whose labels are 1 there and else 0

    @property
    def picture(self) -> Picture:
        return self.scene.picture

    @property
    def task(self) -> str:
        """The one that was done: never "auto"."""
        return self.scene.task

    @property
    def similarity(self) -> str:
        """The one that was used: never "auto"."""
        return self.scene.similarity

    @property
    def spectrum(self) -> Spectrum:
        return self.analysis.spectrum

    @cached_property
    def labels(self) -> Ints:
        """Each pixel's segment, (height, width), numbered from 0 and about in order of size."""
        return self.labels_for(self.picture)

    def labels_for(self, picture: Picture) -> Ints:
        """The labels at the size of `picture`, a reduced copy of the one that was segmented."""
        if (regions := self._flat_regions) is not None and self.marked is None:
            return resample(regions, picture.shape).astype(np.int32)
        # Enlarging works in the narrowest type, in which a caller's −1 or +1 would wrap round.
        labels = self.scene.on_pixels(self.segment_of_superpixel, picture).astype(np.int32)
        if self.task == "subject":
            return with_clicks(without_specks(labels), self.settings.clicks, self.picture.shape)
        return labels if self.marked is None else self.marked.imposed_on(labels)

    @property
    def labels_of_parts(self) -> list[Ints]:
        """Of several pictures, each one's labels at its own size."""
        assert isinstance(self.picture, Mosaic)
        on_grid = self.scene.on_grid(self.segment_of_superpixel)
        marked = on_grid if self.marked is None else self.marked.imposed_on(on_grid)
        return self.picture.labels_of_parts(marked)

    @property
    def segment_of_superpixel(self) -> Ints:
        return self.marked.segment_of_superpixel if self.marked else self.analysis.clustering.labels

    @property
    def is_exact(self) -> bool:
        """Whether the segments are a flat drawing's own regions."""
        return self.marked is None and self._flat_regions is not None

    @property
    def _flat_regions(self) -> Ints | None:
        if isinstance(self.scene, Drawing) and self.analysis.clustering.reason == FLAT:
            return self.scene.region_of_pixel
        return None

    @property
    def n_segments(self) -> int:
        if self.marked:
            return self.marked.n_segments
        regions = self._flat_regions
        return self.analysis.clustering.n_clusters if regions is None else int(regions.max()) + 1

    @property
    def ground(self) -> int | None:
        """The segment that is the ground of a field of things. None for other pictures."""
        ground = self.scene.ground
        return None if ground is None else int(self.segment_of_superpixel[ground])

    @property
    def things(self) -> Ints:
        """The segments that are neither the ground nor a void."""
        others = [n for n in (self.scene.ground, self.scene.void) if n is not None]
        return np.setdiff1d(np.arange(self.n_segments), self.segment_of_superpixel[others])

    @property
    def headline(self) -> str:
        if self.task == "subject":
            areas = self.scene.superpixels.regions.areas
            share = np.average(self.segment_of_superpixel, weights=areas)
            return f"The subject, {share:.0%} of the picture" if share else "No subject"
        if self.task == "count":
            return count_of(len(self.things), "thing")
        count = count_of(self.n_segments, "segment")
        if isinstance(self.picture, Mosaic):
            return f"{count} in {count_of(len(self.picture.parts), 'picture')}"
        return count

    @property
    def reason(self) -> str:
        """What found the result, in plain words."""
        found, method = self.analysis.clustering, self.settings.method
        if self.task == "subject":
            n = len(self.settings.clicks)
            return found.reason + f" Your {count_of(n, 'click')} corrected the guess." * (n > 0)
        reason = found.reason
        if method != "refined" and reason != FLAT:
            used = count_of(found.q, "eigenvector") if found.q else "the eigenvectors"
            graph = f"a graph that links {self.scene.about.links}"
            reason = f"{METHODS[method].title} rounded {used} of {graph}."
        return reason + " Then your marks were obeyed." * bool(self.marked)

    @property
    def remarks(self) -> tuple[str, ...]:
        remarks = self.picture.remarks + self.analysis.clustering.remarks
        wanted, found = self.settings.n_segments, replace(self, marked=None).n_segments
        is_taught = isinstance(self.scene, Field) and self.scene.n_taught
        if wanted not in (None, found) and self.task != "subject" and not is_taught:
            remarks += (f"{wanted:,} segments were asked for, and {found:,} found.",)
        return (*remarks, *remarks_on(self.scene, self.settings, self.analysis.clustering.labels))

    @property
    def acting(self) -> frozenset[str]:
        """The settings that can change this result, and "marks" if those can."""
        acts, method = set(TASKS[self.task]), METHODS[self.settings.method]
        if not method.accepts_n_clusters:
            acts -= {"n_segments"}
        if self.settings.method != "refined":
            acts -= {"delta", "n_eigenvectors"} - set(method.reads)
        elif self.task == "count" or self._flat_regions is not None:
            acts -= {"delta", "n_eigenvectors", "similarity"}
        return frozenset(acts)


def segment(
    picture: Picture, settings: ImageSettings, cache: Cache | None = None, key: Hashable = None
) -> Segmentation:
    """Calls with one `cache` and one `key`, which stands for the pixels, share their stages."""
    check_clicks(settings.clicks, picture.shape)
    cache, similarity, n_wanted = cache or Cache(), settings.graph_choice, settings.n_segments or 1
    has_enough = n_wanted <= usual_count(math.prod(grid_shape(picture.shape)))
    n_least = 1 if has_enough or similarity in ("subject", "together") else n_wanted
    of_things = (settings.thing_size, settings.region) if similarity == "things" else (None, None)
    options = *of_things, n_least
    scene = cache.get(
        ("scene", key, similarity, options), lambda: survey(picture, similarity, *options)
    )
    return segment_scene(scene, settings, cache, (key, scene.similarity, options))


def survey(
    picture: Picture,
    similarity: str = "auto",
    thing_size: float | None = None,
    region: Polygon | None = None,
    min_superpixels: int = 1,
) -> Scene:
    """Find out what kind of picture this is, and make its superpixels."""
    report("Finding boundaries")
    if similarity == "together":
        if not isinstance(picture, Mosaic):
            raise InputError("The task 'together' is for several pictures. Call segment_together.")
        return together_of(picture, survey_tiles(picture))
    is_told, regions, glance = similarity == "things", None, None
    if similarity != "subject":
        regions = None if is_told else flat_regions(picture.pixels, picture.void)
        glance = find_field(picture, region, is_told=is_told) if regions is None else None
    if glance and (is_told or (similarity == "auto" and glance.is_field)):
        figures = find_figures(picture, glance, thing_size)
        if (n_clumps := ndimage.label(figures.mask)[1]) <= MAX_THINGS:
            return field_of(picture, glance, figures)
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
    if regions is not None:
        return drawing_of(Scene(picture, similarity, superpixels), boundaries, regions)
    superpixels, void = with_void_apart(superpixels, boundaries, picture.void)
    objects = object_looks(picture, superpixels) if similarity == "objects" else None
    scene = Scene(picture, similarity, superpixels, void=void, objects=objects, glance=glance)
    if similarity == "subject":
        return subject_of(scene, recognise(picture, superpixels.index))
    return scene


def segment_scene(
    scene: Scene, settings: ImageSettings, cache: Cache | None = None, key: Hashable = None
) -> Segmentation:
    """Hand the scene's graph to the pipeline. `key` stands for the scene."""
    cache, count = cache or Cache(), settings.n_segments
    if isinstance(scene, Subject):
        return _cut_at_threshold(scene, settings, cache, (key, settings.clicks))
    report("Linking similar superpixels")
    graph = cache.get(
        ("scene graph", key), lambda: build_graph(scene.links(), similarity="precomputed")
    )
    if count and settings.method != "refined":
        count = min(count, graph.n_nodes)
    analysis = analyse(graph, settings.for_pipeline(count), cache=cache, key=key, refiner=scene)
    if settings.method != "refined":
        found = analysis.clustering
        found = replace(found, labels=scene.number_by_area(found.labels))
        if isinstance(scene, Drawing) and scene.n_regions == 1 and not count:
            found = replace(scene.choose(analysis, None), q=found.q)  # the others cannot say "one"
        analysis = analysis.with_clustering(found)
    return Segmentation(settings, scene, analysis)


def _cut_at_threshold(
    scene: Subject, settings: ImageSettings, cache: Cache, key: Hashable
) -> Segmentation:
    """The subject needs one eigenvector. Its analysis computes the others if they are read."""
    matrix, vector = cache.get(("subject", key), lambda: scene.solve(settings.clicks))
    labels = (vector > settings.threshold).astype(np.intp)
    if scene.void is not None:
        labels[scene.void] = 0
    found = Clustering(labels, np.abs(2 * vector - 1), 2, scene.about.found_by)
    analysis = Analysis(matrix, settings.for_pipeline(settings.n_segments), cache=cache, key=key)
    return Segmentation(settings, scene, analysis.with_clustering(found), eigenvector=vector)


def steer(found: Segmentation, marks: Ints, *, spread: bool = True) -> Segmentation:
    """Obey marks, given on a sheet of any size that covers the picture.

    Every stage is reused, unless the marks show a field things that it had missed.
    """
    if found.task == "subject" or not marks.any():
        return found
    sheet = marks.shape, marks.dtype.str, hashlib.sha256(marks.tobytes()).digest()
    if isinstance(scene := found.scene, Field):
        settings, analysis = found.settings, found.analysis
        if more := analysis.remember(("taught", sheet), lambda: _taught(scene, marks)):
            count = settings.n_segments and settings.n_segments + more.n_taught
            wider, key = replace(settings, n_segments=count), (analysis.key, sheet)
            found = replace(segment_scene(more, wider, analysis.cache, key), settings=settings)
    marked = found.analysis.remember(
        ("marks", found.settings, sheet, spread),
        lambda: follow_marks(found.scene, found.segment_of_superpixel, marks, spread=spread),
    )
    return replace(found, marked=marked)


def _taught(field: Field, marks: Ints) -> Field | None:
    """With the missed things that marks point out, or None if they point out none."""
    figures, n_taught = taught(field.figures, marks)
    return field_of(field.picture, field.glance, figures, n_taught) if n_taught else None
