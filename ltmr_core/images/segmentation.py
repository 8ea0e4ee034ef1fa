"""A picture's way through the pipeline. `segment_image` and the study both call `segment`."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.cache import Cache
from ltmr_core.clustering import Clustering
from ltmr_core.data.picture import Picture
from ltmr_core.graph import SimilarityGraph
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.images.enlarging import resample
from ltmr_core.images.levels import PictureRefiner, drawing_regions
from ltmr_core.images.marks import Marked, check_clicks, follow_marks, with_clicks
from ltmr_core.images.remarks import FLAT, found_by, remarks_on
from ltmr_core.images.scene import (
    Scene,
    image_graph,
    scene_settings,
    survey,
    taught_scene,
)
from ltmr_core.images.settings import TASKS, ImageSettings
from ltmr_core.images.subject import Subject, SubjectGraph
from ltmr_core.images.things.field import GROUND
from ltmr_core.images.together import Mosaic
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.pipeline import Analysis, analyse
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
    count_before_marks: str = ""
    subject: Subject | None = None  # of the task "subject", whose labels are 1 there and else 0

    @cached_property
    def labels(self) -> Ints:
        """Each pixel's segment, (height, width), numbered from 0 and about in order of size."""
        return self.labels_for(self.picture).astype(np.int32)

    def labels_for(self, picture: Picture) -> Ints:
        """The labels at the size of `picture`, a reduced copy of the one that was segmented."""
        if self.is_exact and self.scene.drawing is not None:
            return resample(self.scene.drawing.region_of_pixel, picture.shape)
        labels = self.scene.on_pixels(self.segment_of_superpixel, picture)
        if self.subject is not None:
            return with_clicks(labels, self.settings.clicks, self.picture.shape)
        return labels if self.marked is None else self.marked.imposed_on(labels)

    @property
    def labels_of_parts(self) -> list[Ints]:
        """Of several pictures, each one's labels at its own size. Otherwise just `labels`."""
        if not isinstance(self.picture, Mosaic):
            return [self.labels]
        on_grid = self.scene.on_grid(self.segment_of_superpixel)
        marked = on_grid if self.marked is None else self.marked.imposed_on(on_grid)
        return self.picture.labels_of_parts(marked)

    @property
    def segment_of_superpixel(self) -> Ints:
        return self.marked.segment_of_superpixel if self.marked else self.analysis.clustering.labels

    @property
    def is_exact(self) -> bool:
        """Whether the segments are a flat drawing's own regions."""
        return self.marked is None and self.analysis.clustering.reason == FLAT

    @property
    def n_segments(self) -> int:
        return self.marked.n_segments if self.marked else self._n_unmarked

    @property
    def _n_unmarked(self) -> int:
        clustering, drawing = self.analysis.clustering, self.scene.drawing
        if drawing is not None and clustering.reason == FLAT:
            return drawing.n_regions
        return clustering.n_clusters

    @property
    def reason(self) -> str:
        """Why this answer, in a sentence or two of plain text."""
        if self.marked is None:
            return self.analysis.clustering.reason
        return f"With your marks: {self.headline}. Before any marks: {self.count_before_marks}."

    @property
    def task(self) -> str:
        """The one that was done: never "auto"."""
        return self.scene.about.task

    @property
    def headline(self) -> str:
        if self.subject is not None:
            share = np.average(
                self.segment_of_superpixel, weights=self.scene.superpixels.regions.areas
            )
            return f"The subject, {share:.0%} of the picture" if share else "No subject"
        if self.scene.field is not None:
            return count_of(len(self.things), "thing")
        count = count_of(self.n_segments, "segment")
        if isinstance(self.picture, Mosaic):
            return f"{count} in {count_of(len(self.picture.parts), 'picture')}"
        return count

    @property
    def found_by(self) -> str:
        """What found the result, in one plain sentence."""
        is_flat = self.analysis.clustering.reason == FLAT
        sentence = found_by(self.scene, self.settings, is_exact=is_flat)
        return sentence if self.marked is None else f"{sentence[:-1]}; then your marks were obeyed."

    @property
    def acting(self) -> frozenset[str]:
        """The settings that can change this result, and "marks" if those can."""
        acts, method = set(TASKS[self.task].acts), METHODS[self.settings.method]
        if not method.accepts_n_clusters:
            acts -= {"n_segments"}
        if self.settings.method != "refined":
            acts -= {"delta", "n_eigenvectors"} - set(method.reads)
        elif self.scene.field or self.analysis.clustering.reason == FLAT:
            acts -= {"delta", "n_eigenvectors", "similarity"}
        return frozenset(acts)

    @property
    def remarks(self) -> tuple[str, ...]:
        remarks = self.picture.remarks + self.analysis.clustering.remarks
        wanted, found = self.settings.n_segments, self._n_unmarked
        is_free = self.subject is not None or (self.scene.field and self.scene.field.n_taught)
        if wanted not in (None, found) and not is_free:
            remarks += (f"{wanted:,} segments were asked for, and {found:,} found.",)
        return remarks + remarks_on(self.scene, self.settings, found, self.segment_of_superpixel)

    @property
    def similarity(self) -> str:
        """The one that was used: never "auto"."""
        return self.scene.similarity

    @property
    def ground(self) -> int | None:
        """The segment that is the ground of a field of things. None for other pictures."""
        return int(self.segment_of_superpixel[GROUND]) if self.scene.field else None

    @property
    def things(self) -> Ints:
        """The segments that are neither the ground nor a void."""
        void = None if self.scene.void is None else self.segment_of_superpixel[self.scene.void]
        return np.array([n for n in range(self.n_segments) if n not in (self.ground, void)], int)

    @property
    def picture(self) -> Picture:
        return self.scene.picture

    @property
    def graph(self) -> SimilarityGraph:
        return self.analysis.graph

    @property
    def spectrum(self) -> Spectrum:
        return self.analysis.spectrum

    @property
    def bits(self) -> BinaryVectors:
        return self.analysis.bits

    @property
    def candidates(self) -> dict[int, Candidate]:
        return self.analysis.candidates

    @property
    def q(self) -> int:
        """The number of eigenvectors that were rounded."""
        return self.analysis.q

    @property
    def hierarchy(self) -> Hierarchy | None:
        return self.analysis.clustering.hierarchy


def segment(
    picture: Picture,
    settings: ImageSettings,
    marks: Ints | None = None,
    *,
    spread: bool = False,
    cache: Cache | None = None,
    key: Hashable = None,
) -> Segmentation:
    """Calls with one `cache` and one `key`, which stands for the pixels, share their stages."""
    check_clicks(settings.clicks, picture.shape)
    cache, wanted = cache or Cache(), scene_settings(picture, settings)
    scene = cache.get(("scene", key, wanted), lambda: survey(picture, *wanted))
    found = segment_scene(
        scene, settings, cache, (key, wanted._replace(similarity=scene.similarity))
    )
    return found if marks is None else steer(found, marks, spread=spread)


def segment_scene(
    scene: Scene, settings: ImageSettings, cache: Cache | None = None, key: Hashable = None
) -> Segmentation:
    """Hand the scene's graph to the pipeline. `key` stands for the scene."""
    cache, count = cache or Cache(), settings.n_segments
    if scene.subject is not None:
        return _cut_at_threshold(scene, scene.subject, settings, cache, key)
    graph = cache.get(("scene graph", key), lambda: image_graph(scene))
    if count and settings.method != "refined":
        count = min(count, graph.n_nodes)
    refiner = PictureRefiner(scene)
    analysis = analyse(graph, settings.for_pipeline(count), cache=cache, key=key, refiner=refiner)
    if settings.method != "refined":
        found = analysis.clustering
        found = replace(found, labels=scene.number_by_area(found.labels))
        if scene.drawing is not None and scene.drawing.n_regions == 1 and not count:
            found = drawing_regions(scene.drawing, found.q)  # published methods cannot say "one"
        analysis = analysis.with_clustering(found)
    return Segmentation(settings, scene, analysis)


def _cut_at_threshold(
    scene: Scene, graph: SubjectGraph, settings: ImageSettings, cache: Cache, key: Hashable
) -> Segmentation:
    """The subject needs one eigenvector. Its analysis computes the others if they are read."""
    clicked = {scene.superpixel_at(row, column): inside for row, column, inside in settings.clicks}
    key = key, *clicked.items()
    subject = cache.get(("subject", key), lambda: graph.solve(clicked))
    labels = (subject.strength > settings.threshold).astype(np.intp)
    if scene.void is not None:
        labels[scene.void] = 0
    reason = f"The subject is where the second eigenvector is above {settings.threshold:.2f}."
    clustering = Clustering(labels, np.abs(2 * subject.strength - 1), 2, reason)
    analysis = Analysis(
        subject.matrix, settings.for_pipeline(settings.n_segments), cache=cache, key=key
    )
    return Segmentation(settings, scene, analysis.with_clustering(clustering), subject=subject)


def steer(found: Segmentation, marks: Ints, *, spread: bool = True) -> Segmentation:
    """Obey marks, given on a sheet of any size that covers the picture.

    Every stage is reused, unless the marks show a field things that it had missed.
    """
    if found.subject is not None or not marks.any():
        return found
    sheet = marks.shape, marks.dtype.str, hashlib.sha256(marks.tobytes()).digest()
    before, found = found.headline, _with_missed_things(found, marks, sheet)
    marked = found.analysis.remember(
        ("marks", found.settings, sheet, spread),
        lambda: follow_marks(found.scene, found.segment_of_superpixel, marks, spread=spread),
    )
    return replace(found, marked=marked, count_before_marks=before)


def _with_missed_things(found: Segmentation, marks: Ints, sheet: Hashable) -> Segmentation:
    settings, analysis = found.settings, found.analysis
    scene = analysis.remember(("taught", sheet), lambda: taught_scene(found.scene, marks))
    if scene is None or scene.field is None:
        return found
    count = settings.n_segments and settings.n_segments + scene.field.n_taught
    more = segment_scene(
        scene, replace(settings, n_segments=count), analysis.cache, (analysis.key, sheet)
    )
    return replace(more, settings=settings)
