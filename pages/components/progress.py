"""Long work: naming its stage, leaving it for a newer run, and doing it in the background."""

import html
import logging
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import streamlit as st

from ltmr_core.progress import share_done, watching
from pages.components.web import mount

QUIET_SECONDS = 0.5

_quiet_until: ContextVar[float] = ContextVar("quiet_until", default=0.0)
_on_report: ContextVar[Callable[[], None]] = ContextVar("on_report", default=lambda: None)
# One thread serves all visitors, so that a class cannot swamp the server with it.
_WORKER = ThreadPoolExecutor(1, "background")
_PAUSE_MS = 600  # between the page's questions, and so before the first
_SECONDS_OF_GRACE = 0.1  # for work that is done at once
_SECONDS_UNASKED = 5  # after which the tab is taken to be closed


@contextmanager
def showing_progress() -> Iterator[None]:
    """Watch the work inside. The router wraps every page in this; a fragment needs its own."""
    slot = st.empty()
    _quiet_until.set(time.monotonic() + QUIET_SECONDS)
    shown = ""

    def listen(stage: str) -> None:
        nonlocal shown
        # Streamlit stops a stale run when it touches the session's state.
        st.session_state.get("settings")
        share = share_done()
        line = f"{stage}: {int(share * 20) * 5}%" if share else f"{stage}…"
        if line != shown and time.monotonic() >= _quiet_until.get():
            shown = line
            slot.html(progress_html(line))
        _on_report.get()()

    try:
        with watching(listen):
            yield
    finally:
        if shown:
            slot.empty()


@contextmanager
def cancellable(give_up: Callable[[], Any]) -> Iterator[None]:
    """Put Cancel beside the progress of work that lasts. `give_up` keeps it from starting again."""
    slot, due = None, time.monotonic() + QUIET_SECONDS

    def offer() -> None:
        nonlocal slot
        if slot is None and share_done() is not None and time.monotonic() >= due:
            slot = st.empty()
            slot.button("Cancel", key=f"cancel-{due}", icon=":material/close:", on_click=give_up)

    token = _on_report.set(offer)
    try:
        yield
    finally:
        _on_report.reset(token)
        if slot is not None:
            slot.empty()


def progress_html(text: str) -> str:
    return f'<div class="ltmr-progress" role="status">{html.escape(text)}</div>'


def expect_long_work() -> None:
    """Name the next stage at once, since it may run for long before it reports again."""
    _quiet_until.set(0.0)


class _UnwantedError(Exception):
    pass


class _Job:
    def __init__(self, work: Callable[[], object]) -> None:
        self.wanted_until = time.monotonic() + _SECONDS_UNASKED
        self.future = _WORKER.submit(self._run, work)

    def _run(self, work: Callable[[], object]) -> None:
        with watching(self._check):
            self._check()
            work()

    def _check(self, stage: str = "") -> None:
        if time.monotonic() > self.wanted_until:
            raise _UnwantedError(stage)


def stop_background_work() -> None:
    """Every run of a page begins with this. What is still needed is asked for again."""
    if job := st.session_state.pop("background", None):
        job.wanted_until = 0


def has_failed(key: Hashable) -> bool:
    return key in st.session_state.get("failed_work", ())


@st.fragment
def in_background(key: Hashable, work: Callable[[], object]) -> None:
    """At the end of a page: do `work`, which keeps its own result, then draw the page again."""
    data = {"step": time.monotonic(), "pause": _PAUSE_MS}
    with st.container(key="waiting-for-work"):
        if not mount("again", key="ask-again", data=data, on_shown_change=lambda: None).shown:
            return
    job = st.session_state["background"] = st.session_state.get("background") or _Job(work)
    job.wanted_until = time.monotonic() + _SECONDS_UNASKED
    if not wait([job.future], _SECONDS_OF_GRACE).done:
        return
    stop_background_work()
    if not isinstance(error := job.future.exception(), _UnwantedError):
        if error is not None:
            st.session_state.setdefault("failed_work", set()).add(key)
            logging.getLogger(__name__).error("Work in the background failed.", exc_info=error)
        st.rerun()
