"""The sidebar: which data, and the settings that cluster it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from ltmr_core import InputError
from ltmr_core.datasets import SAMPLES
from ltmr_core.profiles.wording import file_stem
from ltmr_core.settings import Settings
from ltmr_core.study.data import ExploredData, SampleChoice
from ltmr_core.study.saving import study_of
from ltmr_core.study.study import Study
from pages.components import state
from pages.components.binding import choose_one, distinct_titles
from pages.components.cache import CACHE
from pages.components.files import open_file, reading_error, uploader
from pages.components.link import follow_link, update_address
from pages.components.progress import expect_long_work
from pages.components.projects import take_opened
from pages.components.server import uninterrupted
from pages.components.setting_controls import show_settings
from pages.components.slider import live_slider

PURPOSE = "Finds the groups in a table, embeddings or a graph, and shows why."
_NOISE_STEP = 0.005
_MANY_VALUES = 50_000


def choose_data_and_settings(*, hide: tuple[str, ...] = ()) -> tuple[ExploredData, Settings]:
    """Draw the sidebar, and return the choices. Raises `InputError` for an unusable upload."""
    show_sidebar(hide=hide)
    if state.absent_work():
        state.open_explorer(view="data")
    if message := reading_error():
        raise InputError(message)
    return state.current_dataset(), state.current_settings()


def show_sidebar(*, hide: tuple[str, ...] = ()) -> None:
    """`hide` names the fields of `Settings` whose controls a page has no use for."""
    with uninterrupted():
        follow_link()
    take_opened("table", open_file, partial(study_of, cache=CACHE), _adopt)
    dataset = None if reading_error() else state.current_dataset()
    if dataset is not None:
        state.settle_focus(dataset)
        st.session_state["download_stem"] = file_stem(dataset.name)
        if dataset.data.size > _MANY_VALUES:
            expect_long_work()
    with st.sidebar:
        with st.container(key="data-controls"):
            st.caption(PURPOSE)
            _offer_other_data()
            _choose_data()
            if dataset is not None and dataset.sample is not None:
                _choose_noise(dataset.sample)
        if dataset is not None:
            show_settings(dataset, state.current_settings(), hide)
        update_address()


def _adopt(study: Study) -> None:
    """Undo goes back through a project's edits."""
    made = study.corrections
    earlier = (replace(made, edits=made.edits[:count]) for count in range(len(made.edits)))
    past = tuple(replace(study, corrections=corrections) for corrections in earlier)
    state.use_workspace(state.workspace().open(study, past=past))
    state.open_view("clusters")


def _choose_data() -> None:
    origins = {state.DRAWING: "Points", state.LESSON: "Lesson"}
    own = {
        key: f"{origins.get(key, 'Yours')}: {study.name}"
        for key, study in state.own_studies().items()
    }
    choose_one(
        "Data shown",
        distinct_titles(own) | {key: sample.title for key, sample in SAMPLES.items()},
        None if state.absent_work() else state.workspace().current,
        lambda key: state.use_sample(key) if key in SAMPLES else state.show_work(key),
        key="data-choice",
        placeholder="Choose a sample",
    )


def _offer_other_data() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="other-data"):
        uploader("sidebar-upload", "Use your own data")
        if st.button("Paste", icon=":material/content_paste:", width="stretch"):
            st.session_state["source"] = state.workspace().current, "paste"
            state.open_explorer(view="data")


def _choose_noise(choice: SampleChoice) -> None:
    sample = SAMPLES[choice.key]
    if sample.max_noise is None or sample.default_noise is None:
        return
    noise = sample.default_noise if choice.noise is None else choice.noise

    def shake(noise: float) -> None:
        state.change_sample(noise=noise)

    live_slider("Noise", 0.0, sample.max_noise, noise, _NOISE_STEP, key="noise", on_change=shake)
