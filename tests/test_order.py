"""The answer does not depend on the order of rows, nodes or edges."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from ltmr_core import LTMRounding
from ltmr_core.graph.order import link_order, row_order
from ltmr_core.pipeline import analyse
from ltmr_core.rivals.on_data import hdbscan_on_data, kmeans_on_data
from ltmr_core.settings import METHODS, Settings
from ltmr_core.study.outliers import find_outliers
from ltmr_core.study.stability import Resampling

GRAPH = {"similarity": "precomputed"}


def ratings(n_rows=240, n_columns=5):
    """Whole numbers, so that most distances are tied and many rows are copies."""
    rng = np.random.default_rng(0)
    centres = 3 * rng.integers(2, size=(4, n_columns))
    return centres[np.arange(n_rows) % 4] + rng.integers(3, size=(n_rows, n_columns)) * 1.0


def communities():
    return nx.to_scipy_sparse_array(nx.planted_partition_graph(4, 40, 0.2, 0.03, 1), dtype=float)


def shuffled(data, *, is_square=False):
    order = np.random.default_rng(1).permutation(data.shape[0])
    return order, data[order][:, order] if is_square else data[order]


def assert_same_answer(data, **options):
    order, other = shuffled(data, is_square="precomputed" in options.values())
    one, two = LTMRounding(**options).fit(data), LTMRounding(**options).fit(other)
    assert np.array_equal(one.labels_[order], two.labels_)
    assert np.allclose(one.confidence_[order], two.confidence_, atol=1e-5)
    assert np.array_equal(one.eigenvectors_[order], two.eigenvectors_)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_on_tied_points_and_on_a_graph(method):
    told = 4 if METHODS[method].needs_n_clusters else None
    assert_same_answer(ratings(120), method=method, n_clusters=told, n_eigenvectors=12)
    assert_same_answer(communities(), method=method, n_clusters=told, n_eigenvectors=12, **GRAPH)


@pytest.mark.parametrize("similarity", ["local", "knn", "mutual", "epsilon", "gaussian"])
def test_every_similarity_on_points_and_on_their_distances(similarity):
    points = ratings()
    assert_same_answer(points, similarity=similarity, n_clusters=9)
    assert_same_answer(cdist(points, points), similarity=similarity, metric="precomputed")


def test_approximate_neighbours_and_a_coarsened_graph():
    assert_same_answer(ratings(6500, 12), n_eigenvectors=8)


@pytest.mark.parametrize(
    "graph",
    [
        nx.cycle_graph(60),
        nx.grid_2d_graph(9, 9),
        nx.balanced_tree(3, 4),
        nx.windmill_graph(5, 4),
        nx.ring_of_cliques(6, 12),
        nx.disjoint_union_all(map(nx.cycle_graph, (5, 7, 5))),
        nx.empty_graph(5),
    ],
)
def test_a_graph_with_symmetries_becomes_one_matrix(graph):
    matrix = nx.to_scipy_sparse_array(graph, dtype=float)
    other = shuffled(matrix, is_square=True)[1]
    one, two = (each[link_order(each)][:, link_order(each)] for each in (matrix, other))
    assert (one != two).nnz == 0


def test_names_decide_between_nodes_that_mirror_each_other():
    matrix = nx.to_scipy_sparse_array(nx.ring_of_cliques(6, 5), dtype=float)
    names = np.array([f"n{node}" for node in range(30)])
    order, other = shuffled(matrix, is_square=True)
    one = analyse(matrix, Settings(**GRAPH), names=names).clustering
    two = analyse(other, Settings(**GRAPH), names=names[order]).clustering
    assert one.n_clusters == 6
    assert np.array_equal(one.labels[order], two.labels)


def test_rows_are_in_dictionary_order():
    points = np.random.default_rng(0).choice([-2.5, -0.0, 0.0, 1e-9, 3], (500, 6))
    assert np.array_equal(row_order(points), np.lexsort(points.T[::-1]))


def test_methods_on_the_data_itself():
    order, other = shuffled(points := ratings())
    for run in hdbscan_on_data, lambda rows, metric: kmeans_on_data(rows, metric, 7):
        assert np.array_equal(
            run(points, "euclidean").labels[order], run(other, "euclidean").labels
        )


@pytest.mark.parametrize("n_rows", [300, 3500])
def test_outlier_scores(n_rows):
    order, other = shuffled(points := ratings(n_rows, 8))
    one, two = find_outliers(points, Settings()), find_outliers(other, Settings())
    assert np.allclose(one.scores[order], two.scores)


@pytest.mark.parametrize("data", [ratings(100, 12), communities()])
def test_resamples(data):
    settings = Settings(n_eigenvectors=8, **GRAPH if sparse.issparse(data) else {})
    order, other = shuffled(data, is_square=sparse.issparse(data))
    for one, two in zip(*(Resampling(x, settings).finish() for x in (data, other)), strict=True):
        assert np.array_equal(one.points, order[two.points])
        assert np.array_equal(one.clustering.labels, two.clustering.labels)
