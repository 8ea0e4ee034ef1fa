from urllib.parse import parse_qsl

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ltmr_core.present.lessons.catalogue import LESSONS, current_link
from ltmr_core.present.lessons.controls import Choice, Moves, Slider

quick = settings(max_examples=60, deadline=None, derandomize=True)


def values_of(control):
    if isinstance(control, Slider):
        n_steps = round((control.high - control.low) / control.step)
        return st.integers(0, n_steps).map(lambda i: round(control.low + i * control.step, 9))
    if isinstance(control, Moves):
        hundredths = st.integers(-170, 170).map(lambda i: i / 100)
        places = st.dictionaries(st.sampled_from(control.letters), st.tuples(*[hundredths] * 2))
        return places.map(lambda moves: tuple(sorted((a, *xy) for a, xy in moves.items())))
    options = st.sampled_from(list(control.options))
    return options if isinstance(control, Choice) else st.frozensets(options)


@quick
@given(st.sampled_from(list(LESSONS)), st.data())
def test_a_link_brings_back_every_value_that_acts(slug, data):
    lesson = LESSONS[slug]
    values = {control.name: data.draw(values_of(control)) for control in lesson.controls}
    values |= {each.name: each.default for each in lesson.controls if not each.acts(values)}
    read, complaints = lesson.read_link(lesson.write_link(values))
    assert (read, complaints) == (values, [])
    assert [type(value) for value in read.values()] == [type(v) for v in lesson.defaults.values()]


def test_a_link_holds_only_what_was_moved():
    lesson = LESSONS["binarize"]
    assert lesson.write_link(lesson.defaults | {"k": 14}) == {"lesson": "binarize", "k": "14"}


@pytest.mark.parametrize("text", ["", "nan", "inf", "-1", "31", "1e999", "ten", "![a](b)"])
def test_a_bad_number_keeps_the_default_and_is_explained(text):
    values, complaints = LESSONS["binarize"].read_link({"k": text, "delta": "0.5"})
    assert values == {"delta": 0.5, "k": 8}
    assert complaints == [
        "In this link, k must be a number from 1 to 30. Its default is shown instead."
    ]


@pytest.mark.parametrize(
    ("slug", "name", "text"),
    [
        ("graph", "similarity", "local"),
        ("laplacian", "edges", "AB-AH"),
        ("laplacian", "added", "AA"),
        *(
            ("laplacian", "moved", text)
            for text in ("", "A", "Z_0_0", "A_9_0", "A_nan_0", "A_0_0_0")
        ),
    ],
)
def test_an_unknown_option_keeps_the_default(slug, name, text):
    values, complaints = LESSONS[slug].read_link({name: text})
    assert values == LESSONS[slug].defaults
    assert len(complaints) == 1


@pytest.mark.parametrize(
    ("link", "slug", "values"),
    [
        ("lesson=drag&added=BI&vector=3", "laplacian", {"graph": "points", "added": {"BI"}}),
        ("lesson=bridge", "graceful", {"method": "naive", "weight": 0}),
        ("lesson=bridge&weight=0.2&K=12", "graceful", {"weight": 0.2, "K": "12"}),
        ("lesson=graceful&level=7", "graceful", {"method": "ltm", "weight": 0.5}),
        ("lesson=graceful&disturbance=noise&level=7", "graceful", {"level": 7}),
    ],
)
def test_a_link_to_a_merged_lesson_leads_to_the_same_state(link, slug, values):
    current = current_link(dict(parse_qsl(link)))
    read, complaints = LESSONS[slug].read_link(current)
    assert current["lesson"] == slug and not complaints
    assert {name: read[name] for name in values} == values


@pytest.mark.parametrize("weight", [0.03, 0.4])
def test_a_level_of_noise_that_was_left_behind_does_not_move_the_bridge(weight):
    lesson = LESSONS["graceful"]
    link = lesson.write_link(lesson.defaults | {"level": 7, "weight": weight})
    assert lesson.read_link(current_link(link))[0]["weight"] == weight
