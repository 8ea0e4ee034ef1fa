"""Show text as it is. Streamlit reads Markdown in most places, remote images included."""

import re
from collections.abc import Iterable

import streamlit as st

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds addresses, :emoji: and arrows even in escaped text. A word joiner parts them.
_AUTOMATIC = re.compile(r"(?<=:)(?=\S)|(?<=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)


def literal(text: object) -> str:
    """Markdown that renders as `text`, on one line. For labels, captions, tabs and messages."""
    line = _AUTOMATIC.sub("\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)


def show_error(message: str) -> None:
    st.error(literal(message), icon=":material/error:")


def show_remarks(remarks: Iterable[str]) -> None:
    for remark in remarks:
        st.caption(f":material/info: {literal(remark)}")
