"""What the app needs of Streamlit's server, and every private part of Streamlit that it uses.

Those parts have no public counterpart, and are why pyproject.toml bounds Streamlit's version.
"""

import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pkgutil import resolve_name
from typing import Any

import streamlit as st

_LOOKUPS = ("get_external_ip", "get_internal_ip")
_RUN_CONTEXT = "streamlit.runtime.scriptrunner:get_script_run_ctx"
_PRIVATE_PARTS = (
    *(f"streamlit.net_util:{lookup}" for lookup in _LOOKUPS),
    _RUN_CONTEXT,
    "streamlit.runtime.memory_uploaded_file_manager:MemoryUploadedFileManager.remove_file",
)


def keep_private() -> None:
    """Streamlit asks outside hosts for this machine's address when it meets an unknown origin."""
    for part in _PRIVATE_PARTS:
        try:
            resolve_name(part)
        except (ImportError, AttributeError):
            raise SystemExit(
                f"The app does not start, because Streamlit {st.__version__} lacks {part}, which "
                "it needs to keep your address and your uploads private. Install this project "
                "again with pip, which chooses a Streamlit that fits."
            ) from None
    for lookup in _LOOKUPS:
        setattr(resolve_name("streamlit.net_util"), lookup, lambda: None)


def release_upload(file_id: str) -> None:
    """Streamlit would keep every upload until the tab closes."""
    context = resolve_name(_RUN_CONTEXT)()
    context.uploaded_file_mgr.remove_file(context.session_id, file_id)


@asynccontextmanager
async def opening_browser(app: Any) -> AsyncIterator[None]:
    """`streamlit run` opens a browser for a plain script, but not for an `st.App`."""
    if not st.get_option("server.headless"):
        host = st.get_option("server.address")
        host = "localhost" if host in (None, "", "0.0.0.0", "::", "::1") else host
        url = f"http://{host}:{st.get_option('server.port')}/{st.get_option('server.baseUrlPath')}"
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield
