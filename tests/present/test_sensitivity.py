from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from ltmr_core.metrics import rand_index
from ltmr_core.pipeline import Analysis
from ltmr_core.present.sensitivity import (
    Sweep,
    agreement_map,
    axes_for,
    cluster_count_map,
    score_curve,
)
from ltmr_core.settings import Settings

TRUTH, FINER, ONE = np.array([0, 0, 0, 1, 1, 1]), np.array([0, 0, 0, 1, 1, 2]), np.zeros(6, int)
CURRENT = Settings(method="paper", n_neighbors=10, n_eigenvectors=10)
POINTS = np.random.default_rng(0).normal(size=(120, 2))


def sweep_of(current, n_nodes, across=0, up=1):
    axes = axes_for(Analysis(POINTS[:n_nodes], current))
    return Sweep(current, axes, (axes[across], axes[up]))


@pytest.fixture
def sweep():
    """δ across and K = 5, 10, 20 up; the current cell is in row 1 and column 2."""
    sweep = sweep_of(CURRENT, 15, 1, 2)
    sweep.record(CURRENT, TRUTH)
    sweep.record(replace(CURRENT, delta=0.05), FINER)
    sweep.record(replace(CURRENT, n_eigenvectors=20), ONE)
    return sweep


def test_every_axis_passes_through_the_current_settings_and_the_lines_come_first():
    current = Settings(method="paper", n_neighbors=12, delta=0.17, n_eigenvectors=33)
    sweep = sweep_of(current, 500)
    assert sweep.axes[0].values == (5, 7, 10, 12, 15, 20, 30, 50)
    assert sweep.axes[2].values == (5, 10, 20, 33, 40, 60, 100)
    moved = [sum(a.at(cell) != a.at(current) for a in sweep.axes) for cell in sweep.pending()]
    assert moved == [0] + [1] * (7 + 8 + 6) + [2] * 7 * 8


@pytest.mark.parametrize(
    ("settings", "swept"),
    [
        ({}, ["n_neighbors"]),
        ({"similarity": "gaussian"}, ["sigma"]),
        ({"similarity": "precomputed"}, []),
        ({"similarity": "precomputed", "method": "containment"}, ["delta", "n_eigenvectors"]),
        ({"similarity": "epsilon", "method": "eigengap"}, ["epsilon", "n_eigenvectors"]),
    ],
)
def test_only_what_the_method_responds_to_is_swept(settings, swept):
    data = np.abs(POINTS @ POINTS.T) if "precomputed" in settings.values() else POINTS
    assert [axis.name for axis in axes_for(Analysis(data, Settings(**settings)))] == swept


def test_no_two_settings_of_a_sweep_have_the_same_graph():
    analysis = Analysis(POINTS[:25], Settings())
    (axis,) = axes_for(analysis)
    cells = Sweep(analysis.settings, [axis]).cells
    graphs = {analysis.using(cell).graph.matrix.toarray().tobytes() for cell in cells}
    assert len(graphs) == len(cells) > 2
    assert axis.at(analysis.settings) == analysis.graph.n_neighbors
    assert axis.setting_for(analysis.graph.n_neighbors) == {"n_neighbors": None}
    alike = axes_for(Analysis(np.ones((60, 2)), Settings()))
    assert alike == []


@pytest.mark.parametrize(
    ("labels_at", "alike", "matters", "counts"),
    [
        (lambda s: TRUTH, "61 of 61 settings give", "No setting", "Always 2 clusters"),
        (
            lambda s: ONE if s.n_neighbors > 10 else FINER if s.delta > 0.9 else TRUTH,
            "26 of 61 settings give",
            "the number of neighbours",
            "From 1 to 2 clusters",
        ),
        (lambda s: ONE if s.n_eigenvectors < 10 else TRUTH, "60 of", "on K", "Always 2 clusters"),
    ],
)
def test_the_verdict_names_the_setting_that_matters(labels_at, alike, matters, counts):
    sweep = sweep_of(CURRENT, 500)
    for cell in sweep.pending():
        sweep.record(cell, labels_at(cell))
    assert sweep.verdict().startswith(alike) and matters in sweep.what_matters()
    assert sweep.counts_along(sweep.axes[0]) == counts


def test_results_outlast_a_move_along_an_axis_but_no_other_change(sweep):
    moved = sweep_of(replace(CURRENT, delta=0.05), 15)
    other = sweep_of(replace(CURRENT, metric="cosine"), 15)
    for each in (moved, other):
        each.reuse(sweep.labels)
    assert moved.labels.keys() == sweep.labels.keys() and not other.labels


def test_compact_labels_still_count_256_clusters(sweep):
    sweep.record(CURRENT, np.arange(256))
    assert sweep.cluster_counts()[CURRENT] == 256


def test_results_land_in_their_cells_of_valid_figures_and_the_rest_are_blank(sweep):
    scores = {cell: rand_index(TRUTH, labels) for cell, labels in sweep.labels.items()}
    counts, agreement = cluster_count_map(sweep, 2), agreement_map(sweep, scores, "ri")
    _, by_delta, by_count = (score_curve(sweep, axis, scores, "ri") for axis in sweep.axes)
    for figure in (counts, agreement, by_delta, by_count):
        go.Figure(figure.to_dict())  # raises on any property that Plotly does not know
    shades = np.array(counts.data[0].z)
    assert shades[2, 2] < shades[1, 2] == 0 < shades[1, 1]
    assert np.isnan(shades).sum() == 3 * 8 - 3
    assert list(agreement.data[0].text[1][:3]) == ["", "0.87", "1.00"]
    frame = agreement.layout.shapes[0]
    assert (frame.x0, frame.y0) == (1.5, 0.5)
    assert list(by_delta.data[0].y[1:3]) == pytest.approx([13 / 15, 1])
    assert list(by_count.data[0].y[1:]) == pytest.approx([1, 6 / 15])
