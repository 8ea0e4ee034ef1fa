"""Work is neither lost nor mixed up, on a server whose replies come late."""

from contextlib import ExitStack
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

from ltmr_core.project import read_project
from scripts.browser import download, open_view, serving, settle, type_into, upload
from tests.walks import FILES, KINDS, Walk

pytestmark = pytest.mark.browser

DELAY_MS = 150
QUIET_MS = 2 * DELAY_MS


def labels(page):
    table = pd.read_csv(download(page, "Labels").path())
    names = table.get("cluster_name", pd.Series("", table.index))
    return table["cluster"].tolist(), names.str.removeprefix("'").tolist()  # as before “=B1”


def name_field(page, cluster):
    return page.get_by_label(f"Name of cluster {cluster}", exact=True)


class InBrowser:
    def __init__(self, visit, servers):
        self.servers = servers
        self.server = servers.enter_context(serving())
        self.page = visit(
            "/?n_eigenvectors=8&n_neighbors=10", server=self.server, delay_ms=DELAY_MS
        )
        self.labels = []

    def upload(self, name, content):
        upload(self.page, name, content)

    def raise_delta(self, _):
        """One's own data has no δ, so the neighbours stand for its hundredths."""
        self.page.get_by_role("slider", name="Neighbours").press("ArrowRight")

    def rename(self, row, name):
        type_into(name_field(self.page, self.labels[row]), name)

    def merge(self, row, other):
        name = name_field(self.page, self.labels[other]).input_value()
        self.page.get_by_label(f"Edit cluster {self.labels[row]}").click()
        self.page.get_by_role("menuitem", name=f"Merge with {name}", exact=True).click()

    def undo(self):
        self.page.get_by_role("button", name="Undo").click()

    def redo(self):
        self.page.get_by_role("button", name="Redo").click()

    def back(self):
        self.page.go_back()

    def reload(self):
        self.page.reload()

    def save_restart_and_open(self):
        saved = download(self.page, "Save project").path().read_bytes()
        self.servers.close()
        self.servers.enter_context(serving(port=urlsplit(self.server.url).port))
        expect(self.page.get_by_text("has been restarted")).to_be_visible()
        settle(self.page, QUIET_MS)
        upload(self.page, f"{read_project(saved).name}.ltmr", saved)

    def check(self, name, expected, steps):
        page = self.page
        settle(page, QUIET_MS)
        expect(page.locator(".st-key-answer"), str(steps)).to_contain_text(name)
        count = str(round(100 * expected.delta))
        expect(page.get_by_role("slider", name="Neighbours")).to_have_value(count)
        self.labels, names = labels(page)
        expected.check(self.labels, names, ("download", steps))
        shown = page.locator(".ltmr-clusters input").evaluate_all("all => all.map(i => i.value)")
        assert len(shown) == len(set(self.labels)), steps
        expected.check(self.labels, [shown[label] for label in self.labels], ("screen", steps))
        project = read_project(download(page, "Save project").path())
        assert project.labels.tolist() == self.labels, steps
        expected.check(self.labels, map(project.names.get, self.labels), ("project", steps))


def test_screen_downloads_and_project_follow_a_sequence_of_all_steps(visit):
    kinds = (
        "rename",
        "delta",
        "upload",
        "merge",
        "undo",
        "reload",
        "redo",
        "back",
        "restart",
        "rename",
    )
    with ExitStack() as servers:
        walk = Walk(InBrowser(visit, servers), 0)
        walk.take(kinds)
    assert set(walk.steps) == set(KINDS)


def test_an_edited_sample_outlasts_a_reload_back_reset_and_other_pages(visit):
    page = visit(
        "/?sample=moons&n_points=300&n_eigenvectors=8&method=refined&view=clusters",
        delay_ms=DELAY_MS,
    )
    open_view(page, "Rows")
    open_view(page, "Clusters")
    page.get_by_role("button", name="More clusters").click()
    type_into(name_field(page, 2), "Tip")
    assert "Tip" in labels(page)[1]  # without waiting for the server
    type_into(name_field(page, 0), "Moon", last_key=None)
    project = read_project(download(page, "Save project").path())
    assert project.names == {0: "Moon", 2: "Tip"}

    settle(page, QUIET_MS)
    page.reload()
    settle(page, QUIET_MS)
    page.go_back()
    expect(page.get_by_role("textbox", name="Search")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_contain_text("3 clusters")
    open_view(page, "Clusters")
    expect(name_field(page, 2)).to_have_value("Tip")

    for title in ("Learn", "Explore"):
        page.get_by_role("link", name=title).first.click()
        settle(page, QUIET_MS)
    page.get_by_text("More settings").click()
    settle(page, QUIET_MS)
    page.get_by_test_id("stSidebar").get_by_role("button", name="Reset").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("as published")
    page.get_by_role("radio", name="Refined").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("refined finds 2 clusters")
    assert "Moon" in labels(page)[1]
    page.get_by_role("button", name="Undo").click()
    settle(page, QUIET_MS)
    page.get_by_role("button", name="Undo").click()
    expect(name_field(page, 2)).to_have_value("Tip")


def test_back_keeps_each_files_level_and_next_months_rows_go_into_the_named_clusters(visit):
    page, (content, group) = visit(), FILES["south.csv"]
    upload(page, "north.csv", FILES["north.csv"][0])
    page.get_by_role("button", name="More clusters").click()
    headline = page.get_by_role("heading", level=1)
    expect(headline).to_contain_text("5 clusters")
    upload(page, "south.csv", content)
    page.go_back()
    expect(headline).to_contain_text("5 clusters")
    settle(page)
    page.go_forward()
    expect(headline).to_contain_text("3 clusters")
    type_into(name_field(page, 2), "<b>Few")
    open_view(page, "Assign new rows")
    _, *lines = content.decode().splitlines()
    rows = [line.split(",") for line in lines]
    new = "".join(f"{y},{float(x) + 0.1}\n" for x, y in rows[40:])

    def give(name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)

    give("wrong.csv", f"y,z\n{new}")
    expect(page.get_by_test_id("stAlert")).to_contain_text("'x'")
    give("june.csv", f"y,x\n{new}")
    expect(page.locator(".st-key-assigned")).to_contain_text("38 rows")
    expect(page.locator(".st-key-shares")).to_contain_text("<b>Few")
    for share in (f"{22 / 78:.1%} fitted", f"{22 / 38:.1%} new"):
        expect(page.locator(".st-key-shares")).to_contain_text(share)
    settle(page)
    page.reload()
    file = download(page, "Assigned rows")
    assert file.suggested_filename == "june-clusters.csv"
    table = pd.read_csv(file.path())
    assert table["cluster"].tolist() == group[40:].tolist()
    assert table["cluster_name"].iloc[-1] == "<b>Few"


def test_back_works_while_replies_are_under_way(visit):
    """A cache of messages would drop the chart just after the browser has said that it holds it."""
    page = visit("/?sample=moons&n_eigenvectors=8&view=bits&vector=3", delay_ms=1)
    onward = page.get_by_role("button", name="Next:")
    onward.click()
    settle(page)
    page.evaluate("window.replyDelay = 1500")
    onward.click()
    page.wait_for_timeout(1_000)  # the server has answered, and the browser has not heard
    page.go_back()
    settle(page, 1_500)
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.get_by_role("combobox", name="Binary vector")).to_have_value("e3⁺")
