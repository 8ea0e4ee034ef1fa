"""Widgets that show a value kept elsewhere, so that links, resets and other pages can set it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ltmr_core import InputError
from pages.components.text import literal


def bound(key: str, value: Any, store: Callable[[Any], object]) -> dict[str, Any]:
    """A widget's `key` and `on_change`, such that it shows `value` and passes changes to `store`.

    If `store` refuses a change, the visitor is told why, and the widget goes back to `value`.
    """
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def changed() -> None:
        try:
            store(st.session_state[key])
        except InputError as error:
            st.toast(literal(error), icon=":material/error:", duration="long")

    return {"key": key, "on_change": changed}
