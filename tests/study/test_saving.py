from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ltmr_core import InputError, open_study
from ltmr_core.cache import Cache
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.project import read_project
from ltmr_core.study.project_file import project_bytes
from ltmr_core.study.workspace import fresh_study

# Never write this file again: it stands for what users have stored.
VERSION_1 = Path(__file__).parents[1] / "project" / "version-1.ltmr"
LABELS = [0, 0, 0, 2, 2, -1, 1, 1, 1, 1, 1, 1, 0]


def reopened(project):
    return open_study(project_bytes(project))


def test_a_version_1_file_opens_with_its_labels_though_the_method_gives_others():
    project = read_project(VERSION_1)
    assert (project.labels.tolist(), project.names) == (LABELS, {1: "Größe ×2"})
    study = open_study(VERSION_1)
    assert study.labels.tolist() == LABELS
    assert study.clusters.name[1] == "Größe ×2"
    assert [edit.kind for edit in study.result.edits] == ["merge", "rename", "split", "move"]
    assert (study.settings.delta, study.dataset.features) == (0.2, ("a", "b"))
    assert study.result.hierarchy is None


@pytest.mark.filterwarnings("ignore:1 row")
def test_a_version_1_file_can_assign():
    rows = open_study(VERSION_1).assign(read_project(VERSION_1).source)
    assert rows.cluster.tolist() == LABELS
    assert rows.cluster_name[6] == "Größe ×2"


def test_the_saved_labels_win_over_edits_that_do_not_give_them():
    project = read_project(VERSION_1)
    study = reopened(replace(project, edits=project.edits[:1]))
    assert study.labels.tolist() == LABELS
    assert study.clusters.name[1] == "Größe ×2"


def test_the_saved_labels_return_with_the_saved_settings():
    other = open_study(VERSION_1).with_settings(delta=0.3)
    assert not other.result.is_as_saved
    assert other.with_settings(delta=0.2).labels.tolist() == LABELS


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"source": b"a;b\n1;2\n3;4\n"}, "13 labels"),
        ({"settings": {"delta": 7}}, "between 0 and 1"),
        ({"settings": {"colour": "red"}}, "damaged"),
        ({"options": {"scale": "huge"}}, "scale"),
    ],
)
def test_parts_that_do_not_fit_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        reopened(replace(read_project(VERSION_1), **change))


@pytest.mark.parametrize(
    "source",
    [
        SampleChoice("moons", 90),
        SampleChoice("iris"),
        Prepared.of(
            "A lesson",
            np.kron(np.eye(2), 1 - np.eye(6)),
            graph_settings={"similarity": "precomputed"},
        ),
    ],
)
def test_data_from_no_file_is_saved_to_the_last_digit(source):
    study = fresh_study(source, Cache()).with_settings(n_eigenvectors=10)
    again = reopened(study.to_project())
    np.testing.assert_array_equal(again.dataset.values, study.dataset.values)
    np.testing.assert_array_equal(again.dataset.truth_codes, study.dataset.truth_codes)
    np.testing.assert_array_equal(again.labels, study.labels)
    assert not again.result.is_as_saved


def test_a_version_2_file_opens_with_its_labels_names_and_rows_set_aside():
    path = VERSION_1.with_name("version-2.ltmr")  # likewise never written again
    study = open_study(path)
    assert study.labels.tolist() == [-1, 1, *[0] * 18, *[1] * 15, -1]
    assert study.result.names[1] == "Far ×2"
    assert study.assign({"y": [9.4, -0.5], "x": [9.1, -0.5]})["cluster"].tolist() == [1, 0]
