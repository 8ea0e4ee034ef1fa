import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from ltmr_core import InputError
from ltmr_core.graph import build, build_graph, neighbours
from ltmr_core.graph.coarsen import coarsen
from ltmr_core.graph.neighbours import Space
from ltmr_core.graph.tallies import components_of
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import POINT_SIMILARITIES, Settings


def cloud(n=120, d=3, seed=0):
    return np.random.default_rng(seed).normal(size=(n, d))


def knn_by_hand(distances, k):
    nearest = np.argsort(distances, axis=1)[:, 1 : k + 1]
    links = np.zeros(distances.shape, dtype=bool)
    np.put_along_axis(links, nearest, True, axis=1)
    return links | links.T


@pytest.mark.parametrize("d", [3, 30])
@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev", "cosine", "correlation"])
def test_knn_links_when_either_point_is_among_the_others_neighbours(metric, d):
    points = cloud(d=d)
    graph = build_graph(points, similarity="knn", n_neighbors=7, metric=metric)
    assert np.array_equal(
        graph.affinity_matrix().toarray(), knn_by_hand(cdist(points, points, metric), 7)
    )


def test_mutual_links_when_each_point_is_among_the_others_neighbours():
    listed = cdist(cloud(), cloud()).argsort(axis=1).argsort(axis=1) <= 7
    graph = build_graph(cloud(), similarity="mutual", n_neighbors=7)
    assert np.array_equal(graph.affinity_matrix().toarray(), (listed & listed.T) - np.eye(120))


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("epsilon", [None, 0.05, 1.5, 99])
def test_epsilon_links_all_points_within_reach_and_their_copies(epsilon, metric):
    points = cloud()[np.r_[:120, 0, 0, 5]]
    graph = build_graph(points, similarity="epsilon", epsilon=epsilon, metric=metric)
    expected = (cdist(points, points, metric) <= (epsilon or graph.epsilon)) - np.eye(123)
    np.testing.assert_allclose(graph.affinity_matrix().toarray(), expected)


@pytest.mark.parametrize(("d", "automatic"), [(1, 50), (2, 10), (12, 30)])
def test_automatic_neighbours_are_a_number_that_can_be_given(d, automatic):
    points = cloud(400, d)
    graph = build_graph(points)
    assert graph.n_neighbors == automatic
    assert (build_graph(points, n_neighbors=automatic).matrix != graph.matrix).nnz == 0
    for k in (4, 10, 200):
        links = build_graph(points, n_neighbors=k).affinity_matrix().toarray() > 0
        assert np.array_equal(links, knn_by_hand(cdist(points, points), k))


def test_after_near_copies_are_merged_the_neighbours_are_the_true_ones():
    points = cloud(300)
    graph = build_graph(np.vstack([points, points[:20].repeat(8, axis=0) + 1e-6 * cloud(160)]))
    places = graph.space.at()
    assert graph.n_nodes == 300
    assert np.array_equal(graph.matrix.toarray() > 0, knn_by_hand(cdist(places, places), 10))


def test_the_cuts_are_those_of_the_affinity_matrix():
    points = cloud()[np.r_[:120, 0, 0, 5]]
    graph, labels = build_graph(points), (points[:, :2] > 0) @ [1, 2]
    links, clusters = graph.affinity_matrix().toarray(), [labels == n for n in range(4)]
    cuts = np.array([links[each][:, ~each].sum() for each in clusters])
    assert graph.cut_share(labels) == pytest.approx(cuts.sum() / graph.matrix.sum())
    volumes = [links[each].sum() for each in clusters]
    assert graph.normalised_cut(labels) == pytest.approx((cuts / volumes).sum())


def test_local_weights_the_same_edges_symmetrically():
    points = cloud()
    matrix = build_graph(points).affinity_matrix().toarray()
    assert np.array_equal(matrix > 0, knn_by_hand(cdist(points, points), 10))
    assert np.array_equal(matrix, matrix.T)


@pytest.mark.parametrize("similarity", ["local", "knn", "gaussian"])
def test_distances_give_the_same_graph_as_their_points(similarity):
    points = np.vstack([cloud(), cloud()[:5]])
    direct = build_graph(points, similarity=similarity)
    given = build_graph(cdist(points, points), similarity=similarity, metric="precomputed")
    assert direct.n_nodes == given.n_nodes == 120
    assert abs(given.affinity_matrix() - direct.affinity_matrix()).max() < 1e-9


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_gaussian_follows_the_papers_formula_at_any_scale(scale):
    points = cloud()
    expected = np.exp(-cdist(points, points, "sqeuclidean") / 0.8**2) - np.eye(len(points))
    graph = build_graph(points * scale, similarity="gaussian", sigma=0.8 * scale)
    np.testing.assert_allclose(graph.affinity_matrix().toarray(), expected, atol=1e-11)


def test_a_truncated_gaussian_states_a_bound_that_holds(monkeypatch):
    monkeypatch.setattr(build, "_EDGE_BUDGET", 400 * 30)
    points = cloud(400, 2)
    full = np.exp(-cdist(points, points, "sqeuclidean") / 0.5**2) - np.eye(400)
    graph = build_graph(points, similarity="gaussian", sigma=0.5)
    bound = float(graph.remarks[0].split("below ")[1].rstrip("."))
    assert graph.matrix.nnz <= 2 * 400 * 30
    assert 0 < np.abs(full - graph.affinity_matrix().toarray()).max() <= bound * 1.05


def test_approximate_neighbours_are_mostly_the_true_ones_and_say_so(monkeypatch):
    monkeypatch.setattr(neighbours, "_EXACT_WORK", 1e8)
    points = cloud(2500, 6) @ cloud(6, 20, seed=1)
    found = Space(points, "euclidean", may_approximate=True).neighbours(10)[1]
    true = np.argsort(cdist(points, points), axis=1)[:, 1:11]
    assert (found[:, :, None] == true[:, None, :]).any(axis=2).mean() > 0.95
    assert "approximate" in build_graph(points).remarks[0]
    assert build_graph(points, solver="exact").remarks == ()


def test_zero_and_minus_zero_are_one_place():
    graph = build_graph([[0.0, 1], [-0.0, 1], [2, 1], [0, 1]])
    assert graph.node_of_point.tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
class TestPrecomputed:
    def test_a_negative_entry_is_named(self, form):
        matrix = np.ones((4, 4))
        matrix[2, 1] = -0.25
        with pytest.raises(InputError, match=r"\[2, 1\] is -0.25.*to 0"):
            build_graph(form(matrix), similarity="precomputed")

    def test_a_feature_table_is_refused(self, form):
        with pytest.raises(InputError, match=r"must be square.*100×3"):
            build_graph(form(cloud(100)), similarity="precomputed")

    def test_rounding_errors_pass_and_direction_is_remarked_on(self, form):
        matrix = np.ones((3, 3))
        matrix[0, 1] += 1e-9
        assert build_graph(form(matrix), similarity="precomputed").remarks == ()
        matrix[0, 1] = 0
        given = form(matrix)
        graph = build_graph(given, similarity="precomputed")
        assert graph.matrix[0, 1] == graph.matrix[1, 0] == 0.5
        assert "symmetric" in graph.remarks[0]
        assert np.array_equal(sparse.csr_array(given).toarray(), matrix)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.zeros((0, 2)), "no rows"),
        ([], "no rows"),
        ([[1, 2], [3, np.nan]], r"NaN.*\[1, 1\]"),
        ([[np.inf, 2], [3, 4]], r"infinity.*\[0, 0\]"),
        ([["a", "b"]], "other than numbers"),
        ([[1, 2], [3]], "differ in length"),
        ([1, 2, 3], "Reshape"),
        ([[1j]], "Complex"),
    ],
)
def test_unusable_points_are_refused_with_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        build_graph(data)


def test_sizes_past_the_limits_are_refused_before_any_work():
    huge = np.broadcast_to(1.0, (20_001, 20_001))
    with pytest.raises(InputError, match="at most 20,000 rows"):
        build_graph(huge, similarity="precomputed")
    with pytest.raises(InputError, match="at most 4,000 neighbours"):
        build_graph(cloud(50_000), n_neighbors=5000)


def test_coarsening_keeps_all_weight_and_every_component():
    matrix = build_graph(np.vstack([cloud(2000, 2), cloud(15, 2, seed=1) + 100])).matrix
    last = coarsen(matrix, 100)[-1].matrix
    assert last.shape[0] <= 100
    assert last.sum() == pytest.approx(matrix.sum())
    assert components_of(last).max() == 1


def test_an_unknown_similarity_is_refused():
    with pytest.raises(InputError, match=r"Unknown similarity 'cosine'.*local, knn"):
        build_graph(np.eye(5), similarity="cosine")


@pytest.mark.parametrize("name", POINT_SIMILARITIES)
@pytest.mark.parametrize(
    "change", [{"n_neighbors": 4}, {"sigma": 2.0}, {"epsilon": 0.3}, {"metric": "manhattan"}]
)
@pytest.mark.parametrize("copies", [1, 12])
def test_settings_with_the_same_graph_parameters_give_the_same_graph(name, change, copies):
    points = np.random.default_rng(0).normal(size=(40, 2)).repeat(copies, axis=0)
    one, other = Settings(similarity=name), Settings(similarity=name, **change)
    is_same = (Analysis(points, one).graph.matrix != Analysis(points, other).graph.matrix).nnz == 0
    if one.graph_parameters() == other.graph_parameters():
        assert is_same
    elif copies == 1:
        assert not is_same


def test_a_graph_with_many_dead_ends_is_not_flat_however_slowly_it_grows():
    links = build_graph(np.random.default_rng(0).random((600, 2))).matrix
    twigs = sparse.eye_array(600, 300) * links.max()
    with_twigs = sparse.block_array([[links, twigs], [twigs.T, None]])
    assert build_graph(links, similarity="precomputed").is_flat
    assert not build_graph(with_twigs, similarity="precomputed").is_flat
