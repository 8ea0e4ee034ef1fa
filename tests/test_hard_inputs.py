"""Inputs of the kinds that break spectral clustering."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

from ltmr_core import InputError, LTMRounding
from ltmr_core.graph import build_graph
from ltmr_core.settings import METHODS, METRICS

each_similarity = pytest.mark.parametrize("similarity", ["local", "knn", "gaussian"])
both_methods = pytest.mark.parametrize("method", ["refined", "paper"])


@each_similarity
@pytest.mark.parametrize(("k", "each"), [(3, 100), (60, 20)])
def test_far_blobs(k, each, similarity):
    points, truth = make_blobs(k * each, centers=[(100 * i, 0) for i in range(k)], random_state=0)
    assert adjusted_rand_score(truth, LTMRounding(similarity=similarity).fit_predict(points)) == 1


def test_large_coordinates_and_a_sigma_that_suits_them():
    centres = [(1e6, 1e6), (1.1e6, 1e6)]
    points, truth = make_blobs(300, centers=centres, cluster_std=1e4, random_state=0)
    with pytest.raises(InputError, match="all similarities vanish") as refusal:
        LTMRounding(similarity="gaussian", sigma=0.2).fit(points)
    for sigma in None, float(re.search(r"Try σ = (\S+),", str(refusal.value))[1]):
        labels = LTMRounding(similarity="gaussian", sigma=sigma).fit_predict(points)
        assert adjusted_rand_score(truth, labels) == 1


@each_similarity
@pytest.mark.parametrize(
    ("method", "places"),
    [("paper", 1), ("paper", 2), ("refined", 1), ("refined", 2), ("refined", 12)],
)
def test_a_few_places_with_many_copies(places, method, similarity):
    truth = np.arange(200) % places
    model = LTMRounding(method=method, similarity=similarity).fit(np.c_[truth, truth**2])
    assert model.n_clusters_ == places
    assert adjusted_rand_score(truth, model.labels_) == 1


def test_rounded_measurements_are_not_one_cluster_per_value():
    points, truth = make_blobs(4000, centers=[(0, 0), (24, 0)], cluster_std=3, random_state=0)
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(points.round())) > 0.99


@each_similarity
@both_methods
@pytest.mark.parametrize("n", [1, 2, 3, 7, 25])
def test_too_few_points_get_an_answer_and_a_remark(n, method, similarity):
    points = np.random.default_rng(n).normal(size=(n, 2))
    model = LTMRounding(method=method, similarity=similarity).fit(points)
    assert len(model.labels_) == n
    assert len(model.eigenvalues_) == n
    assert any(f"K was reduced to {n}" in text for text in model.remarks_) == (method == "paper")


def test_two_small_groups_are_told_apart():
    points, truth = make_blobs(12, centers=[(0, 0), (50, 0)], random_state=0)
    assert adjusted_rand_score(truth, LTMRounding().fit_predict(points)) == 1


def test_an_isolated_vertex_is_alone_and_changes_nothing_else():
    points, _ = make_blobs(400, centers=[(0, 0), (4.5, 0)], random_state=0)
    matrix = build_graph(points).affinity_matrix().toarray()
    model = LTMRounding(similarity="precomputed")
    before = model.fit_predict(matrix)
    after = model.fit_predict(np.pad(matrix, (0, 1)))
    assert after.tolist() == [*before, 2]
    assert np.isfinite(model.eigenvectors_).all() and np.isfinite(model.confidence_).all()


def assert_sound(model, data):
    try:
        model.fit(data)
    except InputError:
        return False
    assert set(model.labels_) == set(range(model.n_clusters_))
    assert np.isfinite(model.eigenvectors_).all() and np.isfinite(list(model.bic_.values())).all()
    assert ((model.confidence_ >= 0) & (model.confidence_ <= 1 + 1e-9)).all()
    if model.method == "refined" and model.n_clusters is not None:
        assert model.n_clusters_ == model.n_clusters
    return True


options = st.fixed_dictionaries(
    {
        "method": st.sampled_from(["refined"] * 8 + list(METHODS)),
        "n_neighbors": st.integers(1, 12),
        "n_eigenvectors": st.integers(4, 14),
        "delta": st.floats(0.001, 0.999),
        "n_clusters": st.none() | st.integers(1, 6),
    }
)
any_number = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-3, 3).map(float)


@st.composite
def awkward_points(draw):
    shape = draw(st.integers(1, 60)), draw(st.sampled_from([1, 2, 3, 12]))
    points = draw(arrays(float, shape, elements=any_number))
    noise = np.random.default_rng(draw(st.integers(0, 99))).normal(size=shape)
    return points + noise * draw(st.sampled_from([0, 1e-300, 1e-12, 1]))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=250)
@given(
    awkward_points(),
    options,
    st.sampled_from(["local", "knn", "gaussian"]),
    st.sampled_from(METRICS[:-1]),
    st.none() | st.floats(1e-300, 1e300),
)
def test_any_finite_points_give_labels_or_our_own_error(points, chosen, similarity, metric, sigma):
    model = LTMRounding(similarity=similarity, metric=metric, sigma=sigma, **chosen)
    if assert_sound(model, points):
        _, first, place = np.unique(points, axis=0, return_index=True, return_inverse=True)
        assert np.array_equal(model.labels_, model.labels_[first][place.ravel()])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=150)
@given(
    array_shapes(max_dims=1, max_side=24).flatmap(
        lambda side: arrays(float, side * 2, elements=any_number.map(abs))
    ),
    options,
    st.sampled_from(["similarity", "metric"]),
)
def test_any_finite_matrix_gives_labels_or_our_own_error(matrix, chosen, kind):
    assert_sound(LTMRounding(**chosen, **{kind: "precomputed"}), matrix)
