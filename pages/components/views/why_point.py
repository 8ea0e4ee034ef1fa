"""Why this point? Its row, its links, and what the paper's model makes of its bits."""

from dataclasses import replace

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present import explanations
from ltmr_core.present.plots.bars import bar_figure
from ltmr_core.present.plots.points import neighbours_figure
from ltmr_core.present.plots.style import MUTED, colour_of
from ltmr_core.present.rows import rows_table
from ltmr_core.wording import count_of, shortened
from pages.components import state
from pages.components.chart import Pick, show_chart
from pages.components.text import glossary_help, literal
from pages.components.views.scene import Scene, show_map
from pages.components.widgets import bound, side_by_side

_MAX_BARS, _HEIGHT = 5, 125


def show(scene: Scene) -> None:
    """Of several selected points, or of all when none is, explain the least certain."""
    selection, numbers = scene.focus.selection, scene.dataset.row_numbers
    among = np.arange(len(numbers)) if selection is None else selection
    point = int(among[scene.analysis.clustering.confidence[among].argmin()])
    neighbours, weights = explanations.neighbours_of(scene.analysis.graph, point)
    left, right = side_by_side()
    with left:
        view = replace(scene.map, selected=np.array([point]) if selection is None else selection)
        figure = neighbours_figure(
            view, scene.labels, point, neighbours, slots=scene.slots, names=scene.legend
        )
        which = f"This is the least certain {'' if selection is None else 'selected '}point. "
        title = f"{_name_of(scene, point, 50)} and its neighbours"
        show_map(scene, figure, title, which * (len(among) > 1) + "Click any other point.")
        choice = bound(
            "row-choice",
            int(numbers[point]),
            lambda number: scene.focus.select(np.searchsorted(numbers, [number])),
        )
        st.number_input("Go to row", int(numbers[0]), int(numbers[-1]), width=160, **choice)
    with right:
        _explain(scene, point, neighbours)
        (_show_decision if scene.is_papers else _show_links)(scene, point)
    st.markdown("**Its row, then those of its neighbours**")
    table = rows_table(scene.result, np.r_[point, neighbours], Similarity=np.r_[np.nan, weights])
    st.dataframe(table, placeholder="")


def _name_of(scene: Scene, point: int, length: int) -> str:
    name = shortened(scene.dataset.point_name(point), length)
    return f"“{name}”" if scene.dataset.names is not None and " " in name else name


def _explain(scene: Scene, point: int, neighbours: Ints) -> None:
    cluster = scene.labels[point]
    name, home = literal(_name_of(scene, point, 150)), literal(scene.result.names[cluster])
    text = f"{name} is in **{home}**. {explanations.path_to_cluster(scene.result, point)}"
    if len(neighbours):
        alike = int((scene.labels[neighbours] == cluster).sum())
        closest = count_of(len(neighbours), "closest neighbour")
        text += f" Its cluster holds {alike} of its {closest}."
    st.markdown(text, help=glossary_help("confidence"))


def _show_links(scene: Scene, point: int) -> None:
    shares = explanations.link_shares(scene.analysis.graph, scene.labels, point)
    linked = [c for c in np.argsort(-shares, kind="stable")[:_MAX_BARS].tolist() if shares[c]]
    names = [shortened(scene.cluster_titles[cluster], 30) for cluster in linked]
    colours = [colour_of(slot) for slot in scene.slots[linked]]
    figure = bar_figure(names, [*shares[linked]], title="", number_format=".0%", colours=colours)
    note = "Each cluster's share of its link weight." if linked else "It has no link."
    show_chart(figure, "links", "Where its links lead", note, _HEIGHT)


def _show_decision(scene: Scene, point: int) -> None:
    """The chance of each class, and the bits that tell the first from the second."""

    def show_bit(pick: Pick) -> None:
        state.focus().bit = pick.ids[0]
        state.open_view("bits")

    candidate, bits = scene.analysis.candidates[scene.analysis.q], scene.analysis.bits.matrix[point]
    homes, names = explanations.match_classes(candidate, scene.labels)
    decision = explanations.decide(candidate, bits, homes)
    colours = [MUTED if c == explanations.NO_HOME else colour_of(scene.slots[c]) for c in homes]
    likeliest = decision.ranking[:_MAX_BARS]
    figure = bar_figure(
        [names[r] for r in likeliest],
        decision.posterior[likeliest].tolist(),
        title="",
        number_format=".1%",
        colours=[colours[r] for r in likeliest],
    )
    note = f"The chance of each class in the model for q = {candidate.q}, given the point's bits."
    show_chart(figure, "posterior", "Its posterior in the paper's model", note, _HEIGHT)
    if len(likeliest) < 2:
        return
    best, second, evidence = likeliest[0], decision.rival, decision.evidence
    strongest = np.argsort(-np.abs(evidence), kind="stable")[:_MAX_BARS].tolist()
    columns = [column for column in strongest if abs(evidence[column]) >= 0.05]
    figure = bar_figure(
        [f"{binary_vector_name(column)} is {int(bits[column])}" for column in columns],
        evidence[columns].tolist(),
        title="",
        number_format="+.1f",
        colours=[colours[best if evidence[column] > 0 else second] for column in columns],
        ids=columns,
    )
    title = "The bits that decided its class"
    note = f"Log-odds for class {best} over class {second}. Click to see a bit."
    show_chart(figure, "evidence", title, note, _HEIGHT, on_click=show_bit)
