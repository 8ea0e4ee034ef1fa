"""Marks, and the strokes and clicks that make them."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage, sparse

from ltmr_core import InputError, segment_image
from ltmr_core.images.marks import random_walker
from ltmr_core.images.samples import load_image_sample
from ltmr_core.images.segmentation import segment_scene, steer
from ltmr_core.images.settings import ImageSettings
from ltmr_core.images.strokes import TOOLS, Gesture

SKY, SUN, MOUNTAIN = (30, 60), (85, 450), (200, 170)
MEADOW, LAKE = (330, 80), (345, 400)


@cache
def found(key, step=1, method="refined"):
    pixels = load_image_sample(key).pixels[::step, ::step]
    return segment_image(pixels, method, n_eigenvectors=40 if method == "refined" else 8)


def after(*gestures):
    """The landscape's labels after gestures, each a tool and its places."""
    result = found("landscape")
    marks = np.zeros(result.picture.shape, dtype=int)
    for tool, *places in gestures:
        points = [(column / 600, row / 400) for row, column in places]
        marks = TOOLS[tool](Gesture(result, result.picture, marks, False, points))
    return steer(result, marks, spread=False).labels


def same_area(first, second):
    return (first & second).sum() / (first | second).sum() > 0.97


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.sampled_from([("coffee", 4), ("coffee", 40), ("shapes", 4), ("coffee", 8, "paper")]),
    st.integers(0, 10**6),
    st.booleans(),
)
def test_marked_pixels_always_end_in_their_marks_segment(picture, seed, spread):
    rng, result = np.random.default_rng(seed), found(*picture)
    marks = np.zeros(result.picture.shape, dtype=np.uint64)
    for value in rng.choice([1, 2, 3, 900, 2**40], rng.integers(1, 12)):
        top, left = rng.integers(marks.shape)
        height, width = rng.choice([1, 1, 3, 40], 2)
        marks[top : top + height, left : left + width] = value
    steered = steer(result, marks, spread=spread)
    pairs = set(zip(marks[marks > 0], steered.labels[marks > 0], strict=True))
    assert len(pairs) == len(set(marks[marks > 0])) == len({label for _, label in pairs})
    assert np.unique(steered.labels).tolist() == list(range(steered.n_segments))


def test_no_marks_change_nothing():
    result = found("coffee", 4)
    unmarked = segment_image(result.picture, marks=np.zeros(result.picture.shape))
    assert np.array_equal(unmarked.labels, result.labels)


def test_two_dots_spread_over_more_than_their_own_segments():
    result = found("coffee")
    marks = np.zeros(result.picture.shape, dtype=int)
    marks[150, 290], marks[350, 560] = 1, 2
    spread, local = (steer(result, marks, spread=each) for each in (True, False))
    assert spread.n_segments < local.n_segments == result.n_segments


def test_the_walker_on_a_path_is_the_gamblers_ruin():
    for length in (5, 60):  # the dense solver, and the sparse one
        path = sparse.diags_array([np.ones(length - 1)] * 2, offsets=[-1, 1]).tocsr()
        seeds = np.r_[0, np.full(length - 2, -1), 1]
        arrivals = random_walker(path, seeds, 2, np.zeros(length))
        assert arrivals[:, 1] == pytest.approx(np.linspace(0, 1, length))


@pytest.mark.parametrize("tool", ["together", "merge"])
def test_joining_two_segments_leaves_the_others(tool):
    before, labels = found("landscape").labels, after((tool, MEADOW, LAKE))
    assert same_area(labels == labels[LAKE], np.isin(before, [before[LAKE], before[MEADOW]]))
    for place in (SKY, SUN, MOUNTAIN):
        assert same_area(labels == labels[place], before == before[place])


@pytest.mark.parametrize("gesture", [("split", SKY), ("apart", SKY, (60, 120))])
def test_setting_a_part_apart_divides_only_its_segment(gesture):
    before, labels = found("landscape").labels, after(gesture)
    assert labels.max() == before.max() + 1
    part, sky = labels == labels[SKY], before == before[SKY]
    assert 0.03 < part.sum() / sky.sum() < 0.9
    assert same_area(part | (labels == np.bincount(labels[sky & ~part]).argmax()), sky)


@pytest.mark.parametrize("undoing", [("split", (345, 450)), ("erase", LAKE)])
def test_a_merge_can_be_split_or_erased(undoing):
    before, labels = found("landscape").labels, after(("merge", MEADOW, LAKE), undoing)
    assert same_area(labels == labels[LAKE], before == before[LAKE])


def test_merging_marked_segments_joins_all_their_parts():
    labels = after(("merge", MEADOW, LAKE), ("merge", SKY, SUN), ("merge", SUN, LAKE))
    assert labels[MEADOW] == labels[SKY] != labels[MOUNTAIN]


@pytest.mark.parametrize(
    ("marks", "cause"),
    [
        (np.zeros((4, 5)), r"shape \(4, 5\)"),
        (np.full((5, 4), -1), "whole numbers"),
        (np.full((5, 4), 0.5), "whole numbers"),
        (np.full((5, 4), np.nan), "whole numbers"),
        (np.full((5, 4), "a"), "whole numbers"),
        ([[1], [1, 2]], "differ in length"),
    ],
)
def test_bad_marks_are_refused(marks, cause):
    with pytest.raises(InputError, match=cause):
        segment_image(np.zeros((5, 4)), marks=marks)


@pytest.mark.parametrize(
    "stroke", [(SKY, (60, 120)), ((20, 20), (20, 300)), (MOUNTAIN, (210, 200))]
)
def test_together_rejoins_all_that_apart_separated(stroke):
    before, parted = found("landscape").labels, after(("apart", *stroke))
    is_rest = (before == before[stroke[0]]) & (parted != parted[stroke[0]])
    depth = ndimage.distance_transform_cdt(np.pad(is_rest, 1))[1:-1, 1:-1]
    places = np.argwhere(depth > 8)
    place = places[np.abs(places - stroke[0]).sum(axis=1).argmin()]
    labels = after(("apart", *stroke), ("together", stroke[0], tuple(place)))
    assert same_area(labels == labels[stroke[0]], before == before[stroke[0]])


def test_a_split_is_not_taken_for_a_missed_count():
    result, marks = (
        segment_scene(found("coffee", 4).scene, ImageSettings(n_segments=4)),
        np.zeros((100, 150), dtype=int),
    )
    rows, columns = np.nonzero(result.labels == 0)
    marks[rows[0], columns[0]], marks[rows[-1], columns[-1]] = 1, 2
    split = steer(result, marks, spread=False)
    assert split.n_segments == 5 and not split.remarks
