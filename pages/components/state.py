"""This visitor's studies, and what they are looking at. All pages share it."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.cache import Cache
from ltmr_core.datasets.catalogue import OPENING_SAMPLE
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.present.maps import Projection
from ltmr_core.present.plots.style import match_slots
from ltmr_core.settings import Settings, usual_similarity
from ltmr_core.study.sources import Source
from ltmr_core.study.study import Study
from ltmr_core.study.workspace import Workspace, carried_over, fresh_study, with_defaults

PAGES_FOLDER = Path(__file__).parents[1]
# One for the whole server. Keys are digests, so visitors reach only what their own data gives.
CACHE = Cache()
cached = CACHE.get  # callers must not change what it returns

# A sample's study stands under the sample's key, a file's under a random one, and these two here.
DRAWING, LESSON = "drawing", "lesson"


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        first = SampleChoice(OPENING_SAMPLE)
        st.session_state["workspace"] = Workspace().open(fresh_study(first, CACHE), first.key)
    return st.session_state["workspace"]


def use_workspace(changed: Workspace) -> None:
    """Tables and pictures each have a view and a focus, which wait while the other is shown."""
    before, places = workspace(), st.session_state.get("places", {})
    if (is_picture := changed.study.is_picture) != before.study.is_picture:
        _, view, look = places.get(is_picture) or ("", None, Focus())
        places = places | {not is_picture: (before.current, current_view(), focus())}
        st.session_state.update(places=places, view=view, focus=look, presenting=False)
    st.session_state.update(workspace=changed, absent_work="")


def turn_to(*, pictures: bool) -> None:
    """Show the study of that kind which was shown last."""
    if pictures == current_study().is_picture:
        return
    if (key := last_shown(pictures)) in workspace().histories:
        show_work(key)
    else:
        use_sample(first_sample(pictures))


def last_shown(is_picture: bool) -> str:
    if is_picture == current_study().is_picture:
        return workspace().current
    return st.session_state.get("places", {}).get(is_picture, [""])[0]


def first_sample(is_picture: bool) -> str:
    if not is_picture:
        return OPENING_SAMPLE
    from ltmr_core.images.samples import IMAGE_SAMPLES  # a table's page does not wait for them

    return next(iter(IMAGE_SAMPLES))


def studies(is_picture: bool | None = None) -> dict[str, Study]:
    """The open ones of a kind, by default of that which is shown. The oldest come first."""
    is_picture = current_study().is_picture if is_picture is None else is_picture
    every = {key: history.present for key, history in workspace().histories.items()}
    return {key: study for key, study in every.items() if study.is_picture == is_picture}


def own_studies(is_picture: bool | None = None) -> dict[str, Study]:
    """Those that do not stand under a sample's key."""
    return {
        key: study
        for key, study in studies(is_picture).items()
        if not (isinstance(study.source, SampleChoice) and study.source.key == key)
    }


def close_work(key: str) -> None:
    """If it is the one shown, the newest other one of its kind takes its place."""
    if key == workspace().current:
        if others := [other for other in studies() if other != key]:
            show_work(others[-1])
        else:
            use_sample(first_sample(current_study().is_picture))
    use_workspace(workspace().close(key))


def absent_work() -> str:
    """The key of the study that the address names, if this tab does not hold it."""
    return st.session_state.get("absent_work", "")


def has_edits(key: str) -> bool:
    """Now, or within reach of Undo and Redo."""
    history = workspace().histories[key]
    return any(study.has_edits for study in (*history.past, history.present, *history.future))


def current_study() -> Study:
    return workspace().study


def commit(study: Study, gesture: Hashable = None) -> None:
    """Make this the next step of the current work. Undo takes a whole gesture back at once."""
    use_workspace(workspace().commit(study, gesture))


def undo() -> None:
    use_workspace(workspace().undo())


def redo() -> None:
    use_workspace(workspace().redo())


def current_dataset() -> Prepared:
    return current_study().dataset


def change_settings(**changes: Any) -> None:
    """Any that `Study.with_settings` takes."""
    commit(current_study().with_settings(**changes), gesture=tuple(changes))


def reset() -> None:
    commit(with_defaults(current_study()))
    use_focus(Focus())


def open_source(source: Source, key: str = "") -> None:
    """Start on other data, with the settings in use."""
    use_workspace(workspace().open(carried_over(current_study(), source), key))


def show_work(key: str) -> None:
    """Go back to a study as it was left."""
    use_workspace(workspace().show(key))


def use_sample(key: str) -> None:
    """One that was edited comes back as it was left."""
    earlier = workspace().histories.get(key)
    if earlier and (earlier.present.has_edits or key == workspace().current):
        show_work(key)
    else:
        open_source(SampleChoice(key), key)


def open_explorer(
    dataset: Prepared | None = None, settings: Settings | None = None, *, view: str = "clusters"
) -> None:
    """Go to Explore with a lesson's data, or other settings. Call it from a page's body."""
    turn_to(pictures=False)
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
    st.switch_page(PAGES_FOLDER / "explore.py")


def first_view() -> str:
    return "segments" if current_study().is_picture else "board"


def current_view() -> str:
    return st.session_state.get("view") or first_view()


def open_view(view: str) -> None:
    st.session_state["view"] = view


def is_presenting() -> bool:
    return st.session_state.get("presenting", False)


def present(is_on: bool) -> None:
    st.session_state["presenting"] = is_on


def show_source(source: str) -> None:
    """Which part of the Data view is open, for as long as the same data is shown."""
    st.session_state["source"] = workspace().current, source


def open_profile(cluster: int) -> None:
    """It is remembered by its firmest point, since edits and settings renumber the clusters."""
    result = current_study().result
    members = result.members(cluster)
    focus().profiled = int(members[result.analysis.clustering.confidence[members].argmax()])
    open_view("profile")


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
    # Of a picture
    q: int | None = None  # the candidate that its stages show
    style: str = "tint"
    beside: str | None = None  # until it is chosen, what suits the result
    tool: str = "select"
    brush: int = 2

    points: tuple[Hashable, ...] = ()  # which points and columns all this is about
    columns: tuple[str, ...] = ()
    rows: Ints = field(default_factory=lambda: np.empty(0, int), repr=False)

    def select(self, points: Ints | None) -> None:
        self.selection = self.listed = points if points is not None and len(points) else None
        if self.selection is not None:
            self.profiled = int(self.selection[0]) if len(self.selection) == 1 else None


def focus() -> Focus:
    return st.session_state.setdefault("focus", Focus())


def use_focus(look: Focus) -> None:
    st.session_state["focus"] = look


def settle_focus(dataset: Prepared) -> None:
    """Let go of what does not hold for this data."""
    points = (workspace().current, dataset.identity, dataset.n_points)
    if focus().points not in ((), points):
        old = focus()
        look = Focus(projection=old.projection, colour_by=old.colour_by, columns=old.columns)
        is_same_data = points[:2] == old.points[:2]  # with other rows set aside
        if is_same_data and old.slot_of_point is not None:
            nearest = np.searchsorted(old.rows, dataset.row_numbers)
            look.slot_of_point = old.slot_of_point.take(nearest, mode="clip")
        use_focus(look if is_same_data else Focus())
    if focus().columns not in ((), dataset.features):
        focus().projection = None
    focus().points, focus().columns, focus().rows = points, dataset.features, dataset.row_numbers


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
