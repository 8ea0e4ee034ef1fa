"""The sidebar: which data, and the settings that cluster it."""

from dataclasses import replace

import streamlit as st

from ltmr_core import InputError
from ltmr_core.datasets import SAMPLES
from ltmr_core.present.explore.explored_data import ExploredData, SampleChoice
from ltmr_core.settings import Settings
from pages.components import state
from pages.components.binding import bound
from pages.components.files import read_new_file, reading_error, reopen_usable_file, uploader
from pages.components.link import follow_link, update_address
from pages.components.setting_controls import show_settings
from pages.components.slider import live_slider

_NOISE_STEP = 0.005


def choose_data_and_settings(*, hide: tuple[str, ...] = ()) -> tuple[ExploredData, Settings]:
    """Draw the sidebar, and return the choices. Raises `InputError` for an unusable upload."""
    show_sidebar(hide=hide)
    if message := reading_error():
        raise InputError(message)
    return state.current_dataset(), state.current_settings()


def show_sidebar(*, hide: tuple[str, ...] = ()) -> None:
    """`hide` names the fields of `Settings` whose controls a page has no use for."""
    follow_link()
    read_new_file()
    dataset = state.current_dataset()
    with st.sidebar:
        with st.container(key="data-controls"):
            _choose_data(dataset)
            _offer_other_data()
            if dataset.sample is not None:
                _choose_noise(dataset.sample)
        show_settings(dataset, state.current_settings(), hide)
        update_address()


def _choose_data(dataset: ExploredData) -> None:
    kept = {f"{origin}: {data.name}": data for origin, data in state.kept_datasets().items()}
    titles = {key: key for key in kept} | {key: sample.title for key, sample in SAMPLES.items()}

    def choose(key: str | None) -> None:
        if key in SAMPLES:
            state.use_sample(SampleChoice(key))
        elif key in kept:
            state.use_dataset(kept[key])
            if kept[key].reading is not None:
                reopen_usable_file()

    own = next((key for key, data in kept.items() if data is dataset), None)
    current = dataset.sample.key if dataset.sample else own
    choice = bound("data-choice", None if reading_error() else current, choose)
    st.selectbox("Data", titles, format_func=titles.__getitem__, **choice)


def _offer_other_data() -> None:
    with st.container(horizontal=True, gap="xsmall", key="other-data"):
        uploader("sidebar-upload")
        if st.button("Browse", icon=":material/apps:", help="See the samples, paste or draw."):
            state.open_explorer(view="data")


def _choose_noise(choice: SampleChoice) -> None:
    sample = SAMPLES[choice.key]
    if sample.max_noise is None or sample.default_noise is None:
        return
    noise = sample.default_noise if choice.noise is None else choice.noise

    def shake(noise: float) -> None:
        state.use_sample(replace(choice, noise=noise))

    live_slider("Noise", 0.0, sample.max_noise, noise, _NOISE_STEP, key="noise", on_change=shake)
