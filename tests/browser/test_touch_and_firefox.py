"""Our own components beyond Chromium's mouse: by a finger on a phone, and in Firefox."""

import os
import time

import numpy as np
import pytest

from ltmr_core import cluster
from ltmr_core.datasets import load_sample
from ltmr_core.datasets.catalogue import OPENING_SAMPLE
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from scripts.browser import PATIENCE_SECONDS, swipe
from scripts.firefox import find_firefox, firefox_tab

pytestmark = pytest.mark.browser

MODEL = "document.querySelector('.ltmr-board').model"
IS_IDLE = """document.querySelector('[data-test-script-state="notRunning"]')
  && !document.querySelector('[aria-busy="true"], [data-stale="true"]')
  && document.fonts.status === "loaded"
  && !document.getAnimations().some((each) => each instanceof CSSTransition)"""

# A page lays out its drawings in the frames after they arrive, which come late on a busy machine.
WATCH_BOX = """((find) => {
  let before, nStill = 0;
  window.stillBox = null;
  const look = () => requestAnimationFrame(() => {
    const box = JSON.stringify(find()?.getBoundingClientRect());
    [before, nStill] = [box, box && box === before ? nStill + 1 : 0];
    if (nStill < 20) look();
    else window.stillBox = JSON.parse(box);
  });
  look();
})"""


class Visitor:
    """What the tests need of either browser."""

    def __init__(self, evaluate, drag):
        self.evaluate, self.drag = evaluate, drag

    def wait_for(self, expression):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self.evaluate(f"Boolean({expression})"):
            assert time.monotonic() < deadline, expression
            time.sleep(0.1)

    def wait_for_text(self, selector, text):
        self.wait_for(f"document.querySelector({selector!r})?.textContent.includes({text!r})")

    def place(self, selector, x=0.5, y=0.5, text=""):
        element = (
            f"[...document.querySelectorAll({selector!r})]"
            f".find((one) => one.textContent.includes({text!r}))"
        )
        self.wait_for(f"{element} && {IS_IDLE}")
        self.evaluate(f"{element}.scrollIntoView({{block: 'center', behavior: 'instant'}})")
        return self.resting_place(element, x, y)

    def resting_place(self, element, x=0.5, y=0.5):
        self.evaluate(f"{WATCH_BOX}(() => {element})")
        self.wait_for("window.stillBox")
        box = self.evaluate("window.stillBox")
        return np.array([box["x"] + x * box["width"], box["y"] + y * box["height"]])

    def slide(self, start, end):
        self.drag(np.linspace(start, end, 5).tolist())

    def tap(self, place):
        self.drag([place.tolist()])


@pytest.fixture(scope="module")
def firefox():
    if (program := find_firefox()) is None:
        assert os.environ.get("LTMR_REQUIRE_BROWSER") != "1", "Firefox is not installed."
        pytest.skip("Firefox is not installed.")
    with firefox_tab(program) as tab:
        yield tab


@pytest.fixture(params=["touch", "firefox"])
def arrive(request, server):
    def by_touch(path):
        page = request.getfixturevalue("visit")(path, size={"width": 390, "height": 844})
        return Visitor(page.evaluate, lambda places: swipe(page, places[0], places[-1]))

    def in_firefox(path):
        tab = request.getfixturevalue("firefox")
        tab.goto(server.url + path)
        return Visitor(tab.evaluate, tab.drag)

    return by_touch if request.param == "touch" else in_firefox


def test_the_board_follows_a_delta_line_and_shows_a_q(arrive):
    visitor = arrive("/")
    grip = visitor.place(".ltmr-board .upper span")
    visitor.slide(grip, grip - (0, 36))
    visitor.wait_for(f"{MODEL}?.page.values.delta > 0.25 && {IS_IDLE}")
    settings = Settings(method="paper", delta=visitor.evaluate(f"{MODEL}.value('delta')"))
    paper = Analysis(load_sample(OPENING_SAMPLE).points, settings)
    visitor.wait_for_text(".ltmr-board .clusters", f"{paper.clustering.n_clusters} clusters")
    visitor.wait_for_text(".ltmr-board .clusters", "moved since δ = 0.10")
    visitor.tap(visitor.place(".ltmr-board .curve", x=0.05))
    visitor.wait_for_text("h1", f"{paper.candidates[2].n_clusters} clusters")
    assert visitor.evaluate("document.querySelector('.ltmr-board').scrollWidth <= innerWidth")


def test_a_saved_page_works_from_its_file_in_firefox(firefox, tmp_path):
    study = cluster(load_sample(OPENING_SAMPLE), method="paper")
    study.board().save(tmp_path / "board.html", deltas=[0.5], eigenvectors=[], neighbours=[])
    firefox.goto((tmp_path / "board.html").as_uri())
    visitor = Visitor(firefox.evaluate, firefox.drag)
    visitor.wait_for_text(".clusters", "4 clusters.")
    grip = visitor.resting_place("document.querySelector('.upper span')")
    visitor.slide(grip, grip - (0, 36))
    visitor.wait_for_text(".clusters", f"{study.with_settings(delta=0.5).n_clusters} clusters.")


def test_a_lessons_threshold_is_dragged(arrive):
    visitor = arrive("/learn?lesson=binarize")
    grip = visitor.place('[aria-label^="Upper δ line"]')
    visitor.slide(grip, grip - (0, 30))
    visitor.wait_for("Number(new URLSearchParams(location.search).get('delta')) > 0.25")


def test_the_brush_joins_two_segments(arrive):
    visitor = arrive("/images?picture=landscape")
    visitor.wait_for_text("h1", "5 segments")
    visitor.tap(visitor.place(".st-key-image-task [data-testid=stSelectbox] button"))
    # The menu is Streamlit's own. What is tested by hand is the brush.
    option = "document.querySelectorAll('[role=option]')[1]"
    visitor.wait_for(f"{option}?.textContent.includes('Brush together')")
    visitor.evaluate(f"{option}.click()")
    canvas = '.ltmr-picture[data-ready][data-tool="together"] canvas'
    visitor.slide(visitor.place(canvas, 0.2, 0.86), visitor.place(canvas, 0.6, 0.86))
    visitor.wait_for_text("h1", "4 segments")
