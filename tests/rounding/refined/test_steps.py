import numpy as np
import pytest
from sklearn.datasets import make_blobs

from ltmr_core.datasets import load_sample
from ltmr_core.metrics import rand_index
from ltmr_core.pipeline import Settings, analyse, rounding_stage
from ltmr_core.present.plots.refined import refined_figure
from ltmr_core.rounding.refined.evidence import misfit
from ltmr_core.rounding.refined.proposals import merge_classes
from ltmr_core.spectrum import parts


@pytest.mark.parametrize(
    ("overlap", "expected"),
    [([[6, 0], [0, 4]], 0), ([[6, 3], [2, 1]], 1), ([[6, 1], [2, 3]], 3 / 5)],
)
def test_misfit_worked_by_hand(overlap, expected):
    assert misfit(np.array(overlap, dtype=float)) == pytest.approx(expected)


def test_of_two_equally_linked_pairs_the_straddled_one_merges():
    links = np.array([[9.0, 1, 0], [1, 8, 1], [0, 1, 9]])
    support = np.array([[5.0, 0], [1, 5], [0, 5]])
    groupings = [grouping.tolist() for grouping in merge_classes(links, support, most=3)]
    assert groupings == [[0, 1, 2], [0, 1, 1]]


def test_the_record_and_its_picture_account_for_every_cluster():
    points, _ = make_blobs(600, centers=[(0, 0), (5, 0), (2.5, 4.5)], random_state=1)
    clustering = analyse(points, Settings()).clustering
    cuts = [decision for decision in clustering.decisions if decision.is_cut]
    assert 1 + sum(cut.evidence.n_clusters - 1 for cut in cuts) == clustering.n_clusters == 3
    assert all(d.is_cut == (d.evidence.score > d.bar) for d in clustering.decisions)
    assert f"show {cuts[0].evidence.n_clusters} groups" in clustering.reason
    made, refused, needed = refined_figure(clustering).data
    assert (len(made.x), len(refused.x), len(needed.x)) == (len(cuts), 3, len(cuts) + 3)


def test_moving_delta_solves_no_eigenproblem_for_the_same_parts(monkeypatch):
    points, _ = make_blobs(600, centers=[(0, 0), (50, 0)], random_state=0)
    first = analyse(points, Settings())
    monkeypatch.setattr(parts, "lowest_modes", None)
    assert (
        rounding_stage(first.graph, first.spectrum, Settings(delta=0.3)).clustering.n_clusters == 2
    )


@pytest.mark.parametrize(("sample", "k"), [("six-discs", 6), ("crescents", 5)])
def test_in_the_ideal_case_q_points_at_a_candidate_equal_to_the_result(sample, k):
    analysis = analyse(load_sample(sample).points, Settings())
    assert analysis.candidates[k].n_clusters == k
    assert (
        rand_index(analysis.candidates[analysis.clustering.q].labels, analysis.clustering.labels)
        == 1
    )


def test_the_exact_solver_weighs_its_cuts_on_the_full_graph():
    points, _ = make_blobs(5200, centers=[(0, 0), (6, 0)], random_state=0)
    for solver in "auto", "exact":
        clustering = analyse(points, Settings(solver=solver)).clustering
        assert clustering.n_clusters == 2
        assert clustering.decisions[0].evidence.is_condensed == (solver == "auto")
