import re

import pytest
from playwright.sync_api import expect

from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.controls import Choice, Slider
from scripts.browser import LAPTOP, settle, type_into

pytestmark = pytest.mark.browser

ESSENTIALS = ".ltmr-sketch, .ltmr-verdict, .ltmr-stage .words > *"
PHONE = LAPTOP | {"width": 390}
# The texts of the pictures that leave the screen, or lie on one another.
CLASHES = """() => {
  const texts = [...document.querySelectorAll('.ltmr-sketch svg text')]
    .map((text) => [text.textContent, text.getBoundingClientRect()])
    .filter(([, box]) => box.width);
  const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.4 * a.height;
  return texts.filter(([, box], i) => box.left < 0 || box.right > innerWidth
    || texts.some(([, other], j) => i !== j && meet(box, other))).map(([text]) => text);
}"""
# The pictures that reach out of the space that they are given, and so lie on something else.
OVERFLOWING = """(sketches) => sketches.filter((sketch) => sketch.getBoundingClientRect().bottom
  > sketch.parentElement.getBoundingClientRect().bottom + 1).map(({dataset}) => dataset.key)"""
# How many of the rings have a part that no dot covers.
RINGS_IN_SIGHT = """(rings) => rings.filter((ring) => {
  const {right, top, height} = ring.getBoundingClientRect();
  return document.elementFromPoint(right - 0.3, top + height / 2).closest('.rings');
}).length"""


def verdict(page):
    return page.locator(".ltmr-verdict")


def button(page, name):
    return page.get_by_role("button", name=name).filter(visible=True)


def pictures(page):
    return page.locator(".ltmr-stage .charts").inner_html()


def lowest_edge(page):
    return page.locator(ESSENTIALS).evaluate_all(
        "parts => Math.max(...parts.map(part => part.getBoundingClientRect().bottom))"
    )


def slide(page, control, value):
    """With the mouse to about there, and with the arrow keys the rest of the way."""
    slider = page.get_by_role("slider", name=control.label)
    box, share = slider.bounding_box(), (value - control.low) / (control.high - control.low)
    slider.click(position={"x": 8 + share * (box["width"] - 16), "y": box["height"] / 2})
    steps = round((value - float(slider.input_value())) / control.step)
    for _ in range(abs(steps)):
        page.keyboard.press("ArrowRight" if steps > 0 else "ArrowLeft")
    expect(slider).to_have_value(control.format(value))


def operate(page, control, value):
    if isinstance(control, Slider):
        slide(page, control, value)
    elif isinstance(control, Choice):
        page.get_by_role("radio", name=control.options[value], exact=True).click()
    else:
        button(page, "Show me").click()
    settle(page)


def test_each_lesson_fits_a_laptop_and_a_phone_and_can_be_broken(visit):
    page = visit("/learn?lesson=graph")
    clashes = []
    for lesson in LESSONS.values():
        read_and_break(page, lesson)
        page.set_viewport_size(PHONE)
        settle(page, quiet_ms=400)
        clashes += [(lesson.slug, text) for text in page.evaluate(CLASHES)]
        assert not page.locator(".ltmr-sketch").evaluate_all(OVERFLOWING), lesson.slug
        page.set_viewport_size(LAPTOP)
        button(page, re.compile("Next|Finish")).click()
    assert not clashes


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
    expect(page).to_have_url(re.compile(r"lesson=graphs$"))
    settle(page)
    page.go_back()
    expect(page.get_by_role("slider", name="Neighbours k")).to_have_value("2")


def test_a_link_is_checked_and_its_state_reaches_the_explorer(visit):
    page = visit("/learn?lesson=binarize&delta=0.35&k=999")
    expect(page.get_by_text("k must be a number from 1 to 30")).to_be_visible()
    expect(page).to_have_url(re.compile(r"lesson=binarize&delta=0.35$"))
    assert lowest_edge(page) <= LAPTOP["height"]
    button(page, "Open in the explorer").click()
    expect(page).to_have_url(re.compile(r"sample=stripes"))
    assert {"delta=0.35", "n_neighbors=8", "n_points=240"} <= set(re.split("[?&]", page.url))


def test_a_presentation_has_large_type_and_turns_pages_by_key(visit):
    page = visit("/learn?lesson=graphs&present=1")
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
    for key, then in (("PageDown", "laplacian&present=1"), ("PageUp", "walk&present=1")):
        move_a_slider_by_key(page)
        page.keyboard.press(key)
        expect(page).to_have_url(re.compile(f"lesson={then}$"))
        settle(page)
    move_a_slider_by_key(page)
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stHeader")).to_be_visible()
    expect(page).to_have_url(re.compile(r"lesson=walk&steps=4$"))


def move_a_slider_by_key(page):
    page.get_by_role("slider").first.press("ArrowRight")
    settle(page)


def test_a_page_turned_during_a_film_stays_turned_when_replies_are_late(visit):
    page = visit("/learn?lesson=walk&present=1", delay_ms=1500)
    button(page, "Play").click()
    expect(page.get_by_role("slider", name="Steps")).not_to_have_value(re.compile("^[34]$"))
    page.keyboard.press("PageDown")  # the film's last move follows it to the server
    turned = page.get_by_role("heading", name=LESSONS["laplacian"].title)
    expect(turned).to_be_visible()
    settle(page, quiet_ms=2000)
    assert turned.is_visible() and page.url.endswith("lesson=laplacian&present=1")

    page.evaluate("window.replyDelay = 0")
    page.go_back()
    expect(page.get_by_role("heading", name=LESSONS["walk"].title)).to_be_visible()


def test_a_link_leads_to_a_lesson_that_stays_and_also_to_the_one_just_left(visit):
    page = visit("/learn?lesson=glossary")
    type_into(page.get_by_role("textbox", name="Find a word"), "lambda")
    expect(page.get_by_role("link", name=re.compile(r"Lesson \d"))).to_have_count(1)
    page.get_by_role("link", name="Lesson 4").click()
    move_a_slider_by_key(page)
    expect(page).to_have_url(re.compile(r"lesson=laplacian&vector=3$"))
    button(page, "All lessons").click()
    page.locator(".st-key-learn-card-laplacian").click()
    expect(page.get_by_role("heading", name=LESSONS["laplacian"].title)).to_be_visible()


def test_the_points_that_the_verdict_calls_ringed_show_their_rings(visit):
    page = visit("/learn?lesson=embedding&flight=100&k=20")
    count = int(re.search(r"The (\d+) ringed", verdict(page).inner_text())[1])
    assert page.locator(".rings circle").evaluate_all(RINGS_IN_SIGHT) == count


def test_the_merging_shows_as_many_colours_as_its_title_counts(visit):
    page = visit("/learn?lesson=refined&merged=80")
    film = page.locator('[data-key="merging"]')
    for _ in range(8):
        page.get_by_role("slider", name="Merged").press("ArrowRight")
        colours = film.locator(".dots circle").evaluate_all("all => all.map(dot => dot.shown.fill)")
        assert film.locator("b").inner_text() == f"Merged down to {len(set(colours))}"
