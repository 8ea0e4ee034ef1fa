"""Every rounding method side by side, and what people would use otherwise."""

import streamlit as st

from ltmr_core.present.comparison import (
    ALIKE_ARI,
    agreeing_groups,
    agreement_verdict,
    comparison_verdict,
)
from pages.components.compare import (
    choose_told_k,
    show_cards,
    show_naive_cards,
    show_noise_sweep,
    show_table,
    show_who_agrees,
)
from pages.components.router import ensure_routed
from pages.components.sidebar import choose_data_and_settings
from pages.components.state import current_study
from pages.components.text import show_headline
from pages.components.views.scene import current_projection, finish_map

ensure_routed()
dataset = choose_data_and_settings(hide=("method", "n_clusters"))
study = current_study()
top, projection = st.container(gap="xsmall"), current_projection()
k = choose_told_k(study)
trials = show_cards(study, k)
with top:
    groups = agreeing_groups(trials)
    show_headline(
        agreement_verdict(groups),
        f"{dataset.name} · {comparison_verdict(trials, dataset.truth_codes)}",
    )
    show_who_agrees(trials, groups)
st.caption(
    f"Methods agree when they find as many clusters, and every two have an ARI of at least "
    f"{ALIKE_ARI}. The spectral ones share one graph"
    f"{'' if study.is_similarity_named else ', but the published one uses its own'}."
)
trials += show_naive_cards(study, k)
show_table(dataset, trials)
show_noise_sweep(study, k, [trial.method for trial in trials])
finish_map(projection)
