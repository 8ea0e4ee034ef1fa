"""The board in the app, by mouse and keyboard in Chromium, checked against the core."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from ltmr_core.datasets import load_sample
from ltmr_core.datasets.catalogue import OPENING_SAMPLE
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from scripts.browser import (
    LAPTOP,
    MUTE,
    download,
    on_board,
    open_view,
    place_on_board,
    settle,
    type_into,
)

pytestmark = pytest.mark.browser

PLANET = f"/?sample={OPENING_SAMPLE}&method=paper&view=board"
N_COLOURS = """(canvas) => {
  const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  const painted = new Set(Array.from(new Uint32Array(data.buffer), (pixel) => pixel.toString(16)));
  const asPixel = (hex) => `ff${hex.match(/\\w\\w/g).reverse().join('')}`;
  const {palette} = canvas.closest('.ltmr-board').model.page;
  return palette.filter((hex) => painted.has(asPixel(hex))).length;
}"""


def paper_at(sample=OPENING_SAMPLE, **changes):
    return Analysis(load_sample(sample).points, Settings(method="paper", **changes))


def part(page, selector):
    return page.locator(f".ltmr-board {selector}").first


def take_the_upper_line(page, rise):
    grip = place_on_board(page, ".upper span")
    page.mouse.move(*grip)
    page.mouse.down()
    page.mouse.move(*(grip - (0, rise)), steps=4)
    return float(page.get_by_role("slider", name="Threshold δ").input_value())


def test_the_first_screen_is_whole_and_follows_a_delta_line_before_the_server_does(visit):
    page = visit()
    assert place_on_board(page, "footer", y=1)[1] <= LAPTOP["height"]
    expect(part(page, ".graph")).to_contain_text("Plain k-NN, 10 neighbours")
    expect(part(page, ".beside")).to_contain_text("The same as the live clusters.")
    assert part(page, ".clusters canvas").evaluate(N_COLOURS) == 4

    page.evaluate(MUTE)
    delta = take_the_upper_line(page, 28)
    assert 0.4 < delta < 0.8
    paper = paper_at(delta=delta)
    marked = paper.bits.matrix[:, 8:10].sum(axis=0)
    expect(part(page, ".bits")).to_contain_text(f"e5⁺ marks {marked[0]}e5⁻ marks {marked[1]}")
    expect(part(page, ".clusters")).to_contain_text("4 clusters")

    page.evaluate("speak()")  # with the button still down
    expect(part(page, ".clusters")).to_contain_text(f"{paper.clustering.n_clusters} clusters")
    settle(page)
    curves = on_board(page, "model.answer.curves.map(({values}) => values)")
    assert curves == [[*paper.bic.values()], [*paper.containment.values()]]
    labels = paper.clustering.labels
    assert on_board(page, "[...model.shown.labels]") == labels.tolist()
    assert part(page, ".clusters canvas").evaluate(N_COLOURS) > 5
    moved = np.array(on_board(page, "[...model.changes.moved]"), bool)
    expect(part(page, ".clusters")).to_contain_text(f"{moved.sum()} ringed points moved since δ =")
    pairs = np.unique([labels[~moved], paper_at().clustering.labels[~moved]], axis=1)
    assert len(set(pairs[0])) == len(set(pairs[1])) == pairs.shape[1] > 1


def test_pointing_links_the_panels_and_a_held_q_opens_its_own_tree(visit):
    page, paper = visit(), paper_at()
    last = paper.candidates[20]
    page.mouse.move(*place_on_board(page, ".curve", x=0.98))
    expect(part(page, ".clusters")).to_contain_text(f"{last.n_clusters} classes at q = 20")
    expect(part(page, ".bits")).to_contain_text("The 40 primary ones")
    page.mouse.click(*place_on_board(page, ".curve", x=0.98))
    expect(page.locator(".st-key-answer")).to_contain_text(f"{last.n_clusters} clusters")
    settle(page)

    page.mouse.move(*place_on_board(page, ".matrix", y=0.9))
    expect(part(page, "output")).to_contain_text("secondary at q = 20")
    bit = on_board(page, "model.bit")
    support, spill = last.tree.support[bit - 40], last.tree.spill[bit - 40]
    expect(part(page, ".clusters")).to_contain_text(
        f"{binary_vector_name(bit)} marks {support:.0f} "
    )
    assert on_board(page, "model.support.spill") == spill
    page.mouse.move(0, 0)
    open_view(page, "Latent tree")
    expect(page.get_by_text(re.compile("latent tree (for|of|at) q = 20"))).to_be_visible()
    open_view(page, "How it works")

    part(page, ".clusters .map").focus()
    for key in ("Escape", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
        settle(page)
    row = on_board(page, "model.point")
    marks = " ".join(map(binary_vector_name, np.flatnonzero(paper.bits.matrix[row, :8])))
    expect(part(page, "output")).to_contain_text(re.compile(f"Row {row + 1}:.* by {marks}\\."))
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-selection")).to_contain_text(f"Row {row + 1} in")


def test_the_look_survives_a_reload_and_a_link_and_a_presentation_has_every_control(visit):
    page = visit(f"{PLANET}&n_eigenvectors=6")
    page.get_by_role("button", name="Try K = 18").click()
    page.get_by_role("option", name="e17").click()
    page.get_by_role("button", name="Pin", exact=True).click()
    expect(part(page, ".beside h2")).to_have_text("Pinned")
    page.mouse.click(*place_on_board(page, ".curve", x=0.98))
    page.get_by_role("button", name="Present").click()
    expect(page).to_have_url(re.compile("present=1"))
    page.reload()
    settle(page)
    expect(part(page, ".beside h2")).to_have_text("Pinned")
    for tab in (visit(f"/?{page.url.split('?')[1]}"), page):
        assert tab.locator(".ltmr-board").bounding_box() == {"x": 0, "y": 0, **LAPTOP}
        expect(part(tab, ".eigenvectors")).to_contain_text("e17 of 18")
        expect(part(tab, ".clusters")).to_contain_text(re.compile("You chose q = 9|since the pin"))
        assert on_board(tab, "model.choice") == 9

    shown, sidebar = page.locator(".ltmr-board:popover-open"), page.get_by_test_id("stSidebar")
    shown.get_by_role("slider", name="Neighbours").press("ArrowRight")
    shown.get_by_role("combobox", name="Similarity").select_option(label="Local k-NN")
    expect(part(page, ".graph")).to_contain_text("Local k-NN, 11 neighbours")
    shown.get_by_role("button", name="Choosing q").click()
    expect(sidebar).to_be_hidden()
    settle(page)
    page.get_by_role("button", name="The board").click()
    expect(shown).to_be_visible()
    page.keyboard.press("Escape")
    expect(page).not_to_have_url(re.compile("present=1"))
    expect(shown).to_have_count(0)


def test_one_click_takes_the_other_peak_and_the_board_is_saved_as_a_page(visit, tmp_path):
    page = visit("/?sample=moons&n_points=150&method=paper&view=board")
    expect(part(page, ".beside")).to_contain_text("Containment clusters")
    beside = on_board(page, "[...model.beside.labels]")
    page.get_by_role("button", name="Take containment's q").click()
    expect(page).to_have_url(re.compile("method=containment"))
    assert on_board(page, "[...model.shown.labels]") == beside
    assert place_on_board(page, "footer", y=1)[1] <= LAPTOP["height"]

    part(page, "footer").get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Save as a web page").click()
    expect(page.locator(".st-key-web-page")).to_contain_text("holds only what it draws")
    type_into(page.get_by_role("textbox", name="Title"), "Week <3>", last_key=None)
    type_into(page.get_by_role("textbox", name="A question"), "Why two?", last_key=None)
    download(page, "Save the page").save_as(saved := tmp_path / "board.html")
    page.goto(saved.as_uri())
    expect(part(page, "hgroup")).to_have_text("Week <3>Why two?")


def test_the_refined_board_of_a_real_table_holds_a_level_and_its_titles_change_nothing(visit):
    page = visit("/?sample=iris&method=refined&view=board")
    expect(page.locator(".ltmr-board h2")).to_have_text(
        [
            *("Graph", "Fiedler cuts", "Dendrogram", "Choosing a level"),
            *("Refined clusters", "The paper's clusters"),
        ]
    )
    expect(part(page, ".graph")).to_contain_text("Near points are drawn as one")
    count = on_board(page, "model.choice")
    part(page, ".dendrogram .curve").press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-answer")).to_contain_text(f"{count + 1} clusters")
    part(page, ".beside h2").click()
    page.get_by_role("button", name="Refined clusters").click()
    expect(page).to_have_url(re.compile("view=clusters"))
    expect(page.locator(".st-key-answer")).to_contain_text("refined")


def test_a_shattered_graph_is_offered_more_neighbours_and_a_line_drags_before_any_resize(visit):
    page = visit(PLANET.replace("board", "export&n_neighbors=1"))
    page.evaluate("window.ResizeObserver = class { observe() {} unobserve() {} disconnect() {} };0")
    open_view(page, "How it works")
    expect(part(page, ".choice")).to_contain_text("The graph is in 200 pieces")
    expect(page.locator(".offers button")).to_have_text(["Link 10 neighbours"])
    part(page, ".offers button").click()
    expect(part(page, ".clusters")).to_contain_text("4 clusters.")
    expect(page.locator(".offers button")).to_have_count(0)
    assert 0.3 < take_the_upper_line(page, 20) < 0.6
