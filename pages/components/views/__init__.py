"""The views of the Explore page. Only the open one is imported, computed and sent."""

from importlib import import_module

import streamlit as st

from ltmr_core.present.explore.link import VIEWS
from pages.components.binding import bound
from pages.components.state import current_view, open_view
from pages.components.views.scene import Scene

_TITLES = (
    *("Clusters", "Graph", "Eigenvectors", "Binary vectors", "Latent tree"),
    *("Why this q?", "Why this point?", "Data", "Export"),
)
TITLES = dict(zip(VIEWS, _TITLES, strict=True))


def choose_view() -> str:
    choice = bound("view-choice", current_view(), open_view)
    st.segmented_control(
        "View",
        TITLES,
        format_func=TITLES.__getitem__,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        wrap=True,
        **choice,
    )
    return current_view()


def show_view(view: str, scene: Scene | None) -> None:
    """Without a result, only the data can be looked at."""
    if scene is not None or view == "data":
        import_module(f"{__name__}.{view.replace('-', '_')}").show(scene)
