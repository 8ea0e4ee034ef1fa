"""The views of the Explore page. Only the open one is imported, computed and sent."""

from importlib import import_module

import streamlit as st

from pages.components.board import show_way_on
from pages.components.files import open_clicked_thumbnails
from pages.components.maps import finish_map, wanted_projection
from pages.components.state import current_view, is_presenting, leave_presentation, open_view
from pages.components.views.answer import show_selection
from pages.components.views.scene import Scene
from pages.components.views.trust import go_on_measuring
from pages.components.widgets import bound

TABS = {
    "board": "How it works",
    "clusters": "Clusters",
    "profile": "Profile",
    "rows": "Rows",
    "data": "Data",
    "assign": "Assign new rows",
    "export": "Export",
}
# What the board's panels open, in the paper's order.
STAGES = {
    "graph": "Graph",
    "eigenvectors": "Eigenvectors",
    "bits": "Binary vectors",
    "why-q": "Why this q?",
    "tree": "Latent tree",
    "why-point": "Why this point?",
}
_STEPS = ("graph", "eigenvectors", "bits", "tree")


def choose_view() -> str:
    view = current_view()
    st.segmented_control(
        "View",
        TABS,
        format_func=TABS.__getitem__,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        wrap=True,
        **bound("view-choice", "board" if view in STAGES else view, open_view),
    )
    if is_presenting() and view != "board":
        titles = STAGES if view in STAGES else {view: TABS[view]}
        show_way_on(titles, view, open_view, leave_presentation)
    elif view in STAGES:
        show_way_on(STAGES, view, open_view)
    return view


def show_view(view: str, scene: Scene | None) -> None:
    """Without a result, only the data can be looked at."""
    if scene is not None or view == "data":
        name = view.replace("-", "_")
        module, function = ("steps", f"show_{name}") if view in _STEPS else (name, "show")
        getattr(import_module(f"{__name__}.{module}"), function)(scene)
    if scene is not None:
        show_selection(scene)
        open_clicked_thumbnails(scene.dataset)
        finish_map(scene.projection)
        if view not in ("board", *STAGES) and scene.projection == wanted_projection():
            go_on_measuring(scene)
