"""A class of browser sessions that all move δ at once, against one server.

    python -m benchmarks.classroom [--sessions 20] [--rounds 24]

Every session has data of its own, and every other one uploads it. After each round, the BIC curve
on each screen is compared with one computed here for that session's data and δ. The command fails
on a wrong curve, an error on a page, or a server that died.
"""

import argparse
import io
from dataclasses import dataclass, field
from statistics import median, quantiles

import numpy as np
import psutil
from playwright.sync_api import BrowserContext, Page, sync_playwright

from ltmr_core.arrays import Floats
from ltmr_core.datasets import load_sample
from ltmr_core.pipeline import analyse
from ltmr_core.settings import Settings
from scripts.browser import (
    LAPTOP,
    PATIENCE_SECONDS,
    Server,
    chart,
    finish_move,
    launch_chromium,
    serving,
    settle,
    start_move,
    values_of,
)

_SAMPLES = ("crescents", "moons", "rings", "blobs", "spirals")
_MOVES_ALONE = 8


@dataclass
class Student:
    page: Page
    points: Floats
    seen: list[tuple[float, list[float]]] = field(default_factory=list)  # δ, and the curve shown

    def note_screen(self) -> None:
        delta = float(self.page.get_by_role("slider", name="Threshold δ").input_value())
        self.seen.append((delta, values_of(chart(self.page, "bic"), "y")))

    def count_faults(self) -> int:
        faults = self.page.locator('[data-testid="stException"], [data-testid="stAlert"]').count()
        for delta, shown in self.seen:
            candidates = analyse(self.points, Settings(delta=delta)).candidates.values()
            faults += not np.allclose(shown, [candidate.bic for candidate in candidates])
        return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sessions", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=24, help="moves of δ in each session")
    options = parser.parse_args()
    with sync_playwright() as playwright, serving() as server:
        process = psutil.Process(server.pid)
        context = launch_chromium(playwright).new_context(viewport=LAPTOP)
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        students = [join(context, server, 0)]
        print("| Sessions | Median | 95th percentile | Server CPU for a move |\n|---|---|---|---|")
        alone, _ = hold_lesson(students, _MOVES_ALONE, process)
        students += [join(context, server, seat) for seat in range(1, options.sessions)]
        together, memory = hold_lesson(students, options.rounds, process)
        faults = sum(student.count_faults() for student in students)
    quarters = sorted({-(-options.rounds * part // 4) for part in range(5)})
    print(f"\nLatency against one session: {together / alone:.1f}×")
    print("Server memory:", ", ".join(f"{memory[at]:,.0f} MB at round {at}" for at in quarters))
    print(f"Wrong or failed screens: {faults} of {sum(len(s.seen) for s in students)}")
    raise SystemExit(faults > 0)


def join(context: BrowserContext, server: Server, seat: int) -> Student:
    sample, page = _SAMPLES[seat % len(_SAMPLES)], context.new_page()
    points = load_sample(sample, seed=seat).points
    page.goto(server.url + ("" if seat % 2 else f"/?sample={sample}&sample_seed={seat}"))
    settle(page)
    if seat % 2:
        file = io.BytesIO()
        np.save(file, points)
        page.locator("input[type=file]").set_input_files(
            {"name": "mine.npy", "mimeType": "application/octet-stream", "buffer": file.getvalue()}
        )
        page.locator(".st-key-answer").get_by_text("mine.npy").wait_for()
        settle(page)
    return Student(page, points)


def hold_lesson(
    students: list[Student], rounds: int, server: psutil.Process
) -> tuple[float, list[float]]:
    """Print a row of the table. Returns the median latency, and the memory after each round."""
    times, memory = [], [server.memory_info().rss / 1e6]
    cpu_before = sum(server.cpu_times()[:2])
    for _ in range(rounds):
        for student in students:
            start_move(student.page)
        times += [finish_move(student.page) for student in students]
        for student in students:
            student.note_screen()
        memory.append(server.memory_info().rss / 1e6)
    cpu = (sum(server.cpu_times()[:2]) - cpu_before) * 1000 / len(times)
    slow = quantiles(times, n=20, method="inclusive")[-1]
    print(
        f"| {len(students)} | {median(times):,.0f} ms | {slow:,.0f} ms | {cpu:,.0f} ms |",
        flush=True,
    )
    return median(times), memory


if __name__ == "__main__":
    main()
