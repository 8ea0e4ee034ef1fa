"""Segment a picture, correct the result, and see the eigenvectors that found its parts."""

import streamlit as st

from ltmr_core.present.wording import file_stem
from pages.components.images.controls import (
    choose_count,
    choose_image_settings,
    choose_look,
    choose_similarity,
    lacks_model,
    offer_model,
    with_chosen_count,
)
from pages.components.images.inside import show_stages
from pages.components.images.marks import history_of
from pages.components.images.result import show_pair, show_verdict
from pages.components.images.saving import open_project, show_downloads
from pages.components.images.source import choose_picture
from pages.components.images.stages import as_saved, view_of
from pages.components.images.state import chosen, follow_link, update_address
from pages.components.images.steering import show_tools
from pages.components.images.stored import stored_for
from pages.components.keeping import work_was_lost
from pages.components.router import ensure_routed
from pages.components.text import show_remarks
from pages.components.web import read_asset

ensure_routed()
st.html(f"<style>{read_asset('images.css')}</style>")
with st.container():
    show_remarks(follow_link())
    open_project()
    if work_was_lost() and st.session_state.setdefault("image-loss-untold", True):
        st.session_state["image-loss-untold"] = False
        st.warning("Your picture and marks are no longer here. Upload the file or its project.")
picture_controls = st.sidebar.container()
with st.sidebar:
    settings = choose_image_settings()
with picture_controls:
    source = choose_picture()
if source is None:
    st.info("Add a picture in the sidebar to segment it.", icon=":material/add_a_photo:")
elif lacks_model(settings):
    if stored := stored_for(source):
        shown = as_saved(source, stored)
        with st.container(key="image-presenting" if chosen("present") else "image-page"):
            show_verdict(shown)
            show_pair(shown)
        show_downloads(shown)
    offer_model()
else:
    st.session_state["download_stem"] = file_stem(source.name)
    view = view_of(source, with_chosen_count(settings, source))
    with st.container(key="image-presenting" if chosen("present") else "image-page"):
        show_verdict(view)
        with st.container(horizontal=True, vertical_alignment="center"):
            if chosen("present"):
                choose_similarity(explained=False)
            show_tools(view)
        show_pair(view)
        with st.container(horizontal=True, vertical_alignment="center"):
            choose_look()
            choose_count(view)
    if not chosen("present"):
        show_downloads(view)
        show_stages(view)
is_own = source is not None and bool(source.content or history_of(source.place).present)
update_address(is_own_work=is_own)
