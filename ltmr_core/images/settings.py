"""Every choice that decides a segmentation, checked once."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from ltmr_core.errors import InputError
from ltmr_core.settings import METHODS, Settings


@dataclass(frozen=True)
class Task:
    title: str
    summary: str
    acts: tuple[str, ...]  # the settings that can change its result; `Segmentation.acting` is exact
    needs_model: bool = False


_ROUNDING = ("method", "n_segments", "delta", "n_eigenvectors", "marks")
TASKS = {
    "regions": Task(
        "Regions", "Divide the picture along its outlines.", ("similarity", *_ROUNDING)
    ),
    "subject": Task("Subject", "Cut out the main subject.", ("threshold", "clicks"), True),
    "count": Task(
        "Count", "Count and measure cells, seeds or coins.", ("thing_size", "region", *_ROUNDING)
    ),
    "together": Task("Together", "Find the same parts in several pictures.", _ROUNDING, True),
}


@dataclass(frozen=True)
class ImageSimilarity:
    title: str
    summary: str
    learned: str  # what was fitted, and on what
    merging: str = ""  # completes "Pieces were merged …"
    task: str = "regions"


_BY_JUDGE = "where a trained model finds the border weak"
IMAGE_SIMILARITIES = {
    "auto": ImageSimilarity(
        "Automatic", "Things on a plain ground are counted. Any other picture gets Contour.", ""
    ),
    "things": ImageSimilarity(
        "Things",
        "Places are alike if no neck or dark seam lies between them.",
        "Contrast with the ground finds the clumps, Fiedler vectors cut them, and a small judge, "
        "fitted on nuclei and drawn shapes, checks the cuts.",
        "where they look like parts of one thing",
        task="count",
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
_GUESS = (
    "Meta's DINOv2 learned from pictures without labels. The outlines were learned from BSDS500, "
    "and a rough guess at the subject from ECSSD, both research data sets."
)
# Every graph that a scene can have: those that can be chosen, and those that a task brings.
SCENE_SIMILARITIES = IMAGE_SIMILARITIES | {
    "subject": ImageSimilarity(
        "Subject",
        "Places are alike if a vision model sees like things in them, and a rough guess takes "
        "both for the subject, or both for its ground.",
        _GUESS,
        task="subject",
    ),
    "together": ImageSimilarity(
        "Together",
        "Places in any of the pictures are alike if a vision model sees like things in them.",
        _GUESS,
        "where the eigenvectors agree",
        task="together",
    ),
}
PAGE_SETTINGS = ("n_segments", "clicks", "threshold", "region")  # each page of a stack has its own

Click = tuple[int, int, bool]  # row, column, and whether that is part of the subject
Polygon = tuple[tuple[float, float], ...]  # the corners' rows and columns


@dataclass(frozen=True, kw_only=True)
class ImageSettings:
    """The options of `segment_image` and `cut_out`, which document them.

    Bad values raise `InputError`."""

    method: str = "refined"
    similarity: str = "auto"
    n_eigenvectors: int = 40
    delta: float = 0.1
    n_segments: int | None = None
    random_state: int = 0
    thing_size: float | None = None
    task: str = "auto"
    clicks: tuple[Click, ...] = ()
    threshold: float = 0.5
    region: Polygon | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "clicks", _as_clicks(self.clicks))
        object.__setattr__(self, "region", _as_polygon(self.region))
        if not (isinstance(self.task, str) and self.task in ("auto", *TASKS)):
            raise InputError(
                f"Unknown task {self.task!r}. Choose one of: auto, {', '.join(TASKS)}."
            )
        if not (isinstance(self.threshold, Real) and 0 <= float(self.threshold) <= 1):
            raise InputError(
                f"The threshold must be from 0 to 1, but is {self.threshold!r}. Try 0.5."
            )
        object.__setattr__(self, "threshold", float(self.threshold))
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
        return replace(self, task="auto", similarity="auto", thing_size=None)

    @property
    def graph_choice(self) -> str:
        """The key in `SCENE_SIMILARITIES` that the task and the similarity come to."""
        if self.task == "regions":
            return "contour" if self.similarity in ("auto", "things") else self.similarity
        if self.task != "auto":
            return "things" if self.task == "count" else self.task
        if self.similarity != "auto":
            return self.similarity
        if self.thing_size is not None or self.region is not None:
            return "things"
        # The latent classes have no class to spare for each thing of a dozen superpixels.
        return "contour" if self.method in ("paper", "containment") else "auto"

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


def needs_model(settings: ImageSettings) -> bool:
    """Whether the vision model will run, and so be downloaded unless it is here."""
    return settings.graph_choice in ("objects", "subject", "together")


def _as_clicks(clicks: Any) -> tuple[Click, ...]:
    values = _rows_of_numbers(() if clicks is None else clicks, 3)
    if values is None or not np.isin(values[:, 2], (0, 1)).all():
        raise InputError(
            "Each click must be a row, a column, and whether that is part of the subject, "
            "as in clicks=[(120, 45, True)]."
        )
    return tuple((math.floor(r), math.floor(c), bool(inside)) for r, c, inside in values.tolist())


def _as_polygon(corners: Any) -> Polygon | None:
    if corners is None:
        return None
    values = _rows_of_numbers(corners, 2)
    if values is None or len(values) < 3 or np.linalg.matrix_rank(values - values[0]) < 2:
        raise InputError(
            "The region must be three or more corners that are not in a line, each a row and a "
            "column, as in region=[(10, 10), (10, 200), (150, 100)]."
        )
    return tuple(map(tuple, values.tolist()))


def _rows_of_numbers(rows: Any, width: int) -> np.ndarray | None:
    try:
        values = np.array([tuple(row) for row in rows] or np.zeros((0, width)), dtype=float)
    except (TypeError, ValueError):
        return None
    return values if values.shape[1:] == (width,) and np.isfinite(values).all() else None
