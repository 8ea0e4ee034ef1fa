"""Segment a picture, correct the result, and see the eigenvectors that found its parts."""

import streamlit as st

from pages.components import state
from pages.components.images.answer import show_answer
from pages.components.images.controls import choose_picture, choose_settings, choose_task
from pages.components.images.inside import show_inside
from pages.components.images.segments import show_segments
from pages.components.router import ensure_routed
from pages.components.sidebar import begin_page
from pages.components.text import show_remarks
from pages.components.web import read_asset

ensure_routed()
st.html(f"<style>{read_asset('images.css')}</style>")
begin_page(pictures=True)
with st.sidebar:
    choose_picture()
with st.container(key="image-page"):
    view = show_answer()
    choose_task(view)
    if view is not None:
        remarks = view.found.remarks if view.found else view.segments.picture.remarks
        if view.result and state.current_view() != "segments":
            show_remarks(remarks)
            show_inside(view, view.result)
        else:
            show_segments(view)
            show_remarks(remarks)  # below, or they would move the picture between two clicks
with st.sidebar:
    choose_settings(view)
