import pytest

from ltmr_core.datasets import load_sample
from ltmr_core.pipeline import analyse
from ltmr_core.present.explore.answer import plain_reason, verdict
from ltmr_core.present.explore.why_q import role_of_q, with_chosen_q
from ltmr_core.settings import Settings


@pytest.fixture(scope="module")
def points():
    return load_sample("crescents").points


def test_a_result_that_one_q_gives_is_said_to_come_from_it(points):
    analysis = analyse(points, Settings(n_eigenvectors=20))
    assert verdict(analysis) == "5 clusters, from 5 eigenvectors"
    assert role_of_q(analysis) == "chosen"
    assert "5 groups with no link between them" in plain_reason(analysis)
    assert "BIC peaks at q = 5" in plain_reason(analysis)
    chosen = plain_reason(with_chosen_q(analysis, 3))
    assert chosen.startswith("You chose q = 3.")
    assert chosen.endswith("BIC alone would take q = 5, with 5 clusters.")


def test_a_result_that_no_q_gives_is_not_said_to_come_from_one(points):
    analysis = analyse(points, Settings(n_eigenvectors=4))  # so q = 2 is the only candidate
    assert verdict(analysis) == "5 clusters, after examining 4 eigenvectors"
    assert role_of_q(analysis) == "nearest the result"
    assert "5 groups with no link" in plain_reason(analysis)


def test_a_rival_method_chose_its_q_whatever_that_candidate_gives(points):
    analysis = analyse(points, Settings(method="kmeans", n_clusters=9, n_eigenvectors=10))
    assert verdict(analysis) == "9 clusters, from 9 eigenvectors"
    assert role_of_q(analysis) == "chosen"


def test_a_cloud_left_whole_says_why_bic_was_overruled():
    analysis = analyse(load_sample("blobs", 300, noise=5.0).points, Settings())
    assert verdict(analysis) == "1 cluster: nothing was cut"
    assert "they stay together" in plain_reason(analysis)
    assert "reward small pieces" in plain_reason(analysis)
