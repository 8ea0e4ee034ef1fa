"""Ratings with gaps and codes, lists of tags, and series."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gaussian_kde
from sklearn.metrics import adjusted_rand_score

from ltmr_core import cluster, open_study
from ltmr_core.io import ReadOptions, read_data
from ltmr_core.study.project_file import project_bytes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
AUTO = ReadOptions(scale="auto", missing="auto")
KINDS = np.arange(150) % 3
TAGS = np.array([f"{a}{b}ing" for a in ("row", "bak", "sew") for b in "abcdef"])


def ratings(code, share=0.05):
    rng = np.random.default_rng(0)
    usual = np.where(np.arange(18) % 3 == KINDS[:, None], 4.5, 1.8)
    answers = np.rint(rng.normal(usual, 0.6)).clip(1, 5)
    answers[rng.random(answers.shape) < share] = code
    return pd.DataFrame(answers, columns=[f"Q{i}" for i in range(18)])


def ticks():
    chances = np.where(np.arange(18) // 6 == KINDS[:, None], 0.7, 0.02)
    return [TAGS[row].tolist() for row in np.random.default_rng(0).random(chances.shape) < chances]


def read(frame, options=AUTO):
    return read_data(frame.to_csv(index=False).encode(), options=options)


def take_offer(study, words):
    (other,) = (found for found in study.whole_dataset.alternatives if words in found.remark)
    assert other.remark in study.remarks
    return study.with_settings(**study.options.changes_for(other))


@pytest.mark.parametrize(("n_gaps", "n_usable"), [(7, 143), (8, 150)])
def test_gaps_are_filled_once_over_a_twentieth_of_the_rows_would_go(n_gaps, n_usable):
    survey = ratings(np.nan, 0)
    survey.iloc[:n_gaps, 0] = np.nan
    data = read(survey)
    assert data.usable.sum() == n_usable
    assert ("was filled" in " ".join(data.remarks)) == (n_usable == 150)
    assert read(survey, ReadOptions()).usable.all()
    assert read(survey, ReadOptions(missing="skip")).usable.sum() == 150 - n_gaps


@pytest.mark.parametrize("code", [99, -9, 999, -1, 9])
def test_a_code_is_read_as_a_blank(code):
    np.testing.assert_array_equal(read(ratings(code)).values, read(ratings(np.nan)).values)


def test_codes_in_new_rows_are_blanks_too_and_one_can_keep_them():
    study = open_study(project_bytes(cluster(ratings(99)).to_project()))
    assert adjusted_rand_score(KINDS, study.labels) == 1
    assert study.assign(ratings(99, 0.15)[:30]).cluster.tolist() == study.labels[:30].tolist()
    assert take_offer(study, "--treat").whole_dataset.preparation.n_incomplete == 0


def test_99_among_ages_is_an_age():
    assert (
        read(pd.DataFrame({"age": [*range(20, 100), 99], "x": 1.5})).preparation.n_incomplete == 0
    )


@pytest.mark.parametrize(
    "content",
    [
        *(
            pd.DataFrame({"id": range(150), "likes": map(join, ticks())}).to_csv(index=False)
            for join in (";".join, ", ".join, "|".join, str)
        ),
        "likes\n" + "\n".join(map(";".join, ticks())),
        pd.DataFrame({"Which do you like?": map(", ".join, ticks())}).to_csv(index=False),
        json.dumps([{"id": index, "likes": tags} for index, tags in enumerate(ticks())]),
    ],
    ids=["semicolons", "commas", "pipes", "printed", "alone", "under a question", "JSON"],
)
def test_tags_are_indicators(content):
    data = read_data(content.encode(), "survey.csv", AUTO)
    tags = np.array([name.partition("=")[2] for name in data.features])
    assert [set(tags[row > 0]) for row in data.values] == list(map(set, ticks()))


def test_new_tags_are_passed_over_with_a_remark():
    study = cluster(pd.DataFrame({"likes": map(";".join, ticks())}))
    assert adjusted_rand_score(KINDS, study.labels) == 1
    new = study.assign(pd.DataFrame({"likes": ["Bakaing; bakbing;juggling", "sewcing"]}))
    assert new.cluster.tolist() == study.labels[1:3].tolist()
    assert "'juggling'" in new.attrs["remarks"][0]


def series(lengths):
    rng = np.random.default_rng(0)
    rows = [2 + np.sin((1 + k) * np.linspace(0, 6, n)) for k, n in zip(KINDS, lengths, strict=True)]
    return pd.DataFrame([pd.Series(rng.normal(row, 0.05)) for row in rows]).add_prefix("t")


def test_series_of_different_sizes_can_be_compared_by_shape():
    sizes = np.random.default_rng(1).lognormal(0, 1.5, (150, 1))
    study = take_offer(cluster(series([24] * 150) * sizes), "--metric correlation")
    assert adjusted_rand_score(KINDS, study.labels) == 1


def test_series_of_different_lengths_can_be_stretched():
    study = take_offer(cluster(series(np.random.default_rng(1).integers(20, 41, 150))), "length")
    assert adjusted_rand_score(KINDS, study.labels) == 1
    new = series([40, *[25] * 149])[:9]
    assert study.assign(new).cluster.tolist() == study.labels[:9].tolist()


@pytest.mark.parametrize("seed", range(6))
def test_no_valley_is_dug_into_a_cloud_around_zero(seed):
    rng = np.random.default_rng(seed)
    spread, centre = 10 ** rng.uniform(-3, 3), rng.uniform(-0.5, 0.5)
    values = np.append(rng.normal(centre, 1, 2000), rng.normal(60, 1, 150)) * spread
    data = read(pd.DataFrame({"change": values}))
    assert data.treatments[0].how == "log"
    cloud = data.values[:2000, 0]
    density = gaussian_kde(cloud)(np.linspace(*np.quantile(cloud, [0.05, 0.95]), 50))
    walls = np.minimum(np.maximum.accumulate(density), np.maximum.accumulate(density[::-1])[::-1])
    assert (density > 0.85 * walls).all()
