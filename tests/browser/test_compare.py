import pandas as pd
import pytest
from playwright.sync_api import expect

from ltmr_core import LTMRounding
from ltmr_core.datasets import load_sample
from ltmr_core.metrics import rand_index
from ltmr_core.present.comparison import COMPARED, NAIVE
from scripts.browser import chart, click_chart, settle, type_into

pytestmark = pytest.mark.browser


def test_compare_shows_every_method_and_opens_one_in_explore(visit):
    page = visit("/compare?sample=stripes&n_points=200&n_eigenvectors=16")
    for method in COMPARED.keys() - NAIVE:
        expect(page.locator(f".st-key-card-{method} img")).to_be_in_viewport()
    expect(page.locator(".st-key-card-kmeans")).to_contain_text("4 clusters")

    expect(page.locator(".ltmr-agreement dd").first).to_contain_text("LTM refined")
    expect(page.locator(".st-key-card-naive2")).to_have_count(0)
    page.get_by_text("two naive roundings").click()
    expect(page.locator(".st-key-card-naive2 img")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_contain_text("6 methods that find k")

    type_into(page.get_by_role("spinbutton", name="k for the methods that are told it"), "3")
    expect(page.locator(".st-key-card-kmeans")).to_contain_text("3 clusters")
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the table").click()
    table = pd.read_csv(download.value.path(), index_col="Method")
    sample = load_sample("stripes", 200)
    labels = LTMRounding(method="kmeans", n_clusters=3, n_eigenvectors=16).fit_predict(
        sample.points
    )
    assert table["Told k"].to_dict() == {m.title: m.needs_n_clusters for m in COMPARED.values()}
    assert table.loc["Spectral k-means", "RI"] == pytest.approx(rand_index(sample.labels, labels))

    page.locator(".st-key-open-kmeans button").click()
    expect(page.locator(".st-key-answer")).to_contain_text("k-means gives 3 clusters")


def test_clicking_a_cell_of_the_sensitivity_map_applies_it(visit):
    page = visit("/sensitivity?sample=six-discs&n_points=120&method=naive2")
    expect(page.get_by_role("heading", level=1)).to_contain_text("of 61 settings")
    counts = chart(page, "cluster-count-map").evaluate("plot => plot.data[0].text")
    points = load_sample("six-discs", 120).points
    model = LTMRounding(method="naive2", delta=0.5, n_neighbors=30).fit(points)
    assert counts[2][2] == "6" != counts[5][5] == str(model.n_clusters_)

    click_chart(chart(page, "agreement-map"), 5, 5)
    expect(page.get_by_role("slider", name="Threshold δ")).to_have_value("0.5")
    expect(page.get_by_role("slider", name="Neighbours")).to_have_value("30")
    expect(page.get_by_role("heading", level=1)).to_contain_text(f" {model.n_clusters_} clusters")

    click_chart(chart(page, "n_neighbors-curve"), 10, 1)
    expect(page.get_by_role("slider", name="Neighbours")).to_have_value("10")

    page.get_by_role("radio", name="δ × K").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("of 54 settings")
    settle(page)
    click_chart(chart(page, "cluster-count-map"), 2, 0)
    expect(page.get_by_role("slider", name="Threshold δ")).to_have_value("0.1")
    expect(page.get_by_role("slider", name="Eigenvectors K")).to_have_value("5")
