"""Every choice of every control, each followed by another run, for three kinds of data.

A browser sends back what its widgets last showed, which no test without one can imitate.
"""

import numpy as np
import pandas as pd
import pytest

from pages.components.views import STAGES, TABS
from scripts.browser import open_view, settle, upload

pytestmark = pytest.mark.browser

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


class Visitor:
    def __init__(self, page):
        self.page, self.n_choices = page, 0

    def done(self, what):
        settle(self.page, quiet_ms=0)
        self.n_choices += 1
        assert not self.page.get_by_test_id("stException").all_inner_texts(), what

    def rerun(self):
        """As when a menu is closed: nothing changes, but every widget reports again."""
        self.page.evaluate("dispatchEvent(new PopStateEvent('popstate'))")
        self.done("a rerun")

    def try_all(self, area, *, but=()):
        """Each control is left at the choice that it had. Those of a radio button come with it."""
        for group in area.get_by_role("radiogroup").all():
            if group.get_attribute("aria-label") not in ("View", "Stage", *but):
                self._try_buttons(area, group, but)
        self._try_others(area, but)
        self.rerun()

    def _try_buttons(self, area, group, but):
        buttons = group.get_by_role("radio").all()
        for button in sorted(buttons, key=lambda button: button.is_checked()):
            button.dispatch_event("click")
            self.done(f"{group.get_attribute('aria-label')} {buttons.index(button)}")
            if group.get_attribute("aria-label") == "Draw by":
                self._try_others(area, (*but, "Colour by"))

    def _try_others(self, area, but):
        for box in area.locator("input[type=checkbox]").all():
            for _ in range(2):
                box.dispatch_event("click")
                self.done("a switch")
        for label in area.locator("input[role=combobox]").evaluate_all(
            "all => all.map(e => e.ariaLabel)"
        ):
            if label not in but:
                self._try_menu(area.get_by_role("combobox", name=label, exact=True))

    def _try_menu(self, menu):
        if (
            not menu.count()
            or menu.locator("xpath=ancestor::*[@data-testid='stMultiSelect']").count()
        ):
            return
        options, first = self.page.get_by_role("listbox").get_by_role("option"), menu.input_value()
        menu.click()
        options.first.wait_for()
        titles = [title for title in options.all_inner_texts()[:MOST_IN_A_MENU] if title != first]
        menu.press("Escape")
        for title in (*titles, first):
            if not (title and menu.count()):
                break
            menu.click()
            menu.fill(title)
            self.page.get_by_role("option", name=title, exact=True).click()
            self.done(title)

    def try_sliders(self, area):
        for slider in area.locator("input[type=range]").all():
            for value in (*map(slider.get_attribute, ("min", "max")), slider.input_value()):
                slider.fill(value)
                self.done(f"a slider at {value}")


@pytest.mark.parametrize("name", FILES)
def test_every_choice_on_every_page(visit, name):
    page = visit("/?n_eigenvectors=6&n_neighbors=5")
    upload(page, name, FILES[name].to_csv(index=False).encode())
    visitor, main, sidebar = (
        Visitor(page),
        page.get_by_test_id("stMain"),
        page.get_by_test_id("stSidebar"),
    )
    sidebar.get_by_text("More settings").click()
    visitor.done("More settings")
    visitor.try_all(sidebar, but=("Data shown",))
    visitor.try_sliders(sidebar)

    axes = page.get_by_role("button", name="Axes")
    axes.click()
    page.get_by_role("radiogroup", name="Draw by").wait_for()
    visitor.try_all(page.get_by_test_id("stPopoverBody"))
    page.get_by_role("radio", name="Spectral" if name == "graph.csv" else "Columns").dispatch_event(
        "click"
    )
    visitor.done("other axes")
    axes.click()
    visitor.done("closing the menu")

    for title in (TABS | STAGES).values():
        open_view(page, title)
        if title == "Data":
            main.get_by_text("Change how it is read").click()
        if title != "How it works":
            visitor.try_all(main)
    for title in ("Compare", "Sensitivity", "Learn"):
        page.get_by_role("link", name=title).first.click()
        visitor.done(title)
        visitor.try_all(main)
    assert visitor.n_choices > 60
