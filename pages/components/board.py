"""The app's host for the board, on Explore and on Images: it grants what the visitor asks of it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.present.board.grounds import PointGround
from ltmr_core.present.board.linking import WEB_FOLDER, linked
from ltmr_core.present.board.model import Board, study_with
from ltmr_core.present.board.packing import pack
from ltmr_core.present.board.page import HOLDS, web_page
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.wording import file_stem
from pages.components import state
from pages.components.downloads import offer_download
from pages.components.web import answered, mount, on_each_action
from pages.components.widgets import quiet_button, row

_KEY = "board"
_SENT = "board-sent"  # the versions of the parts that the browser holds
_PINS = "pins"  # one for the table and one for the picture
_SAVING = "board-saving"

# The view that each panel's title opens
_ROW_VIEWS = {
    "graph": "graph",
    "eigenvectors": "eigenvectors",
    "bits": "bits",
    "choice": "why-q",
    "dendrogram": "clusters",
    "levels": "clusters",
    "clusters": "clusters",
    "point": "why-point",
}
_PICTURE_VIEWS = {
    "graph": "graph",
    "eigenvectors": "eigenvectors",
    "bits": "eigenvectors",
    "clusters": "segments",
}


def show_board(view: PointMap | None = None, slots: Ints | None = None) -> None:
    """Of the current study. A table's points lie as in `view`, and `slots` colour its clusters."""
    study, focus = state.current_study(), state.focus()
    board = Board(
        study,
        view,
        pinned=st.session_state.get(_PINS, {}).get(study.is_picture),
        selection=None if study.is_picture else focus.selection,
        bit=focus.bit,
        q=focus.q,
        is_presenting=state.is_presenting() and not study.is_picture,  # Images has its own
        slots=slots,
    )
    views = _PICTURE_VIEWS if study.is_picture else _ROW_VIEWS
    if "choice" in board.steps and not study.is_picture:
        views = views | {"clusters": "tree"}
    parts, sent = board.parts(), st.session_state.get(_SENT, {})
    versions = {name: part.version for name, part in parts.items()}
    message = {
        "page": board.page() | {"answered": answered(_KEY), "views": list(views)},
        "versions": versions,
        "parts": {name: parts[name].fields() for name in parts if sent.get(name) != versions[name]},
    }
    mount(
        "board",
        key=_KEY,
        css=linked(WEB_FOLDER / "board.css"),
        data=pack(message),
        on_actions_change=on_each_action(_KEY, lambda **wish: _grant(board, views, wish)),
    )
    st.session_state[_SENT] = sent | versions
    if st.session_state.get(_SAVING) == state.workspace().current:
        _ask_for_web_page(board)


def _grant(board: Board, views: Mapping[str, str], wish: Mapping[str, Any]) -> None:
    """`board` is the one on the visitor's screen."""
    match wish:
        case {"set": values}:
            _set(dict(values))
        case {"pin": is_on}:
            pins = st.session_state.get(_PINS, {})
            pin = board.pin() if is_on else None
            st.session_state[_PINS] = pins | {board.study.is_picture: pin}
        case {"select": what} if isinstance(board.ground, PointGround):
            state.focus().select(board.ground.picked(**what))
        case {"open": "web-page"}:
            st.session_state[_SAVING] = state.workspace().current
            state.present(False)  # or the board would cover the question
        case {"open": name} if name in views:
            state.open_view(views[name])
        case {"resend": True}:
            st.session_state.pop(_SENT, None)


def _set(values: dict[str, Any]) -> None:
    study, focus = state.current_study(), state.focus()
    focus.bit = values.get("bit", focus.bit)
    if study.is_picture and study.own_settings.method != "refined":
        focus.q = values.get("held", None if "method" in values else focus.q)
    state.present(values.get("isPresenting", state.is_presenting()))
    with suppress(InputError):  # a level that the data no longer has
        if (changed := study_with(study, values)) is not study:
            state.commit(changed, gesture=tuple(values))


def _ask_for_web_page(board: Board) -> None:
    def make() -> str:
        return web_page(board, title=title, question=question, names=names)

    with st.container(key="web-page", gap="small"):
        st.markdown(
            "**Save as a web page.** One file, which opens by a double click and fits an iframe. "
            "It needs no server: its answers for a grid of δ, K and neighbours are worked out now."
        )
        title = st.text_input("Title", board.study.name)
        question = st.text_area("A question for the reader")
        has_names = board.view is not None and board.view.names is not None
        names = has_names and st.checkbox("Include the points' names, to show on pointing")
        st.caption(HOLDS)
        with row():
            name = f"{file_stem(title or board.study.name)}-board.html"
            offer_download("Save the page", name, make, type="primary")
            quiet_button("Close", st.session_state.pop, _SAVING, None)
