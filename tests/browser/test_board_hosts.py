"""The board away from the app: as a saved page in Chromium and Firefox, and live in JupyterLab."""

import io
import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.cluster.hierarchy import cut_tree

import ltmr_core
from ltmr_core.datasets import load_sample
from ltmr_core.metrics import adjusted_rand_index
from scripts.browser import LAPTOP, PATIENCE_SECONDS, ROOT, download, on_board, place_on_board

pytestmark = pytest.mark.browser

MARKUP = "</script><img src=x onerror=alert(1)> & <b>{title}</b>"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def moons():
    return ltmr_core.cluster(load_sample("moons", 150), method="paper", similarity="knn")


@pytest.fixture(scope="module")
def saved(moons, tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "board.html"
    grid = {"deltas": [0.4], "eigenvectors": [20], "neighbours": [15]}
    moons.board().save(path, title=MARKUP, question=MARKUP, **grid)
    return path


@pytest.fixture
def open_file(browser):
    """With the network off. The test fails on any error in the page, or request for more."""
    context = browser.new_context(viewport=LAPTOP, offline=True)
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    faults = []

    def open_tab(path):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda one: one.url.startswith("file:") or faults.append(one.url))
        page.goto(path.as_uri())
        return page

    yield open_tab
    context.close()
    assert not faults


def part(page, selector):
    return page.locator(f".ltmr-board {selector}").first


def drag_delta_up(page, pixels):
    grip = place_on_board(page, ".upper span")
    page.mouse.move(*grip)
    page.mouse.down()
    page.mouse.move(*(grip - (0, pixels)), steps=3)
    page.mouse.up()


def test_every_panel_of_a_saved_page_follows_its_controls(open_file, saved, moons):
    page = open_file(saved)
    expect(part(page, "hgroup")).to_have_text(2 * MARKUP)
    assert page.title() == MARKUP
    page.get_by_role("button", name="Pin", exact=True).click()
    drag_delta_up(page, 30)
    page.get_by_role("slider", name="Eigenvectors K").press("ArrowLeft")
    page.get_by_role("slider", name="Neighbours").press("ArrowRight")
    other = moons.with_settings(delta=0.4, n_eigenvectors=20, n_neighbors=15)
    expect(part(page, ".graph")).to_contain_text("15 neighbours")
    assert on_board(page, "[...model.shown.labels]") == other.labels.tolist()
    assert on_board(page, "model.answer.curves[0].values") == [*other.analysis.bic.values()]
    assert on_board(page, "[...model.marks(2)]") == other.analysis.bits.matrix[:, 2].tolist()

    moved, ari = other.compare(moons).moved, adjusted_rand_index(other.labels, moons.labels)
    assert on_board(page, "[...model.changes.moved]") == moved.tolist()
    expect(part(page, ".beside h2")).to_have_text("Pinned: 10 neighbours, δ = 0.10, K = 40")
    expect(part(page, ".beside")).to_contain_text(f"(ARI {ari:.2f}): {moved.sum()} points differ")
    page.mouse.move(*place_on_board(page, ".flow", x=0.02, y=0.03))
    expect(part(page, "output")).to_contain_text("in the last panel went to a live cluster")

    page.get_by_role("combobox", name="Method").select_option(label="Containment")
    taken = other.with_settings(method="containment")
    assert on_board(page, "[...model.shown.labels]") == taken.labels.tolist()
    page.get_by_role("combobox", name="Method").select_option(label="Refined")
    expect(page.get_by_role("slider", name="Threshold δ")).to_be_hidden()
    page.mouse.move(*place_on_board(page, ".levels .curve", x=0.6))
    expect(part(page, ".clusters")).to_contain_text("before their borders are settled")
    count, tree = on_board(page, "model.choice"), other.analysis.hierarchy
    expected = cut_tree(tree.linkage, count)[tree.leaf_of_point, 0]
    assert adjusted_rand_index(np.array(on_board(page, "[...model.shown.labels]")), expected) == 1


def test_a_rivals_page_with_one_delta_has_the_cores_bits_and_clusters(open_file, moons, tmp_path):
    study = moons.with_settings(method="naive2", delta=0.3)
    study.board().save(tmp_path / "naive.html", deltas=[], eigenvectors=[], neighbours=[])
    page = open_file(tmp_path / "naive.html")
    expect(part(page, ".clusters")).to_contain_text(f"{study.n_clusters} cluster")
    drag_delta_up(page, 30)
    assert on_board(page, "[...model.marks(6)]") == study.analysis.bits.matrix[:, 6].tolist()


def test_the_board_and_a_panel_save_as_svg_and_png_from_an_iframe(open_file, saved):
    course = saved.with_name("course.html")
    course.write_text('<iframe src="board.html" width="1100" height="680"></iframe>')
    page = open_file(course)
    frame = page.frame_locator("iframe")
    expect(frame.locator(".beside canvas").first).to_be_visible()
    assert frame.locator("html").evaluate("(all) => [all.scrollWidth, all.scrollHeight]") == [
        1100,
        680,
    ]
    frame.get_by_role("button", name="Save").click()
    expect(frame.locator(".menu")).to_contain_text("holds only what it draws")

    def fetch(name):
        with page.expect_download() as started:
            frame.get_by_role("button", name=name).click()
        return started.value.path().read_bytes()

    panel = ElementTree.fromstring(fetch("The paper's clusters as SVG"))
    assert len(panel.findall(f".//{SVG}circle")) == 150
    words = [text.text for text in ElementTree.fromstring(fetch("board as SVG")).iter(f"{SVG}text")]
    assert {"Choosing q", "↕ δ 0.10", "primary"} <= set(words)
    assert words[-1].startswith(MARKUP)
    picture = Image.open(io.BytesIO(fetch("The paper's clusters as PNG")))
    assert picture.width == 3 * int(panel.get("width"))
    colours = {"#{:02x}{:02x}{:02x}".format(*rgba) for _, rgba in picture.getcolors(10**6)}
    assert colours >= set(
        frame.locator(".ltmr-board").evaluate("(one) => one.model.answer.colours")
    )


def test_a_saved_picture_has_the_whole_title_of_a_pin(open_file, moons, tmp_path):
    changes = {"similarity": "local", "n_neighbors": 15, "delta": 0.3, "n_eigenvectors": 20}
    board = moons.with_settings(method="containment", **changes).board(pinned=moons)
    board.save(tmp_path / "pin.html", deltas=[], eigenvectors=[], neighbours=[])
    page = open_file(tmp_path / "pin.html")
    page.get_by_role("button", name="Save").click()
    picture = ElementTree.parse(download(page, "board as SVG").path()).getroot()
    texts = list(picture.iter(f"{SVG}text"))
    assert "10 neighbours, δ = 0.10, K = 40" in " ".join(text.text for text in texts)
    left, _, width, _ = map(float, picture.get("viewBox").split())
    upright = (text for text in texts if not text.get("transform"))
    assert max(float(t.get("x")) + float(t.get("textLength")) for t in upright) <= left + width


@pytest.fixture
def lab(tmp_path):
    """The address of the example notebook in a JupyterLab that asks nothing of the network."""
    shutil.copy(ROOT / "examples/board.ipynb", tmp_path)
    token, home = secrets.token_hex(), tmp_path / "home"
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LabApp.tornado_settings={'page_config_data': {'buildCheck': False}}",
    ]
    folders = {f"JUPYTER_{name}_DIR": str(home) for name in ("CONFIG", "DATA", "RUNTIME")}
    environment = os.environ | folders | {"IPYTHONDIR": str(home), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not any(home.glob("jpserver-*.html")):  # written after its address
                assert server.poll() is None and time.monotonic() < deadline
                time.sleep(0.1)
            address = json.loads(next(home.glob("jpserver-*.json")).read_text())["url"]
            yield f"{address}doc/tree/board.ipynb?token={token}"
        finally:
            server.terminate()


def test_the_example_notebook_runs_and_its_board_is_live(browser, lab, tmp_path):
    with browser.new_context(viewport={"width": 1500, "height": 1300}) as context:
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        page = context.new_page()
        page.goto(lab)
        page.get_by_text("(ipykernel) | Idle").wait_for()

        def run(words):
            page.locator(".jp-CodeCell .cm-content", has_text=words).click()
            page.keyboard.press("Control+Enter")

        run("study.board()")
        page.get_by_role("button", name="Take containment's q").click()
        expect(part(page, ".clusters")).to_contain_text("2 clusters.")
        part(page, ".upper span").press("Shift+ArrowUp")
        expect(page.locator(".ltmr-board")).to_have_attribute("data-answered", "0.2")
        corners = [(0.01, 0.01), (0.5, 0.01), (0.5, 0.99), (0.01, 0.99)]
        first, *others = [place_on_board(page, ".clusters .map", *corner) for corner in corners]
        page.mouse.move(*first)
        page.mouse.down()
        for place in others:
            page.mouse.move(*place)
        page.mouse.up()
        expect(part(page, "output")).to_contain_text("are selected")
        x = load_sample("moons").points[:, 0]
        settings = {"method": "containment", "similarity": "knn", "delta": 0.2}
        k = ltmr_core.cluster(load_sample("moons"), **settings).n_clusters
        n_selected = on_board(page, "model.selection.count")
        assert n_selected == pytest.approx((x < (x.min() + x.max()) / 2).sum(), abs=4)
        run("board.selected")
        printed = page.locator(".jp-OutputArea-output pre")
        expect(printed).to_contain_text(f"containment, δ = 0.2: {k} clusters\n{n_selected} rows")
        run("board.save")
        expect(page.locator(".jp-CodeCell .jp-InputPrompt").last).to_have_text("[3]:")
        assert "<title>Two moons</title>" in (tmp_path / "moons.html").read_text()
