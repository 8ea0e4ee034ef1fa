"""The segments chosen for a cut-out. They are kept as an area, so they outlast a new setting."""

import numpy as np
import streamlit as st

from pages.components.chart import Pick
from pages.components.images.stages import View


def selected_segments(view: View) -> set[int]:
    """The segments that lie mostly in the chosen area."""
    chosen_for, area = st.session_state.get("image-selection", (None, None))
    if chosen_for != view.source.key:
        return set()
    labels = view.labels.ravel()
    return set(np.flatnonzero(2 * np.bincount(labels, area.ravel()) > np.bincount(labels)).tolist())


def select(view: View, segments: set[int]) -> None:
    st.session_state["image-selection"] = view.source.key, np.isin(view.labels, list(segments))


def toggle(view: View, click: Pick) -> None:
    row, column = np.clip([round(click.y), round(click.x)], 0, np.array(view.labels.shape) - 1)
    select(view, selected_segments(view) ^ {int(view.labels[row, column])})


def invert(view: View) -> None:
    select(view, set(range(view.result.n_segments)) - selected_segments(view))
