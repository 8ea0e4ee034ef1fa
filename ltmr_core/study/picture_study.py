"""A person's work on a picture, or on the pages of a stack. Every action gives a new study."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from io import BytesIO
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from PIL import Image

from ltmr_core.arrays import Ints, renumber
from ltmr_core.cache import Cache
from ltmr_core.data.picture import Picture
from ltmr_core.data.tones import Stretch, check_stretch
from ltmr_core.images import Segmentation, read_image, segment_table
from ltmr_core.images.marks import as_marks
from ltmr_core.images.painting import png_bytes
from ltmr_core.images.samples import load_image_sample
from ltmr_core.images.segmentation import segment, steer
from ltmr_core.images.settings import ImageSettings
from ltmr_core.settings import METHODS
from ltmr_core.study.sources import File
from ltmr_core.study.ways_out import WaysOut, check_names

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from ltmr_core.study.project_file import Project

FIRST_GUESS = 6  # segments, for the methods that must be told
_OWN_FIELDS = ("page", "stretch", "spread")
PICTURE_SETTING_NAMES = frozenset((*_OWN_FIELDS, *(one.name for one in fields(ImageSettings))))


class SavedSegments(NamedTuple):
    """A project's labels. They stand while the choices are the same."""

    choices: Hashable  # `PictureStudy.choices` at that time
    labels: Ints  # at full size


@dataclass(frozen=True, eq=False)
class Page:
    """What belongs to one page of a stack. Most files have one."""

    marks: bytes = b""  # as a PNG, which is small enough to keep for every step
    n_segments: int | None = None
    saved: SavedSegments | None = None

    def marks_array(self) -> Ints:
        if not self.marks:
            return np.zeros((1, 1), np.int32)
        return np.asarray(Image.open(BytesIO(self.marks))).astype(np.int32)


@dataclass(frozen=True, eq=False, repr=False)
class PictureStudy(WaysOut):
    """A picture, its settings and its marks. docs/images.md lists the public names."""

    source: File | str  # or the key of a sample
    own_settings: ImageSettings = field(default_factory=ImageSettings)  # without a page's count
    page: int = 1
    stretch: Stretch = "auto"
    spread: bool = False  # whether marks take over segments that they do not touch
    pages: Mapping[int, Page] = field(default_factory=dict)
    cache: Cache = field(default_factory=Cache)

    @property
    def name(self) -> str:
        return f"{self.source}.png" if isinstance(self.source, str) else self.source.name

    @property
    def on_page(self) -> Page:
        return self.pages.get(self.page) or Page()

    @property
    def has_marks(self) -> bool:
        return any(page.marks for page in self.pages.values())

    @property
    def settings(self) -> ImageSettings:
        count, own = self.on_page.n_segments, self.own_settings
        is_told = count and METHODS[own.method].accepts_n_clusters
        return replace(own, n_segments=count) if is_told else own

    @property
    def key(self) -> Hashable:
        """Stands for the pixels in cache keys."""
        source = self.source
        return source if isinstance(source, str) else source.digest, self.page, self.stretch

    @property
    def choices(self) -> Hashable:
        """All that decides the segments."""
        return self.key, self.settings, self.on_page.marks, self.spread

    # The stages, each cached on its own inputs: δ or a stroke repeats only the last.

    @cached_property
    def picture(self) -> Picture:
        if isinstance(source := self.source, str):
            return load_image_sample(source)
        return self.cache.get(
            ("image", self.key),
            lambda: read_image(source.content, page=self.page, stretch=self.stretch),
        )

    def segmentation(self, settings: ImageSettings) -> Segmentation:
        """Of this picture, under any settings and without the marks."""
        return segment(self.picture, settings, cache=self.cache, key=self.key)

    @cached_property
    def unsteered(self) -> Segmentation:
        return self.segmentation(self.settings)

    @cached_property
    def result(self) -> Segmentation:
        """As it is computed now, with the marks."""
        return steer(self.unsteered, self.on_page.marks_array(), spread=self.spread)

    @property
    def saved_labels(self) -> Ints | None:
        saved = self.on_page.saved
        return saved.labels if saved and saved.choices == self.choices else None

    # The answer

    @property
    def labels(self) -> Ints:
        """Each pixel's segment, (height, width)."""
        saved = self.saved_labels
        # Not `result.labels`, which would stay in the cache beyond what it has counted.
        return self.result.labels_for(self.picture) if saved is None else saved

    @property
    def n_clusters(self) -> int:
        saved = self.saved_labels
        return (
            self.result.n_segments
            if saved is None
            else int(np.count_nonzero(np.bincount(saved.ravel())))
        )

    @property
    def reason(self) -> str:
        is_found = self.saved_labels is None
        return self.result.reason if is_found else "These are the project's segments."

    @property
    def clusters(self) -> "pd.DataFrame":
        """A row for each segment, with its measurements."""
        import pandas as pd

        key = "image table", self.choices, self.saved_labels is not None and self.on_page
        table = self.cache.get(key, lambda: segment_table(self.picture, self.labels))
        return pd.DataFrame(table).set_index("segment")

    def plot(self, what: str = "map") -> "go.Figure":
        """The figure "map", "eigenvectors", "binary-vectors", "bic" or "levels"."""
        from ltmr_core.present.picture_figures import figure_of

        return figure_of(self, what)

    # Other choices

    def with_settings(self, **changes: Any) -> "PictureStudy":
        """With other options of `segment_image`, or on another `page`."""
        check_names(changes, PICTURE_SETTING_NAMES)
        own = {name: changes.pop(name) for name in _OWN_FIELDS if name in changes}
        own |= {"stretch": check_stretch(own["stretch"])} if "stretch" in own else {}
        study = replace(self, **own)
        if "n_segments" in changes:
            study = study.at_level(changes.pop("n_segments"))
        method = METHODS.get(changes.get("method", self.own_settings.method))
        guess = FIRST_GUESS if method and method.needs_n_clusters else None
        return replace(study, own_settings=replace(self.own_settings, n_segments=guess, **changes))

    def at_level(self, n_segments: int | None) -> "PictureStudy":
        """With this many segments, or with None the method's own choice."""
        ImageSettings(n_segments=n_segments)  # checks it
        return self.with_page(n_segments=None if n_segments is None else int(n_segments))

    def with_marks(self, marks: Any) -> "PictureStudy":
        """Whole numbers on a sheet that covers the picture, as for `segment_image`."""
        sheet = as_marks(marks, np.shape(marks)[:2])
        numbered = renumber(np.r_[0, sheet.ravel()])[1:].reshape(sheet.shape)
        stored = png_bytes(numbered.astype(np.uint16)) if sheet.any() else b""
        return self if stored == self.on_page.marks else self.with_page(marks=stored)

    def with_page(self, **changes: Any) -> "PictureStudy":
        return replace(self, pages={**self.pages, self.page: replace(self.on_page, **changes)})

    def carried_to(self, source: File | str) -> "PictureStudy":
        """Another picture, with the settings that do not depend on what it shows."""
        settings = replace(self.own_settings, thing_size=None)
        return PictureStudy(source, settings, spread=self.spread, cache=self.cache)

    def to_project(self) -> "Project":
        from ltmr_core.study.picture_saving import picture_project

        return picture_project(self)

    def _repr_html_(self) -> str:
        from ltmr_core.present.picture_figures import summary_html

        return summary_html(self)

    def __repr__(self) -> str:
        return f"<Study of {self.name!r}: {self.n_clusters:,} segments>"
