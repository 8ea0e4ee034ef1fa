"""This visitor's data, settings and choices, which every page shares."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.datasets import SAMPLES
from ltmr_core.pipeline import Analysis
from ltmr_core.present.explore.explored_data import ExploredData, SampleChoice, sample_dataset
from ltmr_core.present.explore.link import Link
from ltmr_core.present.explore.projection import Projection, kinds_for
from ltmr_core.present.explore.why_q import with_chosen_q
from ltmr_core.present.plots.palette import match_slots
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.settings import Settings
from pages.components.cache import cached
from pages.components.stages import analysis_of, map_of


@dataclass
class Focus:
    """What the visitor is looking at in the current data."""

    selection: Ints | None = None  # rows, from a click or a lasso
    opened_q: int | None = None  # a candidate being looked at
    chosen_q: int | None = None  # a candidate made the result
    bit: int | None = None  # a column of the binary vectors; its eigenvector is the open one
    projection: Projection | None = None
    slot_of_point: Ints | None = field(default=None, repr=False)  # the colours last shown


def focus() -> Focus:
    return st.session_state.setdefault("focus", Focus())


def current_view() -> str:
    return st.session_state.get("view", Link.view)


def open_view(view: str) -> None:
    st.session_state["view"] = view


def current_dataset() -> ExploredData:
    if "dataset" not in st.session_state:
        st.session_state["dataset"] = load_sample_dataset(SampleChoice())
    return st.session_state["dataset"]


def current_settings() -> Settings:
    """The visitor's settings, with any that the data demands."""
    demanded: dict[str, Any] = dict(current_dataset().graph_settings)
    return replace(_own_settings(), **demanded)


def current_analysis() -> Analysis:
    """The result on screen: the method's, or that of a q which the visitor chose."""
    dataset, settings, q = current_dataset(), current_settings(), focus().chosen_q
    analysis = analysis_of(dataset, settings)
    if q is None or q not in analysis.candidates:
        focus().chosen_q = None
        return analysis
    return cached(("chosen q", dataset.key, settings, q), lambda: with_chosen_q(analysis, q))


def current_projection() -> Projection:
    return focus().projection or Projection(kinds_for(current_dataset())[0])


def current_map() -> PointMap:
    """Where to draw the points, with the selected ones marked."""
    view = map_of(current_dataset(), current_settings(), current_projection())
    return replace(view, names=current_dataset().names, selected=focus().selection)


def stable_slots(labels: Ints, *, remember: bool = False) -> Ints:
    """A palette slot for each cluster, such that points keep the colours last remembered."""
    earlier = focus().slot_of_point
    if earlier is None or len(earlier) != len(labels):
        slots = np.arange(labels.max() + 1)
    else:
        slots = match_slots(labels, earlier)
    if remember:
        focus().slot_of_point = slots[labels]
    return slots


def use_settings(settings: Settings) -> None:
    """What a matrix demands is not kept, so that it does not outlast the matrix."""
    own = _own_settings()
    demanded = [
        name for name in ("similarity", "metric") if getattr(settings, name) == "precomputed"
    ]
    st.session_state["settings"] = replace(settings, **{n: getattr(own, n) for n in demanded})


def change_settings(**changes: Any) -> None:
    use_settings(replace(current_settings(), **changes))


def kept_datasets() -> dict[str, ExploredData]:
    """The last data of each origin but the samples, so that the visitor can go back to it."""
    return st.session_state.setdefault("kept", {})


def use_dataset(dataset: ExploredData, origin: str = "Lesson") -> None:
    """Switch to other data. A σ, and what a sample suggests, go when their data goes."""
    old, settings = current_dataset(), _own_settings()
    if old.name != dataset.name:
        dropped = {name: getattr(Settings, name) for name in (*_suggestions(old), "sigma")}
        settings = replace(settings, **(dropped | _suggestions(dataset)))
    if (old.name, old.data.shape, old.is_graph) != (
        dataset.name,
        dataset.data.shape,
        dataset.is_graph,
    ):
        st.session_state["focus"] = Focus()
    st.session_state.update(dataset=dataset, settings=settings, reading_error=None)
    if dataset.sample is None and dataset not in kept_datasets().values():
        kept_datasets()[origin] = dataset


def use_own_dataset(dataset: ExploredData, origin: str) -> None:
    use_dataset(dataset, origin)
    st.session_state["own_dataset"] = dataset


def use_sample(choice: SampleChoice) -> None:
    use_dataset(load_sample_dataset(choice))


def reset() -> None:
    """Back to the default settings and view of the current data."""
    dataset = current_dataset()
    if dataset.sample is not None:
        use_sample(SampleChoice(dataset.sample.key))
    st.session_state.update(settings=Settings(**_suggestions(dataset)), focus=Focus())


def open_explorer(
    dataset: ExploredData | None = None, settings: Settings | None = None, *, view: str = Link.view
) -> None:
    """Go to the Explore page with this data and these settings. Call it from a page's body."""
    if dataset is not None:
        use_dataset(dataset)
    if settings is not None:
        use_settings(settings)
        focus().chosen_q = focus().opened_q = None
    open_view(view)
    st.switch_page(Path(__file__).parents[1] / "explore.py")


def load_sample_dataset(choice: SampleChoice) -> ExploredData:
    return cached(("sample", choice), lambda: sample_dataset(choice))


def _own_settings() -> Settings:
    return st.session_state.get("settings") or Settings(**_suggestions(current_dataset()))


def _suggestions(dataset: ExploredData) -> dict[str, Any]:
    return dict(SAMPLES[dataset.sample.key].suggested) if dataset.sample else {}
