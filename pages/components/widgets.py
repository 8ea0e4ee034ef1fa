"""Controls that show a value kept elsewhere, so that links, Undo and other pages can set it."""

import json
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, TypeVar
from zlib import crc32

import streamlit as st

from ltmr_core import InputError
from pages.components.server import unconfirmed_keys
from pages.components.text import tell_error
from pages.components.web import mount

Number = TypeVar("Number", int, float)
Store = Callable[[Any], Any]


def bound(key: str, value: Any, store: Store, *, is_optional: bool = False) -> dict[str, Any]:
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
    label: str, titles: Mapping[Any, str], value: Any, store: Store, key: str, **look: Any
) -> None:
    """A bound menu whose choices can change from run to run.

    The browser answers with a choice's title, and one left over from an earlier menu would come
    back as text. So other titles make another widget. With `widget=`, it need not be a select box.
    """
    key = f"{key}-{crc32(ascii(list(titles.items())).encode()):x}"
    widget, shown = look.pop("widget", st.selectbox), value if value in titles else None
    choice = bound(key, shown, lambda new: new in titles and store(new))
    if value is None:  # only a menu that starts empty can be emptied
        look["index"] = None
    widget(label, titles, format_func=titles.__getitem__, **choice, **look)


def choose_button(
    label: str, titles: Mapping[Any, str], value: Any, store: Store, key: str, **look: Any
) -> None:
    """A bound row of buttons, of which one is down. Its choices never change."""
    look = {"label_visibility": "collapsed"} | look | bound(key, value, store)
    st.segmented_control(label, titles, format_func=titles.__getitem__, required=True, **look)


def quiet_button(label: str, do: Callable[..., Any], *args: Any, **look: Any) -> None:
    """It looks like a link, and calls `do(*args)` before the next run."""
    st.button(label, on_click=partial(do, *args), type="tertiary", **look)


def row(key: str | None = None, **look: Any) -> Any:
    return st.container(horizontal=True, vertical_alignment="center", key=key, **look)


def side_by_side(least_width: int = 330) -> tuple[Any, Any]:
    """Two cells, which stack on a narrow screen."""
    grid = st.grid(2, min_column_width=least_width, gap="medium")
    return grid.container(gap="xsmall"), grid.container(gap="xsmall")


def on_move(key: str, low: Number, high: Number, store: Store) -> Callable[[], None]:
    """The callback of a component that is dragged. It sends more once the page has answered."""

    def moved() -> None:
        if event := st.session_state[key].get("moved"):
            st.session_state["last_move"] = event["at"]
            store(type(low)(min(max(event["value"], low), high)))

    return moved


def live_slider(
    label: str,
    low: Number,
    high: Number,
    value: Number,
    step: Number,
    *,
    key: str,
    help: str = "",
    on_change: Store,
    on_automatic: Callable[[], None] | None = None,
    readings: Sequence[str] = (),
    text: str = "",
) -> None:
    """A slider that reports while it is dragged. Streamlit's own reports only on release.

    `readings`, one for each position, are shown in place of the numbers, and `text` in place of
    `value`. With `on_automatic`, a button hands the choice back.
    """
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
        moved = on_move(f"{key}-slider", low, high, on_change)
        mount("slider", key=f"{key}-slider", data=data, on_moved_change=moved)
        if on_automatic:
            quiet_button("Make automatic", on_automatic, key=f"automatic-{key}")


class Tile(NamedTuple):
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
        "tiles": [tile._asdict() for tile in tiles],
        "chosen": chosen,
        "tileWidth": tile_width,
        "maxHeight": max_height,
    }
    mount("gallery", key=key, data=data, on_chosen_change=dispatch)
