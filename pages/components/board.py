"""Hand a board to the browser, and take back what the visitor asks of it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import streamlit as st

from ltmr_core.present.board.board import Board
from ltmr_core.present.board.linking import WEB_FOLDER, linked
from ltmr_core.present.board.parts import pack
from pages.components.web import mount

_HELD = "board-held"  # the versions of the parts that the browser was last sent


class Looking(NamedTuple):
    """What the board showed when one of its panels was opened."""

    bit: int | None = None  # the open binary vector
    q: int | None = None  # the q that was clicked, if any
    is_presenting: bool = False


def show_board(
    board: Board,
    *,
    key: str,
    sliders: Sequence[str],
    on_open: Callable[[str, Looking], None],
    on_larger_k: Callable[[int], None],
    on_remedy: Callable[..., None] | None = None,
    on_select: Callable[[int | None], None] | None = None,
    on_leave: Callable[[], None] | None = None,
    **page: Any,
) -> None:
    """`sliders` are the keys of live sliders, with δ's first. `page` goes to board.js as it is.

    `on_open` gets a panel's name, and `on_select` a clicked point. With `on_leave` the board
    starts as a presentation, and calls it when that ends. `on_remedy` gets changed settings.
    """
    rows, larger_k, remedy = board.ground.rows, board.larger_k, board.remedy

    def grant() -> None:
        match st.session_state[key].get("wished"):
            case {"resend": True}:
                st.session_state.pop(_HELD, None)
            case {"panel": str(panel)} as wish:
                is_presenting = bool(wish.get("isPresenting"))
                on_open(panel, Looking(wish.get("bit"), wish.get("q"), is_presenting))
            case {"leave": True} if on_leave:
                on_leave()
            case {"offer": True} if remedy and on_remedy:
                on_remedy(**remedy.settings)
            case {"offer": True} if larger_k:
                on_larger_k(larger_k)
            case {"point": point} if on_select:
                on_select(int(rows[point]) if point in range(len(rows)) else None)

    page |= {"sliders": [{"key": f"{key}-slider"} for key in sliders], "selects": bool(on_select)}
    page["isPresenting"] = bool(on_leave)
    parts = board.parts()
    message = pack(board.words() | page, parts, st.session_state.get(_HELD, {}))
    mount(
        "board", css=linked(WEB_FOLDER / "board.css"), key=key, data=message, on_wished_change=grant
    )
    st.session_state[_HELD] = {name: part.version for name, part in parts.items()}
