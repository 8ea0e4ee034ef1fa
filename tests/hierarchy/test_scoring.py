"""The choice of level on made-up measurements, four equal leaves in two pairs; and the test."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs, make_circles

from ltmr_core.graph import build_graph
from ltmr_core.hierarchy.leaves import coarse_graph_of, degree_corrected
from ltmr_core.hierarchy.method import grow_hierarchy
from ltmr_core.hierarchy.parameters import LEVEL_WEIGHTS, Parameters
from ltmr_core.hierarchy.scoring import Cuts, best_count, measure_cuts, score_levels, terms_of
from ltmr_core.hierarchy.structure import signs_of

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
        sharpness=np.zeros(7),
        valley=np.zeros(7),
        n_components=1,
        dimension=8.0,
        flatness=0.0,
    )
    return replace(cuts, **others)


def count_of(cuts):
    return best_count(cuts, score_levels(cuts, LEVEL_WEIGHTS))


def at(groups, value):
    values = np.zeros(7)
    values[groups] = value
    return values


@pytest.mark.parametrize("flatness", [0, 0.5, 1])
def test_the_best_level_is_where_borders_are_thin_and_insides_are_not(flatness):
    def best(*conductances):
        return count_of(cuts_of(*conductances, flatness=flatness))

    assert best(0.3, 0.2, 0.005) == 2
    assert best(0.3, 0.006, 0.005) == 4


def test_terms_are_sums_over_the_clusters_of_each_level():
    rng = np.random.default_rng(0)
    sizes = np.array([10.0, 30, 25, 135, 40, 160, 200])
    cuts = replace(cuts_of(flatness=0.25), size=sizes, sharpness=rng.uniform(-1, 1, 7))
    terms = terms_of(cuts)
    assert list(terms) == list(LEVEL_WEIGHTS)
    for level, clusters in enumerate(LEVELS[1:], 1):
        p = sizes[clusters] / 200
        entropy, collision = -p @ np.log(p), -np.log(p @ p)
        total = -(p * np.log(p)) @ cuts.sharpness[clusters] * (0.25 + 0.75 * collision / entropy)
        assert terms["sharpness"][level] == pytest.approx(0.75 * total)
        assert terms["unevenness"][level] == pytest.approx(0.75 * (entropy - collision) / 200**0.5)


@pytest.mark.parametrize(
    ("given", "worse"),
    [
        ({}, {"sharpness": at(PAIRS, -0.2)}),
        ({}, {"dimension": 4}),
    ],
)
def test_what_makes_a_border_less_credible_lowers_its_score(given, worse):
    low, high = (score_levels(cuts_of(**each), LEVEL_WEIGHTS) for each in (given | worse, given))
    assert low[1] < high[1]


def test_the_gap_is_how_much_more_firmly_the_next_split_holds_than_the_last():
    gaps = terms_of(cuts_of(0.3, 0.1, 0.05, size=1e9))["gap"]
    # A group's linkage is its conductance over its share: 0.05 / 1, 0.1 / 0.5 and 0.3 / 0.25.
    assert gaps == pytest.approx(np.log([1, 0.2 / 0.05, 1, 1.2 / 0.2]), abs=1e-6)


def test_components_are_never_joined():
    assert count_of(cuts_of()) == 2 and count_of(cuts_of(n_components=3)) >= 3


def signs_of_halves(points, is_second, **settings):
    """Of two leaves, whose own halves are told by the second column."""
    graph = build_graph(cdist(points, points) if settings else points, **settings)
    coarse, nodes = coarse_graph_of(graph, 6000), graph.point_of_node()
    leaves, matrix = is_second[nodes].astype(int), degree_corrected(coarse.matrix, coarse.sizes, 0)
    cuts = measure_cuts(graph, coarse, matrix, leaves, points[nodes, 1] > 0, np.array([[0, 1]]))
    return signs_of(graph, cuts, leaves, 2)


@pytest.mark.parametrize(("apart", "has_dip"), [(0, False), (2, False), (5, True)])
def test_only_two_peaks_have_a_dip_between_them_whether_points_or_distances_are_given(
    apart, has_dip
):
    points = make_blobs(600, centers=[(-apart / 2, 0), (apart / 2, 0)], random_state=0)[0]
    signs = signs_of_halves(points, points[:, 0] > 0)
    assert (signs["dip"] > 3) if has_dip else (signs["dip"] < 1)
    assert signs["overlap"] < 0.05
    assert signs_of_halves(points, points[:, 0] > 0, metric="precomputed") == pytest.approx(signs)


def test_rings_overlap_along_every_line():
    points, ring = make_circles(400, noise=0.1, factor=0.5, random_state=0)
    assert signs_of_halves(points, ring)["overlap"] > 0.6


@pytest.mark.parametrize("bar", [-1, 1])
def test_the_test_alone_says_whether_there_is_more_than_one_cluster(bar):
    graph = build_graph(make_blobs(300, centers=[(0, 0), (5, 0)], random_state=0)[0])
    tree = grow_hierarchy(graph, Parameters(test_weights={"points": {"bar": bar}}))
    assert tree.has_structure == (bar > 0) and tree.scores[0] == 0 and tree.settled_count == 2
