"""Stage 4: every score behind the paper's choice of q, and behind the refined method's level."""

from dataclasses import replace

import streamlit as st

from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present.advice import graph_remedy
from ltmr_core.present.explanations import (
    compare_with_runner_up,
    larger_k,
    objections,
    runner_up,
    search_role,
)
from ltmr_core.present.plots.bars import bar_figure
from ltmr_core.present.plots.candidates import bic_by_k_figure, bic_figure, score_parts_figure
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
    paper = scene.paper
    comparison = compare_with_runner_up(paper.candidates, replace(paper.clustering, q=scene.q))
    top = st.container(horizontal=True, key="stage-text")
    top.markdown(
        f"**Step 4 of 5.** {as_prose(search_role(scene.result, paper))}\n\n{as_prose(comparison)}",
        help=glossary_help("q", "bic", "binary-vector", "spill"),
        width="stretch",
    )
    most = min(MAX_EIGENVECTORS, scene.analysis.graph.n_nodes)
    if advice := graph_remedy(scene.analysis, paper):
        top.button(
            advice.remedy, help=advice.problem, on_click=change_settings, kwargs={**advice.settings}
        )
    elif count := larger_k(paper, scene.analysis.spectrum, most):
        top.button(f"Try K = {count}", on_click=change_settings, kwargs={"n_eigenvectors": count})
    with st.grid(2, min_column_width=330, gap="medium"):
        show_bic(scene, _HEIGHT)
        _show_objections(scene)
        show_chart(
            score_parts_figure(paper.candidates),
            key="parts",
            title="BIC is fit less penalty",
            note="More eigenvectors mean more parameters, which have to earn their keep.",
            height=_HEIGHT,
            on_click=lambda pick: scene.go_to_q(pick.ids[0]),
        )
        _show_classes(scene)
        _show_levels(scene)
    with st.container():
        if not scene.is_papers and scene.q not in (paper.q, scene.result.chosen_q):
            verb = "Start the hierarchy from" if scene.result.hierarchy else "Use"
            st.button(f"{verb} the classes of q = {scene.q}", on_click=choose_q, args=(scene.q,))
        offer_own_q(scene)
    table = st.expander("Every candidate's scores", key="scores-open", on_change="rerun")
    if table.open:
        table.dataframe(score_table(paper.candidates).round(3), hide_index=True)


def show_bic(scene: Scene, height: int) -> None:
    word = "chosen" if scene.q == scene.paper.q else "your choice"
    show_chart(
        bic_figure(scene.paper.candidates, scene.q, word=word),
        key="bic",
        title="How many eigenvectors the paper's method trusts",
        note=f"Click another q to {'use its clusters' if scene.is_papers else 'see its scores'}.",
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
    candidates = scene.paper.candidates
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
