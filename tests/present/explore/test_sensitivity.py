import numpy as np
import plotly.graph_objects as go
import pytest

from ltmr_core.present.explore.sensitivity import Sweep
from ltmr_core.present.plots.sensitivity import (
    agreement_map,
    cluster_count_map,
    delta_curve,
    eigenvector_curve,
)

TRUTH = np.array([0, 0, 0, 1, 1, 1])


@pytest.fixture
def sweep():
    """Rows K = 5, 10, 20; the current cell is in row 1 and column 2."""
    sweep = Sweep((0.1, 10), n_nodes=15)
    sweep.record((0.1, 10), TRUTH)
    sweep.record((0.05, 10), np.array([0, 0, 0, 1, 1, 2]))
    sweep.record((0.1, 20), np.zeros(6, int))
    return sweep


def test_the_grid_passes_through_the_current_setting_and_does_its_curves_first():
    sweep = Sweep((0.17, 33), n_nodes=500)
    assert sweep.eigenvector_counts == [5, 10, 20, 33, 40, 60, 100]
    order = sweep.pending()
    assert len(set(order)) == 7 * 9
    assert order[0] == (0.17, 33)
    assert all(delta == 0.17 or count == 33 for delta, count in order[: 7 + 9 - 1])


def test_results_land_in_their_cells_and_the_rest_are_blank(sweep):
    counts, scores = sweep.cluster_counts(), sweep.scores(TRUTH, "ri")
    assert counts.shape == (3, 8)
    assert (counts[1, 2], counts[1, 1], counts[2, 2]) == (2, 3, 1)
    assert (scores[1, 2], scores[1, 1], scores[2, 2]) == pytest.approx((1, 13 / 15, 6 / 15))
    assert np.isnan(scores).sum() == len(sweep.pending()) == 21
    assert sweep.verdict() == "1 of 3 settings gives nearly the current result, 2 clusters."


def test_compact_labels_still_count_256_clusters(sweep):
    sweep.record((0.1, 10), np.arange(256))
    assert sweep.cluster_counts()[1, 2] == 256


def test_the_figures_are_valid_and_show_the_sweep(sweep):
    scores = sweep.scores(TRUTH, "ri")
    counts, agreement = cluster_count_map(sweep, 2), agreement_map(sweep, scores, "ri")
    by_delta, by_count = delta_curve(sweep, scores, "ri"), eigenvector_curve(sweep, scores, "ri")
    for figure in (counts, agreement, by_delta, by_count):
        go.Figure(figure.to_dict())  # raises on any property that Plotly does not know
    shades = counts.data[0].z
    assert shades[2][2] < shades[1][2] == 0 < shades[1][1]
    assert list(agreement.data[0].text[1][:3]) == ["", "0.87", "1.00"]
    frame = agreement.layout.shapes[0]
    assert (frame.x0, frame.y0) == (1.5, 0.5)
    assert list(by_delta.data[0].y[1:3]) == pytest.approx([13 / 15, 1])
    assert list(by_count.data[0].y[1:]) == pytest.approx([1, 6 / 15])
