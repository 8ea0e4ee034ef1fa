"""One control for fewer or more clusters, over the curve of levels and their icicle."""

import json

import streamlit as st

from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.present.answer import offered_levels
from ltmr_core.present.explore.link import MAX_CLUSTERS
from ltmr_core.present.plots.levels import level_edges, levels_svg
from pages.components.results import choose_level
from pages.components.views.scene import Scene
from pages.components.web import mount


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
