"""What the app needs of Streamlit's server, and every private part of Streamlit that it uses.

Those parts have no public counterpart, and are why pyproject.toml bounds Streamlit's version.
"""

import asyncio
import gc
import re
import threading
import time
import webbrowser
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from importlib import import_module
from pkgutil import resolve_name
from typing import Any

import streamlit as st
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from ltmr_core.cli.launcher import is_loopback

_LOOKUPS = ("get_external_ip", "get_internal_ip")
_RUN_CONTEXT = "streamlit.runtime.scriptrunner:get_script_run_ctx"
_SAFE_STATE = "streamlit.runtime.state.safe_session_state:SafeSessionState"
_MEDIA = "streamlit.runtime.media_file_manager:MediaFileManager"
_SECONDS_OF_GRACE = 10
_HOW_TO_ALLOW = (
    "The LTM Rounding Explorer answers only to localhost. If you run it, and serve it as {name}, "
    'start it with STREAMLIT_SERVER_ALLOWED_HOSTS="localhost 127.0.0.1 {name}".'
)
_PRIVATE_PARTS = {
    "streamlit.net_util": _LOOKUPS,
    "streamlit.runtime.scriptrunner": ("get_script_run_ctx",),
    "streamlit.runtime.scriptrunner:ScriptRunContext": (
        "fragment_ids_this_run",
        "session_id",
        "session_state",
        "uploaded_file_mgr",
    ),
    "streamlit.runtime.memory_uploaded_file_manager:MemoryUploadedFileManager": ("remove_file",),
    _SAFE_STATE: ("on_script_will_rerun", "_yield_callback"),
    _MEDIA: (
        "remove_orphaned_files",
        "_deferred_callables",
        "_file_metadata",
        "_files_by_session_and_coord",
        "_lock",
    ),
}
FIRST_PAGE = ("router", "sidebar", "views.answer", "views.board")  # in `pages.components`


def check_streamlit() -> None:
    """Refuse to start, rather than fail in a visitor's run or leak in silence."""
    for owner, names in _PRIVATE_PARTS.items():
        if lacking := set(names) - _attributes_of(owner):
            raise SystemExit(
                f"The app does not start, because Streamlit {st.__version__} lacks "
                f"{owner}.{min(lacking)}, which it needs to keep your work safe and private. "
                "Install this project again with pip, which chooses a Streamlit that fits."
            )


def _attributes_of(path: str) -> set[str]:
    """Of a module, or of a class and its instances."""
    try:
        owner = resolve_name(path)
    except (ImportError, AttributeError):
        return set()
    set_at_birth = vars(owner)["__init__"].__code__.co_names if "__init__" in vars(owner) else ()
    return {*dir(owner), *getattr(owner, "__annotations__", ()), *set_at_birth}


def keep_private() -> None:
    """Streamlit asks outside hosts for this machine's address when it meets an unknown origin."""
    for lookup in _LOOKUPS:
        setattr(resolve_name("streamlit.net_util"), lookup, lambda: None)


class OwnNamesOnly:
    """ASGI middleware. A server that listens only on this machine answers only to its own names.

    Otherwise any web site could point its name here and use the app. Streamlit's `allowedHosts`,
    where it is set, decides instead. It cannot be our default, as it would outlast a new address.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] != "lifespan" and _is_private():
            host = HTTPConnection(scope).headers.get("host", "")
            name = re.sub(r":\d+$", "", host).strip("[]").lower()
            if not is_loopback(name):
                refusal = PlainTextResponse(_HOW_TO_ALLOW.format(name=name), 403)
                answer = refusal if scope["type"] == "http" else WebSocketClose()
        await answer(scope, receive, send)


def _is_private() -> bool:
    address = st.get_option("server.address") or ""
    return is_loopback(address) and not st.get_option("server.allowedHosts")


def lose_no_input() -> None:
    """Streamlit lets a newer run stop the callbacks of an older one, whose clicks are then lost."""
    safe_state = resolve_name(_SAFE_STATE)
    run_callbacks = safe_state.on_script_will_rerun

    def run_all_callbacks(self: Any, sent: Any, **options: Any) -> None:
        with uninterrupted():
            if sent is not None:
                is_fragment = resolve_name(_RUN_CONTEXT)().fragment_ids_this_run
                (_keep_only_triggers if is_fragment else _drop_echoes)(sent)
            run_callbacks(self, sent, **options)

    safe_state.on_script_will_rerun = run_all_callbacks


def lose_no_download() -> None:
    """Streamlit drops a button's file as soon as any run ends, though a click may be on its way."""
    manager, last_used = resolve_name(_MEDIA), dict[tuple[str, int], float]()
    remove_orphans = manager.remove_orphaned_files

    def remove_old_orphans(self: Any) -> None:
        nonlocal last_used
        with self._lock:
            now, users = time.monotonic(), self._files_by_session_and_coord
            users.pop("recent", None)
            in_use = {name for files in users.values() for name in files.values()}
            stored = (self._deferred_callables | self._file_metadata).items()
            keys = [(name, id(entry)) for name, entry in stored]  # a file may be made again
            last_used = {key: now if key[0] in in_use else last_used.get(key, now) for key in keys}
            recent = (name for (name, _), at in last_used.items() if now - at < _SECONDS_OF_GRACE)
            users["recent"] = {name: name for name in recent}
        remove_orphans(self)

    manager.remove_orphaned_files = remove_old_orphans


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A stale run stops whenever it touches the session's state, but not in here."""
    state = resolve_name(_RUN_CONTEXT)().session_state
    stop_if_stale = state._yield_callback
    object.__setattr__(state, "_yield_callback", lambda: None)
    try:
        yield
    finally:
        object.__setattr__(state, "_yield_callback", stop_if_stale)


def unconfirmed_keys() -> set[str]:
    """Those of the widgets that were given a value which the browser may not have yet."""
    return st.session_state.setdefault("unconfirmed", set())


def _keep_only_triggers(sent: Any) -> None:
    """Our fragments are run by timers, not by the visitor. All else that they send is an echo."""
    for widget in list(sent.widgets):
        if "trigger" not in (widget.WhichOneof("value") or ""):
            sent.widgets.remove(widget)


def _drop_echoes(sent: Any) -> None:
    """Each message has every widget's value, which is an old one if our last reply is under way.

    Such an echo would pass for a change back. It comes beside what the visitor really did, whereas
    a true change back comes alone.
    """
    before = st.session_state.get("last_sent", {})
    now = {widget.id: widget.SerializeToString() for widget in sent.widgets}
    st.session_state["last_sent"], unconfirmed = now, unconfirmed_keys()
    keys = {identity: identity.split("-", 2)[-1] for identity in now}  # $$ID-hash-key
    changed = {identity for identity in now if now[identity] != before.get(identity)}
    has_news = any(
        (widget.id in changed and widget.id in before and keys[widget.id] not in unconfirmed)
        or "trigger" in (widget.WhichOneof("value") or "")
        for widget in sent.widgets
    )
    for widget in list(sent.widgets):
        if widget.id in changed:
            unconfirmed.discard(keys[widget.id])
        elif has_news and keys[widget.id] in unconfirmed:
            sent.widgets.remove(widget)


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


class WarmUp:
    """ASGI middleware that starts the imports with the server, and holds sessions until they end.

    Two threads that import the same packages can each be handed a half-made module.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        pool = ThreadPoolExecutor(1)
        self._imports = pool.submit(_import_first_page)
        pool.shutdown(wait=False)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            # An import that fails will fail again in the page, which can show the error.
            await asyncio.to_thread(self._imports.exception)
        await self._app(scope, receive, send)


def _import_first_page() -> None:
    gc.disable()  # imports make many objects, and no garbage
    try:
        for name in FIRST_PAGE:
            import_module(f"{__package__}.{name}")
    finally:
        gc.enable()
