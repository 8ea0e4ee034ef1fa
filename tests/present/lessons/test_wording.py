"""What a lesson says agrees with its verdict, its pictures and the other lessons."""

import re
import unicodedata
from base64 import b64decode

import numpy as np
import pytest
from sklearn.datasets import load_wine
from sklearn.preprocessing import scale

from ltmr_core import LTMRounding
from ltmr_core.features.prepared import Prepared
from ltmr_core.present.glossary import GLOSSARY, find_terms
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.lab import Lab, own_subject
from ltmr_core.present.lessons.topics import graph, images, latent_class, refined, walk
from ltmr_core.settings import Settings

N = 20_000


def refined_check(wrong):
    truth = np.arange(N) % 2
    return refined.check_refined(truth ^ wrong, truth)


# For claims with a percentage in them: the share of points that may be wrong, and its check.
BARS = {
    "walk": (0.1, lambda wrong: walk.check_stays(wrong / N, np.arange(N), 1)),
    "latent-class": (
        0.05,
        lambda wrong: latent_class.check_forgiven(np.flatnonzero(wrong), wrong[:, None], ""),
    ),
    "refined": (0.1, refined_check),
    "images": (0.1, lambda wrong: images.check_outlines(np.ones(N, bool), wrong)),
}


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
        values = np.array(run("zeros", angle=angle).charts[f"values-{place}"].sketch.spec["values"])
        assert np.abs(values[values != 0]).min() > 0.01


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
    marks = "".join(text[0] for text in chart.sketch.spec["series"][0]["texts"])
    assert marks.find("✓✗") + 1 == (q if q < 12 else 0)


def test_show_me_gives_the_very_first_setting_where_the_challenge_asks_for_it(run):
    asking = [each for each in LESSONS.values() if re.search("first|weakest", each.challenge)]
    assert "images" in {lesson.slug for lesson in asking}
    for lesson in asking:
        ((name, value),) = lesson.breaking.items()
        slider = lesson.control(name)
        for before in np.arange(slider.low, value, slider.step).tolist():
            assert run(lesson.slug, **{name: before}).check.holds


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


@pytest.mark.parametrize("word", ["Ncut", "RatioCut", "Fiedler vector", "Perturbation"])
def test_the_glossary_has_the_words_of_the_standard_syllabus(word):
    term = find_terms(word)[0]
    assert term.name.startswith(word) and word.lower() in LESSONS[term.lesson].text.lower()


@pytest.mark.parametrize("k", [2, 12])
def test_the_close_up_has_the_colours_of_the_whole_graph(run, k):
    display = run("graph", k=k)
    whole, close = (
        np.frombuffer(b64decode(display.charts[key].sketch.spec["colours"]), "u1").reshape(-1, 3)
        for key in ("graph", "close")
    )
    assert np.array_equal(close, whole[graph.near_corner(display.subject.places)])
