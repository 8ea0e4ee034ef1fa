import numpy as np
import plotly.graph_objects as go
import pytest

from ltmr_core.clustering import Clustering
from ltmr_core.datasets import load_sample
from ltmr_core.pipeline import analyse
from ltmr_core.present.comparison import (
    COMPARED,
    Trial,
    agreeing_groups,
    agreement_verdict,
    comparison_rows,
    comparison_verdict,
    noise_figure,
    run_trial,
    settings_for,
    who_agrees,
)
from ltmr_core.settings import METHODS, Settings

TRUTH = [0, 0, 0, 1, 1, 1]
NEAR, FAR = [0, 0, 0, 1, 1, 2], [0, 1, 0, 1, 0, 1]


def trial(method, labels):
    clustering = Clustering(np.array(labels), np.ones(len(labels)), 2, "Because.", ("But.",))
    return Trial(method, clustering, 0.5)


@pytest.mark.parametrize("method", METHODS)
def test_a_trial_gives_the_labels_of_the_pipeline(method):
    settings = settings_for(method, Settings(n_eigenvectors=12, delta=0.2, random_state=3), 3)
    analysis = analyse(load_sample("blobs", 150, noise=0.5).points, settings)
    found = run_trial(analysis, method, 3).clustering
    assert np.array_equal(found.labels, analysis.clustering.labels)


def test_trials_share_one_spectrum(monkeypatch):
    analysis = analyse(load_sample("blobs", 90).points, Settings(method="eigengap"))
    monkeypatch.delattr("ltmr_core.pipeline.compute_spectrum")
    assert run_trial(analysis, "kmeans", 3).clustering.n_clusters == 3


def test_rows_hold_the_scores_and_say_who_was_told_k():
    unaided, told = comparison_rows([trial("paper", NEAR), trial("kmeans", TRUTH)], TRUTH)
    assert (unaided["Told k"], unaided["Clusters"], unaided["Why"]) == (False, 3, "Because. But.")
    assert unaided["RI"] == pytest.approx(13 / 15)
    assert (told["Told k"], told["ARI"], told["VI"]) == (True, 1, 0)


@pytest.mark.parametrize(
    ("first", "second", "truth", "words"),
    [
        (TRUTH, TRUTH, TRUTH, "All 2 methods that find k themselves recover the true clusters"),
        (FAR, NEAR, TRUTH, "ROT-Rounding does best, with ARI 0.71."),
        (NEAR, NEAR, TRUTH, "All 2 methods that find k themselves tie at ARI 0.71."),
        (NEAR, FAR, None, "give from 2 to 3 clusters."),
        (TRUTH, FAR, None, "give 2 clusters."),
    ],
)
def test_the_verdict_leaves_out_methods_that_were_told_k(first, second, truth, words):
    trials = [trial("paper", first), trial("rotation", second), trial("kmeans", TRUTH)]
    assert words in comparison_verdict(trials, truth)


def halves(border, *, stray=False):
    """Two hundred points in two clusters, and with `stray` the last in a third."""
    return [0] * border + [1] * (199 - border) + [1 + stray]


def test_methods_with_another_count_do_not_agree_however_alike_they_are():
    found = {"refined": halves(100, stray=True), "paper": halves(100, stray=True)}
    found |= dict.fromkeys(("eigengap", "rotation", "hdbscan"), halves(100))
    trials = [trial(*each) for each in found.items()]
    assert who_agrees(trials, agreeing_groups(trials)) == [
        ("2 clusters", "Largest eigengap, ROT-Rounding, HDBSCAN"),
        ("3 clusters", "LTM refined, LTM as published"),
    ]


def test_methods_that_were_told_k_cannot_outvote_those_that_found_it():
    found = dict.fromkeys(("refined", "kmeans", "discretize"), halves(100, stray=True))
    found |= {"paper": halves(100), "eigengap": halves(100), "gmm": halves(30)}
    trials = [trial(*each) for each in found.items()]
    groups = agreeing_groups(trials)
    assert agreement_verdict(groups) == "2 of 3 methods that find k agree on 2 clusters"
    assert who_agrees(trials, groups) == [
        ("2 clusters", "LTM as published, Largest eigengap"),
        ("Each on its own", "LTM refined (3)"),
        (
            "Told k, not counted",
            "Like LTM refined: Spectral k-means, Yu and Shi. Like none above: Gaussian mixture.",
        ),
    ]


@pytest.mark.parametrize(
    ("borders", "words", "answers"),
    [
        ((100, 101), "All 2 methods that find k agree on 2 clusters", ["2 clusters"]),
        ((100, 50), "No two of the 2 methods that find k agree", ["Each on its own"]),
        ((96, 100, 104), "2 of 3 methods that find k agree", ["2 clusters", "Each on its own"]),
        ((50, 100, 50, 100), "divided: at most 2 agree", ["2 clusters", "Another 2 clusters"]),
    ],
)
def test_every_two_in_a_group_agree(borders, words, answers):
    unaided = ("refined", "paper", "rotation", "eigengap")
    trials = [trial(m, halves(b)) for m, b in zip(unaided, borders, strict=False)]
    groups = agreeing_groups(trials)
    assert words in agreement_verdict(groups)
    assert [answer for answer, _ in who_agrees(trials, groups)] == answers


def test_the_noise_figure_dots_the_methods_that_were_told_k():
    scores = {COMPARED["paper"]: [1, 0.9], COMPARED["gmm"]: [1, 0.8]}
    figure = go.Figure(noise_figure([0.1, 0.2], scores).to_dict())
    lines = [(line.line.dash, line.y) for line in figure.data]
    assert lines == [("solid", (1, 0.9)), ("dot", (1, 0.8))]
