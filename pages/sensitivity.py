"""How the result depends on the neighbours, δ and K."""

import streamlit as st

from pages.components.router import ensure_routed
from pages.components.sensitivity import (
    advance_sweep,
    choose_scoring,
    choose_sweep,
    show_curves,
    show_maps,
    show_verdict,
    wants_sweep,
)
from pages.components.sidebar import choose_data_and_settings
from pages.components.state import current_study
from pages.components.views.scene import current_projection, finish_map

ensure_routed()
dataset = choose_data_and_settings()
if wants_sweep(dataset):
    analysis = current_study().analysis
    top, choices = st.container(), st.container(horizontal=True, gap="small")
    sweep, projection = choose_sweep(analysis, choices), current_projection()
    advance_sweep(analysis, sweep)
    with top:
        show_verdict(sweep)
    scoring = choose_scoring(dataset, sweep, choices)
    show_maps(sweep, scoring)
    show_curves(sweep, scoring)
    if sweep.pending():
        st.rerun()
    finish_map(projection)
