"""Every choice that decides a segmentation, checked once."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real

from ltmr_core.errors import InputError
from ltmr_core.settings import METHODS, Settings


@dataclass(frozen=True)
class ImageSimilarity:
    title: str
    summary: str
    learned: str  # what was fitted, and on what
    merging: str  # completes "Pieces were merged …"


_BY_JUDGE = "where a trained model finds the border weak"
IMAGE_SIMILARITIES = {
    "auto": ImageSimilarity(
        "Automatic",
        "Things for a field of things on a plain ground, and Contour for any other picture.",
        learned="",
        merging="",
    ),
    "things": ImageSimilarity(
        "Things",
        "Places are alike if no neck or dark seam lies between them.",
        "Contrast with the ground finds the clumps, Fiedler vectors cut them, and a small judge, "
        "fitted on nuclei and drawn shapes, checks the cuts.",
        "where they look like parts of one thing",
    ),
    "contour": ImageSimilarity(
        "Contour",
        "Places are alike if no outline lies between them.",
        "A small network finds the outlines, and a judge rates the borders. Both learned from "
        "people's outlines in BSDS500, a research-only data set, and they do most of the work.",
        _BY_JUDGE,
    ),
    "objects": ImageSimilarity(
        "Objects",
        "Places are alike if no outline parts them and a vision model sees one thing in both.",
        "Meta's DINOv2 learned from pictures without labels. The outlines, and which of its "
        "features count, were learned from BSDS500, a research-only data set. There is no judge.",
        "where the eigenvectors agree",
    ),
    "gradient": ImageSimilarity(
        "Gradient",
        "Places are alike if brightness, colour and texture change little between them.",
        "Nothing is learned: no stage has fitted weights. This is the classical setting.",
        "where the contrast is low",
    ),
    "colour": ImageSimilarity(
        "Colour",
        "Places are alike if they are near and of one colour.",
        "The graph learned nothing, but the superpixels and the judge are those of Contour, "
        "learned from BSDS500.",
        _BY_JUDGE,
    ),
}
PAGE_SETTINGS = ("n_segments",)  # each page of a stack has its own


@dataclass(frozen=True, kw_only=True)
class ImageSettings:
    """The options of `segment_image`, which documents them. Bad values raise `InputError`."""

    method: str = "refined"
    similarity: str = "auto"
    n_eigenvectors: int = 40
    delta: float = 0.1
    n_segments: int | None = None
    random_state: int = 0
    thing_size: float | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.similarity, str) and self.similarity in IMAGE_SIMILARITIES):
            raise InputError(
                f"Unknown similarity {self.similarity!r} for an image. "
                f"Choose one of: {', '.join(IMAGE_SIMILARITIES)}."
            )
        count = self.n_segments
        if count is not None and not (isinstance(count, Integral) and int(count) >= 1):
            raise InputError(
                "The number of segments (n_segments) must be a whole number of at least 1, "
                f"but is {count!r}. Leave it out to have it found."
            )
        size = self.thing_size
        if size is not None and not (isinstance(size, Real) and 2 <= float(size) < math.inf):
            raise InputError(
                "The size of things (thing_size) is their usual width, at least 2 pixels, "
                f"but is {size!r}. Leave it out to have it measured."
            )
        self.for_pipeline(n_clusters=1)  # checks the options that points and images share
        if count is None and METHODS[self.method].needs_n_clusters:
            raise InputError(
                f"The method {self.method!r} must be told the number of segments. "
                "Give n_segments, or use 'refined', which finds it."
            )

    def carried(self) -> "ImageSettings":
        """For another picture: the choices that do not depend on what this one shows."""
        return replace(self, thing_size=None)

    def for_pipeline(self, n_clusters: int | None) -> Settings:
        """The settings of the stages that follow the graph."""
        return Settings(
            method=self.method,
            similarity="precomputed",
            n_eigenvectors=self.n_eigenvectors,
            delta=self.delta,
            n_clusters=n_clusters,
            random_state=self.random_state,
        )
