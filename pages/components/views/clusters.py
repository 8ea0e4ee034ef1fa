"""The clusters on a large map, beside their levels and their reason; then what is in them."""

import streamlit as st

from ltmr_core.metrics import agreement, confusion_table
from ltmr_core.present.advice import Advice, advise
from ltmr_core.present.answer import plain_reason, remarks_on
from ltmr_core.present.plots.bars import confusion_figure
from pages.components import state
from pages.components.chart import show_chart
from pages.components.files import change_reading
from pages.components.results import choose_q
from pages.components.text import glossary_help, literal, show_remarks
from pages.components.views.cluster_table import show_cluster_table
from pages.components.views.levels import show_levels
from pages.components.views.reading import offer_other_readings, without_offers
from pages.components.views.scene import Scene, show_clusters
from pages.components.views.trust import show_findings, show_outliers

_MAP_HEIGHT = 450


def show(scene: Scene) -> None:
    read = scene.dataset.reading.result if scene.dataset.reading else None
    if read is not None:
        offer_other_readings(read, "clusters")
    with st.container(key="clusters-layout"):
        with st.container():
            drag = "turn the picture" if scene.map.is_3d else "select some"
            show_clusters(scene, f"Click a point, or drag to {drag}.", height=_MAP_HEIGHT)
        with st.container():
            if tree := scene.result.hierarchy:
                show_levels(scene, tree)
            reason = as_prose(plain_reason(scene.result))
            st.markdown(f"**Why these clusters?** {reason}")
            show_findings(scene)
    with st.container(gap="xsmall"):
        offer_own_q(scene)
        for advice in advise(scene.dataset, scene.analysis):
            _show_advice(advice)
        show_cluster_table(scene)
    show_outliers(scene)
    show_remarks(without_offers(remarks_on(scene.result), read))
    _show_scores(scene)


def as_prose(text: str) -> str:
    """Plain text as Markdown, in which "q = 5" stays on one line."""
    return literal(text).replace(" \\= ", "\u00a0=\u00a0")


def offer_own_q(scene: Scene) -> None:
    if (q := scene.result.chosen_q) is not None:
        with st.container(horizontal=True, vertical_alignment="center", key="notice-chosen"):
            st.markdown(f"The result comes from your choice, **q = {q}**.", width="stretch")
            st.button("Let the method choose", on_click=choose_q, args=(None,))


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
    figures = f"RI {scores.ri:.3f} · ARI {scores.ari:.3f} · VI {scores.vi:.3f} bits"
    table = st.expander(
        f"Against the true labels: {figures}", key="confusion-open", on_change="rerun"
    )
    if table.open:
        with table:
            st.caption(glossary_help("ri", "ari", "vi"))
            show_chart(
                confusion_figure(confusion_table(truth, scene.labels)), key="confusion", height=320
            )
