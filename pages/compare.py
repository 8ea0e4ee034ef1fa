"""Every rounding method side by side, on one spectrum."""

import streamlit as st

from ltmr_core.present.explore.comparison import ALIKE_ARI, agreement_verdict, comparison_verdict
from pages.components.compare import choose_told_k, show_cards, show_noise_sweep, show_table
from pages.components.controls import choose_data_and_settings
from pages.components.headline import show_headline
from pages.components.maps import current_projection, finish_map
from pages.components.router import ensure_routed
from pages.components.state import is_similarity_named

ensure_routed()
dataset, settings = choose_data_and_settings(hide=("method", "n_clusters"))
top, projection = st.container(), current_projection()
k = choose_told_k(dataset, settings)
trials = show_cards(dataset, settings, k)
with top:
    graphs = "one graph" if is_similarity_named() else "one graph, but the paper's uses its own"
    show_headline(
        agreement_verdict(trials),
        f"{dataset.name} · To agree is to have an ARI of at least {ALIKE_ARI} · "
        f"{comparison_verdict(trials, dataset.truth_codes)} All share {graphs}.",
    )
show_table(dataset, trials)
show_noise_sweep(dataset, settings, k)
finish_map(projection)
