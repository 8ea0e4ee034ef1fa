"""A canvas to paint points on. They take their clusters' colours after every stroke."""

from dataclasses import replace

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.datasets import DEFAULT_SAMPLE
from ltmr_core.features.prepared import Prepared
from ltmr_core.present.plots.style import colour_of
from pages.components import state
from pages.components.text import tell
from pages.components.web import mount

MAX_POINTS = 5_000
_KEY = "canvas"


def is_drawing() -> bool:
    return state.workspace().current == state.DRAWING


def show_canvas(slot_of_row: Ints | None) -> None:
    """`slot_of_row` holds the palette slots of the drawing's points, once they are clustered."""
    drawing = state.own_studies().get(state.DRAWING)
    data = {
        "points": drawing.whole_dataset.values.tolist() if drawing else [],
        "colours": [] if slot_of_row is None else [colour_of(slot) for slot in slot_of_row],
        "most": MAX_POINTS,
        "answered": st.session_state.get("drawn_at", 0),
    }
    mount("canvas", key=_KEY, data=data, on_drawn_change=_take_drawing)


def _take_drawing() -> None:
    if not (event := st.session_state[_KEY].get("drawn")):
        return
    st.session_state["drawn_at"] = event["at"]
    points = np.array(event["points"][:MAX_POINTS], dtype=float).reshape(-1, 2)
    drawn = Prepared.of("Your drawing", points, ("x", "y"))
    if not len(points):
        _clear()
    elif is_drawing():
        state.commit(replace(state.current_study(), source=drawn))
    else:
        state.open_source(drawn, state.DRAWING)
    st.session_state["source"] = state.workspace().current, "draw"


def _clear() -> None:
    """A drawing that has names or edits stays among the visitor's data."""
    if (drawing := state.workspace().histories.get(state.DRAWING)) is None:
        return
    if state.has_edits(state.DRAWING):
        state.use_workspace(state.workspace().open(drawing.present, past=drawing.past))
        tell("The drawing that you edited is kept under “Data shown”.")
    state.use_sample(DEFAULT_SAMPLE)
    state.close_work(state.DRAWING)
