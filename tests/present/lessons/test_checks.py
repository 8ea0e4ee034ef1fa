"""The checks against worked cases, and what the lessons say against independent answers."""

from base64 import b64decode
from itertools import pairwise

import numpy as np
import pytest
from scipy import linalg

from ltmr_core import LTMRounding
from ltmr_core.images.samples import load_image_sample
from ltmr_core.images.segmentation import survey
from ltmr_core.ltm.naive import naive_rounding1
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.checks import cut_off, eigen_error, misplaced, spilled
from ltmr_core.present.lessons.lab import sample
from ltmr_core.present.lessons.topics import (
    l03_laplacian,
    l04_zeros,
    l07_vibrations,
    l11_latent_class,
)
from ltmr_core.present.lessons.topics.l15_images import check_outlines

TRUTH = np.array([0, 0, 0, 1, 1, 2])


def dense_laplacian(graph):
    similarity = graph.affinity_matrix().toarray()
    return np.eye(len(similarity)) - similarity / similarity.sum(axis=1, keepdims=True)


def table(display, key):
    return np.array(display.charts[key].figure.data[0].z)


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
    marks = run("graph").charts["kmeans"].figure.data
    truth = run("graph").subject.truth
    assert all(len(set(truth[trace.customdata])) == 3 for trace in marks)


@pytest.mark.parametrize("seed", range(12))
def test_the_tables_shown_satisfy_the_eigenvector_equation(run, seed):
    on = np.random.default_rng(seed).random(len(l03_laplacian.EDGES)) < seed / 11
    display = run("laplacian", edges=frozenset(np.array(l03_laplacian.EDGES)[on].tolist()))
    s, d, laplacian, vectors = (table(display, key) for key in ("s", "d", "l", "vectors"))
    assert s.sum() == d.sum() == 2 * on.sum()
    np.testing.assert_allclose(d @ laplacian, d - s, atol=1e-12)
    values = np.sort(np.linalg.eigvals(laplacian).real)
    np.testing.assert_allclose(laplacian @ vectors, vectors * values, atol=1e-7)


@pytest.mark.parametrize("k", [2, 8, 14, 30])
def test_the_zeros_counted_are_those_of_a_dense_solver(run, lab, k):
    display = run("zeros", k=k)
    values = linalg.eigvals(dense_laplacian(lab.graph(display.subject)))
    assert display.check.number == (np.abs(values) < 1e-9).sum()


@pytest.mark.parametrize("angle", [0, 40, 90, 135, 180])
def test_any_rotation_serves(run, lab, angle):
    display = run("zeros", angle=angle)
    turned = l04_zeros.rotate(lab.spectrum(display.subject).vectors[:, :3], angle)
    np.testing.assert_allclose(turned.T @ turned, np.eye(3), atol=1e-12)
    rows = np.unique(turned.round(9), axis=0, return_inverse=True)[1]
    assert display.check.holds and adjusted_rand_index(display.subject.truth, rows) == 1


def test_the_blend_of_identical_strings_is_an_eigenvector(lab):
    subject = l07_vibrations.two_strings(l07_vibrations.UPPER)
    graph, spectrum = lab.graph(subject), lab.spectrum(subject)
    blend, equal = l07_vibrations.blended(spectrum, 2)
    assert equal.tolist() == [2, 3]
    np.testing.assert_allclose(
        dense_laplacian(graph) @ blend, spectrum.values[2] * blend, atol=1e-9
    )
    assert eigen_error(graph, blend, spectrum.values[2]) < 1e-8 < eigen_error(graph, blend, 0)
    assert l07_vibrations.check_inside(blend, subject.truth).number == pytest.approx(0.5)


def test_strings_that_differ_by_one_point_do_not_blend(run):
    assert all(run("vibrations", lower=79, mode=mode).check.holds for mode in (1, 2, 10))


def test_no_delta_breaks_the_ideal_case(run):
    assert all(run("binarize", delta=delta).check.holds for delta in (0.01, 0.5, 0.99))


def test_a_weak_bridge_lifts_the_eigenvalue_as_the_formula_says(run, lab):
    subject = run("bridge", weight=0.01).subject
    volumes = np.bincount(subject.truth, subject.dataset.values.sum(axis=1))
    bound = 0.01 * (1 / volumes).sum()
    assert 0.9 * bound < lab.spectrum(subject).values[1] < bound


def test_the_eigengap_closes_as_the_bridge_grows(run, lab):
    spectra = [lab.spectrum(run("bridge", weight=weight).subject) for weight in (0.01, 0.1, 1.0)]
    gaps = [spectrum.values[2] / spectrum.values[1] for spectrum in spectra]
    assert gaps[0] > 2 * gaps[1] > 2 * gaps[2]


def test_the_bridge_lesson_finds_what_the_estimator_finds(run):
    display = run("bridge", weight=0.2, K="12")
    model = LTMRounding(method="naive2", similarity="precomputed", n_eigenvectors=12)
    assert model.fit(display.subject.dataset.values).n_clusters_ == display.check.number


def test_with_no_wrong_bit_the_classes_are_the_overlay(lab):
    subject = sample("six-discs", 240).with_neighbours(10)
    bits, flipped = l11_latent_class.spoiled_bits(lab, subject, 0)
    classes = l11_latent_class.fit(bits)[0][-1].posterior(bits.matrix).argmax(axis=1)
    assert not flipped.any()
    assert adjusted_rand_index(naive_rounding1(bits, 6), classes) == 1


def test_each_em_step_improves_the_fit(lab):
    bits, _ = l11_latent_class.spoiled_bits(lab, sample("six-discs", 240).with_neighbours(10), 10)
    fits = [model.log_likelihood for model in l11_latent_class.fit(bits)[0]]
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
    path = display.charts["walk"].figure.spec["walker"]
    assert display.check.number == pytest.approx(
        np.linalg.matrix_power(step, 17)[path[0], :50].sum()
    )
    assert step[path[:-1], path[1:]].min() > 0


def test_one_link_joins_the_moons_as_the_question_says(run, lab):
    assert lab.graph(run("walk").subject).affinity_matrix()[:50, 50:].nnz == 1


def test_the_flight_starts_at_the_points_and_ends_on_three_spots(run):
    display = run("embedding")
    packed = b64decode(display.charts["flight"].figure.spec["places"])
    start, end = np.frombuffer(packed, "<u2").reshape(2, -1, 2)
    assert np.corrcoef(start[:, 0], display.subject.places[:, 0])[0, 1] > 0.9999
    spots = np.unique(end, axis=0, return_inverse=True)[1]
    assert adjusted_rand_index(display.subject.truth, spots) == 1


@pytest.mark.parametrize(
    ("slug", "setting", "said", "unsaid"),
    [
        ("laplacian", {"edges": l03_laplacian.START - {"DE"}}, "2 pieces", "changes sign"),
        ("bridge", {"weight": 0.0}, "no bridge", "leak"),
        ("bridge", {"weight": 0.01}, "too faint", "have leaked"),
        ("bridge", {"weight": 1.0}, "have leaked", "too faint"),
        ("walk", {"k": 4}, "trapped", "some links"),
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
    curves = run("graceful", disturbance=disturbance).charts["errors"].figure.spec["curves"]
    errors = {curve["name"]: np.array(curve["values"]) for curve in curves}
    naive, model = errors["Naive"], errors["LTM-Rounding"]
    assert naive[0] == model[0] == 0
    assert naive[2:].min() > 0.5 and model[:6].max() < 0.05 < model[-1] < naive[-1]


def test_the_main_claims_curves_are_the_estimators_errors(run):
    display = run("graceful", level=7)
    curves = {c["name"]: c["values"] for c in display.charts["errors"].figure.spec["curves"]}
    for name, method, k in (
        ("Naive", "naive2", None),
        ("Naive, told q", "naive1", 2),
        ("LTM-Rounding", "paper", None),
    ):
        model = LTMRounding(method=method, similarity="precomputed", n_clusters=k)
        wrong = misplaced(model.fit_predict(display.subject.dataset.values), display.subject.truth)
        assert curves[name][7] == len(wrong) / 100


def test_the_papers_rule_cuts_touching_blobs_too_finely(run, lab):
    paper = lab.analysis(run("refined").subject.using(method="paper"))
    assert paper.clustering.n_clusters > 8


@pytest.mark.parametrize("setting", [{"shape": "cross"}, {"spread": 0.8}])
@pytest.mark.parametrize("method", ["paper", "refined"])
def test_both_methods_fail_where_the_lesson_says(run, lab, setting, method):
    subject = run("refined", **setting).subject.using(method=method)
    assert adjusted_rand_index(subject.truth, lab.analysis(subject).clustering.labels) < 0.6


def test_the_sixth_eigenvector_splits_the_sky(run):
    shape = survey(load_image_sample("landscape")).superpixels.index.shape
    rows, _ = np.unravel_index(run("images", vector=6).check.culprits, shape)
    assert rows.min() == 0 and np.quantile(rows, 0.9) < shape[0] / 2


def test_a_flat_eigenvector_outlines_nothing():
    nowhere = np.zeros((4, 4), bool)
    assert not check_outlines(nowhere, nowhere).holds
