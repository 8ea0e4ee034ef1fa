import re

import pytest
from playwright.sync_api import expect

from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.controls import Slider, never
from scripts.browser import LAPTOP, settle

pytestmark = pytest.mark.browser

ESSENTIALS = ".ltmr-chart, .ltmr-sketch, .ltmr-verdict, .ltmr-slider, [data-testid='stButtonGroup']"


def verdict(page):
    return page.locator(".ltmr-verdict")


def button(page, name):
    return page.get_by_role("button", name=name).filter(visible=True)


def pictures(page):
    return page.locator(".js-plotly-plot, .ltmr-sketch").evaluate_all(
        "parts => JSON.stringify(parts.map(part => part.data ?? part.innerHTML))"
    )


def lowest_edge(page):
    return page.locator(ESSENTIALS).evaluate_all(
        "parts => Math.max(...parts.map(part => part.getBoundingClientRect().bottom))"
    )


def operate(page, control, value):
    if isinstance(control, Slider):
        page.get_by_role("slider", name=control.label).fill(control.format(value))
    elif control.shown is never:
        button(page, "Show me").click()
    elif isinstance(value, frozenset):
        for option in sorted(value ^ control.default):
            page.get_by_text(option, exact=True).click()
            settle(page)
    else:
        page.get_by_text(control.options[value], exact=True).click()
    settle(page)


def test_each_lesson_fits_the_screen_and_can_be_broken(visit):
    page = visit("/learn?lesson=graph")
    for lesson in LESSONS.values():
        read_and_break(page, lesson)
        button(page, re.compile("Next|Finish")).click()


def read_and_break(page, lesson):
    expect(page.get_by_role("heading", name=lesson.title)).to_be_visible()
    settle(page)
    expect(verdict(page)).to_contain_text("Holds")
    assert lowest_edge(page) <= LAPTOP["height"]
    before = pictures(page)
    for control in lesson.controls:
        if control.name in lesson.breaking:
            operate(page, control, lesson.breaking[control.name])
    expect(verdict(page)).to_contain_text(re.compile("Fails|Assumption removed"))
    assert pictures(page) != before
    assert lowest_edge(page) <= LAPTOP["height"]
    assert page.locator(".katex").count() > 0 and page.locator(".katex-error").count() == 0


def test_a_reader_goes_from_the_overview_through_a_lesson_and_back(visit):
    page = visit("/learn")
    expect(page.locator("img.ltmr-thumbnail")).to_have_count(len(LESSONS))
    page.locator(".st-key-learn-card-graph").click()
    expect(verdict(page)).to_contain_text("3 pieces")
    button(page, "Yes").click()
    expect(page.get_by_text("You guessed otherwise.")).to_be_visible()
    expect(verdict(page)).to_contain_text("Fails")
    expect(page).to_have_url(re.compile(r"/learn\?lesson=graph&k=2$"))

    button(page, "Next").click()
    expect(page).to_have_url(re.compile(r"lesson=walk$"))
    settle(page)
    page.go_back()
    expect(page.get_by_role("slider", name="Neighbours k")).to_have_value("2")


def test_a_link_is_checked_and_its_state_reaches_the_explorer(visit):
    page = visit("/learn?lesson=binarize&delta=0.35&k=999")
    expect(page.get_by_text("k must be a number from 1 to 30")).to_be_visible()
    expect(page).to_have_url(re.compile(r"lesson=binarize&delta=0.35$"))
    button(page, "Open in the explorer").click()
    expect(page).to_have_url(re.compile(r"sample=stripes"))
    assert {"delta=0.35", "n_neighbors=8", "n_points=240"} <= set(re.split("[?&]", page.url))


def test_a_presentation_has_large_type_and_turns_pages_by_key(visit):
    page = visit("/learn?lesson=graph&present=1")
    size = verdict(page).evaluate("verdict => parseFloat(getComputedStyle(verdict).fontSize)")
    assert size > 19
    expect(page.get_by_test_id("stHeader")).to_be_hidden()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    page.get_by_role("slider").click()
    settle(page)
    page.keyboard.press("PageDown")
    expect(page).to_have_url(re.compile(r"lesson=walk&present=1$"))
    settle(page)
    assert lowest_edge(page) <= LAPTOP["height"]
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stHeader")).to_be_visible()
