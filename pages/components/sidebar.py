"""The sidebar: which data, and the settings that cluster it."""

from collections import Counter
from dataclasses import replace
from typing import Any

import streamlit as st

from ltmr_core import InputError
from ltmr_core.datasets import SAMPLES
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.limits import MIN_EIGENVECTORS
from ltmr_core.present.glossary import GLOSSARY, explain
from ltmr_core.settings import (
    LAPLACIANS,
    MAX_SEED,
    METHODS,
    POINT_SIMILARITIES,
    SIMILARITIES,
    Settings,
    usual_similarity,
)
from ltmr_core.study.study import Study
from ltmr_core.wording import file_stem
from pages.components import link, state
from pages.components.files import reading_failure, take_opened, uploader
from pages.components.link import follow_link, update_address
from pages.components.progress import expect_long_work
from pages.components.server import uninterrupted
from pages.components.shell import PAPERS_STAGES
from pages.components.widgets import Store, bound, choose_button, choose_one, live_slider

PURPOSE = "Finds the groups in a table, embeddings or a graph, and shows why."
_NOISE_STEP = 0.005
_MANY_VALUES = 50_000
_SLIDER_EIGENVECTORS, _SLIDER_NEIGHBOURS = 120, 50
_SIMILARITIES = {name: SIMILARITIES[name].title for name in POINT_SIMILARITIES}
_MAIN_METHODS = {"paper": "Paper", "containment": "Containment", "refined": "Refined"}
_OF_EIGENVECTORS = ("delta", "n_eigenvectors", "laplacian", "random_state", "solver")
_REACHES = {"sigma": "Width σ", "epsilon": "Radius ε"}


def choose_study_and_settings(*, hide: tuple[str, ...] = ()) -> Study:
    """Draw the sidebar, and return the study. Raises `InputError` for an unusable upload."""
    show_sidebar(hide=hide)
    if state.absent_work():
        state.open_explorer(view="data")
    if failure := reading_failure():
        raise InputError(str(failure.error))
    return state.current_study()


def begin_page(*, pictures: bool) -> None:
    """Settle which study a page shows: the last of its kind, a link's, or one just opened."""
    with uninterrupted():
        state.turn_to(pictures=pictures)
        follow_link()
    take_opened()


def show_sidebar(*, hide: tuple[str, ...] = ()) -> None:
    """`hide` names the fields of `Settings` whose controls a page has no use for."""
    begin_page(pictures=False)
    dataset = None if state.absent_work() or reading_failure() else state.current_dataset()
    if dataset is not None:
        state.settle_focus(dataset)
        st.session_state["download_stem"] = file_stem(dataset.name)
        if dataset.values.size > _MANY_VALUES:
            expect_long_work()
    with st.sidebar:
        with st.container(key="data-controls"):
            st.caption(PURPOSE)
            _offer_other_data()
            choose_study("Data shown", {key: sample.title for key, sample in SAMPLES.items()})
            if dataset is not None and dataset.sample is not None:
                _choose_noise(dataset.sample)
        if dataset is not None:
            _show_settings(dataset, state.current_study().settings, hide)
        update_address()


def choose_study(label: str, samples: dict[str, str]) -> None:
    """A menu of the visitor's own, and then of `samples`, which are titles by key."""
    origins = {state.DRAWING: "Points", state.LESSON: "Lesson"}
    seen, own = Counter[str](), {}
    for key, study in state.own_studies().items():  # no two titles may be the same
        seen[title := f"{origins.get(key, 'Yours')}: {study.name}"] += 1
        own[key] = title + f" ({seen[title]})" * (seen[title] > 1)
    titles, current = dict(reversed(own.items())) | samples, state.workspace().current
    choose_one(
        label,
        titles,
        current if current in titles and not state.absent_work() else None,
        lambda key: state.use_sample(key) if key in samples else state.show_work(key),
        key="data-choice",
        placeholder="Choose a sample" if samples else "One of yours",
    )


def _offer_other_data() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="other-data"):
        uploader("sidebar-upload", "Use your own data")
        if st.button("Paste", icon=":material/content_paste:", width="stretch"):
            state.show_source("paste")
            state.open_explorer(view="data")


def _choose_noise(choice: SampleChoice) -> None:
    sample = SAMPLES[choice.key]
    if sample.max_noise is None or sample.default_noise is None:
        return
    noise = sample.default_noise if choice.noise is None else choice.noise
    shake = _sample_setter("noise")
    live_slider("Noise", 0.0, sample.max_noise, noise, _NOISE_STEP, key="noise", on_change=shake)


def _sample_setter(name: str) -> Store:
    """For the size, the noise or the seed of the sample shown."""

    def store(value: Any) -> None:
        study = state.current_study()
        if isinstance(study.source, SampleChoice):
            state.commit(replace(study, source=replace(study.source, **{name: value})), name)

    return store


def _setter(name: str) -> Store:
    return lambda value: state.change_settings(**{name: value})


def _show_settings(dataset: Prepared, settings: Settings, hide: tuple[str, ...]) -> None:
    """Only those that the method responds to, or else the page or the stage that is shown."""
    used = set(settings.in_use())
    if "method" in hide or state.current_view() in PAPERS_STAGES:
        used |= set(_OF_EIGENVECTORS)
    used -= set(hide)
    if "method" in used:
        shown = settings.method if settings.method in _MAIN_METHODS else None
        help = "\n\n".join(f"**{t}.** {METHODS[name].summary}" for name, t in _MAIN_METHODS.items())
        look = {"help": help, "width": "stretch", "label_visibility": "visible"}
        choose_button("Method", _MAIN_METHODS, shown, _use_method, "main-method", **look)
    if "delta" in used:
        choose_delta(settings.delta)
    if "n_eigenvectors" in used:
        choose_eigenvectors(settings.n_eigenvectors)
    of_graph = st.container()
    more = st.expander("More settings", key="more", on_change="rerun")
    if more.open:
        with more:
            _choose_rare_settings(dataset, settings, used)
            st.button("Reset", on_click=state.reset, icon=":material/restart_alt:", width="stretch")
    if "metric" in used:
        is_one_graph = "method" in used or state.current_study().is_similarity_named
        with of_graph:  # last, since it waits for the graph
            _choose_similarity(settings, is_one_graph=is_one_graph)


def setting(name: str, settings: object) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows and sets one of `settings`."""
    is_optional = name in ("n_neighbors", "n_clusters", *_REACHES)
    return bound(f"set-{name}", getattr(settings, name), _setter(name), is_optional=is_optional)


def choose_delta(delta: float) -> None:
    help, store = GLOSSARY["delta"].short, _setter("delta")
    live_slider("Threshold δ", 0.01, 0.99, delta, 0.01, key="delta", help=help, on_change=store)


def choose_eigenvectors(count: int, most: int = _SLIDER_EIGENVECTORS) -> None:
    limits, store = (MIN_EIGENVECTORS, max(most, count)), _setter("n_eigenvectors")
    help = "How many to examine."
    live_slider("Eigenvectors K", *limits, count, 1, key="eigenvectors", help=help, on_change=store)


def _choose_similarity(settings: Settings, *, is_one_graph: bool) -> None:
    """What is automatic is shown as it is in the graph, unless each method has its own."""
    study = state.current_study()
    row = st.container(horizontal=True, wrap=False, gap="xsmall", key="similarity")
    shown = settings.similarity if study.is_similarity_named else "auto"
    usual = SIMILARITIES[usual_similarity(settings.method)].title if is_one_graph else "by method"
    with row:
        titles, help = {"auto": f"Automatic: {usual}"} | _SIMILARITIES, explain("similarity")
        choose_one("Similarity", titles, shown, _setter("similarity"), "set-similarity", help=help)
    name = SIMILARITIES[settings.similarity].parameters[0]
    try:
        in_use = getattr(study.analysis.graph, name)
    except InputError:  # the page says why
        in_use = getattr(settings, name)
    if name in _REACHES:
        hint = "auto" if in_use is None else f"{in_use:.3g}"
        look: Any = setting(name, settings) | {"placeholder": hint, "format": "%g", "width": 85}
        look["help"] = f"Left empty, it is automatic: now {hint}."
        row.number_input(_REACHES[name], value=None, **look)
        return
    is_automatic = settings.n_neighbors is None
    count = settings.n_neighbors or in_use or 1  # 1 if there is no graph to tell
    live_slider(
        "Neighbours",
        1,
        max(_SLIDER_NEIGHBOURS, count),
        count,
        1,
        key="neighbours",
        text=("automatic" + f" ({count})" * is_one_graph) * is_automatic,
        on_change=_setter("n_neighbors"),
        on_automatic=None if is_automatic else lambda: state.change_settings(n_neighbors=None),
    )


def _use_method(name: str) -> None:
    """One that must be told the number of clusters starts at the true one, or at 2."""
    settings, codes = state.current_study().settings, state.current_dataset().truth_codes
    told = settings.n_clusters if METHODS[name].accepts_n_clusters else None
    if METHODS[name].needs_n_clusters:
        told = told or (2 if codes is None else min(int(codes.max()) + 1, link.MAX_CLUSTERS))
    elif METHODS[settings.method].needs_n_clusters:
        told = None
    state.change_settings(method=name, n_clusters=told)


def _choose_rare_settings(dataset: Prepared, settings: Settings, used: set[str]) -> None:
    def menu(label: str, name: str, titles: dict[str, str], **look: Any) -> None:
        if name in used:
            store = _use_method if name == "method" else _setter(name)
            choose_one(label, titles, getattr(settings, name), store, f"set-{name}", **look)

    def number(label: str, name: str, low: Any = None, high: Any = None, **look: Any) -> None:
        if name in used:
            st.number_input(label, low, high, **setting(name, settings), **look)

    menu("Any method", "method", {name: method.title for name, method in METHODS.items()})
    menu("Laplacian", "laplacian", LAPLACIANS)
    automatic: dict[str, Any] = {"value": None, "placeholder": "auto"}
    with st.grid(2, min_column_width=80, gap="xsmall"):
        number("Exact δ", "delta", step=0.01, format="%g", help=explain("delta"))
        number("Exact K", "n_eigenvectors", step=1, help=explain("K"))
        most = max(link.MAX_NEIGHBOURS, settings.n_neighbors or 0)
        number("Nearest", "n_neighbors", 1, most, help=explain("neighbours"), **automatic)
        number("Clusters k", "n_clusters", 1, link.MAX_CLUSTERS, **automatic)
        number("Seed", "random_state", 0, MAX_SEED)
        if not dataset.is_graph:
            menu("Distance", "metric", {metric: metric.title() for metric in link.METRICS})
        help = "Auto takes short cuts on very large data, and says when it does."
        menu("Solver", "solver", {"auto": "Auto", "exact": "Exact"}, help=help)
        if dataset.sample is not None and SAMPLES[dataset.sample.key].adjustable:
            size = bound("sample-size", dataset.n_rows, _sample_setter("n_points"))
            st.number_input("Sample size", *link.SAMPLE_SIZES, step=500, **size)
            seed = bound("sample-seed", dataset.sample.seed, _sample_setter("seed"))
            st.number_input("Sample seed", 0, MAX_SEED, **seed)
