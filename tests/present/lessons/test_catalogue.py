"""What must be true of every lesson, including any that is added."""

import json

import pytest

from ltmr_core.present.glossary import GLOSSARY
from ltmr_core.present.lessons.catalogue import LESSONS, current_link
from ltmr_core.present.lessons.controls import Choice, Moves, Slider
from ltmr_core.present.lessons.lab import Subject
from pages.components.shell import ROW_VIEWS

# The browser gives the verdict on a graph that is edited by hand: see tests/browser.
CHECKED = {slug: each for slug, each in LESSONS.items() if slug not in ("laplacian", "cuts")}
every_check = pytest.mark.parametrize("lesson", CHECKED.values(), ids=CHECKED)
every_lesson = pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)

# Links that people have saved depend on these names.
PUBLISHED = {
    "graph": ["similarity", "k", "sigma"],
    "walk": ["steps", "k"],
    "laplacian": ["edges", "vector"],
    "zeros": ["k", "angle"],
    "drag": ["vector", "moved", "added", "removed"],
    "embedding": ["flight", "k"],
    "vibrations": ["mode", "lower"],
    "binarize": ["delta", "k"],
    "overlay": ["q"],
    "bridge": ["weight", "K"],
    "latent-class": ["flips", "step"],
    "tree": ["step", "q"],
    "graceful": ["disturbance", "level", "K"],
    "refined": ["shape", "spread", "merged"],
    "images": ["picture", "vector", "similarity"],
    "graphs": ["similarity", "k"],
    "cuts": ["graph", "cost", "side"],
    "laplacians": ["sigma", "vector"],
    "eigengap": ["strength"],
    "choosing-q": ["score", "n", "q"],
}
# Each prediction's explanation is written for this outcome.
PREDICTIONS_THAT_FAIL = {"graph", "graphs", "laplacians", "overlay", "tree", "choosing-q"}
PREDICTIONS_THAT_FAIL |= {"refined", "images"}
THEOREMS = {"vibrations", "binarize", "overlay"}


def extremes(control):
    if isinstance(control, Slider):
        return [control.low, control.high]
    if isinstance(control, Moves):
        corner = tuple((letter, *control.bounds[:2]) for letter in control.letters)
        return [corner[:1], corner]
    if isinstance(control, Choice):
        return list(control.options)[1:2]
    return [frozenset(), frozenset(control.options)]


@pytest.mark.parametrize("slug", PUBLISHED)
def test_published_lessons_keep_their_names(slug):
    assert set(PUBLISHED[slug]) <= set(LESSONS[current_link({"lesson": slug})["lesson"]].defaults)


@every_check
def test_the_check_holds_at_first(lesson, lab):
    check = lesson.run(lab).check
    assert check.holds, check.finding


@every_check
def test_the_check_can_be_broken_and_names_the_culprits(lesson, lab):
    check = lesson.run(lab, **lesson.breaking).check
    assert not check.holds, check.finding
    assert len(check.culprits) > 0 or lesson.slug == "eigengap"  # a turn is no point's fault
    assert bool(check.removed) == (lesson.slug in THEOREMS)
    assert check.number != lesson.run(lab).check.number


@pytest.mark.parametrize("slug", CHECKED)
def test_the_prediction_comes_out_as_its_explanation_says(slug, run):
    check = run(slug, **LESSONS[slug].prediction.setting).check
    assert check.holds == (slug not in PREDICTIONS_THAT_FAIL)


@every_check
def test_the_ends_of_every_control_give_a_verdict(lesson, lab):
    for control in lesson.controls:
        for value in extremes(control):
            check = lesson.run(lab, **{control.name: value}).check
            assert check.finding and "nan" not in check.finding
            if lesson.slug in THEOREMS:
                assert check.holds or check.removed


@every_lesson
def test_the_display_is_plain_json_and_follows_only_sliders(lesson, lab):
    display = lesson.run(lab, **lesson.breaking)
    assert json.dumps([display.described(), lesson.described(lab)], allow_nan=False)
    for chart in display.charts.values():
        assert not chart.sketch.follows or isinstance(lesson.control(chart.sketch.follows), Slider)


@every_lesson
def test_the_explorer_can_open_it(lesson, lab):
    subject = lesson.run(lab).subject
    assert lesson.view in {**ROW_VIEWS.tabs, **ROW_VIEWS.stages}
    if isinstance(subject, Subject):
        assert subject.dataset.is_graph == (subject.settings.similarity == "precomputed")


def test_every_lesson_has_a_thumbnail_of_its_own(lab):
    thumbnails = {lesson.thumbnail(lab) for lesson in LESSONS.values()}
    assert len(thumbnails) == len(LESSONS)
    assert all(address.startswith("data:image/") for address in thumbnails)


def test_the_glossary_points_at_lessons_that_exist():
    assert {term.lesson for term in GLOSSARY.values()} == {"", *LESSONS}
