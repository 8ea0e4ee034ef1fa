"""The clusters on a large map, beside their levels and their reason; their table and outliers."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core.arrays import first_of_each
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.metrics import agreement, confusion_table
from ltmr_core.present import answer
from ltmr_core.present.advice import advise
from ltmr_core.present.answer import MAX_LISTED
from ltmr_core.present.cards import oddest_html, profile_css
from ltmr_core.present.outliers import outliers_text
from ltmr_core.present.plots.bars import confusion_figure
from ltmr_core.present.plots.levels import level_edges, levels_svg
from ltmr_core.study.outliers import OUTLYING
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.chart import show_chart
from pages.components.edits import choose_level, edit
from pages.components.link import MAX_CLUSTERS
from pages.components.progress import has_failed
from pages.components.text import as_prose, glossary_help, literal, notice, show_remarks, tell
from pages.components.views.reading import change_reading, offer_other_readings, without_offers
from pages.components.views.scene import Scene, show_clusters
from pages.components.views.teaching import ask_for_an_example, choose_outcome_and_size
from pages.components.views.why_q import offer_own_q, show_criterion
from pages.components.web import answered, mount, on_each_action
from pages.components.widgets import bound, on_move, row, side_by_side

_MAP_HEIGHT = 270  # so that the table is in view too
_MOST_OUTLIERS = 20


def show(scene: Scene) -> None:
    result = scene.result
    if not scene.study.has_edits:  # whoever works on these clusters has made their choice
        offer_other_readings(scene.dataset, "clusters")
    left, right = side_by_side(400)
    with left:
        drag = "to turn the picture" if scene.map.is_3d else "around some to select them"
        show_clusters(scene, f"Click a point, or drag {drag}.", height=_MAP_HEIGHT)
    with right:
        if result.is_taught:  # later edits go too, since they were made on the examples' groups
            untaught = replace(scene.study, corrections=replace(scene.study.corrections, edits=()))
            st.button("Cluster without my examples", on_click=state.commit, args=(untaught,))
        elif result.hierarchy:
            _show_levels(scene, result.hierarchy)
        elif scene.is_papers:
            show_criterion(scene, scene.analysis.settings.method, 160)
        st.markdown(f"**Why these clusters?** {as_prose(answer.plain_reason(result))}")
        _show_trust(scene)
    with st.container(gap="xsmall"):
        offer_own_q(scene)
        for advice in advise(scene.dataset, scene.analysis):
            follow = partial(change_reading, **advice.settings, **advice.reading)
            box = notice(advice.key, f":material/lightbulb: {literal(advice.problem)}")
            box.button(advice.remedy, on_click=follow, key=f"advice-{advice.key}")
        ask_for_an_example(scene)
        if result.outcome:
            st.markdown(literal(result.outcome.finding(result.names)))
        show_cluster_table(scene)
        choose_outcome_and_size(scene)
    _show_outliers(scene)
    show_remarks(without_offers(scene.study.remarks, scene.dataset))
    _show_scores(scene)


def _show_levels(scene: Scene, tree: Hierarchy) -> None:
    most = min(scene.analysis.graph.n_nodes, max(MAX_CLUSTERS, tree.n_leaves))
    data = {
        "svg": levels_svg(tree, scene.line_slots.tolist()),
        "edges": level_edges(tree.n_leaves).tolist(),
        "hints": [f"{level.n_clusters}: score {level.score:.2f}" for level in tree.levels],
        "offers": [
            {"count": count, "name": name, "isBest": count == tree.best + 1}
            for count, name in answer.offered_levels(tree).items()
        ],
        "value": scene.analysis.clustering.n_clusters,
        "most": most,
    }
    moved = on_move("levels", 1, most, choose_level)
    mount("levels", key="levels", data={"json": json.dumps(data)}, on_moved_change=moved)


def _show_trust(scene: Scene) -> None:
    """Beside the map, where its late arrival moves nothing."""
    if scene.stability is not None:
        text = f"{answer.stability_text(scene.result, scene.stability)}."
    else:
        text = "Measuring failed." if has_failed(scene.study.stability_key) else "Measuring…"
    if scene.outliers and len(scene.outliers.points):
        text += f" {outliers_text(scene.study)}"
    st.container(key="findings").markdown(f"**Can they be trusted?** {text}")


def show_cluster_table(scene: Scene, only: int | None = None) -> None:
    result, rows = scene.result, answer.cluster_rows(scene.result, scene.slots, scene.stability)
    key = "cluster-table" if only is None else "cluster-row"
    # An action names a cluster by one of its rows, since an earlier one may have renumbered them.
    first_rows = result.dataset.row_numbers[first_of_each(result.labels)[:MAX_LISTED]] - 1
    data = {
        "rows": rows if only is None else rows[only : only + 1],
        "names": result.names[:MAX_LISTED],
        "anchors": [[state.workspace().current, first] for first in first_rows.tolist()],
        "outcome": result.outcome.title if result.outcome else "",
        "hasHierarchy": result.hierarchy is not None,
        "isMeasuring": scene.stability is None and not has_failed(scene.study.stability_key),
        "offersProfile": only is None,
        "answered": answered(key),
    }
    act = on_each_action(key, _act)
    mount("clusters", key=key, data={"json": json.dumps(data)}, on_actions_change=act)
    if only is None and result.n_clusters > MAX_LISTED:
        show_remarks([f"These are the first {MAX_LISTED}. The Excel file lists them all."])


def _act(action: str, anchor: tuple[str, int], value: Any = None) -> None:
    study = state.current_study()
    if (cluster := _cluster_of(study, anchor)) < 0:
        return
    if action == "profile":
        state.open_profile(cluster)
    elif action == "rename":
        is_default = str(value).strip() == f"Cluster {cluster}"
        state.commit(study.rename(cluster, "" if is_default else str(value)))
    elif action == "merge" and (other := _cluster_of(study, value)) not in (-1, cluster):
        state.commit(study.merge(cluster, other))
    elif action.startswith("split"):
        edit(_split, anchor, alone=action != "split")


def _split(study: Study, anchor: tuple[str, int], *, alone: bool) -> Study:
    cluster = _cluster_of(study, anchor)
    parts, how = study.find_split(cluster, alone=alone)
    tell(f"{study.result.names[cluster]} was split in {len(parts)}, {how}.")
    return study.split(cluster, alone=alone)


def _cluster_of(study: Study, anchor: tuple[str, int]) -> int:
    work, first = anchor
    is_here = work == state.workspace().current and 0 <= first < study.dataset.n_rows
    return int(study.labels[first]) if is_here else -1


def _show_outliers(scene: Scene) -> None:
    study, scores = scene.study, scene.outlier_scores
    chosen, fate = study.valid_corrections.set_aside, answer.fate_of_the_rest(scene.result)

    def set_aside(is_wanted: bool) -> None:
        edit(Study.with_rows_aside, chosen, outliers=is_wanted)

    def bring_back() -> None:
        edit(Study.with_rows_aside, chosen[:0], outliers=study.sets_outliers_aside)

    waiting = "They could not be found." if has_failed(study.outliers_key) else "Looking…"
    finding = waiting if scores is None else outliers_text(study)
    with st.container(gap="xsmall", key="outliers"):
        with row(gap="medium"):
            st.markdown(f"**Outliers.** {finding}", width="content")
            help = f"They get the cluster −1, in new rows too. {fate}"
            switch = bound("outliers-aside", study.sets_outliers_aside, set_aside)
            st.toggle("Set outliers aside", help=help, **switch)
            if scores is not None and len(shown := np.flatnonzero(scores > OUTLYING)):
                st.button("Select them", on_click=scene.focus.select, args=(shown,))
            if len(chosen):
                label = f"Bring back the {count_of(len(chosen), 'row')} that you set aside"
                st.button(label, on_click=bring_back)
        if scene.outliers and len(scene.outliers.points):
            key = ("oddest", study.whole_dataset, study.outliers_key)
            listing = state.cached(key, lambda: oddest_html(study, _MOST_OUTLIERS))
            st.html(f"<style>{profile_css()}</style>{listing}")


def _show_scores(scene: Scene) -> None:
    truth, codes = scene.dataset.truth, scene.dataset.truth_codes
    if truth is None or codes is None:
        return
    scores = agreement(codes, scene.labels)
    figures = f"RI {scores.ri:.3f} · ARI {scores.ari:.3f} · VI {scores.vi:.3f} bits"
    fold = st.expander(f"Against the true labels: {figures}", key="truth", on_change="rerun")
    if fold.open:
        with fold:
            st.caption(glossary_help("ri", "ari", "vi"))
            figure = confusion_figure(confusion_table(truth, scene.labels))
            show_chart(figure, "confusion", height=320)
