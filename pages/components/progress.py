"""Long work: naming its stage, cancelling it, doing it in the background, and fetching a model."""

import html
import logging
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import streamlit as st

from ltmr_core import InputError
from ltmr_core.models.catalogue import Model
from ltmr_core.models.loading import download, is_at_hand
from ltmr_core.progress import share_done, watching
from pages.components.text import literal, show_error, tell_error
from pages.components.web import mount

QUIET_SECONDS = 0.5

_quiet_until: ContextVar[float] = ContextVar("quiet_until", default=0.0)
_on_report: ContextVar[Callable[[], None]] = ContextVar("on_report", default=lambda: None)
# One thread serves all visitors, so that a class cannot swamp the server with it.
_WORKER = ThreadPoolExecutor(1, "background")
_PAUSE_MS = 600  # between the page's questions, and so before the first
_WATCHED_PAUSE_MS = 100  # for work that the visitor waits for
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
        st.session_state.get("run")
        share = share_done()
        line = f"{stage}: {int(share * 20) * 5}%" if share else f"{stage}…"
        if line != shown and time.monotonic() >= _quiet_until.get():
            shown = line
            slot.html(_progress_html(line))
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


def _progress_html(text: str) -> str:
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
def in_background(
    key: Hashable, work: Callable[[], object], say: Callable[[], str] | None = None
) -> None:
    """At the end of a page: do `work`, which keeps its own result, then draw the page again."""
    if has_failed(key):
        return
    if say:
        st.html(_progress_html(say()))
    data = {"step": time.monotonic(), "pause": _WATCHED_PAUSE_MS if say else _PAUSE_MS}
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


def model_button(label: str, model: Model, **look: Any) -> bool:
    """A model is fetched only by a button that says so. True once that has happened."""
    try:
        is_here = is_at_hand(model)
    except InputError:  # pressing it says what is wrong
        is_here = False
    if not (is_here or model.revision):  # or a project could make a shared server fetch anything
        show_error(
            f"The app downloads only the models that it was tested with. To fetch {model.name}, "
            f"run `ltmr cluster FILE --model {model.name}` once on this machine."
        )
        return False
    if not is_here:
        label += f" (downloads {model.title}, {model.megabytes} MB)"
        look["help"] = literal(
            f"Fetches {model.download}, once, to the machine that runs this app. "
            "Your data is not sent anywhere."
        )
    if not st.button(label, **look):
        return False
    try:
        if not is_at_hand(model):
            with cancellable(lambda: None):  # any click starts a newer run, which ends this one
                download(model)
    except InputError as error:
        tell_error(error, "infinite")
        return False
    return True


def offer_model(model: Model, purpose: str) -> bool:
    """Say that `purpose` needs this model. True once it has been fetched."""
    st.info(
        literal(
            f"{purpose} needs a model: {model.download}. It is fetched once, to the machine that "
            "runs this app. Your data is not sent anywhere."
        ),
        icon=":material/download:",
    )
    return model_button("Go ahead", model, type="primary", key="get-model")
