from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ltmr_core.ltm.binarize import BinaryVectors, binarize
from ltmr_core.ltm.candidates import paper_candidates
from ltmr_core.ltm.class_search import search_classes
from ltmr_core.ltm.latent_class import em_steps, run_em
from ltmr_core.ltm.patterns import find_patterns
from ltmr_core.spectrum import Spectrum

seeds = st.integers(0, 10**6)


def noisy_bits(seed, n=60, n_bits=12, k=3, flip=0.1):
    rng = np.random.default_rng(seed)
    classes = rng.integers(k, size=n)
    return (np.arange(n_bits) % k == classes[:, None]) ^ (rng.random((n, n_bits)) < flip)


def test_binarization_worked_by_hand():
    vectors = np.array([[1, 0.21, 0.2, 0, -0.1, -0.11, -0.5], [1, 1, 1, 0, 0, 0, 0]]).T
    bits = binarize(Spectrum(np.zeros(2), vectors, np.zeros(7, int), 1), delta=0.2)
    assert bits.matrix.T.astype(int).tolist() == [
        [1, 1, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 1, 1],
        [1, 1, 1, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0],
    ]


@settings(max_examples=30)
@given(seeds, st.integers(2, 140))
def test_patterns_are_the_distinct_rows_of_any_prefix(seed, n_bits):
    bits = noisy_bits(seed, n_bits=n_bits, flip=0.01)
    patterns = find_patterns(bits)
    prefix = patterns.leading(n_bits // 2)
    rows, counts = np.unique(bits[:, : n_bits // 2], axis=0, return_counts=True)
    assert np.array_equal(patterns.rows[patterns.pattern_of_row], bits)
    assert np.array_equal(prefix.rows, rows) and np.array_equal(prefix.counts, counts)


@settings(max_examples=30)
@given(seeds, st.integers(1, 100), st.integers(1, 12))
def test_a_sample_holds_every_prefix_in_proportion(seed, n_points, n_bits):
    bits = noisy_bits(seed, n=300, n_bits=12)
    sample = find_patterns(bits).sample(n_points).leading(n_bits)
    rows, counts = np.unique(bits[:, :n_bits], axis=0, return_counts=True)
    drawn = [sample.counts[(sample.rows == row).all(axis=1)].sum() for row in rows]
    assert sum(drawn) == n_points and len(np.unique(sample.rows, axis=0)) == len(sample.rows)
    assert np.abs(drawn - counts * n_points / 300).max() <= 1


@settings(max_examples=40)
@given(seeds, st.integers(1, 6), st.sampled_from([0, 0.05, 0.4]))
def test_em_never_lowers_the_likelihood(seed, k, flip):
    patterns = find_patterns(noisy_bits(seed, flip=flip))
    start = np.random.default_rng(seed).dirichlet(np.ones(k), len(patterns.counts)).T
    likelihoods = [model.log_likelihood for model in islice(em_steps(patterns, start), 30)]
    assert np.diff(likelihoods).min() > -1e-7


@pytest.mark.parametrize("k", [2, 3, 5])
def test_bic_finds_the_number_of_classes_and_stops_at_the_first_fall(k):
    patterns = find_patterns(noisy_bits(0, n=500, n_bits=20, k=k))
    [search] = search_classes(patterns, [20])
    model, bic_by_k = search.best, search.bic_by_k
    assert model.n_classes == k
    assert list(bic_by_k) == list(range(2, k + 2))
    assert model.bic == pytest.approx(model.log_likelihood - (k - 1 + 20 * k) / 2 * np.log(500))


def textbook_em(bits, priors, on, n_steps):
    for step in range(n_steps + 1):
        joint = priors * np.where(bits[:, None], on, 1 - on).prod(axis=2)
        if step < n_steps:
            posterior = joint / joint.sum(axis=1, keepdims=True)
            priors, on = posterior.mean(axis=0), posterior.T @ bits / posterior.sum(axis=0)[:, None]
    return on, np.log(joint.sum(axis=1)).sum()


@pytest.mark.parametrize("dtype", [np.float32, float])
def test_runs_side_by_side_take_the_textbooks_steps(dtype):
    bits, widths = noisy_bits(0, n=300), np.array([4, 12, 8])
    priors, starts = np.full((3, 3), 1 / 3), np.random.default_rng(0).uniform(0.1, 0.9, (3, 3, 12))
    patterns = find_patterns(bits, dtype=dtype)
    fits = run_em(patterns, priors, starts, widths, tolerance=0, max_steps=5)
    for fit, start, width in zip(fits, starts, widths, strict=True):
        on, likelihood = textbook_em(bits[:, :width], priors[0], start[:, :width], 5)
        assert fit.model.probabilities == pytest.approx(on, abs=1e-4)
        assert fit.model.log_likelihood == pytest.approx(likelihood, abs=0.01)


def test_a_search_does_not_depend_on_those_beside_it():
    bits = noisy_bits(0, n=300, n_bits=20, k=4)
    for search in search_classes(find_patterns(bits), [1, 8, 20]):
        [alone] = search_classes(find_patterns(bits[:, : search.n_bits]), [search.n_bits])
        assert search.bic_by_k == pytest.approx(alone.bic_by_k, abs=0.1)


@pytest.mark.parametrize(("asked", "found"), [(1, 1), (2, 2), (7, 7), (50, 16)])
def test_a_number_of_classes_is_met_as_far_as_there_are_patterns(asked, found):
    patterns = find_patterns(noisy_bits(0, n=500, n_bits=4, flip=0.3))
    assert search_classes(patterns, [4], n_classes=asked)[0].best.n_classes == found


def tree_bic_by_enumeration(bits, candidate):
    """Equations 1 to 3 as printed, summing over Y and over every setting of Y_1 … Y_k."""
    model, labels, n = candidate.model, candidate.labels, len(bits)
    k, n_primary = model.probabilities.shape
    leaves = []
    for support in bits[:, n_primary:].T:
        r = int(np.argmax([np.sum(support & (labels == r)) for r in range(k)]))
        inside = labels == r
        leaves.append(
            (r, (support & ~inside).sum() / max(1, n - inside.sum()), support[inside].mean())
        )
    total = 0
    for row in bits:
        probability = 0
        for y, children in product(range(k), product([0, 1], repeat=k)):
            joint = model.priors[y] * all(children[r] == (r == y) for r in range(k))
            on = np.r_[model.probabilities[y], [leaf[1 + children[leaf[0]]] for leaf in leaves]]
            probability += joint * np.where(row, on, 1 - on).prod()
        total += np.log(probability)
    return total - (k - 1 + k * n_primary + 2 * len(leaves)) / 2 * np.log(n)


@pytest.mark.parametrize(("seed", "flip"), [(0, 0), (1, 0.03), (2, 0.15)])
def test_the_trees_bic_agrees_with_enumeration(seed, flip):
    bits = noisy_bits(seed, flip=flip)
    candidates = paper_candidates(BinaryVectors(bits, 0.1))
    assert list(candidates) == [2, 3]
    for candidate in candidates.values():
        assert candidate.tree.bic == pytest.approx(
            tree_bic_by_enumeration(bits, candidate), abs=1e-5
        )
