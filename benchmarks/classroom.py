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
from ltmr_core.io import read_data
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from scripts.browser import (
    LAPTOP,
    PATIENCE_SECONDS,
    Server,
    finish_move,
    launch_chromium,
    on_board,
    open_view,
    serving,
    settle,
    start_move,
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
        self.seen.append((delta, on_board(self.page, "model.answer.curves[0].values")))

    def count_faults(self) -> int:
        faults = self.n_errors
        for delta, shown in self.seen:
            analysis = Analysis(self.points, Settings(method="paper", delta=delta))
            candidates = analysis.paper.candidates.values()
            faults += not np.allclose(shown, [candidate.bic for candidate in candidates])
        return faults


@dataclass
class Room:
    """One server and its students, and what was measured since the last of them came."""

    server: Server
    context: BrowserContext
    students: list[Student] = field(default_factory=list)
    times: list[float] = field(default_factory=list)
    memory: list[float] = field(default_factory=list)
    cpu: float = 0

    def fill(self, n_students: int) -> None:
        seats = range(len(self.students), n_students)
        self.students += [join(self.context, self.server, seat) for seat in seats]
        self.times, self.memory, self.cpu = [], [], 0

    def hold_round(self) -> None:
        process = psutil.Process(self.server.pid)
        before = sum(process.cpu_times()[:2])
        for student in self.students:
            start_move(student.page)
        self.times += [finish_move(student.page) for student in self.students]
        for student in self.students:
            student.note_screen()
        self.cpu += sum(process.cpu_times()[:2]) - before
        self.memory.append(process.memory_info().rss / 1e6)

    def row(self) -> str:
        slow = quantiles(self.times, n=20, method="inclusive")[-1]
        times = median(self.times), slow, 1000 * self.cpu / len(self.times)
        cells = " | ".join(f"{time:,.0f} ms" for time in times)
        memory = f"{self.memory[0]:,.0f}, {self.memory[-1]:,.0f}"
        return f"| {len(self.students)} | {cells} | {memory} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sessions", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=24, help="moves of δ in each session")
    options = parser.parse_args()
    students = teach(options.sessions, options.rounds)
    faults = sum(student.count_faults() for student in students)
    print(f"Wrong or failed screens: {faults} of {sum(len(s.seen) for s in students)}")
    raise SystemExit(faults > 0)


def teach(n_sessions: int, rounds: int) -> list[Student]:
    """Print the table: one student alone, and then the class."""
    with sync_playwright() as playwright, serving() as server:
        context = launch_chromium(playwright).new_context(viewport=LAPTOP)
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        room = Room(server, context)
        print("| Sessions | Median | 95th percentile | Server CPU for a move |", end="")
        print(" Server MB, first and last round |\n|---|---|---|---|---|")
        for n_students, n_rounds in ((1, _MOVES_ALONE), (n_sessions, rounds)):
            room.fill(n_students)
            for _ in range(n_rounds):
                room.hold_round()
            print(room.row(), flush=True)
        for student in room.students:
            student.n_errors = student.page.locator(_ERRORS).count()
    return room.students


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
        page.get_by_role("radio", name="Paper").click()
        settle(page)
        points = read_data(file.getvalue()).values
    open_view(page, "How it works")
    return Student(page, points)


if __name__ == "__main__":
    main()
