"""The bar at the foot of the window, with all that can be done with the selected points."""

from typing import Any

import numpy as np
import streamlit as st

from ltmr_core.present.answer import fate_of_the_rest
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.readers.options import File
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, shortened
from pages.components import state
from pages.components.downloads import ALL_COLUMNS, offer_clusters
from pages.components.edits import edit
from pages.components.files import receive
from pages.components.text import literal
from pages.components.views.scene import Scene
from pages.components.web import mount
from pages.components.widgets import bound, choose_one, quiet_button, row

_NEW = -1
_MENU: dict[str, Any] = {"label_visibility": "collapsed", "width": 170}


def show_selection(scene: Scene) -> None:
    if (points := scene.focus.selection) is None:
        return
    result, focus, rows = scene.result, scene.focus, scene.dataset.row_numbers[points] - 1
    homes = np.unique(scene.labels[points])
    where = result.names[homes[0]] if len(homes) == 1 else count_of(len(homes), "cluster")
    who = scene.dataset.point_name(points[0]) if len(points) == 1 else f"{len(points):,} selected"

    def profile() -> None:
        focus.profiled = int(points[0]) if len(points) == 1 else None
        state.open_view("profile")

    def move(cluster: int) -> None:
        edit(Study.move, rows, None if cluster == _NEW else cluster)
        focus.select(None)

    def teach(name: str) -> None:
        edit(Study.with_examples, {name: rows})
        focus.select(None)

    with row("selection"):
        if len(points) == 1 and (photographs := photographs_of(scene.dataset)):
            st.html(f'<img alt="" src="{photographs.address(points[0])}">', width="content")
        words = f"**{literal(shortened(who, 24))}** in {literal(shortened(where, 24))}"
        st.markdown(words, width="content")
        quiet_button("Why?", state.open_view, "why-point")
        quiet_button("Profile", profile)
        targets, key = {_NEW: "A new cluster", **scene.cluster_titles}, f"move-{id(points)}"
        choose_one("Move to", targets, None, move, key=key, placeholder="Move to…", **_MENU)
        groups, key = list(dict.fromkeys(result.edited.names.values())), f"examples-{id(points)}"
        st.selectbox(
            "Examples of",
            groups,
            placeholder="Examples of…",
            accept_new_options=True,
            index=None,
            **bound(key, None, teach),
            **_MENU,
        )
        fate = f"Give them the cluster −1. {fate_of_the_rest(result)}"
        quiet_button("Set aside", edit, Study.set_aside, rows, help=fate)
        holds = f"The selected rows with {ALL_COLUMNS}, and their clusters."
        offer_clusters("Download", ".csv", points, help=holds, type="tertiary")
        quiet_button("Clear", focus.select, None, icon=":material/close:")


def open_clicked_thumbnails(scene: Scene) -> None:
    """A photograph's thumbnail, anywhere on the page, opens it on Images."""
    if (photographs := photographs_of(scene.dataset)) is None:
        return

    def open_clicked() -> None:
        point = st.session_state["thumbnails"].get("clicked")
        if type(point) is int and 0 <= point < scene.dataset.n_points:
            receive(File(*photographs.file(point)))

    mount("thumbnails", key="thumbnails", on_clicked_change=open_clicked)
