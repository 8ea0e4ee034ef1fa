"""What the analyst knows: examples, an outcome and a least size."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ltmr_core import InputError, cluster, open_study
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.study.project_file import project_bytes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CORNER = np.arange(240) % 4
IS_RIGHT, IS_UPPER = CORNER % 2, CORNER // 2
NOISE = np.random.default_rng(0).normal(size=(240, 2))
CORNERS = pd.DataFrame(10 * np.c_[IS_RIGHT, IS_UPPER] + NOISE, columns=["x", "y"])
SIDES = {"Left": [0, 2], "Right": [1, 3]}


def reopened(study):
    return open_study(project_bytes(study.to_project()))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("corners") / "corners.csv"
    CORNERS.to_csv(path, index=False)
    return cluster(path, scale="none"), path.parent


def test_the_same_rows_follow_whichever_answer_the_examples_give(study):
    by_side = study[0].with_examples(SIDES)
    assert (by_side.labels.tolist(), by_side.result.names) == (IS_RIGHT.tolist(), list(SIDES))
    assert study[0].with_examples({"Low": [0, 1], "High": [2, 3]}).labels.tolist() == [*IS_UPPER]


def test_examples_keep_their_group_and_add_up(study):
    taught = study[0].with_examples({"Left": [0, 4, 2, 6, 1], "Right": [5, 9, 13, 3]})
    assert taught.labels[1] == 0 and np.mean(taught.labels == IS_RIGHT) > 0.95
    more = taught.with_examples({"Top right": [3, 7]})
    assert more.result.names == ["Left", "Right", "Top right"]
    assert more.labels[[0, 1, 5]].tolist() == [0, 0, 1]
    assert np.array_equal(more.labels == 2, CORNER == 3)


def test_it_is_an_edit_like_any_other(study, monkeypatch):
    monkeypatch.chdir(study[1])
    taught = study[0].set_aside([20]).with_examples(SIDES).rename(1, "East").set_aside([21])
    expected = np.where(np.isin(np.arange(240), [20, 21]), -1, IS_RIGHT)
    exec(code := taught.to_python(), script := {"print": lambda _: None})
    assert "with_examples({'Left': [0, 2], 'Right': [1, 3]})" in code
    for same in (taught, reopened(taught), script["study"], taught.with_settings(n_neighbors=15)):
        assert (same.labels.tolist(), same.result.names) == (expected.tolist(), ["Left", "East"])
        assert same.assign({"x": [0, 10], "y": [10, 0]})["cluster_name"].tolist() == [
            "Left",
            "East",
        ]
        assert same.with_all_rows().labels.tolist() == IS_RIGHT.tolist()


def test_under_other_columns_the_rows_follow_anew(study):
    taught = study[0].with_examples({"One": [0, 4, 8], "Other": [3, 7, 11]})
    assert taught.with_settings(columns=["x"]).labels.tolist() == IS_RIGHT.tolist()
    assert taught.with_settings(columns=["y"]).labels.tolist() == IS_UPPER.tolist()


def test_a_single_group_or_a_move_takes_only_the_rows_around_it(study):
    three = study[0].merge(*study[0].labels[[0, 1]])
    other = three.labels[2]
    for followed, home in (
        (study[0].at_level(1).with_examples({"Mine": [0, 4]}), CORNER == 0),
        (three.move([0, 4]).let_others_follow(), CORNER == 0),
        (three.move([0, 4], to=other).let_others_follow(), np.isin(CORNER, (0, 2))),
    ):
        assert np.array_equal(followed.labels == followed.labels[0], home)
        assert np.array_equal(reopened(followed).labels, followed.labels)
    assert followed.n_clusters == 3


def test_a_move_among_examples_is_one_more(study):
    taught = study[0].with_examples({"Left": [0, 2], "Right": [1]})
    was = taught.labels[3]
    followed = taught.move([3, 7, 11], to=int(1 - was)).let_others_follow()
    assert set(followed.labels[CORNER == 3]) == {1 - was}


def test_the_rows_offered_are_where_nothing_is_known(study):
    assert set(CORNER[study[0].rows_to_ask(4)]) == {0, 1, 2, 3}
    taught = study[0].with_examples({"Left": [0, 4], "Right": [1, 5]})
    assert set(CORNER[taught.rows_to_ask(2)]) == {2, 3}


def test_nodes_follow_too():
    club = nx.karate_club_graph()
    taught = cluster(club).with_examples({"Mr. Hi": [0], "Officer": [33]}).rows
    assert (taught["cluster_name"] == taught["club"]).sum() >= 32


@pytest.mark.parametrize(
    ("examples", "cause"),
    [
        ({"A": [1], "B": [1, 2]}, "two groups"),
        ({"A": [], "B": [1]}, "one or more"),
        ({"A": [999]}, "positions"),
        ({" ": [1]}, "a name"),
        ({}, "no examples"),
        ([1, 2], "under its name"),
    ],
)
def test_unusable_examples_are_refused(study, examples, cause):
    with pytest.raises(InputError, match=cause):
        study[0].with_examples(examples)


def test_an_outcome_is_no_feature_and_is_compared_with_intervals(tmp_path):
    has_left = np.random.default_rng(1).random(240) < np.array([0.1, 0.1, 0.1, 0.7])[CORNER]
    table = CORNERS.assign(churned=np.where(has_left, "yes", "no"), spend=NOISE[::-1, 0])
    table.loc[0, "churned"], has_left[0] = "no", False
    study = reopened(cluster(table, outcome="Churned", columns=["x", "y", "churned"]))
    assert study.dataset.features == ("x", "y")
    clusters, worst = study.clusters, study.labels[3]
    assert list(clusters.columns[:4]) == ["name", "churned", "churned_low", "churned_high"]
    test = stats.binomtest(int(has_left[CORNER == 3].sum()), 60)
    expected = [test.statistic, *test.proportion_ci(method="wilson")]
    np.testing.assert_allclose(clusters.iloc[worst, 1:4].to_numpy(float), expected, atol=1e-4)
    counts = pd.crosstab(study.labels, has_left)
    assert study.result.outcome.p_value == pytest.approx(stats.chi2_contingency(counts).pvalue)
    study.rename(worst, "Lapsing").report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert page.index("in “Lapsing”") < page.index("Can they be trusted")

    by_spend = study.with_settings(outcome="spend", columns=["x", "y"]).result
    groups = [table["spend"][by_spend.labels == n] for n in range(4)]
    (mean,) = by_spend.outcome.measures
    interval = stats.ttest_1samp(groups[2], 0).confidence_interval()
    np.testing.assert_allclose([mean.lows[2], mean.highs[2]], interval)
    assert by_spend.outcome.p_value == pytest.approx(stats.f_oneway(*groups).pvalue)
    assert "no more than by chance" in by_spend.outcome.finding(by_spend.names)


def test_a_column_that_repeats_the_outcome_is_left_out_too():
    survived = (NOISE[:, 0] > 0) * 1
    table = CORNERS.assign(survived=survived, alive=np.where(survived, "yes", "no"))
    study = cluster(table, outcome="survived")
    assert study.dataset.features == ("x", "y")
    assert any("'alive'" in remark for remark in study.remarks)


def test_an_outcome_must_be_a_column_that_can_be_compared():
    table = CORNERS.assign(note=[f"note {n}" for n in range(240)])
    for name, cause in (("note", "different values"), ("absent", "no column")):
        with pytest.raises(InputError, match=cause):
            cluster(table, outcome=name)


def test_clusters_under_the_least_size_join_the_nearest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    group = np.repeat([0, 1, 2, 3], [100, 90, 25, 20])
    points = np.array([[0, 0], [60, 0], [0, 14], [60, 14]])[group] + NOISE[:235]
    pd.DataFrame(points, columns=["x", "y"]).to_csv("a.csv", index=False)
    assert cluster("a.csv", scale="none").labels.tolist() == group.tolist()
    study = cluster("a.csv", scale="none", min_cluster_size=30)
    exec(study.to_python(), script := {"print": lambda _: None})
    for same in (study, reopened(study), script["study"]):
        assert same.labels.tolist() == (group % 2).tolist()
        assert same.with_settings(min_cluster_size=None).n_clusters == 4
    assert "2 had fewer than 30" in study.remarks[-1]
    assert study.rename(0, "A").set_aside(range(100, 189)).n_clusters == 2  # named clusters stay
    assert study.with_settings(min_cluster_size=999).n_clusters == 1
    with pytest.raises(InputError, match="min_cluster_size"):
        study.with_settings(min_cluster_size=0.5)


def test_a_graphs_fragments_are_pooled_before_they_join_a_cluster():
    graph = nx.disjoint_union_all(map(nx.complete_graph, [30, 25, 4, 3, 3, 2]))
    assert np.bincount(cluster(graph, min_cluster_size=12).labels).tolist() == [30, 25, 12]


AWKWARD = {
    "three rows": (np.array([[0.0, 0], [1, 0], [9, 9]]), {}),
    "copies": (np.eye(2).repeat(15, axis=0), {}),
    "one place": (np.ones((12, 2)), {"scale": "none"}),
    "one column": (NOISE[:60, :1], {}),
    "huge": (NOISE[:60] * 1e150, {"scale": "none"}),
    "wide": (np.random.default_rng(0).normal(size=(20, 300)), {}),
    "distances": (np.linalg.norm(NOISE[:40, None] - NOISE[:40], axis=2), {"kind": "distance"}),
    "fragments": (nx.disjoint_union_all(map(nx.complete_graph, [9, 8, 2, 1, 1])), {}),
    "the paper's": (CORNERS[:60], {"method": "paper", "n_eigenvectors": 8}),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", AWKWARD)
def test_any_steps_on_awkward_data_keep_the_examples_and_are_saved(name):
    study, rng = cluster(AWKWARD[name][0], **AWKWARD[name][1]), np.random.default_rng(0)
    for step in rng.integers(7, size=14):
        before, rows = study, rng.permutation(np.flatnonzero(study.labels >= 0))
        if step < 2:
            given = dict(zip(rng.permutation(["A", "B", "C"]), rows[: step + 1], strict=False))
            study = study.with_examples(given)
            assert [study.result.names[study.labels[row]] for row in given.values()] == list(given)
            assert not np.isin(study.rows_to_ask(3), list(given.values())).any()
        elif step == 2:
            study = study.move(rows[:2], to=[None, 0][rng.integers(2)]).let_others_follow()
        elif step == 3:
            study = study.with_settings(min_cluster_size=int(rng.integers(1, 20)))
        elif step < 6 and len(rows) > 5:
            study = study.set_aside(rows[:3])
        else:
            study = study.with_all_rows()
        if step > 3 and before.corrections.edits:
            both = (study.labels >= 0) & (before.labels >= 0)
            assert adjusted_rand_index(study.labels[both], before.labels[both]) == 1
        assert np.array_equal(reopened(study).labels, study.labels)
