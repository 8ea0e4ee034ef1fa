"""Counting on pictures as people take them."""

import numpy as np
import pytest
from PIL import Image, ImageDraw
from skimage import data

import ltmr_core
from benchmarks.fields import RECIPES, draw, f1
from benchmarks.ordinary import KINDS
from ltmr_core import InputError, segment_image
from ltmr_core.cache import Cache
from ltmr_core.features.prepared import SampleChoice
from ltmr_core.study.workspace import carried_over, fresh_study

CELLS = draw(RECIPES["cells"], seed=7)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [4, 5])
def test_each_kind_comes_out_right(kind, seed):
    specimen = KINDS[kind](np.random.default_rng(seed))
    found = segment_image(specimen.pixels)
    assert found.task == ("regions" if kind == "sky" else "count")
    assert f1(found.labels, specimen.things) > 0.9
    if kind == "captioned":
        assert all(specimen.things[found.labels == thing].any() for thing in found.things)


def test_masonry_is_counted_only_if_asked():
    assert segment_image(data.brick()).task == "regions"
    assert len(segment_image(data.brick(), task="count").things) > 50


def test_a_bright_caption_does_not_hide_dim_nuclei():
    image = Image.fromarray(CELLS.pixels // 12)
    clean = segment_image(image)
    ImageDraw.Draw(image).text((8, 4), "DAPI 24 h", "white", font_size=16)
    found = segment_image(image)
    assert found.task == "count" and f1(found.labels, clean.labels) > 0.9


def test_only_a_drawn_region_is_counted():
    found = segment_image(CELLS.pixels, region=[(0, 0), (0, 200), (300, 200), (300, 0)])
    assert (found.labels[:, 203:] == found.ground).all()
    assert f1(found.labels[:, :200], CELLS.things[:, :200]) > 0.9
    assert not len(segment_image(CELLS.pixels, region=[(900, 0), (900, 9), (999, 0)]).things)
    with pytest.raises(InputError, match="not in a line"):
        segment_image(CELLS.pixels, region=[(0, 0), (5, 5), (9, 9)])


@pytest.mark.parametrize("kind", ["dish", "sheet"])
def test_a_loose_loop_leaves_out_the_table_and_what_lies_outside_it(kind):
    specimen = KINDS[kind](np.random.default_rng(1))
    height, width = specimen.things.shape
    edge = int(0.6 * width)
    found = segment_image(specimen.pixels, region=[(0, 0), (0, edge), (height, edge), (height, 0)])
    assert (found.labels[:, edge + 3 :] == found.ground).all()
    assert f1(found.labels[:, :edge], specimen.things[:, :edge]) > 0.9


def test_packed_cells_are_counted_whole_though_their_nuclei_show():
    specimen = KINDS["packed"](np.random.default_rng(201))
    assert f1(segment_image(specimen.pixels).labels, specimen.things) > 0.9


@pytest.mark.parametrize("size", [6, 12, 30])
def test_camera_noise_holds_no_things_of_any_size(size):
    noise = np.random.default_rng(size).poisson(200, (200, 300)).astype(np.uint16)
    study = ltmr_core.cluster(Image.fromarray(noise), thing_size=size)
    assert study.n_clusters == len(study.clusters) == 0


def test_a_study_lists_only_things_also_when_it_is_opened_again(tmp_path):
    study = ltmr_core.cluster(Image.fromarray(CELLS.pixels))
    study.save(tmp_path / "work.ltmr")
    for each in (study, ltmr_core.open_study(tmp_path / "work.ltmr")):
        assert each.n_clusters == len(each.clusters) == study.labels.max()
        assert each.clusters["area"].max() < 1500


def test_a_similarity_stays_behind_with_its_picture():
    photograph = fresh_study(SampleChoice("coffee"), Cache()).with_settings(similarity="objects")
    assert carried_over(photograph, SampleChoice("cells")).segments.result.task == "count"


@pytest.mark.parametrize("task", ["regions", "count"])
def test_a_setting_is_said_to_act_if_and_only_if_it_does(task):
    pixels = CELLS.pixels[:150, :200]
    changes = {"delta": 0.5, "n_eigenvectors": 8, "thing_size": 60, "similarity": "gradient"}
    found = segment_image(pixels, task=task, n_segments=9)
    for name, value in changes.items():
        other = segment_image(pixels, task=task, n_segments=9, **{name: value})
        assert np.array_equal(other.labels, found.labels) != (name in found.acting), name
