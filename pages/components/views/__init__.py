"""The views of the Explore page. Only the open one is imported, computed and sent."""

from collections.abc import Callable, Mapping
from importlib import import_module

import streamlit as st

from pages.components.binding import bound
from pages.components.maps import finish_map
from pages.components.state import current_view, open_view
from pages.components.views.scene import Scene
from pages.components.views.selection import show_selection

_HOW = "how"
TABS = {
    "clusters": "Clusters",
    "profile": "Profile",
    "rows": "Rows",
    _HOW: "How it works",
    "data": "Data",
    "export": "Export",
}
STAGES = {
    "graph": "Graph",
    "eigenvectors": "Eigenvectors",
    "bits": "Binary vectors",
    "tree": "Latent tree",
    "why-q": "Why this q?",
    "why-point": "Why this point?",
}


def choose_view() -> str:
    def open_tab(tab: str) -> None:
        open_view(st.session_state.get("stage", "graph") if tab == _HOW else tab)

    view = current_view()
    _choose("View", TABS, _HOW if view in STAGES else view, open_tab, "view-choice")
    if view in STAGES:
        st.session_state["stage"] = view
        _choose("Stage", STAGES, view, open_view, "stage-choice")
    return view


def show_view(view: str, scene: Scene | None) -> None:
    """Without a result, only the data can be looked at."""
    if scene is not None or view == "data":
        import_module(f"{__name__}.{view.replace('-', '_')}").show(scene)
    if scene is not None:
        show_selection(scene)
        finish_map(scene.projection)


def _choose(
    label: str, titles: Mapping[str, str], value: str, store: Callable[[str], None], key: str
) -> None:
    st.segmented_control(
        label,
        titles,
        format_func=titles.__getitem__,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        wrap=True,
        **bound(key, value, store),
    )
