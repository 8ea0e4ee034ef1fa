"""The segments of a picture's study, at the size of the page. A segment's number is its tint."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images import Segmentation
from ltmr_core.images.enlarging import resample
from ltmr_core.present.plots.style import match_slots
from ltmr_core.study.picture_study import PictureStudy
from pages.components.images.source import preview_of
from pages.components.images.state import chosen


@dataclass(frozen=True, eq=False)
class Shown:
    """The segments on the page, which are also those of every download."""

    study: PictureStudy
    preview: Picture
    n_segments: int
    labels: Ints  # at the size of the preview
    is_as_saved: bool  # whether a project's labels stand in for what would be found now

    @property
    def things(self) -> Ints | None:
        """In a field, the segments other than its ground."""
        return None

    def slots_of(self, labels: Ints) -> Ints:
        """Tints for other labels of the preview: much the same segment has the same tint."""
        return match_slots(labels.ravel(), self.labels.ravel())


@dataclass(frozen=True, eq=False)
class View(Shown):
    """With the stages as they are computed now."""

    unsteered: Segmentation
    result: Segmentation

    @property
    def things(self) -> Ints | None:
        return self.result.things if self.result.scene.field and not self.is_as_saved else None


def view_of(study: PictureStudy) -> View:
    result, preview, saved = study.result, preview_of(study), study.saved_labels
    if saved is not None and not study.cache.get(
        ("image as saved", study.on_page, study.choices),
        lambda: np.array_equal(saved, result.labels_for(study.picture)),
    ):
        return View(**vars(as_saved(study, saved)), unsteered=study.unsteered, result=result)
    labels = study.cache.get(("image labels", study.choices), lambda: result.labels_for(preview))
    return View(study, preview, result.n_segments, labels, False, study.unsteered, result)


def as_saved(study: PictureStudy, saved: Ints) -> Shown:
    """Nothing is segmented, so no model is needed."""
    preview = preview_of(study)
    return Shown(study, preview, study.n_clusters, resample(saved, preview.shape), True)


def beside_of(view: Shown) -> str:
    """What stands beside the result."""
    return chosen("beside") or ("original" if view.things is None else "sizes")
