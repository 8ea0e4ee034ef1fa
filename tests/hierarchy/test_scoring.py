"""`score_levels` on made-up measurements: four equal leaves, in two pairs."""

from dataclasses import replace

import numpy as np
import pytest

from ltmr_core.hierarchy.parameters import LEVEL_WEIGHTS
from ltmr_core.hierarchy.scoring import Cuts, score_levels, terms_of

PAIRS = slice(4, 6)
LEVELS = [[6], [4, 5], [2, 3, 4], [0, 1, 2, 3]]


def cuts_of(within_leaves=0.3, between_leaves=0.2, between_pairs=0.01, size=250.0, **others):
    """The arguments are conductances."""
    cuts = Cuts(
        merges=np.array([[0, 1], [2, 3], [4, 5]]),
        size=size * np.array([1, 1, 1, 1, 2, 2, 4]),
        inner=np.repeat([within_leaves, between_leaves, between_pairs], [4, 2, 1]),
        outer=np.repeat(
            [(2 * between_leaves + 2 * between_pairs) / 3, between_pairs, 0], [4, 2, 1]
        ),
        thickness=np.full(7, 10.0),
        sharpness=np.zeros(7),
        valley=np.zeros(7),
        mean_degree=np.ones(7),
        n_components=1,
        links_per_node=16.0,
        dimension=8.0,
        flatness=0.0,
        curve_length=0.0,
    )
    return replace(cuts, **others)


def at(groups, value):
    values = np.zeros(7)
    values[groups] = value
    return values


@pytest.mark.parametrize("flatness", [0, 0.5, 1])
def test_the_best_level_is_where_borders_are_thin_and_insides_are_not(flatness):
    def best(*conductances):
        return score_levels(cuts_of(*conductances, flatness=flatness)).argmax() + 1

    assert best(0.3, 0.2, 0.005) == 2
    assert best(0.3, 0.006, 0.005) == 4
    assert best(0.1, 0.1, 0.5) == 1


def test_terms_are_sums_over_the_clusters_of_each_level():
    rng = np.random.default_rng(0)
    sizes = np.array([10.0, 30, 25, 135, 40, 160, 200])
    cuts = replace(cuts_of(flatness=0.25), size=sizes, valley=rng.uniform(-1, 1, 7))
    terms = terms_of(cuts)
    assert list(terms) == list(LEVEL_WEIGHTS)
    for level, clusters in enumerate(LEVELS[1:], 1):
        p = sizes[clusters] / 200
        entropy, collision = -p @ np.log(p), -np.log(p @ p)
        valley = -(p * np.log(p)) @ cuts.valley[clusters]
        assert terms["valley"][level] == pytest.approx(valley * (0.25 + 0.75 * collision / entropy))
        assert terms["unevenness"][level] == pytest.approx(0.75 * (entropy - collision) / 200**0.5)


@pytest.mark.parametrize(
    ("given", "worse"),
    [
        ({}, {"valley": at(PAIRS, -0.5)}),
        ({"flatness": 1}, {"valley": at(PAIRS, -0.5)}),
        ({}, {"sharpness": at(PAIRS, -0.2)}),
        ({"sharpness": at(PAIRS, -0.2)}, {"links_per_node": 4}),
        ({}, {"dimension": 4}),
        ({}, {"size": 10.0}),
        ({"flatness": 1}, {"mean_degree": 1 - at(4, 0.9)}),
        ({"flatness": 1}, {"size": 10.0}),
        ({"flatness": 1}, {"curve_length": 5}),
        ({"flatness": 1, "curve_length": 10}, {"curve_length": 100}),
    ],
)
def test_what_makes_a_border_less_credible_lowers_its_score(given, worse):
    assert score_levels(cuts_of(**given | worse))[1] < score_levels(cuts_of(**given))[1]


def test_one_cluster_scores_zero_and_components_are_never_joined():
    assert score_levels(cuts_of())[0] == 0
    hopeless = cuts_of(0.1, 0.1, 0.5)
    assert score_levels(hopeless).max() == 0
    assert score_levels(replace(hopeless, n_components=3)).argmax() == 2
    assert score_levels(cuts_of(n_components=3)).argmax() >= 2


def test_borders_that_all_run_through_the_crowd_do_not_beat_chance():
    sliced = cuts_of(0.3, 0.2, 0.05, valley=at(slice(0, 6), -0.6))
    terms = terms_of(sliced)
    assert sum(weight * terms[name] for name, weight in LEVEL_WEIGHTS.items()).max() > 0
    assert score_levels(sliced).max() == 0
