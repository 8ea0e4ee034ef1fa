import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from ltmr_core.datasets import CRESCENT_SIGMA, load_sample, noisy_crescents
from ltmr_core.graph import build_graph
from ltmr_core.ltm.binarize import BinaryVectors, binarize
from ltmr_core.ltm.naive import (
    naive_rounding1,
    naive_rounding2,
    naive_steps,
)
from ltmr_core.metrics import rand_index
from ltmr_core.spectrum import compute_spectrum

SIGNS = arrays(int, st.tuples(st.integers(1, 9), st.integers(1, 8)), elements=st.integers(-1, 1))


def bits_of(signs):
    signs = np.asarray(signs)
    return BinaryVectors(np.dstack([signs > 0, signs < 0]).reshape(len(signs), -1), 0.1)


def search(sample, **similarity):
    spectrum = compute_spectrum(build_graph(sample.points, **similarity))
    return naive_rounding2(binarize(spectrum, delta=0.1))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(SIGNS)
def test_overlay_and_containment_match_their_definitions(signs):
    bits = bits_of(signs)
    for step in naive_steps(bits):
        patterns = np.array([str(row[: step.q]) for row in signs])
        later = range(2 * step.q, bits.matrix.shape[1])
        straddling = [s for s in later if len(set(patterns[bits.matrix[:, s]])) > 1]
        assert rand_index(patterns, step.labels) == 1
        assert step.n_clusters == len(set(patterns))
        assert np.array_equal(naive_rounding1(bits, step.q), step.labels)
        assert step.straddling.tolist() == straddling
        assert step.passed == (not straddling)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(SIGNS)
def test_the_search_returns_the_first_pass_before_a_failure_or_else_the_last_q(signs):
    bits, n = bits_of(signs), signs.shape[1]
    passed = {step.q: step.passed for step in naive_steps(bits)}
    qs = range(2, n // 2 + 1) or [min(2, n)]
    stops = [q for q in qs if passed[q] and not passed.get(q + 1, True)]
    found = naive_rounding2(bits)
    assert (found.chosen.q, found.stopped) == ([*stops, qs[-1]][0], bool(stops))


def test_the_walk_through_of_section_3():
    sample = load_sample("crescents")
    found = search(sample, similarity="knn")
    tested = [(step.q, step.passed) for step in found.steps]
    assert tested == [(2, True), (3, True), (4, True), (5, True), (6, False)]
    assert found.steps[-1].n_clusters == 7  # Figure 3(a)
    assert rand_index(sample.labels, found.chosen.labels) == 1


@pytest.mark.parametrize("level", [5, 8])
def test_it_breaks_down_away_from_the_ideal_case(level):
    found = search(noisy_crescents(level), similarity="gaussian", sigma=CRESCENT_SIGMA)
    assert found.chosen.n_clusters != 5
