"""Keep the address bar and the session in step, also through Back and Forward."""

from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

import streamlit as st

from ltmr_core.present.explore.link import Link, read_link, write_link
from pages.components import state
from pages.components.files import reading_error, reopen_usable_file
from pages.components.keeping import MARK, shelve_work, work_was_lost
from pages.components.text import literal
from pages.components.web import mount

_EDITS = "edits"  # the mark of a sample that was edited; other data is marked with its origin
_STEPS = ("view", "sample", MARK)  # a change of these is a step that Back undoes
_WHY_GONE = (
    "It stays with the tab that it was made in, until the app stops or it has lain idle for hours."
)


def follow_link() -> None:
    """Take the data, settings and view from the address: at the start of a visit, and on Back."""
    parameters = st.session_state.pop("went_to", None)
    if "link_followed" not in st.session_state:
        parameters = st.query_params.to_dict()
    is_link = parameters and parameters.keys() != {"project"}
    if is_link and (MARK not in parameters or parameters != _current_parameters()):
        _follow(parameters)
    st.session_state["link_followed"] = True


def current_link(view: str) -> Link:
    focus = state.focus()
    vector = None if focus.bit is None else focus.bit // 2 + 1
    sample = None if reading_error() else state.current_dataset().sample
    choices = (focus.chosen_q, vector, focus.level, state.is_similarity_named())
    return Link(sample, state.current_settings(), view, *choices)


def update_address() -> None:
    def went() -> None:
        if (query := st.session_state["address"].get("went")) is not None:
            st.session_state["went_to"] = dict(parse_qsl(str(query).removeprefix("?")))

    shelve_work()  # before the address promises it
    # st.query_params would add a step to the browser's history for every move of a slider.
    data = {"query": urlencode(_current_parameters()), "steps": _STEPS}
    mount("address", key="address", data=data, on_went_change=went)


def _current_parameters() -> dict[str, str]:
    dataset, parameters = state.current_dataset(), write_link(current_link(state.current_view()))
    origins = (origin for origin, kept in state.kept_datasets().items() if kept is dataset)
    if reading_error() or dataset.sample is None:
        return {MARK: "table" if reading_error() else next(origins, "table").lower(), **parameters}
    return parameters | ({MARK: _EDITS} if state.current_history().present else {})


def _follow(parameters: Mapping[str, str]) -> None:
    link, remarks = read_link(parameters)
    origin, view = parameters.get(MARK, _EDITS), link.view
    if origin == _EDITS and link.sample is not None:
        state.use_sample(link.sample)
        if MARK in parameters and work_was_lost():
            lost = f"This address had edits, but that work is not here. {_WHY_GONE}"
            st.toast(lost, icon=":material/edit_off:", duration="infinite")
    elif own := state.kept_datasets().get(origin.title()):
        state.use_dataset(own)
        if own.reading is not None:
            reopen_usable_file()
    else:
        st.session_state["source"], view = "upload", "data"
        st.session_state["reading_error"] = (
            f"This address showed someone's own data, which is not here. {_WHY_GONE} "
            "Open the file again, or its saved project."
        )
    state.use_settings(link.settings, similarity_named=link.is_similarity_named)
    state.open_view(view)
    state.focus().chosen_q, state.focus().level = link.q, link.level
    state.focus().bit = None if link.vector is None else 2 * (link.vector - 1)
    if remarks:  # as one toast, since a stack of them would hide the chart
        count = [f"{len(remarks)} values in the link are unusable."] if remarks[1:] else []
        complaint = "\n\n".join(map(literal, count + remarks))
        st.toast(complaint, icon=":material/link_off:", duration="infinite")
