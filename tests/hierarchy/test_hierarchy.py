import pickle
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse
from scipy.cluster.hierarchy import dendrogram, fcluster
from scipy.sparse.csgraph import dijkstra
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score

from ltmr_core import InputError, LTMRounding
from ltmr_core.datasets import load_sample
from ltmr_core.graph import build_graph
from ltmr_core.hierarchy.dendrogram import clusters_of_leaves, merge_leaves
from ltmr_core.hierarchy.leaves import (
    coarse_graph_of,
    degree_corrected,
    fiedler_vectors,
    steps_to_nearest,
)
from ltmr_core.hierarchy.method import grow_hierarchy
from ltmr_core.hierarchy.parameters import Parameters
from ltmr_core.hierarchy.scoring import LEAST_CONDUCTANCE, measure_cuts, sharpness_of
from ltmr_core.settings import Settings

POINTS, TRUTH = make_blobs(600, centers=[(0, 0), (5, 0), (2.5, 4.5)], random_state=1)
NO_MERGES = np.zeros((0, 2), dtype=int)


@pytest.fixture(scope="module")
def model():
    return LTMRounding().fit(POINTS)


def random_weights(seed, n):
    upper = np.triu(np.random.default_rng(seed).random((n, n)) ** 3 + 0.05, 1)
    return upper + upper.T


def cuts_of(graph, leaves, side, merges):
    coarse = coarse_graph_of(graph, 6000)
    corrected = degree_corrected(coarse.matrix, coarse.sizes, 0.25)
    return measure_cuts(graph, coarse, corrected, leaves, side, np.array(merges))


@given(st.integers(0, 999))
def test_cuts_are_the_conductances_by_their_definition(seed):
    weights, leaves, side = random_weights(seed, 16), np.arange(16) // 4, np.arange(16) % 2 == 0
    graph = build_graph(weights, similarity="precomputed")
    cuts = cuts_of(graph, leaves, side, [[1, 3], [0, 4], [2, 5]])
    weights = weights / np.outer(weights.sum(axis=1), weights.sum(axis=1)) ** 0.25
    weights *= 16 / weights.sum()
    parts = [((leaves == leaf) & side, (leaves == leaf) & ~side) for leaf in range(4)]
    parts += [(leaves == 1, leaves == 3), (leaves == 0, leaves % 2 == 1)]
    for group, (one, other) in enumerate(parts):
        whole = one | other
        inner = weights[one][:, other].sum() * (1 / one.sum() + 1 / other.sum())
        outer = weights[whole][:, ~whole].sum() / whole.sum() / (1 - whole.mean())
        assert cuts.inner[group] == pytest.approx(min(inner, 1))
        assert cuts.outer[group] == pytest.approx(min(outer, 1))


@given(st.integers(0, 999))
def test_sharpness_compares_walks_of_one_step_and_of_two(seed):
    leaves = np.arange(16) // 4
    weights = random_weights(seed, 16) * np.where(leaves == leaves[:, None], 10, 1)
    sharpness = sharpness_of(sparse.csr_array(weights), leaves, np.array([[1, 3], [0, 4], [2, 5]]))
    degrees = weights.sum(axis=1)
    for group, inside in enumerate([*(leaves == leaf for leaf in range(4)), leaves % 2 == 1]):
        start, rates = degrees * inside / degrees[inside].sum(), []
        for steps in (1, 2):
            gone = start @ np.linalg.matrix_power(weights / degrees[:, None], steps) @ ~inside
            in_the_end = degrees[~inside].sum() / degrees.sum()
            rates.append(-np.log(1 - gone / in_the_end) / steps + LEAST_CONDUCTANCE)
        assert sharpness[group] == pytest.approx(np.log(rates[1] / rates[0]))


@pytest.mark.parametrize(("apart", "is_valley"), [(0, False), (5, True)])
def test_a_border_between_two_clouds_is_a_valley_and_one_through_a_cloud_is_not(apart, is_valley):
    points = make_blobs(2000, centers=[(-apart / 2, 0), (apart / 2, 0)], random_state=0)[0]
    graph = build_graph(points)
    leaves, side = (points[graph.point_of_node()] > 0).T
    cuts = cuts_of(graph, leaves.astype(int), side, [[0, 1]])
    assert (cuts.valley[:2] > 0.3).all() if is_valley else (cuts.valley[:2] < 0).all()


@given(st.integers(0, 999))
def test_each_merge_joins_the_pair_that_a_full_search_finds(seed):
    links, sizes = 1e6 * random_weights(seed, 7), np.random.default_rng(seed).uniform(4, 40, 7)
    merges = merge_leaves(sparse.csr_array(links), sizes, np.zeros(7, dtype=int), NO_MERGES)
    groups = [[leaf] for leaf in range(7)]
    for k in range(6, 0, -1):
        one, other = max(
            combinations(groups, 2),
            key=lambda p: links[np.ix_(*p)].sum() / sizes[p[0]].sum() / sizes[p[1]].sum(),
        )
        groups = [group for group in groups if group not in (one, other)] + [one + other]
        cluster = clusters_of_leaves(merges, k)
        assert cluster.max() == k - 1 and all(len(set(cluster[group])) == 1 for group in groups)


@given(st.integers(0, 999))
def test_small_groups_are_halved_as_a_dense_eigensolver_halves_them(seed):
    weights, labels = random_weights(seed, 21), np.arange(21) % 3
    side = fiedler_vectors(sparse.csr_array(weights), labels, 16) > 0
    for nodes in (labels == label for label in range(3)):
        block = weights[nodes][:, nodes]
        second = linalg.eigh(block, np.diag(block.sum(axis=1)))[1][:, -2]
        assert len(set(side[nodes] == (second > 0))) == 1


def test_the_result_is_the_level_with_the_highest_score(model):
    assert [level.n_clusters for level in model.levels_] == list(range(1, len(model.levels_) + 1))
    assert model.level_ == np.argmax([level.score for level in model.levels_]) == 2
    assert np.array_equal(model.levels_[model.level_].labels, model.labels_)


def test_scipy_can_draw_and_cut_the_dendrogram(model):
    tree = model.levels_[0].hierarchy
    assert len(dendrogram(tree.linkage, no_plot=True)["leaves"]) == tree.n_leaves
    theirs = fcluster(tree.linkage, 5, "maxclust")
    assert adjusted_rand_score(theirs, clusters_of_leaves(tree.merges, 5)) == 1


@pytest.mark.parametrize("d", [2, 12])
def test_each_level_splits_one_cluster_and_moves_no_other_point(d):
    points = make_blobs(500, d, centers=5, cluster_std=d**0.5, random_state=0)[0]
    tree = LTMRounding().fit(points).levels_[0].hierarchy
    levels = [tree.level_at(k).labels for k in range(1, tree.n_leaves + 4)]
    for k, (coarse, fine) in enumerate(pairwise(levels), 2):
        assert len(set(fine)) == len(set(zip(coarse, fine, strict=True))) == k


def test_the_halvings_follow_their_fiedler_vectors_down_to_the_leaves(model):
    tree = model.levels_[0].hierarchy
    first, *_, last = tree.halvings
    assert adjusted_rand_score(first.fiedler > 0, first.pieces) > 0.9
    assert abs(np.corrcoef(first.fiedler, model.eigenvectors_[:, 1:3].T)[0, 1:]).max() > 0.7
    assert np.array_equal(last.pieces, tree.leaf_of_point)


def test_a_variant_is_a_call():
    graph = build_graph(POINTS)
    assert (
        grow_hierarchy(graph, Parameters(n_leaves=8)).n_leaves < 20 < grow_hierarchy(graph).n_leaves
    )


@pytest.mark.parametrize("k", [1, 2, 5, 40, 300, 600])
def test_any_count_comes_without_fitting_again(model, k):
    labels = pickle.loads(pickle.dumps(model)).labels_at(k)
    assert set(labels) == set(range(k))
    assert np.array_equal(labels, LTMRounding(n_clusters=k).fit_predict(POINTS))


@pytest.mark.parametrize("k", [0, 2.5, 601])
def test_an_impossible_count_is_refused(model, k):
    with pytest.raises(InputError, match="clusters"):
        model.labels_at(k)


def test_clarity_follows_the_data():
    close = make_blobs(600, 10, centers=3 * np.eye(3, 10), random_state=0)[0]
    assert LTMRounding().fit(close).levels_[2].clarity == "touching"
    apart = LTMRounding().fit(make_moons(400, noise=0.04, random_state=0)[0])
    assert apart.levels_[1].clarity == "well separated"
    cloud = LTMRounding().fit(np.random.default_rng(0).normal(size=(400, 10)))
    assert {level.clarity for level in cloud.levels_} == {"no more than chance"}


def test_the_reason_credits_the_merging_and_tells_a_choice_from_a_request(model):
    links = model.affinity_matrix_.toarray()
    cut = links[model.labels_ != model.labels_[:, None]].sum() / links.sum()
    assert f"{len(model.levels_)} small groups" in model.reason_
    assert "3 clusters stand out best" in model.reason_ and f"{cut:.1%}" in model.reason_
    asked = LTMRounding(n_clusters=2).fit(POINTS).reason_
    assert "2 clusters were asked for, though 3 would stand out best" in asked
    cloud = np.random.default_rng(0).normal(size=(300, 10))
    reasons = [LTMRounding(n_clusters=k).fit(cloud).reason_ for k in (None, 4)]
    assert all("chance" in reason and "best" not in reason for reason in reasons)
    assert not any(word in model.reason_ + asked for word in ("latent", "leaves", "eigen"))


@pytest.mark.parametrize(
    "options", [{"n_neighbors": 1}, {"similarity": "epsilon", "epsilon": 0.15}]
)
def test_the_crumbs_of_too_few_links_are_not_well_separated(options):
    model = LTMRounding(**options).fit(POINTS)
    assert model.n_clusters_ > 50 and "so few links" in model.remarks_[0]
    assert model.levels_[model.level_].clarity == "no more than chance"


def test_few_links_still_part_what_lies_apart():
    model = LTMRounding(n_neighbors=3).fit(load_sample("two-spirals").points)
    assert model.levels_[1].clarity == "well separated" and not model.remarks_


def test_the_papers_method_runs_on_the_papers_graph_and_has_no_levels():
    assert Settings(method="paper").similarity == "knn" and Settings().similarity == "local"
    assert Settings(method="paper", similarity="local").similarity == "local"
    model = LTMRounding(method="paper").fit(POINTS[:100])
    assert model.levels_ == [] and model.level_ is None
    with pytest.raises(InputError, match="no hierarchy"):
        model.labels_at(2)


def test_a_plane_is_flat_however_it_is_given():
    turned = POINTS @ linalg.orth(np.random.default_rng(0).normal(size=(30, 2))).T
    distances = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
    assert build_graph(turned).is_flat and build_graph(distances, metric="precomputed").is_flat
    assert build_graph(build_graph(POINTS).matrix, similarity="precomputed").is_flat
    cloud = build_graph(np.random.default_rng(0).normal(size=(600, 8)))
    assert not cloud.is_flat and 6 < cloud.dimension < 10
    assert not build_graph(cloud.matrix, similarity="precomputed").is_flat


@pytest.mark.parametrize("ends", [[0], [3, 40, 41]])
@pytest.mark.parametrize("n_neighbors", [1, 3])
def test_steps_to_the_nearest_end_are_those_of_dijkstra(ends, n_neighbors):
    links = build_graph(make_blobs(90, random_state=0)[0], n_neighbors=n_neighbors).matrix
    expected = dijkstra(links, indices=ends, min_only=True, unweighted=True)
    assert np.array_equal(
        steps_to_nearest(links, np.array(ends)), np.nan_to_num(expected, posinf=-1)
    )


@pytest.mark.parametrize("count", [2, 5])
def test_threads_change_nothing(monkeypatch, count):
    points = load_sample("digits").points[:600]
    alone = LTMRounding().fit(points)
    for module in ("ltmr_core.graph.tallies", "ltmr_core.hierarchy.leaves"):
        monkeypatch.setattr(f"{module}.LINKS_WORTH_THREADS", 0)
        monkeypatch.setattr(f"{module}.n_threads", lambda: count)
    shared = LTMRounding().fit(points)
    assert shared.labels_.tolist() == alone.labels_.tolist()
    assert shared.confidence_ == pytest.approx(alone.confidence_)
