"""The subject of a photograph, on the real model. The first run downloads it."""

import io
from functools import cache

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import ltmr_core
from ltmr_core import InputError, cut_out
from ltmr_core.data.picture import as_picture
from ltmr_core.images import cutout_png, subject
from ltmr_core.images.samples import load_image_sample

PIXELS = load_image_sample("cameraman").pixels[::3, ::3]
COAT, SKY, GRASS = (100, 25), (15, 140), (150, 150)


@cache
def study():
    return ltmr_core.cluster(Image.fromarray(PIXELS), task="subject")


def test_the_subject_is_found_and_clicks_correct_it_without_the_model(monkeypatch):
    mask = cut_out(PIXELS)
    assert mask.dtype == bool and mask.shape == PIXELS.shape[:2]
    assert [mask[place] for place in (COAT, SKY, GRASS)] == [True, False, False]
    monkeypatch.setattr(subject, "last_layer", None)
    grown = cut_out(PIXELS, [(*GRASS, True)])
    assert (grown & ~mask).mean() > 0.02 and grown[GRASS] and grown[COAT] and not grown[SKY]
    assert cut_out(PIXELS, [(*COAT, False)]).sum() < 0.9 * mask.sum()
    side_by_side = cut_out(PIXELS, [(100, 25, True), (100, 27, False)])
    assert side_by_side[100, [25, 27]].tolist() == [True, False]
    sizes = [cut_out(PIXELS, threshold=each).sum() for each in (0.05, 0.5, 0.95, 1)]
    assert sizes[0] > sizes[1] > sizes[2] > sizes[3] == 0


def test_a_mask_has_no_specks_or_pinholes():
    mask = cut_out(PIXELS)
    for side in (mask, ~mask):
        assert np.bincount(ndimage.label(side)[0].ravel()).min() > 12


def test_what_is_cut_is_the_second_eigenvector_that_the_pipeline_finds():
    found = study().with_settings(clicks=[(*GRASS, True)]).segments.result
    strength, vector = found.eigenvector, found.spectrum.vectors[:, 1]
    is_unclipped = (strength > 0) & (strength < 1)
    assert abs(np.corrcoef(strength[is_unclipped], vector[is_unclipped])[0, 1]) > 0.999
    assert found.acting == {"threshold", "clicks"} and "Your 1 click" in found.reason


def test_a_project_keeps_the_clicks(tmp_path):
    clicked = study().with_settings(clicks=[(*GRASS, True)], threshold=0.4)
    clicked.save(tmp_path / "work.ltmr")
    opened = ltmr_core.open_study(tmp_path / "work.ltmr")
    assert opened.segments.settings == clicked.segments.settings
    assert np.array_equal(opened.labels, clicked.labels) and opened.labels[GRASS] == 1


@pytest.mark.parametrize("shape", [(1, 1), (2, 40), (30, 30, 4)])
def test_any_picture_gets_a_mask_and_what_is_transparent_is_no_subject(shape):
    pixels = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    if len(shape) == 3:
        pixels[..., 3] = 255 * (np.arange(30) < 15)
    mask = cut_out(pixels, [(0, 0, True)])
    assert mask.shape == shape[:2] and mask[0, 0] and not mask[2:, 15:].any()


@pytest.mark.parametrize("clicks", [[(5, 500, True)], [(-1, 5, True)], [(5, 5)], (5, 5, True), "a"])
def test_bad_clicks_are_refused(clicks):
    with pytest.raises(InputError, match="click"):
        cut_out(PIXELS, clicks)


def test_a_soft_edge_recovers_the_opacity_and_sheds_the_ground():
    disc = np.hypot(*np.ogrid[-200:200, -200:200]) < 120
    alpha = ndimage.gaussian_filter(disc.astype(float), 1)[..., None]
    picture = as_picture(np.rint(alpha * (220, 30, 30) + (1 - alpha) * (30, 200, 30)).astype("u1"))
    rgba = np.asarray(Image.open(io.BytesIO(cutout_png(picture, disc, soft=True))))
    is_edge = (alpha[..., 0] > 0.2) & (alpha[..., 0] < 0.8)
    assert np.abs(rgba[is_edge, 3] / 255 - alpha[is_edge, 0]).max() < 0.1
    assert rgba[is_edge, 1].max() < 50 and not rgba[:70].any()
