"""The checks against worked cases, and what the lessons say against independent answers."""

from base64 import b64decode
from itertools import pairwise

import numpy as np
import pytest
from scipy import linalg
from scipy.cluster.hierarchy import fcluster, linkage

from ltmr_core import LTMRounding
from ltmr_core.images import segment_image
from ltmr_core.images.samples import load_image_sample
from ltmr_core.ltm.naive import naive_rounding1
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.present.comparison import run_trial
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.checks import cut_off, misplaced, spilled
from ltmr_core.present.lessons.lab import sample
from ltmr_core.present.lessons.topics import (
    eigengap,
    graph,
    graphs,
    latent_class,
    vibrations,
    zeros,
)
from ltmr_core.present.lessons.topics.graceful import CHARTED
from ltmr_core.present.lessons.topics.images import check_outlines

TRUTH = np.array([0, 0, 0, 1, 1, 2])


def dense_laplacian(linked):
    similarity = linked.affinity_matrix().toarray()
    return np.eye(len(similarity)) - similarity / similarity.sum(axis=1, keepdims=True)


def curves(display, key):
    return {each["name"]: np.array(each["y"]) for each in display.charts[key].sketch.spec["series"]}


def test_a_union_is_misplaced_but_not_cut():
    union = np.array([1, 1, 1, 1, 1, 0])
    assert misplaced(union, TRUTH).tolist() == [3, 4]
    assert cut_off(union, TRUTH).tolist() == []
    assert cut_off(np.array([0, 3, 3, 1, 1, 2]), TRUTH).tolist() == [0]


def test_spill_is_what_lies_outside_the_main_cluster():
    assert spilled(np.array([0, 0, 1, 1, 1, 1], bool), TRUTH).tolist() == [2, 5]
    assert spilled(np.zeros(6, bool), TRUTH).tolist() == []


@pytest.mark.parametrize(("sigma", "pieces"), [(4.0, 3), (10.0, 1)])
def test_gaussian_pieces_join_as_sigma_grows(run, sigma, pieces):
    check = run("graph", similarity="gaussian", sigma=sigma).check
    assert (check.number, check.holds) == (pieces, pieces == 3)


def test_k_means_fails_on_the_rings(run):
    subject = run("graph").subject
    assert adjusted_rand_index(subject.truth, graph.kmeans(subject.places, 3)) < 0.05


def test_no_epsilon_suits_clusters_of_unlike_density(lab):
    subject = graphs.with_graph("epsilon", 1)
    heights = linkage(subject.places, "single")
    levels = (fcluster(heights, count, "maxclust") for count in range(1, 151))
    assert all(adjusted_rand_index(subject.truth, labels) < 1 for labels in levels)


@pytest.mark.parametrize("graph_name", ["groups", "cockroach"])
@pytest.mark.parametrize("cost", ["ncut", "ratio"])
def test_the_cuts_lesson_relaxes_the_cost_that_is_chosen(run, graph_name, cost):
    spec = run("cuts", graph=graph_name, cost=cost).charts["graph"].sketch.spec
    degrees = np.diag(np.sum(spec["similarity"], axis=1))
    values, vectors = linalg.eigh(degrees - spec["similarity"], degrees if cost == "ncut" else None)
    assert spec["value"] == pytest.approx(values[1])
    assert abs(np.corrcoef(spec["vector"], vectors[:, 1])[0, 1]) == pytest.approx(1)


@pytest.mark.parametrize("sigma", [0.75, 2.5])
def test_the_spike_is_that_of_a_dense_solver(run, lab, sigma):
    display = run("laplacians", sigma=sigma)
    similarity = lab.graph(display.subject).affinity_matrix().toarray()
    vectors = linalg.eigh(np.diag(similarity.sum(axis=1)) - similarity)[1]
    assert display.check.number == pytest.approx((vectors[:, 2] ** 2).max(), rel=1e-4)


def test_the_gap_closes_and_the_turn_stays_under_the_bound(run):
    display = run("eigengap")
    values, angles = curves(display, "gap"), curves(display, "angle")
    gaps = values["λ4"] - values["λ3"]
    assert gaps[-1] < gaps[0] / 4
    assert (angles["Turn"] <= angles["Bound"] + 1e-5).all() and 0 < angles["Bound"][1] < 90


def test_the_turn_is_that_of_a_dense_solver(run):
    def projector(strength):
        similarity = eigengap.linked(strength).dataset.values
        first = linalg.eigh(np.diag(similarity.sum(axis=1)) - similarity)[1][:, :3]
        return first @ first.T

    sine = np.linalg.norm(projector(1.0) - projector(0), 2)
    assert run("eigengap", strength=1.0).check.number == pytest.approx(np.degrees(np.arcsin(sine)))


@pytest.mark.parametrize(("score", "method"), [("bic", "paper"), ("containment", "containment")])
def test_each_score_chooses_what_the_estimator_does(run, score, method):
    display = run("choosing-q", score=score)
    model = LTMRounding(method=method, similarity="local").fit(display.subject.dataset.values)
    assert f"q = {model.q_}, with {model.n_clusters_} clusters" in display.check.finding
    assert (model.n_clusters_ == 2) == (score == "containment")


@pytest.mark.parametrize("k", [2, 28])
def test_the_theorem_on_zeros_holds_where_components_are_not_clusters(run, k):
    check = run("zeros", k=k).check
    assert not check.holds and not check.removed and "The theorem still holds" in check.finding


@pytest.mark.parametrize("k", [2, 8, 14, 30])
def test_the_zeros_counted_are_those_of_a_dense_solver(run, lab, k):
    display = run("zeros", k=k)
    values = linalg.eigvals(dense_laplacian(lab.graph(display.subject)))
    assert display.check.number == (np.abs(values) < 1e-9).sum()


@pytest.mark.parametrize("angle", [0, 40, 90, 135, 180])
def test_any_rotation_serves(run, lab, angle):
    display = run("zeros", angle=angle)
    turned = zeros.rotate(lab.spectrum(display.subject).vectors[:, :3], angle)
    np.testing.assert_allclose(turned.T @ turned, np.eye(3), atol=1e-12)
    rows = np.unique(turned.round(9), axis=0, return_inverse=True)[1]
    assert display.check.holds and adjusted_rand_index(display.subject.truth, rows) == 1


def test_the_blend_of_identical_strings_is_an_eigenvector(lab):
    subject = vibrations.two_strings(vibrations.UPPER)
    linked, spectrum = lab.graph(subject), lab.spectrum(subject)
    blend, equal = vibrations.blended(spectrum, 2)
    assert equal.tolist() == [2, 3]
    np.testing.assert_allclose(
        dense_laplacian(linked) @ blend, spectrum.values[2] * blend, atol=1e-9
    )
    assert vibrations.check_inside(blend, subject.truth).number == pytest.approx(0.5)


def test_strings_that_differ_by_one_point_do_not_blend(run):
    assert all(run("vibrations", lower=79, mode=mode).check.holds for mode in (1, 2, 10))


def test_no_delta_breaks_the_ideal_case(run):
    assert all(run("binarize", delta=delta).check.holds for delta in (0.01, 0.5, 0.99))


def test_a_weak_bridge_lifts_the_eigenvalue_as_the_formula_says(run, lab):
    subject = run("graceful", weight=0.01).subject
    volumes = np.bincount(subject.truth, subject.dataset.values.sum(axis=1))
    bound = 0.01 * (1 / volumes).sum()
    assert 0.9 * bound < lab.spectrum(subject).values[1] < bound


def test_with_no_wrong_bit_the_classes_are_the_overlay(lab):
    subject = sample("six-discs", 240).with_neighbours(10)
    bits, flipped = latent_class.spoiled_bits(lab, subject, 0)
    classes = latent_class.fit(bits)[0][-1].posterior(bits.matrix).argmax(axis=1)
    assert not flipped.any()
    assert adjusted_rand_index(naive_rounding1(bits, 6), classes) == 1


def test_each_em_step_improves_the_fit(lab):
    bits, _ = latent_class.spoiled_bits(lab, sample("six-discs", 240).with_neighbours(10), 10)
    fits = [model.log_likelihood for model in latent_class.fit(bits)[0]]
    assert all(later >= earlier - 1e-6 for earlier, later in pairwise(fits))
    assert fits[-1] > fits[0] + 50


def test_the_fit_falls_when_supports_straddle(run, lab):
    candidates = lab.analysis(run("tree").subject).candidates
    assert run("tree", q=4).check.number == 0 < run("tree", q=5).check.number
    assert candidates[5].tree.log_likelihood < candidates[4].tree.log_likelihood


@pytest.mark.parametrize("k", [1, 6, 20])
def test_the_ink_is_a_row_of_a_power_of_the_walks_matrix(run, lab, k):
    display = run("walk", k=k, steps=17)
    step = np.eye(100) - dense_laplacian(lab.graph(display.subject))
    path = display.charts["walk"].sketch.spec["walker"]
    assert display.check.number == pytest.approx(
        np.linalg.matrix_power(step, 17)[path[0], :50].sum()
    )
    assert step[path[:-1], path[1:]].min() > 0


def test_one_link_joins_the_moons_as_the_question_says(run, lab):
    assert lab.graph(run("walk").subject).affinity_matrix()[:50, 50:].nnz == 1


def test_the_flight_starts_at_the_points_and_ends_on_three_spots(run):
    display = run("embedding")
    packed = b64decode(display.charts["flight"].sketch.spec["places"])
    start, end = np.frombuffer(packed, "<u2").reshape(2, -1, 2)
    assert np.corrcoef(start[:, 0], display.subject.places[:, 0])[0, 1] > 0.9999
    spots = np.unique(end, axis=0, return_inverse=True)[1]
    assert adjusted_rand_index(display.subject.truth, spots) == 1


@pytest.mark.parametrize(
    ("slug", "setting", "said", "unsaid"),
    [
        ("walk", {"k": 4}, "trapped", "links"),
        ("walk", {"k": 6}, "one link leads", "links"),
        ("walk", {"k": 14}, "links lead", "trapped"),
    ],
)
def test_the_text_follows_the_state(run, slug, setting, said, unsaid):
    now = run(slug, **setting).now
    assert said in now and unsaid not in now


def test_em_starts_far_from_the_answer(run):
    assert run("latent-class", step=0).check.number < 0.8
    assert "not finished" in run("latent-class", step=0).check.finding


def test_errors_are_blamed_on_what_caused_them(run, lab):
    shown = run("latent-class", **LESSONS["latent-class"].breaking)
    assert "outvote" in shown.check.finding and "after 6 classes" in shown.charts["bic"].title
    assert "The search stopped at" in run("latent-class", flips=40).check.finding


@pytest.mark.parametrize("disturbance", ["bridge", "noise"])
def test_the_naive_method_collapses_where_the_model_still_holds(run, disturbance):
    errors = curves(run("graceful", disturbance=disturbance), "errors")
    naive, model = errors["Naive"], errors["LTM-Rounding"]
    assert naive[0] == model[0] == 0
    assert naive[3:].min() > 0.5 and model[:6].max() < 0.05 < model[-1] < naive[-1]


def test_k_means_beats_the_model_under_the_most_noise_as_the_lesson_says(run, lab):
    display = run("graceful", disturbance="noise", level=8)
    rival = run_trial(lab.analysis(display.subject), "kmeans", 5).clustering
    assert len(misplaced(rival.labels, display.subject.truth)) < len(display.check.culprits)
    assert "did not" in LESSONS["graceful"].text and "did not" in LESSONS["graceful"].gist


def test_the_main_claims_curves_are_the_estimators_errors(run):
    display = run("graceful", weight=0.5)
    errors, at = curves(display, "errors"), CHARTED.index(0.5)
    for name, method, k in (
        ("Naive", "naive2", None),
        ("Naive, told q", "naive1", 2),
        ("LTM-Rounding", "paper", None),
    ):
        model = LTMRounding(method=method, similarity="precomputed", n_clusters=k)
        wrong = misplaced(model.fit_predict(display.subject.dataset.values), display.subject.truth)
        assert errors[name][at] == len(wrong) / 100


def test_the_papers_rule_cuts_touching_blobs_too_finely(run, lab):
    paper = lab.analysis(run("refined").subject.using(method="paper"))
    assert paper.clustering.n_clusters > 8


@pytest.mark.parametrize("setting", [{"shape": "cross"}, {"spread": 0.8}])
@pytest.mark.parametrize("method", ["paper", "refined"])
def test_both_methods_fail_where_the_lesson_says(run, lab, setting, method):
    subject = run("refined", **setting).subject.using(method=method)
    assert adjusted_rand_index(subject.truth, lab.analysis(subject).clustering.labels) < 0.6


def test_the_sixth_eigenvector_splits_the_sky(run):
    shape = segment_image(
        load_image_sample("landscape"), similarity="gradient"
    ).scene.superpixels.index.shape
    rows, _ = np.unravel_index(run("images", vector=6).check.culprits, shape)
    assert rows.min() == 0 and np.quantile(rows, 0.9) < shape[0] / 2


def test_a_flat_eigenvector_outlines_nothing():
    nowhere = np.zeros((4, 4), bool)
    assert not check_outlines(nowhere, nowhere).holds
