"""Which rows are set aside, and what becomes of the rest."""

import numpy as np
import pandas as pd
import pytest

from ltmr_core import InputError, cluster, open_study
from ltmr_core.study.project_file import project_bytes


def reopened(study):
    return open_study(project_bytes(study.to_project()))


def names_of(study):
    return study.rows["cluster_name"].fillna("").to_numpy(str)


@pytest.fixture(scope="module")
def square(tmp_path_factory):
    """Cut in four, though it has no clusters: any other rows are cut elsewhere."""
    points = np.random.default_rng(0).uniform(size=(300, 2))
    points[:2] = [[9, 9], [-7, 5]]
    path = tmp_path_factory.mktemp("square") / "square.csv"
    pd.DataFrame(points, columns=["x", "y"]).to_csv(path, index=False)
    return path, cluster(path, scale="none", n_clusters=4)


def named(study):
    for number in range(study.n_clusters):
        study = study.rename(number, f"Name {number}")
    return study


def test_without_names_or_edits_the_rest_is_clustered_anew(square):
    _, study = square
    fewer = study.set_aside(range(100, 180))
    assert not fewer.result.is_as_saved
    assert not np.array_equal(fewer.labels[180:], study.labels[180:])


def test_named_and_edited_clusters_stay_through_saving_the_script_and_the_way_back(
    square, monkeypatch
):
    path, study = square
    monkeypatch.chdir(path.parent)
    study = named(study.merge(2, 3).move([5, 6, 120]))
    fewer = study.without_outliers().set_aside(range(100, 180))
    expected = study.labels.copy()
    expected[np.r_[study.outlier_rows, 100:180]] = -1
    assert expected[0] == -1
    exec(fewer.to_python(), script := {"print": lambda _: None})
    for same in (fewer, reopened(fewer), script["study"]):
        assert same.labels.tolist() == expected.tolist()
        assert same.result.names == study.result.names
        assert same.with_all_rows().labels.tolist() == study.labels.tolist()


def test_rows_that_were_never_clustered_come_back_to_the_nearest_cluster(square):
    _, study = square
    away = np.arange(2, 300, 3)
    study = named(study.set_aside(away).split(0))
    back = study.with_all_rows()
    assert back.result.names == study.result.names
    assert np.array_equal(np.delete(back.labels, away), np.delete(study.labels, away))
    assert np.array_equal(reopened(back).labels, back.labels)
    points = study.whole_dataset.values
    others = np.delete(np.arange(300), away)
    nearest = others[np.linalg.norm(points[away, None] - points[others], axis=2).argmin(axis=1)]
    assert np.mean(back.labels[away] == study.labels[nearest]) > 0.9


def test_a_name_given_while_most_of_a_cluster_is_away_holds_for_all_of_it(square):
    _, study = square
    members = np.flatnonzero(study.labels == 1)
    back = study.rename(0, "A").set_aside(members[5:]).rename(1, "B").with_all_rows()
    assert np.array_equal(back.labels, study.labels)
    assert back.result.names[:2] == ["A", "B"]


def test_a_whole_cluster_can_go_and_come_back(square):
    _, study = square
    study = named(study)
    fewer = reopened(study.set_aside(study.labels == 1))
    assert fewer.result.names == ["Name 0", "Name 2", "Name 3"]
    assert np.array_equal(names_of(fewer.with_all_rows()), names_of(study))


def test_moved_rows_stay_apart_when_the_cluster_that_they_joined_goes(square):
    _, study = square
    moved = np.flatnonzero(study.labels == 0)[:9]
    edited = study.move(moved, to=1).rename(2, "Kept")
    fewer = edited.set_aside(study.labels == 1)
    for same in (fewer, reopened(fewer)):
        assert same.labels.tolist() == np.where(study.labels == 1, -1, edited.labels).tolist()
        assert same.result.names[2] == "Kept"
        assert same.with_all_rows().labels.tolist() == edited.labels.tolist()


@pytest.fixture(scope="module")
def shuffled():
    points = np.random.default_rng(0).normal(size=(40, 2)) + 9 * (np.arange(40) % 2)[:, None]
    return pd.DataFrame(points, columns=["x", "y"]).sample(frac=1, random_state=0)


@pytest.mark.parametrize("label", [int, "row {}".format])
def test_a_pandas_mask_or_index_goes_by_the_index(shuffled, label):
    frame = shuffled.rename(index=label)
    study, wanted = cluster(frame), (frame.x > 9.5).to_numpy()
    other = frame.sort_values("y")
    for rows in (
        frame.x > 9.5,
        other.x > 9.5,
        (other.x > 9.5).astype("boolean"),
        other[other.x > 5].x > 9.5,
        other.index[other.x > 9.5],
        wanted,
        np.flatnonzero(wanted).tolist(),
    ):
        assert np.array_equal(study.set_aside(rows).labels < 0, wanted)
        assert np.array_equal(study.move(rows).labels == study.n_clusters, wanted)


def test_rows_that_could_be_meant_two_ways_are_refused(shuffled):
    twice = shuffled.set_axis(np.arange(40) // 2)
    for data, rows, cause in (
        (shuffled, pd.Series([1, 2]), "positions or labels"),
        (shuffled, pd.Index([99]), "No row has"),
        (shuffled, pd.Series(True, range(5, 45)), "not that of the data"),
        (shuffled.to_numpy(), shuffled.x > 9, "data had none"),
        (twice, pd.Index([3]), "Several rows"),
    ):
        with pytest.raises(InputError, match=cause):
            cluster(data).set_aside(rows)
