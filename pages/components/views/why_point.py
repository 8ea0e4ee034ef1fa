"""Why this point? Its row, its links, and what the paper's model makes of its bits."""

from dataclasses import replace

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present.explanations import (
    NO_HOME,
    Decision,
    decide,
    link_shares,
    match_classes,
    neighbours_of,
    path_to_cluster,
)
from ltmr_core.present.plots.bars import bar_figure
from ltmr_core.present.plots.points import neighbours_figure
from ltmr_core.present.plots.style import MUTED, colour_of
from ltmr_core.present.rows import rows_table
from ltmr_core.wording import count_of, shortened
from pages.components.chart import Pick, show_chart
from pages.components.state import open_view
from pages.components.text import glossary_help, literal
from pages.components.views.scene import Scene, open_bit, show_map, side_by_side
from pages.components.widgets import bound

_MAX_BARS = 5


def show(scene: Scene) -> None:
    """Of several selected points, or of all when none is, explain the least certain."""
    selection, confidence = scene.focus.selection, scene.analysis.clustering.confidence
    row = int(
        confidence.argmin() if selection is None else selection[confidence[selection].argmin()]
    )
    neighbours, weights = neighbours_of(scene.analysis.graph, row)
    ringed = np.array([row]) if selection is None else selection
    left, right = side_by_side()
    with left:
        figure = neighbours_figure(
            replace(scene.map, selected=ringed),
            scene.labels,
            row,
            neighbours,
            slots=scene.slots,
            names=scene.legend,
        )
        note = "Click any other point."
        if selection is None or len(selection) > 1:
            note = (
                f"This is the least certain {'' if selection is None else 'selected '}point. {note}"
            )
        show_map(
            scene,
            figure,
            f"{_name_of(scene, row, 50)} and its neighbours",
            note,
        )
        _choose_row(scene, row)
    with right:
        _explain(scene, row, neighbours)
    st.markdown("**Its row, then those of its neighbours**")
    table = rows_table(scene.result, np.r_[row, neighbours], Similarity=np.r_[np.nan, weights])
    st.dataframe(table, placeholder="")


def _name_of(scene: Scene, row: int, length: int) -> str:
    name = shortened(scene.dataset.point_name(row), length)
    return f"“{name}”" if scene.dataset.names is not None and " " in name else name


def _choose_row(scene: Scene, row: int) -> None:
    numbers = scene.dataset.row_numbers

    def select(number: int) -> None:
        scene.focus.select(np.searchsorted(numbers, [number]))

    choice = bound("row-choice", int(numbers[row]), select)
    st.number_input("Go to row", int(numbers[0]), int(numbers[-1]), width=160, **choice)


def _explain(scene: Scene, row: int, neighbours: Ints) -> None:
    cluster = scene.labels[row]
    name, home = literal(_name_of(scene, row, 150)), literal(scene.result.names[cluster])
    sentences = [f"{name} is in **{home}**.", path_to_cluster(scene.result, row)]
    if len(neighbours):
        alike = int((scene.labels[neighbours] == cluster).sum())
        closest = count_of(len(neighbours), "closest neighbour")
        sentences.append(f"Its cluster holds {alike} of its {closest}.")
    st.markdown(" ".join(sentences), help=glossary_help("confidence"))
    if not scene.is_papers:
        _show_links(scene, row)
        return
    candidate = scene.candidate
    homes, names = match_classes(candidate, scene.labels)
    decision = decide(candidate, scene.analysis.bits.matrix[row], homes)
    colours = [MUTED if home == NO_HOME else colour_of(scene.slots[home]) for home in homes]
    _show_posterior(decision, names, colours, candidate.q)
    if len(decision.ranking) > 1:
        _show_evidence(scene, row, decision, colours)


def _show_links(scene: Scene, row: int) -> None:
    shares = link_shares(scene.analysis.graph, scene.labels, row)
    linked = [c for c in np.argsort(-shares, kind="stable")[:_MAX_BARS].tolist() if shares[c]]
    figure = bar_figure(
        [shortened(scene.cluster_titles[cluster], 30) for cluster in linked],
        shares[linked].tolist(),
        title="",
        number_format=".0%",
        colours=[colour_of(scene.slots[cluster]) for cluster in linked],
    )
    note = "Each cluster's share of its link weight." if linked else "It has no link."
    show_chart(figure, key="links", title="Where its links lead", note=note, height=125)


def _show_posterior(decision: Decision, names: list[str], colours: list[str], q: int) -> None:
    likeliest = decision.ranking[:_MAX_BARS]
    figure = bar_figure(
        [names[r] for r in likeliest],
        decision.posterior[likeliest].tolist(),
        title="",
        number_format=".1%",
        colours=[colours[r] for r in likeliest],
    )
    note = f"The chance of each class in the model for q = {q}, given the point's bits."
    show_chart(
        figure, key="posterior", title="Its posterior in the paper's model", note=note, height=125
    )


def _show_evidence(scene: Scene, row: int, decision: Decision, colours: list[str]) -> None:
    def show_bit(pick: Pick) -> None:
        open_bit(pick.ids[0])
        open_view("bits")

    best, second, evidence = decision.ranking[0], decision.rival, decision.evidence
    strongest = np.argsort(-np.abs(evidence), kind="stable")[:_MAX_BARS].tolist()
    columns = [column for column in strongest if abs(evidence[column]) >= 0.05]
    winner, loser = (f"class {r}" for r in (best, second))
    bits = scene.analysis.bits.matrix[row]
    figure = bar_figure(
        [f"{binary_vector_name(column)} is {int(bits[column])}" for column in columns],
        evidence[columns].tolist(),
        title="",
        number_format="+.1f",
        colours=[colours[best if evidence[column] > 0 else second] for column in columns],
        ids=columns,
    )
    note = f"Log-odds for {winner} over {loser}. Click to see a bit."
    title = "The bits that decided its class"
    show_chart(figure, key="evidence", title=title, note=note, height=125, on_click=show_bit)
