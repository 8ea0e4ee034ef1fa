"""Widgets that show a value kept elsewhere, so that links, resets and other pages can set it."""

from collections.abc import Callable, Mapping
from typing import Any
from zlib import crc32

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


def choose_one(
    label: str,
    titles: Mapping[Any, str],
    value: Any,
    store: Callable[[Any], object],
    *,
    key: str,
    widget: Callable[..., Any] = st.selectbox,
    **look: Any,
) -> None:
    """A bound menu whose choices can change from run to run.

    The browser answers with a choice's title, and one left over from an earlier menu would come
    back as text. So other titles make another widget.
    """
    key = f"{key}-{crc32(ascii(list(titles.items())).encode()):x}"
    choice = bound(
        key, value if value in titles else None, lambda new: new in titles and store(new)
    )
    index = None if value is None else 0  # only a menu that starts empty can be emptied
    widget(label, titles, index, format_func=titles.__getitem__, **choice, **look)
