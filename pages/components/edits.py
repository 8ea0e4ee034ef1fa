"""Changes of the study that may take long, or be refused, and so are made in the page's run."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from ltmr_core import InputError
from ltmr_core.study.study import Study
from pages.components import state
from pages.components.server import uninterrupted
from pages.components.text import tell_error


def edit(action: Callable[..., Study], *args: Any, **options: Any) -> None:
    """Take the step `action(study, ...)`. For a callback, which cannot show any progress."""
    step = state.workspace().current, lambda study: action(study, *args, **options)
    st.session_state.setdefault("waiting", []).append(step)


def take_waiting_steps() -> None:
    """Each leaves the list only once it is done, so that a newer run takes it up again."""
    waiting = st.session_state.get("waiting", [])
    while waiting:
        (key, action), study = waiting[0], state.current_study()
        try:
            changed = action(study) if key == state.workspace().current else study
            _ = changed.result  # a step that leaves too little to cluster is refused
        except InputError as error:
            changed = study
            tell_error(error)
        with uninterrupted():
            state.commit(changed)
            del waiting[0]
            state.settle_focus(changed.dataset)  # it may have other points now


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
