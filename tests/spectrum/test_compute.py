import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, sparse
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

from ltmr_core import InputError
from ltmr_core.graph import build_graph, coarsen
from ltmr_core.spectrum import compute_spectrum, solvers


def cycle(n):
    step = np.roll(np.eye(n), 1, axis=1)
    return step + step.T


def ring_of_cliques(size):
    matrix = linalg.block_diag(*[np.ones((size, size)) - np.eye(size)] * 4)
    for clique in range(4):
        one, other = clique * size, ((clique + 1) % 4) * size + 1
        matrix[one, other] = matrix[other, one] = 1
    return matrix


def torus(side):
    return np.kron(cycle(side), np.eye(side)) + np.kron(np.eye(side), cycle(side))


def hypercube(d):
    nodes = np.arange(2**d)
    return (np.bitwise_count(nodes[:, None] ^ nodes) == 1).astype(float)


def blobs(centres, n, d=2):
    rng = np.random.default_rng(0)
    return np.vstack([rng.normal(centre, 1, (n, d)) for centre in centres])


def spectrum_of(matrix, count=20):
    return compute_spectrum(build_graph(matrix, similarity="precomputed"), n_eigenvectors=count)


def assert_matches_dense(matrix, spectrum):
    degrees = np.diag(matrix.sum(axis=1))
    expected = linalg.eigh(degrees - matrix, degrees, eigvals_only=True)
    np.testing.assert_allclose(spectrum.values, expected[: spectrum.n_eigenvectors], atol=1e-6)
    vectors = spectrum.vectors
    walked = matrix @ vectors / matrix.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(vectors - walked, vectors * spectrum.values, atol=1e-5)
    assert np.linalg.matrix_rank(vectors, tol=1e-6) == spectrum.n_eigenvectors


GRAPHS = {
    "cycle": lambda: cycle(300),
    "cliques": lambda: ring_of_cliques(30),
    "torus": lambda: torus(18),
    "hypercube": lambda: hypercube(8),
    "disconnected": lambda: build_graph(blobs([0, 50, 100], 150)).matrix.toarray(),
    "twins": lambda: linalg.block_diag(cycle(150), cycle(150)),
}


@pytest.mark.parametrize("solver", ["_dense", "_shift_invert", "_lanczos", "_multigrid"])
@pytest.mark.parametrize("name", GRAPHS)
def test_every_solver_finds_every_repeat_and_does_so_alike_twice(name, solver, monkeypatch):
    monkeypatch.setattr(solvers, "_solvers_for", lambda *_: [getattr(solvers, solver)])
    matrix, state = GRAPHS[name](), np.random.get_state()[1:3]  # noqa: NPY002
    spectrum = spectrum_of(matrix, 12)
    assert_matches_dense(matrix, spectrum)
    assert np.array_equal(spectrum.vectors, spectrum_of(matrix, 12).vectors)
    np.testing.assert_equal(np.random.get_state()[1:3], state)  # noqa: NPY002


@settings(max_examples=60)
@given(st.integers(2, 40), st.floats(0.02, 0.9), st.integers(0, 10**6))
def test_random_graphs_agree_with_a_dense_solver(n, density, seed):
    weights = sparse.random_array((n, n), density=density, rng=seed).toarray() + 0.01 * np.eye(n)
    assert_matches_dense(weights + weights.T, spectrum_of(weights + weights.T))


def test_a_solver_that_gives_up_is_followed_by_another(monkeypatch):
    monkeypatch.setattr(solvers, "_MAX_RESTARTS", 1)
    monkeypatch.setattr(solvers, "_WIDEST_FRONT", 0)
    assert_matches_dense(cycle(400), spectrum_of(cycle(400)))


def test_when_every_solver_fails_the_error_is_ours(monkeypatch):
    def fail(*arguments):
        raise linalg.LinAlgError

    monkeypatch.setattr(solvers, "_solvers_for", lambda *_: [fail, fail])
    with pytest.raises(InputError, match=r"No eigensolver.*more neighbours"):
        spectrum_of(cycle(20))


def test_a_small_component_may_hold_most_of_the_lowest_modes():
    matrix = linalg.block_diag(hypercube(8), cycle(100))
    assert_matches_dense(matrix, spectrum_of(matrix, 24))


def test_copies_count_in_a_gaussian_graph_as_in_the_full_matrix():
    points = np.repeat(blobs([0], 40), np.arange(40) % 3 + 1, axis=0)
    full = np.exp(-cdist(points, points, "sqeuclidean")) - np.eye(len(points))
    graph = build_graph(points, similarity="gaussian", sigma=1)
    assert_matches_dense(full, compute_spectrum(graph, n_eigenvectors=10))


@pytest.mark.parametrize("laplacian", ["symmetric", "unnormalized"])
@pytest.mark.parametrize(("centres", "n"), [([0, 3], 40), ([0, 4, 60], 200)])
def test_the_other_laplacians_agree_with_scipys(laplacian, centres, n):
    points = blobs(centres, n)
    graph = build_graph(np.vstack([points, points[:3]]))
    matrix = csgraph.laplacian(graph.affinity_matrix().toarray(), normed=laplacian == "symmetric")
    spectrum = compute_spectrum(graph, n_eigenvectors=8, laplacian=laplacian)
    np.testing.assert_allclose(spectrum.values, linalg.eigvalsh(matrix)[:8], atol=1e-6)
    vectors = spectrum.vectors
    np.testing.assert_allclose(matrix @ vectors, vectors * spectrum.values, atol=1e-5)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(8), atol=1e-5)


def test_indicators_come_first_and_signs_follow_the_rule():
    spectrum = compute_spectrum(build_graph(np.vstack([blobs([0], 30), blobs([90], 50)])))
    np.testing.assert_allclose(spectrum.vectors[:, 0], np.repeat([0, 50**-0.5], [30, 50]))
    np.testing.assert_allclose(spectrum.vectors[:, 1], np.repeat([30**-0.5, 0], [30, 50]))
    assert (spectrum.vectors.max(axis=0) >= -spectrum.vectors.min(axis=0)).all()


def test_k_beyond_the_data_is_reduced_with_a_remark():
    spectrum = compute_spectrum(build_graph(blobs([0], 9)))
    assert spectrum.vectors.shape == (9, 9)
    assert "K was reduced to 9" in spectrum.remarks[0]


@pytest.mark.parametrize("centres", [[0, 3], [0, 50]])
def test_a_large_graphs_spectrum_is_close_to_the_exact_one_and_says_so(centres):
    graph = build_graph(blobs(centres, 3500))
    quick = compute_spectrum(graph, n_eigenvectors=20)
    exact = compute_spectrum(graph, n_eigenvectors=20, solver="exact")
    assert quick.approximate and "approximate" in quick.remarks[0]
    assert not exact.approximate and exact.remarks == ()
    np.testing.assert_allclose(quick.values, exact.values, rtol=0.1)
    span = np.linalg.qr(quick.vectors)[0]
    assert np.linalg.norm(span.T @ exact.vectors[:, :12], axis=0).min() > 0.97


def communities(n=1800):
    rng = np.random.default_rng(0)
    links = rng.random((n, n)) < np.where(
        np.arange(n)[:, None] % 3 == np.arange(n) % 3, 0.008, 4e-4
    )
    return 1.0 * (links | links.T)


@pytest.mark.parametrize(
    "make",
    [
        lambda: build_graph(blobs([0, 1], 600, d=40)).matrix.toarray(),
        lambda: build_graph(blobs([0, 9, 9, 30], 300, d=40)).matrix.toarray(),
        lambda: linalg.block_diag(communities(), cycle(3), [[2]]),
        lambda: communities() + np.diag(np.arange(1800) % 9),
    ],
    ids=["touching", "apart", "with crumbs", "with loops"],
)
def test_in_many_dimensions_the_later_eigenpairs_are_right_too(make, monkeypatch):
    monkeypatch.setattr(coarsen, "EXACT_SPECTRUM_UP_TO", 1000)
    monkeypatch.setattr(coarsen, "COARSEST_NODES", (500, 500))
    matrix = make()
    spectrum, degrees = spectrum_of(matrix), matrix.sum(axis=1)
    values, vectors = linalg.eigh(np.diag(degrees) - matrix, np.diag(degrees))
    assert spectrum.approximate
    np.testing.assert_allclose(spectrum.values, values[:20], rtol=0.04, atol=1e-6)
    shares = np.square(vectors.T @ (degrees[:, None] * spectrum.vectors))
    is_close = np.abs(values[:, None] - spectrum.values) < 0.03
    assert ((shares * is_close).sum(axis=0) / shares.sum(axis=0)).min() > 0.75


def test_a_new_process_gives_the_same_labels_and_signs():
    program = """
import hashlib, numpy as np
from ltmr_core.pipeline import Settings, analyse
for n, d, method in (200, 2, "paper"), (2100, 9, "refined"), (6000, 2, "refined"):
    points = np.random.default_rng(0).normal(size=(n, d)) + 4 * (np.arange(n)[:, None] % 2)
    found = analyse(points, Settings(method=method, n_eigenvectors=12))
    print(hashlib.sha1(found.clustering.labels.tobytes() + found.spectrum.vectors.tobytes()).hexdigest())
"""  # noqa: E501
    first, second = (subprocess.check_output([sys.executable, "-c", program]) for _ in range(2))
    assert first == second and len(set(first.split())) == 3
