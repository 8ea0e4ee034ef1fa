"""A page's answer in one sentence, over a line of detail, in the style of the Explore page."""

import streamlit as st

from pages.components.text import headline_html


def show_headline(answer: str, detail: str) -> None:
    st.container(key="answer").html(headline_html(answer, detail))
