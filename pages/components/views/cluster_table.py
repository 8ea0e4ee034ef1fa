"""The table of clusters, in which they are also named, merged and split."""

import json
from typing import Any

from ltmr_core.arrays import first_of_each
from ltmr_core.present.answer import MAX_LISTED, cluster_rows
from ltmr_core.study.study import Study
from pages.components import results, state
from pages.components.background import has_failed
from pages.components.text import show_remarks
from pages.components.views.scene import Scene
from pages.components.web import answered, mount, on_each_action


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
