"""The steps that the board opens: the graph, the eigenvectors, their bits and the latent tree."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present.explanations import home_clusters, result_numbers, tree_role
from ltmr_core.present.plots.candidates import NOTABLE_SPILL, tree_figure
from ltmr_core.present.plots.point_map import eigenvector_thumbnails
from ltmr_core.present.plots.points import graph_figure, spill_figure, support_figure, value_figure
from ltmr_core.present.plots.spectrum import (
    MAX_CELLS,
    MAX_COLUMNS,
    bits_figure,
    eigenvalue_figure,
    profile_figure,
    similarity_figure,
)
from ltmr_core.present.plots.style import NEGATIVE, POSITIVE
from ltmr_core.wording import count_of
from pages.components.chart import show_chart
from pages.components.state import cached, stable_slots
from pages.components.text import show_remarks
from pages.components.views.clusters import offer_own_q
from pages.components.views.scene import (
    HEIGHT,
    Scene,
    open_bit,
    select_picked,
    show_map,
    side_by_side,
)
from pages.components.widgets import Tile, choose_one, show_gallery

_HEIGHT = 190


def show_graph(scene: Scene) -> None:
    graph, spectrum = scene.analysis.graph, scene.analysis.spectrum
    links = scene.links
    is_connected = spectrum.n_components == 1
    pieces, word = (
        (scene.labels, "Cluster") if is_connected else (spectrum.component_of_point, "Component")
    )
    left, right = side_by_side()
    with left:
        figure = graph_figure(
            scene.map,
            links,
            pieces,
            slots=scene.slots if is_connected else stable_slots(pieces),
            names=scene.legend if is_connected else None,
            clusters=scene.labels,
            group_word=word,
        )
        title = f"The graph has {count_of(spectrum.n_components, 'connected component')}"
        drawn = f", {len(links.ends):,} of them drawn" if len(links.ends) < links.n_in_graph else ""
        note = f"{count_of(links.n_in_graph, 'link')}{drawn}. Colours are {word.lower()}s."
        show_map(scene, figure, title, note)
    with right:
        note = "Ordered by cluster. The clustering cuts whatever lies outside the boxes."
        figure = similarity_figure(
            graph, scene.labels, slots=scene.slots, selected=scene.map.selected
        )
        show_chart(
            figure, key="matrix", title="The similarity matrix", note=note, height=HEIGHT, grow=True
        )
    st.markdown(
        "**The graph.** Points that lie close together are linked, and from here on only the "
        "links matter, so a cluster can have any shape. In the *ideal case* each cluster is a "
        "component of its own. Otherwise some links have to be cut, and those are drawn in red."
    )
    remarks = list(graph.remarks)
    if graph.sigma is not None:
        remarks.append(f"σ is {graph.sigma:.4g}.")
    if graph.n_nodes > MAX_CELLS:
        remarks.append(f"The matrix is averaged down to {MAX_CELLS} × {MAX_CELLS} cells.")
    show_remarks(remarks)


def show_eigenvectors(scene: Scene) -> None:
    index = 1 if scene.focus.bit is None else scene.bit // 2  # e1 is flat on a connected graph
    with st.container(key="eigenvector-layout"):
        with st.grid(2, min_column_width=200):
            _show_eigenvector(scene, index)
            _show_binary_vectors(scene, index)
        with st.container(gap="xsmall"):
            _show_all(scene, index)
    st.markdown(
        "**The eigenvectors** are the graph's natural ways to vibrate, slowest first. "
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
        scene.analysis.graph_key,
        settings.n_eigenvectors,
        settings.laplacian,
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


class Classes(NamedTuple):
    """The paper's classes at the shown q, against which every stage measures spill."""

    labels: Ints
    slots: Ints
    word: str  # "cluster" if they are the clusters in use, whose numbers they then have


def papers_classes(scene: Scene) -> Classes:
    candidate = scene.candidate
    if (numbers := result_numbers(candidate, scene.labels)) is not None:
        return Classes(numbers[candidate.labels], scene.slots, "cluster")
    return Classes(candidate.labels, scene.slots[home_clusters(candidate, scene.labels)], "class")


def total_spill(scene: Scene) -> str:
    classes = count_of(scene.candidate.n_clusters, "class")
    return f"Here {scene.candidate.tree.misfit:.1%} spills out of the paper's {classes}."


def show_bits(scene: Scene) -> None:
    bits, classes = scene.analysis.bits, papers_classes(scene)
    columns = {binary_vector_name(column): column for column in range(bits.matrix.shape[1])}
    left, right = side_by_side()
    with left:
        show_support(scene, classes)
    with right:
        show_chart(
            bits_figure(
                bits,
                classes.labels,
                scene.q,
                slots=classes.slots,
                word=classes.word,
                opened=scene.bit,
                selected=scene.map.selected,
            ),
            key="bits",
            title=f"All {len(columns)} binary vectors",
            note="A row for each vector, a column for each point. Click a row to see it.",
            height=HEIGHT,
            grow=True,
            on_click=lambda pick: open_bit(columns.get(pick.y)),
        )
    with st.container(horizontal=True, gap="medium", key="stage-text"):
        st.markdown(
            "**The bits.** Each point is now a pattern of bits. The paper's method groups the "
            f"points by the *primary* bits, from the first q = {scene.q} eigenvectors, and tests "
            "the groups with the *secondary* ones. In the *ideal case* each of those stays inside "
            f"one group. {total_spill(scene)} "
            + ("The clusters in use are other groups. " if classes.word == "class" else "")
            + "On real data even good clusters have spill, so it alone does not condemn one.",
            width="stretch",
        )
        choose_bit(scene)
    if scene.dataset.n_points > MAX_COLUMNS:
        show_remarks([f"The matrix shows {MAX_COLUMNS} points, drawn at random."])


def show_support(scene: Scene, classes: Classes) -> None:
    """The open binary vector on the map, and how much of it leaves its main class."""
    labels, slots, word = classes
    support = scene.analysis.bits.matrix[:, scene.bit]
    shares = np.bincount(labels[support], minlength=1)
    size, spill = int(shares.sum()), int(shares.sum() - shares.max())
    note = f"Of these, {spill:,} spill out of the paper's {word} {shares.argmax()}."
    if not spill:
        note = f"All lie in the paper's {word} {shares.argmax()}." if size else "It plays no part."
    title = f"{binary_vector_name(scene.bit)} marks {count_of(size, 'point')}"
    show_map(scene, spill_figure(scene.map, support, labels, slots=slots, word=word), title, note)


def choose_bit(scene: Scene) -> None:
    columns = range(scene.analysis.bits.matrix.shape[1])
    names = {column: binary_vector_name(column) for column in columns}
    choose_one("Binary vector", names, scene.bit, open_bit, key="bit-choice", width=130)


def show_tree(scene: Scene) -> None:
    candidate = scene.candidate
    numbers = result_numbers(candidate, scene.labels)
    slots = scene.slots[home_clusters(candidate, scene.labels)]
    classes = papers_classes(scene)
    word = classes.word
    left, right = side_by_side(440)
    with left:
        show_support(scene, classes)
    with right:
        show_chart(
            tree_figure(candidate, slots=slots, numbers=numbers, opened=scene.bit, word=word),
            key="tree",
            title=f"The latent tree for q = {candidate.q}",
            note=f"Click a leaf to see it. ■ is primary; ✕ spills over {NOTABLE_SPILL:.0%}.",
            grow=True,
            on_click=lambda pick: open_bit(pick.ids[0]),
        )
    with st.container(horizontal=True, key="stage-text"):
        st.markdown(
            "**The tree.** Y is a point's class, learnt from the primary bits. Each secondary "
            "vector hangs under the class that holds most of it, and what spills out lowers the "
            f"tree's score. {total_spill(scene)} {tree_role(scene.result, candidate)}",
            width="stretch",
        )
        titles = {q: f"q = {q}" for q in scene.analysis.candidates}
        verb = "Use" if scene.is_papers else "Show"
        choose_one(verb, titles, candidate.q, scene.go_to_q, key="q-choice", width=130)
        choose_bit(scene)
    offer_own_q(scene)
