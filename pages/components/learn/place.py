"""Where the reader is: the lesson, its controls' values and the mode, in step with the address."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from ltmr_core.lessons.catalogue import LESSONS
from ltmr_core.lessons.controls import Values
from ltmr_core.lessons.lesson import Lesson
from pages.components.web import mount, read_asset

GLOSSARY_SLUG = "glossary"
LEARN_PAGE = Path(__file__).parents[2] / "learn.py"
LAPTOP_HEIGHT = 768


@dataclass
class Place:
    slug: str
    values: dict[str, Any] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)  # about the link that led here
    guess: bool | None = None  # whether the reader predicted that the check would hold


def arrive() -> str:
    """The slug in the address. The values in it are read on arrival, and only written after that."""
    st.html(f"<style>{read_asset('learn.css')}</style>")
    slug = st.query_params.get("lesson", "")
    if "learn-place" not in st.session_state or place().slug != slug:
        found = LESSONS[slug].read_link(st.query_params.to_dict()) if slug in LESSONS else ({}, [])
        st.session_state["learn-place"] = Place(slug, *found)
    return slug


def place() -> Place:
    return st.session_state["learn-place"]


def set_values(values: Values) -> None:
    place().values.update(values)
    place().complaints.clear()


def is_presenting() -> bool:
    return st.query_params.get("present") == "1"


def go_to(slug: str) -> None:
    """For callbacks. A presentation goes on from lesson to lesson."""
    mode = {"present": "1"} if is_presenting() and slug in LESSONS else {}
    st.query_params.from_dict(({"lesson": slug} if slug else {}) | mode)


def present(lesson: Lesson, on: bool) -> None:
    st.query_params.from_dict(lesson.write_link(place().values) | ({"present": "1"} if on else {}))


def link_to(slug: str, label: str, **options: Any) -> None:
    st.page_link(LEARN_PAGE, label=label, query_params={"lesson": slug} if slug else {}, **options)


def track_window(lesson: Lesson) -> int:
    """Keep the lesson's state in the address bar, and return the window's height in pixels.

    `st.query_params` would add an entry to the browser's history for every step of a drag.
    """
    link = lesson.write_link(place().values) | ({"present": "1"} if is_presenting() else {})
    height = st.session_state.get("learn-height", LAPTOP_HEIGHT)

    def resized() -> None:
        reported = st.session_state["learn-window"].get("resized")
        if isinstance(reported, int):
            st.session_state["learn-height"] = reported

    data = {"link": link, "height": height}
    mount("learn", key="learn-window", data=data, on_resized_change=resized)
    return height
