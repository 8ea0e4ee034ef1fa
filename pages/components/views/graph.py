"""Stage 1: the similarity graph over the points, and its matrix."""

import streamlit as st

from ltmr_core.present.plots.points import graph_figure
from ltmr_core.present.plots.spectrum import MAX_CELLS, similarity_figure
from ltmr_core.profiles.wording import count_of
from pages.components.chart import show_chart
from pages.components.state import stable_slots
from pages.components.text import show_remarks
from pages.components.views.scene import HEIGHT, Scene, show_map, side_by_side


def show(scene: Scene) -> None:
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
        "**Step 1 of 5.** Points that lie close together are linked, and from here on only the "
        "links matter, so a cluster can have any shape. In the *ideal case* each cluster is a "
        "component of its own. Otherwise some links have to be cut, and those are drawn in red."
    )
    remarks = list(graph.remarks)
    if graph.sigma is not None:
        remarks.append(f"σ is {graph.sigma:.4g}.")
    if graph.n_nodes > MAX_CELLS:
        remarks.append(f"The matrix is averaged down to {MAX_CELLS} × {MAX_CELLS} cells.")
    show_remarks(remarks)
