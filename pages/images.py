"""Segment a photograph, and see the eigenvectors that found its parts."""

import streamlit as st

from pages.components.images.controls import choose_count, choose_image_settings, with_chosen_count
from pages.components.images.inside import show_stages
from pages.components.images.result import (
    choose_style,
    show_downloads,
    show_original_beside_result,
    show_verdict,
)
from pages.components.images.source import choose_picture
from pages.components.images.stages import view_of
from pages.components.router import ensure_routed

ensure_routed()
picture_controls = st.sidebar.container()
with st.sidebar:
    settings = choose_image_settings()
with picture_controls:
    source = choose_picture()
if source is None:
    st.info("Add a picture in the sidebar to segment it.", icon=":material/add_a_photo:")
    st.stop()

view = view_of(source, with_chosen_count(settings, source))
show_verdict(view)
with st.grid(2, min_column_width=330, vertical_alignment="center"):
    style = choose_style()
    with st.container():
        choose_count(source, view.result)
show_original_beside_result(view, style)
show_downloads(view, style)
show_stages(view, style)
