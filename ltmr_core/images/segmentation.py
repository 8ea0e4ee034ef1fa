"""A picture's way through the pipeline. `segment_image` and the study both call `segment`."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.cache import Cache
from ltmr_core.data.picture import Picture, as_picture
from ltmr_core.data.tones import Stretch
from ltmr_core.graph import SimilarityGraph
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.images.enlarging import resample
from ltmr_core.images.levels import PictureRefiner, drawing_regions
from ltmr_core.images.marks import Marked, as_marks, follow_marks
from ltmr_core.images.remarks import FLAT, remarks_on
from ltmr_core.images.scene import (
    Scene,
    image_graph,
    scene_settings,
    survey,
    taught_scene,
)
from ltmr_core.images.settings import ImageSettings
from ltmr_core.images.things.field import GROUND
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.pipeline import Analysis, analyse
from ltmr_core.spectrum import Spectrum
from ltmr_core.wording import counted


@dataclass(frozen=True, eq=False)
class Segmentation:
    """Everything that every stage found. The points of `analysis` are `scene.superpixels`."""

    settings: ImageSettings
    scene: Scene
    analysis: Analysis  # before any marks, but for the things that they taught it to find
    marked: Marked | None = None
    count_before_marks: str = ""

    @cached_property
    def labels(self) -> Ints:
        """Each pixel's segment, (height, width), numbered from 0 and about in order of size."""
        return self.labels_for(self.picture).astype(np.int32)

    def labels_for(self, picture: Picture) -> Ints:
        """The labels at the size of `picture`, a reduced copy of the one that was segmented."""
        if self.is_exact and self.scene.drawing is not None:
            return resample(self.scene.drawing.region_of_pixel, picture.shape)
        labels = self.scene.on_pixels(self.segment_of_superpixel, picture)
        return labels if self.marked is None else self.marked.imposed_on(labels)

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
        return f"With your marks: {self._count}. Before any marks: {self.count_before_marks}."

    @property
    def _count(self) -> str:
        if self.scene.field is None:
            return counted(self.n_segments, "segment")
        return counted(len(self.things), "thing")

    @property
    def remarks(self) -> tuple[str, ...]:
        remarks = self.picture.remarks + self.analysis.clustering.remarks
        wanted, found = self.settings.n_segments, self._n_unmarked
        if wanted not in (None, found) and not (self.scene.field and self.scene.field.n_taught):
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
        return self.analysis.clustering.q

    @property
    def hierarchy(self) -> Hierarchy | None:
        return self.analysis.clustering.hierarchy


def segment_image(
    image: Any,
    method: str = ImageSettings.method,
    *,
    similarity: str = ImageSettings.similarity,
    n_eigenvectors: int = ImageSettings.n_eigenvectors,
    delta: float = ImageSettings.delta,
    n_segments: int | None = None,
    random_state: int = ImageSettings.random_state,
    thing_size: float | None = None,
    marks: Any = None,
    spread: bool = True,
    stretch: Stretch = "auto",
) -> Segmentation:
    """Divide an image into segments. The result's `labels` has the image's height and width.

    Parameters
    ----------
    image
        A Pillow image, what `read_image` returns, or an array (height, width) or (height, width,
        channels) of uint8, uint16 or float. A second or fourth channel is opacity.
    method
        "refined" keeps uniform regions whole; "paper" is LTM-Rounding as published. The rival
        roundings of `ltmr_core.settings.METHODS` work too.
    similarity
        "auto" takes "things" for a field of cells, seeds or coins on a plain ground, and otherwise
        "contour". "things" links the places within each thing, weakly across a neck.
        "contour" links places with no outline between them, as a small fitted network sees it.
        "objects" adds a vision model, and so downloads facebook/dinov2-small (88 MB) from Hugging
        Face unless it is here already. "gradient" uses no fitted weights. "colour" links places
        alike in colour.
    n_eigenvectors, delta
        The paper's K and δ.
    n_segments
        The number of segments, or None to have it found.
    random_state
        The seed of the methods that draw random numbers; "refined" draws none.
    thing_size
        The usual width of the things in pixels, or None to have it measured. With "auto", giving
        it also chooses "things".
    marks
        Whole numbers (height, width): 0 for unmarked, and equal positive values for pixels of one
        segment. Pixels with different values end in different segments. In a field, a mark on a
        thing that was missed also finds those like it.
    spread
        Whether two or more marks also take over unmarked segments that are not firmly walled off.
    stretch
        For arrays and Pillow images: "auto" stretches a dim picture between percentiles, "none"
        does not, and a pair gives the values that are black and white.

    >>> flag = np.zeros((60, 90, 3), dtype=np.uint8)
    >>> flag[:, 60:] = 200, 30, 30
    >>> segment_image(flag).labels[0, [0, 59, 60, 89]].tolist()
    [0, 0, 1, 1]
    """
    settings = ImageSettings(
        method=method,
        similarity=similarity,
        n_eigenvectors=n_eigenvectors,
        delta=delta,
        n_segments=n_segments,
        random_state=random_state,
        thing_size=thing_size,
    )
    picture = as_picture(image, stretch)
    marks = None if marks is None else as_marks(marks, picture.shape)
    return segment(picture, settings, marks, spread=spread)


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


def at_count(found: Segmentation, n_segments: int | None) -> Segmentation:
    """The same scene in so many segments, or with None in as many as the method finds."""
    settings = replace(found.settings, n_segments=n_segments)
    return segment_scene(found.scene, settings, found.analysis.cache, found.analysis.key)


def steer(found: Segmentation, marks: Ints, *, spread: bool = True) -> Segmentation:
    """Obey marks, given on a sheet of any size that covers the picture.

    Every stage is reused, unless the marks show a field things that it had missed.
    """
    if not marks.any():
        return found
    sheet = marks.shape, marks.dtype.str, hashlib.sha256(marks.tobytes()).digest()
    before, found = found._count, _with_missed_things(found, marks, sheet)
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
