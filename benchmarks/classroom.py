"""A class of browser sessions that all move δ at once, against one server.

    python -m benchmarks.classroom [--sessions 20] [--rounds 24] [--against CHECKOUT]

Every session has data of its own, and every other one uploads it. After each round, the BIC curve
on each screen is compared with one computed here for that session's data and δ. The command fails
on a wrong curve, an error on a page, or a server that died.
"""

import argparse
import io
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median, quantiles

import numpy as np
import psutil
from playwright.sync_api import BrowserContext, Page, sync_playwright

from ltmr_core.arrays import Floats
from ltmr_core.datasets import load_sample
from ltmr_core.io import read_data
from ltmr_core.pipeline import analyse
from ltmr_core.settings import Settings
from pages.components.files import APP_OPTIONS
from scripts.browser import (
    LAPTOP,
    PATIENCE_SECONDS,
    ROOT,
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
_ERRORS = '[data-testid="stException"], [data-testid="stAlert"]'


@dataclass
class Student:
    page: Page
    points: Floats
    seen: list[tuple[float, list[float]]] = field(default_factory=list)  # δ, and the curve shown
    n_errors: int = 0

    def note_screen(self) -> None:
        delta = float(self.page.get_by_role("slider", name="Threshold δ").input_value())
        self.seen.append((delta, values_of(chart(self.page, "bic"), "y")))

    def count_faults(self) -> int:
        faults = self.n_errors
        for delta, shown in self.seen:
            candidates = analyse(self.points, Settings(delta=delta)).candidates.values()
            faults += not np.allclose(shown, [candidate.bic for candidate in candidates])
        return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sessions", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=24, help="moves of δ in each session")
    parser.add_argument("--against", type=Path, help="another checkout, to measure in the same run")
    options = parser.parse_args()
    students, cpu = teach(ROOT, options.sessions, options.rounds)
    faults = sum(student.count_faults() for student in students)
    print(f"Wrong or failed screens: {faults} of {sum(len(s.seen) for s in students)}")
    if options.against:
        print(f"\n{options.against}:")
        _, other = teach(options.against.resolve(), options.sessions, options.rounds)
        print(f"\nServer CPU for a move, over that checkout's: {cpu / other:.2f}")
    raise SystemExit(faults > 0)


def teach(checkout: Path, n_sessions: int, rounds: int) -> tuple[list[Student], float]:
    """Print the table for one checkout. Returns the class, and the CPU for a move in it."""
    with sync_playwright() as playwright, serving(checkout / "app.py") as server:
        process = psutil.Process(server.pid)
        context = launch_chromium(playwright).new_context(viewport=LAPTOP)
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        students = [join(context, server, 0)]
        print("| Sessions | Median | 95th percentile | Server CPU for a move |\n|---|---|---|---|")
        alone, _, _ = hold_lesson(students, _MOVES_ALONE, process)
        students += [join(context, server, seat) for seat in range(1, n_sessions)]
        together, cpu, memory = hold_lesson(students, rounds, process)
        for student in students:
            student.n_errors = student.page.locator(_ERRORS).count()
    quarters = sorted({-(-rounds * part // 4) for part in range(5)})
    print(f"\nLatency against one session: {together / alone:.1f}×")
    print("Server memory:", ", ".join(f"{memory[at]:,.0f} MB at round {at}" for at in quarters))
    return students, cpu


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
        points = read_data(file.getvalue(), options=APP_OPTIONS).values
    return Student(page, points)


def hold_lesson(
    students: list[Student], rounds: int, server: psutil.Process
) -> tuple[float, float, list[float]]:
    """Print a row. Returns the median latency, the CPU for a move, and each round's memory."""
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
    return median(times), cpu, memory


if __name__ == "__main__":
    main()
