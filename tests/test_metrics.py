from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import entropy
from sklearn.metrics import adjusted_rand_score, mutual_info_score

from ltmr_core import InputError
from ltmr_core.metrics import (
    Agreement,
    adjusted_rand_index,
    agreement,
    confusion_table,
    rand_index,
    variation_of_information,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(-1, 4), st.integers(0, 6)), min_size=2, max_size=30))
def test_scores_match_independent_answers(pairs):
    truth, labels = np.transpose(pairs)
    alike = [(a[0] == b[0]) == (a[1] == b[1]) for a, b in combinations(pairs, 2)]
    entropies = sum(entropy(np.unique(x, return_counts=True)[1]) for x in (truth, labels))
    vi = (entropies - 2 * mutual_info_score(truth, labels)) / np.log(2)
    assert rand_index(truth, labels) == pytest.approx(np.mean(alike))
    assert adjusted_rand_index(truth, labels) == pytest.approx(adjusted_rand_score(truth, labels))
    assert variation_of_information(truth, labels) == pytest.approx(vi, abs=1e-9)


def test_merging_two_of_five_equal_clusters_scores_as_in_table_1():
    truth = np.repeat(range(5), 100)
    scores = agreement(truth, np.maximum(truth, 1))
    assert (round(scores.ri, 2), round(scores.vi, 2)) == (0.92, 0.40)


def test_one_point_agrees_with_itself():
    assert agreement([3], ["a"]) == Agreement(1, 1, 0)


def test_many_points_and_many_groups_neither_overflow_nor_fill_memory():
    n = 200_000
    assert agreement(np.arange(n), np.arange(n)[::-1]) == Agreement(1, 1, 0)
    crossed = agreement(np.arange(n) % 2, np.arange(n) < n / 2)
    assert (crossed.ri, crossed.ari, crossed.vi) == pytest.approx((0.5, 0, 2), abs=1e-4)


@pytest.mark.parametrize("gap", [None, float("nan")])
@pytest.mark.parametrize("name", ["a", 1.5])
def test_gaps_among_the_labels_are_one_class(gap, name):
    truth = np.array([gap, name, gap, name], dtype=object)
    assert agreement(truth, [0, 1, 0, 1]) == Agreement(1, 1, 0)


def test_confusion_table_counts_classes_by_cluster():
    table = confusion_table(["dog", "cat", "cat", "dog"], [2, 0, 2, 2])
    assert (table.classes, table.clusters) == (["cat", "dog"], [0, 2])
    assert table.counts.tolist() == [[1, 1], [0, 2]]


@pytest.mark.parametrize(("truth", "labels"), [([0, 1], [0]), ([], [])])
def test_unmatched_labels_are_refused(truth, labels):
    with pytest.raises(InputError, match="one of each"):
        agreement(truth, labels)
