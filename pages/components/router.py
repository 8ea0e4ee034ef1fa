"""The list of pages, and what every page runs inside."""

import gc
import json
from contextvars import ContextVar
from functools import cache
from importlib import import_module

import streamlit as st
from threadpoolctl import threadpool_limits

from ltmr_core import InputError
from ltmr_core.models.loading import without_downloads
from pages.components.chart import preload_plotly
from pages.components.downloads import files_to_fetch
from pages.components.files import go_to_opened
from pages.components.keeping import resume_work, shelve_work, take_arrival
from pages.components.progress import showing_progress, stop_background_work
from pages.components.server import uninterrupted
from pages.components.state import PAGES_FOLDER
from pages.components.text import show_error, show_messages
from pages.components.web import WEB_FOLDER, mount, read_asset

# Script, title and icon. A page's address is its script's name; the first is the home page.
PAGES = (
    ("explore.py", "Explore", ":material/scatter_plot:"),
    ("compare.py", "Compare", ":material/compare:"),
    ("sensitivity.py", "Sensitivity", ":material/grid_on:"),
    ("images.py", "Images", ":material/image:"),
    ("learn.py", "Learn", ":material/school:"),
)

_routed: ContextVar[bool] = ContextVar("routed", default=False)


def run_app() -> None:
    """Show the page that the address names. An `InputError` ends it with the error's message."""
    stop_background_work()
    st.session_state["run"] = st.session_state.get("run", 0) + 1
    page = _navigate()
    with st.container(key="arriving"):
        # Once a slider has moved, the visit is well under way, and every run counts.
        if "last_move" not in st.session_state:
            preload_plotly()
            if not resume_work():
                return
    go_to_opened(page.title)
    st.session_state["download_stem"] = None  # until the page has data to name its charts after
    _tune_process()
    token = _routed.set(True)
    try:
        with showing_progress(), without_downloads():
            page.run()
    except InputError as error:
        show_error(str(error))
    finally:
        _routed.reset(token)
        with uninterrupted():  # a reload stops the run, wherever it is
            shelve_work()
    take_arrival()  # it was this page's, and must not reach another
    show_messages()
    # The slider that moved may now send its next value.
    data = {"at": st.session_state.get("last_move"), "files": json.dumps(files_to_fetch())}
    mount("finished", key="finished", data=data, on_asked_change=lambda: None)


def ensure_routed() -> None:
    """Every page calls this first: on a fresh server, a deep link runs the page without app.py."""
    if not _routed.get():
        run_app()
        st.stop()


def _navigate() -> st.Page:
    st.set_page_config(page_icon=str(WEB_FOLDER / "icon.svg"), layout="wide")
    st.logo(str(WEB_FOLDER / "logo.svg"), icon_image=str(WEB_FOLDER / "icon.svg"), size="large")
    st.html(f"<style>{read_asset('app.css')}</style>")
    pages = [
        st.Page(PAGES_FOLDER / script, title=title, icon=icon, default=index == 0)
        for index, (script, title, icon) in enumerate(PAGES)
    ]
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · LTM Rounding Explorer")
    return page


@cache
def _tune_process() -> None:
    # The matrices here are small, and visitors' runs would fight over a pool of BLAS threads.
    import_module("scipy.linalg")  # the limit reaches only the libraries that are loaded
    threadpool_limits(1, user_api="blas")
    # The libraries' objects live for ever, so the collector need not search them again and again.
    gc.freeze()
    gc.set_threshold(10_000)
