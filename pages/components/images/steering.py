"""The tools that correct a segmentation, and what a stroke or a click does."""

from collections.abc import Sequence

import streamlit as st

from ltmr_core.errors import InputError
from ltmr_core.images.enlarging import resample
from ltmr_core.images.strokes import DOT, TOOLS, Gesture
from pages.components.files import undo_buttons
from pages.components.images import state
from pages.components.images.selection import toggle
from pages.components.images.source import sheet_of
from pages.components.images.stages import Shown, View
from pages.components.images.state import chosen, showing
from pages.components.text import tell

HINTS = {
    "select": "Click segments to select them for a cut-out.",
    "together": "Brush across parts that belong together.",
    "apart": "Brush over a part that does not belong to its segment.",
    "merge": "Click one segment, then another.",
    "split": "Click the part that should leave its segment.",
    "erase": "Touch a mark to remove it.",
}
_BRUSH_STEP = 0.004  # of the picture's longer side


def hint_for(tool: str, view: Shown) -> str:
    can_teach = tool in ("apart", "split") and view.things is not None
    return HINTS[tool] + " A dot on a missed thing finds its like." * can_teach


def brush_radius() -> float:
    return chosen("brush") * _BRUSH_STEP


def show_tools(view: View) -> None:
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
            **state.showing_setting("spread", view.study.spread),
        )
        st.button(
            "Remove all marks",
            disabled=not view.study.on_page.marks,
            on_click=lambda: state.commit(state.current_picture().with_page(marks=b"")),
        )
    undo_buttons(state.pictures, state.use_pictures, "image-marks")


def act(view: Shown, tool: str, points: Sequence[Sequence[float]], radius: float = DOT) -> None:
    study = state.current_picture()  # with the marks of any stroke just before
    if study.key != view.study.key:
        return
    if tool == "select" or not isinstance(view, View):
        toggle(view, *points[0])
        return
    sheet = sheet_of(study)
    marks = resample(study.on_page.marks_array(), sheet.shape)
    gesture = Gesture(view.unsteered, sheet, marks, study.spread, points, radius)
    try:
        state.commit(study.with_marks(TOOLS[tool](gesture)))
    except InputError as error:
        tell(str(error), icon="info", duration="long")
