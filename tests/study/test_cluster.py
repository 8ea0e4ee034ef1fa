"""`ltmr_core.cluster` and its study, as a program uses them."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from PIL import Image
from scipy import sparse

import ltmr_core
from ltmr_core import InputError, LTMRounding, Study, cluster, open_study
from ltmr_core.datasets import load_sample
from ltmr_core.features.prepared import SampleChoice
from ltmr_core.metrics import adjusted_rand_index

GROUP = np.repeat([0, 1, 2], [50, 40, 30])
POINTS = np.random.default_rng(0).normal(np.array([[0, 0], [20, 0], [0, 20]])[GROUP])


@pytest.fixture(scope="module")
def study():
    return cluster(POINTS)


def as_path(folder):
    pd.DataFrame(POINTS, columns=["x", "y"]).to_csv(folder / "points.csv", index=False)
    return folder / "points.csv"


@pytest.mark.parametrize(
    "make",
    [
        lambda _: POINTS,
        lambda _: POINTS.tolist(),
        lambda _: pd.DataFrame(POINTS),
        lambda _: {"x": POINTS[:, 0], "y": POINTS[:, 1]},
        lambda _: sparse.csr_array(POINTS),
        lambda _: sparse.coo_matrix(POINTS),
        as_path,
        lambda folder: str(as_path(folder)),
        lambda folder: as_path(folder).read_bytes(),
    ],
)
def test_any_form_of_the_same_points_gives_the_same_clusters_and_reopens(make, tmp_path):
    found = cluster(make(tmp_path))
    assert found.labels.tolist() == found.rows["cluster"].tolist() == GROUP.tolist()
    found.save(tmp_path / "work.ltmr")
    assert open_study(tmp_path / "work.ltmr").labels.tolist() == GROUP.tolist()


def test_a_frame_with_categories_and_gaps_comes_back_whole_and_unchanged():
    frame = pd.DataFrame(POINTS, [f"r{row}" for row in range(120)], ["x", 7]).assign(
        kind=pd.Categorical(np.array([*"pqr"])[GROUP]),
        count=pd.array(GROUP * 10 + np.arange(120) % 4, "Int64"),
    )
    frame.iloc[3, 0], frame.iloc[100, 2], frame.iloc[60, 3] = np.nan, None, pd.NA
    before = frame.copy()
    found = cluster(frame)
    assert adjusted_rand_index(GROUP, found.labels) == 1
    pd.testing.assert_frame_equal(frame, before)
    frame.iloc[0, 0] = 1e6
    pd.testing.assert_frame_equal(found.rows[list(before)], before, check_column_type=False)


def test_a_graph_keeps_its_nodes_and_their_order():
    graph = nx.relabel_nodes(nx.ring_of_cliques(3, 8), lambda node: (node // 8, node))
    rows = cluster(graph).rows
    assert rows["node"].tolist() == list(graph)
    assert adjusted_rand_index([clique for clique, _ in graph], rows["cluster"]) == 1


def test_a_picture_gives_a_study_of_its_pixels(tmp_path):
    pixels = np.zeros((40, 60, 3), np.uint8)
    pixels[:, 36:] = 220, 60, 40
    found = cluster(Image.fromarray(pixels))
    assert adjusted_rand_index(found.labels.ravel(), pixels[..., 0].ravel()) > 0.95
    found.save(tmp_path / "work.ltmr")
    np.testing.assert_array_equal(open_study(tmp_path / "work.ltmr").labels, found.labels)


@pytest.mark.parametrize("method", ["refined", "paper"])
def test_unscaled_points_give_the_estimators_labels(method):
    points = load_sample("moons", 200).points
    expected = LTMRounding(method=method, delta=0.2).fit_predict(points)
    assert cluster(points, method=method, delta=0.2, scale="none").labels.tolist() == list(expected)


def test_each_edit_gives_a_new_study(study):
    edited = study.rename(2, "Few").merge(0, 1).move([0, 1], to="Few").move(np.arange(120) == 5)
    assert edited.clusters["size"].tolist() == [87, 32, 1]
    assert edited.rows["cluster_name"][[0, 119]].tolist() == ["Few", "Few"]
    assert adjusted_rand_index(GROUP, study.merge(0, 1).split(0).labels) == 1
    assert study.labels.tolist() == GROUP.tolist()
    with pytest.raises(AttributeError):
        study.level = 2


def test_changing_what_a_study_gave_does_not_change_the_study(study):
    study.labels[:] = 9
    rows = study.rows
    rows["cluster"] = rows.iloc[:, 0] = 9
    assert study.rows["cluster"].tolist() == GROUP.tolist()
    np.testing.assert_array_equal(study.rows.iloc[:, :2], POINTS)


def test_rows_set_aside_leave_the_names_where_they_were(study):
    aside = study.rename(2, "Few").set_aside(GROUP == 0)
    assert aside.labels.tolist() == (GROUP - 1).tolist()
    assert aside.clusters["name"][1] == aside.with_all_rows().clusters["name"][2] == "Few"


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda study: study.rename(3, "x"), "from 0 to 2"),
        (lambda study: study.merge(1, 1), "two or more"),
        (lambda study: study.move([120], 0), "from 0 to 119"),
        (lambda study: study.at_level(121), "only 120"),
        (lambda study: study.at_q(1_000), "q must be from"),
        (lambda study: study.plot("pie"), "binary-vectors"),
        (lambda study: study.with_settings(detla=0.2), "no setting 'detla'"),
        (lambda study: study.with_settings(similarity="locale"), "locale"),
        (lambda _: cluster([[1, 2], [3]]), "."),
        (lambda _: cluster(pd.DataFrame()), "empty"),
        (lambda _: cluster("absent.csv"), "absent.csv"),
    ],
)
def test_a_bad_request_names_its_cause(study, act, cause):
    with pytest.raises(InputError, match=cause):
        act(study)


@pytest.mark.parametrize("what", ["map", "eigenvectors", "binary-vectors", "bic", "levels"])
def test_each_figure_is_valid_plotly(study, what):
    assert go.Figure(study.plot(what).to_dict()).data


def test_the_notebook_summary_and_the_report_show_a_name_as_text(study, tmp_path):
    named = study.rename(0, "<img src=x>")
    named.report(tmp_path / "report.html")
    for page in (named._repr_html_(), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "&lt;img src=x&gt;" in page
        assert "<img src=x>" not in page


def edited(study):
    study = study.set_aside([7, 8]).at_level(4).rename(1, 'it\'s "\\ one"').merge(0, 3)
    return study.split(1, alone=True).move([0, 1], to=2).with_settings(delta=0.2)


@pytest.mark.parametrize("source", ["file", "sample", "array"])
def test_the_script_gives_the_labels_and_names_with_public_names_only(
    source, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    study = edited(
        {
            "file": lambda: cluster(as_path(tmp_path), scale="none", n_neighbors=8),
            "sample": lambda: Study(SampleChoice("blobs", 150, seed=3)),
            "array": lambda: cluster(POINTS),
        }[source]()
    )
    study.save("Your array.ltmr")
    code = study.to_python()
    exec(code, script := {})
    assert script["labels"].tolist() == study.labels.tolist()
    assert script["study"].clusters["name"].tolist() == study.clusters["name"].tolist()
    imports = {line for line in io.StringIO(code) if "import " in line}
    assert imports <= {"import ltmr_core\n", "from ltmr_core.datasets import load_sample\n"}
    assert {"cluster", "open_study"} <= set(ltmr_core.__all__)
