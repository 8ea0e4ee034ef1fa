"""Every choice of every control, each followed by another run, for three kinds of data.

A browser sends back what its widgets last showed, which no test without one can imitate.
Unless LTMR_EVERY_CHOICE is 1, only the table is tried, with one other choice in each menu.
"""

import os

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from pages.components.shell import ROW_VIEWS
from scripts.browser import open_menu, open_view, settle, upload

pytestmark = pytest.mark.browser

IS_EXHAUSTIVE = os.environ.get("LTMR_EVERY_CHOICE") == "1"
MOST_IN_A_MENU = 10  # the rest of a long one are more of the same: columns, or eigenvectors
_RNG, _GROUP = np.random.default_rng(0), np.arange(36) % 3
FILES = {
    "table.csv": pd.DataFrame(
        {
            name: (_RNG.normal(_GROUP * 9, 1) * 10**power).round(2)
            for power, name in enumerate("abc")
        }
        | {"kind": np.array([*"pqr"])[_GROUP]}
    ),
    "wide.csv": pd.DataFrame(_RNG.normal(_GROUP[:, None] * 3, 1, (36, 60)).round(2)).add_prefix(
        "g"
    ),
    "graph.csv": pd.DataFrame(
        [(f"n{a}", f"n{b}") for a in range(33) for b in range(a) if a % 3 == b % 3 or a + b < 4],
        columns=["source", "target"],
    ),
}


# Drawing the charts would take most of the time, and other tests look at them.
WITHOUT_CHARTS = """window.ltmrPlotly = Promise.resolve({
  react: (plot) => Object.assign(plot, {innerHTML: '<i class="main-svg"></i>', on() {}}),
  purge() {}})"""
LABELS = "all => all.map((each) => each.ariaLabel)"


class Visitor:
    def __init__(self, page):
        self.page, self.n_choices = page, 0
        self.share = slice(None) if IS_EXHAUSTIVE else slice(-1, None)

    def done(self, what, quiet_ms=60):
        settle(self.page, quiet_ms)
        self.n_choices += 1
        assert not self.page.get_by_test_id("stException").all_inner_texts(), what

    def rerun(self):
        """Nothing is changed, but every widget reports again."""
        for summary in self.page.locator(".st-key-more summary").all():
            summary.press("Enter")
            self.done("a rerun")

    def try_all(self, area, but=()):
        """Each control ends at the choice that it had."""
        for label in area.locator("[role=radiogroup]").evaluate_all(LABELS):
            if label not in ("View", "Stage", *but):
                self._try_buttons(area, label)
        self._try_others(area, but)
        self.rerun()

    def try_sliders(self, area):
        for slider in area.locator("input[type=range]").all():
            first = slider.input_value()
            for key in ("Home", "End"):
                slider.press(key)
                self.done(f"a slider at its {key}")
            self.page.get_by_role("button", name="Undo").click()
            self.done("Undo")
            expect(slider).to_have_value(first)

    def _try_buttons(self, area, label):
        buttons = area.get_by_role("radiogroup", name=label, exact=True).get_by_role("radio").all()
        for button in sorted(buttons, key=lambda button: button.is_checked()):
            button.press("Space")
            self.done(f"{label} {buttons.index(button)}")
            if label == "Draw by":  # each brings menus of its own
                self._try_others(area, but=("Colour by",))

    def _try_others(self, area, but):
        for box in area.locator("input[type=checkbox]").all():
            for _ in range(2):
                box.press("Space")
                self.done("a switch")
        menus = "[data-testid=stSelectbox] input"
        for label in area.locator(menus).evaluate_all(LABELS):
            if label not in but:
                self._try_menu(area.locator(f'{menus}[aria-label="{label}"]'))

    def _try_menu(self, menu):
        if not menu.count():  # an earlier choice took it away
            return
        first = menu.input_value()
        titles = [title for title in self._open(menu)[:MOST_IN_A_MENU] if title != first]
        for title in (*titles[self.share], first):
            if title and menu.count():
                if title in self._open(menu):
                    self.page.get_by_role("option", name=title, exact=True).first.click()
                self.done(title)

    def _open(self, menu):
        if menu.get_attribute("aria-expanded") != "true":
            open_menu(menu)
        return self.page.get_by_role("option").all_text_contents()


@pytest.mark.parametrize("name", FILES if IS_EXHAUSTIVE else ["table.csv"])
def test_every_choice_on_every_page(visit, name):
    page = visit("/?n_eigenvectors=4&n_neighbors=5", size={"width": 1100, "height": 1100})
    page.evaluate(WITHOUT_CHARTS)
    upload(page, name, FILES[name].to_csv(index=False).encode())
    visitor, main = Visitor(page), page.get_by_test_id("stMain")
    visitor.rerun()  # opens “More settings”
    visitor.try_all(page.get_by_test_id("stSidebar"), but=("Data shown",))
    visitor.try_sliders(page.get_by_test_id("stSidebar"))

    axes = page.get_by_role("button", name="Axes")
    axes.click()
    page.get_by_role("radiogroup", name="Draw by").wait_for()
    visitor.try_all(page.get_by_test_id("stPopoverBody"))
    axes.click()  # the rerun closed it
    other = "Spectral" if name == "graph.csv" else "Columns"
    page.get_by_role("radio", name=other).press("Space")
    visitor.done(other)
    axes.click()
    visitor.done("closing the menu")

    for title in (*ROW_VIEWS.tabs.values(), *ROW_VIEWS.stages.values()):
        if title == "Eigenvectors":  # Refined, under which a file opens, has none
            page.get_by_test_id("stSidebar").get_by_role("radio", name="Paper").press("Space")
            visitor.done("the paper's method")
        open_view(page, title)
        if title == "Data":
            main.get_by_text("Change how it is read").click()
            visitor.done("the ways to read it")
        if title != "How it works":
            visitor.try_all(main)
    for title in ("Compare", "Sensitivity"):
        page.get_by_role("link", name=title).first.click()
        page.wait_for_url(f"**/{title.lower()}*")
        visitor.done(title, quiet_ms=250)
        visitor.try_all(main)
    assert visitor.n_choices > 25
