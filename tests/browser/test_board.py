"""The board in Chromium, by mouse and keyboard, checked against the core."""

import numpy as np
import pytest
from playwright.sync_api import expect

from ltmr_core.datasets import load_sample
from ltmr_core.datasets.catalogue import OPENING_SAMPLE
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.pipeline import analyse
from ltmr_core.settings import Settings
from scripts.browser import LAPTOP, MUTE, on_board, open_view, place_on_board, settle

pytestmark = pytest.mark.browser

POINTS = load_sample(OPENING_SAMPLE).points
N_COLOURS = """(canvas) => {
  const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  const painted = new Set(Array.from(new Uint32Array(data.buffer), (pixel) => pixel.toString(16)));
  const asPixel = (hex) => `ff${hex.match(/\\w\\w/g).reverse().join('')}`;
  const {palette} = canvas.closest('.ltmr-board').model.page;
  return palette.filter((hex) => painted.has(asPixel(hex))).length;
}"""


def paper_at(**changes):
    settings = Settings(**changes)
    return analyse(POINTS, settings).paper


def part(page, selector):
    return page.locator(f".ltmr-board {selector}").first


def test_the_first_screen_is_whole_and_follows_a_delta_line_before_the_server_does(visit):
    page = visit()
    assert place_on_board(page, "footer", y=1)[1] <= LAPTOP["height"]
    expect(part(page, ".graph")).to_contain_text("Local k-NN, 10 neighbours")
    expect(part(page, ".beside")).to_contain_text("4 clusters. The same as the paper's.")
    assert part(page, ".paper canvas").evaluate(N_COLOURS) == 4

    page.evaluate(MUTE)
    grip = place_on_board(page, ".upper span")
    page.mouse.move(*grip)
    page.mouse.down()
    page.mouse.move(*(grip - (0, 20)), steps=4)
    delta = float(page.get_by_role("slider", name="Threshold δ").input_value())
    assert 0.3 < delta < 0.6
    paper = paper_at(delta=delta)
    marked = paper.bits.matrix[:, 8:10].sum(axis=0)
    expect(part(page, ".bits")).to_contain_text(f"e5⁺ marks {marked[0]}e5⁻ marks {marked[1]}")
    expect(part(page, ".paper")).to_contain_text("4 clusters")

    page.evaluate("speak()")  # with the button still down
    expect(part(page, ".paper")).to_contain_text(f"{paper.clustering.n_clusters} clusters")
    settle(page)
    assert on_board(page, "model.search.bics") == [c.bic for c in paper.candidates.values()]
    assert on_board(page, "[...model.classes]") == paper.labels.tolist()
    assert part(page, ".paper canvas").evaluate(N_COLOURS) > 5
    changed = np.array(on_board(page, "[...model.paperChanges.marks]"), bool)
    expect(part(page, ".paper")).to_contain_text(f"{changed.sum()} ringed points changed")
    pairs = np.unique([paper.labels[~changed], paper_at().labels[~changed]], axis=1)
    assert len(set(pairs[0])) == len(set(pairs[1])) == pairs.shape[1] > 1
    assert part(page, ".beside canvas").evaluate(N_COLOURS) == 4


def test_a_delta_line_can_be_dragged_before_the_first_frame_has_measured_the_panels(visit):
    page = visit("/?view=clusters")
    page.evaluate(
        "window.ResizeObserver = class { observe() {} unobserve() {} disconnect() {} }; 0"
    )
    open_view(page, "How it works")
    grip = place_on_board(page, ".upper span")
    page.mouse.move(*grip)
    page.mouse.down()
    page.mouse.move(*(grip - (0, 20)), steps=4)
    assert 0.3 < float(page.get_by_role("slider", name="Threshold δ").input_value()) < 0.6


def test_pointing_links_the_panels_and_each_opens_its_view(visit):
    page, paper = visit(), paper_at()
    page.mouse.move(*place_on_board(page, ".curve", x=0.98))
    expect(part(page, ".paper")).to_contain_text(f"{paper.candidates[20].n_clusters} classes at")
    expect(part(page, ".bits")).to_contain_text("The 40 primary ones")
    page.mouse.click(*place_on_board(page, ".curve", x=0.98))

    page.mouse.move(*place_on_board(page, ".matrix", y=0.9))
    expect(part(page, "output")).to_contain_text("secondary at q = 20")
    bit, tree = on_board(page, "model.bit"), paper.candidates[20].tree
    support, spill = tree.support[bit - 40], tree.spill[bit - 40]
    expect(part(page, ".paper")).to_contain_text(f"{binary_vector_name(bit)} marks {support:.0f} ")
    assert on_board(page, "model.support.spill") == spill
    page.mouse.click(*place_on_board(page, ".matrix", y=0.9))
    page.keyboard.press("Escape")

    part(page, ".paper .map").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowDown")
    row = on_board(page, "model.point")
    marks = " ".join(map(binary_vector_name, np.flatnonzero(paper.bits.matrix[row, :8])))
    expect(part(page, "output")).to_contain_text(f"Row {row + 1}:")
    expect(part(page, "output")).to_contain_text(f"marked by {marks}.")
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-selection")).to_contain_text(f"Row {row + 1} in")

    open_view(page, "Eigenvectors")
    expect(page.get_by_text(f"Eigenvector e{bit // 2 + 1}")).to_be_visible()
    page.wait_for_url("**view=eigenvectors*")
    open_view(page, "How it works")
    assert part(page, ".paper canvas").evaluate(N_COLOURS) == 4


def test_a_rising_bic_offers_a_larger_k_and_a_presentation_has_its_own_sliders(visit):
    page = visit("/?sample=planet&n_eigenvectors=6&view=board")
    expect(part(page, ".bic")).to_contain_text("Still rising at the last q, 3.")
    page.get_by_role("button", name="Try K = 18").click()
    expect(part(page, ".bic")).to_contain_text("Highest at q = 4.")
    page.get_by_role("button", name="Present").click()
    assert page.locator(".ltmr-board").bounding_box() == {"x": 0, "y": 0, **LAPTOP}
    page.locator(".ltmr-board").get_by_role("slider", name="Neighbours").press("ArrowRight")
    expect(part(page, ".graph")).to_contain_text("11 neighbours")
    page.keyboard.press("Escape")
    expect(part(page, "header")).to_be_hidden()


def test_a_presentation_lasts_through_the_panels_views_until_it_is_left(visit):
    page = visit()
    sidebar, shown = page.get_by_test_id("stSidebar"), page.locator(".ltmr-board:popover-open")
    page.get_by_role("button", name="Present").click()
    for panel in ("BIC against q", "Refined clusters"):
        shown.get_by_role("button", name=panel).click()
        expect(sidebar).to_be_hidden()
        settle(page)
        page.get_by_role("button", name="The board").click()
        expect(shown).to_be_visible()
        settle(page)
    page.keyboard.press("Escape")
    expect(shown).to_have_count(0)
    settle(page)
    open_view(page, "Clusters")
    expect(sidebar).to_be_visible()

    open_view(page, "How it works")
    page.get_by_role("button", name="Present").click()
    shown.get_by_role("button", name="Binary vectors").click()
    expect(sidebar).to_be_hidden()
    settle(page)
    page.keyboard.press("Escape")
    expect(sidebar).to_be_visible()


def test_a_shattered_graph_is_offered_more_neighbours_and_not_a_larger_k(visit):
    page = visit("/?sample=planet&n_neighbors=1&view=board")
    expect(part(page, ".bic")).to_contain_text("The graph is in 200 pieces.")
    page.get_by_role("button", name="Link 10 neighbours").click()
    expect(part(page, ".beside")).to_contain_text("4 clusters. The same as the paper's.")
    expect(part(page, ".offer")).to_be_hidden()


def test_the_board_says_what_its_terms_mean_and_no_words_are_cut_off(visit):
    page = visit("/?sample=iris&view=board")
    expect(part(page, ".graph")).to_contain_text("your 10 neighbours widened to 14")
    expect(part(page, ".paper")).to_contain_text("from the first q = ")
    for panel, term in (("bic", "Bayesian"), ("paper", "q: How many"), ("beside", "Rand index")):
        assert term in part(page, f".{panel} > p").get_attribute("title")
    hidden = "(notes) => notes.map((note) => note.scrollHeight - note.clientHeight)"
    assert max(page.locator(".ltmr-board section > p").evaluate_all(hidden)) <= 2
    assert place_on_board(page, "footer", y=1)[1] <= LAPTOP["height"]
