"""What a study adds for a picture: the choices of each page, and the segments that they give."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from io import BytesIO
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from PIL import Image

from ltmr_core.arrays import Ints, renumber
from ltmr_core.cache import Cache
from ltmr_core.data import Data
from ltmr_core.data.pages import Page as PicturePage
from ltmr_core.data.pages import picture_of
from ltmr_core.data.picture import Picture
from ltmr_core.data.tones import Stretch, check_stretch
from ltmr_core.features.prepared import SampleChoice
from ltmr_core.images import Segmentation, segment_table
from ltmr_core.images.marks import as_marks
from ltmr_core.images.painting import png_bytes
from ltmr_core.images.samples import sample_pages
from ltmr_core.images.segmentation import segment, steer
from ltmr_core.images.settings import PAGE_SETTINGS, ImageSettings
from ltmr_core.images.together import mosaic_of
from ltmr_core.readers.options import File, ReadOptions
from ltmr_core.settings import METHODS, Settings
from ltmr_core.study.sources import data_of

if TYPE_CHECKING:
    import pandas as pd

FIRST_GUESS = 6  # segments, for the methods that must be told
SHARED_SETTINGS = ("method", "n_eigenvectors", "delta", "random_state")  # with tables
_OWN_FIELDS = ("page", "stretch", "spread")
PICTURE_SETTING_NAMES = frozenset((*_OWN_FIELDS, *(one.name for one in fields(ImageSettings))))


class SavedSegments(NamedTuple):
    """A project's labels. They stand while the choices are the same."""

    choices: Hashable  # `Segments.choices` at that time
    labels: Ints  # at full size
    things: Ints | None = None  # of a field


@dataclass(frozen=True, eq=False)
class Page:
    """What belongs to one page of a stack. Most files have one."""

    marks: bytes = b""  # as a PNG, which is small enough to keep for every step
    settings: Mapping[str, Any] = field(default_factory=dict)  # those of PAGE_SETTINGS that are set
    saved: SavedSegments | None = None
    selection: bytes = b""  # the area chosen for a cut-out, as a PNG too

    def marks_array(self) -> Ints:
        return _array_of(self.marks)

    def selection_array(self) -> Ints:
        return _array_of(self.selection)


def _array_of(png: bytes) -> Ints:
    return np.asarray(Image.open(BytesIO(png)), np.int32) if png else np.zeros((1, 1), np.int32)


@dataclass(frozen=True, eq=False)
class Segmenting:
    """The choices that only a picture has."""

    settings: ImageSettings = field(default_factory=ImageSettings)  # neither shared nor a page's
    page: int = 1
    stretch: Stretch = "auto"
    spread: bool = False  # whether marks take over segments that they do not touch
    pages: Mapping[int, Page] = field(default_factory=dict)

    @property
    def sheet(self) -> int:
        """The key in `pages` of what is shown: a page, or with 0 the mosaic of all."""
        return 0 if self.settings.task == "together" else self.page

    @property
    def on_page(self) -> Page:
        return self.pages.get(self.sheet) or Page()

    @property
    def has_edits(self) -> bool:
        """Whether any page has marks, or more than a count of its own."""
        pages = self.pages.values()
        return any(page.marks or page.settings.keys() - {"n_segments"} for page in pages)

    def changed(self, **changes: Any) -> Self:
        """With another page, stretch or spread, or other settings that are not shared."""
        own = {name: changes.pop(name) for name in _OWN_FIELDS if name in changes}
        if "stretch" in own:
            own["stretch"] = check_stretch(own["stretch"])
        of_page = {name: changes.pop(name) for name in PAGE_SETTINGS if name in changes}
        changed = replace(self, settings=replace(self.settings, **changes), **own)
        if not of_page:
            return changed
        checked = replace(changed.settings, **{**changed.on_page.settings, **of_page})
        values = {name: getattr(checked, name) for name in PAGE_SETTINGS}
        return changed.with_page(
            settings={
                name: int(value) if isinstance(value, np.integer) else value
                for name, value in values.items()
                if value != getattr(changed.settings, name)
            }
        )

    def with_marks(self, marks: Any) -> Self:
        sheet = as_marks(marks, np.shape(marks)[:2])
        numbered = renumber(np.r_[0, sheet.ravel()])[1:].reshape(sheet.shape)
        stored = png_bytes(numbered.astype(np.uint16)) if sheet.any() else b""
        return self if stored == self.on_page.marks else self.with_page(marks=stored)

    def with_page(self, **changes: Any) -> Self:
        return replace(self, pages={**self.pages, self.sheet: replace(self.on_page, **changes)})

    def carried(self) -> "Segmenting":
        """For another picture: the choices that do not depend on what it shows."""
        return Segmenting(spread=self.spread)


def with_shared(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """A method that must be told a count gets a first guess, so that a menu can offer it."""
    method = METHODS.get(changes.get("method", settings.method))
    guess = FIRST_GUESS if method and method.needs_n_clusters else None
    return replace(settings, n_clusters=guess, **changes)


@dataclass(frozen=True, eq=False)
class Segments:
    """The answer for a picture, as `Result` is for rows. It is worked out when asked."""

    source: File | Data | SampleChoice
    shared: Settings
    segmenting: Segmenting
    cache: Cache

    @property
    def on_page(self) -> Page:
        return self.segmenting.on_page

    @cached_property
    def settings(self) -> ImageSettings:
        chosen = {name: getattr(self.shared, name) for name in SHARED_SETTINGS}
        chosen |= {"n_segments": self.shared.n_clusters, **self.on_page.settings}
        if not METHODS[self.shared.method].accepts_n_clusters:
            chosen["n_segments"] = None
        return replace(self.segmenting.settings, **chosen)

    @property
    def key(self) -> Hashable:
        """Stands for the pixels in cache keys."""
        source = self.source
        content = source.key if isinstance(source, SampleChoice) else source.digest
        return content, self.segmenting.sheet, self.segmenting.stretch

    @property
    def choices(self) -> Hashable:
        """All that decides the segments."""
        return self.key, self.settings, self.on_page.marks, self.segmenting.spread

    @cached_property
    def picture(self) -> Picture:
        return self.cache.get(("image", self.key), self._read)

    def _read(self) -> Picture:
        page, stretch = self.segmenting.page, self.segmenting.stretch
        if self.settings.task == "together":
            numbers = range(1, len(self.pages) + 1)
            return mosaic_of(numbers, lambda n: picture_of(self.pages, n, stretch))
        return picture_of(self.pages, page, stretch)

    @property
    def pages(self) -> Sequence[PicturePage]:
        if isinstance(self.source, SampleChoice):
            return sample_pages(self.source.key)
        return data_of(self.cache, self.source, ReadOptions()).pages

    def segmentation(self, settings: ImageSettings) -> Segmentation:
        """Of this picture, under any settings and without the marks."""
        return segment(self.picture, settings, self.cache, self.key)

    @cached_property
    def unsteered(self) -> Segmentation:
        return self.segmentation(self.settings)

    @cached_property
    def result(self) -> Segmentation:
        """As it is computed now, with the marks."""
        return steer(self.unsteered, self.on_page.marks_array(), spread=self.segmenting.spread)

    @property
    def saved_labels(self) -> Ints | None:
        saved = self.on_page.saved
        return saved.labels if saved and saved.choices == self.choices else None

    @property
    def labels(self) -> Ints:
        """Each pixel's segment, (height, width)."""
        saved = self.saved_labels
        # Not `result.labels`, which would stay in the cache beyond what it has counted.
        return self.result.labels_for(self.picture) if saved is None else saved

    @property
    def things(self) -> Ints | None:
        """The segments that are counted, if the picture is a field."""
        if self.on_page.saved and self.saved_labels is not None:
            return self.on_page.saved.things
        return None if self.result.ground is None else self.result.things

    @property
    def n_clusters(self) -> int:
        """Of a field, the number of its things."""
        if self.things is not None:
            return len(self.things)
        saved = self.saved_labels
        return self.result.n_segments if saved is None else len(np.unique(saved))

    @property
    def reason(self) -> str:
        is_found = self.saved_labels is None
        return self.result.reason if is_found else "These are the project's segments."

    @property
    def remarks(self) -> tuple[str, ...]:
        return self.result.remarks if self.saved_labels is None else ()

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each segment, or each thing of a field, with its measurements."""
        import pandas as pd

        key = "image table", self.choices, self.saved_labels is not None and self.on_page
        table = self.cache.get(key, lambda: segment_table(self.picture, self.labels, self.things))
        return pd.DataFrame(table).set_index("segment")

    def csv(self) -> bytes:
        return self.table.to_csv(float_format="%.9g", lineterminator="\n").encode()
