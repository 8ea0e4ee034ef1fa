"""Three whole jobs in Chromium, each from a new tab to a file that holds the work."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.project import read_project
from scripts.browser import (
    chart,
    choose,
    click_chart,
    download,
    open_view,
    serving,
    settle,
    type_into,
    upload,
)

pytestmark = pytest.mark.browser

FIRST_POINT = "plot => { const t = plot._fullData.at(-1); return [t.x[0], t.y[0], t.text[0]] }"


def headline(page):
    return page.get_by_role("heading", level=1)


def rename(page, cluster, name):
    type_into(page.get_by_label(f"Name of cluster {cluster}", exact=True), name)
    settle(page)


def labels(page):
    return pd.read_csv(download(page, "Labels").path())


def test_a_customer_table_becomes_named_and_described_segments(visit):
    rng, segment = np.random.default_rng(0), np.repeat([0, 1, 2], [130, 100, 70])
    customers = pd.DataFrame(
        {
            "customer": [f"C-{number:04}" for number in rng.permutation(300)],
            "age": rng.normal(np.array([24, 45, 68])[segment], 3).round(),
            "income": rng.normal(np.array([25_000, 95_000, 45_000])[segment], 4_000).round(-2),
            "visits": rng.normal(np.array([30, 12, 20])[segment], 2).round(),
        }
    )
    page = visit()
    upload(page, "customers.csv", customers.to_csv(index=False).encode())
    expect(headline(page)).to_contain_text("3 clusters, well separated")
    for cluster, name in enumerate(("Students", "=High earners", "<b>Retired")):
        rename(page, cluster, name)
    expect(chart(page, "map").locator(".annotation", has_text="<b>Retired")).to_be_visible()

    open_view(page, "Export")
    page.wait_for_url("**own=*view=export")
    page.reload()
    file = download(page, "Excel")
    expect(page.get_by_role("combobox", name="Data shown")).to_have_value("Yours: customers.csv")
    assert file.suggested_filename == "customers-clusters.xlsx"
    rows, summary, *_ = pd.read_excel(file.path(), None, engine="calamine").values()
    assert rows["cluster"].tolist() == segment.tolist()
    assert rows["cluster_name"].tolist() == summary["name"][segment].tolist()
    assert summary["name"].tolist() == ["Students", "=High earners", "<b>Retired"]
    assert re.search(r"age under [234]\d\b", summary["description"][0])
    assert summary["description"][1].endswith("fits all 100, and no other")

    stranger = visit("/?" + page.url.partition("?")[2])
    expect(stranger.get_by_text("still open in the tab")).to_be_visible()
    expect(stranger.locator(".ltmr-chart")).to_have_count(0)
    stranger.get_by_role("combobox", name="Data shown").click()
    expect(stranger.get_by_role("option").first).to_have_text("Planet and moons")
    assert "customers" not in stranger.content()

    page.go_back()
    expect(page.get_by_label("Name of cluster 0")).to_have_value("Students")
    settle(page)  # a run that is still going would write its own address over the next step
    page.go_back()
    expect(page.locator(".st-key-answer")).to_contain_text("Planet and moons")
    settle(page)
    page.go_forward()
    expect(page.get_by_label("Name of cluster 0")).to_have_value("Students")


def test_the_topic_of_a_sentence_is_found_among_embeddings_and_split(visit):
    rng, topic = np.random.default_rng(0), np.arange(1_200) % 6
    vectors = rng.normal(size=(6, 48))[topic] + 0.4 * rng.normal(size=(1_200, 48))
    words = np.array(["parcel", "refund", "password", "invoice", "battery", "warranty"])
    texts = [f"Question {row} is about my {word} today" for row, word in enumerate(words[topic])]
    table = pd.DataFrame({"text": texts, "embedding": list(vectors.astype(np.float32))})
    page = visit()
    upload(page, "questions.parquet", table.to_parquet())
    expect(page.get_by_text("on a t-SNE map")).to_be_visible()
    expect(chart(page, "map").locator(".annotation", has_text="password")).to_be_visible()
    before = labels(page)["cluster"]
    assert adjusted_rand_index(topic, before) == 1

    open_view(page, "Rows")
    type_into(page.get_by_role("textbox", name="Search"), texts[604].upper())
    expect(page.locator(".st-key-listed")).to_contain_text(re.compile(r"1 row in .*battery"))
    page.get_by_role("button", name="Open its profile").click()
    expect(page.locator(".ltmr-profile .words")).to_contain_text(re.compile("battery.* 100%"))
    settle(page)
    page.get_by_label(f"Edit cluster {before[604]}").press("ArrowDown")
    expect(page.get_by_role("menuitem", name="Split along the hierarchy")).to_be_focused()
    settle(page)
    expect(headline(page)).not_to_contain_text("as edited")
    page.keyboard.press("Enter")
    expect(headline(page)).to_contain_text("as edited")
    settle(page)
    after = labels(page)
    is_battery = topic == 4
    assert after["cluster"][is_battery].nunique() > 1
    assert after["cluster"][~is_battery].equals(before[~is_battery])
    assert (after["placed_by"] == "user").equals(after["cluster"] >= 6)


def test_work_on_a_graph_outlasts_the_server(visit, tmp_path):
    inside = [(a, b) for a in range(40) for b in range(a) if a // 10 == b // 10]
    bridges = [(0, 10), (20, 30), (5, 25)]
    edges = "source,target\n" + "".join(f"n{a},n{b}\n" for a, b in inside + bridges)
    page = visit()
    upload(page, "club.csv", edges.encode())
    found = labels(page)["cluster"].nunique()
    page.get_by_role("button", name="Fewer clusters").click()
    expect(headline(page)).to_contain_text(f"{found - 1} clusters")
    settle(page)
    coarser = labels(page)["cluster"]
    x, y, node = chart(page, "map").evaluate(FIRST_POINT)
    click_chart(chart(page, "map"), x, y)
    choose(page, "Move to", re.compile(r"^(0:|Cluster 0)"))
    rename(page, 0, "Founders")
    before = labels(page)
    moved = before[before["placed_by"] == "user"]
    assert (moved.iloc[:, 0].tolist(), moved["cluster_name"].tolist()) == ([node], ["Founders"])
    assert (before["cluster"] != coarser).sum() == 1
    download(page, "Save project").save_as(path := tmp_path / "club.ltmr")
    assert read_project(path).labels.tolist() == before["cluster"].tolist()

    with serving(project=path) as restarted:
        # A deep link on a fresh server runs its page without app.py. It keeps its good values.
        page = visit("/compare?sample=iris&n_eigenvectors=16&delta=9", server=restarted)
        expect(page.get_by_text("must lie strictly between 0 and 1")).to_be_visible()
        expect(page).to_have_url(re.compile(r"/compare\?sample=iris&n_eigenvectors=16$"))
        page.get_by_role("link", name="Explore").click()
        settle(page)
        page.get_by_test_id("stToast").get_by_role("button").click()
        upload(page, "club.ltmr", path.read_bytes())
        assert labels(page).equals(before)

        page = visit(server=restarted)
        expect(page.locator(".st-key-answer")).to_contain_text("level chosen by you · 2 edits")
        assert labels(page).equals(before)
        for _ in range(2):
            page.get_by_role("button", name="Undo").click()
            settle(page)
        assert labels(page)["cluster"].equals(coarser)
        page.get_by_role("button", name="Redo").click()
        settle(page)
        assert labels(page)["cluster"].equals(before["cluster"])
