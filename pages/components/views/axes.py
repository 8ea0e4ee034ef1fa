"""The menu that says how to draw the points: by columns, principal components or eigenvectors."""

from dataclasses import replace
from functools import partial

import streamlit as st

from ltmr_core.present.explore.projection import KINDS, Projection, kinds_for
from pages.components.binding import bound
from pages.components.state import current_projection, focus
from pages.components.views.scene import Scene


def choose_projection(scene: Scene) -> None:
    menu = st.popover("Axes", icon=":material/3d_rotation:", key="axes", on_change="rerun")
    if not menu.open:
        return
    projection = current_projection()
    kind = bound("axes-kind", projection.kind, _use_kind)
    menu.radio("Draw by", kinds_for(scene.dataset), format_func=KINDS.__getitem__, **kind)
    names = _axis_names(scene, projection.kind)
    axes = [axis for axis in projection.axes if axis < len(names)]
    if len(names) > 2:
        menu.toggle("3D", **bound("axes-3d", len(axes) == 3, partial(_use_depth, len(names))))
    for place, axis in enumerate(axes):
        choice = bound(f"axes-{place}", axis, partial(_use_axis, place))
        menu.selectbox("xyz"[place], range(len(names)), format_func=names.__getitem__, **choice)


def _use_kind(kind: str) -> None:
    # e1 is constant on a connected graph, so it would show nothing.
    focus().projection = Projection(kind, (1, 2) if kind == "spectral" else (0, 1))


def _use_depth(n_choices: int, is_3d: bool) -> None:
    flat = current_projection().axes[:2]
    following = ((max(flat) + step) % n_choices for step in (1, 2, 3))
    third = next(axis for axis in following if axis not in flat)
    focus().projection = replace(current_projection(), axes=(*flat, third) if is_3d else flat)


def _use_axis(place: int, axis: int) -> None:
    axes = list(current_projection().axes)
    axes[place] = axis
    focus().projection = replace(current_projection(), axes=tuple(axes))


def _axis_names(scene: Scene, kind: str) -> list[str]:
    if kind == "spectral":
        return [f"e{index + 1}" for index in range(scene.analysis.spectrum.n_eigenvectors)]
    if kind == "pca":
        return [f"PC {index + 1}" for index in range(3)]
    return list(scene.dataset.column_names) if kind == "columns" else []
