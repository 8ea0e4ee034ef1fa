"""One lesson: the words and controls beside the charts and the verdict."""

from functools import partial
from html import escape

import streamlit as st

from ltmr_core.errors import InputError
from ltmr_core.present.glossary import GLOSSARY
from ltmr_core.present.lessons.catalogue import LESSONS, number_of
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.lesson import Display, Lesson
from pages.components.learn.controls import show_challenge, show_controls, show_prediction
from pages.components.learn.display import show_charts, show_verdict
from pages.components.learn.glossary import entry_of
from pages.components.learn.lab import LAB, open_elsewhere, own_lab
from pages.components.learn.place import (
    GLOSSARY_SLUG,
    go_to,
    is_presenting,
    place,
    present,
    window_height,
)
from pages.components.text import literal
from pages.components.web import mount

OWN_DATA = "learn-own-data"


def show_lesson(lesson: Lesson) -> None:
    st.set_page_config(page_title=f"{lesson.title} · Learn")
    height, presenting = window_height(), is_presenting()
    lab, display, remarks = _run(lesson)
    page = st.container(key="learn-presenting" if presenting else "learn-reading")
    with page.container(key="learn-lesson"):
        with st.container(horizontal=True, vertical_alignment="center", key="learn-bar"):
            _show_bar(lesson, display, lab)
        st.header(lesson.title, anchor=False)
        if presenting:
            st.html(f'<p class="ltmr-gist">{escape(lesson.gist)}</p>')
        words, pictures = st.columns([1, 2.8 if presenting else 2.1], gap="medium")
        with words:
            _show_words(lesson, display, lab, remarks)
        with pictures:
            show_charts(lesson, display, height)
            show_verdict(lesson, display.check)
    if presenting:
        mount("clicker", key="learn-clicker")
    else:
        _show_folded(lesson)


def _run(lesson: Lesson) -> tuple[Lab, Display, list[str]]:
    """On the visitor's data if they ask and it suits, and otherwise on the lesson's."""
    remarks = []
    if lesson.takes != "nothing" and st.session_state.get(OWN_DATA):
        try:
            lab, note = own_lab(lesson)
            return lab, lesson.run(lab, **place().values), [note]
        except InputError as error:
            remarks = [f"{error} The lesson's own data is shown instead."]
    return LAB, lesson.run(LAB, **place().values), remarks


def _show_words(lesson: Lesson, display: Display, lab: Lab, remarks: list[str]) -> None:
    with st.container(key="learn-text"):
        for complaint in place().complaints:
            st.warning(literal(complaint))
        if not is_presenting():
            st.markdown(f"{lesson.text} {display.now}")
    # The question comes before the controls that would give its answer away.
    with st.container():
        if lesson.prediction and not lab.has_own:
            show_prediction(lesson, lesson.prediction, lab)
        for remark in remarks:
            st.info(literal(remark))
    show_controls(lesson, lab)
    if not lab.has_own:
        with st.container(key="learn-challenge"):
            show_challenge(lesson)


def _show_bar(lesson: Lesson, display: Display, lab: Lab) -> None:
    number, slugs, presenting = number_of(lesson), ["", *LESSONS, ""], is_presenting()
    quiet_button = partial(st.button, type="tertiary", on_click=go_to)
    if not presenting:
        quiet_button("All lessons", icon=":material/grid_view:", args=("",))
        quiet_button("Glossary", icon=":material/menu_book:", args=(GLOSSARY_SLUG,))
    st.caption(f"Lesson {number} of {len(LESSONS)}", width="stretch")
    if not presenting:
        _show_ways_out(lesson, display, lab)
    st.button(
        "Leave" if presenting else "Present",
        icon=":material/co_present:",
        type="tertiary",
        shortcut="Esc" if presenting else None,
        on_click=present,
        args=(lesson, not presenting),
    )
    st.button(
        "Previous",
        disabled=number == 1,
        shortcut="PageUp" if presenting else None,
        on_click=go_to,
        args=(slugs[number - 1],),
    )
    st.button(
        "Next" if number < len(LESSONS) else "Finish",
        type="primary",
        shortcut="PageDown" if presenting else None,
        on_click=go_to,
        args=(slugs[number + 1],),
    )


def _show_ways_out(lesson: Lesson, display: Display, lab: Lab) -> None:
    if lesson.takes != "nothing":
        st.toggle("Try it on my data", key=OWN_DATA, persist_state="session")
    if st.button("Open in the explorer", icon=":material/open_in_new:", type="tertiary"):
        open_elsewhere(display.subject, lab, view=lesson.view)


def _show_folded(lesson: Lesson) -> None:
    with st.expander(f"The formulas (in the paper: {lesson.section})"):
        st.markdown(lesson.formulas)
    if terms := [term for term in GLOSSARY.values() if term.lesson == lesson.slug]:
        with st.expander("New words in this lesson"):
            st.markdown("\n\n".join(entry_of(term) for term in terms))
