"""Pairs of names, signed links and directed edges."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

from ltmr_core import InputError, cluster, open_study
from ltmr_core.study.project_file import project_bytes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GROUPS = np.arange(90) % 3


def memberships():
    rng = np.random.default_rng(0)
    pairs = [(i, 10 * g + j) for i, g in enumerate(GROUPS) for j in rng.permutation(10)[:4]]
    return pd.DataFrame(pairs, columns=["member", "club"])


def with_letters(pairs):
    return pairs.astype(str).radd(["m", "c"])


def reopened(study):
    return open_study(project_bytes(study.to_project()))


@pytest.mark.parametrize(
    "pairs", [memberships(), with_letters(memberships()).set_axis(["who", "where"], axis=1)]
)
def test_two_columns_of_names_are_two_kinds_of_node(pairs):
    rows = cluster(pairs).rows
    assert rows.kind.value_counts().tolist() == [90, 30]
    assert adjusted_rand_score(GROUPS, rows.cluster[rows.kind == pairs.columns[0]]) == 1


def test_a_new_member_joins_the_cluster_of_their_clubs():
    """In the fitted file a number is both a member's and a club's; in the new one none is."""
    study = reopened(cluster(memberships()))
    new = study.assign(pd.DataFrame({"club": [11, 12, 25], "member": [500, 500, 501]}))
    fitted = study.rows.set_index("node").cluster
    assert new.cluster[new.kind == "member"].tolist() == fitted[["club 11", "club 25"]].tolist()


def test_two_questions_of_a_survey_are_no_graph():
    answers = np.random.default_rng(0).integers(4, size=(200, 2))
    assert (
        cluster(with_letters(pd.DataFrame(answers, columns=["a", "b"]))).whole_dataset.kind
        == "points"
    )


def test_order_lines_stay_points_and_name_the_graph():
    lines = with_letters(memberships()).set_axis(["customer_id", "product"], axis=1)
    study = cluster(lines.assign(price=np.random.default_rng(0).normal(20, 3, len(lines))))
    (other,) = study.whole_dataset.alternatives
    assert len(study.labels) == len(lines)
    assert "--kind edges --columns customer_id,product" in other.remark
    rows = study.with_settings(**other.options).rows
    assert adjusted_rand_score(GROUPS, rows.cluster[rows.kind == "customer_id"]) == 1


def test_correlations_may_be_negative_in_fitted_and_in_new_rows():
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(2, 200))
    returns = np.vstack([factors, -factors[0]])[GROUPS] + rng.normal(0, 0.7, (90, 200))
    correlations = pd.DataFrame(np.corrcoef(returns)).add_prefix("fund")
    study = reopened(cluster(correlations.iloc[:75, :75]))
    assert adjusted_rand_score(GROUPS[:75], study.labels) == 1
    assert "negative correlations" in " ".join(study.remarks)
    unit = returns[:75] - returns[:75].mean(axis=1, keepdims=True)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    np.testing.assert_allclose(study.dataset.values, cdist(unit, unit), atol=1e-6)
    assert study.with_settings(kind="similarity").dataset.values.min() == 0
    assert study.assign(correlations.iloc[75:, :75]).cluster.tolist() == study.labels[:15].tolist()


def test_a_negative_edge_is_no_link():
    edges = pd.DataFrame({"from": list("abc"), "to": list("bcd"), "weight": [2, -3, 1]})
    study = cluster(edges)
    assert study.dataset.values.toarray()[1].tolist() == [2, 0, 0, 0]
    assert "Negative weights (1 of 3) were set to 0" in " ".join(study.remarks)
    with pytest.raises(InputError, match="No weights are positive"):
        cluster(edges.assign(weight=[-1, -2, -3]))


def test_direction_is_ignored_with_a_remark_and_can_be_used():
    is_next = (GROUPS[:, None] + 1) % 3 == GROUPS
    links = np.argwhere(is_next & (np.random.default_rng(0).random((90, 90)) < 0.3))
    study = cluster(pd.DataFrame(links, columns=["source", "target"]))
    (other,) = study.whole_dataset.alternatives
    assert "direction" in other.remark
    rows = reopened(study.with_settings(**other.options)).rows
    assert adjusted_rand_score(GROUPS[rows.node.astype(int)], rows.cluster) == 1


def test_an_undirected_list_gets_no_remark_on_direction():
    links = np.argwhere(np.triu(np.random.default_rng(0).random((90, 90)) < 0.1, 1))
    assert not cluster(pd.DataFrame(links, columns=["source", "target"])).whole_dataset.alternatives


def distances(name):
    points = np.random.default_rng(0).normal(np.c_[9 * GROUPS, 8 * (GROUPS == 1)])
    starts, ends = np.triu_indices(90, 1)
    return pd.DataFrame({"from": starts, "to": ends, name: cdist(points, points)[starts, ends]})


@pytest.mark.parametrize("name", ["dist_km", "minutes", "snps"])
def test_distances_are_known_by_their_name_or_by_their_triangles(name):
    study = reopened(cluster(distances(name)))
    assert adjusted_rand_score(GROUPS, study.labels) == 1
    (other,) = study.whole_dataset.alternatives
    strengths = study.with_settings(**other.options).dataset.values
    assert strengths[0, 1] == pytest.approx(distances(name)[name][0])


@pytest.mark.parametrize("name", ["weight", "minutes", "calls"])
def test_strengths_stay_strengths(name):
    edges = distances(name)
    edges[name] = edges[name] if name == "weight" else 1 / edges[name] ** 2
    assert cluster(edges).dataset.values[0, 1] == pytest.approx(edges[name][0])
