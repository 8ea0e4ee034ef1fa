"""Where the reader is: the lesson, its controls' values and the mode, in step with the address."""

import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from ltmr_core.present.lessons.catalogue import LESSONS, current_link
from ltmr_core.present.lessons.lesson import Lesson
from pages.components.keeping import write_address
from pages.components.web import mount, read_asset

LEARN_PAGE = Path(__file__).parents[2] / "learn.py"


@dataclass
class Place:
    slug: str
    values: dict[str, Any] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)  # about the link that led here
    edited_at: int = 0  # by the browser's clock

    def take(self, lesson: Lesson, texts: dict[str, str], at: int) -> None:
        """A move can arrive after the reader has turned to another lesson, and is then dropped."""
        if lesson.slug == self.slug:
            self.values, self.complaints = lesson.read_link(texts)
            self.edited_at = at


class Turn(NamedTuple):
    """An address that the server has gone to, and the browser may not have yet."""

    link: dict[str, str]
    at: float


def arrive() -> str:
    """The slug in the address. Its values are read on arrival, and only written after that."""
    st.html(f"<style>{read_asset('learn.css')}</style>")
    has_place = "learn-place" in st.session_state
    if has_place and not is_turning() and _link().get("lesson", "") != place().slug:
        _turn_to(st.query_params.to_dict())  # the browser forgets a link within the same page
    with st.container(key="learn-turn"):
        _hold_turn()
    slug = _link().get("lesson", "")
    if not has_place or place().slug != slug:
        found = LESSONS[slug].read_link(_link()) if slug in LESSONS else ({}, [])
        st.session_state["learn-place"] = Place(slug, *found)
    update_address()
    return slug


def place() -> Place:
    return st.session_state["learn-place"]


def is_turning() -> bool:
    """If so, a click on a link would be overruled, and another run follows this one."""
    return "turn" in st.session_state


def is_presenting() -> bool:
    return st.query_params.get("present") == "1"


def go_to(slug: str) -> None:
    """For callbacks. A presentation goes on from lesson to lesson."""
    mode = _mode(is_presenting() and slug in LESSONS)
    _turn_to(({"lesson": slug} if slug else {}) | mode)


def present(lesson: Lesson, on: bool) -> None:
    _turn_to(lesson.write_link(place().values) | _mode(on))


def link_to(slug: str, label: str, **options: Any) -> None:
    st.page_link(LEARN_PAGE, label=label, query_params={"lesson": slug} if slug else {}, **options)


def update_address() -> None:
    """`st.query_params` would add an entry to the browser's history for every step of a drag."""
    slug = place().slug
    link = {"lesson": slug} if slug else {}
    if slug in LESSONS:
        link = LESSONS[slug].write_link(place().values) | _mode(is_presenting())
    write_address(link)


def _link() -> dict[str, str]:
    return current_link(st.query_params.to_dict())


def _turn_to(link: dict[str, str]) -> None:
    st.session_state["turn"] = Turn(link, time.monotonic())


def _hold_turn() -> None:
    """Until the browser says that it has turned, its messages still carry the old address."""
    if (turn := st.session_state.get("turn")) is None:
        return

    def confirmed() -> None:
        latest = st.session_state.get("turn")
        if latest and latest.at == st.session_state["learn-turned"].get("shown"):
            del st.session_state["turn"]

    st.query_params.from_dict(turn.link)
    mount("again", key="learn-turned", data={"step": turn.at}, on_shown_change=confirmed)


def _mode(presenting: bool) -> dict[str, str]:
    return {"present": "1"} if presenting else {}
