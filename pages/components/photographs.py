"""A click on a photograph opens it on Images."""

import streamlit as st

from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.study.data import ExploredData
from ltmr_core.study.sources import File
from pages.components.projects import open_elsewhere
from pages.components.web import mount


def open_clicked_thumbnails(dataset: ExploredData) -> None:
    """Those anywhere on the page."""
    if (photographs := photographs_of(dataset)) is None:
        return

    def open_clicked() -> None:
        point = st.session_state["thumbnails"].get("clicked")
        if type(point) is int and 0 <= point < dataset.n_points:
            open_elsewhere(File(*photographs.file(point)))

    mount("thumbnails", key="thumbnails", on_clicked_change=open_clicked)
