"""A page's answer in one sentence, over a line of detail, in the style of the Explore page."""

from html import escape

import streamlit as st


def show_headline(answer: str, detail: str) -> None:
    with st.container(key="answer"):
        st.html(f'<h1 aria-live="polite">{escape(answer)}</h1><p>{escape(detail)}</p>')
