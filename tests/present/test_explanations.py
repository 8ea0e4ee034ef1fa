from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score as ari

from ltmr_core.datasets import load_sample
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.pipeline import analyse
from ltmr_core.present import explanations
from ltmr_core.present.plots.candidates import tree_figure
from ltmr_core.settings import Settings


@pytest.fixture(scope="module")
def points():
    return load_sample("crescents").points


@pytest.fixture(scope="module")
def analysis(points):
    return analyse(points, Settings(method="paper", n_eigenvectors=30))


def test_a_q_with_the_same_classes_is_no_rival(analysis):
    best, other = analysis.candidates[5], analysis.candidates[2]
    assert explanations.runner_up({5: best, 6: replace(best, q=6)}, 5) is None
    assert explanations.runner_up({5: best, 6: replace(best, q=6), 2: other}, 5) is other


def test_the_tree_numbers_its_clusters_as_the_result_does(analysis):
    candidate = analysis.candidates[5]
    result = replace(analysis.clustering, labels=(candidate.labels + 2) % 5)
    leaves = tree_figure(
        candidate, numbers=explanations.result_numbers(candidate, result.labels)
    ).data[2]
    for column, story in zip(leaves.customdata, leaves.hovertext, strict=True):
        if column >= 10:
            home = np.bincount(result.labels[analysis.bits.matrix[:, column]]).argmax()
            assert story.endswith(f"cluster {home}")
    assert explanations.result_numbers(analysis.candidates[3], result.labels) is None


def test_the_vectors_fits_add_up_to_the_trees_likelihood(analysis):
    candidate = analysis.candidates[5]
    sizes = np.bincount(candidate.labels)
    total = explanations.fit_by_vector(candidate).sum() + sizes @ np.log(sizes / sizes.sum())
    assert total == pytest.approx(candidate.tree.log_likelihood, rel=1e-6)


def test_the_vectors_against_a_needless_cut_straddle_it(analysis):
    rival = analysis.candidates[6]
    worst = explanations.objections(analysis.candidates[5], rival)[0]
    shares = np.bincount(rival.labels[analysis.bits.matrix[:, worst.column]])
    assert (worst.support, worst.spill) == (shares.sum(), shares.sum() - shares.max())
    assert worst.spill > 0


def test_the_sentence_holds_the_real_numbers(analysis):
    best, text = analysis.candidates[5], explanations.against_runner_up(analysis, 5)
    others = (c for c in analysis.candidates.values() if ari(c.labels, best.labels) <= 0.95)
    second = max(others, key=lambda candidate: candidate.bic)
    assert f"q = {second.q} with {second.n_clusters} classes" in text
    assert f"{best.bic - second.bic:,.0f} lower" in text
    assert f"most on {binary_vector_name(explanations.objections(best, second)[0].column)}" in text


def test_a_result_away_from_the_highest_bic_is_set_against_it(analysis):
    text = explanations.against_runner_up(analysis, 2)
    assert "q = 5 with 5 classes" in text and "higher. The case against q = 2" in text
    assert explanations.against_runner_up(analysis, 1) == ""


def test_containment_is_explained_by_its_own_scores(analysis):
    own = analysis.with_settings(method="containment")
    role, text = explanations.search_role(own), explanations.against_runner_up(own, own.q)
    assert f"highest containment, here q = {own.clustering.q}." in role
    assert "BIC" not in role + text
    rival = int(text.partition("q = ")[2].split()[0])
    assert f"{own.containment[own.q] - own.containment[rival]:.2f} lower" in text


def test_neighbours_include_the_nearest_points_strongest_first(points, analysis):
    rows, weights = explanations.neighbours_of(analysis.graph, 17)
    nearest = np.argsort(np.linalg.norm(points - points[17], axis=1))[1:6]
    assert set(nearest) <= set(rows) - {17}
    assert (np.diff(weights) <= 0).all()


def test_the_bits_evidence_is_the_odds_of_the_two_likeliest_classes():
    blurred = analyse(load_sample("blobs", 200, noise=0.8).points, Settings(n_eigenvectors=16))
    candidate = blurred.candidates[8]
    row = candidate.model.posterior(blurred.bits.matrix).max(axis=1).argmin()
    homes = np.arange(candidate.model.n_classes)
    decision = explanations.decide(candidate, blurred.bits.matrix[row], homes)
    best, second = decision.ranking[:2]
    prior_odds = np.log(candidate.model.priors[best] / candidate.model.priors[second])
    odds = np.log(decision.posterior[best] / decision.posterior[second])
    assert best == candidate.labels[row]
    assert decision.evidence.sum() + prior_odds == pytest.approx(odds)
    homes[second] = homes[best]
    assert (
        explanations.decide(candidate, blurred.bits.matrix[row], homes).rival == decision.ranking[2]
    )


def test_classes_are_called_clusters_only_where_they_are(analysis):
    def names(q):
        return explanations.match_classes(analysis.candidates[q], analysis.clustering.labels)[1]

    assert names(5) == [f"Class {r}, most of cluster {r}" for r in range(5)]
    assert sum("part of" in name for name in names(6)) >= 2
    assert names(2)[0] == "Class 0"
