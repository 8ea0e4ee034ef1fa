import numpy as np
import pytest
from scipy import linalg
from scipy.stats import special_ortho_group
from sklearn.datasets import load_digits, load_iris, make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score

from benchmarks.generated_sets import boxes, curves, planted_graph, random_graphs, wide_sets
from ltmr_core import InputError, LTMRounding
from ltmr_core.datasets import CRESCENT_SIGMA, noisy_crescents
from ltmr_core.metrics import rand_index


def grid(columns, rows, spacing, each):
    centres = [(x * spacing, y * spacing) for x in range(columns) for y in range(rows)]
    return make_blobs(each * len(centres), centers=centres, random_state=0)


def touching_blobs(n=600):
    return make_blobs(n, centers=[(0, 0), (5, 0), (2.5, 4.5)], random_state=1)


@pytest.mark.parametrize("n", [150, 1000])
@pytest.mark.parametrize("d", [1, 2, 3, 10, 50])
@pytest.mark.parametrize("shape", ["normal", "uniform"])
def test_a_single_cloud_is_one_cluster(shape, d, n):
    points = getattr(np.random.default_rng(d), shape)(size=(n, d))
    assert LTMRounding().fit(points).n_clusters_ == 1


@pytest.mark.parametrize("n", [1000, 10_000])
def test_a_long_column_is_cut_at_its_valleys_and_seldom_elsewhere(n):
    rng = np.random.default_rng(0)
    clouds = [draw(size=(n, 1)) for draw in (rng.normal, rng.uniform, rng.exponential) * 3]
    assert sum(LTMRounding().fit(points).n_clusters_ == 1 for points in clouds) >= 7
    truth = rng.integers(6, size=n)
    points = (6 * truth + rng.normal(size=n))[:, None]
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(points)) > 0.97


@pytest.mark.parametrize("n", [300, 3000])
def test_rounding_makes_no_clusters_and_hides_none(n):
    rng = np.random.default_rng(n)
    clouds = [
        rng.integers(most, size=(n, 1)) * step for most, step in ((12, 5), (48, 0.1), (90, 1))
    ]
    clouds += [rng.integers(8, size=(n, 2)), rng.exponential(10, (n, 1)).round()]
    assert {LTMRounding().fit(points).n_clusters_ for points in clouds} == {1}
    truth = rng.integers(2, size=n)
    ages = (30 + 25 * truth + rng.normal(0, 4.5, n)).round()[:, None]
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(ages)) > 0.9


def test_uniform_boxes_and_other_clouds_without_a_hollow_are_seldom_cut():
    clouds = [data.points for data in boxes(7) if len(data.points) in (200, 1000)]
    assert sum(LTMRounding().fit(points).n_clusters_ > 1 for points in clouds) <= 2


def test_more_columns_than_rows_seldom_make_clusters_and_hide_none():
    clouds = [data.points for data in wide_sets(7) if len(data.points) == 60]
    assert sum(LTMRounding().fit(points).n_clusters_ > 1 for points in clouds) <= 1
    rng, truth = np.random.default_rng(0), np.arange(60) % 3
    points = 0.4 * rng.normal(size=(3, 1000))[truth] + rng.normal(size=(60, 1000))
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(points)) == 1


def test_a_long_thin_shape_is_seldom_cut():
    shapes = [data.points for data in curves(7) if len(data.points) == 1000]
    assert sum(LTMRounding().fit(points).n_clusters_ > 1 for points in shapes) <= 2
    turn = np.linspace(0, 2 * np.pi, 6000, endpoint=False)
    assert LTMRounding().fit(np.c_[np.cos(turn), np.sin(turn)]).n_clusters_ == 1


def test_curves_side_by_side_and_gaps_in_a_curve_are_still_borders():
    rng = np.random.default_rng(0)
    along, truth = rng.random(1200), rng.integers(2, size=1200)
    for points in np.c_[along, 0.03 * truth], np.outer(along + 1.1 * truth, [1, 2]):
        model = LTMRounding().fit(points)
        assert model.n_clusters_ > 1 and adjusted_rand_score(truth, model.labels_at(2)) == 1


def test_spirals_in_even_steps_come_apart_though_the_tenth_neighbour_is_on_the_next_arm():
    radius, arm = np.tile(np.linspace(3, 14, 100), 3), np.arange(3).repeat(100)
    turn = 0.6 * radius + 2 * np.pi * arm / 3
    model = LTMRounding().fit(radius[:, None] * np.c_[np.cos(turn), np.sin(turn)])
    assert model.n_neighbors_ < 10 and adjusted_rand_score(arm, model.labels_) == 1


def test_sparse_groups_around_a_dense_one_are_clusters_of_their_own():
    centres, spreads = [(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)], [0.15] + [0.27] * 4
    points, truth = make_blobs(
        [80, 25, 25, 35, 35], centers=centres, cluster_std=spreads, random_state=0
    )
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(points)) > 0.9


@pytest.mark.parametrize("seed", range(3))
def test_patches_of_background_are_no_clusters(seed):
    spots = make_blobs(
        600, centers=[(2, 2), (2, 7), (7, 3), (8, 8)], cluster_std=0.2, random_state=seed
    )[0]
    background = np.random.default_rng(seed).uniform(0, 10, (300, 2))
    assert LTMRounding().fit(np.vstack([spots, background])).n_clusters_ == 4


def test_small_blocks_in_a_full_matrix_of_similarities_are_found():
    rng, truth = np.random.default_rng(0), np.arange(120) % 6
    series = rng.normal(size=(6, 60))[truth] + rng.normal(size=(120, 60))
    labels = LTMRounding(similarity="precomputed").fit_predict(np.corrcoef(series).clip(0))
    assert adjusted_rand_score(truth, labels) > 0.95


@pytest.mark.parametrize("d", [2, 8, 30])
def test_a_single_cloud_is_one_cluster_when_large_too(d):
    assert LTMRounding().fit(np.random.default_rng(0).normal(size=(6000, d))).n_clusters_ == 1


@pytest.mark.parametrize("d", [2, 5, 12, 40])
@pytest.mark.parametrize("longest", [3, 8])
def test_a_stretched_cloud_is_one_cluster(d, longest):
    points = np.random.default_rng(d).normal(size=(1000, d)) * np.geomspace(longest, 1, d)
    assert LTMRounding().fit(points).n_clusters_ == 1


@pytest.mark.parametrize("d", [4, 10, 30])
def test_columns_that_share_one_factor_are_one_cluster(d):
    rng = np.random.default_rng(d)
    points = 2 * rng.normal(size=(800, 1)) + rng.normal(size=(800, d))
    assert LTMRounding().fit(points).n_clusters_ == 1


@pytest.mark.parametrize("columns", [1, 4, 10])
def test_columns_of_slight_noise_do_not_cut_up_the_moons(columns):
    points, truth = make_moons(800, noise=0.05, random_state=0)
    noise = np.random.default_rng(0).normal(scale=0.03, size=(800, columns))
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(np.c_[points, noise])) > 0.98


def test_moons_wound_through_many_columns_are_a_level():
    points, truth = make_moons(800, noise=0.05, random_state=0)
    waves = points @ np.random.default_rng(0).normal(scale=1.5, size=(2, 10))
    wound = np.c_[np.sin(waves), np.cos(waves)]
    assert adjusted_rand_score(truth, LTMRounding().fit(wound).labels_at(2)) > 0.98


@pytest.mark.parametrize("n", [500, 2000, 10_000])
def test_three_blobs_that_all_touch_are_three(n):
    points, _ = make_blobs(n, centers=[(0, 0), (4, 0), (2, 3.5)], random_state=0)
    assert LTMRounding().fit(points).n_clusters_ == 3


@pytest.mark.parametrize(("spacing", "each"), [(20, 30), (6.5, 60), (6, 200)])
def test_fifty_blobs_are_found_with_the_default_k(spacing, each):
    points, truth = grid(10, 5, spacing, each)
    model = LTMRounding().fit(points)
    assert model.n_clusters_ == 50
    assert adjusted_rand_score(truth, model.labels_) > 0.97


@pytest.mark.parametrize(("side", "each"), [(7, 80), (10, 100), (12, 200)])
def test_many_touching_blobs_leave_no_lump_uncut(side, each):
    points, truth = grid(side, side, 5, each)
    model = LTMRounding().fit(points)
    assert 0.9 * side**2 <= model.n_clusters_ <= side**2
    assert adjusted_rand_score(truth, model.labels_at(side**2)) > 0.92


@pytest.mark.parametrize(("d", "apart"), [(2, 6), (5, 6), (20, 7)])
@pytest.mark.parametrize("sizes", [(1000, 100), (8000, 1000)])
def test_a_small_cluster_does_not_eat_into_a_large_one(sizes, d, apart):
    points, truth = make_blobs(sizes, centers=apart * np.eye(2, d) / 2**0.5, random_state=0)
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(points)) > 0.96


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("sizes", [(1500, 40), (5000, 120)])
def test_a_small_cluster_well_apart_from_a_large_one_is_found(sizes, d):
    points, truth = make_blobs(sizes, centers=7 * np.eye(2, d) / 2**0.5, random_state=1)
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(points)) > 0.95


def test_sizes_and_densities_may_differ_widely():
    centres, spreads = [(0, 0), (14, 0), (0, 13), (20, 20)], [2.5, 0.05, 0.5, 2]
    points, truth = make_blobs(
        [2000, 300, 25, 60], centers=centres, cluster_std=spreads, random_state=0
    )
    model = LTMRounding().fit(points)
    assert model.n_clusters_ == 4
    assert adjusted_rand_score(truth, model.labels_) > 0.98


@pytest.mark.parametrize("similarity", ["local", "knn", "gaussian"])
def test_stray_points_do_not_become_clusters(similarity):
    points, truth = make_blobs(600, centers=[(0, 0), (8, 0), (4, 7)], random_state=0)
    strays = np.random.default_rng(0).uniform(-30, 30, (12, 2))
    model = LTMRounding(similarity=similarity).fit(np.vstack([points, strays]))
    assert model.n_clusters_ == 3
    assert adjusted_rand_score(truth, model.labels_[:600]) > 0.98


@pytest.mark.parametrize("k", [1, 2, 3, 7, 45, 149])
def test_n_clusters_is_honoured_exactly(k):
    assert set(LTMRounding(n_clusters=k).fit_predict(load_iris().data)) == set(range(k))


def test_when_told_fewer_clusters_than_pieces_the_nearest_join():
    points, truth = make_blobs(200, centers=[(0, 0), (20, 0), (200, 0), (220, 0)], random_state=0)
    assert adjusted_rand_score(truth // 2, LTMRounding(n_clusters=2).fit_predict(points)) == 1


def test_more_clusters_than_distinct_points_are_refused():
    with pytest.raises(InputError, match="only 149 distinct"):
        LTMRounding(n_clusters=150).fit(load_iris().data)


@pytest.mark.parametrize("n", [600, 6000])
def test_shuffling_moving_rotating_and_rescaling_change_nothing(n):
    points, _ = touching_blobs(n)
    order = np.random.default_rng(0).permutation(n)
    moved = points[order] @ special_ortho_group.rvs(2, random_state=0) * 1234.5 + [1e5, -3e4]
    labels = LTMRounding().fit_predict(points)
    assert labels.max() == 2
    assert adjusted_rand_score(labels[order], LTMRounding().fit_predict(moved)) == 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("d", [1, 2])
def test_rounding_errors_change_no_level(d, seed):
    points = np.random.default_rng(seed).uniform(size=(1000, d))
    first, second = (LTMRounding().fit(points * unit).levels_ for unit in (1, 1.2345))
    assert [level.score for level in first] == pytest.approx([level.score for level in second])


def test_confidence_is_low_where_labels_are_wrong():
    points, truth = touching_blobs(1500)
    model = LTMRounding().fit(points)
    majority = np.array([np.bincount(truth[model.labels_ == c]).argmax() for c in range(3)])
    is_right = majority[model.labels_] == truth
    assert model.confidence_.min() >= 0 and model.confidence_.max() <= 1
    assert model.confidence_[~is_right].mean() < 0.85 < 0.95 < model.confidence_[is_right].mean()


def test_the_crescents_come_out_no_worse_than_with_the_papers_method():
    def mean_ri(method):
        model = LTMRounding(method=method, similarity="gaussian", sigma=CRESCENT_SIGMA)
        sets = [noisy_crescents(level) for level in range(1, 9)]
        return np.mean([rand_index(data.labels, model.fit_predict(data.points)) for data in sets])

    assert mean_ri("refined") >= mean_ri("paper")


def test_a_chance_gap_in_a_moon_is_seldom_a_border():
    moons = [make_moons(500, noise=0.06, random_state=seed)[0] for seed in range(20)]
    assert sum(LTMRounding().fit(points).n_clusters_ == 2 for points in moons) >= 18


@pytest.mark.parametrize(("n", "noise", "seed"), [(300, 0.08, 6), (500, 0.05, 7), (1000, 0.08, 6)])
def test_where_a_moon_has_a_gap_the_level_of_two_is_the_moons(n, noise, seed):
    points, truth = make_moons(n, noise=noise, random_state=seed)
    assert adjusted_rand_score(truth, LTMRounding().fit(points).labels_at(2)) > 0.98


@pytest.mark.parametrize(
    "shape",
    [(360, 12, 9, 7), (400, 4, 8, 3), (900, 30, 10, 5), (8000, 4, 8, 4), (20_000, 10, 9, 3)],
)
def test_planted_communities_are_found_though_many_links_cross(shape):
    matrix, truth = planted_graph(np.random.default_rng(7), *shape)
    labels = LTMRounding(similarity="precomputed").fit_predict(matrix)
    assert adjusted_rand_score(truth, labels) > 0.85


def test_random_graphs_are_one_cluster_unless_tiny():
    model = LTMRounding(similarity="precomputed")
    cut = [name for name, links in random_graphs(7).items() if model.fit(links).n_clusters_ > 1]
    assert len(cut) <= 1 and all(name.endswith("_60") for name in cut)


def test_an_isolated_vertex_gives_a_grid_no_clusters():
    path = np.eye(20, k=1) + np.eye(20, k=-1)
    lattice = np.kron(path + np.eye(20), path + np.eye(20))
    assert LTMRounding(similarity="precomputed").fit(np.pad(lattice, (0, 1))).n_clusters_ == 2


def test_handwritten_digits_come_apart():
    points, truth = load_digits(return_X_y=True)
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(points)) > 0.8


@pytest.mark.parametrize("d", [2, 50])
@pytest.mark.parametrize(("places", "copies"), [(8, 25), (300, 1), (300, 12)])
def test_near_copies_are_no_clusters(d, places, copies):
    points, truth = make_blobs(300, centers=8 * np.eye(3, d), random_state=1)
    rows = np.r_[np.arange(300), np.arange(places).repeat(copies)]
    noise = np.random.default_rng(0).normal(scale=1e-5, size=(len(rows), d))
    model = LTMRounding().fit(points[rows] + noise)
    assert model.n_clusters_ == 3 and adjusted_rand_score(truth[rows], model.labels_) > 0.97


def test_large_moons_are_clustered_on_the_coarse_graph():
    points, truth = make_moons(30_000, noise=0.08, random_state=0)
    model = LTMRounding().fit(points)
    assert model.n_clusters_ == 2
    assert adjusted_rand_score(truth, model.labels_) > 0.99


def test_a_large_graph_in_many_dimensions_has_many_clusters():
    points, truth = make_blobs(6500, 16, centers=90, cluster_std=2, random_state=0)
    model = LTMRounding().fit(points)
    assert adjusted_rand_score(truth, model.labels_) > 0.97


@pytest.mark.parametrize("size", [5, 8, 30])
def test_four_cliques_in_a_ring(size):
    matrix = linalg.block_diag(*[np.ones((size, size)) - np.eye(size)] * 4)
    for clique in range(4):
        one, other = clique * size, ((clique + 1) % 4) * size + 1
        matrix[one, other] = matrix[other, one] = 1
    labels = LTMRounding(similarity="precomputed").fit_predict(matrix)
    assert adjusted_rand_score(np.arange(4 * size) // size, labels) == 1


def test_small_groups_in_one_column_are_not_bridged_by_a_curves_many_neighbours():
    truth = np.arange(5).repeat([88, 66, 57, 47, 42])
    values = np.random.default_rng(0).normal(10.0 * truth)
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(values[:, None])) == 1


def test_clouds_that_no_link_joins_lose_no_crumb():
    rng, truth = np.random.default_rng(0), np.arange(3000) % 6
    points = rng.normal(size=(6, 48))[truth] + 0.4 * rng.normal(size=(3000, 48))
    assert adjusted_rand_score(truth, LTMRounding(metric="cosine").fit_predict(points)) == 1


@pytest.mark.parametrize("k", [3, 4, 7])
def test_equal_blocks_are_parted_though_every_pair_has_a_faint_link(k):
    truth = np.arange(10 * k) // 10
    matrix = np.where(truth == truth[:, None], 0.8, 1e-5) * (1 - np.eye(10 * k))
    labels = LTMRounding(similarity="precomputed").fit_predict(matrix)
    assert adjusted_rand_score(truth, labels) == 1


@pytest.mark.parametrize("n_columns", [1, 2, 3])
@pytest.mark.parametrize(("count", "size", "gap"), [(9, 15, 100), (20, 20, 30), (8, 25, 15)])
def test_small_tight_groups_in_a_row_are_no_curve(count, size, gap, n_columns):
    points = np.random.default_rng(0).normal(size=(count * size, n_columns))
    points[:, 0] += gap * np.arange(count).repeat(size)
    assert LTMRounding().fit(points).n_clusters_ == count
