"""Stage 2: all the eigenvectors, and one of them beside its two binary vectors."""

from dataclasses import replace

import streamlit as st

from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present.plots.point_map import eigenvector_thumbnails
from ltmr_core.present.plots.points import support_figure, value_figure
from ltmr_core.present.plots.spectrum import eigenvalue_figure, profile_figure
from ltmr_core.present.plots.style import NEGATIVE, POSITIVE
from ltmr_core.profiles.wording import count_of
from ltmr_core.study.stages import graph_key
from pages.components.cache import cached
from pages.components.chart import show_chart
from pages.components.gallery import Tile, show_gallery
from pages.components.text import show_remarks
from pages.components.views.scene import Scene, open_bit, select_picked, show_map

_HEIGHT = 190


def show(scene: Scene) -> None:
    index = scene.bit // 2
    with st.container(key="eigenvector-layout"):
        with st.grid(2, min_column_width=200):
            _show_eigenvector(scene, index)
            _show_binary_vectors(scene, index)
        with st.container(gap="xsmall"):
            _show_all(scene, index)
    st.markdown(
        "**Step 2 of 5.** The eigenvectors are the graph's natural ways to vibrate, slowest first. "
        "In the *ideal case* the first few tell whole clusters apart, and each later one ripples "
        "inside one cluster. Where clusters touch, the two kinds blend. Drag δ to see how each is "
        "turned into two sets of points."
    )
    show_remarks(scene.analysis.spectrum.remarks)


def _show_eigenvector(scene: Scene, index: int) -> None:
    spectrum, name = scene.analysis.spectrum, f"e{index + 1}"
    values = spectrum.vectors[:, index]
    note = f"Eigenvalue {spectrum.values[index]:.3g}. Red is +, blue is −."
    figure = value_figure(replace(scene.map, small=True), values, scale=False)
    show_map(scene, figure, f"Eigenvector {name}", note, key="eigenvector", height=_HEIGHT)
    delta, selected = scene.analysis.bits.delta, scene.map.selected
    show_chart(
        profile_figure(values, scene.labels, delta=delta, selected=selected),
        key="profile",
        title=f"{name}, point by point",
        note="Dashes: δ times each extreme.",
        height=_HEIGHT,
        grow=True,
        on_click=select_picked,
        on_lasso=select_picked,
    )


def _show_binary_vectors(scene: Scene, index: int) -> None:
    sides = (("positive", "above the upper", POSITIVE), ("negative", "below the lower", NEGATIVE))
    for column, (key, where, colour) in enumerate(sides, 2 * index):
        support = scene.analysis.bits.matrix[:, column]
        figure = support_figure(replace(scene.map, small=True), support, colour=colour)
        note = f"{count_of(int(support.sum()), 'point')} {where} threshold."
        show_map(scene, figure, binary_vector_name(column), note, key=key, height=_HEIGHT)


def _show_all(scene: Scene, index: int) -> None:
    spectrum, settings = scene.analysis.spectrum, scene.analysis.settings
    show_chart(
        eigenvalue_figure(spectrum.values, q=scene.q, opened=index),
        key="eigenvalues",
        title=f"All {spectrum.n_eigenvectors} eigenvectors",
        note=f"Click one to open it. The first {scene.q}, in blue, make the paper's classes.",
        height=160,
        on_click=lambda pick: open_bit(2 * pick.ids[0]),
    )
    key = (
        scene.dataset.identity,
        graph_key(scene.dataset, settings),
        settings.n_eigenvectors,
        scene.projection,
    )
    pictures = cached(
        ("thumbnails", key), lambda: eigenvector_thumbnails(scene.map, spectrum.vectors)
    )
    tiles = [
        Tile(f"e{column + 1}", picture, f"Eigenvalue {value:.3g}")
        for column, (picture, value) in enumerate(zip(pictures, spectrum.values, strict=True))
    ]
    show_gallery(
        tiles,
        index,
        key="eigenvector-gallery",
        on_choose=lambda column: open_bit(2 * column),
        tile_width=64,
        max_height=300,
    )
