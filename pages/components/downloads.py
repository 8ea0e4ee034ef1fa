"""Files that are made only when asked for, from the page as it is after all earlier clicks.

`st.download_button` would make them from the page last drawn, and forgets them when any run ends.
"""

import secrets
from codecs import BOM_UTF8
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
from starlette.responses import Response

from ltmr_core import InputError
from ltmr_core.arrays import Ints
from ltmr_core.progress import report
from ltmr_core.study.project_file import SUFFIX, project_bytes
from ltmr_core.study.study import Study
from ltmr_core.wording import file_stem
from pages.components import state
from pages.components.progress import expect_long_work
from pages.components.server import DOWNLOADS, uninterrupted
from pages.components.text import tell_error

ALL_COLUMNS = "all your columns, the excluded ones too"


def offer_download(label: str, name: str, make: Callable[[], str | bytes], **look: Any) -> None:
    """The wish outlasts a run that is cut off before it gets here."""
    wanted, wish = st.session_state.setdefault("wanted_files", set()), (label, name)
    look.setdefault("icon", ":material/download:")
    st.button(label, on_click=wanted.add, args=(wish,), **look)
    if wish in wanted:
        expect_long_work()
        report("Making the file")
        try:
            content = make()
        except InputError as error:
            tell_error(error, "infinite")
            return
        with uninterrupted():
            _send_file(name, content)
            wanted.remove(wish)


def offer_file(label: str, ending: str, make: Callable[[], str | bytes], **look: Any) -> None:
    """It is named after the data shown."""
    offer_download(label, f"{file_stem(state.current_dataset().name)}-{ending}", make, **look)


def offer_clusters(label: str, suffix: str, points: Ints | None = None, **look: Any) -> None:
    """The rows of the data shown, or of some points, with their clusters."""

    def make(study: Study) -> bytes:
        from ltmr_core import io
        from ltmr_core.present import tables  # pandas would delay the first chart

        return io.table_bytes(tables.clustered_table(study, points), suffix)

    ending = ("clusters" if points is None else "selection") + suffix
    offer_file(label, ending, partial(make, state.current_study()), **look)


def offer_project(**look: Any) -> None:
    study = state.current_study()
    offer_download(
        "Save project",
        file_stem(study.name) + SUFFIX,
        lambda: project_bytes(study.to_project()),
        help="Holds all your data, used or not, with the settings and your edits.",
        icon=":material/save:",
        **look,
    )


def _send_file(name: str, content: str | bytes) -> None:
    """The browser fetches it at the end of the run."""
    data = content.encode() if isinstance(content, str) else content
    if name.endswith(".csv") and not data.startswith(BOM_UTF8):
        data = BOM_UTF8 + data  # or Excel would not read it as UTF-8
    secret, headers = secrets.token_urlsafe(24), {"Content-Disposition": "attachment"}
    DOWNLOADS[secret] = response = Response(data, 200, headers, "application/octet-stream")
    st.session_state.setdefault("sent_files", {})[secret] = name, response


def files_to_fetch() -> dict[str, str]:
    """At the end of a page: their names, by their addresses. Any other wish found no button."""
    st.session_state.get("wanted_files", set()).clear()
    sent = st.session_state.get("sent_files", {})
    for secret in sent.keys() - DOWNLOADS.keys():
        del sent[secret]
    return {f"download/{secret}": name for secret, (name, _) in sent.items()}
