"""How the result depends on the settings that its method responds to."""

import streamlit as st

from ltmr_core.present.sensitivity import axes_for
from pages.components.router import ensure_routed
from pages.components.sensitivity import (
    advance_sweep,
    choose_scoring,
    choose_sweep,
    offer_method_with_sliders,
    show_curves,
    show_line_of_pictures,
    show_maps,
    show_verdict,
    wants_sweep,
)
from pages.components.sidebar import choose_data_and_settings
from pages.components.state import current_study
from pages.components.text import show_headline
from pages.components.views.scene import current_projection, finish_map
from pages.components.web import read_asset

ensure_routed()
dataset = choose_data_and_settings()
analysis = current_study().analysis
st.html(f"<style>{read_asset('compare.css')}</style>")
if not wants_sweep(dataset):
    st.stop()
if not (axes := axes_for(analysis)):
    show_headline("There is no setting to sweep", f"{dataset.name} gives the same graph under all.")
    offer_method_with_sliders(analysis.settings)
    st.stop()
top, choices = st.container(), st.container(horizontal=True, gap="small")
sweep, projection = choose_sweep(analysis, axes, choices), current_projection()
advance_sweep(analysis, sweep)
with top:
    show_verdict(sweep)
scoring = choose_scoring(dataset, sweep, choices)
if sweep.plane:
    show_maps(sweep, scoring)
else:
    show_line_of_pictures(sweep)
show_curves(sweep, scoring)
if "n_eigenvectors" not in analysis.settings.in_use():
    offer_method_with_sliders(analysis.settings)
if sweep.pending():
    st.rerun()
finish_map(projection)
