"""What the Images page draws from: a study's segments at the size of the page, and a selection."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from PIL import Image

from ltmr_core.arrays import Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images import Segmentation, paint
from ltmr_core.images.enlarging import resample
from ltmr_core.present.plots.images import enlarged, jpeg_address, labels_address
from ltmr_core.study.pictures import Segments
from ltmr_core.study.study import Study
from pages.components import state
from pages.components.web import answered, mount, on_each_action

SHEET_SIDE = 800
SMALLEST_PREVIEW = 480  # smaller pictures are enlarged, so that outlines stay thin beside them


@dataclass(frozen=True, eq=False)
class Shown:
    """The segments on the page, and in every download. A segment's number is its tint."""

    study: Study
    result: Segmentation | None  # as computed now; None for a project whose model is not here

    @property
    def segments(self) -> Segments:
        return self.study.segments

    @cached_property
    def found(self) -> Segmentation | None:
        """What produced the segments: the result, unless a project's labels stand in for it."""
        segments, result = self.segments, self.result
        if result is None or (saved := segments.saved_labels) is None:
            return result
        is_same = state.cached(
            ("image as saved", segments.on_page, segments.choices),
            lambda: np.array_equal(saved, result.labels_for(segments.picture)),
        )
        return result if is_same else None

    @property
    def task(self) -> str:
        return self.found.task if self.found else "regions"

    @property
    def acting(self) -> frozenset[str]:
        return self.result.acting if self.result else frozenset()

    @cached_property
    def sheet(self) -> Picture:
        """The copy that marks are drawn on."""
        segments = self.segments
        return state.cached(("sheet", segments.key), lambda: segments.picture.reduced(SHEET_SIDE))

    @cached_property
    def preview(self) -> Picture:
        key = "preview", self.segments.key
        return state.cached(key, lambda: enlarged(self.sheet, SMALLEST_PREVIEW))

    @cached_property
    def labels(self) -> Ints:
        """At the size of the preview."""
        if (found := self.found) is None:
            return resample(self.study.labels, self.preview.shape)
        key = "image labels", self.segments.choices
        return state.cached(key, lambda: found.labels_for(self.preview))

    def painted(self, picture: Picture, labels: Ints, style: str) -> Ints:
        """A field's ground stays bare. Together, tints lie on grey, to be the same in each."""
        if self.task == "together" and style == "tint":
            picture = Picture(
                np.asarray(Image.fromarray(picture.pixels).convert("L").convert("RGB"))
            )
        return paint(picture, labels, style, ground=self.found.ground if self.found else None)

    @cached_property
    def selected(self) -> set[int]:
        return self.selected_in(self.study)

    def selected_in(self, study: Study) -> set[int]:
        """The segments that lie mostly in its chosen area, which outlasts a new setting."""
        area = resample(study.segments.on_page.selection_array(), self.labels.shape).ravel() > 0
        labels = self.labels.ravel()
        return set(np.flatnonzero(2 * np.bincount(labels, area) > np.bincount(labels)).tolist())

    def select(self, segments: set[int]) -> None:
        study = state.current_study()  # with any stroke just before
        state.commit(study.with_selection(np.isin(self.labels, list(segments))), "selection")


def show_picture(
    pixels: Ints,
    key: str,
    title: str,
    note: str,
    labels: Ints | None = None,
    on_gesture: Callable[..., None] = lambda **_: None,
    **options: Any,
) -> None:
    """A picture that lights the segment under the pointer. `title` and `note` are literal.

    web/picture.js lists the `options`. `on_gesture` gets the tool, its points and any radius,
    unless the gesture was made on a picture of another `identity`.
    """

    def dispatch(identity: str, **gesture: Any) -> None:
        if identity == options.get("identity"):
            on_gesture(**gesture)

    data = {
        "image": jpeg_address(Image.fromarray(pixels)),
        "labels": None if labels is None else labels_address(labels),
        "shape": pixels.shape[1] / pixels.shape[0],
        "title": title,
        "note": note,
        "answered": answered(key),
    }
    mount("picture", key=key, data=data | options, on_actions_change=on_each_action(key, dispatch))
