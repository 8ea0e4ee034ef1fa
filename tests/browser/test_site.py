"""The static site's lessons, opened from a folder with the network off."""

import re

import pytest
from playwright.sync_api import expect

from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.site import lesson_page
from scripts.firefox import find_firefox, firefox_tab

pytestmark = pytest.mark.browser

# With the text as narrow as on a phone: whether the page overflows, or a formula's start is lost.
IS_CUT = """(document.body.style.cssText = 'width: 358px; margin: 0; padding: 0',
  document.body.scrollWidth > 358
  || [...document.querySelectorAll('mi')].some((part) => part.getBoundingClientRect().x < -1))"""


@pytest.fixture
def open_saved(browser, tmp_path):
    page, errors = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: errors.append(error))

    def open_lesson(slug, query=""):
        path = tmp_path / f"{slug}.html"
        path.write_text(lesson_page(LESSONS[slug], Lab()), encoding="utf-8")
        page.goto(path.as_uri() + query)
        return page, page.locator(".ltmr-verdict")

    yield open_lesson
    page.close()
    assert not errors


def test_a_saved_lesson_is_broken_by_its_slider_and_keeps_its_state_in_the_address(open_saved):
    page, verdict = open_saved("eigengap")
    expect(verdict).to_contain_text("Holds")
    page.get_by_role("slider").press("End")
    page.keyboard.press("ArrowLeft")
    expect(verdict).to_contain_text(LESSONS["eigengap"].run(strength=1.95).check.finding)
    expect(page).to_have_url(re.compile(r"\?strength=1.95$"))
    page.reload()
    expect(verdict).to_contain_text("Fails")

    answer = page.get_by_text("It must allow for the worst")
    expect(answer).to_be_hidden()
    page.get_by_text("The answer").click()
    expect(answer).to_be_visible()


def test_a_saved_lesson_explains_a_bad_link_and_judges_a_prediction(open_saved):
    page, verdict = open_saved("cuts", "?cost=ratio&side=<b>")
    expect(page.get_by_text("side has no value that the lesson takes")).to_be_visible()
    expect(verdict).to_contain_text("Your RatioCut is 1.053")
    page.get_by_role("button", name="No", exact=True).click()
    expect(page.get_by_text("You were right.")).to_be_visible()
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_long_formula_scrolls_by_itself_in_either_browser(open_saved):
    page, verdict = open_saved("overlay")
    expect(verdict).to_contain_text("Holds")
    page.locator("#stage").evaluate("stage => stage.remove()")
    assert not page.evaluate(IS_CUT)
    if (program := find_firefox()) is None:
        pytest.skip("Firefox is not installed.")
    with firefox_tab(program) as firefox:
        firefox.goto(page.url)
        firefox.evaluate("document.getElementById('stage').hidden = true")
        assert not firefox.evaluate(IS_CUT)
