"""Live lessons on the eigenvectors, with an overview and a glossary."""

import json
from functools import partial

import streamlit as st

from ltmr_core.errors import InputError
from ltmr_core.present.board.linking import linked
from ltmr_core.present.glossary import Term, find_terms, terms_of
from ltmr_core.present.lessons.catalogue import COURSES, INTRODUCTION, LESSONS, NUMBERS, TITLE
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.lesson import WEB_FOLDER, Display, Lesson
from pages.components.learn.own_data import LAB, OWN_DATA, open_elsewhere, own_lab, thumbnail
from pages.components.learn.place import (
    arrive,
    go_to,
    is_presenting,
    is_turning,
    link_to,
    place,
    present,
)
from pages.components.router import ensure_routed
from pages.components.text import literal
from pages.components.web import mount

GLOSSARY = "glossary"


def show_overview() -> None:
    st.header(TITLE, anchor=False)
    st.markdown(INTRODUCTION)
    if is_turning():
        return
    link_to(GLOSSARY, "**Glossary.** Every term, in plain words", icon=":material/menu_book:")
    slots = {}
    for number, course in enumerate(COURSES):
        st.subheader(course.title, anchor=False)
        st.markdown(course.summary)
        cards = st.container(key=f"learn-cards-{number}")
        for lesson in course.lessons:
            with cards.container(border=True, key=f"learn-card-{lesson.slug}"):
                slots[lesson.slug] = st.html('<div class="ltmr-thumbnail"></div>')
                link_to(lesson.slug, f"**{NUMBERS[lesson.slug]}. {lesson.topic}** {lesson.title}")
    # The links work at once, while a new server is still computing the pictures.
    for slug, slot in slots.items():
        slot.html(f'<img class="ltmr-thumbnail" alt="" src="{thumbnail(slug)}">')


def entry_of(term: Term) -> str:
    return f"**{term.name}.** {term.short} {term.more}"


def show_glossary() -> None:
    link_to("", "All lessons", icon=":material/grid_view:")
    st.header("Glossary", anchor=False)
    terms = find_terms(st.text_input("Find a word", key="learn-search", width=360))
    if not terms:
        st.caption("No entry holds that word.")
    with st.container(width=1000, gap="xsmall"):
        for term in terms:
            text, link = st.columns([7, 1], vertical_alignment="top")
            text.markdown(entry_of(term))
            if term.lesson:
                with link:
                    link_to(term.lesson, f":blue[Lesson {NUMBERS[term.lesson]}]")


def show_lesson(lesson: Lesson) -> None:
    st.set_page_config(page_title=f"{lesson.title} · Learn")
    lab, display, remark = run(lesson)
    page = st.container(key="learn-presenting" if is_presenting() else "learn-reading")
    with page.container(key="learn-lesson"):
        with st.container(horizontal=True, vertical_alignment="center", key="learn-bar"):
            show_bar(lesson, display, lab)
        st.header(lesson.title, anchor=False)
        with st.container():  # so that the stage keeps its place as these come and go
            for complaint in place().complaints:
                st.warning(literal(complaint))
            if remark:
                st.info(literal(remark))
        show_stage(lesson, display, lab)
    if is_presenting():
        mount("clicker", key="learn-clicker")
        return
    for exercise in lesson.exercises:
        st.markdown(f"**Exercise.** {exercise.question}")
        st.expander("The answer", type="compact").markdown(
            f"**{exercise.answer}.** {exercise.because}"
        )
    st.expander("The formulas").markdown(f"{lesson.formulas}\n\nRead more: {lesson.source}.")
    st.expander("New words").markdown("\n\n".join(map(entry_of, terms_of(lesson.slug))))


def run(lesson: Lesson) -> tuple[Lab, Display, str]:
    """On the visitor's data if they ask and it suits, and otherwise on the lesson's."""
    remark = ""
    if lesson.takes != "nothing" and st.session_state.get(OWN_DATA):
        try:
            lab, remark = own_lab(lesson)
            return lab, lesson.run(lab, **place().values), remark
        except InputError as error:
            remark = f"{error} The lesson's own data is shown instead."
    return LAB, lesson.run(LAB, **place().values), remark


def show_stage(lesson: Lesson, display: Display, lab: Lab) -> None:
    key = f"learn-stage-{lesson.slug}"

    def edited() -> None:
        if event := st.session_state[key].get("edited"):
            place().take(lesson, event["values"], event["at"])

    content = {
        "lesson": lesson.described(lab, is_brief=is_presenting()),
        "display": display.described(),
        "values": lesson.texts(place().values),
        "seen": place().edited_at,
    }
    data = {"json": json.dumps(content)}  # Streamlit would load pandas to look at a list
    styles = linked(WEB_FOLDER / "stage.css")
    mount("lesson", css=styles, key=key, data=data, on_edited_change=edited)


def show_bar(lesson: Lesson, display: Display, lab: Lab) -> None:
    number, slugs, presenting = NUMBERS[lesson.slug], ["", *LESSONS, ""], is_presenting()
    quiet_button = partial(st.button, type="tertiary")
    if not presenting:
        quiet_button("All lessons", icon=":material/grid_view:", on_click=go_to, args=("",))
        quiet_button("Glossary", icon=":material/menu_book:", on_click=go_to, args=(GLOSSARY,))
    st.caption(f"Lesson {number} of {len(LESSONS)}: {lesson.topic}", width="stretch")
    if not presenting:
        if lesson.takes != "nothing":
            st.toggle("Try it on my data", key=OWN_DATA, persist_state="session")
        if quiet_button("Open in the explorer", icon=":material/open_in_new:"):
            open_elsewhere(display.subject, lab, view=lesson.view)
    quiet_button(
        "Leave" if presenting else "Present",
        icon=":material/co_present:",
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


ensure_routed()
slug = arrive()
if slug in LESSONS:
    show_lesson(LESSONS[slug])
elif slug == GLOSSARY:
    show_glossary()
else:
    if slug:
        st.warning("The link names a lesson that does not exist. Choose one below.")
    show_overview()
