"""Above every view: the answer in one sentence, and what can be done with it."""

from functools import partial
from typing import Any

import streamlit as st

from ltmr_core import InputError, io
from ltmr_core.methods import METHODS
from ltmr_core.present.explore.answer import verdict
from ltmr_core.present.wording import count_of
from pages.components.files import reading_error
from pages.components.text import headline_html, show_error
from pages.components.views.axes import choose_projection
from pages.components.views.scene import Scene, current_scene


def show_answer() -> Scene | None:
    """Cluster the current data and say what was found, or else say what stands in the way."""
    try:
        if message := reading_error():
            raise InputError(message)
        scene = current_scene()
    except InputError as error:
        show_error(str(error))
        return None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="answer"):
        st.html(headline_html(verdict(scene.analysis), _details(scene)))
        with st.container(horizontal=True, gap="xsmall", width="content"):
            _offer_actions(scene)
    return scene


def _offer_actions(scene: Scene) -> None:
    choose_projection(scene)
    st.download_button(
        "Labels",
        partial(clustered_file, scene),
        "clusters.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
        help="Your table, with a confidence and a cluster for each row.",
    )
    _show_selection(scene)


def clustered_file(scene: Scene, suffix: str = ".csv", rows: Any = None) -> bytes:
    from ltmr_core.present.exports.tables import (
        clustered_table,  # pandas would delay the first chart
    )

    return io.table_bytes(clustered_table(scene.dataset, scene.analysis.clustering, rows), suffix)


def _details(scene: Scene) -> str:
    dataset, settings = scene.dataset, scene.analysis.settings
    size = count_of(dataset.n_points, "node" if dataset.is_graph else "point")
    if not dataset.is_graph and dataset.data.shape[1] != 2:
        size += f" in {count_of(dataset.data.shape[1], 'dimension')}"
    facts = [dataset.name, size, METHODS[settings.method].title]
    if scene.focus.chosen_q is not None:
        facts.append("q chosen by you")
    elif settings.n_clusters is not None:
        facts.append(f"told k = {settings.n_clusters}")
    if scene.analysis.spectrum.approximate:
        facts.append("approximate spectrum")
    return " · ".join([*facts, f"seed {settings.random_state}"])


def _show_selection(scene: Scene) -> None:
    rows = scene.focus.selection
    if rows is None:
        return
    st.download_button(
        f"{len(rows):,} selected",
        partial(clustered_file, scene, rows=rows),
        "selection.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
    st.button(
        "Clear", icon=":material/deselect:", on_click=setattr, args=(scene.focus, "selection", None)
    )
