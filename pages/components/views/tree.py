"""Stage 5: the latent tree of one q, whose classes are the paper's clusters."""

import streamlit as st

from ltmr_core.present.explanations import home_clusters, result_numbers, tree_role
from ltmr_core.present.plots.candidates import NOTABLE_SPILL, tree_figure
from pages.components.binding import choose_one
from pages.components.chart import show_chart
from pages.components.views.bits import choose_bit, papers_classes, show_support, total_spill
from pages.components.views.clusters import offer_own_q
from pages.components.views.scene import HEIGHT, Scene, open_bit, side_by_side


def show(scene: Scene) -> None:
    candidate = scene.candidate
    numbers = result_numbers(candidate, scene.labels)
    slots = scene.slots[home_clusters(candidate, scene.labels)]
    classes = papers_classes(scene)
    word = classes.word
    left, right = side_by_side(440)
    with left:
        show_support(scene, classes)
    with right:
        show_chart(
            tree_figure(candidate, slots=slots, numbers=numbers, opened=scene.bit, word=word),
            key="tree",
            title=f"The latent tree for q = {candidate.q}",
            note=f"Click a leaf to see it. ■ is primary; ✕ spills over {NOTABLE_SPILL:.0%}.",
            height=HEIGHT,
            grow=True,
            on_click=lambda pick: open_bit(pick.ids[0]),
        )
    with st.container(horizontal=True, key="stage-text"):
        st.markdown(
            "**Step 5 of 5.** Y is a point's class, learnt from the primary bits. Each secondary "
            "vector hangs under the class that holds most of it, and what spills out lowers the "
            f"tree's score. {total_spill(scene)} {tree_role(scene.result, candidate)}",
            width="stretch",
        )
        titles = {q: f"q = {q}" for q in scene.paper.candidates}
        verb = "Use" if scene.is_papers else "Show"
        choose_one(verb, titles, candidate.q, scene.go_to_q, key="q-choice", width=130)
        choose_bit(scene)
    offer_own_q(scene)
