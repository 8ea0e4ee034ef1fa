"""The stages for an image, in order. `segment_image`, the command and the app all go this way."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.images import refined
from ltmr_core.images.boundaries import resample
from ltmr_core.images.image_settings import ImageSettings
from ltmr_core.images.merging import MergeOrder
from ltmr_core.images.picture import Picture, as_picture
from ltmr_core.images.scene import Scene, image_graph, survey
from ltmr_core.progress import report
from ltmr_core.rounding.binarize import BinaryVectors, binarize
from ltmr_core.rounding.candidates import Candidate
from ltmr_core.rounding.choose import round_spectrum
from ltmr_core.spectrum import Spectrum, compute_spectrum

_FLAT = "The picture is made of flat colours, so each patch of one colour is a segment."


@dataclass(frozen=True, eq=False)
class Segmentation:
    """Everything that every stage found. The graph's points are `scene.superpixels`."""

    settings: ImageSettings
    scene: Scene
    graph: SimilarityGraph
    spectrum: Spectrum
    bits: BinaryVectors
    candidates: dict[int, Candidate]  # by q
    segment_of_superpixel: Ints
    reason: str  # why this answer, in a sentence or two of plain text
    q: int | None = None  # the number of eigenvectors used; None for "refined", which uses every q
    merges: MergeOrder | None = None  # only where "refined" had to merge
    rounding_remarks: tuple[str, ...] = ()
    is_exact: bool = False  # the segments are a flat drawing's own regions

    @cached_property
    def labels(self) -> Ints:
        """Each pixel's segment, (height, width), numbered from 0 and about in order of size."""
        return self.labels_for(self.picture).astype(np.int32)

    def labels_for(self, picture: Picture) -> Ints:
        """The labels at the size of `picture`, a reduced copy of the one that was segmented."""
        if self.is_exact and self.scene.drawing is not None:
            return resample(self.scene.drawing.region_of_pixel, picture.shape)
        return self.scene.on_pixels(self.segment_of_superpixel, picture)

    @property
    def picture(self) -> Picture:
        return self.scene.picture

    @property
    def n_segments(self) -> int:
        if self.is_exact and self.scene.drawing is not None:
            return self.scene.drawing.n_regions
        return int(self.segment_of_superpixel.max()) + 1

    @property
    def remarks(self) -> tuple[str, ...]:
        remarks = self.picture.remarks + self.rounding_remarks
        wanted = self.settings.n_segments
        if wanted not in (None, self.n_segments):
            remarks += (f"{wanted:,} segments were asked for, and {self.n_segments:,} found.",)
        return remarks


def segment_image(
    image: Any,
    method: str = ImageSettings.method,
    *,
    similarity: str = ImageSettings.similarity,
    n_eigenvectors: int = ImageSettings.n_eigenvectors,
    delta: float = ImageSettings.delta,
    n_segments: int | None = None,
    random_state: int = ImageSettings.random_state,
) -> Segmentation:
    """Divide an image into segments. The result's `labels` has the image's height and width.

    Parameters
    ----------
    image
        A Pillow image, what `read_image` returns, or an array (height, width) or (height, width,
        channels) of uint8, uint16 or float. A second or fourth channel is opacity.
    method
        "refined" keeps uniform regions whole; "paper" is LTM-Rounding as published. The rival
        roundings of `ltmr_core.methods.METHODS` work too.
    similarity
        "contour" links places with no boundary between them; "colour" those alike in colour.
    n_eigenvectors, delta
        The paper's K and δ.
    n_segments
        The number of segments, or None to have it found.
    random_state
        The seed of the methods that draw random numbers; "refined" draws none.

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
    )
    scene = survey(as_picture(image), similarity, min_superpixels=n_segments or 1)
    graph = image_graph(scene)
    return round_image(scene, graph, image_spectrum(graph, n_eigenvectors), settings)


def image_spectrum(graph: SimilarityGraph, n_eigenvectors: int) -> Spectrum:
    report("Computing eigenvectors")
    return compute_spectrum(graph, n_eigenvectors=n_eigenvectors)


def round_image(
    scene: Scene, graph: SimilarityGraph, spectrum: Spectrum, settings: ImageSettings
) -> Segmentation:
    """Turn the eigenvectors into segments. Only this stage depends on δ and the method."""
    report("Choosing the segments")
    if settings.method == "refined":
        return _refine(scene, graph, spectrum, settings)
    rounding = round_spectrum(
        graph,
        spectrum,
        method=settings.method,
        delta=settings.delta,
        n_clusters=settings.n_segments and min(settings.n_segments, graph.n_nodes),
        random_state=settings.random_state,
    )
    found = rounding.clustering
    stages = settings, scene, graph, spectrum, rounding.bits, rounding.candidates
    labels = _number_by_area(found.labels, scene)
    if scene.drawing is not None and scene.drawing.n_regions == 1 and not settings.n_segments:
        # The published methods cannot answer "one".
        return Segmentation(*stages, scene.drawing.region_of_superpixel, _FLAT, is_exact=True)
    return Segmentation(*stages, labels, found.reason, found.q, rounding_remarks=found.remarks)


def _refine(
    scene: Scene, graph: SimilarityGraph, spectrum: Spectrum, settings: ImageSettings
) -> Segmentation:
    bits = binarize(spectrum, delta=settings.delta)
    candidates = refined.superpixel_candidates(bits)
    stages = settings, scene, graph, spectrum, bits, candidates
    wanted = settings.n_segments
    if scene.drawing is not None and wanted in (None, scene.drawing.n_regions):
        return Segmentation(*stages, scene.drawing.region_of_superpixel, _FLAT, is_exact=True)
    merges = refined.plan_merges(scene, spectrum, bits, candidates, at_least=wanted or 1)
    count = min(wanted or merges.n_segments_at(refined.LEAST_CHANCE), merges.n_regions)
    labels = _number_by_area(merges.labels(count), scene)
    return Segmentation(*stages, labels, _explain(merges, count, wanted), merges=merges)


def _explain(merges: MergeOrder, count: int, wanted: int | None) -> str:
    if wanted and merges.n_regions == len(merges.start):
        return "The latent class models cut too few pieces, so those were divided further."
    if merges.n_regions == 1:
        return "No latent class model found anything to cut."
    cut = f"The latent class models cut the picture into {merges.n_regions:,} pieces."
    if wanted:
        return f"{cut} They were merged across the weakest boundaries until {count:,} remained."
    return f"{cut} Merging across weak boundaries left {count:,}."


def _number_by_area(labels: Ints, scene: Scene) -> Ints:
    areas = np.bincount(labels, scene.superpixels.regions.areas)
    return np.argsort(np.argsort(-areas, kind="stable"))[labels]
