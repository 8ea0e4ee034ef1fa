"""Every score behind the choice of q, by the criterion in use and by the other one."""

import plotly.graph_objects as go
import streamlit as st

from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present import explanations
from ltmr_core.present.advice import graph_remedy
from ltmr_core.present.explanations import CRITERIA
from ltmr_core.present.plots import candidates as plots
from ltmr_core.present.plots.bars import bar_figure
from pages.components import state
from pages.components.chart import Pick, show_chart
from pages.components.edits import choose_q
from pages.components.state import change_settings
from pages.components.text import as_prose, glossary_help, notice
from pages.components.views.scene import Scene

_HEIGHT = 290
_MAX_OBJECTIONS = 8
_LESSON = {"lesson": "choosing-q"}


def show(scene: Scene) -> None:
    analysis = scene.analysis
    _explain(scene)
    with st.grid(2, min_column_width=330, gap="medium"):
        if analysis.settings.method == "containment":
            show_criterion(scene, "containment")
            figure = plots.containment_terms_figure(analysis.containment_terms)
            _show_by_q(figure, "parts", "Its terms", "Containment is their sum.")
            show_criterion(scene, "paper")
        else:
            show_criterion(scene, "paper")
            _show_objections(scene)
            figure = plots.score_parts_figure(analysis.candidates)
            note = "Each parameter adds to the penalty, so it grows with the classes."
            _show_by_q(figure, "parts", "BIC is fit less penalty", note)
            show_criterion(scene, "containment")
        candidate = analysis.candidates[analysis.q]
        figure = plots.bic_by_k_figure(candidate.bic_by_k, candidate.model.n_classes)
        title = f"How many classes, within q = {candidate.q}"
        show_chart(figure, "classes", title, "k is raised from 2 until BIC falls.", _HEIGHT)
    offer_own_q(scene)
    table = st.expander("Every candidate's scores", key="scores-open", on_change="rerun")
    if table.open:
        from ltmr_core.present.tables import score_table  # pandas would delay the first chart

        table.dataframe(score_table(analysis).round(3), hide_index=True)


def _explain(scene: Scene) -> None:
    """With buttons for a better graph, a larger K, or the other criterion."""
    analysis, settings = scene.analysis, scene.analysis.settings
    role = explanations.search_role(analysis)
    comparison = explanations.against_runner_up(analysis, analysis.q)
    top = st.container(horizontal=True, key="stage-text")
    words = f"**Choosing q.** {as_prose(role)}\n\n{as_prose(comparison)}"
    top.markdown(words, help=glossary_help("q", "bic", "binary-vector", "spill"), width="stretch")
    most = min(MAX_EIGENVECTORS, analysis.graph.n_nodes)
    count = explanations.larger_k(analysis.paper, analysis.spectrum, most)
    if advice := graph_remedy(analysis, analysis.paper):
        changes = dict(advice.settings)
        top.button(advice.remedy, help=advice.problem, on_click=change_settings, kwargs=changes)
    elif count and settings.method != "containment":
        top.button(f"Try K = {count}", on_click=change_settings, kwargs={"n_eigenvectors": count})
    if settings.method in CRITERIA and analysis.disagreement:
        other = next(method for method in CRITERIA if method != settings.method)
        # On the same graph, so that it gives the q that its curve shows here.
        changes = {"method": other, "similarity": settings.similarity}
        box = notice("criterion", as_prose(analysis.disagreement), wrap=False)
        box.button(f"Choose q by {CRITERIA[other]}", on_click=change_settings, kwargs=changes)
        learn = state.PAGES_FOLDER / "learn.py"
        box.page_link(learn, label="The lesson", icon=":material/school:", query_params=_LESSON)


def offer_own_q(scene: Scene) -> None:
    if (q := scene.result.chosen_q) is not None:
        box = notice("chosen", f"The result comes from your choice, **q = {q}**.")
        box.button("Let the method choose", on_click=choose_q, args=(None,))


def show_criterion(scene: Scene, method: str, height: int = _HEIGHT) -> None:
    """The score of each q, by the criterion of this method."""
    analysis, note = scene.analysis, "Click another q to use its clusters."
    word = "in use" if analysis.q == analysis.clustering.q else "shown"
    if method == "paper":
        figure = plots.bic_figure(analysis, analysis.q, word=word)
        _show_by_q(figure, "bic", "BIC, the paper's criterion", note, height)
    else:
        figure = plots.containment_figure(analysis, analysis.q, word=word)
        _show_by_q(figure, "containment", "Containment, this project's criterion", note, height)


def _show_by_q(figure: go.Figure, key: str, title: str, note: str, height: int = _HEIGHT) -> None:
    show_chart(figure, key, title, note, height, grow=True, on_click=lambda p: choose_q(p.ids[0]))


def _show_objections(scene: Scene) -> None:
    candidates, q = scene.analysis.candidates, scene.analysis.q
    if (other := explanations.runner_up(candidates, q)) is None:
        return
    better, rival = sorted((candidates[q], other), key=lambda candidate: -candidate.bic)
    worst = explanations.objections(better, rival)[:_MAX_OBJECTIONS]

    def show_in_tree(pick: Pick) -> None:
        choose_q(rival.q)
        state.focus().bit = pick.ids[0]
        state.open_view("tree")

    figure = bar_figure(
        [f"{binary_vector_name(o.column)}: {o.spill:,} of {o.support:,} spill" for o in worst],
        [objection.cost for objection in worst],
        title=f"Log-likelihood lost, against q = {better.q}",
        ids=[objection.column for objection in worst],
    )
    note = "The secondary vectors that its tree explains worse. Click one to see it."
    note = note if worst else "No secondary vector does."
    title = f"What counts against q = {rival.q}"
    show_chart(figure, "objections", title, note, _HEIGHT, grow=True, on_click=show_in_tree)
