"""A grid of pictures, one of which is chosen."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass

import streamlit as st

from pages.components.web import mount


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
