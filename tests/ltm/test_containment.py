import numpy as np
import pytest
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score

from ltmr_core.datasets import load_sample
from ltmr_core.ltm.containment import TERMS
from ltmr_core.pipeline import analyse
from ltmr_core.settings import Settings

CONTAINMENT = Settings(method="containment")


def test_the_terms_follow_their_definitions():
    points = make_blobs(200, centers=[(0, 0), (4, 0), (2, 3.5)], random_state=0)[0]
    found = analyse(points, Settings(method="containment", n_eigenvectors=20))
    links, vectors = found.graph.affinity_matrix().toarray(), found.spectrum.vectors
    for q, candidate in found.candidates.items():
        clusters = [candidate.labels == label for label in range(candidate.n_clusters)]
        k, first = len(clusters), min(len(clusters), 10)
        bits = [bit for bit in found.bits.matrix.T[2:] if bit.any()][: 4 * k + 8]
        homes = [max(clusters, key=lambda cluster: cluster[bit].sum()) for bit in bits]
        surprises = [-np.log(max(home.mean(), 1 / k)) for home in homes]
        flattened = sum(np.outer(each, vectors[each, :first].mean(axis=0)) for each in clusters)
        cut = sum(links[each][:, ~each].sum() / links[each].sum() for each in clusters)
        expected = {
            "contained": np.mean(
                [c[bit].mean() * s for c, bit, s in zip(homes, bits, surprises, strict=True)]
            ),
            "flat": -np.log(((vectors[:, :first] - flattened) ** 2).sum() / first + 0.01),
            "cut": np.log((found.spectrum.values[:k].mean() + 0.01) / (cut / k + 0.01)),
        }
        weighted = {name: TERMS[name].weight * value for name, value in expected.items()}
        assert found.containment_terms[q] == pytest.approx(weighted, abs=1e-6)
        assert found.containment[q] == pytest.approx(sum(weighted.values()), abs=1e-6)


@pytest.mark.parametrize(("n", "seed"), [(500, 0), (500, 1), (500, 2), (2500, 0)])
def test_it_keeps_whole_the_moons_that_bic_cuts_up(n, seed):
    points, truth = make_moons(n, noise=0.08, random_state=seed)
    found = analyse(points, CONTAINMENT)
    assert adjusted_rand_score(truth, found.clustering.labels) > 0.98
    n_by_bic = found.candidates[found.q_by_bic].n_clusters
    assert n_by_bic > 5
    assert f"BIC takes {n_by_bic} " in found.disagreement and "takes 2:" in found.disagreement


def test_it_chooses_among_the_papers_own_candidates():
    found = analyse(load_sample("six-discs").points, CONTAINMENT)
    paper = analyse(found.data, Settings(method="paper", similarity="local"))
    assert found.bic == paper.bic and found.containment == paper.containment
    assert found.clustering.n_clusters == 6
    assert found.with_settings(n_clusters=4).clustering.n_clusters == 4
