"""Taking hold of the lessons' pictures: by mouse, keyboard and finger, checked against the core."""

import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from ltmr_core.present.board import linking
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.topics import l05_drag
from scripts.browser import MUTE, ROOT, settle, swipe

pytestmark = pytest.mark.browser

SKETCHES = ROOT / "ltmr_core/present/lessons/web"
SOLVE = """async ([script, spec, states]) => {
  const {solve} = await import(URL.createObjectURL(new Blob([script], {type: 'text/javascript'})));
  return states.map((values) => solve(spec, values));
}"""


def centre(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def point(page, letter):
    return page.get_by_role("button", name=f"Point {letter}")


def midway(page, pair):
    return (centre(point(page, pair[0])) + centre(point(page, pair[1]))) / 2


def verdict(page):
    return page.locator(".ltmr-verdict")


def linked(page, pattern):
    """The lesson at the state in the address, once that matches the pattern."""
    expect(page).to_have_url(re.compile(pattern))
    query = dict(parse_qsl(urlsplit(page.url).query))
    lesson = LESSONS[query["lesson"]]
    values, complaints = lesson.read_link(query)
    assert not complaints
    return lesson.run(**values)


def links_shown(page):
    return set(page.locator(".edges path").evaluate_all("all => all.map(e => e.dataset.pair)"))


def links_of(display):
    ends = np.argwhere(np.triu(display.subject.dataset.values))
    return {l05_drag.LETTERS[i] + l05_drag.LETTERS[j] for i, j in ends}


def test_a_dragged_point_moves_everything_before_it_is_let_go(visit):
    page = visit("/learn?lesson=drag")
    heading, caption = page.locator(".headings text").first, page.locator(".ltmr-sketch b")
    expect(caption).to_contain_text("2 pieces")
    gap, beyond = midway(page, "FK"), midway(page, "KM")
    page.mouse.move(*centre(point(page, "F")))
    page.mouse.down()
    page.mouse.move(*beyond, steps=3)
    assert point(page, "F").get_attribute("fill") == point(page, "K").get_attribute("fill")
    page.mouse.move(*gap, steps=3)
    expect(caption).to_contain_text("One piece")
    held = heading.text_content(), links_shown(page)
    expect(verdict(page)).to_contain_text("2 pieces")  # the server has not heard yet
    page.mouse.up()
    display = linked(page, "moved=F_")
    assert display.check.number > 0.005
    assert held == (f"Second eigenvalue: {display.check.number:.3f}", links_of(display))
    expect(verdict(page)).to_contain_text(display.check.finding)

    page.get_by_role("button", name="Start again").click()
    expect(caption).to_contain_text("2 pieces")
    point(page, "B").focus()
    for key in ("Shift+ArrowRight", "Shift+ArrowRight", "ArrowUp"):
        page.keyboard.press(key)
    settle(page)
    swipe(page, centre(point(page, "O")), midway(page, "HO"))
    display = linked(page, r"moved=B_-0\.[0-4].*O_")
    assert links_shown(page) == links_of(display) >= {"BI", "HO"}


def test_links_are_switched_by_click_keyboard_and_touch(visit):
    page = visit("/learn?lesson=drag")
    page.mouse.click(*midway(page, "BI"))
    page.mouse.click(*midway(page, "AB"))
    for letter in "DK":
        point(page, letter).press("Enter")
    for letter in "HO":
        swipe(page, centre(point(page, letter)), centre(point(page, letter)))
    display = linked(page, "added=BI-DK-HO&removed=AB$")
    assert links_shown(page) == links_of(display)
    expect(page.locator(".headings")).to_contain_text(f"{display.check.number:.3f}")

    # The same page serves to compare the browser's solver with the core's on many graphs.
    lesson, rng, lab, states = LESSONS["drag"], np.random.default_rng(0), Lab(), []
    for count in range(1, 17):
        places = rng.uniform(-1.7, 1.7, (count, 2)).round(2).tolist()
        moved = tuple((a, *xy) for a, xy in zip(l05_drag.LETTERS, places, strict=False))
        added, removed = (frozenset(rng.choice(l05_drag.PAIRS, n).tolist()) for n in (count % 4, 9))
        states.append({"moved": moved, "added": added, "removed": removed})
    texts = [{name: lesson.control(name).format(s[name]) for name in s} for s in states]
    spec = display.charts["points"].figure.spec
    answers = page.evaluate(SOLVE, [linking.linked(SKETCHES / "playground.js"), spec, texts])
    for state, solved in zip(states, answers, strict=True):
        subject = lesson.run(**state).subject.using(n_eigenvectors=16)
        spectrum, similarity = lab.spectrum(subject), subject.dataset.values
        values, vectors = ([pair[part] for pair in solved["pairs"]] for part in ("value", "vector"))
        np.testing.assert_allclose(solved["similarity"], similarity, atol=1e-12)
        np.testing.assert_allclose(values, spectrum.values, atol=1e-7)
        distinct = np.abs(np.subtract.outer(values, values) + np.eye(16)).min(axis=1) > 1e-4
        overlaps = np.abs((np.transpose(vectors) * spectrum.vectors).sum(axis=0))
        np.testing.assert_allclose(overlaps[distinct | (spectrum.values == 0)], 1, atol=1e-6)


def test_an_edge_of_the_small_graph_changes_the_matrices_and_the_words(visit):
    page = visit("/learn?lesson=laplacian")
    page.mouse.click(*midway(page, "DE"))
    expect(page.get_by_text("e2, with eigenvalue 0.00")).to_be_visible()
    expect(page.get_by_text("This graph has 2 pieces")).to_be_visible()
    settle(page)
    swipe(page, midway(page, "CE"), midway(page, "CE"))
    display = linked(page, "edges=AB-AC-BC-BD-CD-CE-EF-EG-FG-FH-GH$")
    expect(page.get_by_text(display.charts["graph"].title)).to_be_visible()


def test_a_threshold_line_is_dragged_without_waiting_for_the_server(visit):
    page = visit("/learn?lesson=binarize")
    upper, lower = (
        page.get_by_role("slider", name=f"{s} δ line of e5") for s in ("Upper", "Lower")
    )
    caption, slider = page.get_by_text("e5⁺ marks"), page.get_by_role("slider", name="Threshold δ")

    def expect_the_cores_marks(delta):
        bits = Lab().bits(LESSONS["binarize"].run(delta=delta).subject)
        red, blue = bits.matrix[:, 8:10].sum(axis=0)
        expect(caption).to_have_text(f"e5⁺ marks {red} (red), and e5⁻ marks {blue} (blue)")

    page.evaluate(MUTE)
    page.mouse.move(*centre(upper))
    page.mouse.down()
    page.mouse.move(*(centre(upper) - (0, 50)), steps=4)
    delta = float(slider.input_value())
    assert 0.4 < delta < 0.9
    expect_the_cores_marks(delta)
    page.mouse.up()
    page.evaluate("window.speak()")
    expect(verdict(page)).to_contain_text(linked(page, f"delta={delta}$").check.finding)

    settle(page)
    lower.press("Shift+ArrowUp")
    linked(page, f"delta={delta - 0.1:.2g}$")
    expect_the_cores_marks(round(delta - 0.1, 2))
    settle(page)
    swipe(page, centre(lower), centre(lower) + np.array([0, 120]))
    linked(page, "delta=0.99$")
    expect_the_cores_marks(0.99)
    page.get_by_role("button", name="Start again").click()
    expect_the_cores_marks(0.1)


def test_the_points_fly_to_three_spots_without_the_server(visit):
    page = visit("/learn?lesson=embedding")
    count = (
        "dots => new Set(dots.map(d => [d.getAttribute('cx'), d.getAttribute('cy')].join())).size"
    )
    assert page.locator(".dots circle").evaluate_all(count) == 300
    page.evaluate(MUTE)
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_role("slider", name="Flight")).to_have_value("100")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert page.locator(".dots circle").evaluate_all(count) == 3
    page.evaluate("window.speak()")
    linked(page, "flight=100$")


def test_a_string_vibrates_by_itself_unless_motion_is_reduced(visit):
    page = visit("/learn?lesson=vibrations")
    upper, lower = page.locator(".dots circle").first, page.locator(".dots circle").last
    before = upper.get_attribute("cy"), lower.get_attribute("cy")
    expect(upper).not_to_have_attribute("cy", before[0])
    assert lower.get_attribute("cy") == before[1]
    page.emulate_media(reduced_motion="reduce")
    page.reload()
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    settle(page)
    expect(page.get_by_role("button", name="Pause")).to_have_count(0)


def test_dragging_along_the_errors_turns_up_the_disturbance(visit):
    page = visit("/learn?lesson=graceful")
    chart = page.locator(".st-key-graceful-errors")
    page.mouse.move(*centre(chart.locator("svg")))
    page.mouse.down()
    page.mouse.move(*centre(chart.get_by_text("0.5", exact=True)), steps=2)
    page.mouse.up()
    expect(page).to_have_url(re.compile("level=7$"))
    reading = page.locator(".ltmr-slider b")
    expect(reading).to_have_text("0.5")
    naive, model = (
        page.locator(f".st-key-graceful-{key} b").inner_text() for key in ("naive", "ltm")
    )
    expect(verdict(page)).to_contain_text(f"{model}. {naive}.")
    page.get_by_role("radio", name="Noise").click()
    expect(reading).to_have_text("0.21")
