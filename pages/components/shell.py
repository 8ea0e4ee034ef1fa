"""What Explore and Images have round their views: the answer, Undo, the tabs and Present."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import streamlit as st

from pages.components import state
from pages.components.text import show_headline
from pages.components.widgets import choose_button, quiet_button, row


class Views(NamedTuple):
    """The titles of a page's views, by their names in a link. It opens on the first tab."""

    tabs: Mapping[str, str]
    stages: Mapping[str, str]  # what the board's panels open, in the paper's order


ROW_VIEWS = Views(
    {
        "board": "How it works",
        "clusters": "Clusters",
        "profile": "Profile",
        "rows": "Rows",
        "data": "Data",
        "assign": "Assign new rows",
        "export": "Export",
    },
    {
        "graph": "Graph",
        "eigenvectors": "Eigenvectors",
        "bits": "Binary vectors",
        "why-q": "Why this q?",
        "tree": "Latent tree",
        "why-point": "Why this point?",
    },
)
PAPERS_STAGES = ("eigenvectors", "bits", "why-q", "tree")  # those that Refined does not pass
PICTURE_VIEWS = Views(
    {"segments": "Segments", "board": "How it works"},
    {
        "graph": "Boundaries and superpixels",
        "eigenvectors": "Eigenvectors and binary vectors",
        "bic": "BIC against q",
        "levels": "Levels",
    },
)


def answer_bar(answer: str, detail: str) -> Any:
    """The headline, with Undo and Redo. A page adds its own buttons to what this returns."""
    bar, history = show_headline(answer, detail), state.workspace().history
    if history.past or history.future:
        with bar:
            quiet_button("Undo", state.undo, icon=":material/undo:", disabled=not history.past)
            quiet_button("Redo", state.redo, icon=":material/redo:", disabled=not history.future)
    return bar


def choose_view(views: Views, **look: Any) -> None:
    tab = "board" if state.current_view() in views.stages else state.current_view()
    choose_button("View", views.tabs, tab, state.open_view, "view-choice", **look)


def show_way_on(titles: Mapping[str, str], *, can_leave: bool = False) -> None:
    """Over a stage's own view: back to the board, on to the next of `titles`, or out of Present."""
    view = state.current_view()
    with row("stage-way"):
        quiet_button("The board", state.open_view, "board", icon=":material/arrow_back:")
        st.markdown(f"**{titles[view]}**", width="stretch")
        if following := dict(pairwise(titles)).get(view):
            arrow = {"icon": ":material/arrow_forward:", "icon_position": "right"}
            quiet_button(f"Next: {titles[following]}", state.open_view, following, **arrow)
        if can_leave:
            leave_button()


def leave_button() -> None:
    """app.css makes a presentation of any page that has this button."""
    st.button("Leave", key="leave-present", shortcut="Esc", on_click=state.present, args=(False,))
