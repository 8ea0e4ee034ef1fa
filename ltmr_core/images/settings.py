"""Every choice that decides a segmentation, checked once."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ltmr_core.errors import InputError
from ltmr_core.settings import METHODS, Settings

_ROUNDING = ("method", "n_segments", "delta", "n_eigenvectors", "marks")
TASKS = {  # and the settings that can change each one's result; `Segmentation.acting` is exact
    "regions": ("similarity", *_ROUNDING),
    "subject": ("threshold", "clicks"),
    "count": ("thing_size", "region", *_ROUNDING),
    "together": _ROUNDING,
}


class ImageSimilarity(NamedTuple):
    title: str
    links: str  # completes "The graph links …"
    found_by: str  # what finds the result under the refined method
    learned: str  # what was fitted, and on what


_FROM_BSDS = "from people's outlines in BSDS500, a research-only data set"
_WITH_GUESS = (
    f"Meta's DINOv2 learned from pictures without labels, the superpixels {_FROM_BSDS}, and the "
    "guess at the subject from 100 masks of ECSSD."
)
IMAGE_SIMILARITIES = {
    "things": ImageSimilarity(
        "Things",
        "places with no neck or dark seam between them",
        "Contrast found the clumps, eigenvectors cut them, and a trained judge checked each cut.",
        "The judge learned from nuclei and drawn shapes.",
    ),
    "contour": ImageSimilarity(
        "Contour",
        "places with no outline between them",
        "A trained network found outlines, eigenvectors cut along them, and a trained judge "
        "joined the pieces.",
        f"The network and the judge learned {_FROM_BSDS}, and do most of the work.",
    ),
    "objects": ImageSimilarity(
        "Objects",
        "places where a vision model sees one thing",
        "A vision model linked the parts of each thing, and eigenvectors divided that graph.",
        "Meta's DINOv2 learned from pictures without labels. The outlines, and which of its "
        f"features count, were learned {_FROM_BSDS}.",
    ),
    "gradient": ImageSimilarity(
        "Gradient",
        "places with little change in colour or texture between them",
        "Eigenvectors cut where colour or texture changes, and the faint borders were dropped.",
        "Nothing is learned: this is the classical setting.",
    ),
    "colour": ImageSimilarity(
        "Colour",
        "nearby places of one colour",
        "Eigenvectors cut out patches of like colour, and a trained judge joined them.",
        f"The superpixels and the judge were learned {_FROM_BSDS}.",
    ),
}
# Every graph that a scene can have: those that can be chosen, and those that a task brings.
SCENE_SIMILARITIES = IMAGE_SIMILARITIES | {
    "subject": ImageSimilarity(
        "Subject",
        "places that a vision model finds alike, and those that a guess puts on the same side",
        "A trained model guessed where it is, and one eigenvector, led by that guess, cut it out.",
        _WITH_GUESS,
    ),
    "together": ImageSimilarity(
        "Together",
        "what a vision model finds alike in all the pictures",
        "A vision model linked like places in all of them, and eigenvectors divided that graph.",
        _WITH_GUESS,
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
        for name, choices in (("task", TASKS), ("similarity", IMAGE_SIMILARITIES)):
            if not (isinstance(value := getattr(self, name), str) and value in ("auto", *choices)):
                raise InputError(
                    f"Unknown {name} {value!r} for an image. "
                    f"Choose one of: auto, {', '.join(choices)}."
                )
        if not (isinstance(self.threshold, Real) and 0 <= float(self.threshold) <= 1):
            raise InputError(
                f"The threshold must be from 0 to 1, but is {self.threshold!r}. Try 0.5."
            )
        object.__setattr__(self, "threshold", float(self.threshold))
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

    @property
    def needs_model(self) -> bool:
        """Whether the vision model will run, and so be downloaded unless it is here."""
        return self.graph_choice in ("objects", "subject", "together")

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
