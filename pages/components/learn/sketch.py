"""Hand a sketch to the browser, and take back what the reader does to it."""

from contextlib import suppress

import streamlit as st

from ltmr_core.errors import InputError
from ltmr_core.present.board.linking import WEB_FOLDER, linked
from ltmr_core.present.lessons.controls import Slider
from ltmr_core.present.lessons.lesson import Chart, Lesson
from ltmr_core.present.lessons.sketches import Sketch
from pages.components.learn.controls import key_of
from pages.components.learn.place import place, set_values
from pages.components.web import mount

_STYLES = WEB_FOLDER.parents[1] / "lessons/web/sketch.css"


def show_sketch(lesson: Lesson, chart: Chart, sketch: Sketch, height: int) -> None:
    key, values = f"{lesson.slug}-{chart.key}", place().values

    def edited() -> None:
        if event := st.session_state[key].get("edited"):
            st.session_state[f"{key}-seen"] = event["at"]
            with suppress(InputError):
                texts = event["values"]
                parsed = {name: lesson.control(name).parse(texts[name]) for name in sketch.edits}
                set_values(lesson, parsed)

    data = {
        "kind": sketch.kind,
        "spec": sketch.spec,
        "title": chart.title,
        "note": chart.note,
        "height": height,
        "values": {name: lesson.control(name).format(values[name]) for name in sketch.edits},
        "seen": st.session_state.get(f"{key}-seen", 0),
    }
    if sketch.follows and isinstance(slider := lesson.control(sketch.follows), Slider):
        span = {"low": slider.low, "high": slider.high, "step": slider.step}
        data["slider"] = span | {
            "key": f"{key_of(lesson, slider)}-slider",
            "at": values[slider.name],
        }
    mount("sketch", css=linked(_STYLES), key=key, data=data, on_edited_change=edited)
