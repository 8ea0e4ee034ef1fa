"""A lesson's controls, its prediction and its challenge."""

from functools import partial
from typing import Any

import streamlit as st

from ltmr_core.present.lessons.controls import Choice, Control, Slider, Switches
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.lesson import Lesson, Prediction
from pages.components.learn.place import place, set_values
from pages.components.widgets import live_slider


def show_controls(lesson: Lesson, lab: Lab) -> None:
    for control in lesson.controls:
        if control.shown(lab, place().values):
            _show_control(lesson, control)


def key_of(lesson: Lesson, control: Control) -> str:
    return f"learn-{lesson.slug}-{control.name}"


def show_prediction(lesson: Lesson, prediction: Prediction, lab: Lab) -> None:
    """Ask first. The answer moves the controls, and the check there says who was right."""
    setting, guess = lesson.defaults | dict(prediction.setting), place().guess
    answers = {True: prediction.if_holds, False: prediction.if_fails}
    with st.container(border=True, key="learn-prediction"):
        if guess is None:
            st.markdown(f"**Predict.** {prediction.question}")
            with st.container(horizontal=True):
                for holds, answer in answers.items():
                    st.button(
                        answer, on_click=_reveal, args=(lesson, holds, setting), width="stretch"
                    )
            return
        holds = lesson.run(lab, **setting).check.holds
        mark = (
            ":green[**You were right.**]"
            if guess == holds
            else ":orange[**You guessed otherwise.**]"
        )
        st.markdown(f"{prediction.question} *{answers[holds]}.* {prediction.because} {mark}")


def show_challenge(lesson: Lesson) -> None:
    st.markdown(f"**Break it.** {lesson.challenge}")
    with st.container(horizontal=True):
        breaking = lesson.defaults | dict(lesson.breaking)
        st.button("Show me", on_click=set_values, args=(lesson, breaking))
        st.button("Start again", on_click=_restart, args=(lesson,), type="tertiary")


def _show_control(lesson: Lesson, control: Control) -> None:
    key, value = key_of(lesson, control), place().values[control.name]
    change = partial(_set_one, lesson, control.name)
    if isinstance(control, Slider):
        span = control.low, control.high, value, control.step
        readings = control.readings(place().values) if control.readings else ()
        live_slider(
            control.label, *span, key=key, help=control.help, on_change=change, readings=readings
        )
    elif isinstance(control, Choice):
        st.session_state[key] = value
        st.segmented_control(
            control.label,
            control.options,
            format_func=control.options.__getitem__,
            required=True,
            key=key,
            on_change=lambda: change(st.session_state[key]),
            width="stretch",
        )
    elif isinstance(control, Switches):
        st.session_state[key] = sorted(value)
        st.pills(
            control.label,
            control.options,
            selection_mode="multi",
            key=key,
            on_change=lambda: change(frozenset(st.session_state[key])),
            wrap=True,
        )


def _set_one(lesson: Lesson, name: str, value: Any) -> None:
    set_values(lesson, {name: value})


def _reveal(lesson: Lesson, guess: bool, setting: dict[str, Any]) -> None:
    place().guess = guess
    set_values(lesson, setting)


def _restart(lesson: Lesson) -> None:
    place().guess = None
    set_values(lesson, lesson.defaults)
