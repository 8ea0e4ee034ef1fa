"""Start the app and drive it in Chromium, for the browser tests, benchmarks and screenshots."""

import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, Page, Playwright, ViewportSize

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
)
_IS_IDLE = """() => {
  const idle = document.querySelector('[data-test-script-state="notRunning"]')
    && document.querySelector('[data-testid="stMain"] [data-testid="stElementContainer"]')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
    && !document.querySelector('.ltmr-slider[aria-busy="true"]')
    && !(performance.now() - (window.askedAt ?? NaN) < 3000)
    && [...document.querySelectorAll('.ltmr-chart')].every(
      (chart) => !chart.clientWidth || chart.querySelector('.main-svg'));
  window.idleSince = idle ? window.idleSince ?? performance.now() : null;
  return idle && performance.now() - window.idleSince > 250;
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
_PLACE_OF = """(plot, [x, y]) => {
  plot.scrollIntoView({block: 'nearest'});
  const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
  return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
}"""

# The last chart on the page is the last to be drawn, and its values change with every move of δ.
_START_CLOCK = """() => {
  const last = () => [...document.querySelectorAll('.js-plotly-plot')].at(-1)?._fullData?.[0]?.y;
  const before = String(last().slice(0, 50));
  window.moveTime = null;
  document.addEventListener('keydown', ({timeStamp}) => {
    const watch = () => requestAnimationFrame(last() && String(last().slice(0, 50)) !== before
      ? () => (window.moveTime = performance.now() - timeStamp) : watch);
    watch();
  }, {once: true, capture: true});
}"""


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextmanager
def serving(script: Path = ROOT / "app.py") -> Iterator[Server]:
    """Run a Streamlit script on a free loopback port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "streamlit", "run", str(script), f"--server.port={port}"]
    command += ["--server.address=127.0.0.1", "--server.headless=true"]
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=log)
        try:
            _wait_for_port(port, process)
            yield Server(f"http://127.0.0.1:{port}", process.pid)
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            sys.stderr.write(log.read())


def launch_chromium(playwright: Playwright) -> Browser:
    """The system's Chromium, or else Playwright's own. It can reach only this machine."""
    path = next(filter(None, map(shutil.which, _CHROMIUM_NAMES)), None)
    return playwright.chromium.launch(executable_path=path, args=_CHROMIUM_FLAGS)


def settle(page: Page) -> None:
    """Wait until the script has finished and its charts are drawn."""
    page.evaluate("window.idleSince = null")
    page.wait_for_function(_IS_IDLE, polling=50, timeout=PATIENCE_SECONDS * 1000)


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


def values_of(plot: Locator, name: str, *, trace: int = 0) -> list[Any]:
    """An array of one of the chart's traces, such as "y"."""
    return plot.evaluate(
        "(plot, [t, name]) => Array.from(plot._fullData.at(t)[name])", [trace, name]
    )


def open_view(page: Page, title: str) -> None:
    page.locator(".st-key-view-choice").get_by_role("radio", name=title, exact=True).click()
    settle(page)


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


def _wait_for_port(port: int, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise RuntimeError("The server did not start.")
