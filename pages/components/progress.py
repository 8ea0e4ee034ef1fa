"""Say which stage long work has reached, and leave it as soon as a newer run has begun."""

import html
import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from ltmr_core.progress import watching

QUIET_SECONDS = 0.5


@contextmanager
def showing_progress() -> Iterator[None]:
    """Watch the work inside. The router wraps every page in this; a fragment needs its own."""
    slot = st.empty()
    started = time.monotonic()
    shown = ""

    def listen(stage: str) -> None:
        nonlocal shown
        # Streamlit stops a stale run when it touches the session's state.
        st.session_state.get("settings")
        elapsed = time.monotonic() - started
        note = f"{stage}… {elapsed:.0f} s"
        if elapsed > QUIET_SECONDS and note != shown:
            shown = note
            slot.html(f'<div class="ltmr-progress" role="status">{html.escape(note)}</div>')

    try:
        with watching(listen):
            yield
    finally:
        if shown:
            slot.empty()
