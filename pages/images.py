"""Segment a picture, correct the result, and see the eigenvectors that found its parts."""

import streamlit as st

from ltmr_core.wording import file_stem
from pages.components.images.controls import (
    ask_for_model,
    choose_count,
    choose_image_settings,
    choose_look,
    choose_similarity,
    explain_similarity,
    lacks_model,
)
from pages.components.images.inside import show_inside
from pages.components.images.link import follow_link, update_address
from pages.components.images.result import show_notes, show_pair, show_verdict
from pages.components.images.saving import show_downloads, take_opened_picture
from pages.components.images.source import choose_picture
from pages.components.images.stages import as_saved, view_of
from pages.components.images.state import chosen
from pages.components.images.steering import show_tools
from pages.components.router import ensure_routed
from pages.components.server import uninterrupted
from pages.components.text import show_remarks
from pages.components.web import read_asset

ensure_routed()
st.html(f"<style>{read_asset('images.css')}</style>")
with uninterrupted():
    complaints = follow_link()
take_opened_picture()
picture_controls = st.sidebar.container()
with st.sidebar:
    explanation = choose_image_settings()
    update_address()
with picture_controls:
    study = choose_picture()
if study is None:
    show_remarks(complaints)
    st.info("Add a picture in the sidebar to segment it.", icon=":material/add_a_photo:")
elif lacks_model(study.settings):
    if study.saved_labels is not None:
        shown = as_saved(study, study.saved_labels)
        with st.container(key="image-presenting" if chosen("present") else "image-page"):
            show_verdict(shown)
            show_pair(shown)
            show_notes(shown, ())
        show_downloads(shown)
    with explanation:
        explain_similarity(None)
    show_remarks(complaints)
    ask_for_model()
else:
    st.session_state["download_stem"] = file_stem(study.name)
    view = view_of(study)
    with explanation:
        explain_similarity(view.result)
    with st.container(key="image-presenting" if chosen("present") else "image-page"):
        show_verdict(view)
        if chosen("view") == "segments":
            with st.container(horizontal=True, vertical_alignment="center"):
                if chosen("present"):
                    choose_similarity(labelled=False)
                show_tools(view)
            show_pair(view)
            with st.container(horizontal=True, vertical_alignment="center"):
                choose_look(view)
                choose_count(view)
            show_notes(view, complaints)
        else:
            show_notes(view, complaints)
            show_inside(view)
    if chosen("view") == "segments" and not chosen("present"):
        show_downloads(view)
