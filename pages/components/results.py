"""The result on screen, and what the visitor's clicks do to it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.arrays import Ints
from ltmr_core.study.study import Study
from pages.components import state
from pages.components.server import uninterrupted
from pages.components.text import tell, tell_error


def choose_q(q: int | None) -> None:
    """The method's own q is no choice of the visitor's, so that it goes on following δ and K."""
    study = state.current_study()
    is_own = study.settings.method in ("paper", "containment") and q == study.analysis.q
    state.commit(replace(study, q=None if is_own else q), "q")


def choose_level(n_clusters: int) -> None:
    """Likewise for the best level."""
    study = state.current_study().with_settings(n_clusters=None)
    tree = study.result.hierarchy
    level = None if tree is None or n_clusters == tree.best + 1 else n_clusters
    state.commit(replace(study, level=level), "level")


def move(points: Ints, cluster: int | None) -> None:
    """To a cluster, or with None to a new one."""
    study = state.current_study()
    state.commit(study.move(study.dataset.row_numbers[points] - 1, cluster))
    state.focus().select(None)


def set_aside(points: Ints) -> None:
    rows = state.current_dataset().row_numbers[points] - 1
    in_next_run(lambda study: study.set_aside(rows))


def set_outliers_aside(is_wanted: bool) -> None:
    in_next_run(
        lambda study: study.with_rows_aside(study.valid_corrections.set_aside, outliers=is_wanted)
    )


def bring_rows_back() -> None:
    """Those that the visitor chose. The outliers have a switch of their own."""
    none = np.empty(0, np.intp)
    in_next_run(lambda study: study.with_rows_aside(none, outliers=study.sets_outliers_aside))


def split(study: Study, cluster: int, *, alone: bool) -> Study:
    parts, how = study.find_split(cluster, alone=alone)
    tell(f"{study.result.names[cluster]} was split in {len(parts)}, {how}.")
    return study.split(cluster, alone=alone)


def in_next_run(action: Callable[[Study], Study]) -> None:
    """For a callback, in which long work could not show its progress."""
    st.session_state.setdefault("waiting", []).append((state.workspace().current, action))


def take_waiting_actions() -> None:
    """Each leaves the list only once it is done, so that a newer run takes it up again."""
    waiting = st.session_state.get("waiting", [])
    while waiting:
        key, action = waiting[0]
        try:
            study = state.current_study()
            study = action(study) if key == state.workspace().current else study
            _ = study.result  # a step that leaves too little to cluster is refused
        except InputError as error:
            study = state.current_study()
            tell_error(error)
        with uninterrupted():
            state.commit(study)
            del waiting[0]
            state.settle_focus(study.dataset)  # it may have other points now
