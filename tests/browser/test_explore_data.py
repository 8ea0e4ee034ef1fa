"""Data in and results out, in Chromium."""

import io
from codecs import BOM_UTF8
from functools import partial

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from ltmr_core.datasets import load_sample
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from scripts.browser import (
    chart,
    choose,
    click_chart,
    download,
    open_view,
    paste,
    settle,
    type_into,
    upload,
)

pytestmark = pytest.mark.browser

MARKUP = "![a](http://example.invalid/a.png) <b>b</b> *c* :smile: www.example.invalid"


def visible_text(page):
    return page.get_by_test_id("stMain").inner_text().replace("\u2060", "")


def test_an_upload_is_kept_as_text_and_its_columns_take_a_kind_and_a_weight(visit):
    sample = load_sample("blobs", 120, noise=0.1)
    ids = [f"={MARKUP}{row}" for row in range(120)]
    frame = pd.DataFrame({"name": ids, MARKUP: sample.points[:, 0], "y": sample.points[:, 1]})
    page = visit()
    upload(
        page,
        "*private*.CSV",
        frame.assign(**{f"_{MARKUP}": 1})
        .to_csv(sep=";", decimal=",", index=False)
        .encode("utf-16"),
    )
    expect(page.get_by_role("heading", level=1)).to_contain_text("4 clusters")
    expect(chart(page, "map").locator(".xtitle")).to_have_text(MARKUP)
    saved = pd.read_csv(download(page, "Labels").path())
    assert saved.groupby(sample.labels)["cluster"].nunique().tolist() == [1] * 4
    assert not saved["name"].str.startswith("=").any()

    row = int(sample.points[:, 0].argmax())
    click_chart(chart(page, "map"), *sample.points[row])
    open_view(page, "Why this point?")
    assert f"“{ids[row]}” is in " in visible_text(page)
    open_view(page, "Data")
    for words in ("*private*.CSV: UTF-16", "semicolons", f"_{MARKUP}"[:60], "left out: the same"):
        assert words in visible_text(page)
    expect(page.locator("a[href*=example], img[src*=example]")).to_have_count(0)

    frame = frame.drop(columns="name").assign(luck=np.random.default_rng(0).integers(1, 6, 120))
    upload(page, "people.csv", frame.to_csv(index=False).encode())
    columns = page.locator(".st-key-column-kinds")
    expect(columns).to_contain_text("unrelated to the other columns")
    choose(page, "Kind of luck", "Category")
    expect(columns).to_contain_text("categories")
    track = page.locator(".st-key-weight-0").bounding_box()
    middle = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + track["width"] / 3, middle)
    page.mouse.down()
    page.mouse.move(track["x"] - 30, middle, steps=4)
    page.mouse.up()
    expect(columns).to_contain_text("a weight of 0")
    page.get_by_role("button", name="Back to automatic").click()
    expect(columns).to_contain_text("unrelated to the other columns")


def test_too_large_a_paste_is_turned_away_and_a_pasted_graph_is_laid_out(visit):
    page = visit("/?view=data")
    page.get_by_role("radio", name="Paste").click()
    box = page.get_by_role("textbox", name="Table")
    paste(box, "source\ttarget\n")
    expect(page.locator("p[role=alert]")).to_be_attached()
    page.evaluate("navigator.clipboard.writeText('1.5,2.25\\n'.repeat(3e6))")
    page.keyboard.press("ControlOrMeta+v")
    expect(page.get_by_text("this box takes 25 MB")).to_be_visible()
    expect(box).to_have_value("source\ttarget\n")
    edges = [f"n{a}\tn{b}" for a in range(16) for b in range(a) if a // 8 == b // 8]
    paste(box, "\n".join([*edges, "n0\tn8"]))
    page.get_by_role("button", name="Cluster it").click()
    expect(page.locator(".st-key-answer")).to_contain_text("16 nodes")
    open_view(page, "Graph")
    expect(page.get_by_text("57 links")).to_be_visible()
    expect(chart(page, "map").locator(".scatterlayer .point")).to_have_count(16)


def test_drawing_erasing_and_undoing(visit):
    page = visit("/?view=data", delay_ms=100)
    page.get_by_role("radio", name="Draw").click()
    canvas, answer = page.get_by_label("Drawing area"), page.locator(".st-key-answer")

    def stroke(across):
        settle(page)
        box = canvas.bounding_box()
        page.mouse.move(box["x"] + across * box["width"], box["y"] + 0.4 * box["height"])
        page.mouse.down()
        page.mouse.move(box["x"] + across * box["width"], box["y"] + 0.6 * box["height"])
        page.mouse.up()
        settle(page)
        return pd.read_csv(download(page, "Labels").path())

    left = stroke(0.2)
    both = stroke(0.8)
    assert left["x"].between(1.5, 2.5).all()
    assert (both["x"] > 5).sum() == len(both) - len(left) > 10
    assert not set(both["cluster"][both["x"] > 5]) & set(both["cluster"][both["x"] < 5])
    page.get_by_role("button", name="Erase").click()
    page.get_by_role("slider", name="Size").press("End")
    assert stroke(0.8)["x"].tolist() == left["x"].tolist()
    page.get_by_role("button", name="Undo stroke").click()
    for button, points in ((None, both), ("Undo", left), ("Redo", both)):
        if button:
            answer.get_by_role("button", name=button).click()
        expect(answer).to_contain_text(f" {len(points)} points")
        settle(page)
        assert canvas.evaluate("it => it.parentElement.parentElement.pad.points.length") == len(
            points
        )


def test_each_download_holds_the_result(visit, tmp_path):
    page = visit("/?sample=moons&n_points=200&n_eigenvectors=12&delta=0.2&view=why-q")
    points = load_sample("moons", 200).points
    analysis = Analysis(points, Settings(method="paper", n_eigenvectors=12, delta=0.2))
    labels = analysis.clustering.labels
    chart(page, "bic").hover()
    saved = {}
    for kind in ("PNG", "SVG"):
        with page.expect_download() as started:
            chart(page, "bic").locator(f'[data-title="Download as {kind}"]').click()
        saved[kind] = started.value.path().read_bytes()
    assert len(Image.open(io.BytesIO(saved["PNG"])).getcolors(10**6)) > 20
    assert f": q = {analysis.clustering.q}".encode() in saved["SVG"]

    open_view(page, "Export")
    assert download(page, "Labels").path().read_bytes().startswith(BOM_UTF8)
    for name, read in (
        ("CSV", pd.read_csv),
        ("Excel", partial(pd.read_excel, engine="calamine")),
        ("Parquet", pd.read_parquet),
    ):
        table = read(io.BytesIO(download(page, name).path().read_bytes()))
        np.testing.assert_allclose(table[["x", "y"]], points)
        np.testing.assert_allclose(table["confidence"], analysis.clustering.confidence, atol=1e-4)
        np.testing.assert_array_equal(table["cluster"], labels)
    for name, columns, expected in (
        ("Eigenvalues", 1, analysis.spectrum.values),
        ("Eigenvectors", slice(1, None), analysis.spectrum.vectors),
        ("Binary vectors", slice(1, None), analysis.bits.matrix),
        ("Scores", 2, [candidate.bic for candidate in analysis.candidates.values()]),
    ):
        table = pd.read_csv(download(page, name).path())
        np.testing.assert_allclose(table.iloc[:, columns], expected, atol=1e-7)

    script, variables = download(page, "Script").path().read_text(encoding="utf-8"), {}
    assert page.get_by_test_id("stCode").first.inner_text().strip() == script.strip()
    exec(script, variables)
    np.testing.assert_array_equal(variables["labels"], labels)

    report = tmp_path / "report.html"
    page.get_by_text("With an appendix").click()
    type_into(page.get_by_role("textbox", name="Title of the report"), "Week <3>", last_key=None)
    report.write_bytes(download(page, "Report").path().read_bytes())
    headline = page.get_by_role("heading", level=1).inner_text().partition(" finds ")[2]
    page.goto(report.as_uri())
    expect(page.locator(".verdict")).to_contain_text(headline)
    expect(page).to_have_title("Week <3>")
    expect(page.locator(".js-plotly-plot")).to_have_count(page.locator(".chart").count())
    assert page.locator(".chart").count() > 5
    expect(page.locator(".chart").first.locator(".scatterlayer .point")).to_have_count(200)
