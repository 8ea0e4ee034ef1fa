"""What the Images page draws from: a study's segments at the size of the page, and a selection."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from PIL import Image

from ltmr_core.arrays import Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images import Segmentation
from ltmr_core.images.boundaries import resample
from ltmr_core.present.plots.images import enlarged, jpeg_address, labels_address
from ltmr_core.present.plots.style import match_slots
from ltmr_core.study.pictures import Segments
from ltmr_core.study.study import Study
from pages.components import state
from pages.components.web import answered, mount, on_each_action

PREVIEW_SIDE = 800
SMALLEST_PREVIEW = 480  # smaller pictures are enlarged, so that outlines stay thin beside them


@dataclass(frozen=True, eq=False)
class Shown:
    """The segments on the page, and in every download. A segment's number is its tint."""

    study: Study
    preview: Picture
    n_segments: int
    labels: Ints  # at the size of the preview
    is_as_saved: bool  # whether a project's labels stand in for what would be found now

    @property
    def segments(self) -> Segments:
        return self.study.segments

    @property
    def found(self) -> Segmentation | None:
        """What produced them, unless they are a project's."""
        return None

    @property
    def task(self) -> str:
        return self.found.task if self.found else "regions"

    @property
    def things(self) -> Ints | None:
        """In a field, the segments other than its ground."""
        return self.segments.things

    def slots_of(self, labels: Ints) -> Ints:
        """Tints for other labels of the preview: much the same segment has the same tint."""
        return match_slots(labels.ravel(), self.labels.ravel())

    def segment_at(self, x: float, y: float) -> int:
        """At a place given as shares of the width and height."""
        return int(self.labels[pixel_at(self.labels.shape, x, y)])

    @cached_property
    def selected(self) -> set[int]:
        """The segments that lie mostly in the chosen area, which outlasts a new setting."""
        area = resample(self.segments.on_page.selection_array(), self.labels.shape).ravel() > 0
        labels = self.labels.ravel()
        return set(np.flatnonzero(2 * np.bincount(labels, area) > np.bincount(labels)).tolist())

    def select(self, segments: set[int]) -> None:
        study = state.current_study()  # with any stroke just before
        state.commit(study.with_selection(np.isin(self.labels, list(segments))), "selection")


@dataclass(frozen=True, eq=False)
class View(Shown):
    """With the stages as they are computed now."""

    unsteered: Segmentation
    result: Segmentation

    @property
    def found(self) -> Segmentation | None:
        return None if self.is_as_saved else self.result


def view_of(study: Study) -> View:
    segments, preview = study.segments, preview_of(study)
    result, saved = segments.result, segments.saved_labels
    if saved is not None and not study.cache.get(
        ("image as saved", segments.on_page, segments.choices),
        lambda: np.array_equal(saved, result.labels_for(segments.picture)),
    ):
        return View(**vars(as_saved(study, saved)), unsteered=segments.unsteered, result=result)
    key = "image labels", segments.choices
    labels = study.cache.get(key, lambda: result.labels_for(preview))
    return View(study, preview, result.n_segments, labels, False, segments.unsteered, result)


def as_saved(study: Study, saved: Ints) -> Shown:
    """Nothing is segmented, so no model is needed."""
    preview = preview_of(study)
    return Shown(study, preview, study.n_clusters, resample(saved, preview.shape), True)


def sheet_of(study: Study) -> Picture:
    """The copy that marks are drawn on."""
    key = "image sheet", study.segments.key
    return study.cache.get(key, lambda: study.segments.picture.reduced(PREVIEW_SIDE))


def preview_of(study: Study) -> Picture:
    sheet, key = sheet_of(study), ("image preview", study.segments.key)
    return study.cache.get(key, lambda: enlarged(sheet, SMALLEST_PREVIEW))


def pixel_at(shape: tuple[int, ...], x: float, y: float) -> tuple[int, int]:
    """The row and the column of a place given as shares of the width and height."""
    row, column = np.clip(np.multiply(shape, (y, x)), 0, np.subtract(shape, 1)).astype(int)
    return int(row), int(column)


def show_picture(
    pixels: Ints,
    *,
    key: str,
    title: str,
    note: str,
    labels: Ints | None = None,
    identity: str = "",
    noun: str = "Segment",
    names: tuple[str, ...] = (),
    tool: str | None = None,
    radius: float = 0.0,
    on_gesture: Callable[..., None] = lambda **_: None,
) -> None:
    """A picture that lights the segment under the pointer. `title` and `note` are literal.

    `on_gesture` gets the tool, its points and any radius. A gesture is dropped if it was made on a
    picture of another `identity` than this one.
    """

    def dispatch(**gesture: Any) -> None:
        if gesture.pop("identity") == identity:
            on_gesture(**gesture)

    data = {
        "image": jpeg_address(Image.fromarray(pixels)),
        "labels": None if labels is None else labels_address(labels),
        "height": pixels.shape[0],
        "width": pixels.shape[1],
        "title": title,
        "note": note,
        "identity": identity,
        "noun": noun,
        "names": dict(enumerate(names)),  # in place of the noun and a number
        "tool": tool,
        "radius": radius,
        "answered": answered(key),
    }
    mount("picture", key=key, data=data, on_actions_change=on_each_action(key, dispatch))
