"""The address bar, and keeping a visitor's work through a reload, which starts a new session.

The work waits in this process under a secret that only its tab holds, in `sessionStorage`. The
address says no more than that there is such work, so passing it on gives nothing away.
"""

import copy
import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import streamlit as st

from ltmr_core.cache import memory_blocks
from ltmr_core.study.workspace import Workspace
from pages.components.web import mount

MARK = "own"  # the parameter of an address that shows what a link cannot hold
MAX_IDLE_SECONDS = 12 * 3600
MAX_VISITS = 500
MAX_BYTES = 2_000_000_000
_SECONDS_BETWEEN_SWEEPS = 30

# The entries of the session's state that a reload brings back
_KEPT = ("workspace", "focus", "view", "places", "pins", "new_rows")

Work = dict[str, Any]


class Arrival(NamedTuple):
    parameters: dict[str, str]
    is_return: bool = False  # to an address that this tab wrote, rather than by a link
    finds_work: bool = False  # whether the session holds what this tab did before


def _arrive(query: object, *, is_return: bool, finds_work: bool) -> None:
    parameters = dict(parse_qsl(str(query).removeprefix("?")))
    st.session_state["arrival"] = Arrival(parameters, is_return, finds_work)


def take_arrival() -> Arrival | None:
    """The address at which the visitor has just arrived, once."""
    return st.session_state.pop("arrival", None)


def write_address(parameters: Mapping[str, object], place: str = "") -> None:
    """A change of `place` is a step that Back undoes. `st.query_params` would make one of each."""

    def went() -> None:
        move = st.session_state["address"].get("went")
        if move and move["at"] > st.session_state.get("went_at", 0):
            st.session_state["went_at"] = move["at"]
            _arrive(move["query"], is_return=True, finds_work=True)

    data = {
        "query": urlencode(parameters),
        "place": place,
        "answered": st.session_state.get("went_at", 0),
    }
    mount("address", key="address", data=data, on_went_change=went)


class Shelf:
    """Each visit's work, by its secret. What lay idle longest goes first, but never the newest."""

    def __init__(self) -> None:
        self._visits: OrderedDict[str, tuple[float, Work]] = OrderedDict()
        self._lock = threading.Lock()
        self._swept_at = 0.0

    def put(self, secret: str, work: Work, now: float) -> None:
        with self._lock:
            self._visits[secret] = now, work
            self._visits.move_to_end(secret)
            if now - self._swept_at > _SECONDS_BETWEEN_SWEEPS or len(self._visits) > MAX_VISITS:
                self._sweep(now)

    def get(self, secret: str) -> Work | None:
        """A copy, since a duplicated tab brings the same secret."""
        _, work = self._visits.get(secret, (0.0, None))
        return None if work is None else {key: copy.copy(value) for key, value in work.items()}

    def holds_study(self, key: str) -> bool:
        with self._lock:
            kept = [work.get("workspace", Workspace()) for _, work in self._visits.values()]
        return any(key in workspace.histories for workspace in kept)

    def _sweep(self, now: float) -> None:
        self._swept_at, blocks = now, set()
        for rank, (secret, (used_at, work)) in enumerate(reversed(list(self._visits.items()))):
            blocks |= memory_blocks(work)
            is_over = rank >= MAX_VISITS or sum(block.size for block in blocks) > MAX_BYTES
            if rank and (is_over or now - used_at > MAX_IDLE_SECONDS):
                del self._visits[secret]


_SHELF = Shelf()


def whereabouts(key: str) -> str:
    """For a tab whose address names a study that it does not hold."""
    if _SHELF.holds_study(key):
        return (
            "This data is still open in the tab where it was loaded, and only that tab can see it. "
            "Go back to it, or reopen it from your browser's history of closed tabs. To work here "
            "instead, press Save project there and open that file here."
        )
    return (
        "The app has been restarted, or has lain idle for hours, since this data was open. To go "
        "on with your names and edits, open the project that you saved. Or open the file again."
    )


def resume_work() -> bool:
    """Whether the page can be shown. One whose address is marked first waits for its tab."""
    state = st.session_state
    if "secret" not in state:
        state.update(secret=secrets.token_urlsafe(24), awaits_tab=MARK in st.query_params)
        state["arrival"] = Arrival(st.query_params.to_dict())
        state["came_by_link"] = bool(st.query_params.keys() - {"lesson", "present"})
    if "tab_answered" not in state:
        data = {"secret": state["secret"], "awaited": state["awaits_tab"]}
        mount("tab", key="tab", data=data, on_earlier_change=_restore)
    return not state["awaits_tab"]


def shelve_work() -> None:
    state = st.session_state
    work = {key: state[key] for key in _KEPT if key in state}
    _SHELF.put(state["secret"], work, time.monotonic())


def _restore() -> None:
    """The page then follows its address again, now over the work that came back."""
    state = st.session_state
    if (answer := state["tab"].get("earlier")) is None or "tab_answered" in state:
        return
    work = _SHELF.get(str(answer["secret"]))
    if work or state["awaits_tab"] or answer["isReturn"]:
        _arrive(answer["query"], is_return=bool(answer["isReturn"]), finds_work=bool(work))
    state.update(tab_answered=True, awaits_tab=False)
    if work and "workspace" in work and "workspace" in state:  # keep what was opened meanwhile
        histories = {**state["workspace"].histories, **work["workspace"].histories}
        work["workspace"] = Workspace(histories, work["workspace"].current)
    state.update(work or {})
