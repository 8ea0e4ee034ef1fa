import numpy as np
import pytest
from skimage.metrics import variation_of_information
from sklearn.metrics import rand_score

from benchmarks.bsds import score


def test_measures_agree_with_peers():
    labels, reference = np.random.default_rng(0).integers(4, size=(2, 12, 15))
    _, rand, variation = score(labels, reference[None])
    assert rand == pytest.approx(rand_score(reference.ravel(), labels.ravel()))
    assert variation == pytest.approx(variation_of_information(reference, labels).sum())


def test_covering_is_of_the_persons_segments_and_averaged_over_people():
    labels = np.array([[0, 0, 0, 1]])
    people = np.array([[[1, 1, 2, 2]], [[1, 1, 1, 2]]])
    assert score(labels, people)[0] == pytest.approx(((2 / 3 + 1 / 2) / 2 + 1) / 2)
