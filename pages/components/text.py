"""Show text as it is. Streamlit reads Markdown in most places, remote images included."""

import re
from collections.abc import Iterable
from html import escape
from typing import Any, Literal

import streamlit as st

from ltmr_core.present.glossary import GLOSSARY, explain

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds addresses, :emoji: and arrows even in escaped text. A word joiner parts them.
_AUTOMATIC = re.compile(r"(?<=:)(?=\S)|(?<=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)


def literal(text: object) -> str:
    """Markdown that renders as `text`, on one line. For labels, captions, tabs and messages."""
    line = _AUTOMATIC.sub("\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)


def as_prose(text: str) -> str:
    """Likewise, but "q = 5" is not broken over two lines."""
    return literal(text).replace(" \\= ", "\u00a0=\u00a0")


def glossary_help(*keys: str) -> str:
    """A tooltip with the glossary's entries for some terms."""
    return "\n\n".join(f"**{GLOSSARY[key].name}.** {literal(explain(key))}" for key in keys)


def show_headline(answer: str, detail: str) -> Any:
    """What this returns takes buttons, which stand beside it."""
    bar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="answer")
    # app.css keeps it on one line, so that the page does not jump when it grows by a few words.
    heading = f'<h1 aria-live="polite" style="--letters: {len(answer)}">{escape(answer)}</h1>'
    bar.html(f"{heading}<p>{escape(detail)}</p>")
    return bar


def show_heading(title: str, note: str = "") -> None:
    st.html(f'<div class="ltmr-heading"><b>{escape(title)}</b><span>{escape(note)}</span></div>')


def notice(key: str, markdown: str, **look: Any) -> Any:
    """A line in a tinted box. What this returns takes buttons that answer it."""
    box = st.container(horizontal=True, vertical_alignment="center", key=f"notice-{key}", **look)
    box.markdown(markdown, width="stretch")
    return box


def show_error(message: str) -> None:
    st.error(literal(message), icon=":material/error:")


def show_remarks(remarks: Iterable[str]) -> None:
    if lines := [f":material/info: {literal(remark)}" for remark in remarks]:
        st.caption("  \n".join(lines))


def tell(
    *lines: str, icon: str = "", duration: Literal["short", "long", "infinite"] = "short"
) -> None:
    """A passing message. It waits for the end of the run, so that a newer run cannot cut it off.

    `lines` are plain text, and `icon` is the name of a Material symbol.
    """
    look = {"icon": f":material/{icon}:" if icon else None, "duration": duration}
    st.session_state.setdefault("messages", {})["\n\n".join(map(literal, lines))] = look


def tell_error(error: object, duration: Literal["long", "infinite"] = "long") -> None:
    tell(str(error), icon="error", duration=duration)


def show_messages() -> None:
    messages = st.session_state.get("messages", {})
    for text, look in list(messages.items()):
        st.toast(text, **look)
        del messages[text]
