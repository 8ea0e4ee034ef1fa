import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ltmr_core.features.prepared import SampleChoice
from ltmr_core.readers.options import File
from ltmr_core.settings import Settings
from ltmr_core.study.study import Study
from pages.components.link import Link, read_link, write_link

EVERYTHING = {
    "sample": "moons",
    "n_points": "300",
    "noise": "0.0",
    "sample_seed": "4",
    "method": "kmeans",
    "similarity": "gaussian",
    "n_neighbors": "7",
    "sigma": "0.25",
    "epsilon": "0.5",
    "laplacian": "symmetric",
    "metric": "cosine",
    "n_eigenvectors": "24",
    "delta": "0.35",
    "n_clusters": "3",
    "solver": "exact",
    "random_state": "9",
    "view": "tree",
    "q": "6",
    "level": "4",
    "vector": "8",
}


PICTURE = {
    "picture": "cells",
    "method": "kmeans",
    "similarity": "gradient",
    "delta": "0.3",
    "size": "20.0",
    "K": "12",
    "segments": "9",
    "style": "outlines",
    "beside": "sizes",
    "view": "levels",
    "present": "1",
}


def test_every_published_parameter_is_read_and_written():
    link, remarks = read_link(EVERYTHING)
    study = link.study
    assert study.source == SampleChoice("moons", 300, 0.0, 4)
    assert (study.own_settings.delta, study.own_settings.method, study.q) == (0.35, "kmeans", 6)
    assert (write_link(link), remarks) == (EVERYTHING, [])
    link, remarks = read_link(PICTURE, is_picture=True)
    assert link.study.segments.settings.thing_size == 20
    assert (write_link(link), remarks) == (PICTURE, [])


def test_a_samples_suggestion_applies_unless_the_link_overrules_it():
    assert read_link({"sample": "two-spirals"})[0].study.own_settings.n_neighbors == 3
    for sample in ("two-spirals", "noisy-crescents"):
        overruled = Link(Study(SampleChoice(sample)), {})
        assert read_link(write_link(overruled))[0].study.own_settings == Settings()


def test_own_data_leaves_only_its_settings_in_the_link():
    study = Study(File("mine.csv", b"")).with_settings(delta=0.2)
    assert write_link(Link(study, {}))["delta"] == "0.2"
    assert "sample" not in write_link(Link(study, {}))


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("delta", "7", "between 0 and 1"),
        ("delta", "nan", "between"),
        ("delta", "", "must be a number"),
        ("n_eigenvectors", "3", "from 4"),
        ("n_eigenvectors", "4.5", "whole number"),
        ("sigma", "inf", "positive"),
        ("n_points", "99999999999", "1,000,000"),
        ("noise", "-1", "between 0"),
        ("sample", "../moons", "one of"),
        ("method", "kmeans", "must be told"),
        ("similarity", "precomputed", "one of"),
        ("q", "201", "between 2 and 200"),
    ],
)
def test_a_bad_value_falls_back_with_its_cause_and_spares_the_rest(name, value, cause):
    link, (remark,) = read_link({name: value, "random_state": "5"})
    assert write_link(link) == {"sample": "planet", "random_state": "5"}
    assert name in remark
    assert cause in remark


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.dictionaries(
        st.sampled_from([*EVERYTHING, "other"]),
        st.text(max_size=8) | st.sampled_from(list(EVERYTHING.values())) | st.floats().map(str),
    )
)
def test_any_address_gives_a_link_that_reads_back_the_same(parameters):
    link, _ = read_link(parameters)
    again, remarks = read_link(write_link(link))
    assert (again.study.own_settings, again.look, remarks) == (
        link.study.own_settings,
        link.look,
        [],
    )
