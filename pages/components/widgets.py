"""Controls that show a value kept elsewhere, so that links, Undo and other pages can set it."""

import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any, TypeVar
from zlib import crc32

import streamlit as st

from ltmr_core import InputError
from pages.components.server import unconfirmed_keys
from pages.components.text import tell_error
from pages.components.web import mount

Number = TypeVar("Number", int, float)


def bound(
    key: str, value: Any, store: Callable[[Any], object], *, is_optional: bool = False
) -> dict[str, Any]:
    """A widget's `key` and `on_change`, such that it shows `value` and passes changes to `store`.

    If `store` refuses a change, the visitor is told why, and the widget goes back to `value`.
    Unless `is_optional`, so does a widget that was emptied.
    """
    # A widget that the last run left out is made anew in the browser, and so needs its value too.
    run, drawn_in = st.session_state.get("run", 0), st.session_state.setdefault("drawn_in", {})
    was_there, drawn_in[key] = drawn_in.get(key, -2) >= run - 1, run
    if not was_there or key not in st.session_state or st.session_state[key] != value:
        unconfirmed_keys().add(key)
    if key in unconfirmed_keys():  # the run that set it may have been cut off
        st.session_state[key] = value

    def changed() -> None:
        try:
            if key in st.session_state and (is_optional or st.session_state[key] is not None):
                store(st.session_state[key])
        except InputError as error:
            tell_error(error)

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
    if value is None:  # only a menu that starts empty can be emptied
        look["index"] = None
    widget(label, titles, format_func=titles.__getitem__, **choice, **look)


def distinct_titles(titles: Mapping[str, str]) -> dict[str, str]:
    """For a menu, in which no two may be the same: the newest first, and repeats numbered."""
    seen, distinct = Counter[str](), {}
    for key, title in titles.items():
        seen[title] += 1
        distinct[key] = title + f" ({seen[title]})" * (seen[title] > 1)
    return dict(reversed(distinct.items()))


def live_slider(
    label: str,
    low: Number,
    high: Number,
    value: Number,
    step: Number,
    *,
    key: str,
    help: str = "",
    on_change: Callable[[Number], None],
    on_automatic: Callable[[], None] | None = None,
    readings: Sequence[str] = (),
    text: str = "",
) -> None:
    """A slider that reports while it is dragged. Streamlit's own reports only on release.

    `readings`, one for each position, are shown in place of the numbers, and `text` in place of
    `value`. With `on_automatic`, a button hands the choice back.
    """
    widget_key = f"{key}-slider"

    def moved() -> None:
        if event := st.session_state[widget_key].get("moved"):
            st.session_state["last_move"] = event["at"]
            on_change(type(step)(min(max(event["value"], low), high)))

    decimals = max(0, -int(Decimal(str(step)).as_tuple().exponent))
    data = {
        "label": label,
        "help": help,
        "min": low,
        "max": high,
        "step": step,
        "value": value,
        "decimals": decimals,
        "readings": json.dumps(list(readings)),  # Streamlit would load pandas to look at a list
        "text": text
        or (f"{value:.{decimals}f}" if round(value, decimals) == value else f"{value:g}"),
    }
    with st.container(key=f"sliding-{key}"):
        mount("slider", key=widget_key, data=data, on_moved_change=moved)
        if on_automatic:
            st.button(
                "Make automatic", key=f"automatic-{key}", type="tertiary", on_click=on_automatic
            )


@dataclass(frozen=True)
class Tile:
    label: str
    image: str  # a `data:` address
    hint: str = ""
    group: str = ""  # a heading, shown where it changes


def show_gallery(
    tiles: Sequence[Tile],
    chosen: int | None,
    *,
    key: str,
    on_choose: Callable[[int], None],
    tile_width: int = 110,
    max_height: int | None = None,
) -> None:
    def dispatch() -> None:
        if (index := st.session_state[key].get("chosen")) in range(len(tiles)):
            on_choose(index)

    data = {
        "tiles": [asdict(tile) for tile in tiles],
        "chosen": chosen,
        "tileWidth": tile_width,
        "maxHeight": max_height,
    }
    mount("gallery", key=key, data=data, on_chosen_change=dispatch)
