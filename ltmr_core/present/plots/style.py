"""The look that all figures share."""

import html
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go

from ltmr_core.present.plots.palette import ACCENT, COLOURS, FAINT, MUTED

# The app swaps these two for its theme's text and background, so one figure serves both themes.
INK = "#1f2431"
PAPER = "#fffffe"

Trace = dict[str, Any]

_AXIS = {
    "gridcolor": "rgba(138,144,156,0.16)",
    "linecolor": FAINT,
    "zeroline": False,
    "ticks": "",
    "automargin": True,
    "tickfont": {"color": MUTED, "size": 12},
    "title": {"standoff": 6, "font": {"size": 13}},
}
TEMPLATE = {
    "layout": {
        "font": {"color": INK, "size": 13, "family": "Source Sans, system-ui, sans-serif"},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "colorway": list(COLOURS),
        "margin": {"l": 8, "r": 8, "t": 26, "b": 8},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": MUTED, "font": {"color": INK}},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "bgcolor": "rgba(0,0,0,0)",
        },
        "modebar": {"bgcolor": PAPER, "color": MUTED, "activecolor": ACCENT},
    }
}


def make_figure(traces: Iterable[Trace], **layout: Any) -> go.Figure:
    """A figure in the house style, from plain nested dicts.

    Plotly's validation would take longer than the clustering, so it is left to the tests; its
    shorthands (`marker_color=`, a string as a title) do not work here.
    """
    spec = {"data": list(traces), "layout": {"template": TEMPLATE, **layout}}
    return go.Figure(spec, _validate=False)


def figure_json(figure: go.Figure) -> str:
    return figure.to_json(validate=False)


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def plain(text: object) -> str:
    """Text that Plotly shows as it is, in a name, title, tick or hover label."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def plain_each(texts: list[object]) -> list[str]:
    """`plain` for thousands of texts, as one."""
    parts = plain("\0".join(map(str, texts))).split("\0")
    return parts if len(parts) == len(texts) else [plain(text) for text in texts]
