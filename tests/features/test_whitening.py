import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.metrics.pairwise import cosine_similarity

from ltmr_core.features.transforms import Whitening

VECTORS = np.random.default_rng(0).normal(3, [9, 6, 1, 1, 0.5, 0.1], (200, 6)).astype(np.float32)


def test_only_the_strong_directions_shrink():
    pca = PCA().fit(VECTORS)
    strength = pca.explained_variance_ / pca.explained_variance_.mean()
    expected = pca.transform(VECTORS) / np.r_[strength[:2] ** 0.125, 1, 1, 1, 1]
    found = Whitening.fit(VECTORS)(VECTORS)
    assert np.allclose(found @ found.T, cosine_similarity(expected), atol=1e-4)


@pytest.mark.parametrize("n_copies", [1, 7])
def test_one_distinct_row_stays_one_point_and_takes_new_ones(n_copies):
    found = Whitening.fit(VECTORS[[0] * n_copies])(VECTORS[:2])
    assert np.allclose(np.linalg.norm(found, axis=1), [0, 1], atol=1e-6)
