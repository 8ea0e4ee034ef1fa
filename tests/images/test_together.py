"""Several pictures in one graph, on the real model."""

from functools import cache

import numpy as np
import pytest
from PIL import Image

import ltmr_core
from benchmarks.together import mirrored_crop
from ltmr_core import InputError, segment_together
from ltmr_core.cache import Cache
from ltmr_core.data.picture import as_picture
from ltmr_core.features.prepared import SampleChoice
from ltmr_core.images.samples import load_image_sample
from ltmr_core.images.together import mosaic_of
from ltmr_core.study.workspace import fresh_study


@cache
def cats():
    return fresh_study(SampleChoice("set"), Cache())


def test_a_mirrored_cropped_darker_copy_gets_the_same_segments():
    own, other = (load_image_sample(key).pixels[::2, ::2] for key in ("coffee", "temple"))
    found = segment_together([own, (0.65 * mirrored_crop(own)).astype("u1"), other[:, :150]])
    assert [each.shape for each in found.labels] == [(200, 300), (170, 243), (214, 150)]
    assert (mirrored_crop(found.labels[0]) == found.labels[1]).mean() > 0.85
    assert (np.bincount(found.labels[1].ravel()) > 400).sum() >= 3


def test_the_heads_share_a_segment_and_the_bodies_another():
    labels = cats().segments.result.labels_of_parts
    heads = [(125, 405), (130, 255), (168, 316), (97, 171)]
    bodies = [(230, 270), (220, 370), (250, 210), (215, 320)]
    head, body = (
        {each[at] for each, at in zip(labels, ats, strict=True)} for ats in (heads, bodies)
    )
    assert len(head) == len(body) == 1 and head != body


def test_levels_delta_and_k_act_on_all_and_a_project_keeps_the_pictures(tmp_path):
    leaves = cats().segments.result.analysis.hierarchy.leaf_of_node
    for change in ({"delta": 0.4}, {"n_eigenvectors": 12}):
        other = cats().with_settings(**change).segments.result.analysis.hierarchy
        assert not np.array_equal(other.leaf_of_node, leaves)
    three = cats().at_level(3)
    assert three.segments.result.headline == "3 segments in 4 pictures"
    assert three.with_settings(task="regions").segments.settings.n_segments is None
    three.save(tmp_path / "work.ltmr")
    opened = ltmr_core.open_study(tmp_path / "work.ltmr")
    assert len(opened.segments.picture.parts) == 4 and np.array_equal(opened.labels, three.labels)
    assert opened.segments.settings == three.segments.settings


def test_the_frames_of_a_gif_are_the_pictures(tmp_path):
    frames = [Image.fromarray(load_image_sample("coffee").pixels[n::20, ::20]) for n in (0, 9)]
    frames[0].save(tmp_path / "film.gif", save_all=True, append_images=frames[1:])
    first, second = segment_together(tmp_path / "film.gif", n_segments=3).labels
    assert first.shape == (20, 30) and (first == second).mean() > 0.7


@pytest.mark.parametrize("count", [1, 2, 5, 12, 40])
def test_a_mosaic_is_covered_exactly_once(count):
    shapes = np.random.default_rng(count).integers(1, 60, (count, 2))
    mosaic = mosaic_of(shapes, lambda shape: as_picture(np.zeros(shape, "u1")))
    covered = np.zeros(mosaic.shape, int)
    for box in mosaic.boxes:
        covered[box] += 1
    assert (covered == 1).all() and len(mosaic.parts) == min(count, 12)
    assert bool(mosaic.remarks) == (count > 12)


def test_an_upright_picture_does_not_dwarf_the_others():
    mosaic = mosaic_of([(30, 40), (30, 40), (45, 30)], lambda s: as_picture(np.zeros(s, "u1")))
    areas = [mosaic.pixels[box].size for box in mosaic.boxes]
    assert max(areas) < 5 * min(areas) and mosaic.shape[0] < 1.5 * mosaic.shape[1]


@pytest.mark.parametrize("pictures", [[], [np.zeros((9, 9))] * 13, None])
def test_too_few_or_too_many_pictures_are_refused(pictures):
    with pytest.raises(InputError, match="1 to 12"):
        segment_together(pictures)
