"""Keep the address bar and the session in step."""

from urllib.parse import urlencode

import streamlit as st

from ltmr_core.present.explore.link import Link, read_link, write_link
from pages.components import state
from pages.components.text import literal
from pages.components.web import mount


def follow_link() -> None:
    """Take the sample, settings and view from the address, at the start of a visit."""
    if "link_followed" in st.session_state:
        return
    if st.query_params:
        link, remarks = read_link(st.query_params.to_dict())
        if link.sample is not None:
            state.use_sample(link.sample)
        state.use_settings(link.settings)
        state.open_view(link.view)
        state.focus().chosen_q = link.q
        state.focus().bit = None if link.vector is None else 2 * (link.vector - 1)
        if remarks:  # as one toast, since a stack of them would hide the chart
            count = [f"{len(remarks)} values in the link are unusable."] if remarks[1:] else []
            complaint = "\n\n".join(map(literal, count + remarks))
            st.toast(complaint, icon=":material/link_off:", duration="infinite")
    st.session_state["link_followed"] = True


def current_query(view: str) -> str:
    focus = state.focus()
    vector = None if focus.bit is None else focus.bit // 2 + 1
    sample, settings = state.current_dataset().sample, state.current_settings()
    return urlencode(write_link(Link(sample, settings, view, focus.chosen_q, vector)))


def update_address() -> None:
    # st.query_params would add a step to the browser's history for every move of a slider.
    mount("address", key="address", data={"query": current_query(state.current_view())})
