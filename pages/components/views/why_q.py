"""Every score behind the choice of q, by the criterion in use and by the other one."""

import plotly.graph_objects as go
import streamlit as st

from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present.advice import graph_remedy
from ltmr_core.present.explanations import (
    CRITERIA,
    against_runner_up,
    larger_k,
    objections,
    runner_up,
    search_role,
)
from ltmr_core.present.plots.bars import bar_figure
from ltmr_core.present.plots.candidates import (
    bic_by_k_figure,
    bic_figure,
    containment_figure,
    containment_terms_figure,
    score_parts_figure,
)
from ltmr_core.present.plots.levels import levels_figure
from ltmr_core.present.tables import score_table
from pages.components.chart import Pick, show_chart
from pages.components.results import choose_level, choose_q
from pages.components.state import change_settings, open_view
from pages.components.text import glossary_help
from pages.components.views.clusters import as_prose, offer_own_q
from pages.components.views.scene import Scene, open_bit

_HEIGHT = 290
_MAX_OBJECTIONS = 8


def show(scene: Scene) -> None:
    analysis = scene.analysis
    by_containment = analysis.settings.method == "containment"
    top = st.container(horizontal=True, key="stage-text")
    role, comparison = search_role(analysis), against_runner_up(analysis, scene.q)
    top.markdown(
        f"**Step 4 of 5.** {as_prose(role)}\n\n{as_prose(comparison)}",
        help=glossary_help("q", "bic", "binary-vector", "spill"),
        width="stretch",
    )
    most = min(MAX_EIGENVECTORS, analysis.graph.n_nodes)
    if advice := graph_remedy(analysis, analysis.paper):
        top.button(
            advice.remedy, help=advice.problem, on_click=change_settings, kwargs={**advice.settings}
        )
    elif not by_containment and (count := larger_k(analysis.paper, analysis.spectrum, most)):
        top.button(f"Try K = {count}", on_click=change_settings, kwargs={"n_eigenvectors": count})
    _offer_other_criterion(scene)
    with st.grid(2, min_column_width=330, gap="medium"):
        _show_levels(scene)
        if by_containment:
            _show_containment(scene)
            figure = containment_terms_figure(analysis.containment_terms)
            _show_by_q(scene, figure, "parts", "Its terms", "Containment is their sum.")
            show_bic(scene)
        else:
            show_bic(scene)
            _show_objections(scene)
            note = "More eigenvectors mean more parameters, and each adds to the penalty."
            figure = score_parts_figure(analysis.candidates)
            _show_by_q(scene, figure, "parts", "BIC is fit less penalty", note)
            _show_containment(scene)
        _show_classes(scene)
    with st.container():
        if analysis.settings.method not in CRITERIA and scene.q != scene.result.chosen_q:
            st.button(f"Use the classes of q = {scene.q}", on_click=choose_q, args=(scene.q,))
        offer_own_q(scene)
    table = st.expander("Every candidate's scores", key="scores-open", on_change="rerun")
    if table.open:
        table.dataframe(score_table(analysis).round(3), hide_index=True)


def _offer_other_criterion(scene: Scene) -> None:
    """On the same graph, so that it gives the q that its curve shows here."""
    settings = scene.analysis.settings
    if settings.method not in CRITERIA or not (why := scene.analysis.disagreement):
        return
    other = next(method for method in CRITERIA if method != settings.method)
    with st.container(horizontal=True, vertical_alignment="center", key="notice-criterion"):
        st.markdown(as_prose(why), width="stretch")
        changes = {"method": other, "similarity": settings.similarity}
        st.button(f"Choose q by {CRITERIA[other]}", on_click=change_settings, kwargs=changes)


def show_bic(scene: Scene, height: int = _HEIGHT) -> None:
    figure = bic_figure(scene.analysis.candidates, scene.q, word=_role_of_q(scene))
    _show_by_q(scene, figure, "bic", "BIC, the paper's criterion", height=height)


def _show_containment(scene: Scene) -> None:
    figure = containment_figure(scene.analysis, scene.q, word=_role_of_q(scene))
    _show_by_q(scene, figure, "containment", "Containment, this project's criterion")


def _role_of_q(scene: Scene) -> str:
    return "in use" if scene.q == scene.analysis.clustering.q else "shown"


def _show_by_q(
    scene: Scene, figure: go.Figure, key: str, title: str, note: str = "", height: int = _HEIGHT
) -> None:
    does = "use its clusters" if scene.analysis.settings.method in CRITERIA else "see its scores"
    show_chart(
        figure,
        key=key,
        title=title,
        note=note or f"Click another q to {does}.",
        height=height,
        grow=True,
        on_click=lambda pick: scene.go_to_q(pick.ids[0]),
    )


def _show_levels(scene: Scene) -> None:
    if tree := scene.result.hierarchy:
        show_chart(
            levels_figure(tree, scene.analysis.clustering.n_clusters),
            key="level-scores",
            title="How the refined method chooses the number of clusters",
            note="Good clusters are easier to cut out than to cut in two. Click a level to use it.",
            height=_HEIGHT,
            grow=True,
            on_click=lambda pick: choose_level(pick.ids[0]),
        )


def _show_objections(scene: Scene) -> None:
    candidates = scene.analysis.candidates
    other = runner_up(candidates, scene.q)
    if other is None:
        return
    better, rival = sorted((candidates[scene.q], other), key=lambda candidate: -candidate.bic)
    worst = objections(better, rival)[:_MAX_OBJECTIONS]

    def show_in_tree(pick: Pick) -> None:
        scene.go_to_q(rival.q)
        open_bit(pick.ids[0])
        open_view("tree")

    figure = bar_figure(
        [f"{binary_vector_name(o.column)}: {o.spill:,} of {o.support:,} spill" for o in worst],
        [objection.cost for objection in worst],
        title=f"Log-likelihood lost, against q = {better.q}",
        ids=[objection.column for objection in worst],
    )
    note = "The secondary vectors that its tree explains worse. Click one to see it."
    show_chart(
        figure,
        key="objections",
        title=f"What counts against q = {rival.q}",
        note=note if worst else "No secondary vector does.",
        height=_HEIGHT,
        grow=True,
        on_click=show_in_tree,
    )


def _show_classes(scene: Scene) -> None:
    candidate = scene.candidate
    show_chart(
        bic_by_k_figure(candidate.bic_by_k, candidate.model.n_classes),
        key="classes",
        title=f"How many classes, within q = {candidate.q}",
        note="k is raised from 2 until BIC falls.",
        height=_HEIGHT,
    )
