"""Start the app and drive it in Chromium, for the browser tests, benchmarks and screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from playwright.sync_api import (
    Browser,
    Download,
    FilePayload,
    Locator,
    Page,
    Playwright,
    ViewportSize,
)

from ltmr_core.cli.launcher import LOOPBACK, in_url

ROOT = Path(__file__).parents[1]
LAPTOP = ViewportSize(width=1366, height=768)
PATIENCE_SECONDS = 90

_CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")
_CHROMIUM_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card
    "--disable-gpu-compositing",  # only WebGL needs that stand-in
    "--disable-gpu-rasterization",
)
_IS_IDLE = """(quietMs) => {
  const idle = document.querySelector('[data-test-script-state="notRunning"]')
    && document.querySelector('[data-testid="stMain"] [data-testid="stElementContainer"]')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
    && !document.querySelector(':is(.ltmr-slider, .ltmr-levels, .ltmr-stage)[aria-busy="true"]')
    && !document.querySelector('.ltmr-progress, .ltmr-board[aria-busy="true"]')
    && !document.querySelector(':is(.ltmr-picture, .ltmr-clusters)[aria-busy="true"]')
    && !(performance.now() - (window.askedAt ?? NaN) < 3000)
    && [...document.querySelectorAll('.ltmr-chart')].every(
      (chart) => !chart.clientWidth || chart.querySelector('.main-svg'));
  window.idleSince = idle ? window.idleSince ?? performance.now() : null;
  return idle && performance.now() - window.idleSince >= quietMs;
}"""
# An init script. With it, `settle` also waits for a busy server that has not yet begun its run.
WATCH_REQUESTS = """{
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (message) {
    window.askedAt = performance.now();
    this.addEventListener('message', () => (window.askedAt = null), {once: true});
    return send.call(this, message);
  };
}"""
# Another. It holds back each of the server's messages for `window.replyDelay` milliseconds.
DELAY_REPLIES = """{
  const Socket = WebSocket, late = new WeakSet();
  window.WebSocket = class extends Socket {
    constructor(...given) {
      super(...given);
      let turn = Promise.resolve();
      this.addEventListener('message', (event) => {
        if (late.has(event)) return;
        event.stopImmediatePropagation();
        const copy = new MessageEvent('message', {data: event.data});
        const due = new Promise((go) => setTimeout(go, window.replyDelay ?? 0));
        late.add(copy);
        turn = turn.then(() => due).then(() => this.dispatchEvent(copy));
      });
    }
  };
}"""
# Holds back all that the page tells the server, until `window.speak()`.
MUTE = """() => {
  const [send, held] = [WebSocket.prototype.send, []];
  WebSocket.prototype.send = function (message) { held.push([this, message]); };
  window.speak = () => {
    WebSocket.prototype.send = send;
    held.forEach(([socket, message]) => socket.send(message));
  };
}"""
_PLACE_OF = """(plot, [x, y]) => {
  plot.scrollIntoView({block: 'nearest'});
  const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
  return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
}"""

# The board notes the δ of the server's answer once every panel is drawn. Elsewhere the last chart
# on the page is the last to be drawn, and its values change with every move of δ.
_START_CLOCK = """() => {
  const chart = () => [...document.querySelectorAll('.js-plotly-plot')].at(-1)?._fullData?.[0]?.y;
  const shown = () => document.querySelector('.ltmr-board')?.dataset.answered
    ?? chart()?.slice(0, 50).join();
  const before = shown();
  window.moveTime = null;
  document.addEventListener('keydown', ({timeStamp}) => {
    const watch = () => requestAnimationFrame(shown() && shown() !== before
      ? () => (window.moveTime = performance.now() - timeStamp) : watch);
    watch();
  }, {once: true, capture: true});
}"""
# The board's buttons, by the title of the stage that each opens, where the two differ.
_PANELS = {"Why this q?": "Choosing q", "Latent tree": "The paper's clusters"}


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextmanager
def serving(
    script: Path = ROOT / "app.py", *, project: Path | None = None, port: int = 0, host: str = ""
) -> Iterator[Server]:
    """Run a Streamlit script on a loopback port, by default a free one.

    With a `project` or a loopback `host`, run `ltmr` instead.
    """
    address = host or LOOPBACK
    if not port:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        with socket.create_server((address, 0), family=family) as probe:
            port = probe.getsockname()[1]
    command = [sys.executable, "-m", "streamlit", "run", str(script), f"--server.port={port}"]
    command += [f"--server.address={address}", "--server.headless=true"]
    if project or host:
        command = [sys.executable, "-m", "ltmr_core", *([str(project)] if project else [])]
        command += [f"--host={address}", f"--port={port}", "--no-browser"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, stderr=log
        )
        try:
            _wait_for_port(address, port, process)
            yield Server(f"http://{in_url(address)}:{port}", process.pid)
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            sys.stderr.write(log.read())


def launch_chromium(playwright: Playwright) -> Browser:
    """The system's Chromium, or else Playwright's own. It can reach only this machine."""
    path = next(filter(None, map(shutil.which, _CHROMIUM_NAMES)), None)
    return playwright.chromium.launch(executable_path=path, args=_CHROMIUM_FLAGS)


def settle(page: Page, quiet_ms: int = 250) -> None:
    """Wait until the script has finished and its charts are drawn."""
    page.evaluate("window.idleSince = null")
    page.wait_for_function(_IS_IDLE, arg=quiet_ms, polling=25, timeout=PATIENCE_SECONDS * 1000)


def chart(page: Page, key: str) -> Locator:
    """The Plotly element of `show_chart(key=key)`. Its `data` and `layout` hold the figure."""
    return page.locator(f".st-key-{key} .js-plotly-plot")


def place_of(plot: Locator, x: object, y: object) -> tuple[float, float]:
    """Where a chart's coordinates lie on the screen."""
    left, top = plot.evaluate(_PLACE_OF, [x, y])
    return left, top


def click_chart(plot: Locator, x: object, y: object) -> None:
    plot.page.mouse.move(*place_of(plot, x, y))
    plot.locator(".hovertext").first.wait_for()  # Plotly clicks what it hovers over
    plot.page.mouse.click(*place_of(plot, x, y))
    settle(plot.page)


def drag_on_chart(plot: Locator, corners: Sequence[tuple[float, float]]) -> None:
    mouse, (first, *others) = plot.page.mouse, [place_of(plot, *corner) for corner in corners]
    mouse.move(*first)
    mouse.down()
    for place in others:
        mouse.move(*place, steps=2)
    mouse.up()
    settle(plot.page)


def swipe(page: Page, start: ArrayLike, end: ArrayLike) -> None:
    """A finger goes down at `start`, slides to `end` and lifts."""
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    path = np.linspace(np.array(start), np.array(end), 1 if np.array_equal(start, end) else 5)
    for index, (x, y) in enumerate(path.tolist()):
        event = {"type": "touchMove" if index else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        session.send("Input.dispatchTouchEvent", event)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def values_of(plot: Locator, name: str, *, trace: int = 0) -> list[Any]:
    """An array of one of the chart's traces, such as "y"."""
    return plot.evaluate(
        "(plot, [t, name]) => Array.from(plot._fullData.at(t)[name])", [trace, name]
    )


def on_board(page: Page, expression: str) -> Any:
    """A JavaScript expression of the `model` that the board draws."""
    return page.locator(".ltmr-board").evaluate(f"({{model}}) => {expression}")


def place_on_board(page: Page, selector: str, x: float = 0.5, y: float = 0.5) -> np.ndarray:
    """On the screen, from shares of the width and height of a part of the board."""
    box = page.locator(f".ltmr-board {selector}").first.bounding_box()
    assert box is not None
    return np.array([box["x"] + x * box["width"], box["y"] + y * box["height"]])


def open_view(page: Page, title: str) -> None:
    """By the title of a tab, or of a stage that the board opens."""
    tab = page.locator('[class*="view-choice"]').get_by_role("radio", name=title, exact=True)
    back = page.locator(".st-key-stage-way").get_by_role("button", name="The board")
    if title == "How it works" and back.count():
        back.click()
    elif tab.count():
        tab.click()
    else:
        open_view(page, "How it works")
        page.locator(".ltmr-board").get_by_role("button", name=_PANELS.get(title, title)).click()
    settle(page)


def open_menu(menu: Locator) -> None:
    """A menu closes at a scroll, which the browser reports a frame late. So scroll first."""
    menu.evaluate("menu => menu.scrollIntoView({block: 'center'})")
    menu.focus()
    menu.evaluate("() => new Promise(go => requestAnimationFrame(() => requestAnimationFrame(go)))")
    menu.press("ArrowDown")
    menu.page.get_by_role("option").first.wait_for()


def choose(page: Page, menu: str, option: str) -> None:
    open_menu(page.get_by_role("combobox", name=menu))
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def type_into(field: Locator, text: str, last_key: str | None = "Enter") -> None:
    """Replace a field's text key by key. `fill` presses none, and so hides faults in handlers."""
    field.click()
    field.page.keyboard.press("ControlOrMeta+a")
    field.page.keyboard.type(text)
    if last_key:
        field.page.keyboard.press(last_key)


def paste(field: Locator, text: str) -> None:
    """Through the clipboard."""
    field.page.context.grant_permissions(["clipboard-write"])
    field.click()
    field.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    field.page.keyboard.press("ControlOrMeta+v")


def upload(page: Page, name: str, content: bytes) -> None:
    """Through the sidebar. Waits until the page shows the file."""
    file = FilePayload(name=name, mimeType="application/octet-stream", buffer=content)
    page.locator(".st-key-other-data input").set_input_files(file)
    page.locator(".st-key-answer").get_by_text(name.removesuffix(".ltmr")).first.wait_for()
    settle(page)


def download(page: Page, name: str) -> Download:
    with page.expect_download() as started:
        page.get_by_role("button", name=name).last.click()
    return started.value


def start_move(page: Page, key: str = "ArrowRight") -> None:
    """Move δ one step with the keyboard, and start a clock in the browser."""
    slider = page.get_by_role("slider", name="Threshold δ")
    slider.focus()
    page.evaluate(_START_CLOCK)
    page.keyboard.press(key)


def finish_move(page: Page) -> float:
    """The milliseconds from the key to the frame after the charts were redrawn."""
    handle = page.wait_for_function("window.moveTime", polling=100, timeout=PATIENCE_SECONDS * 1000)
    return float(handle.json_value())


def _wait_for_port(address: str, port: int, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(ConnectionRefusedError), socket.create_connection((address, port)):
            return
        time.sleep(0.02)
    raise RuntimeError("The server did not start.")
