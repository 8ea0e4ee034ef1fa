"""Files on their way in: uploads, pasted text and projects, and why one cannot be read."""

import os
import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import streamlit as st

from ltmr_core import InputError
from ltmr_core.cli.launcher import PROJECT_KEY_VARIABLE, PROJECT_VARIABLE
from ltmr_core.readers.options import File, is_picture
from ltmr_core.study.project_file import SUFFIX, is_project, read_project
from ltmr_core.study.study import Study
from ltmr_core.study.workspace import fresh_study
from pages.components import state
from pages.components.downloads import offer_project
from pages.components.progress import cancellable, expect_long_work
from pages.components.server import release_upload, uninterrupted
from pages.components.text import tell_error

if TYPE_CHECKING:
    from ltmr_core.data import Data


def file_uploader(label: str, name: str, take: Callable[[File], object], **look: Any) -> None:
    """Takes a file over from Streamlit, and is then empty again: a new key makes a new widget."""
    count = st.session_state.get(f"{name}-count", 0)
    key = f"{name}-{count}"

    def received() -> None:
        sent: Any = st.session_state.get(key)
        sent = sent if isinstance(sent, list) else [sent]
        # While long work keeps the old widget on the page, it sends its released files again.
        if not (uploads := [upload for upload in sent if hasattr(upload, "getvalue")]):
            return
        st.session_state[f"{name}-count"] = count + 1
        try:
            _take_all([File(upload.name, upload.getvalue()) for upload in uploads], take)
        except InputError as error:
            tell_error(error, "infinite")
        for upload in uploads:
            release_upload(upload.file_id)

    st.file_uploader(label, key=key, on_change=received, **look)


def _take_all(files: list[File], take: Callable[[File], object]) -> None:
    """Several pictures are segmented together on Images. Elsewhere each is a row of one file."""
    from ltmr_core.readers.reading import album_of, read_pictures

    pictures = [file for file in files if is_picture(file)]
    if len(pictures) < 2:
        for file in files:
            take(file)
    elif state.current_study().is_picture:
        together = fresh_study(read_pictures(pictures), state.CACHE).with_settings(task="together")
        state.use_workspace(state.workspace().open(together))
    else:
        take(album_of(files))


def uploader(name: str, label: str = "", several: bool | Literal["directory"] = True) -> None:
    shown = "visible" if label else "collapsed"
    label = label or "Upload a table, texts, photographs, a graph or a project"
    file_uploader(label, name, receive, label_visibility=shown, accept_multiple_files=several)


def receive(file: File) -> None:
    """Any file, on any page. The router leads to the page of its kind, which takes it up."""
    if is_project(file.content) or file.name.lower().endswith(SUFFIX):
        project = read_project(file.content)
        st.session_state["opened"] = project.kind, project
    elif is_picture(file) == state.current_study().is_picture:
        open_file(file)
    else:
        st.session_state["opened"] = "picture" if is_picture(file) else "table", file


def go_to_opened(page_title: str) -> None:
    """For the router: open the file that `ltmr` was given, and lead any opened file to its page."""
    if "started" not in st.session_state:
        if (path := os.environ.get(PROJECT_VARIABLE)) and _is_meant_for_this_visitor():
            try:
                is_saved = path.lower().endswith(SUFFIX)  # and may be larger than a table may be
                receive(File(path, Path(path).read_bytes()) if is_saved else File.of(path))
            except (InputError, OSError) as error:
                tell_error(error, "infinite")
        st.session_state["started"] = True
    if opened := st.session_state.get("opened"):
        title = "Images" if opened[0] == "picture" else "Explore"
        if title != page_title:
            st.switch_page(state.PAGES_FOLDER / f"{title.lower()}.py")


def _is_meant_for_this_visitor() -> bool:
    """A server that lets others in gives the file only to the address that it printed."""
    if key := os.environ.get(PROJECT_KEY_VARIABLE):
        return secrets.compare_digest(st.query_params.get("project", "").encode(), key.encode())
    return not st.session_state["came_by_link"]


def take_opened() -> None:
    """Show the file or the project that was just opened. A bad project changes nothing."""
    if "opened" not in st.session_state:
        return
    from ltmr_core.study.saving import study_of

    _, opened = st.session_state["opened"]
    expect_long_work()
    try:
        if isinstance(opened, File):
            take = partial(open_file, opened)
        else:
            take = partial(_adopt, study_of(opened, state.CACHE))
    except InputError as error:
        take = partial(tell_error, f"The project could not be opened. {error}", "infinite")
    with uninterrupted():  # until here, a newer run takes the work up again
        take()
        del st.session_state["opened"]


def _adopt(study: Study) -> None:
    """Undo goes back through a project's edits."""
    made = study.corrections
    earlier = (replace(made, edits=made.edits[:count]) for count in range(len(made.edits)))
    past = tuple(replace(study, corrections=corrections) for corrections in earlier)
    state.use_workspace(state.workspace().open(study, past=past))
    state.open_view("segments" if study.is_picture else "clusters")


def open_file(file: File) -> None:
    """A file that is open already comes back with its settings and edits."""
    st.session_state.pop("failure", None)
    for key, study in reversed(state.own_studies().items()):
        same = study.source
        if isinstance(same, File) and (same.name, same.digest) == (file.name, file.digest):
            state.show_work(key)
            break
    else:
        state.open_source(file)
    if not is_picture(file) and state.current_view() != "data":
        state.open_view("clusters")


class Failure(NamedTuple):
    study: Study
    error: InputError
    table: "Data | None"  # if it could be read, though not prepared


def reading_failure() -> Failure | None:
    """Read and prepare the current data. A failure is remembered, since it can take long."""
    study, known = state.current_study(), st.session_state.get("failure")
    if known and known.study.source is study.source and known.study.options is study.options:
        return known
    table = None
    try:
        if study.is_preparable and "whole_dataset" not in vars(study):
            expect_long_work()
            table = study.data
        with cancellable(_give_up):
            _ = study.dataset
    except InputError as error:
        failure = st.session_state["failure"] = Failure(study, error, table)
        state.open_view("data")
        return failure
    st.session_state.pop("failure", None)
    return None


def read_again() -> None:
    """Once what stood in the way has gone."""
    if st.session_state.pop("failure", None):
        state.open_view("clusters")


def _give_up() -> None:
    """Go back to what was shown before. The model's work so far is kept for another try."""
    workspace = state.workspace()
    if "dataset" in vars(workspace.study):  # the click came too late
        return
    if workspace.history.past:
        state.undo()
    else:
        state.close_work(workspace.current)


def close_button() -> None:
    """Data that has names or edits is closed only after a question."""
    key = state.workspace().current
    close = partial(state.close_work, key)
    look: dict[str, Any] = {"icon": ":material/close:", "type": "tertiary"}
    if not state.has_edits(key):
        st.button("Close this data", on_click=close, **look)
        return
    with st.popover("Close this data", key=f"closing-{key}", **look):
        st.markdown("Your names and edits go with it, unless you have saved the project.")
        with st.container(horizontal=True):
            offer_project(key="save-first", type="primary")
            st.button("Close it", on_click=close)
