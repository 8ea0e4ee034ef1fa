"""Uploads, Save project, Undo and Redo, for any page."""

import os
import secrets
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from ltmr_core import InputError
from ltmr_core.cli.serve import PROJECT_KEY_VARIABLE, PROJECT_VARIABLE
from ltmr_core.profiles.wording import file_stem
from ltmr_core.study.project_file import SUFFIX, Project, is_project, project_bytes, read_project
from ltmr_core.study.sources import File, album_of, is_picture
from ltmr_core.study.workspace import Workspace
from pages.components.messages import tell_error
from pages.components.progress import expect_long_work
from pages.components.server import release_upload, uninterrupted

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

    Several pictures at once are one file, with a row for each. Other files are taken one by one.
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
        files = [File(upload.name, upload.getvalue()) for upload in uploads]
        try:
            for file in [album_of(files)] if sum(map(is_picture, files)) > 1 else files:
                take(file)
        except InputError as error:
            tell_error(error, "infinite")
        for upload in uploads:
            release_upload(upload.file_id)

    st.file_uploader(label, key=key, on_change=received, **look)


def project_uploader(name: str) -> None:
    file_uploader("Open project", name, _open_project, type=SUFFIX)


def open_elsewhere(file: File, *, here: str = "") -> bool:
    """Whether this is a project, or not of the kind `here`. Its page gets it from `take_opened`."""
    if is_project(file.content):
        _open_project(file)
        return True
    kind = "picture" if is_picture(file) else here or "table"
    if kind != here:
        st.session_state["opened"] = kind, file
    return kind != here


def take_opened(
    kind: str,
    open_file: Callable[[File], None],
    study_of: Callable[[Project], Any],
    adopt: Callable[[Any], None],
) -> None:
    """Pass on what was just opened, if it is of this kind. A bad project changes nothing."""
    opened_kind, opened = st.session_state.get("opened", ("", None))
    if opened_kind != kind:
        return
    try:
        expect_long_work()
        take = (
            partial(open_file, opened)
            if isinstance(opened, File)
            else partial(adopt, study_of(opened))
        )
    except InputError as error:
        take = partial(tell_error, f"The project could not be opened. {error}", "infinite")
    with uninterrupted():  # until here, a newer run takes the work up again
        take()
        del st.session_state["opened"]


def go_to_opened(page_title: str) -> None:
    """For the router: open the file that `ltmr` was given, and lead any opened file to its page."""
    if "started" not in st.session_state:
        if (path := os.environ.get(PROJECT_VARIABLE)) and _is_meant_for_this_visitor():
            from ltmr_core.study.in_memory import file_of

            try:
                is_saved = path.lower().endswith(SUFFIX)  # and may be larger than a table may be
                open_elsewhere(File(path, Path(path).read_bytes()) if is_saved else file_of(path))
            except (InputError, OSError) as error:
                tell_error(error, "infinite")
        st.session_state["started"] = True
    if opened := st.session_state.get("opened"):
        script = _PAGE_OF_KIND[opened[0]]
        if script != f"{page_title.lower()}.py":
            st.switch_page(Path(__file__).parents[1] / script)


def undo_buttons(
    current: Callable[[], Workspace], store: Callable[[Workspace], None], key: str
) -> None:
    """Nothing until there is a step to undo or redo."""
    history = current().history
    if not (history.past or history.future):
        return
    for label, steps, step in (
        ("Undo", history.past, lambda: store(current().undo())),
        ("Redo", history.future, lambda: store(current().redo())),
    ):
        st.button(
            label,
            icon=f":material/{label.lower()}:",
            key=f"{key}-{label.lower()}",
            type="tertiary",
            disabled=not steps,
            on_click=step,
        )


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
