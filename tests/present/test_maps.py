import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist
from sklearn.datasets import load_digits
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier

from ltmr_core.arrays import digest
from ltmr_core.pipeline import Analysis
from ltmr_core.present.layouts import NeighbourMap, lay_out
from ltmr_core.present.maps import principal_components
from ltmr_core.settings import Settings


@pytest.mark.parametrize("n_columns", [3, 80])
def test_principal_components_agree_with_the_svd(n_columns):
    points = (
        np.random.default_rng(0).normal(size=(200, n_columns)) * 0.9 ** np.arange(n_columns) + 7
    )
    left, values, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    places, shares = principal_components(points, 2)
    np.testing.assert_allclose(np.abs(places), np.abs(left * values)[:, :2], atol=1e-6)
    np.testing.assert_allclose(shares, (values**2 / (values**2).sum())[:2])


@pytest.mark.parametrize("size", [20, 400])
def test_a_layout_parts_the_communities(size):
    group = np.repeat(np.arange(3), size)
    chance = np.where(group[:, None] == group, 10 / size, 0.1 / size)
    links = np.triu(np.random.default_rng(0).random(chance.shape) < chance, 1)
    places = lay_out(sparse.csr_array((links | links.T).astype(float)))
    centres = np.array([places[group == g].mean(axis=0) for g in range(3)])
    nearest = np.linalg.norm(places[:, None] - centres, axis=2).argmin(axis=1)
    assert (nearest == group).mean() > 0.9


def test_every_node_of_every_kind_of_component_has_its_own_place():
    star = np.zeros((6, 6))
    star[0, 1:] = star[1:, 0] = 1
    blocks = [1 - np.eye(size) for size in (1, 1, 2, 3, 5)]
    places = lay_out(
        sparse.csr_array(
            sparse.block_diag([*map(sparse.csr_array, blocks), sparse.csr_array(star)])
        )
    )
    assert pdist(places).min() > 0.3


def test_a_digest_sees_one_changed_value_and_the_shape():
    values = np.zeros((1000, 1000))
    changed = values.copy()
    changed[517, 33] = 1
    assert len({digest(values), digest(changed), digest(values.reshape(500, -1))}) == 3


def test_the_map_keeps_digits_apart():
    points, digits = (array[:600] for array in load_digits(return_X_y=True))
    settings = Settings(n_eigenvectors=10)
    analysis = Analysis(points, settings)
    job = NeighbourMap(analysis.graph, analysis.spectrum)
    while job.share_done < 1:
        job.advance()
    assert cross_val_score(KNeighborsClassifier(), job.coordinates, digits).mean() > 0.9
    assert job.coordinates.std() > 1  # it has unfolded from its start, which is 0.01 wide
