"""What Explore and Images have round their views: the answer, Undo, the tabs and Present."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import streamlit as st

from pages.components import state
from pages.components.text import headline_html
from pages.components.widgets import bound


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
    bar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="answer")
    bar.html(headline_html(answer, detail))
    history = state.workspace().history
    if history.past or history.future:
        for label, steps, step in (
            ("Undo", history.past, state.undo),
            ("Redo", history.future, state.redo),
        ):
            name = label.lower()
            bar.button(
                label,
                icon=f":material/{name}:",
                key=f"edits-{name}",
                type="tertiary",
                disabled=not steps,
                on_click=step,
            )
    return bar


def choose_view(views: Views, **look: Any) -> None:
    view = state.current_view()
    st.segmented_control(
        "View",
        views.tabs,
        format_func=views.tabs.__getitem__,
        required=True,
        label_visibility="collapsed",
        **look,
        **bound("view-choice", "board" if view in views.stages else view, state.open_view),
    )


def show_way_on(titles: Mapping[str, str], *, can_leave: bool = False) -> None:
    """Over a stage's own view: back to the board, on to the next of `titles`, or out of Present."""
    view = state.current_view()
    with st.container(horizontal=True, vertical_alignment="center", key="stage-way"):
        st.button(
            "The board",
            icon=":material/arrow_back:",
            type="tertiary",
            on_click=state.open_view,
            args=("board",),
        )
        st.markdown(f"**{titles[view]}**", width="stretch")
        if following := dict(pairwise(titles)).get(view):
            st.button(
                f"Next: {titles[following]}",
                icon=":material/arrow_forward:",
                icon_position="right",
                type="tertiary",
                on_click=state.open_view,
                args=(following,),
            )
        if can_leave:
            leave_button()


def leave_button() -> None:
    """app.css makes a presentation of any page that has this button."""
    st.button("Leave", key="leave-present", shortcut="Esc", on_click=state.leave_presentation)
