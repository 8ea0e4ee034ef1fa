"""Make the README's animation of the board from the app as it is.

    python -m scripts.animation

Each frame is taken once the page has settled, so the pace is the script's and not the machine's.
"""

from dataclasses import dataclass, field
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw
from playwright.sync_api import Page, sync_playwright

from ltmr_core.arrays import Floats
from scripts.browser import LAPTOP, ROOT, launch_chromium, place_on_board, serving, settle

FILE = ROOT / "docs" / "images" / "board.gif"
MOST_BYTES = 2_000_000
_ARROW = np.array([(0, 0), (0, 21), (5, 16), (9, 24), (12, 23), (9, 15), (15, 15)])
_GLIDE_STEPS, _GLIDE_MS = 8, 40


@dataclass
class Film:
    page: Page
    pointer: Floats
    screens: list[Image.Image] = field(default_factory=list)
    shots: list[tuple[int, Floats, int]] = field(default_factory=list)  # screen, pointer and ms

    def show(self, place: Floats, milliseconds: int) -> None:
        """Move the mouse there, and hold what the page then shows."""
        self.page.mouse.move(*place)
        settle(self.page)
        self.screens.append(Image.open(BytesIO(self.page.screenshot())).convert("RGB"))
        self.shots.append((len(self.screens) - 1, place, milliseconds))
        self.pointer = place

    def glide(self, place: Floats) -> None:
        """Only the drawn pointer travels, so that nothing flickers on its way."""
        path = np.linspace(self.pointer, place, _GLIDE_STEPS)
        self.shots += [(len(self.screens) - 1, step, _GLIDE_MS) for step in path]

    def save(self) -> None:
        # With one palette and no dithering, a frame stores only the pixels that changed.
        strip = Image.fromarray(np.vstack([np.asarray(one) for one in self.screens[::3]]))
        palette = strip.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3)
        first, *others = (self._frame(*shot[:2], palette) for shot in self.shots)
        durations = [milliseconds for *_, milliseconds in self.shots]
        first.save(FILE, save_all=True, append_images=others, duration=durations, loop=0)

    def _frame(self, screen: int, pointer: Floats, palette: Image.Image) -> Image.Image:
        frame = self.screens[screen].copy()
        ImageDraw.Draw(frame).polygon((pointer + _ARROW).ravel().tolist(), "black", "white")
        return frame.quantize(palette=palette, dither=Image.Dither.NONE)


def act(page: Page) -> Film:
    film = Film(page, place_on_board(page, "footer", x=0.7))
    film.show(film.pointer, 1200)
    pin = place_on_board(page, ".clusters .pill")
    film.glide(pin)
    page.mouse.click(*pin)
    film.show(pin, 600)
    grip = place_on_board(page, ".upper span", x=0.85)
    film.glide(grip)
    film.show(grip, 300)
    page.mouse.down()
    for rise, pause in ((6, 350), (12, 350), (18, 350), (24, 2000), (12, 300), (0, 900)):
        film.show(grip - (0, rise), pause)
    page.mouse.up()
    for selector, shares in (
        (".curve", [(0.23, 0.4), (0.32, 0.4), (0.45, 0.4), (0.62, 0.4), (0.8, 0.4)]),
        (".matrix", [(0.4, 0.18), (0.4, 0.3), (0.4, 0.5)]),
        (".clusters .map", [(0.33, 0.35), (0.4, 0.7)]),
    ):
        places = [place_on_board(page, selector, x, y) for x, y in shares]
        film.glide(places[0])
        for place in places:
            film.show(place, 750)
    return film


def main() -> None:
    with sync_playwright() as playwright, serving() as server:
        page = launch_chromium(playwright).new_page(viewport=LAPTOP)
        page.goto(server.url)
        settle(page)
        act(page).save()
    if (size := FILE.stat().st_size) >= MOST_BYTES:
        raise SystemExit(f"{FILE.name} has {size:,} bytes, which is too many for the README.")


if __name__ == "__main__":
    main()
