"""This visitor's data and settings, which every page shares."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from ltmr_core.datasets import SAMPLES
from ltmr_core.explore.dataset import ExploredData, SampleChoice, sample_dataset
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from pages.components.cache import cached
from pages.components.stages import analysis_of


def current_dataset() -> ExploredData:
    if "dataset" not in st.session_state:
        st.session_state["dataset"] = load_sample_dataset(SampleChoice())
    return st.session_state["dataset"]


def current_settings() -> Settings:
    settings = st.session_state.get("settings") or suggested_settings(current_dataset())
    if current_dataset().is_graph:
        return replace(settings, similarity="precomputed")
    if settings.similarity == "precomputed":
        return replace(settings, similarity=Settings.similarity)
    return settings


def current_analysis() -> Analysis:
    return analysis_of(current_dataset(), current_settings())


def use_settings(settings: Settings) -> None:
    st.session_state["settings"] = settings


def change_settings(**changes: Any) -> None:
    use_settings(replace(current_settings(), **changes))


def use_dataset(dataset: ExploredData) -> None:
    """Switch to other data. What a sample suggests, and a σ, belong to their data and go with it."""
    old, settings = current_dataset(), current_settings()
    st.session_state["dataset"] = dataset
    if old.name != dataset.name:
        dropped = {name: getattr(Settings, name) for name in (*_suggestions(old), "sigma")}
        settings = replace(settings, **(dropped | _suggestions(dataset)))
    use_settings(settings)


def open_explorer(dataset: ExploredData | None = None, settings: Settings | None = None) -> None:
    """Go to the Explore page with this data and these settings. Call it from a page's body."""
    if dataset is not None:
        use_dataset(dataset)
    if settings is not None:
        use_settings(settings)
    st.switch_page(Path(__file__).parents[1] / "explore.py")


def load_sample_dataset(choice: SampleChoice) -> ExploredData:
    return cached(("sample", choice), lambda: sample_dataset(choice))


def suggested_settings(dataset: ExploredData) -> Settings:
    return Settings(**_suggestions(dataset))


def _suggestions(dataset: ExploredData) -> dict[str, Any]:
    return dict(SAMPLES[dataset.sample.key].suggested) if dataset.sample else {}
