"""What `scale="auto"` does to a table."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import contingency, spearmanr
from sklearn.metrics.pairwise import haversine_distances

from ltmr_core import InputError, LTMRounding
from ltmr_core.features.weights import Relations
from ltmr_core.io import ReadOptions, read_data
from ltmr_core.metrics import adjusted_rand_index
from tests.unprepared import raw_options

N = 300
GROUP = np.arange(N) % 3
WORDS = np.array(["north", "south", "east", "west"])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def read(table, **options):
    content = pd.DataFrame(table).to_csv(index=False).encode()
    return read_data(content, options=ReadOptions(**{"missing": "skip", **options}))


def read_array(array, scale="auto"):
    file = io.BytesIO()
    np.save(file, array)
    return read_data(file.getvalue(), options=ReadOptions(scale=scale))


def measurements(rng):
    age, visits = np.array([[0, 9, 4], [0, 0, 8]])[:, GROUP] + rng.normal(size=(2, N))
    return {"age": 30 + age, "visits": visits / 100}


def mostly_the_group(rng, noise):
    return np.where(rng.random(N) < noise, rng.integers(3, size=N), GROUP)


def treatments(data):
    return {name: done.how for done in data.treatments for name in done.names}


def places(rng):
    latitude, longitude = np.array([[-15, -20, 10], [180, 150, -150]])[:, GROUP]
    longitude = (longitude + rng.normal(0, 3, N) + 180) % 360 - 180
    return {"pickup_lat": latitude + rng.normal(0, 3, N), "pickup_lng": longitude}


def embeddings(rng):
    directions = rng.normal(size=(3, 24))[GROUP] + rng.normal(0, 0.3, (N, 24))
    return (directions * rng.lognormal(size=(N, 1))).round(5)


TABLES = {
    "mixed units": lambda rng: measurements(rng) | {"income": rng.normal(5e4, 1e4, N)},
    "skewed": lambda rng: {
        "spend": rng.lognormal(3 * GROUP, 0.3),
        "minutes": rng.lognormal(2.5 * ((GROUP + 1) % 3), 0.3),
    },
    "a wild cell": lambda rng: (
        (found := measurements(rng)) | {"age": np.where(np.arange(N) == 7, 1e30, found["age"])}
    ),
    "yes and no": lambda rng: {
        f"Q{i}": np.where((i % 3 == GROUP) ^ (rng.random(N) < 0.07), "Yes", "no") for i in range(18)
    },
    "categories beside noise": lambda rng: (
        {f"Q{i}": WORDS[mostly_the_group(rng, 0.1)] for i in range(8)}
        | {"age": rng.random(N), "spend": rng.random(N)}
    ),
    "an unrelated rating and branch": lambda rng: (
        measurements(rng) | {"stars": rng.integers(1, 6, N), "branch": rng.choice(WORDS, N)}
    ),
    "loosely related categories": lambda rng: (
        measurements(rng) | {name: WORDS[mostly_the_group(rng, 0.4)] for name in ("shop", "plan")}
    ),
    "places across the date line": places,
    "embeddings beside a count": lambda rng: {
        "tokens": rng.integers(400, size=N),
        "embedding": list(map(str, embeddings(rng).tolist())),
    },
    "day numbers": lambda rng: measurements(rng) | {"Sampled": rng.integers(45000, 45700, N)},
}


@pytest.mark.parametrize("kind", TABLES)
def test_the_planted_groups_are_found(kind, rng):
    labels = LTMRounding().fit_predict(read(TABLES[kind](rng)).values)
    assert adjusted_rand_index(GROUP, labels) > 0.9


def test_beside_one_noise_column_the_groups_are_a_level_though_not_the_best(rng):
    table = TABLES["categories beside noise"](rng)
    del table["spend"]
    assert adjusted_rand_index(GROUP, LTMRounding().fit(read(table).values).labels_at(3)) > 0.9


def test_units_are_standardised_and_amounts_tamed(rng):
    height, spend = rng.normal(1.7, 0.1, N), rng.lognormal(3, 1.5, N)
    expected = np.column_stack([height, np.log(spend)])
    expected = (expected - expected.mean(axis=0)) / expected.std(axis=0)
    np.testing.assert_allclose(read({"height": height, "spend": spend}).values, expected)


def test_amounts_with_zeros_and_refunds_keep_their_order(rng):
    spend = rng.lognormal(3, 2, N) * rng.choice([1, 1, 1, 1, 0, -1], N)
    data = read({"age": rng.normal(size=N), "spend": spend})
    assert treatments(data)["spend"] == "log"
    assert spearmanr(spend, data.values[:, 1]).statistic == pytest.approx(1)


def test_what_shares_a_unit_is_left_as_it_is(rng):
    strip = rng.normal(size=(N, 2)) * [20, 1]
    np.testing.assert_array_equal(read({"x": strip[:, 0], "y": strip[:, 1]}).values, strip)
    pixels = rng.integers(256, size=(N, 64)) * (rng.random((N, 64)) < np.linspace(0.02, 0.9, 64))
    scores = rng.normal(size=(2000, 6)) * 3.0 ** -np.arange(6)
    for array in (strip, pixels, scores, rng.normal(size=(N, 32)).astype(np.float32)):
        np.testing.assert_array_equal(read_array(array).values, array)


def test_nameless_columns_in_different_units_are_scaled(rng):
    for spreads in ([1, 1000], [1, 1, 1, 50], [0.01, 0.01, *[10] * 18]):
        values = read_array(rng.normal(size=(N, len(spreads))) * spreads).values
        np.testing.assert_allclose(values.std(axis=0), 1)


def test_coordinates_keep_their_shape_beside_other_columns(rng):
    strip = rng.normal(size=(N, 2)) * [500, 100]
    values = read({"x": strip[:, 0], "y": strip[:, 1], "age": rng.normal(size=N)}).values
    assert np.ptp(pdist(values[:, :2]) / pdist(strip)) < 1e-12
    assert values[:, :2].var(axis=0).sum() == pytest.approx(2)


def test_places_lie_as_far_apart_as_on_the_globe(rng):
    columns = places(rng)
    angles = haversine_distances(np.radians(pd.DataFrame(columns)))[np.triu_indices(N, 1)]
    np.testing.assert_allclose(pdist(read(columns).values), 2 * 6371 * np.sin(angles / 2))


def test_differing_categories_lie_as_far_apart_as_two_standardised_numbers():
    data = read({"colour": ["red", "Red ", "blue", "green"] * 3, "ok": ["y", "y", "y", "n"] * 3})
    assert data.features == ("colour=blue", "colour=green", "colour=Red", "ok=y")
    np.testing.assert_allclose(pdist(data.values[:4], "sqeuclidean"), [0, 2, 4, 2, 4, 4])


def test_a_missing_category_keeps_its_row_and_a_missing_number_does_not(rng):
    table = pd.DataFrame(measurements(rng) | {"shop": WORDS[GROUP], "member": 1.0 * (GROUP == 0)})
    table["stars"] = rng.integers(1, 6, N).astype(float)  # unrelated, so its gap does not count
    for row, name in enumerate(["shop", "member", "stars", "age"]):
        table.loc[row, name] = np.nan
    assert np.flatnonzero(~read(table).usable).tolist() == [3]
    filled = read(table, missing="fill")
    assert filled.usable.all()
    assert "median" in filled.remarks[0]


def test_names_text_identifiers_dates_and_classes_stay_out(rng):
    others = {
        "first name": WORDS[GROUP],
        "remark": [f"visit number {row}" for row in range(N)],
        "store_id": GROUP,
        "joined": np.array(["2024-01-01", "2024-02-01", "2024-03-01"])[GROUP],
        "species": WORDS[GROUP],
        "class": WORDS[GROUP],
    }
    data = read(measurements(rng) | others | {"blood type": WORDS[GROUP]})
    assert list(treatments(data)) == ["age", "visits", "blood type"]


@pytest.mark.parametrize(
    ("name", "low", "high", "is_date"),
    [
        ("A", 44000, 45500, True),
        ("joined", 33000, 46000, True),
        ("dob", 18000, 38000, True),
        ("salary", 42000, 46000, False),
        ("A", 20000, 70000, False),
    ],
)
def test_day_numbers_are_told_from_amounts(name, low, high, is_date, rng):
    columns = measurements(rng) | {name: rng.triangular(low, low, high, N).round()}
    assert (name not in read(columns).features) == is_date
    plain = read(columns, scale="none")
    assert name in plain.features
    assert any("day numbers" in remark for remark in plain.remarks) == is_date


def test_associations_are_cramers_v_where_it_is_beyond_chance(rng):
    codes = [GROUP, mostly_the_group(rng, 0.3), rng.integers(4, size=N)]
    expected = contingency.association(contingency.crosstab(*codes[:2]).count)
    found = Relations.of(np.column_stack(codes).astype(float), np.zeros(3, bool))
    np.testing.assert_allclose(np.sqrt(found.strength[0]), [0, expected, 0], atol=0.01)


VECTOR_FILES = {
    "JSON in CSV": lambda t: t.assign(v=t.v.map(np.ndarray.tolist)).to_csv(index=False).encode(),
    "NumPy's print in CSV": lambda t: t.to_csv(index=False).encode(),
    "JSON": lambda t: t.to_json(orient="records").encode(),
    "Parquet": lambda t: t.to_parquet(),
}


@pytest.mark.parametrize("form", VECTOR_FILES)
def test_a_column_of_embeddings_is_compared_by_cosine(form, rng):
    vectors = embeddings(rng)[:40]
    content = VECTOR_FILES[form](pd.DataFrame({"tokens": rng.random(40), "v": list(vectors)}))
    data = read_data(content, options=ReadOptions(scale="auto"))
    np.testing.assert_allclose(pdist(data.values, "sqeuclidean") / 2, pdist(vectors, "cosine"))
    assert [(v.name, v.role, v.is_used) for v in data.variables] == [
        ("tokens", "number", False),
        ("v", "vector", True),
    ]
    plain = read_data(content, options=ReadOptions(scale="auto", treat={"v": "as-is"}))
    np.testing.assert_allclose(plain.values, vectors)


def test_broken_vectors_are_refused_with_their_row():
    assert read({"n": list("abc"), "v": ["[1, 2]", "", "[3, 5]"]}).usable.tolist() == [1, 0, 1]
    for cell, cause in (("[1, 2, 3]", "has 3 numbers"), ("[1 ... 2]", "holds '...'")):
        with pytest.raises(InputError, match=f"row 3 .* {cause}"):
            read({"n": list("abc"), "v": ["[1, 2]", "[3, 4]", cell]})


def test_each_column_can_be_overridden(rng):
    columns = TABLES["an unrelated rating and branch"](rng)
    treat = {"age": "as-is", "visits": "off", "stars": "category"}
    data = read(columns, treat=treat)
    assert treatments(data) == {"age": "as-is", "stars": "category"}
    np.testing.assert_array_equal(data.values[:, 0], columns["age"])
    assert set(data.values[:, 1:].ravel()) == {0, 1}
    assert list(treatments(read(columns, columns=["age", "branch"]))) == ["age", "branch"]
    assert data.key != read(columns, treat=treat | {"age": "log"}).key
    with pytest.raises(InputError, match="holds no numbers"):
        read(columns, treat={"branch": "log"})


def test_variables_are_in_the_users_own_units():
    data = read(
        {"who": list("abcdefg"), "kg": [50, 60, None, 80, 90, 70, 75], "ok": list("ynyynyn")}
    )
    who, kg, ok = data.variables
    assert (who.role, kg.role, ok.role) == ("text", "number", "category")
    assert (kg.values.tolist(), "".join(ok.values)) == ([50, 60, 80, 90, 70, 75], "ynynyn")


def test_a_table_whose_samples_are_columns():
    content = b"gene\tsymbol\tS1\tS2\tS3\nG1\tabc\t1.5\t2\t3\nG2\tdef\t4\tNA\t6.5\n"
    data = read_data(content, options=raw_options(transpose=True))
    assert data.values.tolist() == [[1.5, 4], [3, 6.5]]
    assert (data.features, data.names.tolist()) == (("G1", "G2"), ["S1", "S3"])
    assert "'symbol'" in data.remarks[0]
    bare = read_data(b"1.5,2,7\n3,5,4.5\n", options=raw_options(transpose=True))
    assert bare.values.tolist() == [[1.5, 3], [2, 5], [7, 4.5]]


def test_options_go_to_json_and_back():
    options = ReadOptions(
        scale="auto", treat={"a": "log"}, exclude=["b"], header=False, skip_rows=2
    )
    assert ReadOptions.from_json(json.loads(json.dumps(options.to_json()))) == options
    for damaged in ([], {"skip_rows": "2"}, {"columns": [1]}, {"new": 1}, {"scale": "odd"}):
        with pytest.raises(InputError):
            ReadOptions.from_json(damaged)
