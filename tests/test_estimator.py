import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.datasets import load_iris, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from ltmr_core import InputError, LTMRounding

POINTS, TRUTH = make_moons(600, noise=0.06, random_state=0)


def expected_failures(estimator):
    if "precomputed" in (estimator.similarity, estimator.metric):
        return {"check_clustering": "It ignores the pairwise tag, and gives a table of features."}
    return {}


@parametrize_with_checks(
    [
        LTMRounding(),
        LTMRounding(method="paper", n_eigenvectors=10),
        LTMRounding(method="containment", n_eigenvectors=10),
        LTMRounding(similarity="precomputed", n_eigenvectors=6),
        LTMRounding(metric="precomputed", n_eigenvectors=6),
    ],
    expected_failed_checks=expected_failures,
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("method", ["paper", "containment", "refined", "eigengap"])
def test_every_q_has_a_bic(method):
    model = LTMRounding(method=method).fit(POINTS)
    assert list(model.bic_) == list(model.containment_) == list(range(2, 21))
    assert model.eigenvectors_.shape == (600, 40) and model.q_ in model.bic_


def test_refined_computes_the_papers_stages_only_when_they_are_read(monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr("ltmr_core.pipeline.compute_spectrum", None)
        model = pickle.loads(pickle.dumps(LTMRounding().fit(POINTS)))
    paper = LTMRounding(method="paper", similarity="local").fit(POINTS)
    assert model.bic_ == paper.bic_ and model.q_ == paper.q_


def test_a_function_gives_the_similarities_and_the_points_still_vote():
    def gaussian(points):
        return np.exp(-cdist(points, points, "sqeuclidean") / 0.01)

    model = LTMRounding(similarity=gaussian).fit(POINTS[:400])
    np.testing.assert_allclose(model.affinity_matrix_.toarray(), gaussian(POINTS[:400]), atol=1e-90)
    assert adjusted_rand_score(TRUTH, np.r_[model.labels_, model.predict(POINTS[400:])]) == 1


def test_the_papers_q_has_the_highest_bic():
    model = LTMRounding(method="paper").fit(make_moons(400, noise=0.12, random_state=0)[0])
    assert model.q_ == max(model.bic_, key=model.bic_.get)
    assert np.array_equal(model.labels_, model.candidates_[model.q_].labels)


@pytest.mark.parametrize("method", ["paper", "refined"])
def test_setosa_shares_no_cluster(method):
    labels = LTMRounding(method=method).fit_predict(load_iris().data)
    assert not set(labels[:50]) & set(labels[50:])


def test_a_cloned_pipeline_takes_a_frame_and_survives_pickling():
    frame = pd.DataFrame(POINTS, columns=["x", "y"])
    pipeline = clone(make_pipeline(StandardScaler(), LTMRounding())).fit(frame)
    assert adjusted_rand_score(TRUTH, pickle.loads(pickle.dumps(pipeline)).predict(frame)) == 1
    assert LTMRounding().fit(frame).feature_names_in_.tolist() == ["x", "y"]


def test_a_frames_missing_value_is_named():
    frame = pd.DataFrame({"x": pd.array([1, None, 3], dtype="Int64"), "y": [1.0, 2, 3]})
    with pytest.raises(InputError, match=r"NaN.*\[1, 0\]"):
        LTMRounding().fit(frame)


def similarities(rows):
    return sparse.csr_array(
        np.exp(-(cdist(rows, POINTS[:400]) ** 2) / 0.01) * (cdist(rows, POINTS[:400]) < 0.25)
    )


@pytest.mark.parametrize(
    ("options", "prepare"),
    [
        ({}, np.asarray),
        ({"metric": "precomputed"}, lambda rows: cdist(rows, POINTS[:400])),
        ({"similarity": "precomputed", "n_clusters": 2}, similarities),
    ],
)
def test_new_points_join_their_own_moon(options, prepare):
    model = LTMRounding(**options).fit(prepare(POINTS[:400]))
    assert (
        adjusted_rand_score(TRUTH, np.r_[model.labels_, model.predict(prepare(POINTS[400:]))]) == 1
    )
    assert np.array_equal(model.predict(prepare(POINTS[:400])), model.labels_)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_fitted_similarities_get_their_labels_back_even_against_the_vote(form):
    points = np.random.default_rng(0).normal(size=(200, 2))
    matrix = np.exp(-cdist(points, points)) * np.random.default_rng(1).uniform(0.9, 1, (200, 200))
    model = LTMRounding(similarity="precomputed", method="kmeans", n_clusters=6).fit(matrix)
    votes = (matrix @ np.eye(6)[model.labels_]).argmax(axis=1)
    assert (votes != model.labels_).any()
    assert np.array_equal(model.predict(form(matrix[::-2])), model.labels_[::-2])
    assert np.array_equal(model.predict(form(matrix * 1.01)), votes)
    assert model.predict(form(np.zeros((1, 200)))).tolist() == [-1]


def test_rounding_dust_below_zero_is_a_distance_of_zero():
    exact = cdist(POINTS[:100], POINTS[:100])
    dusty = exact - 4e-16 * np.eye(100)
    model = LTMRounding(metric="precomputed")
    assert np.array_equal(model.fit_predict(dusty), model.fit_predict(exact))
    assert dusty.min() < 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delta": 0}, "between 0 and 1"),
        ({"delta": 1}, "between 0 and 1"),
        ({"delta": float("nan")}, "between 0 and 1"),
        ({"n_eigenvectors": 3}, "from 4 to 400"),
        ({"n_eigenvectors": 10**9}, "from 4 to 400"),
        ({"n_neighbors": 0}, "at least 1"),
        ({"sigma": -1}, "positive"),
        ({"epsilon": 0}, "ε .* positive"),
        ({"laplacian": "normal"}, "Choose one of: random-walk"),
        ({"similarity": lambda points: points}, r"each of the 600 points.*\(600, 2\)"),
        ({"method": "best"}, "Choose one of: refined, containment, paper"),
        ({"metric": "far"}, "Choose one of: euclidean"),
        ({"method": "kmeans"}, "must be told"),
    ],
)
def test_bad_settings_name_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        LTMRounding(**options).fit(POINTS)


def test_small_integer_types_are_safe_as_settings():
    small = {"n_eigenvectors": np.int8(100), "n_neighbors": np.int8(30), "n_clusters": np.int8(99)}
    assert LTMRounding(**small).fit(POINTS).n_clusters_ == 99


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev", "cosine", "correlation"])
@pytest.mark.parametrize("n_features", [3, 12])  # searched by a tree, and by brute force
@pytest.mark.parametrize("scale", [1e-200, 1.0])
def test_a_point_however_far_joins_the_cluster_on_its_side(metric, n_features, scale):
    side = np.r_[1.0, -np.ones(n_features - 1)]
    noise = np.random.default_rng(0).normal(0, 0.05, (60, n_features))
    points = (np.repeat([side, -side], 30, axis=0) + noise) * scale
    model = LTMRounding(metric=metric, n_eigenvectors=4, n_clusters=2).fit(points)
    far = [sign * size * side for size in (1e30, np.finfo(float).max) for sign in (1, -1)]
    assert model.predict([*far, points[0]]).tolist() == model.labels_[[0, 30, 0, 30, 0]].tolist()


@pytest.mark.filterwarnings("error")
def test_the_largest_distances_still_have_a_nearest():
    points = np.r_[np.arange(30), 100 + np.arange(30)][:, None] / 1e6
    model = LTMRounding(metric="precomputed", n_clusters=2).fit(cdist(points, points))
    rows = np.finfo(float).max * np.repeat([[1, 0.5], [0.5, 1]], 30, axis=1)
    assert model.predict(rows).tolist() == model.labels_[[30, 0]].tolist()


@pytest.mark.parametrize("form", [np.array, np.float32, np.asfortranarray, memoryview])
def test_changing_the_data_after_the_fit_changes_no_prediction(form):
    given = form(POINTS.copy())
    model = LTMRounding(n_eigenvectors=6).fit(given)
    np.random.default_rng(0).shuffle(np.asarray(given))
    assert np.array_equal(model.predict(POINTS), model.labels_)


def test_editing_one_result_changes_no_other():
    model = LTMRounding(n_eigenvectors=6).fit(POINTS)
    level = model.levels_[model.level_]
    results = [
        lambda: model.labels_at(model.n_clusters_),
        lambda: level.labels,
        lambda: level.confidence,
        lambda: model.predict(POINTS),
        lambda: model.candidates_[model.q_].labels,
        lambda: model.labels_,
        lambda: model.confidence_,
    ]
    before = [result().copy() for result in results]
    for edited, result in enumerate(results):
        result()[:] = -7
        for index, other in enumerate(results):
            is_an_edited_attribute = len(results) - 2 <= index <= edited
            assert is_an_edited_attribute or np.array_equal(other(), before[index])
