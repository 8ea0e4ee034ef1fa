"""The tools that correct a segmentation, and what a stroke or a click does."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from ltmr_core.images.strokes import DOT, TOOLS, Gesture
from pages.components.images.marks import history_of, marks_of, store_history, store_marks
from pages.components.images.selection import toggle
from pages.components.images.stages import Shown, View
from pages.components.images.state import chosen, showing
from pages.components.projects import undo_buttons

HINTS = {
    "select": "Click segments to select them for a cut-out.",
    "together": "Brush across parts that belong together.",
    "apart": "Brush over a part that does not belong to its segment.",
    "merge": "Click one segment, then another.",
    "split": "Click the part that should leave its segment.",
    "erase": "Touch a mark to remove it.",
}
_BRUSH_STEP = 0.004  # of the picture's longer side


def brush_radius() -> float:
    return chosen("brush") * _BRUSH_STEP


def show_tools(view: View) -> None:
    place = view.source.place
    st.segmented_control(
        "Tool",
        HINTS,
        format_func=str.capitalize,
        required=True,
        label_visibility="collapsed",
        **showing("tool"),
    )
    with st.popover("Marks", icon=":material/brush:"):
        st.slider("Brush size", 1, 10, **showing("brush"))
        st.toggle(
            "Let the marks spread",
            help="Two or more marks also take over the unmarked segments, unless those are firmly "
            "walled off. Then one dot in each thing is enough.",
            **showing("spread"),
        )
        st.button(
            "Remove all marks",
            disabled=not history_of(place).present,
            on_click=store_marks,
            args=(place, np.zeros((1, 1), dtype=int)),
        )
    undo_buttons(history_of(place), store_history(place), "image-marks")


def act(view: Shown, tool: str, points: Sequence[Sequence[float]], radius: float = DOT) -> None:
    if tool == "select" or not isinstance(view, View):
        toggle(view, *points[0])
        return
    source = view.source
    marks = marks_of(source.place, source.sheet.shape)
    gesture = Gesture(view.unsteered, source.sheet, marks, chosen("spread"), points, radius)
    store_marks(source.place, TOOLS[tool](gesture))
