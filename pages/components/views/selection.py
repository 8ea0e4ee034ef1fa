"""A bar at the foot of the window, with what can be done to the selected points."""

from functools import partial

import numpy as np
import streamlit as st

from ltmr_core.present.answer import fate_of_the_rest
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.profiles.wording import count_of, shortened
from pages.components import results, state
from pages.components.binding import choose_one
from pages.components.text import literal
from pages.components.views.downloads import ALL_COLUMNS, clustered_file, offer_file
from pages.components.views.scene import Scene

_NEW = -1


def show_selection(scene: Scene) -> None:
    points, result = scene.focus.selection, scene.result
    if points is None:
        return
    homes = np.unique(scene.labels[points])
    where = result.names[homes[0]] if len(homes) == 1 else count_of(len(homes), "cluster")
    who = scene.dataset.point_name(points[0]) if len(points) == 1 else f"{len(points):,} selected"

    def profile() -> None:
        scene.focus.profiled = int(points[0]) if len(points) == 1 else None
        state.open_view("profile")

    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="selection"):
        if len(points) == 1 and (photographs := photographs_of(scene.dataset)):
            st.html(f'<img alt="" src="{photographs.address(points[0])}">', width="content")
        st.markdown(
            f"**{literal(shortened(who, 24))}** in {literal(shortened(where, 24))}", width="content"
        )
        st.button("Why?", type="tertiary", on_click=state.open_view, args=("why-point",))
        st.button("Profile", type="tertiary", on_click=profile)
        choose_one(
            "Move to",
            {_NEW: "A new cluster", **scene.cluster_titles},
            None,
            lambda to: results.move(points, None if to == _NEW else to),
            key=f"move-{id(points)}",
            placeholder="Move to…",
            label_visibility="collapsed",
            width=170,
        )
        st.button(
            "Set aside",
            type="tertiary",
            help=f"Give them the cluster −1. {fate_of_the_rest(result)}",
            on_click=results.set_aside,
            args=(points,),
        )
        offer_file(
            scene,
            "Download",
            "selection.csv",
            partial(clustered_file, scene.study, points=points),
            help=f"The selected rows with {ALL_COLUMNS}, and their clusters.",
            type="tertiary",
        )
        st.button(
            "Clear",
            icon=":material/close:",
            type="tertiary",
            on_click=scene.focus.select,
            args=(None,),
        )
