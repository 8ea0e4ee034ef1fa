"""One cluster, or the selection, against the rest or against one other cluster."""

from functools import partial

import numpy as np
import streamlit as st

from ltmr_core.present.answer import border_text
from ltmr_core.present.cards import overview_html, profile_css, profile_html
from ltmr_core.present.plots.style import ACCENT, colour_of
from ltmr_core.profiles.profile import Profile
from pages.components.state import open_profile
from pages.components.text import show_heading
from pages.components.views.clusters import show_cluster_table
from pages.components.views.scene import Scene, show_clusters
from pages.components.widgets import choose_one, side_by_side

_NO_CLUSTER = -1  # the selection, or the rest
_MAX_COLUMNS = 60


def show(scene: Scene) -> None:
    result, selection, point = scene.result, scene.focus.selection, scene.focus.profiled
    if point is None and selection is not None:
        cluster, rows, colour = _NO_CLUSTER, selection, ACCENT
        note = "Drag around other points, or click one to profile its cluster."
    else:
        cluster = 0 if point is None else int(scene.labels[point])
        rows, colour = result.members(cluster), colour_of(scene.slots[cluster])
        note = border_text(result, cluster)
    with st.container():
        if cluster != _NO_CLUSTER:
            show_cluster_table(scene, only=cluster)
    left, right = side_by_side()
    with left:
        other = _choose_sides(scene, cluster)
        shown = [each for each in (cluster, other) if _NO_CLUSTER not in (cluster, each)]
        show_clusters(scene, note, only=shown)
    with right:
        others = None if other == _NO_CLUSTER else np.setdiff1d(result.members(other), rows)
        most = _MAX_COLUMNS if st.session_state.get("more-columns") else 4
        profile = Profile(result.describer, scene.analysis.graph, rows, others)
        against = "the rest" if others is None else result.names[other]
        card = profile_html(profile, colour, against, n_columns=most)
        st.html(f"<style>{profile_css()}</style>{card}")
        if len(result.describer.columns) > 4:
            st.toggle("More columns", key="more-columns")
    colours = [colour_of(slot) for slot in scene.slots]
    if overview := overview_html(result.profiles, result.names, colours):
        show_heading("All the clusters, column by column")
        st.html(overview)


def _choose_sides(scene: Scene, cluster: int) -> int:
    """Returns the cluster to compare with."""

    def use(chosen: int) -> None:
        if chosen == _NO_CLUSTER:
            scene.focus.profiled = None
        else:
            open_profile(chosen)

    titles = scene.cluster_titles
    subjects = titles if scene.focus.selection is None else {_NO_CLUSTER: "The selection"} | titles
    rivals = {_NO_CLUSTER: "against the rest"}
    rivals |= {other: f"against {title}" for other, title in titles.items() if other != cluster}
    chosen = st.session_state.get("against")
    other = chosen if chosen in rivals else _NO_CLUSTER
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        choose_one("Profile of", subjects, cluster, use, "profile-of", label_visibility="collapsed")
        store = partial(st.session_state.__setitem__, "against")
        choose_one("Against", rivals, other, store, "profile-against", label_visibility="collapsed")
    return other
