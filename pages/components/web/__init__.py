"""Small browser-side components: plain JavaScript and CSS from this folder, with no build step."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

WEB_FOLDER = Path(__file__).parent


@cache
def read_asset(name: str) -> str:
    return (WEB_FOLDER / name).read_text(encoding="utf-8")


def mount(name: str, **options: Any) -> Any:
    """Show the component in `name`.js, styled by app.css. Users' text may only go in `data`."""
    # Registered at each use, because the registry belongs to the runtime and not to this module.
    component = st.components.v2.component(
        f"ltmr_{name}", js=read_asset(f"{name}.js"), isolate_styles=False
    )
    return component(**options)
