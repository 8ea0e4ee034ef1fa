"""A card for each lesson."""

from functools import cache

import streamlit as st

from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.thumbnails import thumbnail_of
from pages.components.learn.lab import LAB
from pages.components.learn.place import GLOSSARY_SLUG, link_to

INTRODUCTION = """Each lesson makes one claim, checks it live, and hands you the control that breaks
it. You need only know what a matrix is. Allow 45 minutes for them all."""


def show_overview(*, link_is_broken: bool) -> None:
    if link_is_broken:
        st.warning("The link names a lesson that does not exist. Choose one below.")
    st.header("How eigenvectors find clusters", anchor=False)
    st.markdown(INTRODUCTION)
    slots = {}
    with st.container(key="learn-cards"):
        for number, lesson in enumerate(LESSONS.values(), 1):
            with st.container(border=True, key=f"learn-card-{lesson.slug}"):
                slots[lesson.slug] = st.html('<div class="ltmr-thumbnail"></div>')
                link_to(lesson.slug, f"**{number}.** {lesson.title}")
        with st.container(border=True, key=f"learn-card-{GLOSSARY_SLUG}"):
            st.html('<div class="ltmr-thumbnail" aria-hidden="true">λ δ q</div>')
            link_to(GLOSSARY_SLUG, "**Glossary.** Every term, in plain words")
    # The links work at once, while a new server is still computing the pictures.
    for slug, slot in slots.items():
        slot.html(f'<img class="ltmr-thumbnail" alt="" src="{_thumbnail(slug)}">')


@cache
def _thumbnail(slug: str) -> str:
    return thumbnail_of(LESSONS[slug], LAB)
