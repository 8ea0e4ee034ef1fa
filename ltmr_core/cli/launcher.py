"""`ltmr [FILE]`: the app, on loopback unless asked otherwise, with no request to the outside."""

import errno
import ipaddress
import os
import runpy
import secrets
import signal
import socket
import sys
import threading
import time
import webbrowser
from argparse import Namespace
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from ltmr_core.errors import InputError

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8501
PROJECT_VARIABLE, PROJECT_KEY_VARIABLE = "LTMR_PROJECT", "LTMR_PROJECT_KEY"
_QUICK_BYTES = 20_000_000
_PACKAGE = Path(__file__).parents[1]


def run(arguments: Namespace) -> int:
    if arguments.version:
        print(f"ltmr {version('ltm-rounding-explorer')}")
        return 0
    query = ""
    if arguments.project:
        _check(arguments.project)
        os.environ[PROJECT_VARIABLE] = str(arguments.project.resolve())
        if not is_loopback(arguments.host):  # other visitors must not get the file
            os.environ[PROJECT_KEY_VARIABLE] = key = secrets.token_urlsafe(16)
            query = f"/?project={key}"
    launch(arguments.host, arguments.port, open_browser=not arguments.no_browser, query=query)
    return 0


def _check(path: Path) -> None:
    """Refuse a bad file here, in one line. A large table is left to the app, to be read once."""
    from ltmr_core.readers.options import File, is_picture
    from ltmr_core.readers.reading import as_data
    from ltmr_core.study.project_file import SUFFIX, is_project, read_project

    if path.suffix.lower() == SUFFIX:
        read_project(path)
    elif is_project((file := File.of(path)).content):
        read_project(file.content)
    elif not is_picture(file) and len(file.content) < _QUICK_BYTES:
        as_data(file)


def app_folder() -> Path:
    """Where app.py, its pages and the samples are: in the checkout, or in the installed package."""
    installed = _PACKAGE / "_app"
    return installed if (installed / "app.py").is_file() else _PACKAGE.parent


def launch(host: str, port: int | None, *, open_browser: bool, query: str) -> None:
    """Serve the app until Ctrl-C. `query` ends the address that is opened on this machine."""
    port = choose_port(host, port)
    threading.Thread(target=_announce, args=(host, port, open_browser, query), daemon=True).start()
    # The server raises the signal again once it has stopped, which Streamlit would call a failure.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    sys.argv = ["streamlit", "run", str(app_folder() / "app.py"), *streamlit_flags(host, port)]
    runpy.run_module("streamlit", run_name="__main__")


def streamlit_flags(host: str, port: int) -> list[str]:
    """Flags outrank every config.toml, so a user's own cannot open the server by accident."""
    return [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        "--server.showEmailPrompt=false",
        "--browser.gatherUsageStats=false",
        "--logger.hideWelcomeMessage=true",
        "--logger.level=warning",
    ]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def choose_port(host: str, port: int | None) -> int:
    """The port that was asked for, or else the first free one from the usual."""
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"The port must be from 1 to 65535, but is {port}. Try {USUAL_PORT}.")
    for candidate in [port] if port else range(USUAL_PORT, USUAL_PORT + 100):
        try:
            with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
                if os.name == "posix":  # as the server will, so that a restart need not wait
                    probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind((host, candidate))
            return candidate
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(
                    f"Cannot listen on {host}, port {candidate}: {error.strerror}. "
                    "Choose another --host or --port."
                ) from None
    raise InputError(
        f"Port {port or USUAL_PORT} is already in use. "
        "Stop the program that has it, or choose another with --port."
    )


def in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _announce(host: str, port: int, open_browser: bool, query: str) -> None:
    own = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    while True:
        with suppress(OSError), socket.create_connection((own, port), timeout=1):
            break
        time.sleep(0.05)
    url = f"http://{in_url(own)}:{port}{query}"
    print(f"The LTM Rounding Explorer is at {url} (Ctrl-C stops it).", flush=True)
    if not is_loopback(host):
        name = socket.gethostname() if own != host else in_url(host)
        print(f"Anyone who can reach http://{name}:{port} can use it too.", flush=True)
    if open_browser:
        webbrowser.open(url)
