from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from ltmr_core.datasets import load_sample
from ltmr_core.pipeline import analyse
from ltmr_core.settings import Settings

PAPER = Settings(method="paper", n_eigenvectors=12)


@pytest.fixture(scope="module")
def rings():
    sample = load_sample("rings")
    return sample, analyse(sample.points, PAPER)


def test_it_is_the_method_paper_whichever_method_is_named(rings):
    _, analysis = rings
    answer = analysis.with_settings(method="refined", n_clusters=7).paper
    assert answer.sample_size is None
    assert np.array_equal(answer.labels, analysis.clustering.labels)
    assert [c.bic for c in answer.candidates.values()] == [
        c.bic for c in analysis.candidates.values()
    ]


def test_a_sample_gives_every_point_its_class(rings, monkeypatch):
    sample, analysis = rings
    monkeypatch.setattr("ltmr_core.pipeline.MOST_FITTED", 150)
    answer = analysis.with_settings(method="refined").paper
    assert answer.sample_size == 150
    assert adjusted_rand_score(sample.labels, answer.labels) == 1


def test_bic_is_still_rising_only_if_k_is_too_small(rings):
    assert not rings[1].paper.is_still_rising
    few = replace(PAPER, n_eigenvectors=6)
    assert analyse(load_sample("blobs").points, few).paper.is_still_rising
