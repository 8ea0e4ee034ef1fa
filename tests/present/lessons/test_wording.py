"""What a lesson says agrees with its verdict, its pictures and the other lessons."""

import re
import unicodedata

import numpy as np
import pytest
from sklearn.datasets import load_wine
from sklearn.preprocessing import scale

from ltmr_core import LTMRounding
from ltmr_core.features.prepared import Prepared
from ltmr_core.present.glossary import GLOSSARY, find_terms
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.lab import Lab, own_subject
from ltmr_core.present.lessons.topics import (
    l02_walk,
    l11_latent_class,
    l13_graceful,
    l14_refined,
    l15_images,
)
from ltmr_core.present.plots.style import ZERO
from ltmr_core.settings import Settings

N = 20_000


def graceful_check(wrong):
    truth = np.zeros(N, int)
    subject = l13_graceful.Subject(Prepared.of("", truth[:, None]), truth, truth[:, None])
    found = {"ltm": 1 * wrong, "naive": truth}
    return l13_graceful.check_survives(l13_graceful.Outcome(subject, found))


def refined_check(wrong):
    truth = np.arange(N) % 2
    return l14_refined.check_refined(truth ^ wrong, truth)


# For each claim with a percentage in it: the share of points that may be wrong, and its check.
BARS = {
    "walk": (0.1, lambda wrong: l02_walk.check_stays(wrong / N, np.arange(N), 1)),
    "latent-class": (
        0.05,
        lambda wrong: l11_latent_class.check_forgiven(np.flatnonzero(wrong), wrong[:, None], ""),
    ),
    "graceful": (0.05, graceful_check),
    "refined": (0.1, refined_check),
    "images": (0.1, lambda wrong: l15_images.check_outlines(np.ones(N, bool), wrong)),
}


def test_every_claim_with_a_percentage_is_tried_at_its_bar():
    assert set(BARS) == {slug for slug, lesson in LESSONS.items() if "%" in lesson.statement}


@pytest.mark.parametrize("slug", BARS)
@pytest.mark.parametrize("too_many", [1, 9, 60])
def test_a_near_miss_is_not_rounded_to_the_bar(slug, too_many):
    allowed, check_of = BARS[slug]
    check = check_of(np.arange(N) < allowed * N + too_many)
    bar = float(re.search(r"(\d+)%", LESSONS[slug].statement)[1])
    figures = [float(figure) for figure in re.findall(r"([\d.]+)%", check.finding)]
    assert not check.holds
    assert 0 < min(abs(figure - bar) for figure in figures) < 0.5


@pytest.mark.parametrize("angle", [0, 90, 180])
def test_a_value_of_zero_is_drawn_without_a_sign(run, angle):
    for place in range(3):
        traces = run("zeros", angle=angle).charts[f"values-{place}"].figure.data
        signed = np.concatenate([trace.y for trace in traces if trace.marker.color != ZERO])
        assert np.abs(signed).min() > 0.01


@pytest.mark.parametrize("data", ["crescents", "wine"])
def test_the_naive_method_ends_where_the_sentence_and_the_marks_say(lab, data):
    if data == "wine":
        points, truth = load_wine(return_X_y=True)
        own = own_subject(Prepared.of("wine", scale(points)), Settings(), truth, points)
        lab = Lab(lab.cache, own)
    display = LESSONS["overlay"].run(lab, q=12)
    similarity, chart = display.subject.settings.similarity, display.charts["tests"]
    q = LTMRounding(method="naive2", similarity=similarity).fit(display.subject.dataset.values).q_
    assert re.search(r"q = (\d+)\.$", chart.note)[1] == str(q)
    marks = "".join(text[0] for text in chart.figure.data[0].text)
    assert marks.find("✓✗") + 1 == (q if q < 12 else 0)


def test_show_me_gives_the_very_first_setting_where_the_challenge_asks_for_it(run):
    asking = [each for each in LESSONS.values() if re.search("first|weakest", each.challenge)]
    assert {"bridge", "images"} <= {lesson.slug for lesson in asking}
    for lesson in asking:
        ((name, value),) = lesson.breaking.items()
        slider = lesson.control(name)
        for before in np.arange(slider.low, value, slider.step).tolist():
            assert run(lesson.slug, **{name: before}).check.holds


@pytest.mark.parametrize("chosen", [{}, {"K": "12"}])
def test_both_lessons_on_the_bridge_give_the_same_counts(run, chosen):
    for level in (2, 5, 8):
        early = run("bridge", weight=l13_graceful.WEIGHTS[level], **chosen).charts
        late = run("graceful", level=level, **chosen).charts
        for one, other in (("result", "naive"), ("model", "ltm")):
            assert re.search(r": \d+ cluster", early[one].title)[0] in late[other].title


def test_fewer_eigenvectors_are_outvoted_by_a_weaker_bridge(run):
    assert run("graceful", level=5).check.holds
    assert not run("graceful", level=5, K="12").check.holds


def test_the_glossary_finds_each_greek_letter_by_its_name():
    letters = {
        (letter, term)
        for term in GLOSSARY.values()
        for letter in f"{term.name}{term.short}{term.more}"
        if unicodedata.name(letter).startswith("GREEK")
    }
    assert {"δ", "σ", "λ"} <= {letter for letter, _ in letters}
    for letter, term in letters:
        assert term in find_terms(unicodedata.name(letter).split()[-1].replace("LAMDA", "lambda"))


@pytest.mark.parametrize(
    ("typed", "key"),
    [("delta", "delta"), (" σ", "sigma"), ("neighbors", "neighbours"), ("k means", "kmeans")],
)
def test_the_glossary_puts_the_term_itself_first(typed, key):
    assert find_terms(typed)[0] is GLOSSARY[key]


def test_the_dashed_curve_has_one_name(run):
    errors = run("graceful").charts["errors"]
    assert errors.figure.spec["curves"][1]["name"] in errors.note
    assert "overlay" not in errors.note
