import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from ltmr_core import cluster, open_study
from ltmr_core.features.prepared import Prepared
from ltmr_core.present.outliers import oddest_rows, reasons
from ltmr_core.settings import Settings
from ltmr_core.study import outliers
from ltmr_core.study.outliers import find_outliers

GRAPH = Settings(similarity="precomputed")


def hot_spots(rng, n_scattered):
    spots = np.repeat([[20, 20], [70, 30], [40, 80]], 150, axis=0) + rng.normal(0, 2, (450, 2))
    return np.vstack([spots, rng.uniform(0, 100, (n_scattered, 2))])


@pytest.mark.parametrize("n_columns", [1, 2, 3, 10])
def test_clean_clusters_of_unequal_density_have_hardly_any(n_columns):
    rng = np.random.default_rng(n_columns)
    points = np.vstack([rng.normal(40 * sd, sd, (300, n_columns)) for sd in (0.2, 1, 5)])
    assert len(find_outliers(points, Settings()).points) <= 0.02 * 900


@pytest.mark.parametrize("n_scattered", [30, 220, 500])
def test_scatter_is_found_however_much_there_is(n_scattered):
    scores = find_outliers(hot_spots(np.random.default_rng(0), n_scattered), Settings()).scores
    assert (scores[450:] > 1).mean() > 0.8
    assert (scores[:450] > 1).mean() < 0.02


@pytest.mark.parametrize("most", [200, 10_000])
def test_new_rows_are_on_the_scale_of_the_fitted_ones(most, monkeypatch):
    monkeypatch.setattr(outliers, "_MOST_LANDMARKS", most)
    rng = np.random.default_rng(0)
    points = np.vstack([rng.normal(size=(600, 3)), np.full((5, 3), 1000) + rng.normal(size=(5, 3))])
    found = find_outliers(points, Settings())
    assert sorted(found.points[:5]) == [*range(600, 605)]
    scorer = pickle.loads(pickle.dumps(found.scorer))
    np.testing.assert_allclose(scorer.score(points), found.scores)
    fresh = scorer.score(rng.normal(size=(600, 3)))
    assert np.median(fresh) == pytest.approx(np.median(found.scores), rel=0.06)
    assert (scorer.score(np.array([[0, 0, 9.0], [1e300, 0, 0]])) > 1).all()
    assert scorer.score(points[:0]).shape == (0,)
    distances = cdist(points, points)
    if most > len(points):
        same = find_outliers(distances, Settings(metric="precomputed"))
        np.testing.assert_allclose(same.scores, found.scores)
        np.testing.assert_allclose(same.scorer.score(distances[:9]), found.scores[:9])


@pytest.mark.parametrize("points", [np.zeros((50, 2)), np.eye(2), np.eye(4).repeat(30, axis=0)])
def test_few_distinct_rows_have_none(points):
    found = find_outliers(points, Settings())
    assert np.isfinite(found.scores).all()
    assert not len(found.points)


def test_reasons_name_the_wild_cell_or_the_odd_combination():
    rng = np.random.default_rng(0)
    length = rng.uniform(170, 230, 300).round()
    points = np.column_stack([length, (50 * length - 5800 + rng.normal(0, 60, 300)).round()])
    points[:2] = [[200, 45_000], [172, 5_500]]
    study = cluster(pd.DataFrame(points, columns=["length", "mass"]))
    assert study.outlier_rows.tolist() == [0, 1]
    wild, odd = (row.why for row in oddest_rows(study, 9))
    assert wild == f"mass 45,000, usual {points[2:, 1].min():,.0f} to {points[2:, 1].max():,.0f}"
    assert "where rows like it have" in odd


def test_in_a_graph_they_are_the_fragments_and_the_barely_linked():
    matrix = sparse.block_diag([1 - np.eye(size) for size in (40, 30, 2, 1, 1)], "lil")
    matrix[0, 73] = matrix[73, 0] = 0.01
    matrix = sparse.csr_array(matrix)
    found = find_outliers(matrix, GRAPH)
    assert found.points.tolist() == [70, 71, 72, 73]
    np.testing.assert_allclose(found.scorer.score(matrix), found.scores)
    assert reasons(Prepared.of("g", matrix), found, found.points[1:]) == [
        "in a fragment, with no link to the rest",
        "no links",
        "1 link of weight 0.01 in all, usual 39",
    ]


def with_slips():
    """Three groups, a row that cannot be used, and two slips of the pen."""
    centres = np.repeat([[20, 20], [70, 30], [40, 80]], 50, axis=0)
    points = np.random.default_rng(1).uniform(centres - 4, centres + 4)
    frame = pd.DataFrame(points, columns=["width", "mass"])
    frame.iloc[0], frame.iloc[7, 1], frame.iloc[90, 0] = np.nan, 45_000, -800
    return frame.assign(id=[f"r{row}" for row in frame.index])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_they_are_set_aside_in_the_project_the_script_and_among_new_rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (frame := with_slips()).to_csv("slips.csv", index=False)
    kept = cluster("slips.csv")
    assert np.flatnonzero(kept.labels < 0).tolist() == [0]
    assert np.flatnonzero(kept.rows["outlier_score"] > 1).tolist() == [7, 90]
    kept.without_outliers().set_aside([20]).save("work.ltmr")
    reopened = open_study("work.ltmr")
    exec(code := reopened.to_python(), script := {})
    assert "without_outliers()\nstudy = study.set_aside([20])" in code
    new = pd.DataFrame({"width": [21, 21, 45], "mass": [19, 9_000, 55]})
    for study in (reopened, script["study"]):
        assert np.flatnonzero(study.labels < 0).tolist() == [0, 7, 20, 90]
        assert study.assign(new)["cluster"].tolist() == [study.labels[1], -1, -1]
        pd.testing.assert_frame_equal(study.assign(frame).iloc[:, 3:], study.rows.iloc[:, 3:])
    assert reopened.with_all_rows().labels.tolist() == kept.labels.tolist()
    flagged = kept.assign(new)
    assert flagged["cluster"].min() >= 0
    assert (flagged["outlier_score"] > 1).tolist() == [False, True, True]
    assert "2 of 3 rows" in flagged.attrs["remarks"][-1]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_new_node_is_flagged_if_it_hangs_on_a_fragment_or_by_a_thread():
    edges = [(f"{g}{i}", f"{g}{j}", 1) for g in "ab" for i in range(25) for j in range(i)]
    columns = ["source", "target", "weight"]
    study = cluster(pd.DataFrame([*edges, ("p", "q", 1)], columns=columns)).without_outliers()
    new = [("firm", "a1", 1), ("next", "firm", 1), ("weak", "b1", 0.01), ("lost", "p", 1)]
    rows = study.assign(pd.DataFrame(new, columns=columns))
    assert set(rows["node"][rows["cluster"] < 0]) == {"weak", "lost", "p"}
    assert ((rows["outlier_score"] > 1) == (rows["cluster"] < 0)).all()


@pytest.mark.parametrize(("n_moving", "jitter"), [(600, 0.01), (600, 3), (100, 0.5)])
def test_a_track_is_not_odd_beside_the_places_where_it_rests(n_moving, jitter):
    rng = np.random.default_rng(0)
    heading = np.cumsum(rng.normal(0, 0.15, n_moving))
    track = np.cumsum(10 * np.c_[np.cos(heading), np.sin(heading)], axis=0)
    rests = track[[0, n_moving // 2]].repeat(400, axis=0) + rng.normal(0, jitter, (800, 2))
    points = np.vstack([track.max(axis=0) + 5000, track, rests])
    assert find_outliers(points, Settings()).points.tolist() == [0]


def test_rarer_mixes_of_categories_are_no_scatter():
    rng = np.random.default_rng(0)
    mixes = rng.integers(2, size=(30, 16)).repeat([60] * 10 + [8] * 20, axis=0)
    points = np.c_[mixes, rng.normal(0, 0.05, (len(mixes), 4))]
    points[0, -1] = 500
    assert find_outliers(points, Settings()).points.tolist() == [0]


def test_a_broad_class_is_not_odd_beside_one_whose_ratings_are_all_low():
    rng = np.random.default_rng(0)
    healthy, sick = rng.poisson(0.25, (450, 9)), rng.integers(10, size=(250, 9))
    points = np.vstack([np.full(9, 300.0), healthy, sick])
    assert find_outliers(points, Settings()).points.tolist() == [0]
