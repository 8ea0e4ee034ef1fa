"""Every rounding method side by side, on one spectrum."""

import streamlit as st

from ltmr_core.present.explore.comparison import comparison_verdict
from pages.components.compare import choose_told_k, show_cards, show_noise_sweep, show_table
from pages.components.controls import choose_data_and_settings
from pages.components.headline import show_headline
from pages.components.router import ensure_routed

ensure_routed()
dataset, settings = choose_data_and_settings(hide=("method", "n_clusters"))
top = st.container()
k = choose_told_k(dataset, settings)
trials = show_cards(dataset, settings, k)
with top:
    show_headline(
        comparison_verdict(trials, dataset.truth_codes),
        f"{dataset.name} · Every method rounds the same eigenvectors",
    )
show_table(dataset, trials)
show_noise_sweep(dataset, settings, k)
