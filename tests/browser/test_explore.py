"""The Explore page in Chromium: the clusters, the sliders, and the linked views."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from ltmr_core.datasets import load_sample
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from scripts.browser import (
    chart,
    click_chart,
    download,
    drag_on_chart,
    open_view,
    settle,
    values_of,
)

pytestmark = pytest.mark.browser

DESKTOP, TABLET = {"width": 1440, "height": 900}, {"width": 820, "height": 1180}
POINTS = load_sample().points
N_RINGED = "plot => plot._fullData.find(trace => trace.name == 'Selected').x.length"


def headline(page):
    return page.get_by_role("heading", level=1)


def is_on_screen(locator, size):
    box = locator.bounding_box()
    right, bottom = box["x"] + box["width"], box["y"] + box["height"]
    return min(box["x"], box["y"]) >= 0 and right <= size["width"] and bottom <= size["height"]


def test_delta_redraws_during_the_drag_and_the_stages_open_the_same_vector(visit):
    page = visit("/?sample=crescents&view=bits&vector=8&n_eigenvectors=16")
    chart(page, "map").hover()
    chart(page, "map").locator('[data-title="Pan"]').click()
    drag_on_chart(chart(page, "map"), [(0, 0), (1, 0)])
    panned = chart(page, "map").evaluate("plot => plot._fullLayout.xaxis.range")
    slider = page.get_by_role("slider", name="Threshold δ")
    box = slider.bounding_box()
    page.mouse.move(box["x"] + 0.12 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in (0.3, 0.6):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=4)
        settle(page)
        delta = float(slider.input_value())
        assert delta == pytest.approx(share, abs=0.05)
        paper = Analysis(POINTS, Settings(method="paper", delta=delta, n_eigenvectors=16))
        marked = paper.bits.matrix[:, 14].sum()
        expect(page.get_by_text(f"e8⁺ marks {marked} points")).to_be_visible()
    page.mouse.up()
    assert chart(page, "map").evaluate("plot => plot._fullLayout.xaxis.range") == panned
    page.wait_for_url(f"**delta={delta}*")

    click_chart(chart(page, "bits"), 250, "e12⁻")
    expect(page.get_by_text("e12⁻ marks")).to_be_visible()
    open_view(page, "Eigenvectors")
    expect(page.get_by_text("Eigenvector e12")).to_be_visible()
    page.get_by_role("button", name="e9", exact=True).click()
    expect(page.get_by_text("Eigenvector e9")).to_be_visible()
    open_view(page, "Latent tree")
    expect(page.get_by_text("e9⁺ marks")).to_be_visible()
    tree = chart(page, "tree")
    leaf = values_of(tree, "customdata", trace=2).index(30)
    click_chart(tree, values_of(tree, "x", trace=2)[leaf], values_of(tree, "y", trace=2)[leaf])
    support = np.flatnonzero(paper.bits.matrix[:, 30])
    assert values_of(chart(page, "map"), "customdata", trace=2) == support.tolist()


def test_the_clusters_fit_the_screen_in_both_themes_and_a_drag_takes_a_level(visit):
    page = visit("/?sample=crescents&method=refined&view=clusters", size=DESKTOP)
    expect(headline(page)).to_contain_text("5 clusters, well separated")
    plot = chart(page, "map")
    parts = [page.get_by_role("slider", name="Neighbours"), page.locator(".ltmr-levels"), plot]
    assert all(
        is_on_screen(part, DESKTOP) for part in (*parts, page.get_by_label("Edit cluster 4"))
    )
    expect(plot.locator(".scatterlayer .point")).to_have_count(500)
    page.emulate_media(color_scheme="dark")
    expect(plot.locator(".main-svg").first).to_have_css("background-color", "rgb(20, 23, 29)")
    page.set_viewport_size(TABLET)
    settle(page)
    assert is_on_screen(plot.locator(".main-svg").first, TABLET)

    analysis = Analysis(POINTS, Settings())
    colours = "plot => plot.data.map(trace => trace.marker.color)"
    before = chart(page, "map").evaluate(colours)
    track = page.get_by_role("slider", name="Number of clusters")
    box = track.bounding_box()
    track.hover()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 9, box["y"] + 80, steps=2)
    page.mouse.up()
    finest = analysis.clustering.hierarchy.levels[-1]
    expect(headline(page)).to_contain_text(f"{finest.n_clusters} clusters")
    settle(page)
    assert (
        values_of(chart(page, "map"), "customdata") == np.flatnonzero(finest.labels == 0).tolist()
    )
    assert set(before) < set(chart(page, "map").evaluate(colours))
    expect(page).to_have_url(re.compile(rf"level={finest.n_clusters}\b"))
    page.locator(".ltmr-levels .best").click()
    expect(headline(page)).to_contain_text("5 clusters, well separated")


def test_a_point_explains_itself_and_a_lasso_shows_in_every_view(visit):
    page = visit("/?sample=crescents&view=clusters&n_eigenvectors=16")
    row = int(POINTS[:, 1].argmax())
    click_chart(chart(page, "map"), *POINTS[row])
    page.get_by_role("button", name="Why?").click()
    settle(page)
    expect(page.get_by_text(f"Row {row + 1} and its neighbours")).to_be_visible()
    assert values_of(chart(page, "posterior"), "x")[0] == pytest.approx(1)
    expect(chart(page, "evidence")).to_contain_text(" is 1")

    drag_on_chart(chart(page, "map"), [(-1.2, -0.8), (1.2, -0.8), (1.2, 0.7), (-1.2, 0.7)])
    expect(page.get_by_text("100 selected")).to_be_visible()
    saved = np.loadtxt(download(page, "Download").path(), delimiter=",", skiprows=1, usecols=(0, 1))
    np.testing.assert_allclose(saved, POINTS[(np.abs(POINTS) < (1.2, 0.8)).all(axis=1)])
    for view, keys in (
        ("Graph", ("map", "matrix")),
        ("Eigenvectors", ("eigenvector", "profile", "positive", "negative")),
        ("Binary vectors", ("map", "bits")),
    ):
        if view == "Graph":
            open_view(page, view)
        else:
            page.get_by_role("button", name=f"Next: {view}").click()
            settle(page)
        assert [chart(page, key).evaluate(N_RINGED) for key in keys] == [100] * len(keys)
    open_view(page, "Profile")
    expect(page.get_by_role("combobox", name="Profile of")).to_have_value("The selection")
    open_view(page, "Rows")
    expect(page.locator(".st-key-listed")).to_contain_text("100 rows")
    page.locator(".dvn-scroller").click(position={"x": 16, "y": 52})
    first = np.flatnonzero((np.abs(POINTS) < (1.2, 0.8)).all(axis=1))[0]
    expect(page.locator(".st-key-selection")).to_contain_text(f"Row {first + 1} in")
    settle(page)
    assert chart(page, "map").evaluate(N_RINGED) == 1
