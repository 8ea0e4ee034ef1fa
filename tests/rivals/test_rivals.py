"""What every rival must do, through `run_rival`."""

from functools import cache

import numpy as np
import pytest
from scipy import sparse

from ltmr_core import InputError, LTMRounding
from ltmr_core.arrays import first_of_each
from ltmr_core.datasets import CRESCENT_SIGMA, load_sample, noisy_crescents
from ltmr_core.graph import SimilarityGraph, build_graph
from ltmr_core.ltm.binarize import binarize
from ltmr_core.metrics import rand_index
from ltmr_core.rivals import run_rival
from ltmr_core.settings import METHODS
from ltmr_core.spectrum import Spectrum, compute_spectrum

RIVALS = [method for method in METHODS if method not in ("paper", "containment", "refined")]
pytestmark = pytest.mark.filterwarnings("error")


def told(method, solved, k):
    graph, spectrum = solved
    return run_rival(method, graph, spectrum, binarize(spectrum, delta=0.1), n_clusters=k)


def run(method, solved, k):
    return told(method, solved, k if METHODS[method].needs_n_clusters else None)


def indicators(component, n_eigenvectors):
    """A graph whose components are stars, and its primary eigenvectors."""
    n = len(component)
    spokes = sparse.csr_array(
        (np.ones(n), (np.arange(n), first_of_each(component)[component])), (n, n)
    )
    graph = SimilarityGraph(spokes + spokes.T, np.arange(n), "precomputed")
    vectors = (component[:, None] == np.arange(n_eigenvectors)).astype(float)
    vectors /= np.linalg.norm(vectors, axis=0)
    return graph, Spectrum(np.zeros(n_eigenvectors), vectors, component, component.max() + 1)


@cache
def noisy_spectrum():
    points = noisy_crescents(3).points
    graph = build_graph(points, similarity="gaussian", sigma=CRESCENT_SIGMA)
    return graph, compute_spectrum(graph)


def assert_well_formed(found, n_points):
    sizes = np.bincount(found.labels)
    assert sizes.sum() == n_points == len(found.confidence)
    assert sizes.min() > 0
    assert np.all(np.diff(sizes) <= 0)
    assert np.all((found.confidence >= 0) & (found.confidence <= 1))
    assert found.reason.endswith(".")


@pytest.mark.parametrize("method", RIVALS)
@pytest.mark.parametrize(("key", "k"), [("six-discs", 6), ("crescents", 5)])
def test_the_ideal_case_is_recovered_through_the_estimator(method, key, k):
    # In some other draws a disc nearly falls in two, which rotation's tie rule then counts.
    sample = load_sample(key, seed=1)
    count = k if METHODS[method].needs_n_clusters else None
    model = LTMRounding(method=method, similarity="knn", n_clusters=count).fit(sample.points)
    assert (model.q_, rand_index(sample.labels, model.labels_)) == (k, 1)


@pytest.mark.parametrize("method", sorted(set(RIVALS) - {"naive2"}))
def test_a_little_noise_does_no_harm(method):
    found = run(method, noisy_spectrum(), 5)
    assert_well_formed(found, 500)
    assert rand_index(noisy_crescents(3).labels, found.labels) == 1
    assert found.remarks == ()


@pytest.mark.parametrize("method", RIVALS)
@pytest.mark.parametrize("k", [1, 2, 9])
@pytest.mark.parametrize(
    ("component", "n_eigenvectors"),
    [([0], 1), ([0, 0, 0], 1), ([0, 1], 2), ([0, 0, 1, 2], 3), ([*range(12)] * 2, 4)],
    ids=["one point", "one node", "two points", "few eigenvectors", "more components than K"],
)
def test_degenerate_spectra_give_a_partition_that_cuts_no_component(
    method, k, component, n_eigenvectors
):
    component = np.array(component)
    found = run(method, indicators(component, n_eigenvectors), k)
    assert_well_formed(found, len(component))
    assert len(set(zip(component, found.labels, strict=True))) == component.max() + 1
    assert 1 <= found.q <= n_eigenvectors


@pytest.mark.parametrize("method", ["rotation", "kmeans", "discretize", "gmm", "sd-crp"])
def test_fitting_on_a_sample_still_finds_a_tiny_cluster(method):
    component = np.repeat([0, 1, 2], [40_000, 20_000, 1])
    found = told(method, indicators(component, 3), 3)
    assert np.array_equal(found.labels, component)


@pytest.mark.parametrize(
    ("method", "k", "words"),
    [
        ("kmeans", 9, "only 4"),
        ("kmeans", 2, "6 separate parts"),
        ("eigengap", 2, "ignores"),
        ("naive1", 2, "found k = 3"),
    ],
)
def test_remarks_say_what_could_not_be_done(method, k, words):
    found = told(method, indicators(np.arange(12) % 6, 4), k)
    assert words in " ".join(found.remarks)


@pytest.mark.parametrize(("method", "cause"), [("kmeans", "must be told"), ("ward", "Unknown")])
def test_bad_requests_name_the_cause(method, cause):
    with pytest.raises(InputError, match=cause):
        LTMRounding(method=method).fit(np.eye(5))
