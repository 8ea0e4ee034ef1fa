"""The look that all figures share. The colours read on light and dark grounds alike."""

import colorsys
import html
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray
from scipy import sparse

from ltmr_core.arrays import Floats, Ints

# Each of the last twenty is the mid-tone farthest from all before it, by CIEDE2000.
COLOURS = (
    *("#3f74d9", "#f08a24", "#1aa583", "#d9437e", "#8f62d6", "#d4b106", "#45b8e6", "#a8623a"),
    *("#7fb83a", "#f293c0", "#506814", "#146874", "#bcbcf8", "#f87468", "#bc142c", "#ecbca4"),
    *("#988c5c", "#805074", "#08d4d4", "#c8c898", "#08e08c", "#087450", "#9880a4", "#745c2c"),
    *("#e074f8", "#0898a4", "#088c14", "#bc20a4", "#985c5c", "#5c5c8c"),
)
# Seven shapes and thirty colours make 210 different marks.
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "x")

# A slot plus a multiple of SHADE is that slot's hue in another shade, and has another shape.
SHADE = 10_000
_SHADES = ((0.0, 0.0), (0.02, 0.2), (-0.02, -0.15), (-0.06, 0.1), (0.06, -0.07))  # hue, lightness

ACCENT = "#4a7be0"
POSITIVE = "#e0502f"
NEGATIVE = "#2f7fe0"
ZERO = "#b4b7bd"
MUTED = "#8a909c"
FAINT = "rgba(138,144,156,0.3)"
SEQUENTIAL = ((0.0, "#5a4fcf"), (0.35, "#2a8fbd"), (0.7, "#43b877"), (1.0, "#e8c61c"))

# The app swaps these two for its theme's text and background, so one figure serves both themes.
INK = "#1f2431"
PAPER = "#fffffe"

Trace = dict[str, Any]

# Markers: for the choice in use, for a better one, and round what is open
CHOSEN = {"color": POSITIVE, "size": 14}
PEAK = {"color": MUTED, "symbol": "diamond", "size": 13}
RING = {"color": INK, "symbol": "circle-open", "size": 20, "line": {"width": 2}}

LEGEND_AT_RIGHT = {"orientation": "v", "x": 1.02, "yanchor": "top", "itemsizing": "constant"}
_CLEAR = "rgba(0,0,0,0)"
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
        "hoverdistance": 30,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": _CLEAR},
        "modebar": {"bgcolor": PAPER, "color": MUTED, "activecolor": ACCENT},
    }
}


@lru_cache(maxsize=4096)
def colour_of(slot: int) -> str:
    shade, base = divmod(int(slot), SHADE)
    colour = COLOURS[base % len(COLOURS)]
    if not shade:
        return colour
    hue, lightness, saturation = colorsys.rgb_to_hls(*(value / 255 for value in to_rgb(colour)))
    turn, lift = _SHADES[shade % len(_SHADES)]
    rgb = colorsys.hls_to_rgb((hue + turn) % 1, min(max(lightness + lift, 0.25), 0.82), saturation)
    return "#" + "".join(f"{round(255 * value):02x}" for value in rgb)


def next_shade(slot: int, taken: set[int]) -> int:
    """A free slot of the same hue, or of a new one when the shades have run out. Takes it."""
    shades = (slot % SHADE + shade * SHADE for shade in range(1, len(_SHADES)))
    hues = range(len(taken) + 1)
    free = next(other for options in (shades, hues) for other in options if other not in taken)
    taken.add(free)
    return free


def commonest(values: Ints, groups: Ints, n_groups: int = 0) -> Ints:
    """Each group's commonest value, of whole numbers from 0. Of equals, the least.

    >>> commonest(np.array([5, 2, 2, 7]), np.array([0, 0, 0, 1])).tolist()
    [2, 7]
    """
    shape = max(n_groups, groups.max() + 1), values.max() + 1
    return sparse.csr_array((np.ones(len(values)), (groups, values)), shape).argmax(axis=1)


def inherit_slots(labels: Ints, slot_of_point: Ints) -> Ints:
    """Each cluster gets the slot of most of its points; of two such, the smaller gets a shade.

    >>> inherit_slots(np.array([0, 1, 1, 2]), np.array([3, 3, 3, 0])).tolist()
    [10003, 3, 0]
    """
    slots = commonest(slot_of_point, labels)
    taken, given = set(slots.tolist()), set()
    for cluster in np.argsort(-np.bincount(labels), kind="stable").tolist():
        if slots[cluster] in given:
            slots[cluster] = next_shade(int(slots[cluster]), taken)
        given.add(slots[cluster])
    return slots


def symbol_of(slot: int) -> str:
    return SYMBOLS[slot % len(SYMBOLS)]


def to_rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour.removeprefix("#")))


def slot_rgb(slots: Ints) -> NDArray[np.uint8]:
    """The colour of each slot, with a last axis of red, green and blue."""
    used, place = np.unique(slots, return_inverse=True)
    return np.array([to_rgb(colour_of(slot)) for slot in used], np.uint8).reshape(-1, 3)[place]


def diverging_rgb(values: Floats) -> NDArray[np.uint8]:
    """Blue through grey at zero to red, scaled to the largest magnitude."""
    shares = values / (np.abs(values).max() or 1)
    channels = zip(to_rgb(NEGATIVE), to_rgb(ZERO), to_rgb(POSITIVE), strict=True)
    return np.stack([np.interp(shares, (-1, 0, 1), c) for c in channels], axis=-1).astype(np.uint8)


def match_slots(labels: Ints, earlier_slot_of_point: Ints) -> Ints:
    """A palette slot for each cluster, such that as many points as possible keep their colour.

    >>> match_slots(np.array([0, 0, 1, 1, 2]), np.array([4, 4, 0, 0, 0])).tolist()
    [4, 0, 1]
    """
    width = int(earlier_slot_of_point.max()) + 1
    pairs, overlap = np.unique(
        labels.astype(np.int64) * width + earlier_slot_of_point, return_counts=True
    )
    slots = np.full(int(labels.max()) + 1, -1)
    taken = set()
    for pair in pairs[np.argsort(-overlap, kind="stable")].tolist():
        cluster, slot = divmod(pair, width)
        if slots[cluster] < 0 and slot not in taken:
            slots[cluster] = slot
            taken.add(slot)
    new = slots < 0
    slots[new] = np.setdiff1d(np.arange(len(slots)), list(taken))[: new.sum()]
    return slots


def make_figure(traces: Iterable[Trace], **layout: Any) -> go.Figure:
    """A figure in the house style, from plain nested dicts.

    Plotly's validation would take longer than the clustering, so it is left to the tests; its
    shorthands (`marker_color=`, a string as a title) do not work here.
    """
    spec = {"data": list(traces), "layout": {"template": TEMPLATE, **layout}}
    return go.Figure(spec, _validate=False)


def dots(x: Any, y: Any, marker: Trace, **options: Any) -> Trace:
    """Marks that the pointer passes over, unless the options give them a hover text."""
    quiet = {} if "hovertemplate" in options else {"hoverinfo": "skip"}
    trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker}
    return trace | quiet | options


def curve(
    values: Mapping[Any, float],
    hover: str,
    colour: str = ACCENT,
    symbol: str = "circle",
    **options: Any,
) -> Trace:
    """Values against their keys. A click on one gives its key, as `customdata`."""
    keys, marker = list(values), {"size": 8 if len(values) <= 40 else 4, "symbol": symbol}
    line = {"mode": "lines+markers", "line": {"color": colour, "width": 2}, "customdata": keys}
    line["hovertemplate"] = f"{hover}<extra></extra>"
    return dots(keys, list(values.values()), marker, **(line | options))


def panels(figures: Sequence[go.Figure], n_columns: int, titles: Sequence[str] = ()) -> go.Figure:
    """Flat figures in a grid, as one. Plotly's `make_subplots` takes traces, but not their axes."""
    n_rows, traces, notes = -(-len(figures) // n_columns), [], []
    layout: dict[str, Any] = {}
    for index, figure in enumerate(figures):
        spec, number = figure.layout.to_plotly_json(), str(index + 1) if index else ""
        x, y = f"x{number}", f"y{number}"
        traces += [trace.to_plotly_json() | {"xaxis": x, "yaxis": y} for trace in figure.data]
        notes += [note | {"xref": x, "yref": y} for note in spec.get("annotations", ())]
        layout[f"xaxis{number}"] = spec["xaxis"]
        upright = layout[f"yaxis{number}"] = spec["yaxis"]
        if "scaleanchor" in upright:
            upright["scaleanchor"] = x
        if titles:
            above = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0.5, "y": 1}
            notes.append(above | {"text": titles[index], "yanchor": "bottom", "showarrow": False})
    grid = {"rows": n_rows, "columns": n_columns, "pattern": "independent", "ygap": 0.18}
    grid["xgap"] = 0.06 if titles else 0.22
    return make_figure(traces, grid=grid, annotations=notes, showlegend=False, **layout)


def figure_json(figure: go.Figure) -> str:
    return figure.to_json(validate=False)


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def plain(text: object) -> str:
    """Text that Plotly shows as it is, in a name, title, tick or hover label."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def wrapped(text: object, width: int) -> str:
    """`plain`, in lines of at most so many letters.

    >>> wrapped("high Assets, Debt under 1,200", 20)
    'high Assets, Debt<br>under 1,200'
    """
    return "<br>".join(map(plain, textwrap.wrap(str(text), width)))
