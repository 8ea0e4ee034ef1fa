"""A picture's study, saved and opened again."""

from pathlib import Path

import numpy as np
from skimage import data

import ltmr_core
from ltmr_core.project import read_project

RELEASED = Path(__file__).with_name("picture-version-1.ltmr")  # the last channel of 2 slices × 2


def test_a_released_project_opens_on_its_slice_with_its_labels_and_marks():
    study = ltmr_core.open_study(RELEASED)
    assert np.array_equal(study.labels, read_project(RELEASED).labels)
    assert (study.segments.segmenting.page, study.segments.settings.similarity) == (2, "contour")
    assert study.segments.on_page.marks_array()[[2, 37], 2].tolist() == [1, 2]
    assert study.clusters["mean_channel_2"].max() == 3200


def test_the_size_of_things_is_saved(tmp_path):
    path = Path(data.__file__).with_name("coins.png")
    study = ltmr_core.cluster(path, thing_size=40)
    study.save(tmp_path / "coins.ltmr")
    opened = ltmr_core.open_study(tmp_path / "coins.ltmr")
    assert (
        opened.segments.settings.thing_size == opened.segments.result.scene.figures.thing_size == 40
    )
    assert np.array_equal(opened.segments.result.labels, study.labels)
    assert len(opened.clusters) == 24
