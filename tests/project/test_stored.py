"""Projects that release 0.3 saved, of generated data, with what it gave for each.

Those of version 3 are the same, opened and saved by release 0.4, but for two large ones.
Never write these files again: they stand for what users have stored.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from ltmr_core import open_study
from ltmr_core.project import read_project
from ltmr_core.study.project_file import project_bytes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FOLDER = Path(__file__).with_name("version-2")
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
PICTURES = ("picture", "stack")


def opened_and_saved_again(kind):
    study = open_study(FOLDER / f"{kind}.ltmr")
    later = map(open_study, FOLDER.with_name("version-3").glob(f"{kind}.ltmr"))
    return study, open_study(project_bytes(study.to_project())), *later


@pytest.mark.parametrize("kind", [kind for kind in EXPECTED if kind not in PICTURES])
def test_labels_names_edits_and_new_rows_are_as_in_the_release(kind):
    expected = EXPECTED[kind]
    for study in opened_and_saved_again(kind):
        assert "".join(str(label)[0] for label in study.labels) == expected["labels"]
        assert {n: study.result.names[int(n)] for n in expected["names"]} == expected["names"]
        assert [edit.kind for edit in study.result.edits] == expected["edits"]
        assert study.assign(FOLDER / expected["new"])["cluster"].tolist() == expected["assigned"]


@pytest.mark.parametrize("kind", PICTURES)
def test_a_picture_keeps_its_segments_and_the_marks_of_each_page(kind):
    stored = read_project(FOLDER / f"{kind}.ltmr")
    for study in opened_and_saved_again(kind):
        assert np.bincount(study.labels.ravel()).tolist() == EXPECTED[kind]["sizes"]
        assert np.array_equal(study.segments.on_page.marks_array(), stored.arrays["marks"])
    if kind == "stack":
        first = study.with_settings(page=1).segments.on_page.marks_array()
        assert np.argwhere(first).tolist() == [[12, 10], [19, 24]]
        assert study.with_settings(page=3).n_clusters == 3
