"""Stage 4: the latent tree of one q."""

import streamlit as st

from ltmr_core.present.explore.why_q import result_numbers
from ltmr_core.present.plots.tree import NOTABLE_SPILL, tree_figure
from pages.components.chart import show_chart
from pages.components.state import stable_slots
from pages.components.views.bits import choose_bit, show_support
from pages.components.views.clusters import offer_candidate
from pages.components.views.scene import HEIGHT, Scene, choose_q, open_bit, side_by_side


def show(scene: Scene) -> None:
    candidate = scene.candidate
    numbers = result_numbers(candidate, scene.analysis.clustering)
    labels = candidate.labels if numbers is None else numbers[candidate.labels]
    caveat = f" These are the clusters of q = {candidate.q}, which differ from the result's."
    left, right = side_by_side(440)
    with left:
        show_support(scene, labels, stable_slots(labels))
    with right:
        show_chart(
            tree_figure(
                candidate, slots=stable_slots(candidate.labels), numbers=numbers, opened=scene.bit
            ),
            key="tree",
            title=f"The latent tree for q = {candidate.q}",
            note=f"Click a leaf to see it. ■ is primary; ✕ spills over {NOTABLE_SPILL:.0%}.",
            height=HEIGHT,
            grow=True,
            on_click=lambda pick: open_bit(pick.ids[0]),
        )
    with st.container(horizontal=True):
        st.markdown(
            "**Step 4 of 4.** Y is a point's cluster, learnt from the primary bits. Each secondary "
            "vector hangs under the cluster that holds most of it, and what spills out lowers the "
            f"tree's score. Here {candidate.tree.misfit:.1%} spills."
            + (caveat if numbers is None else ""),
            width="stretch",
        )
        choose_q(scene)
        choose_bit(scene)
    offer_candidate(scene)
