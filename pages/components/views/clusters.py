"""The clusters on a large map, beside their levels and their reason; their table and outliers."""

import json
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core.arrays import first_of_each
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.metrics import agreement, confusion_table
from ltmr_core.present.advice import Advice, advise
from ltmr_core.present.answer import (
    MAX_LISTED,
    cluster_rows,
    fate_of_the_rest,
    offered_levels,
    plain_reason,
    stability_text,
)
from ltmr_core.present.cards import oddest_html, profile_css
from ltmr_core.present.outliers import outliers_text
from ltmr_core.present.plots.bars import confusion_figure
from ltmr_core.present.plots.candidates import bic_figure, containment_figure
from ltmr_core.present.plots.levels import level_edges, levels_svg
from ltmr_core.study.outliers import OUTLYING
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of
from pages.components import results, state
from pages.components.chart import show_chart
from pages.components.files import change_reading
from pages.components.link import MAX_CLUSTERS
from pages.components.progress import has_failed
from pages.components.results import choose_level, choose_q
from pages.components.text import glossary_help, literal, notice, show_remarks
from pages.components.views.reading import offer_other_readings, without_offers
from pages.components.views.scene import Scene, show_clusters
from pages.components.views.teaching import (
    ask_for_an_example,
    choose_outcome_and_size,
    forget_examples,
)
from pages.components.web import answered, mount, on_each_action
from pages.components.widgets import bound

_MAP_HEIGHT = 290  # so that the table is in view too
_MOST_LISTED = 20


def show(scene: Scene) -> None:
    offer_other_readings(scene.dataset, "clusters")
    with st.container(key="clusters-layout"):
        with st.container():
            drag = "turn the picture" if scene.map.is_3d else "select some"
            show_clusters(scene, f"Click a point, or drag to {drag}.", height=_MAP_HEIGHT)
        with st.container():
            if scene.result.is_taught:
                st.button("Cluster without my examples", on_click=forget_examples)
            elif tree := scene.result.hierarchy:
                show_levels(scene, tree)
            elif scene.is_papers:
                _show_criterion(scene)
            reason = as_prose(plain_reason(scene.result))
            st.markdown(f"**Why these clusters?** {reason}")
            show_findings(scene)
    with st.container(gap="xsmall"):
        offer_own_q(scene)
        for advice in advise(scene.dataset, scene.analysis):
            _show_advice(advice)
        ask_for_an_example(scene)
        choose_outcome_and_size(scene)
        show_cluster_table(scene)
    show_outliers(scene)
    show_remarks(without_offers(list(scene.study.remarks), scene.dataset))
    _show_scores(scene)


def _show_criterion(scene: Scene) -> None:
    if scene.analysis.settings.method == "paper":
        name, figure = "BIC", bic_figure(scene.analysis.candidates, scene.q, word="in use")
    else:
        name, figure = "Containment", containment_figure(scene.analysis, scene.q, word="in use")
    show_chart(
        figure,
        key="criterion",
        title=f"{name} of each q",
        note="Click another q to use its clusters.",
        height=160,
        grow=True,
        on_click=lambda pick: scene.go_to_q(pick.ids[0]),
    )


def as_prose(text: str) -> str:
    """Plain text as Markdown, in which "q = 5" stays on one line."""
    return literal(text).replace(" \\= ", "\u00a0=\u00a0")


def offer_own_q(scene: Scene) -> None:
    if (q := scene.result.chosen_q) is not None:
        box = notice("chosen", f"The result comes from your choice, **q = {q}**.")
        box.button("Let the method choose", on_click=choose_q, args=(None,))


def _show_advice(advice: Advice) -> None:
    def follow() -> None:
        state.change_settings(**advice.settings)
        if advice.reading:
            change_reading(**advice.reading)

    box = notice(advice.key, f":material/lightbulb: {literal(advice.problem)}")
    box.button(advice.remedy, on_click=follow, key=f"advice-{advice.key}")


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


def show_levels(scene: Scene, tree: Hierarchy) -> None:
    most = min(scene.analysis.graph.n_nodes, max(MAX_CLUSTERS, tree.n_leaves))

    def moved() -> None:
        if event := st.session_state["levels"].get("moved"):
            st.session_state["last_move"] = event["at"]
            choose_level(min(max(int(event["value"]), 1), most))

    data = {
        "svg": levels_svg(tree, scene.line_slots.tolist()),
        "edges": level_edges(tree.n_leaves).tolist(),
        "hints": [f"{level.n_clusters}: score {level.score:.2f}" for level in tree.levels],
        "offers": [
            {"count": count, "name": name, "isBest": count == tree.best + 1}
            for count, name in offered_levels(tree).items()
        ],
        "value": scene.analysis.clustering.n_clusters,
        "most": most,
    }
    # As text, or Streamlit would load pandas to see whether a list is a table.
    mount("levels", key="levels", data={"json": json.dumps(data)}, on_moved_change=moved)


def show_cluster_table(scene: Scene, only: int | None = None) -> None:
    result, rows = scene.result, cluster_rows(scene.result, scene.slots, scene.stability)
    key = "cluster-table" if only is None else "cluster-row"

    work = state.workspace().current
    # An action names a cluster by one of its rows, since an earlier one may have renumbered them.
    first_rows = result.dataset.row_numbers[first_of_each(result.labels)[:MAX_LISTED]] - 1

    data = {
        "rows": rows if only is None else rows[only : only + 1],
        "names": result.names[:MAX_LISTED],
        "anchors": [[work, row] for row in first_rows.tolist()],
        "outcome": result.outcome.title if result.outcome else "",
        "hasHierarchy": result.hierarchy is not None,
        "isMeasuring": scene.stability is None and not has_failed(scene.study.stability_key),
        "offersProfile": only is None,
        "answered": answered(key),
    }
    mount(
        "clusters",
        key=key,
        data={"json": json.dumps(data)},
        on_actions_change=on_each_action(key, _act),
    )
    if only is None and result.n_clusters > MAX_LISTED:
        show_remarks([f"These are the first {MAX_LISTED}. The Excel file lists them all."])


def _act(action: str, anchor: tuple[str, int], value: Any = None) -> None:
    study = state.current_study()
    if (cluster := _cluster_of(study, anchor)) < 0:
        return
    if action == "profile":
        state.focus().profile(study.result, cluster)
        state.open_view("profile")
    elif action == "rename":
        is_default = str(value).strip() == f"Cluster {cluster}"
        state.commit(study.rename(cluster, "" if is_default else str(value)))
    elif action == "merge" and (other := _cluster_of(study, value)) not in (-1, cluster):
        state.commit(study.merge(cluster, other))
    elif action.startswith("split"):
        alone = action != "split"
        results.in_next_run(lambda now: results.split(now, _cluster_of(now, anchor), alone=alone))


def _cluster_of(study: Study, anchor: tuple[str, int]) -> int:
    work, row = anchor
    is_here = work == state.workspace().current and 0 <= row < study.dataset.n_rows
    return int(study.labels[row]) if is_here else -1


def show_findings(scene: Scene) -> None:
    """Beside the map, where their late arrival moves nothing."""
    if scene.stability is not None:
        text = f"{stability_text(scene.result, scene.stability)}."
    else:
        text = "Measuring failed." if has_failed(scene.study.stability_key) else "Measuring…"
    if scene.outliers and len(scene.outliers.points):
        text += f" {outliers_text(scene.study)}"
    st.container(key="findings").markdown(f"**Can they be trusted?** {text}")


def show_outliers(scene: Scene) -> None:
    study, scores = scene.study, scene.outlier_scores
    with st.container(gap="xsmall", key="outliers"):
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.markdown(f"**Outliers.** {_finding(scene)}", width="content")
            st.toggle(
                "Set outliers aside",
                help=f"They get the cluster −1, in new rows too. {fate_of_the_rest(scene.result)}",
                **bound("outliers-aside", study.sets_outliers_aside, results.set_outliers_aside),
            )
            if scores is not None and len(shown := np.flatnonzero(scores > OUTLYING)):
                st.button("Select them", on_click=scene.focus.select, args=(shown,))
            if count := len(study.valid_corrections.set_aside):
                st.button(
                    f"Bring back the {count_of(count, 'row')} that you set aside",
                    on_click=results.bring_rows_back,
                )
        if scene.outliers and len(scene.outliers.points):
            key = ("oddest", study.whole_dataset, study.outliers_key)
            listing = study.cache.get(key, lambda: oddest_html(study, _MOST_LISTED))
            st.html(f"<style>{profile_css()}</style>{listing}")


def _finding(scene: Scene) -> str:
    if scene.outliers is not None:
        return outliers_text(scene.study)
    return "They could not be found." if has_failed(scene.study.outliers_key) else "Looking…"
