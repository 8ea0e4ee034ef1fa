"""What the analyst knows: examples that the rest follow, an outcome, and a least size."""

from functools import partial

import numpy as np
import streamlit as st

from ltmr_core.profiles.outcomes import can_be_outcome
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.study.examples import known_examples
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, shortened
from pages.components import state
from pages.components.edits import edit
from pages.components.text import literal, tell
from pages.components.views.scene import Scene
from pages.components.widgets import bound, choose_one, quiet_button, row

_N_ASKED, _MOST_OUTCOMES = 10, 300


def ask_for_an_example(scene: Scene) -> None:
    """One row at a time, once there are groups to choose from."""
    study, edits, groups = scene.study, scene.study.corrections, known_examples(scene.result, {})
    if len(groups) < 2:
        return
    rows = state.cached(("asked", edits, study.choices), partial(study.rows_to_ask, _N_ASKED))
    if not len(rows):
        return
    from ltmr_core.present.rows import rows_table  # pandas would delay the first chart

    skipped_in, n_skipped = st.session_state.get("skipped", (None, 0))
    n_skipped = n_skipped if skipped_in is edits else 0
    asked = rows[[n_skipped % len(rows)]]
    point = np.searchsorted(scene.dataset.row_numbers - 1, asked)
    with st.container(border=True, gap="xsmall", key="teaching"):
        n_known = count_of(sum(map(len, groups.values())), "example")
        st.markdown(f"**Which group is this in?** Beyond your {n_known}, it would teach most.")
        if photographs := photographs_of(scene.dataset):
            st.html(f'<img alt="" src="{photographs.address(point[0])}">')
        cells = rows_table(scene.result, point).rename(columns={"Cluster": "Now in"})
        cells = cells.drop(columns=["Confidence", "Placed by you"], errors="ignore")
        st.dataframe(cells, placeholder="")
        with row():
            for number, name in enumerate(groups):
                teach = partial(edit, Study.with_examples, {name: asked})
                st.button(literal(shortened(name, 30)), key=f"teach-{number}", on_click=teach)
            quiet_button("Not sure", st.session_state.update, {"skipped": (edits, n_skipped + 1)})
            quiet_button("Show it", scene.focus.select, point)


def choose_outcome_and_size(scene: Scene) -> None:
    study, whole, outcome = scene.study, scene.study.whole_dataset, scene.result.outcome

    def change(name: str, value: object) -> None:
        if name == "outcome" and any(value in step.columns for step in whole.treatments):
            tell(f"The clusters are found anew, without “{value}”.", duration="long")
        edit(Study.with_settings, **{name: value or None})

    def outcomes() -> dict[str, str]:
        columns = whole.all_variables[:_MOST_OUTCOMES]
        return {column.name: column.name for column in columns if can_be_outcome(whole, column)}

    with st.container(horizontal=True, key="knowledge"):
        if study.is_preparable and whole.variables:
            choose_one(
                "Compare the clusters on",
                {"": "Nothing"} | state.cached(("outcomes", whole), outcomes),
                outcome.measures[0].column if outcome else "",
                partial(change, "outcome"),
                key="outcome",
                help="An outcome, such as who left. It then has no part in the clustering.",
                width=220,
            )
        store = partial(change, "min_cluster_size")
        least = bound("least-size", study.min_cluster_size, store, is_optional=True)
        help = "A cluster with fewer rows joins the one that it has most links to."
        st.number_input(
            "Least size", 1, value=None, placeholder="Any", help=help, width=130, **least
        )
