"""Drive the system's Firefox over WebDriver BiDi. Playwright needs a build of its own."""

import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from websockets.sync.client import ClientConnection, connect

from scripts.browser import LAPTOP, PATIENCE_SECONDS

_PREFERENCES = {  # it can reach only this machine
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


class FirefoxTab:
    def __init__(self, socket: ClientConnection) -> None:
        self._socket, self._ids = socket, count()
        self._ask("session.new", capabilities={})
        self._context = self._ask("browsingContext.create", type="tab")["context"]

    def goto(self, url: str) -> None:
        """In a new tab, since a used one would bring back its work after the page is drawn."""
        used, self._context = (
            self._context,
            self._ask("browsingContext.create", type="tab")["context"],
        )
        self._ask("browsingContext.close", context=used)
        self._ask("browsingContext.setViewport", context=self._context, viewport=LAPTOP)
        self._ask("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def evaluate(self, expression: str) -> Any:
        answer = self._ask(
            "script.evaluate",
            expression=f"JSON.stringify(({expression}) ?? null)",
            target={"context": self._context},
            awaitPromise=False,
        )
        if answer["type"] == "exception":
            raise RuntimeError(answer["exceptionDetails"]["text"])
        return json.loads(answer["result"]["value"])

    def drag(self, path: Sequence[Sequence[float]]) -> None:
        """With the mouse. A path of one place is a click."""
        first, *moves = [{"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in path]
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [first, down, *moves, up]}
        self._ask("input.performActions", context=self._context, actions=[mouse])

    def _ask(self, method: str, **parameters: Any) -> Any:
        self._socket.send(
            json.dumps({"id": next(self._ids), "method": method, "params": parameters})
        )
        answer = json.loads(self._socket.recv(PATIENCE_SECONDS))
        if answer["type"] == "error":
            raise RuntimeError(f"{method}: {answer['message']}")
        return answer["result"]


def find_firefox() -> str | None:
    return shutil.which("firefox-esr") or shutil.which("firefox")


@contextmanager
def firefox_tab(program: str) -> Iterator[FirefoxTab]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        lines = (f"user_pref({json.dumps(pair)[1:-1]});" for pair in _PREFERENCES.items())
        Path(profile, "user.js").write_text("\n".join(lines))
        options = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
        process = subprocess.Popen(
            [program, *options], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        try:
            port = _port_of(process, Path(profile, "WebDriverBiDiServer.json"))
            with connect(f"ws://127.0.0.1:{port}/session", proxy=None) as socket:
                yield FirefoxTab(socket)
        finally:
            process.terminate()
            process.wait()


def _port_of(process: subprocess.Popen[bytes], announcement: Path) -> int:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        if announcement.exists() and announcement.read_text().endswith("}"):
            return int(json.loads(announcement.read_text())["ws_port"])
        time.sleep(0.05)
    raise RuntimeError("Firefox did not start.")
