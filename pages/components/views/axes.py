"""The menu that says how to draw the points: on which axes, and in which colours."""

from dataclasses import replace
from functools import partial

import streamlit as st

from ltmr_core.present.maps import KINDS, Projection, axis_columns, kinds_for
from pages.components.binding import bound, choose_one
from pages.components.maps import wanted_projection
from pages.components.state import focus
from pages.components.views.scene import Scene, colour_columns


def choose_projection(scene: Scene) -> None:
    menu = st.popover("Axes and colour", icon=":material/palette:", key="axes", on_change="rerun")
    if not menu.open:
        return
    projection = wanted_projection()
    names = _axis_names(scene, projection.kind)
    axes = [axis for axis in projection.axes if axis < len(names)]
    with menu:
        kinds = {kind: KINDS[kind] for kind in kinds_for(scene.dataset)}
        choose_one("Draw by", kinds, projection.kind, _use_kind, key="axes-kind", widget=st.radio)
        if len(names) > 2:
            st.toggle("3D", **bound("axes-3d", len(axes) == 3, partial(_use_depth, len(names))))
        for place, axis in enumerate(axes):
            use = partial(_use_axis, place)
            choose_one("xyz"[place], dict(enumerate(names)), axis, use, key=f"axes-{place}")
        colours = {"": "The clusters"} | {name: name for name in colour_columns(scene)}
        use_colour = partial(setattr, scene.focus, "colour_by")
        choose_one("Colour by", colours, scene.focus.colour_by, use_colour, key="colour-by")


def _use_kind(kind: str) -> None:
    # e1 is constant on a connected graph, so it would show nothing.
    focus().projection = Projection(kind, (1, 2) if kind == "spectral" else (0, 1))


def _use_depth(n_choices: int, is_3d: bool) -> None:
    flat = wanted_projection().axes[:2]
    following = ((max(flat) + step) % n_choices for step in (1, 2, 3))
    third = next(axis for axis in following if axis not in flat)
    focus().projection = replace(wanted_projection(), axes=(*flat, third) if is_3d else flat)


def _use_axis(place: int, axis: int) -> None:
    projection = wanted_projection()
    axes = tuple(axis if at == place else old for at, old in enumerate(projection.axes))
    focus().projection = replace(projection, axes=axes)


def _axis_names(scene: Scene, kind: str) -> list[str]:
    if kind == "spectral":
        return [f"e{index + 1}" for index in range(scene.analysis.spectrum.n_eigenvectors)]
    if kind == "pca":
        return [f"PC {index + 1}" for index in range(3)]
    return [column.name for column in axis_columns(scene.dataset)] if kind == "columns" else []
