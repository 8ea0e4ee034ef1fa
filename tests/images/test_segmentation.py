import io
from functools import cache

import numpy as np
import pytest
from PIL import Image

from ltmr_core import InputError, LTMRounding, segment_image
from ltmr_core.images.boundaries import load_weights
from ltmr_core.images.samples import IMAGE_SAMPLES, load_image_sample
from ltmr_core.images.scene import POINTS_PER_SUPERPIXEL, finest_classes
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.progress import watching
from ltmr_core.settings import METHODS


@cache
def segmented(key, method="refined", **options):
    return segment_image(load_image_sample(key), method, **options)


def disc_on_gradient(height, width):
    y, x = np.indices((height, width), sparse=True)
    disc = np.hypot(y - 0.55 * height, x - 0.4 * width) < 0.3 * height
    sky = np.linspace((60, 120, 200), (170, 200, 240), height).astype(np.uint8)[:, None]
    grain = np.random.default_rng(0).integers(8, size=(height, width, 3), dtype=np.uint8)
    return np.where(disc[..., None], np.uint8([200, 90, 40]), sky) + grain, disc


@pytest.mark.parametrize("shape", [(60, 90), (321, 481), (1203, 1601), (200, 3000)])
def test_edges_follow_the_picture_at_its_own_size(shape):
    pixels, disc = disc_on_gradient(*shape)
    labels = segment_image(pixels).labels
    assert labels.shape == shape
    outline_length = 2 * np.pi * 0.3 * shape[0]
    assert (labels != disc).sum() < 0.05 * outline_length


def test_merging_mends_the_sky_that_latent_classes_cut():
    result, sky = segmented("landscape"), np.s_[:30]
    assert len(np.unique(result.scene.on_pixels(result.analysis.hierarchy.leaf_of_point)[sky])) > 1
    assert len(np.unique(result.labels[sky])) == 1
    places = [10, 85, 200, 300, 345], [10, 450, 170, 50, 400]
    assert len(set(result.labels[places])) == 5


def test_texture_alone_separates_regions():
    assert len(set(segmented("textures").labels[[20, 190, 210], [300, 165, 450]])) == 3


def test_paper_is_the_estimator_on_the_same_affinities():
    result = segmented("landscape", "paper")
    model = LTMRounding(
        method="paper", similarity="precomputed", n_eigenvectors=result.settings.n_eigenvectors
    ).fit(result.analysis.graph.matrix)
    assert result.analysis.q == model.q_
    assert adjusted_rand_index(model.labels_, result.segment_of_superpixel) == 1


def test_refined_is_the_best_level_over_the_classes_of_its_q():
    result = segmented("coffee")
    first, second = result.scene.superpixels.regions.pairs.T
    classes = finest_classes(result.analysis.bits, POINTS_PER_SUPERPIXEL)[0]
    cut = classes[first] != classes[second]
    kept = result.segment_of_superpixel[first] != result.segment_of_superpixel[second]
    assert 0 < kept.sum() < cut.sum()
    assert cut[kept].all()
    level = result.analysis.hierarchy.levels[result.analysis.hierarchy.best]
    assert adjusted_rand_index(level.labels, result.segment_of_superpixel) == 1
    links = result.analysis.graph.matrix.toarray()
    crossing = links[level.labels[:, None] != level.labels].sum()
    assert level.hierarchy.cuts[level.n_clusters - 1] == pytest.approx(crossing / links.sum())


@pytest.mark.parametrize(
    ("key", "places"),
    [
        ("landscape", ([10, 85, 200, 300, 345], [10, 450, 170, 50, 400])),
        ("textures", ([20, 190, 210], [300, 165, 450])),
    ],
)
def test_gradient_finds_the_parts_and_reads_no_weights(key, places, monkeypatch):
    load_weights.cache_clear()
    monkeypatch.setattr(np, "load", lambda path: pytest.fail(f"{path} was read"))
    picture = load_image_sample(key)
    marks = np.zeros(picture.shape, dtype=int)
    marks[0, 0] = 1
    labels = segment_image(picture, similarity="gradient", marks=marks).labels
    assert len(set(labels[places])) == len(places[0]) >= labels.max()


def test_saving_again_as_jpeg_hardly_changes_the_segments():
    agreements = []
    for key in ("coffee", "flower", "cameraman"):
        file = io.BytesIO()
        Image.fromarray(load_image_sample(key).pixels).save(file, "JPEG", quality=90)
        again = segment_image(Image.open(file)).labels
        agreements.append(adjusted_rand_index(segmented(key).labels.ravel(), again.ravel()))
    assert np.mean(agreements) > 0.8


@pytest.mark.parametrize(
    "change", [{"delta": 0.6}, {"n_eigenvectors": 6}, {"similarity": "colour"}]
)
def test_each_setting_changes_the_answer(change):
    usual, changed = segmented("astronaut"), segmented("astronaut", **change)
    assert adjusted_rand_index(usual.segment_of_superpixel, changed.segment_of_superpixel) < 0.98


@pytest.mark.parametrize("count", [1, 2, 15, 300, 700])
def test_a_given_number_of_segments(count):
    result = segmented("coffee", n_segments=count)
    assert np.unique(result.labels).tolist() == list(range(count))
    assert not result.remarks


@pytest.mark.parametrize("counts", [(2, 15), (15, 300)])
def test_more_segments_subdivide_fewer(counts):
    few, many = (segmented("coffee", n_segments=n).segment_of_superpixel for n in counts)
    assert len(set(zip(few, many, strict=True))) == counts[1]


def test_an_impossible_number_of_segments_is_remarked_on():
    result = segment_image(np.array([[0, 255]], dtype=np.uint8), n_segments=5)
    assert result.remarks == ("5 segments were asked for, and 2 found.",)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_disc(method):
    pixels, disc = disc_on_gradient(40, 60)
    count = 2 if METHODS[method].accepts_n_clusters else None
    labels = segment_image(pixels, method, n_segments=count, n_eigenvectors=8).labels
    inside = np.bincount(labels.ravel(), disc.ravel()) > np.bincount(labels.ravel()) / 2
    assert (inside[labels] == disc).mean() > 0.99


@pytest.mark.parametrize("method", ["refined", "paper", "rotation"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 500), (500, 1), (40, 50, 3)])
def test_a_constant_image_is_one_segment(shape, method):
    labels = segment_image(np.full(shape, 0.3), method, n_eigenvectors=8).labels
    assert labels.shape == shape[:2]
    assert not labels.any()


@pytest.mark.parametrize("method", ["refined", "paper"])
@pytest.mark.parametrize("shape", [(1, 2), (3, 3), (1, 500), (500, 1), (9, 9), (2, 30_000)])
def test_odd_shapes_get_a_label_for_every_pixel(shape, method):
    result = segment_image(np.random.default_rng(0).random(shape), method, n_eigenvectors=8)
    assert result.labels.shape == shape
    assert np.unique(result.labels).tolist() == list(range(result.n_segments))


def test_the_form_of_the_image_does_not_matter_and_it_is_left_unchanged():
    pixels = load_image_sample("coffee").pixels[::4, ::4].copy()
    before, expected = pixels.copy(), segment_image(pixels).labels
    for same in (Image.fromarray(pixels), pixels / 255, pixels.astype(np.uint16) * 257):
        assert np.array_equal(segment_image(same).labels, expected)
    assert np.array_equal(pixels, before)


def test_a_preview_has_the_same_segments():
    result = segmented("coffee")
    small = result.labels_for(result.picture.reduced(300))
    assert (small == result.labels[::2, ::2]).mean() > 0.97


def test_stages_are_reported_in_order():
    stages = []
    with watching(stages.append):
        segment_image(disc_on_gradient(40, 60)[0], similarity="contour")
    assert stages[0] == "Finding boundaries"
    assert stages.index("Computing eigenvectors") < stages.index("Merging across weak boundaries")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "best"}, "Unknown method"),
        ({"similarity": "knn"}, "contour, objects, gradient, colour"),
        ({"delta": 1}, "δ"),
        ({"n_segments": 0}, "n_segments"),
        ({"method": "kmeans"}, "n_segments"),
    ],
)
def test_bad_settings_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        segment_image(np.zeros((4, 4)), **options)


@pytest.mark.parametrize("key", IMAGE_SAMPLES)
def test_each_sample_shows_a_handful_of_segments(key):
    count = segmented(key).n_segments
    assert count == 91 if key == "cells" else 2 <= count <= 40  # 90 cells are drawn


def test_containment_takes_its_own_peak_among_the_papers_candidates():
    pixels = load_image_sample("landscape").pixels[::4, ::4]
    found = segment_image(pixels, "containment", n_eigenvectors=16)
    assert found.analysis.q == max(found.analysis.containment, key=found.analysis.containment.get)
    assert (
        adjusted_rand_index(
            found.analysis.candidates[found.analysis.q].labels, found.segment_of_superpixel
        )
        == 1
    )
    assert len(set(found.labels[[2, 21, 50, 75], [2, 112, 42, 12]])) >= 3
    assert {"delta", "n_eigenvectors"} <= found.acting
