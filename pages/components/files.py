"""Files on their way in: uploads, pasted text and projects, and why one cannot be read."""

import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import streamlit as st

from ltmr_core import InputError
from ltmr_core.cli.serve import PROJECT_KEY_VARIABLE, PROJECT_VARIABLE
from ltmr_core.features.prepared import Prepared
from ltmr_core.models.catalogue import Model
from ltmr_core.models.loading import ModelNeeded
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.readers.options import File, ReadOptions, is_picture
from ltmr_core.study.project_file import SUFFIX, Project, is_project, project_bytes, read_project
from ltmr_core.study.sources import Pasted, Source
from ltmr_core.study.study import Study
from ltmr_core.study.workspace import fresh_study
from ltmr_core.wording import file_stem
from pages.components import state
from pages.components.keeping import whereabouts
from pages.components.progress import cancellable, expect_long_work
from pages.components.server import release_upload, uninterrupted
from pages.components.text import tell_error
from pages.components.web import mount

if TYPE_CHECKING:
    from ltmr_core.io import Data

PASTED_NAME = "Pasted table"
_PAGE_OF_KIND = {"table": "explore.py", "picture": "images.py"}


def save_button(name: str, make: Callable[[], Project], **look: Any) -> None:
    """`make` runs on the click, in a thread that cannot see the session's state."""
    st.download_button(
        "Save project",
        lambda: project_bytes(make()),
        file_stem(name) + SUFFIX,
        "application/octet-stream",
        help="Holds all your data, used or not, with the settings and your edits.",
        icon=":material/save:",
        on_click="ignore",
        **look,
    )


def file_uploader(label: str, name: str, take: Callable[[File], object], **look: Any) -> None:
    """Takes a file over from Streamlit, and is then empty again: a new key makes a new widget.

    Several pictures at once are segmented together on Images, and elsewhere are one file with a
    row for each. Other files are taken one by one.
    """
    count = st.session_state.get(f"{name}-count", 0)
    key = f"{name}-{count}"

    def received() -> None:
        sent: Any = st.session_state.get(key)
        # While long work keeps the old widget on the page, it sends its released files again.
        uploads = [
            u for u in (sent if isinstance(sent, list) else [sent]) if hasattr(u, "getvalue")
        ]
        if not uploads:
            return
        st.session_state[f"{name}-count"] = count + 1
        from ltmr_core.readers.reading import album_of, read_pictures

        files = [File(upload.name, upload.getvalue()) for upload in uploads]
        try:
            pictures = [file for file in files if is_picture(file)]
            if pictures[1:] and state.current_study().is_picture:
                together = fresh_study(read_pictures(pictures), state.CACHE)
                state.use_workspace(state.workspace().open(together.with_settings(task="together")))
            else:
                for file in [album_of(files)] if pictures[1:] else files:
                    take(file)
        except InputError as error:
            tell_error(error, "infinite")
        for upload in uploads:
            release_upload(upload.file_id)

    st.file_uploader(label, key=key, on_change=received, **look)


def project_uploader(name: str) -> None:
    file_uploader("Open project", name, _open_project, type=SUFFIX)


def receive(file: File) -> None:
    """Any file, on any page. The router leads to the page of its kind, which takes it up."""
    if is_project(file.content):
        _open_project(file)
    elif is_picture(file) == state.current_study().is_picture:
        open_file(file)
    else:
        st.session_state["opened"] = "picture" if is_picture(file) else "table", file


def take_opened() -> None:
    """Show the file or the project that was just opened. A bad project changes nothing."""
    if "opened" not in st.session_state:
        return
    _, opened = st.session_state["opened"]
    try:
        expect_long_work()
        from ltmr_core.study.saving import study_of

        is_file = isinstance(opened, File)
        take = (
            partial(open_file, opened)
            if is_file
            else partial(_adopt, study_of(opened, state.CACHE))
        )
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
        script = _PAGE_OF_KIND[opened[0]]
        if script != f"{page_title.lower()}.py":
            st.switch_page(Path(__file__).parents[1] / script)


def _is_meant_for_this_visitor() -> bool:
    """A server that lets others in gives the file only to the address that it printed."""
    if key := os.environ.get(PROJECT_KEY_VARIABLE):
        return secrets.compare_digest(st.query_params.get("project", "").encode(), key.encode())
    return not st.session_state["came_by_link"]


def _open_project(file: File) -> None:
    try:
        project = read_project(file.content)
    except InputError as error:
        tell_error(error, "infinite")
    else:
        st.session_state["opened"] = project.kind, project


class OpenFile(NamedTuple):
    """The current study's file, as far as it could be read."""

    name: str
    options: ReadOptions
    table: "Data | None"  # None if even the cells could not be read
    result: "Prepared | None"


class _Failure(NamedTuple):
    source: Source
    options: ReadOptions
    message: str
    table: "Data | None"
    model: Model | None  # if all that is lacking is this


def current_file() -> OpenFile | None:
    study = state.current_study()
    if not study.is_preparable or state.absent_work():
        return None
    if failure := _failure():
        return OpenFile(study.name, study.options, failure.table, None)
    return OpenFile(study.name, study.options, study.whole_dataset.source, study.whole_dataset)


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
    if known and known.source is study.source and known.options is study.options:
        return known
    table = None
    try:
        if study.is_preparable and "whole_dataset" not in vars(study):
            expect_long_work()
            table = study.data
        with cancellable(_give_up):
            _ = study.dataset
    except InputError as error:
        model = error.model if isinstance(error, ModelNeeded) else None
        failure = _Failure(study.source, study.options, str(error), table, model)
        st.session_state["unreadable"] = failure
        state.open_view("data")
        return failure
    return None


def _give_up() -> None:
    """Go back to what was shown before. The model's work so far is kept for another try."""
    workspace = state.workspace()
    if "dataset" not in vars(workspace.study):  # or else the click came too late
        if workspace.history.past:
            state.undo()
        else:
            state.close_work(workspace.current)


def close_button() -> None:
    """Data that has names or edits is closed only after a question."""
    key, study = state.workspace().current, state.current_study()
    close = partial(state.close_work, key)
    look: dict[str, Any] = {"icon": ":material/close:", "type": "tertiary"}
    if not state.has_edits(key):
        st.button("Close this data", on_click=close, **look)
        return
    with st.popover("Close this data", key=f"closing-{key}", **look):
        st.markdown("Your names and edits go with it, unless you have saved the project.")
        with st.container(horizontal=True):
            if study.is_picture or not reading_error():
                save_button(study.name, study.to_project, key="save-first", type="primary")
            st.button("Close it", on_click=close)


def uploader(name: str, label: str = "", several: bool | Literal["directory"] = True) -> None:
    shown: Any = "visible" if label else "collapsed"
    label = label or "Upload a table, texts, photographs, a graph or a project"
    file_uploader(label, name, receive, label_visibility=shown, accept_multiple_files=several)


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
    if not is_picture(file) and state.current_view() != "data":
        state.open_view("clusters")


def open_text(text: str, name: str = PASTED_NAME) -> None:
    open_file(Pasted(name, text.encode(errors="replace")))


def change_reading(**changes: Any) -> None:
    """Override some of the reader's guesses."""
    study = state.current_study()
    if not study.is_preparable:
        return
    if changes.get("scale", "auto") != "auto" and (study.options.treat or study.options.weights):
        # The other scales treat all columns alike, so only the choice of columns carries over.
        changes |= {"treat": (), "weights": (), "columns": None}
        with suppress(InputError):
            columns = study.whole_dataset.preparation.columns
            used = tuple(c.name for c in columns if c.role == "feature" and c.is_numeric)
            changes["columns"] = used or None
    state.commit(study.with_settings(**changes))


def open_clicked_thumbnails(dataset: Prepared) -> None:
    """Those anywhere on the page."""
    if (photographs := photographs_of(dataset)) is None:
        return

    def open_clicked() -> None:
        point = st.session_state["thumbnails"].get("clicked")
        if type(point) is int and 0 <= point < dataset.n_points:
            receive(File(*photographs.file(point)))

    mount("thumbnails", key="thumbnails", on_clicked_change=open_clicked)
