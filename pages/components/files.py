"""The visitor's uploaded or pasted table, and how it is read."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import streamlit as st

from ltmr_core import InputError, io
from ltmr_core.models.catalogue import Model
from ltmr_core.models.loading import ModelNeeded
from ltmr_core.study.sources import File, Source
from pages.components import state
from pages.components.keeping import whereabouts
from pages.components.progress import cancellable, expect_long_work
from pages.components.projects import file_uploader, open_elsewhere, save_button

if TYPE_CHECKING:
    from ltmr_core.io import Dataset, Table

PASTED_NAME = "Pasted table"


class OpenFile(NamedTuple):
    """The current study's file, as far as it could be read."""

    name: str
    options: io.ReadOptions
    table: "Table | None"  # None if even the cells could not be read
    result: "Dataset | None"


class _Failure(NamedTuple):
    source: Source
    message: str
    table: "Table | None"
    model: Model | None  # if all that is lacking is this


def current_file() -> OpenFile | None:
    study = state.current_study()
    if not isinstance(file := study.source, File) or state.absent_work():
        return None
    if failure := _failure():
        return OpenFile(file.name, file.options, failure.table, None)
    return OpenFile(file.name, file.options, study.as_read.table, study.as_read)


def reading_error() -> str | None:
    """Why there is no data to show. This reads the current study's file, if it is not yet read."""
    if key := state.absent_work():
        return whereabouts(key)
    return (failure := _failure()) and failure.message


def needed_model() -> Model | None:
    return failure.model if (failure := _failure()) else None


def read_again() -> None:
    """Once what stood in the way has gone."""
    st.session_state.pop("unreadable", None)
    state.open_view("clusters")


def _failure() -> _Failure | None:
    """It is remembered, since a file can take long to fail."""
    study, known = state.current_study(), st.session_state.get("unreadable")
    if known and known.source is study.source:
        return known
    table = None
    try:
        if isinstance(study.source, File) and "whole_dataset" not in vars(study):
            expect_long_work()
            table = study.source.table(study.cache)
        with cancellable(_give_up):
            _ = study.dataset
    except InputError as error:
        model = error.model if isinstance(error, ModelNeeded) else None
        st.session_state["unreadable"] = failure = _Failure(study.source, str(error), table, model)
        state.open_view("data")
        return failure
    return None


def _give_up() -> None:
    """Go back to what was shown before. The model's work so far is kept for another try."""
    workspace = state.workspace()
    if "dataset" not in vars(workspace.study):  # or else the click came too late
        has_past = workspace.history.past
        state.use_workspace(workspace.undo() if has_past else workspace.close(workspace.current))


def close_button() -> None:
    """Data that has names or edits is closed only after a question."""
    key, study = state.workspace().current, state.current_study()

    def close() -> None:
        state.use_workspace(state.workspace().close(key))

    look: dict[str, Any] = {"icon": ":material/close:", "type": "tertiary"}
    if not state.has_edits(key):
        st.button("Close this data", on_click=close, **look)
        return
    with st.popover("Close this data", key=f"closing-{key}", **look):
        st.markdown("Your names and edits go with it, unless you have saved the project.")
        with st.container(horizontal=True):
            if not reading_error():
                save_button(study.name, study.to_project, key="save-first", type="primary")
            st.button("Close it", on_click=close)


def uploader(name: str, label: str = "", several: bool | Literal["directory"] = True) -> None:
    def received(file: File) -> None:
        if not open_elsewhere(file, here="table"):
            open_file(file)

    shown: Any = "visible" if label else "collapsed"
    label = label or "Upload a table, texts, photographs, a graph or a project"
    file_uploader(label, name, received, label_visibility=shown, accept_multiple_files=several)


def open_file(file: File) -> None:
    """A file that is open already comes back with its settings and edits."""
    st.session_state.pop("unreadable", None)
    for key, study in reversed(state.own_studies().items()):
        same = study.source
        if isinstance(same, File) and (same.name, same.digest) == (file.name, file.digest):
            state.show_work(key)
            break
    else:
        state.open_source(file)
    if state.current_view() != "data":
        state.open_view("clusters")


def open_text(text: str, name: str = PASTED_NAME) -> None:
    open_file(File(name, text.encode(errors="replace"), origin="pasted"))


def change_reading(**changes: Any) -> None:
    """Override some of the reader's guesses."""
    study = state.current_study()
    if not isinstance(file := study.source, File):
        return
    if changes.get("scale", "auto") != "auto" and file.options.treat:
        # The other scales treat all columns alike, so only the choice of columns carries over.
        changes |= {"treat": (), "columns": None}
        with suppress(InputError):
            columns = study.as_read.columns
            used = tuple(c.name for c in columns if c.role == "feature" and c.is_numeric)
            changes["columns"] = used or None
    state.commit(study.with_settings(**changes))
