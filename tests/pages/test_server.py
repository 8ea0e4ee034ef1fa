"""Streamlit's look-ups are replaced by mocks throughout, so no test can send a request."""

import asyncio
import gc
import queue
import re
import runpy
import socket
import subprocess
import sys
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest
import streamlit as st
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Router
from streamlit import net_util
from websockets.sync.client import connect

from pages.components import server
from scripts.browser import serving

ROOT = Path(__file__).parents[2]
# Stands in for the server at the moment when it would listen, and meets an unknown origin.
START = """
import runpy, sys, uvicorn
from unittest.mock import Mock
from streamlit import net_util
from streamlit.web import bootstrap
from streamlit.web.server.server_util import is_url_from_allowed_origins

asked = net_util.get_external_ip = net_util.get_internal_ip = Mock(return_value=None)

def meet_a_stranger(*arguments, **options):
    is_allowed = is_url_from_allowed_origins("http://stranger.invalid")
    sys.stdout.write(f"allowed: {is_allowed} asked: {asked.called}")  # in one piece
    sys.exit()

uvicorn.Server.run = lambda self, sockets: (self.config.load(), meet_a_stranger())
bootstrap.run = meet_a_stranger
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


@pytest.fixture(autouse=True)
def no_lookups(monkeypatch):
    for lookup in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, lookup, Mock())


@pytest.mark.parametrize(
    "command",
    [("streamlit", "run", "app.py", "--server.port=0"), ("ltmr_core", "--no-browser")],
    ids=["streamlit run", "ltmr"],
)
def test_the_address_is_not_looked_up_even_before_the_first_visit(command):
    run = subprocess.run([sys.executable, "-c", START, *command], cwd=ROOT, capture_output=True)
    assert b"allowed: False asked: False" in run.stdout, run.stderr


def test_a_streamlit_without_a_part_that_we_need_is_refused(monkeypatch):
    monkeypatch.delattr(net_util, "get_external_ip")
    with pytest.raises(SystemExit, match=r"Streamlit .* lacks .*get_external_ip"):
        runpy.run_path(str(ROOT / "app.py"))


def test_every_private_name_in_the_source_is_checked():
    source = Path(server.__file__).read_text()
    used = set(re.findall(r"(?:\.(?=_[a-z])|_this_run\(\)\.)(\w+)", source))
    assert {"session_id", "_yield_callback"} <= used <= set().union(*server.PRIVATE_PARTS.values())


@pytest.mark.parametrize("base", ["/", "/course/app/"])
def test_a_file_is_handed_over_once_and_only_for_its_secret(run_async, base):
    server.DOWNLOADS["secret"] = held = Response(b"rows")
    bodies = []

    async def send(message):
        bodies.append(message.get("body"))

    for secret in ("other", "secret", "secret"):
        request = {"type": "http", "method": "GET", "path": f"{base}download/{secret}"}
        run_async(Router(server.ROUTES)(request, None, send))
    assert [body == held.body for body in bodies if body] == [False, True, False]


def test_a_browser_opens_unless_headless(run_async, monkeypatch):
    options = {"headless": False, "address": "127.0.0.1", "port": 8600, "baseUrlPath": ""}
    opened = queue.Queue()
    monkeypatch.setattr(st, "get_option", lambda name: options[name.removeprefix("server.")])
    monkeypatch.setattr(server.webbrowser, "open", opened.put)

    async def start():
        async with server.opening_browser(None):
            pass

    options |= {"headless": True, "port": 8599}
    run_async(start())
    options |= {"headless": False, "port": 8600}
    run_async(start())
    assert opened.get(timeout=30) == "http://127.0.0.1:8600/"


def test_no_other_file_imports_a_private_part_of_streamlit():
    private = re.compile(r"from streamlit(?!\.(typing|components)\b)")
    sources = [*ROOT.glob("pages/**/*.py"), *ROOT.glob("ltmr_core/**/*.py")]
    assert [path.name for path in sources if private.search(path.read_text())] == []


@pytest.mark.parametrize(
    ("address", "allowed", "host", "is_served"),
    [
        ("127.0.0.1", [], "localhost:8501", True),
        ("::1", [], "[::1]:8501", True),
        ("127.0.0.1", [], "app.example:8501", False),
        ("127.0.0.1", [], "localhost.example", False),
        ("127.0.0.1", ["app.example"], "app.example", True),
        ("0.0.0.0", [], "app.example", True),
    ],
)
def test_a_private_server_answers_to_other_names_only_when_told(
    run_async, monkeypatch, address, allowed, host, is_served
):
    options = {"server.address": address, "server.allowedHosts": allowed}
    monkeypatch.setattr(st, "get_option", options.get)
    guarded, sent = server._own_names_only(PlainTextResponse("The app")), []

    async def send(message):
        sent.append(message)

    for kind in ("websocket", "http"):
        run_async(guarded({"type": kind, "headers": [(b"host", host.encode())]}, None, send))
    assert (sent[0]["type"] != "websocket.close") == is_served
    assert (b"The app" if is_served else b"ALLOWED_HOSTS") in sent[-1]["body"]


def test_the_address_printed_for_ipv6_takes_a_websocket():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This machine has no IPv6.")
    with serving(host="::1") as running:
        stream = running.url.replace("http", "ws") + "/_stcore/stream"
        with connect(stream, origin=running.url, proxy=None, open_timeout=90) as session:
            assert session.response.status_code == 101


@pytest.mark.parametrize("error", [None, ImportError("broken")])
def test_sessions_wait_for_the_imports_and_files_do_not(run_async, error, monkeypatch):
    may_end, served = threading.Event(), []

    def import_slowly(name):
        may_end.wait(30)
        if error:
            raise error

    async def app(scope, receive, send):
        served.append(scope["type"])

    async def visit():
        held = server._warm_up(app)
        session = asyncio.create_task(held({"type": "websocket"}, None, None))
        await asyncio.sleep(0)
        await held({"type": "http"}, None, None)
        may_end.set()
        await session

    monkeypatch.setattr(server, "import_module", import_slowly)
    run_async(visit())
    assert served == ["http", "websocket"] and gc.isenabled()


def test_the_first_pages_modules_exist():
    server._import_first_page()
