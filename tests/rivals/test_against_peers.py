"""Each rival's own objective, against brute force, a worked case or scikit-learn."""

import numpy as np
import pytest
from scipy.stats import ortho_group
from sklearn.cluster import spectral_clustering

from ltmr_core.datasets import load_sample
from ltmr_core.graph import build_graph
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.rivals.on_spectrum import (
    round_by_discretization,
    round_by_eigengap,
    round_by_kmeans,
    round_by_mixture,
    round_by_rotation,
)
from ltmr_core.spectrum import Spectrum, compute_spectrum


def spectrum_of(vectors, values=None):
    values = np.arange(vectors.shape[1]) if values is None else np.array(values)
    unit = vectors / np.linalg.norm(vectors, axis=0)
    return Spectrum(values, unit, np.zeros(len(vectors), int), 1)


@pytest.mark.parametrize(
    ("rival", "peer"), [(round_by_kmeans, "kmeans"), (round_by_discretization, "discretize")]
)
def test_overlapping_blobs_are_cut_as_scikit_learn_cuts_them(rival, peer):
    graph = build_graph(load_sample("blobs", noise=0.55).points)
    theirs = spectral_clustering(
        graph.affinity_matrix(), n_clusters=4, assign_labels=peer, random_state=0
    )
    assert adjusted_rand_index(theirs, rival(compute_spectrum(graph), 4).labels) > 0.97


@pytest.mark.parametrize("k", [2, 5, 11])
def test_rotation_undoes_a_random_rotation_and_finds_k(k):
    rng = np.random.default_rng(k)
    truth = rng.integers(k, size=400)
    blurred = np.eye(k)[truth] + rng.normal(0, 0.03, (400, k))
    hidden = np.linalg.qr(blurred)[0] @ ortho_group.rvs(k, random_state=k)
    found = round_by_rotation(spectrum_of(np.hstack([hidden, rng.normal(size=(400, 24 - k))])))
    assert (found.q, adjusted_rand_index(truth, found.labels)) == (k, 1)


@pytest.mark.parametrize("seed", range(3))
def test_rotation_reaches_the_quality_that_a_scan_of_all_angles_does(seed):
    rng = np.random.default_rng(seed)
    rows = np.linalg.qr(np.eye(2)[rng.integers(2, size=200)] + rng.normal(0, 0.25, (200, 2)))[0]
    angles = np.arctan2(*rows.T) + np.linspace(0, np.pi / 2, 2000)[:, None]
    cost = (1 / np.maximum(np.cos(angles) ** 2, np.sin(angles) ** 2)).mean(axis=1).min()
    assert f"quality of {1 - (cost - 1) / 2:.3f}" in round_by_rotation(spectrum_of(rows), 2).reason


@pytest.mark.parametrize(
    ("values", "k"),
    [
        ([0, 0.001, 0.002, 0.3, 0.35, 0.4, 0.5, 0.6], 3),
        ([0, 0.1, 0.12, 0.15, 0.4, 0.45, 0.5, 0.6], 4),
        ([0, 0.5], 1),
        ([0, 1e-12, 1e-6, 0.1, 0.4, 0.9, 1, 1.1], 3),
    ],
)
def test_eigengap_stops_after_the_small_eigenvalues(values, k):
    vectors = np.random.default_rng(0).normal(size=(30, len(values)))
    assert round_by_eigengap(spectrum_of(vectors, values)).n_clusters == k


def test_the_mixture_finds_more_clusters_than_it_has_eigenvectors():
    sample = load_sample("blobs", noise=0.15)
    found = round_by_mixture(spectrum_of(sample.points), 2)
    assert (found.q, adjusted_rand_index(sample.labels, found.labels)) == (2, 1)
