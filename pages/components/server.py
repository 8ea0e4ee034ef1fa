"""What the app needs of Streamlit's server, and every private part of Streamlit that it uses.

Those parts have no public counterpart, and are why pyproject.toml bounds Streamlit's version.
"""

import asyncio
import gc
import re
import threading
import webbrowser
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from importlib import import_module
from pkgutil import resolve_name
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from ltmr_core.cli.launcher import is_loopback

_NETWORK = "streamlit.net_util"
_RUNNER = "streamlit.runtime.scriptrunner"
_SAFE_STATE = "streamlit.runtime.state.safe_session_state:SafeSessionState"
PRIVATE_PARTS = {
    _NETWORK: {"get_external_ip", "get_internal_ip"},
    _RUNNER: {"get_script_run_ctx"},
    f"{_RUNNER}:ScriptRunContext": {
        "fragment_ids_this_run",
        "session_id",
        "session_state",
        "uploaded_file_mgr",
    },
    "streamlit.runtime.memory_uploaded_file_manager:MemoryUploadedFileManager": {"remove_file"},
    _SAFE_STATE: {"on_script_will_rerun", "_yield_callback"},
}
_HOW_TO_ALLOW = (
    "The LTM Rounding Explorer answers only to localhost. If you run it, and serve it as {name}, "
    'start it with STREAMLIT_SERVER_ALLOWED_HOSTS="localhost 127.0.0.1 {name}".'
)
_FIRST_PAGE = ("router", "sidebar", "board", "views.answer")  # in `pages.components`

# Files that wait for a browser, by a secret. Each lives no longer than the session that made it.
DOWNLOADS: WeakValueDictionary[str, Response] = WeakValueDictionary()


def adapt_streamlit() -> None:
    """Refuse to start without a part that we use, rather than fail later or leak in silence."""
    for owner, names in PRIVATE_PARTS.items():
        if lacking := names - _attributes_of(owner):
            raise SystemExit(
                f"The app does not start, because Streamlit {st.__version__} lacks "
                f"{owner}.{min(lacking)}, which it needs to keep your work safe and private. "
                "Install this project again with pip, which chooses a Streamlit that fits."
            )
    # Streamlit asks outside hosts for this machine's address when it meets an unknown origin.
    for lookup in PRIVATE_PARTS[_NETWORK]:
        setattr(resolve_name(_NETWORK), lookup, lambda: None)
    _lose_no_input()


def _attributes_of(path: str) -> set[str]:
    """Of a module, or of a class and its instances."""
    try:
        owner = resolve_name(path)
    except (ImportError, AttributeError):
        return set()
    set_by_init = vars(owner)["__init__"].__code__.co_names if "__init__" in vars(owner) else ()
    return {*dir(owner), *getattr(owner, "__annotations__", ()), *set_by_init}


def _this_run() -> Any:
    return resolve_name(_RUNNER).get_script_run_ctx()


def release_upload(file_id: str) -> None:
    """Streamlit would keep every upload until the tab closes."""
    _this_run().uploaded_file_mgr.remove_file(_this_run().session_id, file_id)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A stale run stops whenever it touches the session's state, but not in here."""
    state = _this_run().session_state
    stop_if_stale = state._yield_callback
    object.__setattr__(state, "_yield_callback", lambda: None)
    try:
        yield
    finally:
        object.__setattr__(state, "_yield_callback", stop_if_stale)


def _lose_no_input() -> None:
    """Streamlit lets a newer run stop the callbacks of an older one, whose clicks are then lost."""
    safe_state = resolve_name(_SAFE_STATE)
    run_callbacks = safe_state.on_script_will_rerun

    def run_all_callbacks(self: Any, sent: Any, **options: Any) -> None:
        with uninterrupted():
            for echo in _echoes(sent.widgets) if sent is not None else ():
                sent.widgets.remove(echo)
            run_callbacks(self, sent, **options)

    safe_state.on_script_will_rerun = run_all_callbacks


def unconfirmed_keys() -> set[str]:
    """Those of the widgets that were given a value which the browser may not have yet."""
    return st.session_state.setdefault("unconfirmed", set())


def _echoes(widgets: Any) -> list[Any]:
    """Each message has every widget's value, which is an old one if our last reply is under way.

    Such an echo would pass for a change back. It comes beside what the visitor really did, whereas
    a true change back comes alone. Our fragments are run by timers, so they send only echoes.
    """
    keys = {widget.id: widget.id.split("-", 2)[-1] for widget in widgets}  # $$ID-hash-key
    unconfirmed = unconfirmed_keys()
    values = [widget for widget in widgets if "trigger" not in (widget.WhichOneof("value") or "")]
    if _this_run().fragment_ids_this_run:
        return values
    before = st.session_state.get("last_sent", {})
    now = st.session_state["last_sent"] = {each.id: each.SerializeToString() for each in widgets}
    changed = {identity for identity in now if now[identity] != before.get(identity)}
    has_news = len(values) < len(widgets) or any(
        keys[identity] not in unconfirmed for identity in changed & before.keys()
    )
    unconfirmed -= {keys[identity] for identity in changed}
    # Streamlit forgets a widget that a run left out, and would take its old value for a new one.
    drawn_in, run = st.session_state.get("drawn_in", {}), st.session_state.get("run", 0)
    left_out = {keys[each] for each in now.keys() - changed if drawn_in.get(keys[each], run) < run}
    echoes = left_out | unconfirmed if has_news else left_out - unconfirmed
    return [widget for widget in widgets if keys[widget.id] in echoes]


def _own_names_only(app: ASGIApp) -> ASGIApp:
    """A server that listens only on this machine answers only to its own names.

    Otherwise any web site could point its name here and use the app. Streamlit's `allowedHosts`,
    where it is set, decides instead. It cannot be our default, as it would outlast a new address.
    """

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        answer, is_private = app, is_loopback(st.get_option("server.address") or "")
        if scope["type"] != "lifespan" and is_private and not st.get_option("server.allowedHosts"):
            host = HTTPConnection(scope).headers.get("host", "")
            name = re.sub(r":\d+$", "", host).strip("[]").lower()
            if not is_loopback(name):
                refusal = PlainTextResponse(_HOW_TO_ALLOW.format(name=name), 403)
                answer = refusal if scope["type"] == "http" else WebSocketClose()
        await answer(scope, receive, send)

    return guarded


def _warm_up(app: ASGIApp) -> ASGIApp:
    """Start the imports with the server, and hold sessions until they end.

    Two threads that import the same packages can each be handed a half-made module.
    """
    imports = ThreadPoolExecutor(1).submit(_import_first_page)

    async def held(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            # An import that fails will fail again in the page, which can show the error.
            await asyncio.to_thread(imports.exception)
        await app(scope, receive, send)

    return held


def _import_first_page() -> None:
    gc.disable()  # imports make many objects, and no garbage
    try:
        for name in _FIRST_PAGE:
            import_module(f"{__package__}.{name}")
    finally:
        gc.enable()


async def _hand_over(request: Request) -> Response:
    gone = PlainTextResponse("This file has been fetched already. Press its button again.", 404)
    return DOWNLOADS.pop(request.path_params["secret"], gone)


MIDDLEWARE = [Middleware(_own_names_only), Middleware(_warm_up)]
ROUTES = [Route("/{base:path}download/{secret}", _hand_over)]


@asynccontextmanager
async def opening_browser(app: Any) -> AsyncIterator[None]:
    """`streamlit run` opens a browser for a plain script, but not for an `st.App`."""
    if not st.get_option("server.headless"):
        host = st.get_option("server.address")
        host = "localhost" if host in (None, "", "0.0.0.0", "::", "::1") else host
        url = f"http://{host}:{st.get_option('server.port')}/{st.get_option('server.baseUrlPath')}"
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield
