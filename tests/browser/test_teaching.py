"""Examples, an outcome and a least size, by mouse and keys."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from scripts.browser import chart, choose, download, drag_on_chart, settle, type_into, upload

pytestmark = pytest.mark.browser


def select_around(page, x, y):
    drag_on_chart(chart(page, "map"), [(x - 1, y), (x + 1, y), (x + 1, y + 1), (x - 1, y + 1)])


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def test_a_table_follows_what_the_analyst_knows(visit):
    corner, rng = np.arange(240) % 4, np.random.default_rng(0)
    points = 10 * np.c_[corner % 2, corner // 2] + rng.normal(size=(240, 2))
    table = pd.DataFrame(points, columns=["x", "y"])
    page = visit()
    headline = page.get_by_role("heading", level=1)
    upload(page, "corners.csv", table.to_csv(index=False).encode())
    for cluster in (0, 1):
        type_into(page.get_by_label(f"Name of cluster {cluster}", exact=True), "Twin")
        settle(page)
    press(page, "Merge them")
    expect(headline).to_contain_text("3 clusters")
    press(page, "Undo")

    select_around(page, 0, 0)
    choose(page, "Move to", "A new cluster")
    press(page, "Let the others follow")
    expect(page.get_by_text("other row", exact=False).first).to_be_visible()

    for name, x in (("Left", 0), ("Right", 10)):
        select_around(page, x, 0)
        type_into(page.get_by_role("combobox", name="Examples of"), name)
        settle(page)
    expect(headline).to_contain_text("2 clusters, following your examples")
    expect(page.get_by_role("button", name="Show them")).to_be_visible()
    expect(page.get_by_text("Which group is this in?")).to_be_visible()
    rows = pd.read_csv(download(page, "Labels").path())
    assert rows["cluster_name"].tolist() == np.where(corner % 2, "Right", "Left").tolist()
    assert set(rows["placed_by"]) == {"user", "examples"}
    press(page, "Left")
    assert (pd.read_csv(download(page, "Labels").path())["placed_by"] == "user").sum() == (
        1 + (rows["placed_by"] == "user").sum()
    )

    choose(page, "Compare the clusters on", "y")
    expect(page.get_by_role("columnheader", name="mean y")).to_be_visible()
    type_into(page.get_by_label("Least size", exact=True), "200")
    expect(page.get_by_text("least size 200")).to_be_visible()
