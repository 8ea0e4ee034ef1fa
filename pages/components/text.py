"""Show text as it is. Streamlit reads Markdown in most places, remote images included."""

import re
from collections.abc import Iterable
from html import escape

import streamlit as st

from ltmr_core.present.glossary import GLOSSARY, explain

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds addresses, :emoji: and arrows even in escaped text. A word joiner parts them.
_AUTOMATIC = re.compile(r"(?<=:)(?=\S)|(?<=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)


def literal(text: object) -> str:
    """Markdown that renders as `text`, on one line. For labels, captions, tabs and messages."""
    line = _AUTOMATIC.sub("\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)


def glossary_help(*keys: str) -> str:
    """A tooltip with the glossary's entries for some terms."""
    return "\n\n".join(f"**{GLOSSARY[key].name}.** {literal(explain(key))}" for key in keys)


def headline_html(answer: str, detail: str) -> str:
    """For `st.html`, inside a container with the key "answer"."""
    return f'<h1 aria-live="polite">{escape(answer)}</h1><p>{escape(detail)}</p>'


def show_error(message: str) -> None:
    st.error(literal(message), icon=":material/error:")


def show_remarks(remarks: Iterable[str]) -> None:
    if lines := [f":material/info: {literal(remark)}" for remark in remarks]:
        st.caption("  \n".join(lines))
