"""Segment a picture, correct the result, and see the eigenvectors that found its parts."""

import streamlit as st

from pages.components import state
from pages.components.images.answer import show_answer, show_notes
from pages.components.images.controls import choose_picture, choose_settings, choose_task
from pages.components.images.inside import show_inside
from pages.components.images.segments import show_segments
from pages.components.images.shown import View
from pages.components.router import ensure_routed
from pages.components.sidebar import begin_page
from pages.components.web import read_asset

ensure_routed()
st.html(f"<style>{read_asset('images.css')}</style>")
begin_page(pictures=True)
with st.sidebar:
    choose_picture()
with st.container(key="image-page"):
    view = show_answer()
    choose_task(view)
    if isinstance(view, View) and state.current_view() != "segments":
        show_notes(view)
        show_inside(view)
    elif view is not None:
        show_segments(view)
        show_notes(view)
with st.sidebar:
    choose_settings(view)
