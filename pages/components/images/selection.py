"""The segments chosen for a cut-out. They are kept as an area, so they outlast a new setting."""

import numpy as np

from pages.components.images.stages import Shown
from pages.components.images.state import choose_for, chosen_for


def selected_segments(view: Shown) -> set[int]:
    """The segments that lie mostly in the chosen area."""
    area = chosen_for(view.source.place, "selection")
    if area is None:
        return set()
    labels = view.labels.ravel()
    return set(np.flatnonzero(2 * np.bincount(labels, area.ravel()) > np.bincount(labels)).tolist())


def select(view: Shown, segments: set[int]) -> None:
    area = np.isin(view.labels, list(segments)) if segments else None
    choose_for(view.source.place, "selection", area)


def toggle(view: Shown, x: float, y: float) -> None:
    """At a place given as shares of the width and height."""
    shape = np.array(view.labels.shape)
    row, column = np.clip(shape * (y, x), 0, shape - 1).astype(int)
    select(view, selected_segments(view) ^ {int(view.labels[row, column])})


def invert(view: Shown) -> None:
    select(view, set(range(len(view.slots))) - selected_segments(view))
