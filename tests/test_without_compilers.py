"""Linux on ARM has no wheel of PyAMG."""

import sys

import numpy as np
from scipy import sparse

from ltmr_core.spectrum import solvers


def test_the_last_solver_works_without_pyamg(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyamg", None)
    monkeypatch.setattr(solvers, "_solvers_for", lambda *_: [solvers._multigrid])
    links = sparse.random_array((300, 300), density=0.05, rng=0)
    matrix = sparse.csr_array(links + links.T)
    walk = matrix.toarray() / matrix.sum(axis=1)[:, None]
    expected = np.sort(1 - np.linalg.eigvals(walk).real)[1:4]
    np.testing.assert_allclose(solvers.lowest_modes(matrix, 3).values, expected, atol=1e-6)
