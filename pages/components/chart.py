"""Plotly charts that follow the theme, update in place and report clicks.

`st.plotly_chart` builds a new chart for every new figure, which flickers during a drag, forgets the
zoom, and cannot take both a click and a lasso.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

from ltmr_core.present.plots.style import INK, PAPER, figure_json
from pages.components.web import mount


class Pick(NamedTuple):
    """A click on a chart, or a lasso."""

    ids: list[Any]  # the `customdata` of the marks; one entry for a click
    x: Any = None  # where the clicked mark, cell or pixel is
    y: Any = None
    outline: dict[str, list[float]] | None = None  # a lasso's "x" and "y"


def show_chart(
    figure: go.Figure,
    key: str,
    title: str = "",
    note: str = "",
    height: int | None = None,
    *,
    grow: bool = False,
    aspect: float | None = None,
    on_click: Callable[[Pick], None] | None = None,
    on_lasso: Callable[[Pick], None] | None = None,
) -> None:
    """Draw `figure` under a literal title and note. Callbacks run before the page.

    With `grow`, `height` is for a laptop's screen, and the chart is taller on a taller one.
    With `aspect`, a picture's height over its width, the chart is no taller than the picture.
    """

    def dispatch() -> None:
        if event := st.session_state[key].get("picked"):
            pick = Pick(**event)
            if callback := on_lasso if pick.outline else on_click:
                callback(pick)

    data = {
        "figure": figure_json(figure),
        "height": height or figure.layout.height or 380,
        "grow": grow,
        "aspect": aspect,
        "name": key,
        "stem": st.session_state.get("download_stem"),
        "title": title,
        "note": note,
        "clickable": on_click is not None,
        "selectable": on_lasso is not None,
        "plotly": _plotly_address(),
        "ink": INK,
        "paper": PAPER,
    }
    mount("chart", key=key, data=data, on_picked_change=dispatch)


def preload_plotly() -> None:
    """Let the browser fetch Plotly while the server works out the first chart."""
    mount("chart", key="preload", data={"plotly": _plotly_address()})


@cache
def _plotly_address() -> str:
    """Have this server serve the plotly.js that comes with the Python package."""
    folder = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{folder.name}/plotly.min.js?v={plotly.__version__}"
