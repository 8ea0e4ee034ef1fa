"""Taking hold of the lessons' pictures: by mouse, keyboard and finger, checked against the core."""

import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.topics import laplacian
from scripts.browser import MUTE, settle, swipe

pytestmark = pytest.mark.browser

# The numbers behind the charts at each of some states, and the verdict.
SOLVE = """({stage}, states) => states.map((values) => {
  stage.values = {...stage.values, ...values};
  stage.draw();
  const [[{spec}], [spectrum, vector]] = stage.shown.columns;
  const heights = ({spec}) => spec.series.map(({y}) => y[0]);
  return {weights: [...spec.weights], roots: heights(spectrum), vector: heights(vector)};
})"""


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
    return {laplacian.LETTERS[i] + laplacian.LETTERS[j] for i, j in ends}


def caption(page, key):
    return page.locator(f'[data-key="{key}"] figcaption b')


def second_eigenvalue(display):
    return Lab().spectrum(display.subject).values[1]


def test_a_dragged_point_moves_everything_without_the_server(visit):
    page = visit("/learn?lesson=drag")
    expect(caption(page, "points")).to_contain_text("2 pieces")
    gap, beyond = midway(page, "FK"), midway(page, "KM")
    page.evaluate(MUTE)
    page.mouse.move(*centre(point(page, "F")))
    page.mouse.down()
    page.mouse.move(*beyond, steps=3)
    assert point(page, "F").get_attribute("fill") == point(page, "K").get_attribute("fill")
    page.mouse.move(*gap, steps=3)
    expect(verdict(page)).to_contain_text("1 piece")
    held = caption(page, "eigenvalues").inner_text(), links_shown(page)
    page.mouse.up()
    page.evaluate("window.speak()")
    settle(page)
    display = linked(page, "lesson=laplacian&graph=points&moved=F_")
    assert second_eigenvalue(display) > 0.005
    assert held == (f"Second eigenvalue: {second_eigenvalue(display):.3f}", links_of(display))

    point(page, "B").focus()
    for key in ("Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "ArrowUp"):
        page.keyboard.press(key)
    settle(page)
    swipe(page, centre(point(page, "O")), midway(page, "HO"))
    settle(page)
    display = linked(page, "moved=B_.*O_")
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
    expect(caption(page, "eigenvalues")).to_contain_text(f"{second_eigenvalue(display):.3f}")

    # The same page serves to compare the browser's solver with the core's on many graphs.
    lesson, rng, lab, states = LESSONS["laplacian"], np.random.default_rng(0), Lab(), []
    for count in range(1, 17):
        places = rng.uniform(-1.7, 1.7, (count, 2)).round(2).tolist()
        moved = tuple((a, *xy) for a, xy in zip(laplacian.LETTERS, places, strict=False))
        added, removed = (
            frozenset(rng.choice(laplacian.PAIRS, n).tolist()) for n in (count % 4, 9)
        )
        states.append({"moved": moved, "added": added, "removed": removed})
    texts = [{name: lesson.control(name).format(s[name]) for name in s} for s in states]
    answers = page.locator(".ltmr-stage").evaluate(SOLVE, texts)
    for state, solved in zip(states, answers, strict=True):
        display = lesson.run(graph="points", **state)
        spectrum = lab.spectrum(display.subject)
        assert {pair for pair, _ in solved["weights"]} == links_of(display)
        np.testing.assert_allclose(np.square(solved["roots"]), spectrum.values, atol=1e-7)
        if np.diff(spectrum.values[:3]).min() > 1e-4 or spectrum.values[1] == 0:
            assert abs(spectrum.vectors[:, 1] @ solved["vector"]) == pytest.approx(1)


def test_an_edge_of_the_small_graph_changes_the_matrices_and_the_words(visit):
    page = visit("/learn?lesson=laplacian")
    page.mouse.click(*midway(page, "DE"))
    expect(page.get_by_text("e2, with eigenvalue 0.00")).to_be_visible()
    expect(page.get_by_text("This graph has 2 pieces")).to_be_visible()
    settle(page)
    swipe(page, midway(page, "CE"), midway(page, "CE"))
    display = linked(page, "edges=AB-AC-BC-BD-CD-CE-EF-EG-FG-FH-GH$")
    expect(caption(page, "graph")).to_contain_text(f"{second_eigenvalue(display):.2f}")
    s, d, shown, vectors = (table(page, key) for key in ("s", "d", "l", "vectors"))
    np.testing.assert_array_equal(s, display.subject.dataset.values)
    np.testing.assert_array_equal(d, np.diag(s.sum(axis=1)))
    np.testing.assert_allclose(shown, np.linalg.solve(d, d - s), atol=0.006)
    values = np.sort(np.linalg.eigvals(np.linalg.solve(d, d - s)).real)
    np.testing.assert_allclose(shown @ vectors, vectors * values, atol=0.03)


def table(page, key):
    cells = page.locator(f'[data-key="{key}"] td').all_inner_texts()
    return np.reshape([float(cell.replace("−", "-")) for cell in cells], (8, 8))


def test_a_cut_is_drawn_and_beats_the_second_eigenvector_only_on_the_cockroach(visit):
    page = visit("/learn?lesson=cuts")
    costs = page.locator('[data-key="costs"] td:first-of-type')

    def draw(*places):
        page.mouse.move(*places[0])
        page.mouse.down()
        for place in places[1:]:
            page.mouse.move(*place, steps=3)
        page.mouse.up()

    draw(midway(page, "IL") - (0, 20), midway(page, "HK"), midway(page, "JM") + np.array([0, 20]))
    expect(costs).to_have_text(["3 links", "3/10 + 3/10 = 0.600", "3/37 + 3/41 = 0.154"])
    expect(verdict(page)).to_contain_text(re.compile("Holds.*just as for e2"))
    linked(page, "side=A-B-C-D-E-F-G-H-I-J$")

    page.get_by_role("radio", name="The cockroach").click()
    page.get_by_role("radio", name="RatioCut").click()
    settle(page)
    for letter in "BDFH":
        point(page, letter).click()
    point(page, "J").press("Enter")
    expect(verdict(page)).to_contain_text(re.compile("Fails.*is 0.267, and that of e2 is 1.000"))


def test_a_threshold_line_is_dragged_without_waiting_for_the_server(visit):
    page = visit("/learn?lesson=binarize")
    upper, lower = (
        page.get_by_role("slider", name=f"{s} δ line of e5") for s in ("Upper", "Lower")
    )
    title, slider = page.get_by_text("e5⁺ marks"), page.get_by_role("slider", name="Threshold δ")

    def expect_the_cores_marks(delta):
        bits = Lab().bits(LESSONS["binarize"].run(delta=delta).subject)
        red, blue = bits.matrix[:, 8:10].sum(axis=0)
        expect(title).to_have_text(f"e5⁺ marks {red} (red), and e5⁻ marks {blue} (blue)")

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
    dots = page.locator('[data-key="flight"] .dots circle')
    count = (
        "dots => new Set(dots.map(d => [d.getAttribute('cx'), d.getAttribute('cy')].join())).size"
    )
    assert dots.evaluate_all(count) == 300
    page.evaluate(MUTE)
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_role("slider", name="Flight")).to_have_value("100")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert dots.evaluate_all(count) == 3
    page.evaluate("window.speak()")
    linked(page, "flight=100$")


def test_a_string_vibrates_by_itself_unless_motion_is_reduced(visit):
    page = visit("/learn?lesson=vibrations")
    dots = page.locator('[data-key="map"] .dots circle')
    upper, lower = dots.first, dots.last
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
    chart = page.locator('[data-key="errors"]')
    page.mouse.move(*centre(chart.locator("svg")))
    page.mouse.down()
    page.mouse.move(*centre(chart.get_by_text("0.8", exact=True)), steps=2)
    page.mouse.up()
    expect(verdict(page)).to_contain_text(linked(page, "weight=0.8$").check.finding)
    naive, model = (caption(page, key).inner_text() for key in ("naive", "ltm"))
    expect(verdict(page)).to_contain_text(f"{model}. {naive}.")
