"""The restaurant's sampler against the exact posterior, found by listing every choice of links."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.csgraph import connected_components

from ltmr_core import LTMRounding
from ltmr_core.datasets import load_sample
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.rivals import sd_crp
from ltmr_core.rivals.sd_crp import Restaurant, TablePrior

ROWS = np.array([[1.0, 0.1], [0.8, -0.2], [0.3, 0.5], [-0.4, 0.9], [-0.2, 1.1]])
PRIOR = TablePrior(kappa=0.5, nu=4, scale=0.6)
WEIGHTS = np.array(
    [
        [0.3, 1.0, 0.4, 0.0, 0.1],
        [1.0, 0.3, 0.7, 0.2, 0.0],
        [0.4, 0.7, 0.3, 0.9, 0.5],
        [0.0, 0.2, 0.9, 0.3, 1.0],
        [0.1, 0.0, 0.5, 1.0, 0.3],
    ]
)


def partition_of(labels):
    return frozenset(tuple(np.flatnonzero(labels == label).tolist()) for label in set(labels))


@cache
def log_evidence(table):
    """One point after another, each by its Student-t predictive (Murphy, 2007, section 9)."""
    kappa, nu, mean, scale, total = PRIOR.kappa, PRIOR.nu, np.zeros(2), PRIOR.scale * np.eye(2), 0
    for row in ROWS[list(table)]:
        shape = scale * (kappa + 1) / (kappa * (nu - 1))
        total += stats.multivariate_t(mean, shape, df=nu - 1).logpdf(row)
        scale = scale + kappa / (kappa + 1) * np.outer(row - mean, row - mean)
        kappa, nu, mean = kappa + 1, nu + 1, (kappa * mean + row) / (kappa + 1)
    return total


@cache
def exact(follows):
    """The partition that these choices make, and their log posterior up to a constant."""
    partition = partition_of(connected_components(np.eye(5)[list(follows)], directed=False)[1])
    prior = np.log(WEIGHTS[range(5), follows]).sum()
    return partition, prior + sum(map(log_evidence, partition))


def chain(n_sweeps):
    restaurant, rng = Restaurant(ROWS, sparse.csr_array(WEIGHTS), PRIOR), np.random.default_rng(0)
    for _ in range(n_sweeps):
        restaurant.sweep(rng)
        yield restaurant


def test_every_state_has_the_tables_and_the_score_of_its_links():
    for state in chain(100):
        partition, score = exact(tuple(state.follows))
        assert partition_of(state.table_of_point) == partition
        assert state.log_posterior() == pytest.approx(score)


def test_partitions_are_visited_as_often_as_the_exact_posterior_says():
    posterior, prior, n_sweeps = Counter(), Counter(), 6000
    for follows in product(*(np.flatnonzero(row).tolist() for row in WEIGHTS)):
        partition, score = exact(follows)
        posterior[partition] += np.exp(score)
        prior[partition] += WEIGHTS[range(5), follows].prod()
    visits = Counter(partition_of(state.table_of_point) for state in chain(n_sweeps))

    def distance(to):
        return sum(abs(visits[each] / n_sweeps - to[each] / to.total()) for each in to) / 2

    assert distance(posterior) < 0.03
    assert distance(prior) > 0.2  # so a sampler that ignored the rows would fail


def test_a_large_graph_is_gathered_into_groups_without_harm(monkeypatch):
    monkeypatch.setattr(sd_crp, "MAX_SEATED", 200)
    sample = load_sample("blobs", 2000, noise=0.3)
    model = LTMRounding(method="sd-crp", n_clusters=4).fit(sample.points)
    assert adjusted_rand_index(sample.labels, model.labels_) > 0.95


def test_a_seed_repeats_its_result_and_only_border_points_are_in_doubt():
    sample = load_sample("blobs", 200, noise=0.55)
    first, again = (LTMRounding(method="sd-crp", n_clusters=4).fit(sample.points) for _ in "12")
    assert np.array_equal(first.labels_, again.labels_)
    assert 0 < np.mean(first.confidence_ < 1) < 0.3


@pytest.mark.parametrize(("n_eigenvectors", "q"), [(40, 10), (6, 6)])
def test_untold_it_takes_the_papers_ten_eigenvectors(n_eigenvectors, q):
    sample = load_sample("crescents", 300)
    model = LTMRounding(method="sd-crp", n_eigenvectors=n_eigenvectors).fit(sample.points)
    assert (model.q_, adjusted_rand_index(sample.labels, model.labels_)) == (q, 1)
