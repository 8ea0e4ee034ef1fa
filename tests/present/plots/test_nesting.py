import numpy as np
import plotly.graph_objects as go
import pytest

from ltmr_core.datasets import load_sample
from ltmr_core.pipeline import analyse
from ltmr_core.present.plots.levels import levels_figure, nest
from ltmr_core.present.plots.style import SHADE, colour_of
from ltmr_core.settings import Settings


@pytest.fixture(scope="module")
def tree():
    analysis = analyse(load_sample("blobs", 300).points, Settings(n_eigenvectors=20))
    return analysis.hierarchy


def test_the_icicle_has_each_levels_clusters_side_by_side(tree):
    bands = nest(tree).bands
    for level in tree.levels:
        alive = sorted((b.start, b.size) for b in bands if b.first <= level.n_clusters <= b.last)
        starts, sizes = np.array(alive).T
        np.testing.assert_allclose(starts, np.cumsum(sizes) - sizes, atol=1e-12)
        expected = np.bincount(level.cluster_of_leaf[tree.leaf_of_point]) / 300
        np.testing.assert_allclose(sorted(sizes), sorted(expected))


def test_a_cluster_keeps_its_hue_when_it_divides(tree):
    nesting, anchor = nest(tree), tree.levels[3]
    lines = nesting.line_slots(anchor, np.array([5, 2, 7, 0]))
    hue_of_leaf = np.array([5, 2, 7, 0])[anchor.cluster_of_leaf]
    for level in tree.levels[3:8]:
        slots = nesting.level_slots(level, lines)
        np.testing.assert_array_equal(slots[level.cluster_of_leaf] % SHADE, hue_of_leaf)
        assert len({colour_of(slot) for slot in slots}) == level.n_clusters
    assert tree.n_leaves > 5


def test_the_curve_is_valid_and_marks_its_highest_point(tree):
    curve, best, shown = go.Figure(levels_figure(tree, tree.n_leaves).to_dict()).data
    assert (best.y[0], shown.x[0]) == (max(curve.y), tree.n_leaves)
