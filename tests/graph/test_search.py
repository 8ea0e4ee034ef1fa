import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from ltmr_core import InputError, pipeline, threads
from ltmr_core.graph import build_graph, neighbours, search
from ltmr_core.graph.neighbours import Space
from ltmr_core.graph.nodes import merge_copies
from ltmr_core.settings import Settings


@pytest.fixture
def approximating(monkeypatch):
    monkeypatch.setattr(neighbours, "_EXACT_WORK", 1e6)


def groups(n=1200, d=20):
    rng = np.random.default_rng(0)
    centres = 3 * rng.normal(size=(6, 5))
    return (centres[np.arange(n) % 6] + rng.normal(size=(n, 5))) @ rng.normal(size=(5, d))


def recall(found, points, metric="euclidean"):
    true = np.argsort(cdist(points, points, metric), axis=1)[:, 1 : found.shape[1] + 1]
    return (found[:, :, None] == true[:, None, :]).any(axis=2).mean()


@settings(max_examples=80, derandomize=True)
@given(st.integers(1, 900), st.integers(1, 12), st.sampled_from([3, 1000]), st.sampled_from("fd"))
def test_the_smallest_entries_are_those_of_a_full_sort(n_columns, k, n_values, dtype):
    table = np.random.default_rng(k).integers(-2, n_values, size=(7, n_columns)).astype(dtype)
    near, found = search.smallest(table, k := min(k, n_columns))
    assert np.array_equal(near, np.sort(table, axis=1)[:, :k])
    assert np.array_equal(near, np.take_along_axis(table, found, axis=1))
    assert all(len(set(row)) == k for row in found)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "correlation"])
def test_products_in_blocks_find_the_true_distances(metric, monkeypatch):
    monkeypatch.setattr(search, "_ROWS_AT_ONCE", 130)
    monkeypatch.setattr(search, "_LEAST_FOR_PRODUCTS", 0)
    points = (groups(600) + 5).astype(np.float32)
    distances, _ = Space(points, metric).neighbours(10)
    expected = np.sort(cdist(points, points, metric), axis=1)[:, 1:11]
    np.testing.assert_allclose(distances * Space(points, metric).unit, expected, rtol=1e-6)


@pytest.mark.parametrize("metric", ["euclidean", "chebyshev", "cosine", "correlation"])
def test_a_table_of_distances_is_scipys(metric):
    space, nodes = Space(groups(60), metric), np.arange(0, 60, 2)
    expected = cdist(groups(60)[nodes], groups(60)[nodes], metric)
    np.testing.assert_allclose(space.among(nodes) * space.unit, expected, atol=1e-5)


def with_a_wild_cell(points):
    points[7, 3] = 1e30
    return points


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("metric", "spoil"),
    [
        ("euclidean", with_a_wild_cell),
        ("cosine", with_a_wild_cell),
        ("correlation", lambda points: points + 100),
        ("euclidean", lambda points: points + 1e5),
        ("euclidean", lambda points: points + 1e5 * (np.arange(len(points)) % 2)[:, None]),
        ("euclidean", lambda points: points * 1e-36),
        ("cosine", lambda points: points * 1e36),
    ],
)
def test_cells_find_the_neighbours_at_any_scale_and_offset(approximating, metric, spoil, dtype):
    points = spoil(groups()).astype(dtype)
    points.flags.writeable = False
    space = Space(points, metric, may_approximate=True)
    assert space.is_approximate and recall(space.neighbours(10)[1], points, metric) > 0.95


def test_cells_serve_new_points_and_more_neighbours_than_they_hold(approximating):
    nodes, queries = np.split(groups(), 2)
    distances, found = Space(nodes, "euclidean", may_approximate=True).nearest(queries, 580)
    assert (found >= 0).all() and (np.diff(distances) >= 0).all()
    assert (found[:, 0] == cdist(queries, nodes).argmin(axis=1)).mean() > 0.95


def test_the_cores_do_not_change_the_neighbours_even_among_ties(approximating, monkeypatch):
    space, answers = Space(groups().round() // 4, "euclidean", may_approximate=True), []
    for count in (1, 4):
        monkeypatch.setattr(threads, "n_threads", lambda count=count: count)
        answers.append(space.neighbours(10)[1])
    assert np.array_equal(*answers)


@pytest.mark.parametrize("d", [2, 20])
def test_a_value_that_drowns_all_others_is_named(d):
    points = groups(300, d)
    points[7, 1] = -1e250
    with pytest.raises(InputError, match=r"-1e\+250 is so large"):
        build_graph(points)


def test_copies_are_those_that_numpy_finds():
    points = np.asfortranarray(groups(500, 3).round() // 8, dtype=np.float32)
    first, node = merge_copies(points)
    assert len(first) == len(np.unique(points + 0.0, axis=0)) < 400
    assert np.array_equal(points[first][node], points)


def test_a_large_table_in_single_precision_is_not_copied(monkeypatch):
    monkeypatch.setattr(threads, "n_threads", lambda: 1)
    points = groups(20_000, 256).astype(np.float32)
    tracemalloc.start()
    graph = build_graph(points, metric="cosine")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert graph.space.table is points and peak < 1.6 * points.nbytes  # a copy adds 1


def test_too_many_eigenvectors_are_refused_before_the_graph_is_built(monkeypatch):
    monkeypatch.setattr(pipeline, "ordered_graph", None)
    with pytest.raises(InputError, match="Use K = 250 or less"):
        pipeline.analyse(
            np.broadcast_to(1.0, (2_000_000, 2)), Settings(method="paper", n_eigenvectors=400)
        )


def test_clustering_loads_no_openmp_runtime():
    program = """
import numpy as np, threadpoolctl
from ltmr_core.graph import neighbours
from ltmr_core.pipeline import Settings, analyse
neighbours._EXACT_WORK = 1e6
for solver in "auto", "exact":
    analyse(np.random.default_rng(0).normal(size=(900, 50)), Settings(solver=solver))
pools = threadpoolctl.threadpool_info()
print([pool["filepath"] for pool in pools if pool["user_api"] == "openmp"])
"""
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"[]"
