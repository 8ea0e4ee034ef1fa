"""Where to draw the points. The t-SNE map is made while the page is already in use."""

import time
from dataclasses import replace

import streamlit as st

from ltmr_core.present.layouts import NeighbourMap
from ltmr_core.present.maps import Projection, kinds_for, map_of, neighbour_map_of, usual_projection
from ltmr_core.present.plots.point_map import PointMap
from pages.components.progress import progress_html
from pages.components.state import current_dataset, current_study, focus
from pages.components.web import mount

_SECONDS_AT_ONCE = 0.5


def wanted_projection() -> Projection:
    return focus().projection or usual_projection(current_dataset())


def current_projection() -> Projection:
    """The one wanted, or a quick one until the map is ready."""
    wanted = wanted_projection()
    if wanted.kind == "map" and _neighbour_map().share_done < 1:
        return Projection(kinds_for(current_dataset())[0])
    return wanted


def current_map() -> PointMap:
    """With the selected points marked."""
    return replace(map_of(current_study(), current_projection()), selected=focus().selection)


def finish_map(shown: Projection) -> None:
    """At the end of a page that was drawn by `shown`: go on with the map, then draw it again."""
    if shown != wanted_projection():
        st.session_state["page_is_drawn"] = False
        _advance(_neighbour_map())


@st.fragment
def _advance(job: NeighbourMap) -> None:
    deadline = time.monotonic() + _SECONDS_AT_ONCE
    if st.session_state["page_is_drawn"]:
        while job.share_done < 1 and time.monotonic() < deadline:
            job.advance()
        if job.share_done == 1:
            st.rerun()
    st.session_state["page_is_drawn"] = True
    st.html(progress_html(f"Drawing the map: {job.share_done:.0%}"))
    mount("again", key="again", data={"step": time.monotonic()}, on_shown_change=lambda: None)


def _neighbour_map() -> NeighbourMap:
    return neighbour_map_of(current_study().analysis)
