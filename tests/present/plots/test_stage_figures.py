from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from ltmr_core.datasets import load_sample
from ltmr_core.metrics import confusion_table
from ltmr_core.pipeline import analyse
from ltmr_core.present.plots import bars, candidates, points, spectrum
from ltmr_core.present.plots.point_map import MAX_DRAWN, PointMap, thumbnail
from ltmr_core.present.plots.style import NEGATIVE, POSITIVE
from ltmr_core.settings import Settings


@pytest.fixture(scope="module")
def sample():
    return load_sample("blobs", 160, noise=0.6)


@pytest.fixture(scope="module")
def analysis(sample):
    return analyse(sample.points, Settings(n_eigenvectors=14))


def traces(figure):
    return {trace.name: trace for trace in figure.data}


@pytest.mark.parametrize("dimensions", [2, 3])
def test_every_figure_passes_the_validation_that_the_app_skips(sample, analysis, dimensions):
    places = np.column_stack([sample.points, sample.points.sum(axis=1)])[:, :dimensions]
    selected, labels = np.array([3, 4]), analysis.clustering.labels
    view = PointMap(places, ("a", "b", "c")[:dimensions], sample.labels.astype(str), selected)
    vector, bits = analysis.spectrum.vectors[:, 5], analysis.bits.matrix[:, 10]
    slots = np.arange(labels.max() + 1)
    figures = [
        points.cluster_figure(view, labels),
        points.cluster_figure(view, np.arange(160)),
        points.value_figure(view, vector),
        points.support_figure(replace(view, small=True), bits, colour=POSITIVE),
        points.spill_figure(view, bits, labels, slots=slots),
        points.graph_figure(view, analysis.graph, labels),
        points.neighbours_figure(view, labels, 0, selected, slots=slots),
    ]
    if dimensions == 2:
        figures += [
            spectrum.eigenvalue_figure(analysis.spectrum.values, q=3, opened=4),
            spectrum.profile_figure(vector, labels, delta=0.2, selected=selected),
            candidates.bic_figure(analysis, 2),
            candidates.score_parts_figure(analysis.candidates),
            candidates.bic_by_k_figure({2: -5.0, 3: -4.0}, 3),
            spectrum.similarity_figure(analysis.graph, labels, selected=selected),
            spectrum.bits_figure(analysis.bits, labels, 4, opened=2, selected=selected),
            candidates.tree_figure(analysis.candidates[4], opened=9),
            bars.bar_figure(["a", "b"], [1.0, -2.0], title="t"),
            bars.confusion_figure(confusion_table(sample.labels, labels)),
        ]
    for figure in figures:
        assert len(go.Figure(figure.to_dict()).data) == len(figure.data) > 0


def test_each_point_is_drawn_once_in_its_cluster_and_to_scale(sample):
    figure = points.cluster_figure(PointMap(sample.points), sample.labels)
    for cluster, trace in enumerate(figure.data):
        rows = np.flatnonzero(sample.labels == cluster)
        np.testing.assert_array_equal(trace.customdata, rows)
        np.testing.assert_array_equal(np.c_[trace.x, trace.y], sample.points[rows])
    assert len({trace.marker.symbol for trace in figure.data}) == 4
    assert figure.layout.yaxis.scaleanchor == "x"


def test_thinning_keeps_a_tiny_cluster_and_the_precision_of_far_points():
    places = np.random.default_rng(0).normal(size=(200_000, 2)) + 1e9
    labels = np.r_[np.zeros(199_997, int), 1, 1, 1]
    large, tiny = points.cluster_figure(PointMap(places), labels).data
    assert MAX_DRAWN - 3 <= len(large.x) <= MAX_DRAWN
    np.testing.assert_array_equal(tiny.x, places[-3:, 0])


def test_users_text_is_escaped():
    view = PointMap(np.eye(2), ("<b>x</b>", "%{y}"), np.array(["<a href='x'>", "a&b"]))
    figure = points.cluster_figure(view, np.array([0, 0]), names=["<i>"])
    assert figure.layout.xaxis.title.text == "&lt;b&gt;x&lt;/b&gt;"
    assert list(figure.data[0].text) == ["&lt;a href='x'&gt;", "a&amp;b"]
    assert "<i>" not in figure.data[0].name + figure.data[0].hovertemplate


def test_spill_is_the_support_outside_its_main_cluster():
    labels, support = np.array([0, 0, 1, 1, 1, 2]), np.array([1, 0, 1, 1, 0, 0], bool)
    view = PointMap(np.arange(12.0).reshape(6, 2))
    drawn = traces(points.spill_figure(view, support, labels, slots=np.arange(3)))
    assert list(drawn["Support"].customdata) == [2, 3]
    assert list(drawn["Spill"].customdata) == [0]
    assert list(drawn["Rest of cluster 1"].customdata) == [4]


def test_the_profile_colours_exactly_the_binary_vectors(analysis):
    vector = analysis.spectrum.vectors[:, 6]
    figure = spectrum.profile_figure(vector, np.zeros(len(vector), int), delta=0.1)
    rows = {trace.marker.color: trace.customdata for trace in figure.data}
    np.testing.assert_array_equal(rows[POSITIVE], np.flatnonzero(analysis.bits.positive[:, 6]))
    np.testing.assert_array_equal(rows[NEGATIVE], np.flatnonzero(analysis.bits.negative[:, 6]))
    levels = [shape.y0 for shape in figure.layout.shapes]
    assert levels == pytest.approx([0.1 * vector.max(), 0.1 * vector.min()])


def test_a_choice_other_than_the_highest_bic_marks_both_within_the_axis(analysis):
    ranked = sorted(analysis.candidates.values(), key=lambda candidate: candidate.bic)
    figure = candidates.bic_figure(analysis, ranked[0].q)
    assert list(traces(figure)["Chosen"].x) == [ranked[0].q]
    assert list(traces(figure)["Highest BIC"].x) == [ranked[-1].q]
    low, high = figure.layout.yaxis.range
    assert low < ranked[0].bic < ranked[-1].bic < high
    assert "Highest BIC" not in traces(candidates.bic_figure(analysis, ranked[-1].q))


def test_a_small_graph_is_drawn_with_all_its_links(analysis):
    links = points.links_to_draw(analysis.graph)
    expected = np.argwhere(np.triu(analysis.graph.affinity_matrix().toarray(), 1))
    assert sorted(np.sort(links.ends).tolist()) == expected.tolist()
    assert links.n_in_graph == len(expected)


def test_the_matrix_is_block_diagonal_when_the_clusters_are_components():
    rng = np.random.default_rng(0)
    labels = rng.permutation(np.repeat([0, 1], [40, 25]))
    far_apart = rng.normal(size=(65, 2)) + 100 * labels[:, None]
    linked = analyse(far_apart, Settings(n_eigenvectors=4)).graph
    cells = spectrum.similarity_figure(linked, labels).data[0].z
    assert not cells[:40, 40:].any()
    assert np.count_nonzero(cells) == linked.matrix.nnz


def test_the_bit_matrix_marks_primary_bits_and_the_trees_spill(analysis):
    candidate = analysis.candidates[5]
    cells = spectrum.bits_figure(analysis.bits, candidate.labels, 5).data[0].z
    np.testing.assert_array_equal((cells[:10] == 1).sum(1), analysis.bits.matrix[:, :10].sum(0))
    np.testing.assert_array_equal((cells[10:] == 3).sum(1), candidate.tree.spill)


def test_the_tree_has_every_leaf_under_its_own_cluster(analysis):
    candidate = analysis.candidates[4]
    _, latent, leaves = candidates.tree_figure(candidate).data
    assert sorted(leaves.customdata) == list(range(28))
    assert len(set(zip(leaves.x, leaves.y, strict=True))) == 28
    assert len(latent.x) == 1 + candidate.n_clusters
    left_to_right = np.array(leaves.customdata)[np.argsort(leaves.x, kind="stable")]
    assert set(left_to_right[:8]) == set(range(8))
    assert (np.diff(candidate.tree.attached_to[left_to_right[8:] - 8]) >= 0).all()


def test_a_thumbnail_has_y_upwards_and_copes_with_one_place():
    red_and_blue = np.array([[255, 0, 0], [0, 0, 255]], np.uint8)
    pixels = thumbnail(np.array([[0.0, 1], [0, 0]]), red_and_blue)
    assert np.argwhere(pixels[..., 0])[:, 0].max() < np.argwhere(pixels[..., 2])[:, 0].min()
    assert thumbnail(np.ones((2, 2)), red_and_blue)[90, 120].tolist() == [0, 0, 255, 255]
