"""The parts of the image pipeline, each against a slow and obvious version."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from skimage.color import rgb2lab

from ltmr_core.data.picture import Picture
from ltmr_core.hierarchy.dendrogram import clusters_of_leaves, merge_groups
from ltmr_core.images.boundaries import (
    STRIDE,
    WORKING_AREA,
    BoundaryMap,
    gradient_strength,
    histograms,
    to_lab,
    working_shape,
)
from ltmr_core.images.enlarging import enlarge
from ltmr_core.images.network import NumpyOperations
from ltmr_core.images.ratings import RatedGroups, level_scores
from ltmr_core.images.scene import POINTS_PER_SUPERPIXEL, finest_classes
from ltmr_core.images.superpixels import (
    Regions,
    describe_superpixels,
    find_superpixels,
    touching_cells,
)
from ltmr_core.ltm.binarize import BinaryVectors

seeded = settings(max_examples=25, derandomize=True, deadline=None)
seeds = st.integers(0, 10**6)


def boundary_map(strength):
    return BoundaryMap(strength, np.zeros((8, *strength.shape)), np.zeros((8, 1, 1)))


def test_lab_is_scikit_images():
    pixels = np.random.default_rng(0).integers(256, size=(40, 50, 3), dtype=np.uint8)
    assert np.allclose(to_lab(pixels), np.moveaxis(rgb2lab(pixels), 2, 0), atol=0.01)


def test_convolution_is_scipys():
    rng = np.random.default_rng(0)
    planes, kernel, bias = (
        rng.normal(size=shape).astype(np.float32) for shape in [(8, 6, 10), (16, 8, 3, 3), 16]
    )
    operations = NumpyOperations({"down1": kernel.reshape(16, -1), "down1_bias": bias})
    expected = [
        offset
        + sum(ndimage.correlate(p, t, mode="constant") for p, t in zip(planes, taps, strict=True))
        for taps, offset in zip(kernel, bias, strict=True)
    ]
    assert np.allclose(operations.convolve("down1", planes), expected, atol=1e-4)


@seeded
@given(st.integers(1, 9000), st.integers(1, 10**6))
def test_the_work_is_bounded_for_any_shape(height, width):
    rows, columns = working_shape((height, width))
    assert rows % STRIDE == columns % STRIDE == 0
    assert 0 < rows * columns < 2 * WORKING_AREA


@seeded
@given(seeds)
def test_joined_regions_hold_the_sums_of_their_cells(seed):
    rng = np.random.default_rng(seed)
    index = rng.permutation(np.arange(48) % 4).reshape(6, 8)
    values, cells = rng.random(48), touching_cells(index)
    regions = Regions(np.c_[np.ones(48), values], cells, np.ones((len(cells), 1)))
    regions = regions.joined(index.ravel())
    assert np.allclose(regions.means[:, 0], [values[index.ravel() == r].mean() for r in range(4)])
    sides = [*zip(index[1:].flat, index[:-1].flat, strict=True)]
    sides += zip(index[:, 1:].flat, index[:, :-1].flat, strict=True)
    for (first, second), length in zip(regions.pairs, regions.lengths, strict=True):
        assert length == sum({first, second} == set(side) for side in sides)


def test_merging_takes_the_weakest_borders_first_and_stops_at_doubt():
    strengths = np.array([0.9, 0.1, 0.6, 0.3])
    row = Regions(np.ones((5, 1)), np.c_[0:4, 1:5].astype(int), np.c_[np.ones(4), strengths])
    groups = RatedGroups(row, np.ones((5, 1)), lambda borders: 0.5 - borders.along[:, 0])
    merges, ratings = merge_groups(groups)
    assert ratings == pytest.approx([0.4, 0.2, -0.1, -0.4])
    assert len(set(clusters_of_leaves(merges, 2)[1:])) == 1
    assert level_scores(merges, ratings, row.areas).argmax() + 1 == 3


@seeded
@given(seeds)
def test_joining_groups_one_by_one_measures_what_joining_at_once_does(seed):
    rng = np.random.default_rng(seed)
    index = rng.permutation(np.arange(48) % 6).reshape(6, 8)
    cells, rows = touching_cells(index), rng.random((6, 3))
    along = np.c_[np.ones(len(cells)), rng.random(len(cells))]
    regions = Regions(np.c_[np.ones(48), rng.random(48)], cells, along).joined(index.ravel())
    stepwise = RatedGroups(regions, rows, lambda borders: borders.lengths)
    stepwise.join(0, 5)
    stepwise.join(0, 4)
    rows[0] += rows[4] + rows[5]
    at_once = RatedGroups(
        regions.joined(np.array([0, 1, 2, 3, 0, 0])), rows[:4], lambda borders: borders.lengths
    )
    for one in range(4):
        found, expected = (vars(groups.borders_of(one)[1]) for groups in (stepwise, at_once))
        assert all(np.allclose(found[name], expected[name]) for name in expected)


@pytest.mark.parametrize("plane", [0, 1, 2, 5])
def test_a_step_in_any_cue_is_a_gradient_there_and_nowhere_else(plane):
    cues = np.zeros((8, 30, 80), dtype=np.float32)
    cues[plane, :, 40:] = 1.5
    strength = gradient_strength(histograms(cues))
    assert strength[:, 39:41].min() > 0.9
    assert strength[:, :25].max() < 0.01


def test_superpixels_are_connected_and_do_not_cross_a_ridge():
    strength = np.random.default_rng(0).random((80, 120)) * 0.1
    strength[:, 47] = 0.9
    index = find_superpixels(boundary_map(strength)).index
    assert not set(index[:, :47].flat) & set(index[:, 48:].flat)
    assert all(ndimage.label(index == each)[1] == 1 for each in range(index.max() + 1))


def test_one_superpixel_in_thousands_can_have_a_class():
    thing = np.repeat([0, 1, 2], [2000, 2000, 1])
    bits = np.array([[1, 0, 1, 0], [1, 0, 0, 1], [0, 1, 0, 0]], dtype=bool)[thing]
    labels = finest_classes(BinaryVectors(np.tile(bits, 2), 0.1), POINTS_PER_SUPERPIXEL)[0]
    assert sorted(np.bincount(labels)) == [1, 2000, 2000]


def test_the_strongest_contour_in_between_is_found():
    strength = np.zeros((10, 40))
    strength[:, 20], strength[:, 30] = 0.2, 0.5
    index = np.broadcast_to(np.arange(40) // 10, (10, 40))
    superpixels = describe_superpixels(index, boundary_map(strength))
    found = dict(zip(map(tuple, superpixels.nearby.tolist()), superpixels.contours, strict=True))
    assert [found[0, 1], found[1, 2], found[2, 3]] == pytest.approx([0, 0.2, 0.5])


@seeded
@given(seeds)
def test_enlarging_loses_no_label(seed):
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.r_[np.arange(20), np.zeros(60, int)]).reshape(8, 10)
    picture = Picture(rng.integers(256, size=(*rng.integers(10, 30, 2), 3), dtype=np.uint8))
    assert np.unique(enlarge(labels, picture)).tolist() == list(range(20))
