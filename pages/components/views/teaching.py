"""What the analyst knows: examples that the rest follow, an outcome, and a least size."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.present.changes import compare
from ltmr_core.present.rows import rows_table
from ltmr_core.profiles.outcomes import can_be_outcome
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.study.examples import known_examples
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, shortened
from pages.components import results, state
from pages.components.text import literal, notice
from pages.components.views.scene import Scene
from pages.components.widgets import bound, choose_one

_N_ASKED, _MOST_OUTCOMES = 10, 300


def offer_examples(scene: Scene, points: Ints) -> None:
    """In the bar of the selection."""
    key = f"examples-{id(points)}"

    def chosen() -> None:
        if name := st.session_state[key]:
            _teach(name, scene.dataset.row_numbers[points] - 1)
            scene.focus.select(None)

    st.selectbox(
        "Examples of",
        list(dict.fromkeys(scene.result.edited.names.values())),
        None,
        key=key,
        on_change=chosen,
        placeholder="Examples of…",
        accept_new_options=True,
        label_visibility="collapsed",
        width=170,
    )


def _teach(name: str, rows: Ints) -> None:
    results.in_next_run(lambda study: study.with_examples({name: rows}))


def show_offers(scene: Scene) -> None:
    """Under the headline: what can be done after the last edit."""
    result = scene.result
    last = result.edits[-1] if result.edits else None
    if last and last.kind == "move" and last not in result.edited.passed_over:
        box = notice("follow", f"You moved {count_of(len(last.groups[0]), 'row')}.")
        box.button(
            "Let the others follow", on_click=results.in_next_run, args=(Study.let_others_follow,)
        )
    elif last and last.kind in ("follow", "examples"):
        _say_what_moved(scene)
    counts = Counter(result.edited.names.values())
    if name := next((name for name, count in counts.items() if count > 1), None):
        box = notice("twins", f"{counts[name]} clusters are called **{literal(name)}**.")
        box.button("Merge them", on_click=_merge, args=(name,))


def _say_what_moved(scene: Scene) -> None:
    result, past = scene.result, state.workspace().history.past
    if not past or past[-1].corrections is scene.study.corrections:  # the last step was another
        return
    if past[-1].dataset is not result.dataset:
        return
    last = result.edits[-1]
    if len(last.names) > 1:
        moved = np.flatnonzero(compare(past[-1], scene.study).moved[result.dataset.usable])
    else:
        moved = np.flatnonzero(np.isin(result.dataset.row_numbers - 1, last.groups[1]))
    moved = moved[~result.edited.by_user[moved]]
    text = f"**{count_of(len(moved), 'other row')} moved**" if len(moved) else "No other row moved"
    if len(last.names) == 1:
        text += ". With examples of a second group, every row follows one of your groups"
    box = notice("followed", f"{text}.")
    if len(moved):
        box.button("Show them", on_click=scene.focus.select, args=(moved,))


def forget_examples() -> None:
    """With them go the later edits, which were made on their groups."""
    study = state.current_study()
    state.commit(replace(study, corrections=replace(study.corrections, edits=())))


def _merge(name: str) -> None:
    study = state.current_study()
    if len(twins := [n for n, given in study.result.edited.names.items() if given == name]) > 1:
        state.commit(study.merge(*twins))


def ask_for_an_example(scene: Scene) -> None:
    """One row at a time, once there are groups to choose from."""
    result, groups = scene.result, known_examples(scene.result, {})
    if len(groups) < 2:
        return
    edits = scene.study.corrections
    rows = state.cached(
        ("asked", edits, scene.study.choices), partial(scene.study.rows_to_ask, _N_ASKED)
    )
    if not len(rows):
        return
    skipped_in, n_skipped = st.session_state.get("skipped", (None, 0))
    n_skipped = n_skipped if skipped_in is edits else 0
    row = rows[[n_skipped % len(rows)]]
    point = np.searchsorted(scene.dataset.row_numbers - 1, row)
    with st.container(border=True, gap="xsmall", key="teaching"):
        n_known = count_of(sum(map(len, groups.values())), "example")
        st.markdown(f"**Which group is this in?** Beyond your {n_known}, it would teach most.")
        if photographs := photographs_of(scene.dataset):
            st.html(f'<img alt="" src="{photographs.address(point[0])}">')
        cells = rows_table(result, point).drop(
            columns=["Confidence", "Placed by you"], errors="ignore"
        )
        st.dataframe(cells.rename(columns={"Cluster": "Now in"}), placeholder="")
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            for number, name in enumerate(groups):
                title = literal(shortened(name, 30))
                st.button(title, key=f"teach-{number}", on_click=_teach, args=(name, row))
            skip = partial(st.session_state.update, skipped=(edits, n_skipped + 1))
            st.button("Not sure", type="tertiary", on_click=skip)
            st.button("Show it", type="tertiary", on_click=scene.focus.select, args=(point,))


def choose_outcome_and_size(scene: Scene) -> None:
    """Above the table of clusters."""
    study, whole = scene.study, scene.study.whole_dataset
    with st.container(horizontal=True, vertical_alignment="bottom", key="knowledge"):
        if study.is_preparable and whole.variables:
            names = state.cached(
                ("outcomes", whole),
                lambda: [
                    c.name for c in whole.all_variables[:_MOST_OUTCOMES] if can_be_outcome(whole, c)
                ],
            )
            choose_one(
                "Compare the clusters on",
                {"": "Nothing"} | {name: name for name in names},
                scene.result.outcome.measures[0].column if scene.result.outcome else "",
                partial(_change, "outcome"),
                key="outcome",
                help="An outcome, such as who left. It then has no part in the clustering.",
                width=220,
            )
        least = bound(
            "least-size",
            study.min_cluster_size,
            partial(_change, "min_cluster_size"),
            is_optional=True,
        )
        st.number_input(
            "Least size",
            1,
            value=None,
            placeholder="Any",
            help="A cluster with fewer rows joins the one that it has most links to.",
            width=130,
            **least,
        )
        if outcome := scene.result.outcome:
            st.markdown(literal(outcome.finding(scene.result.names)), width="stretch")


def _change(name: str, value: object) -> None:
    results.in_next_run(lambda study: study.with_settings(**{name: value or None}))
