"""The sidebar: which data, and the settings that cluster it."""

import streamlit as st

from ltmr_core.explore.dataset import ExploredData
from ltmr_core.settings import Settings
from pages.components.slider import delta_slider
from pages.components.state import change_settings, current_dataset, current_settings


def choose_data_and_settings(*, hide: tuple[str, ...] = ()) -> tuple[ExploredData, Settings]:
    """Draw the sidebar, without the controls of the `Settings` fields named in `hide`."""
    with st.sidebar:
        if "delta" not in hide:
            delta_slider(
                current_settings().delta, key="delta", on_change=lambda v: change_settings(delta=v)
            )
    return current_dataset(), current_settings()
