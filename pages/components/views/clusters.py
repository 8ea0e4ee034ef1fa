"""The first screen: the clusters beside BIC against q, then advice, reasons and scores."""

import streamlit as st

from ltmr_core.metrics import agreement, confusion_table
from ltmr_core.present.explore.advice import Advice, advise
from ltmr_core.present.explore.answer import plain_reason
from ltmr_core.present.explore.why_q import count_of, only_resembles_q, role_of_q
from ltmr_core.present.plots.bars import confusion_figure
from ltmr_core.present.plots.bic import bic_figure
from ltmr_core.present.plots.graph import graph_figure
from ltmr_core.present.plots.points import cluster_figure
from pages.components import state
from pages.components.chart import Pick, show_chart
from pages.components.files import change_reading
from pages.components.text import glossary_help, literal, show_remarks
from pages.components.views.scene import (
    HEIGHT,
    Scene,
    open_q,
    select_picked,
    show_map,
    side_by_side,
)

_HOW = (
    "**How?** Near points are linked into a graph, whose eigenvectors are patterns over the points."
)
_HOW_BY_Q = "The first q patterns draw the clusters, and the rest check them."
_HOW_BY_RIVAL = "This method draws the clusters from the first q, and ignores the curve."
_HOW_BY_CUTS = "The first few propose cuts, and the rest check them, part by part."


def show(scene: Scene) -> None:
    left, right = side_by_side()
    with left:
        _show_clusters(scene)
    with right:
        show_bic(scene)
    with st.container(gap="xsmall"):
        offer_candidate(scene)
        for advice in advise(scene.dataset, scene.analysis):
            _show_advice(advice)
    is_by_cuts = only_resembles_q(scene.analysis)
    left, right = side_by_side()
    with left:
        question = "Why these clusters?" if is_by_cuts else "Why this q?"
        reason = as_prose(plain_reason(scene.analysis))
        st.markdown(f"**{question}** {reason}", help=glossary_help("q", "bic"))
        reading = scene.dataset.reading
        show_remarks((*(reading.result.remarks if reading else ()), *scene.analysis.remarks))
    with right:
        is_by_tree = scene.analysis.settings.method in ("refined", "paper") or scene.focus.chosen_q
        how = _HOW_BY_CUTS if is_by_cuts else _HOW_BY_Q if is_by_tree else _HOW_BY_RIVAL
        st.markdown(f"{_HOW} {how}")
        _show_scores(scene)


def as_prose(text: str) -> str:
    """Plain text as Markdown, in which "q = 5" stays on one line."""
    return literal(text).replace(" \\= ", "\u00a0=\u00a0")


def show_bic(scene: Scene, height: int = HEIGHT) -> None:
    show_chart(
        bic_figure(
            scene.analysis.candidates,
            scene.q,
            opened=scene.focus.opened_q,
            word=role_of_q(scene.analysis),
        ),
        key="bic",
        title="How many eigenvectors to trust",
        note="Each q gives a clustering, and BIC scores how well it fits. Click one to see it.",
        height=height,
        grow=True,
        on_click=open_q,
    )


def offer_candidate(scene: Scene) -> None:
    """Let the q that was clicked on become the result, or go back to the method's."""
    focus, opened = scene.focus, scene.opened

    def choose(q: int | None) -> None:
        focus.chosen_q, focus.opened_q = q, None

    if opened is not None:
        with st.container(horizontal=True, vertical_alignment="center", key="notice-candidate"):
            clusters = count_of(opened.n_clusters, "cluster")
            st.markdown(f"You are looking at **q = {opened.q}**: {clusters}.", width="stretch")
            st.button("Make it the result", type="primary", on_click=choose, args=(opened.q,))
            st.button("Back", on_click=choose, args=(focus.chosen_q,))
    elif focus.chosen_q is not None:
        with st.container(horizontal=True, vertical_alignment="center", key="notice-chosen"):
            st.markdown(f"The result is your choice, **q = {focus.chosen_q}**.", width="stretch")
            st.button("Let the method choose", on_click=choose, args=(None,))


def _show_clusters(scene: Scene) -> None:
    def ask_why(pick: Pick) -> None:
        select_picked(pick)
        state.open_view("why-point")

    labels, slots, title = scene.labels, scene.slots, "The clusters"
    if scene.opened is not None:
        labels, title = scene.opened.labels, f"The clusters that q = {scene.opened.q} would give"
        slots = state.stable_slots(labels)
    note = "Click a point to ask why it is there, or drag around some to select them."
    if scene.map.is_3d:
        note = "Click a point to ask why it is there, or drag to turn the picture."
    if scene.dataset.is_graph:
        figure = graph_figure(scene.map, scene.links, labels, slots=slots)
    else:
        figure = cluster_figure(scene.map, labels, slots=slots)
    show_map(scene, figure, title, note, on_click=ask_why)


def _show_advice(advice: Advice) -> None:
    def follow() -> None:
        state.change_settings(**advice.settings)
        if advice.reading:
            change_reading(**advice.reading)

    with st.container(horizontal=True, vertical_alignment="center", key=f"notice-{advice.key}"):
        st.markdown(f":material/lightbulb: {literal(advice.problem)}", width="stretch")
        st.button(advice.remedy, on_click=follow, key=f"advice-{advice.key}")


def _show_scores(scene: Scene) -> None:
    truth, codes = scene.dataset.truth, scene.dataset.truth_codes
    if truth is None or codes is None:
        return
    scores = agreement(codes, scene.labels)
    st.markdown(
        f"**Against the true labels** RI **{scores.ri:.3f}** · ARI **{scores.ari:.3f}** · "
        f"VI **{scores.vi:.3f}** bits",
        help=glossary_help("ri", "ari", "vi"),
    )
    table = st.expander("Confusion table", key="confusion-open", on_change="rerun")
    if table.open:
        with table:
            show_chart(
                confusion_figure(confusion_table(truth, scene.labels)), key="confusion", height=320
            )
