"""Lessons on a reader's data."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist

from ltmr_core import InputError
from ltmr_core.data.picture import as_picture
from ltmr_core.datasets import load_sample
from ltmr_core.features.prepared import Prepared
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.controls import Slider
from ltmr_core.present.lessons.lab import MOST_POINTS, own_subject
from ltmr_core.settings import Settings

DISCS = load_sample("six-discs", 150)
FOR_GRAPHS = [slug for slug, lesson in LESSONS.items() if lesson.takes == "points or a graph"]
FOR_POINTS = ["graph", *FOR_GRAPHS]


def with_own(lab, data, truth, **demands):
    dataset = Prepared.of("mine", data, graph_settings=demands)
    settings = Settings(**({"similarity": "knn", "n_neighbors": 8} | demands))
    return replace(lab, own=own_subject(dataset, settings, truth, data[:, :2]))


def highest(lesson):
    return {each.name: each.high for each in lesson.controls if isinstance(each, Slider)}


@pytest.mark.parametrize("slug", FOR_POINTS)
def test_the_claims_hold_on_other_well_separated_points(slug, lab):
    in_five_dimensions = np.c_[DISCS.points, np.zeros((150, 3))] * 1000
    display = LESSONS[slug].run(with_own(lab, in_five_dimensions, DISCS.labels))
    assert display.subject.dataset.name == "mine"
    assert display.check.holds, display.check.finding


@pytest.mark.parametrize(
    "slug", ["graph", "walk", "zeros", "embedding", "vibrations", "binarize", "overlay"]
)
def test_the_claims_fail_for_labels_that_ignore_the_graph(slug, lab):
    assert not LESSONS[slug].run(with_own(lab, DISCS.points, np.arange(150) % 7)).check.holds


@pytest.mark.parametrize("slug", FOR_GRAPHS)
def test_a_matrix_stays_a_matrix(slug, lab):
    cliques = block_diag(1 - np.eye(12), 1 - np.eye(9))
    for own in (
        with_own(lab, cliques, np.repeat([0, 1], [12, 9]), similarity="precomputed"),
        with_own(lab, cdist(DISCS.points, DISCS.points), DISCS.labels, metric="precomputed"),
    ):
        settings = LESSONS[slug].run(own, **highest(LESSONS[slug])).subject.settings
        assert "precomputed" in (settings.similarity, settings.metric)


@pytest.mark.parametrize("slug", FOR_POINTS)
def test_the_smallest_data_allowed_has_a_verdict_at_the_controls_ends(slug, lab):
    repeated = np.tile(DISCS.points[:20], (2, 1))
    own = with_own(lab, repeated, np.arange(40) % 20 % 15)
    check = LESSONS[slug].run(own, **highest(LESSONS[slug])).check
    assert np.isfinite(check.number) and check.finding and "nan" not in check.finding


def test_repeats_do_not_count_as_points(lab):
    with pytest.raises(InputError, match="20 different points, and your data has 3"):
        with_own(lab, np.tile(DISCS.points[:3], (20, 1)), np.arange(60) % 3)


def test_large_data_is_thinned_and_says_so(lab):
    moons = load_sample("moons", 4000)
    own = with_own(lab, moons.points, moons.labels).own
    assert own.dataset.name == "mine (1,500 of its points)"
    assert len(own.truth) == len(own.places) == own.dataset.n_points == MOST_POINTS
    assert np.array_equal(own.places, own.dataset.values)


@pytest.mark.parametrize(
    ("n_points", "n_clusters", "cause"),
    [(10, 2, "at least 20"), (150, 1, "your data has 1"), (150, 30, "your data has 30")],
)
def test_unsuitable_data_is_refused_with_the_cause(lab, n_points, n_clusters, cause):
    with pytest.raises(InputError, match=cause):
        with_own(lab, DISCS.points[:n_points], np.arange(n_points) % n_clusters)


@pytest.mark.parametrize(("side", "right", "holds"), [(60, 220, True), (1, 0, False)])
def test_the_image_lesson_takes_a_readers_picture(lab, side, right, holds):
    pixels = np.zeros((side, side, 3), np.uint8)
    pixels[:, side // 2 :] = right
    assert LESSONS["images"].run(replace(lab, own_picture=as_picture(pixels))).check.holds == holds
