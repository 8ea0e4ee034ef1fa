"""Time a change of level and of selection at 10,000 points, beside a move of δ.

    python -m benchmarks.app_edits [--moves 9]

The clock runs in the browser, from the key or click to the frame after the chart has changed. Each
level and each point is a new one.
"""

import argparse
from collections.abc import Callable
from statistics import median

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from ltmr_core.datasets import load_sample
from scripts.browser import (
    LAPTOP,
    chart,
    finish_move,
    launch_chromium,
    place_of,
    serving,
    settle,
    start_move,
)

QUERY = "sample=blobs&n_points=10000&noise=0.33"
POINTS = load_sample("blobs", 10_000, noise=0.33).points

_WATCH_MAP = """(event) => {
  const plot = document.querySelector('.st-key-map .js-plotly-plot'), before = plot.data;
  window.moveTime = null;
  document.addEventListener(event, ({timeStamp}) => {
    const watch = () => requestAnimationFrame(plot.data !== before
      ? () => (window.moveTime = performance.now() - timeStamp) : watch);
    watch();
  }, {once: true, capture: true});
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--moves", type=int, default=9)
    options = parser.parse_args()
    print("| Change | Median | Server CPU |\n|---|---|---|")
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for title, view, act in (
            ("δ", "board", lambda page, _: start_move(page)),
            ("Level", "clusters", change_level),
            ("Selection", "clusters", select_point),
        ):
            wait, cpu = measure(browser, view, act, options.moves)
            print(f"| {title} | {wait:,.0f} ms | {cpu:,.0f} ms |", flush=True)


def measure(
    browser: Browser, view: str, act: Callable[[Page, int], None], moves: int
) -> tuple[float, float]:
    with serving() as server:
        page, process, waits, cpu = (
            browser.new_page(viewport=LAPTOP),
            psutil.Process(server.pid),
            [],
            [],
        )
        method = "paper" if view == "board" else "refined"
        page.goto(f"{server.url}/?{QUERY}&view={view}&method={method}")
        for move in range(moves + 1):
            settle(page)
            before = sum(process.cpu_times()[:2])
            act(page, move)
            waits.append(finish_move(page))
            cpu.append(1000 * (sum(process.cpu_times()[:2]) - before))
        page.close()
    return median(waits[1:]), median(cpu[1:])


def change_level(page: Page, move: int) -> None:
    page.get_by_role("slider", name="Number of clusters").focus()
    page.evaluate(_WATCH_MAP, "keydown")
    page.keyboard.press("ArrowRight")


def select_point(page: Page, move: int) -> None:
    plot = chart(page, "map")
    page.mouse.move(*place_of(plot, *POINTS[97 * move]), steps=2)
    plot.locator(".hovertext").first.wait_for()
    page.evaluate(_WATCH_MAP, "mouseup")
    page.mouse.down()
    page.mouse.up()


if __name__ == "__main__":
    main()
