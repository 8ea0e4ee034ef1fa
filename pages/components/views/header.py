"""Above every view: the answer in one sentence, and what can be done with it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from ltmr_core import InputError
from ltmr_core.present.answer import details, edit_text, verdict
from ltmr_core.profiles.wording import count_of
from pages.components import state
from pages.components.files import reading_error
from pages.components.projects import undo_buttons
from pages.components.results import take_waiting_actions
from pages.components.text import headline_html, literal
from pages.components.views.axes import choose_projection
from pages.components.views.downloads import ALL_COLUMNS, clustered_file, offer_file, offer_project
from pages.components.views.scene import Scene, current_scene
from pages.components.views.texts import show_obstacle, show_text_use


def show_answer() -> Scene | None:
    """Cluster the current data and say what was found, or else say what stands in the way."""
    try:
        if message := reading_error():
            raise InputError(message)
        take_waiting_actions()
        scene = current_scene()
    except InputError as error:
        show_obstacle(str(error))
        return None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="answer"):
        st.html(headline_html(verdict(scene.result, scene.stability), details(scene.result)))
        undo_buttons(state.workspace, state.use_workspace, "edits")
        choose_projection(scene)
        labels, carried = partial(clustered_file, scene.study), f"Every row with {ALL_COLUMNS}."
        offer_file(scene, "Labels", "clusters.csv", labels, help=f"{carried} Adds its cluster.")
        offer_project(scene)
        _show_notices(scene)
    return scene


def _show_notices(scene: Scene) -> None:
    result = scene.result
    show_text_use()
    if result.kept:
        with st.container(horizontal=True, vertical_alignment="center", key="notice-saved"):
            origin = (
                "These are the saved clusters."
                if result.kept.is_from_project
                else "The clusters were kept, since you have named or edited them."
            )
            st.markdown(f"{origin} Clustering these rows again gives other ones.", width="stretch")
            st.button("Cluster again", on_click=_cluster_again)
    study = state.current_study()
    if study.corrections is not study.valid_corrections and study.corrections:
        st.container(key="notice-other-rows").markdown(
            ":material/edit: Your edits were made on other rows. Undo brings both back."
        )
    if drifted := list(result.edited.drifted.items()):
        changes = (
            f"“{result.names[n]}” was given to {size:,} and now has {len(result.members(n)):,}"
            for n, size in drifted[:2]
        )
        listed = "; ".join(changes) + ("; …" if drifted[2:] else "")
        st.container(key="notice-names").markdown(
            f":material/edit: **Check your names**, as their members changed: {literal(listed)}."
        )
    if waiting := result.edited.passed_over:
        listed = "; ".join(map(edit_text, waiting[:2])) + ("; …" if waiting[2:] else "")
        st.container(key="notice-edits").markdown(
            f":material/edit: **{count_of(len(waiting), 'edit')} set aside** until the same "
            f"clusters return: {literal(listed)}."
        )


def _cluster_again() -> None:
    state.commit(replace(state.current_study(), saved=None))
