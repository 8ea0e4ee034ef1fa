"""The steps that the board opens: the graph, the eigenvectors, their bits and the latent tree."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present.explanations import home_clusters, result_numbers, tree_role
from ltmr_core.present.plots import points
from ltmr_core.present.plots import spectrum as plots
from ltmr_core.present.plots.candidates import NOTABLE_SPILL, tree_figure
from ltmr_core.present.plots.point_map import eigenvector_thumbnails
from ltmr_core.present.plots.style import NEGATIVE, POSITIVE
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.chart import Pick, show_chart
from pages.components.edits import choose_q
from pages.components.text import show_remarks
from pages.components.views.scene import Scene, select_picked, show_map
from pages.components.views.why_q import offer_own_q
from pages.components.widgets import Tile, choose_one, show_gallery, side_by_side

_SMALL, _LARGE = 190, 360


def show_graph(scene: Scene) -> None:
    graph, spectrum, links = scene.analysis.graph, scene.analysis.spectrum, scene.links
    pieces, word, slots, names = scene.labels, "Cluster", scene.slots, scene.legend
    if spectrum.n_components > 1:
        pieces, word, names = spectrum.component_of_point, "Component", None
        slots = state.stable_slots(pieces)
    left, right = side_by_side()
    with left:
        look: dict[str, Any] = {"slots": slots, "names": names, "group_word": word}
        figure = points.graph_figure(scene.map, links, pieces, clusters=scene.labels, **look)
        title = f"The graph has {count_of(spectrum.n_components, 'connected component')}"
        drawn = f", {len(links.ends):,} of them drawn" if len(links.ends) < links.n_in_graph else ""
        note = f"{count_of(links.n_in_graph, 'link')}{drawn}. Colours are {word.lower()}s."
        show_map(scene, figure, title, note)
    with right:
        selected = scene.map.selected
        figure = plots.similarity_figure(graph, scene.labels, slots=scene.slots, selected=selected)
        note = "Ordered by cluster. The clustering cuts whatever lies outside the boxes."
        if graph.n_nodes > plots.MAX_CELLS:
            note += f" It is averaged down to {plots.MAX_CELLS} × {plots.MAX_CELLS} cells."
        show_chart(figure, "matrix", "The similarity matrix", note, _LARGE, grow=True)
    st.markdown(
        "**The graph.** Points that lie close together are linked, and from here on only the "
        "links matter, so a cluster can have any shape. In the *ideal case* each cluster is a "
        "component of its own. Otherwise some links have to be cut, and those are drawn in red."
    )
    show_remarks(graph.remarks)


def show_eigenvectors(scene: Scene) -> None:
    spectrum = scene.analysis.spectrum
    # e1 is flat on a connected graph, so it opens on e2.
    index = min(1, spectrum.n_eigenvectors - 1) if scene.focus.bit is None else scene.bit // 2
    with st.container(key="eigenvector-layout"):
        with st.grid(2, min_column_width=200):
            _show_eigenvector(scene, index)
        with st.container(gap="xsmall"):
            _show_all(scene, index)
    st.markdown(
        "**The eigenvectors** are the graph's natural ways to vibrate, slowest first. "
        "In the *ideal case* the first few tell whole clusters apart, and each later one ripples "
        "inside one cluster. Where clusters touch, the two kinds blend. Drag δ to see how each is "
        "turned into two sets of points."
    )
    show_remarks(spectrum.remarks)


def _show_eigenvector(scene: Scene, index: int) -> None:
    """On the map, point by point, and as its two binary vectors."""
    spectrum, bits, name = scene.analysis.spectrum, scene.analysis.bits, f"e{index + 1}"
    values, view = spectrum.vectors[:, index], replace(scene.map, small=True)
    note = f"Eigenvalue {spectrum.values[index]:.3g}. Red is +, blue is −."
    figure = points.value_figure(view, values)
    show_map(scene, figure, f"Eigenvector {name}", note, "eigenvector", _SMALL)
    show_chart(
        plots.profile_figure(values, scene.labels, delta=bits.delta, selected=view.selected),
        "profile",
        f"{name}, point by point",
        "Dashes: δ times each extreme.",
        _SMALL,
        grow=True,
        on_click=select_picked,
        on_lasso=select_picked,
    )
    sides = (("positive", "above the upper", POSITIVE), ("negative", "below the lower", NEGATIVE))
    for column, (key, where, colour) in enumerate(sides, 2 * index):
        figure = points.support_figure(view, bits.matrix[:, column], colour=colour)
        note = f"{count_of(int(bits.matrix[:, column].sum()), 'point')} {where} threshold."
        show_map(scene, figure, binary_vector_name(column), note, key, _SMALL)


def _show_all(scene: Scene, index: int) -> None:
    analysis, spectrum = scene.analysis, scene.analysis.spectrum
    figure = plots.eigenvalue_figure(spectrum.values, q=analysis.q, opened=index)
    title = f"All {spectrum.n_eigenvectors} eigenvectors"
    note = f"Click one to open it. The first {analysis.q}, in blue, make the paper's classes."
    show_chart(figure, "eigenvalues", title, note, 160, on_click=lambda p: _open(2 * p.ids[0]))
    pictures = analysis.remember(
        ("thumbnails", scene.dataset.identity, scene.projection),
        lambda: eigenvector_thumbnails(scene.map, spectrum.vectors),
        *("laplacian", "n_eigenvectors"),
    )
    tiles = [
        Tile(f"e{column + 1}", picture, f"Eigenvalue {spectrum.values[column]:.3g}")
        for column, picture in enumerate(pictures)
    ]
    key = "eigenvector-gallery"
    show_gallery(
        tiles, index, key=key, on_choose=lambda at: _open(2 * at), tile_width=64, max_height=300
    )


def _open(bit: int | None) -> None:
    if bit is not None:
        state.focus().bit = bit


class _Classes(NamedTuple):
    """The paper's classes at the shown q, against which both of these stages measure spill."""

    labels: Ints
    slots: Ints
    word: str  # "cluster" if they are the clusters in use, whose numbers they then have


def show_bits(scene: Scene) -> None:
    def open_row(pick: Pick) -> None:
        _open(columns.get(pick.y))

    bits, q = scene.analysis.bits, scene.analysis.q
    left, right = side_by_side()
    with left:
        labels, slots, word = _show_support(scene)
    with right:
        figure = plots.bits_figure(
            bits, labels, q, slots=slots, word=word, opened=scene.bit, selected=scene.map.selected
        )
        columns = {binary_vector_name(column): column for column in range(bits.matrix.shape[1])}
        note = "A row for each vector, a column for each point. Click a row to see it."
        if scene.dataset.n_points > plots.MAX_COLUMNS:
            note += f" It shows {plots.MAX_COLUMNS} points, drawn at random."
        title = f"All {len(columns)} binary vectors"
        show_chart(figure, "bits", title, note, _LARGE, grow=True, on_click=open_row)
    _show_words(
        scene,
        "**The bits.** Each point is now a pattern of bits. The paper's method groups the points "
        f"by the *primary* bits, from the first q = {q} eigenvectors, and tests the groups with "
        "the *secondary* ones. In the *ideal case* each of those stays inside one group. On real "
        "data even good clusters have spill, so it alone does not condemn one.",
    )


def show_tree(scene: Scene) -> None:
    candidate = scene.analysis.candidates[scene.analysis.q]
    left, right = side_by_side(440)
    with left:
        word = _show_support(scene).word
    with right:
        numbers = result_numbers(candidate, scene.labels)
        slots = scene.slots[home_clusters(candidate, scene.labels)]
        figure = tree_figure(candidate, slots=slots, numbers=numbers, opened=scene.bit, word=word)
        title = f"The latent tree for q = {candidate.q}"
        note = f"Click a leaf to see it. ■ is primary; ✕ spills over {NOTABLE_SPILL:.0%}."
        show_chart(figure, "tree", title, note, grow=True, on_click=lambda pick: _open(pick.ids[0]))
    _show_words(
        scene,
        "**The tree.** Y is a point's class, learnt from the primary bits. Each secondary vector "
        "hangs under the class that holds most of it, and what spills out lowers the tree's score.",
    )


def _show_support(scene: Scene) -> _Classes:
    """The open binary vector on the map, and how much of it leaves its main class."""
    candidate = scene.analysis.candidates[scene.analysis.q]
    if (numbers := result_numbers(candidate, scene.labels)) is not None:
        labels, slots, word = numbers[candidate.labels], scene.slots, "cluster"
    else:
        labels, word = candidate.labels, "class"
        slots = scene.slots[home_clusters(candidate, scene.labels)]
    support = scene.analysis.bits.matrix[:, scene.bit]
    shares = np.bincount(labels[support], minlength=1)
    size, spill = int(shares.sum()), int(shares.sum() - shares.max())
    note = f"Of these, {spill:,} spill out of the paper's {word} {shares.argmax()}."
    if not spill:
        note = f"All lie in the paper's {word} {shares.argmax()}." if size else "It plays no part."
    figure = points.spill_figure(scene.map, support, labels, slots=slots, word=word)
    title = f"{binary_vector_name(scene.bit)} marks {count_of(size, 'point')}"
    show_map(scene, figure, title, note)
    return _Classes(labels, slots, word)


def _show_words(scene: Scene, lesson: str) -> None:
    """With the menus of q and of the binary vector."""
    analysis = scene.analysis
    candidate = analysis.candidates[analysis.q]
    classes = count_of(candidate.n_clusters, "class")
    spill = f"Here {candidate.tree.misfit:.1%} spills out of the paper's {classes}."
    with st.container(horizontal=True, key="stage-text"):
        st.markdown(f"{lesson} {spill} {tree_role(scene.result, candidate)}", width="stretch")
        titles = {q: f"q = {q}" for q in analysis.candidates}
        choose_one("Use the classes of", titles, candidate.q, choose_q, key="q-choice", width=130)
        names = {bit: binary_vector_name(bit) for bit in range(analysis.bits.matrix.shape[1])}
        choose_one("Binary vector", names, scene.bit, _open, key="bit-choice", width=130)
    offer_own_q(scene)
