"""This visitor's studies, and what they are looking at. All pages share it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.cache import Cache, Value
from ltmr_core.datasets.catalogue import OPENING_SAMPLE, SAMPLES
from ltmr_core.present.explore.link import Link
from ltmr_core.present.maps import Projection
from ltmr_core.present.plots.style import match_slots
from ltmr_core.settings import Settings, usual_similarity
from ltmr_core.study.data import ExploredData, SampleChoice
from ltmr_core.study.result import Result
from ltmr_core.study.sources import File, Source
from ltmr_core.study.study import Study
from ltmr_core.study.workspace import Workspace, carried_over, fresh_study, with_defaults
from pages.components.keeping import keep_through_reload

# One for the whole server. Keys are digests, so visitors reach only what their own data gives.
CACHE = Cache()
keep_through_reload("workspace", "focus", "view")

# A sample's study stands under the sample's key, a file's under a random one, and these two here.
DRAWING, LESSON = "drawing", "lesson"


def cached(key: Hashable, compute: Callable[[], Value]) -> Value:
    """`compute()`, or what it gave before for this key. Callers must not change the result."""
    return CACHE.get(key, compute)


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        first = SampleChoice(OPENING_SAMPLE)
        st.session_state["workspace"] = Workspace().open(fresh_study(first, CACHE), first.key)
    return st.session_state["workspace"]


def use_workspace(changed: Workspace) -> None:
    st.session_state.update(workspace=changed, absent_work="")


def absent_work() -> str:
    """The key of the study that the address names, if this tab does not hold it."""
    return st.session_state.get("absent_work", "")


def has_edits(key: str) -> bool:
    """Now, or within reach of Undo and Redo."""
    history = workspace().histories[key]
    return any(study.corrections for study in (*history.past, history.present, *history.future))


def current_study() -> Study:
    return workspace().study


def commit(study: Study, gesture: Hashable = None) -> None:
    """Make this the next step of the current work. Undo takes a whole gesture back at once."""
    use_workspace(workspace().commit(study, gesture))


def current_dataset() -> ExploredData:
    return current_study().dataset


def current_settings() -> Settings:
    """The visitor's settings, with any that the data demands."""
    return current_study().settings


def is_similarity_named() -> bool:
    """If it is not, each method runs on its own usual graph."""
    study = current_study()
    return study.is_similarity_named or "similarity" in study.dataset.graph_settings


def change_settings(**changes: Any) -> None:
    """Those of `Settings`, or of `ReadOptions`."""
    commit(current_study().with_settings(**changes), gesture=tuple(changes))


def reset() -> None:
    commit(with_defaults(current_study()))
    st.session_state["focus"] = Focus()


def open_source(source: Source, key: str = "") -> None:
    """Start on other data, with the settings in use."""
    use_workspace(workspace().open(carried_over(current_study(), source), key))
    if isinstance(source, File) and current_view() == "board":
        open_view("clusters")


def show_work(key: str) -> None:
    """Go back to a study as it was left."""
    use_workspace(workspace().show(key))


def use_sample(key: str) -> None:
    """One that was edited comes back as it was left."""
    earlier = workspace().histories.get(key)
    if earlier and (earlier.present.corrections or key == workspace().current):
        show_work(key)
    else:
        open_source(SampleChoice(key), key)


def change_sample(**changes: Any) -> None:
    """The size, the noise or the seed of the sample shown."""
    study = current_study()
    if isinstance(study.source, SampleChoice):
        commit(replace(study, source=replace(study.source, **changes)), ("sample", *changes))


def own_studies() -> dict[str, Study]:
    """All but those of the samples, the oldest first."""
    histories = workspace().histories.items()
    return {key: history.present for key, history in histories if key not in SAMPLES}


def open_explorer(
    dataset: ExploredData | None = None, settings: Settings | None = None, *, view: str = Link.view
) -> None:
    """Go to Explore with a lesson's data, or other settings. Call it from a page's body."""
    if dataset is not None:
        source = dataset.sample or dataset  # a sample keeps its link
        key = dataset.sample.key if dataset.sample else LESSON
        earlier = workspace().histories.get(key)
        open_source(source, LESSON if earlier and earlier.present.corrections else key)
    if settings is not None:
        is_named = settings.similarity != usual_similarity(settings.method)
        study = current_study().using(settings, is_similarity_named=is_named)
        commit(replace(study, q=None, level=None))
    open_view(view)
    st.switch_page(Path(__file__).parents[1] / "explore.py")


def current_view() -> str:
    return st.session_state.get("view", "board")


def open_view(view: str) -> None:
    st.session_state["view"] = view


def is_presenting() -> bool:
    """Whether a panel was opened from the board's presentation, which has not been left since."""
    return st.session_state.get("explore-presenting", False)


def present(is_on: bool) -> None:
    st.session_state["explore-presenting"] = is_on


def leave_presentation() -> None:
    present(False)


@dataclass
class Focus:
    """What the visitor is looking at in the current data. It has no bearing on the clusters."""

    selection: Ints | None = None  # points, from a click, a lasso or the table
    listed: Ints | None = None  # the points that the table of rows is narrowed to
    profiled: int | None = None  # a point of the cluster to profile; None for the selection
    bit: int | None = None  # a column of the binary vectors; its eigenvector is the open one
    projection: Projection | None = None
    colour_by: str = ""  # a column's name; empty for the clusters
    slot_of_point: Ints | None = field(default=None, repr=False)  # the colours last shown
    points: tuple[Hashable, ...] = ()  # which points and columns all this is about
    columns: tuple[str, ...] = ()

    def select(self, points: Ints | None) -> None:
        self.selection = self.listed = points if points is not None and len(points) else None
        if self.selection is not None:
            self.profiled = int(self.selection[0]) if len(self.selection) == 1 else None

    def profile(self, result: Result, cluster: int) -> None:
        """Remembered by its firmest point, since edits and settings renumber the clusters."""
        members = result.members(cluster)
        self.profiled = int(members[result.analysis.clustering.confidence[members].argmax()])


def focus() -> Focus:
    return st.session_state.setdefault("focus", Focus())


def settle_focus(dataset: ExploredData) -> None:
    """Let go of what does not hold for this data."""
    points = (workspace().current, dataset.identity, dataset.n_points)
    if focus().points not in ((), points):
        old = focus()
        look = Focus(projection=old.projection, colour_by=old.colour_by, columns=old.columns)
        is_same_data = points[:2] == old.points[:2]  # with other rows set aside
        st.session_state["focus"] = look if is_same_data else Focus()
    if focus().columns not in ((), dataset.column_names):
        focus().projection = None
    focus().points, focus().columns = points, dataset.column_names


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
