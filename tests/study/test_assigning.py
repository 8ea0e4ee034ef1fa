import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from ltmr_core import InputError, cluster, open_study
from ltmr_core.readers.reading import as_data
from ltmr_core.study.labelled_rows import cluster_sizes, shares
from ltmr_core.study.project_file import project_bytes


def customers(sizes, seed):
    rng, segment = np.random.default_rng(seed), np.repeat([0, 1, 2], sizes)
    table = {
        "age": rng.normal(np.array([24, 45, 68])[segment], 2).round(1),
        "income": rng.normal(np.array([25e3, 95e3, 45e3])[segment], 3e3).round(),
        "plan": np.array(["basic", "gold", "basic"])[segment],
    }
    return pd.DataFrame(table), segment


FITTED, SEGMENT = customers((60, 50, 40), 0)


@pytest.fixture(scope="module")
def study():
    return cluster(FITTED).rename(1, "Rich")


@pytest.fixture(scope="module")
def edited(study):
    """Finer than the data, and with rows that their neighbours would vote elsewhere."""
    made = study.set_aside([3]).at_level(7).move([0, 149], to=1).merge(2, 3)
    return open_study(project_bytes(made.to_project()))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 149), min_size=1, max_size=40), st.permutations(list(FITTED)))
def test_any_subset_in_any_order_of_columns_gets_its_own_clusters(edited, rows, columns):
    subset = FITTED.iloc[rows][columns]
    for form in (subset, subset.to_csv(index=False).encode()):
        assert edited.assign(form)["cluster"].tolist() == edited.labels[rows].tolist()


def test_new_rows_of_one_segment_are_not_scaled_anew(study):
    rich, _ = customers((0, 60, 0), 1)
    assigned = study.assign(rich.set_axis(rich.index + 500))
    assert set(assigned["cluster_name"]) == {"Rich"}
    assert list(assigned) == list(study.rows)
    assert assigned.index[0] == 500


def test_a_merge_holds_for_new_rows(study):
    new, segment = customers((10, 10, 10), 2)
    assert study.merge(0, 2).assign(new)["cluster"].tolist() == (segment % 2).tolist()


def test_a_missing_column_is_refused_by_name_and_an_extra_one_is_kept(study):
    with pytest.raises(InputError, match="income"):
        study.assign(FITTED.drop(columns="income"))
    assigned = study.assign(FITTED.assign(cluster="old", more=1.5))
    assert assigned["cluster"].tolist() == SEGMENT.tolist()
    assert set(assigned["previous_cluster"]) == {"old"}


def test_unseen_categories_and_gaps_get_a_remark(study):
    new, segment = customers((3, 3, 3), 3)
    new.loc[0, "plan"], new.loc[4, "age"] = "platinum", np.nan
    with pytest.warns(UserWarning, match=".") as caught:
        assigned = study.assign(new)
    assert [str(warning.message) for warning in caught] == list(assigned.attrs["remarks"])
    assert all(word in " ".join(assigned.attrs["remarks"]) for word in ("platinum", "row 5"))
    assert assigned["cluster"].tolist() == segment.tolist()


def test_an_array_is_matched_by_position():
    points, new = (table[["age", "income"]].to_numpy() for table in (FITTED, FITTED[::-1]))
    study = cluster(points)
    assert study.assign(new + 0.01)["cluster"].tolist() == SEGMENT[::-1].tolist()
    with pytest.raises(InputError):
        study.assign(new[:, :1])


@pytest.mark.filterwarnings("ignore:Unlike the fitted")
def test_a_new_node_joins_the_cluster_that_its_edges_lead_to():
    study = cluster(nx.ring_of_cliques(3, 8))
    new = nx.Graph([("a", 1), ("a", 2), ("a", 17), ("b", "c"), ("c", 18), ("y", "z")])
    with pytest.warns(UserWarning, match="No path leads from 2 new nodes"):
        found = study.assign(new).set_index("node")["cluster"]
    assert found[["a", "b", "c", 17, "y"]].tolist() == [*study.labels[[1, 18, 18, 17]], -1]


def test_new_rows_of_a_matrix_hold_their_distances_to_the_fitted_points():
    ages, (new, segment) = FITTED[["age"]], customers((4, 4, 4), 4)
    study = cluster(cdist(ages, ages), metric="precomputed").at_level(3)
    assert study.assign(cdist(new[["age"]], ages))["cluster"].tolist() == segment.tolist()
    with pytest.raises(InputError, match="each of its 150 points"):
        study.assign(cdist(new[["age"]], ages[:9]))


def test_the_labeller_travels_to_another_process(edited):
    copy = pickle.loads(pickle.dumps(edited.labeller))
    assert copy.assign(as_data(FITTED)).labels.tolist() == edited.labels.tolist()


def test_shares_on_a_case_worked_by_hand(study):
    table = shares(study, cluster_sizes(np.array([1, 1, 2, -1]), 3))
    assert table["name"].tolist()[1::2] == ["Rich", "No cluster"]
    assert table["fitted_share"].tolist() == [60 / 150, 50 / 150, 40 / 150, 0]
    assert table["new_share"].tolist() == [0, 0.5, 0.25, 0.25]
