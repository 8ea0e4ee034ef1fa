"""A control for every field of `Settings`: the main ones in view, the rest folded away."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ltmr_core.datasets import SAMPLES
from ltmr_core.limits import MIN_EIGENVECTORS
from ltmr_core.methods import METHODS
from ltmr_core.present.explore import link
from ltmr_core.present.explore.explored_data import ExploredData, SampleChoice
from ltmr_core.present.glossary import explain
from ltmr_core.settings import MAX_SEED, Settings
from pages.components.binding import bound
from pages.components.slider import delta_slider, live_slider
from pages.components.state import change_settings, reset, use_sample

_SLIDER_EIGENVECTORS = 120
_SIMILARITIES = {
    "local": ("Local k-NN", "Links each point to its nearest, the closer the stronger."),
    "knn": ("Plain k-NN", "Links each point to its nearest, all equally, as in the paper."),
    "gaussian": ("Gaussian", "Links fade with distance, at a rate set by σ, as in the paper."),
}


def show_settings(dataset: ExploredData, settings: Settings, hide: tuple[str, ...]) -> None:
    with st.container(key="setting-controls"):
        if "delta" not in hide:
            delta_slider(settings.delta, key="delta", on_change=lambda v: change_settings(delta=v))
        if "n_eigenvectors" not in hide:
            _choose_eigenvectors(settings.n_eigenvectors)
        _choose_similarity(settings)
        if "method" not in hide:
            _choose_method(dataset, settings)
    more = st.expander("More settings", key="more", on_change="rerun")
    if more.open:
        with more:
            _choose_rare_settings(dataset, settings, hide)
    st.button("Reset", on_click=reset, type="tertiary", icon=":material/restart_alt:")


def _setting(name: str, settings: Settings) -> dict[str, Any]:
    return bound(f"set-{name}", getattr(settings, name), lambda v: change_settings(**{name: v}))


def _choose_eigenvectors(count: int) -> None:
    live_slider(
        "Eigenvectors K",
        MIN_EIGENVECTORS,
        max(_SLIDER_EIGENVECTORS, count),
        count,
        1,
        key="eigenvectors",
        help="How many to examine. Keep it above twice the number of clusters.",
        on_change=lambda value: change_settings(n_eigenvectors=value),
    )


def _choose_similarity(settings: Settings) -> None:
    with st.container(key="similarity", gap="xxsmall"):
        if settings.similarity == "precomputed":
            st.selectbox("Similarity", ["Given by your file"], disabled=True)
            return
        row = st.container(horizontal=True, wrap=False, gap="xsmall")
        row.selectbox(
            "Similarity",
            link.POINT_SIMILARITIES,
            format_func=lambda name: _SIMILARITIES[name][0],
            help=explain("similarity"),
            **_setting("similarity", settings),
        )
        if settings.similarity == "gaussian":
            sigma = _setting("sigma", settings)
            row.number_input(
                "Width σ",
                value=None,
                width=85,
                format="%g",
                placeholder="auto",
                help=explain("sigma"),
                **sigma,
            )
        else:
            row.number_input(
                "Nearest",
                1,
                link.MAX_NEIGHBOURS,
                width=85,
                help=explain("neighbours"),
                **_setting("n_neighbors", settings),
            )
        st.caption(_SIMILARITIES[settings.similarity][1])


def _choose_method(dataset: ExploredData, settings: Settings) -> None:
    def choose(name: str) -> None:
        told = settings.n_clusters if METHODS[name].accepts_n_clusters else None
        if METHODS[name].needs_n_clusters:
            told = told or _guess_n_clusters(dataset)
        elif METHODS[settings.method].needs_n_clusters:
            told = None
        change_settings(method=name, n_clusters=told)

    st.selectbox(
        "Method",
        METHODS,
        format_func=lambda name: METHODS[name].title,
        help=METHODS[settings.method].summary,
        **bound("set-method", settings.method, choose),
    )
    if METHODS[settings.method].needs_n_clusters:
        st.number_input("Clusters k", 1, link.MAX_CLUSTERS, **_setting("n_clusters", settings))


def _guess_n_clusters(dataset: ExploredData) -> int:
    codes = dataset.truth_codes
    return 2 if codes is None else min(int(codes.max()) + 1, link.MAX_CLUSTERS)


def _choose_rare_settings(dataset: ExploredData, settings: Settings, hide: tuple[str, ...]) -> None:
    method = METHODS[settings.method]
    with st.grid(2, min_column_width=80, gap="xsmall"):
        st.number_input(
            "Exact δ", step=0.01, format="%g", help=explain("delta"), **_setting("delta", settings)
        )
        st.number_input(
            "Exact K", step=1, help=explain("K"), **_setting("n_eigenvectors", settings)
        )
        if method.accepts_n_clusters and not method.needs_n_clusters and "n_clusters" not in hide:
            told = bound("told", settings.n_clusters, lambda k: change_settings(n_clusters=k))
            st.number_input("Clusters k", 1, link.MAX_CLUSTERS, None, placeholder="auto", **told)
        st.number_input("Seed", 0, MAX_SEED, **_setting("random_state", settings))
        if not dataset.is_graph:
            metrics = dict.fromkeys((*link.METRICS, settings.metric))
            st.selectbox("Distance", metrics, format_func=str.title, **_setting("metric", settings))
        st.selectbox(
            "Solver",
            ("auto", "exact"),
            format_func=str.title,
            help="Auto approximates the spectrum of very large data, and says when it does.",
            **_setting("solver", settings),
        )
        if dataset.sample is not None and SAMPLES[dataset.sample.key].adjustable:
            _choose_sample_size(dataset.sample, dataset.n_points)


def _choose_sample_size(choice: SampleChoice, n_points: int) -> None:
    size = bound("sample-size", n_points, lambda n: use_sample(replace(choice, n_points=n)))
    seed = bound("sample-seed", choice.seed, lambda seed: use_sample(replace(choice, seed=seed)))
    st.number_input("Sample size", link.MIN_SAMPLE_POINTS, link.MAX_SAMPLE_POINTS, step=500, **size)
    st.number_input("Sample seed", 0, MAX_SEED, **seed)
