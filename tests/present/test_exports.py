import io
import re
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ltmr_core import Study, cluster
from ltmr_core.datasets import load_sample
from ltmr_core.io import ReadOptions
from ltmr_core.pipeline import analyse
from ltmr_core.present import tables
from ltmr_core.present.report import html_report
from ltmr_core.present.tables import workbook
from ltmr_core.settings import Settings
from ltmr_core.study.sources import Pasted

ODD = "</script><img src=x> ''' \" {{7*7}}"
POINTS = load_sample("blobs", 90, noise=0.7).points
SETTINGS = Settings(n_eigenvectors=12, delta=0.3, n_neighbors=6, random_state=3)


def table_text():
    frame = pd.DataFrame(
        {"id": [f"{ODD}{i}" for i in range(90)], ODD: POINTS[:, 0] * 50, "y": POINTS[:, 1]}
    )
    frame.loc[2, "y"] = np.nan
    return frame.to_csv(index=False)


def study_of_table(name):
    options = ReadOptions(columns=(ODD, "y"), name_column="id", scale="standard", missing="skip")
    return Study(Pasted(name, table_text().encode()), SETTINGS, options=options)


def test_edits_are_marked_in_the_table_and_skip_a_row_that_was_left_out():
    study = study_of_table("t").move([1, 3])
    edited = tables.clustered_table(study.rename(study.labels[1], "Pair"))
    assert edited["placed_by"][:4].tolist() == ["method", "user", "", "user"]
    assert edited["cluster_name"][1:4].tolist() == ["Pair", "", "Pair"]
    assert edited["confidence"][:4].isna().tolist() == [False, True, True, True]
    assert edited.columns[-1] == "cluster"


def test_tables_line_up_with_the_input_when_a_row_was_left_out():
    study = study_of_table("t")
    dataset, analysis = study.dataset, analyse(study.dataset.values, SETTINGS)
    everything = tables.clustered_table(study)
    assert everything["cluster"].tolist() == np.insert(analysis.clustering.labels, 2, -1).tolist()
    selected = tables.clustered_table(study, np.array([1, 2]))
    assert selected["id"].tolist() == [f"{ODD}1", f"{ODD}3"]
    vectors = tables.eigenvector_table(dataset, analysis)
    assert vectors["row"].tolist()[:3] == [1, 2, 4]
    np.testing.assert_array_equal(vectors["e12"], analysis.spectrum.vectors[:, 11])
    np.testing.assert_array_equal(
        tables.bits_table(dataset, analysis)["e5-"], analysis.bits.negative[:, 4]
    )


def test_the_report_holds_users_text_only_as_text_and_fetches_nothing(tmp_path):
    study = study_of_table(ODD).with_settings(n_clusters=3).rename(0, ODD)
    study.report(tmp_path / "report.html", stages=True)
    report = (tmp_path / "report.html").read_text("utf-8")
    addresses, text = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda _, attributes: addresses.extend(
        value for name, value in attributes if name in ("src", "href")
    )
    parser.handle_data = text.append
    parser.feed(report)
    assert len(addresses) == 12
    assert report.count("Most typical") == 3
    assert all(address.startswith("data:image/png") for address in addresses)
    assert f"Clusters in {ODD}" in text


def test_a_report_takes_a_title_as_text(tmp_path):
    study_of_table("t").report(tmp_path / "report.html", title="Q3 <b>sales</b>")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert report.count(">Q3 &lt;b&gt;sales&lt;/b&gt;</") == 2
    assert "Clusters in t" not in report


def test_exports_give_the_neighbours_that_the_graph_has_and_only_settings_in_use():
    study = cluster(pd.DataFrame(POINTS).to_csv(index=False).encode())
    count = study.result.analysis.graph.n_neighbors
    sheet = pd.read_excel(io.BytesIO(workbook(study)), "Settings", engine="calamine", index_col=0)
    assert sheet["value"]["n_neighbors"] == f"{count} (automatic)"
    assert "delta" not in sheet.index
    assert f"<td>{count} (automatic)</td>" in html_report(study, stages=True)
    script = cluster("sample_data/moons.csv").to_python()
    assert re.search(r"# n_neighbors is \d+ \(automatic\)", script) and "delta" not in script


def test_without_its_appendix_the_report_has_no_word_of_the_method(tmp_path):
    study = study_of_table("t").with_settings(n_clusters=3).set_aside([5, 6])
    study.report(tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    words = re.sub(r"<(script|style).*?</\1>|<.*?>", " ", report, flags=re.DOTALL)
    assert not re.search(r"eigen|BIC|latent|\bq\b", words, re.IGNORECASE)
    assert "divide 87 rows" in words
    assert (
        "2 more rows are in no cluster, because the author set them aside. 1 more row is in"
        in words
    )
    assert all(f"{value:.2f}" in words for value in study.clusters["stability"])
    places = [report.index(part) for part in ('class="chart"', ">Stability<", ">Profiles<")]
    assert places == sorted(places)


def test_in_the_workbook_a_text_stands_beside_its_cluster():
    rng, group = np.random.default_rng(0), np.arange(60) % 2
    frame = pd.DataFrame(rng.normal(6 * group[:, None], size=(60, 50))).add_prefix("d")
    texts = [f"my {('card', 'parcel')[kind]} is late, day {day}" for day, kind in enumerate(group)]
    frame.insert(25, "message", texts)
    study = cluster(frame, columns=[f"d{column}" for column in range(50)])
    rows = pd.read_excel(io.BytesIO(workbook(study)), engine="calamine")
    assert rows.columns[:3].tolist() == ["message", "cluster", "cluster_name"]
    pd.testing.assert_frame_equal(rows[list(frame)], frame)


def test_the_workbook_shades_medians_in_the_users_units_and_lists_outliers():
    group = np.arange(80) % 2
    frame = pd.DataFrame({"age": 20.0 + 40 * group, "mass": 90.0 - 30 * group})
    frame += np.random.default_rng(0).uniform(0, 5, frame.shape).round(1)
    frame.loc[8, "mass"] = 45_000
    study = cluster(frame).without_outliers()
    book = openpyxl.load_workbook(io.BytesIO(workbook(study)))
    titles, *clusters, _ = book["By column"].rows
    age = [cell.value for cell in titles].index("age")
    medians = frame["age"].groupby(study.labels).median()
    assert [row[age].value for row in clusters] == pytest.approx(medians[1:].tolist())
    old, young = (bytes.fromhex(row[age].fill.fgColor.rgb[2:]) for row in clusters)
    assert old[0] > old[2]  # orange
    assert young[0] < young[2]  # blue
    assert book["Outliers"]["A2"].value == 9
    assert book["Outliers"]["C2"].value.startswith("mass 45,000, usual")
