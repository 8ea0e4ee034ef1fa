"""What must be true of every lesson, including any that is added."""

import json

import plotly.graph_objects as go
import pytest

from ltmr_core.present.glossary import GLOSSARY
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.controls import Choice, Moves, Slider
from ltmr_core.present.lessons.lab import Subject
from ltmr_core.present.lessons.sketches import Sketch
from ltmr_core.present.lessons.thumbnails import thumbnail_of
from pages.components.shell import ROW_VIEWS
from pages.components.web import WEB_FOLDER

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
}
# Each prediction's explanation is written for this outcome.
PREDICTIONS_THAT_FAIL = {"graph", "overlay", "bridge", "tree", "refined", "images"}
THEOREMS = {"zeros", "vibrations", "binarize", "overlay"}


def extremes(control):
    if isinstance(control, Slider):
        return [control.low, control.high]
    if isinstance(control, Moves):
        corner = tuple((letter, *control.bounds[:2]) for letter in control.letters)
        return [corner[:1], corner]
    if isinstance(control, Choice):
        return list(control.options)[1:2]
    return [frozenset(), frozenset(control.options)]


def test_published_lessons_keep_their_names_and_order():
    names = {slug: [control.name for control in LESSONS[slug].controls] for slug in PUBLISHED}
    assert names == PUBLISHED
    assert [slug for slug in LESSONS if slug in PUBLISHED] == list(PUBLISHED)


@every_lesson
def test_the_check_holds_at_first(lesson, lab):
    check = lesson.run(lab).check
    assert check.holds, check.finding


@every_lesson
def test_the_check_can_be_broken_and_names_the_culprits(lesson, lab):
    check = lesson.run(lab, **lesson.breaking).check
    assert not check.holds, check.finding
    assert len(check.culprits) > 0
    assert bool(check.removed) == (lesson.slug in THEOREMS)
    assert check.number != lesson.run(lab).check.number


@pytest.mark.parametrize("slug", PUBLISHED)
def test_the_prediction_comes_out_as_its_explanation_says(slug, run):
    check = run(slug, **LESSONS[slug].prediction.setting).check
    assert check.holds == (slug not in PREDICTIONS_THAT_FAIL)


@every_lesson
def test_the_ends_of_every_control_give_a_verdict(lesson, lab):
    for control in lesson.controls:
        for value in extremes(control):
            check = lesson.run(lab, **{control.name: value}).check
            assert check.finding and "nan" not in check.finding
            if lesson.slug in THEOREMS:
                assert check.holds or check.removed


@every_lesson
def test_the_figures_can_be_drawn(lesson, lab):
    for chart in lesson.run(lab, **lesson.breaking).charts.values():
        assert chart.sets in ("", *lesson.defaults)
        if isinstance(sketch := chart.figure, Sketch):
            assert json.loads(json.dumps(sketch.spec, allow_nan=False))
            assert (WEB_FOLDER / "sketches" / f"{sketch.kind}.js").is_file()
            assert {sketch.follows, *sketch.edits} <= {"", *lesson.defaults}
        else:
            assert go.Figure(chart.figure.to_dict()).data


@every_lesson
def test_one_to_three_controls_are_shown(lesson, lab):
    assert sum(control.shown(lab, lesson.defaults) for control in lesson.controls) in (1, 2, 3)


@every_lesson
def test_the_explorer_can_open_it(lesson, lab):
    subject = lesson.run(lab).subject
    assert lesson.view in {**ROW_VIEWS.tabs, **ROW_VIEWS.stages}
    if isinstance(subject, Subject):
        assert subject.dataset.is_graph == (subject.settings.similarity == "precomputed")


def test_every_lesson_has_a_thumbnail_of_its_own(lab):
    thumbnails = {thumbnail_of(lesson, lab) for lesson in LESSONS.values()}
    assert len(thumbnails) == len(LESSONS)
    assert all(address.startswith("data:image/") for address in thumbnails)


def test_the_glossary_points_at_lessons_that_exist():
    assert set(PUBLISHED) <= {term.lesson for term in GLOSSARY.values()} <= {"", *LESSONS}
