"""Small browser-side components: plain JavaScript and CSS from this folder, with no build step."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from ltmr_core.present.board.linking import linked

WEB_FOLDER = Path(__file__).parent


@cache
def read_asset(name: str) -> str:
    return (WEB_FOLDER / name).read_text(encoding="utf-8")


def mount(name: str, *, css: str | None = None, **options: Any) -> Any:
    """Show `name`.js, styled by app.css or `css`. Users' text may only go in `data`.

    On the first screen, give lists and dicts as JSON, or Streamlit loads pandas to look at them.
    """
    # Registered at each use, because the registry belongs to the runtime and not to this module.
    component = st.components.v2.component(
        f"ltmr_{name}", js=linked(WEB_FOLDER / f"{name}.js"), css=css, isolate_styles=False
    )
    return component(**options)


def on_each_action(key: str, handle: Callable[..., None]) -> Callable[[], None]:
    """The callback for a component's list of numbered `actions`, which handles each of them once.

    The component repeats an action until its data has a later `answered(key)`.
    """

    def dispatch() -> None:
        for action in map(dict, st.session_state[key].get("actions") or ()):
            if (number := action.pop("number")) > answered(key):
                st.session_state[f"{key}-answered"] = number
                handle(**action)

    return dispatch


def answered(key: str) -> int:
    return st.session_state.get(f"{key}-answered", 0)
