"""Above every view: the answer in one sentence, and what can be done with it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ltmr_core import InputError, io
from ltmr_core.explore.projection import KINDS, Projection, kinds_for
from ltmr_core.explore.why_q import count_of, verdict
from ltmr_core.methods import METHODS
from pages.components import state
from pages.components.binding import bound
from pages.components.files import reading_error
from pages.components.text import headline_html, show_error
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
        st.html(headline_html(verdict(scene.analysis.clustering), _details(scene)))
        _choose_projection(scene)
        st.download_button(
            "Labels",
            partial(clustered_file, scene),
            "clusters.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
            help="Your table, with a confidence and a cluster for each row.",
        )
        if scene.focus.selection is not None:
            _show_selection(scene)
    return scene


def clustered_file(scene: Scene, suffix: str = ".csv", rows: Any = None) -> bytes:
    from ltmr_core.exports.tables import clustered_table  # pandas would delay the first chart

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


def _choose_projection(scene: Scene) -> None:
    menu = st.popover("Axes", icon=":material/3d_rotation:", key="axes", on_change="rerun")
    if not menu.open:
        return
    projection, focus = state.current_projection(), scene.focus

    def use(change: Callable[[Any], Projection]) -> Callable[[Any], None]:
        return lambda value: setattr(focus, "projection", change(value))

    kind = bound("axes-kind", projection.kind, use(_first_projection))
    menu.radio("Draw by", kinds_for(scene.dataset), format_func=KINDS.__getitem__, **kind)
    if projection.kind == "layout":
        return
    names = _axis_names(scene, projection.kind)
    axes = [axis for axis in projection.axes if axis < len(names)]
    if len(names) > 2:
        third = next(
            axis
            for axis in (*range(max(axes, default=0), len(names)), 0, 1, 2)
            if axis not in axes[:2]
        )
        solid = use(lambda on: replace(projection, axes=(*axes[:2], third)[: 2 + on]))
        menu.toggle("3D", **bound("axes-3d", len(axes) == 3, solid))
    for place, axis in enumerate(axes):
        swap = use(partial(_with_axis, projection, place))
        choice = bound(f"axes-{place}", axis, swap)
        menu.selectbox("xyz"[place], range(len(names)), format_func=names.__getitem__, **choice)


def _first_projection(kind: str) -> Projection:
    # e1 is constant on a connected graph, so it would show nothing.
    return Projection(kind, (1, 2) if kind == "spectral" else (0, 1))


def _with_axis(projection: Projection, place: int, axis: int) -> Projection:
    return replace(projection, axes=(*projection.axes[:place], axis, *projection.axes[place + 1 :]))


def _axis_names(scene: Scene, kind: str) -> list[str]:
    if kind == "spectral":
        return [f"e{index + 1}" for index in range(scene.analysis.spectrum.n_eigenvectors)]
    if kind == "pca":
        return [f"Component {index + 1}" for index in range(3)]
    return list(scene.dataset.column_names)
