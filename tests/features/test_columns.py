import numpy as np
import pandas as pd
import pytest
from sklearn import datasets, preprocessing

from ltmr_core import InputError
from ltmr_core.io import scale_features, table_bytes
from tests.unprepared import raw_options, read_raw

N = 40
RANDOM = np.random.default_rng(0)
BASE = pd.DataFrame(RANDOM.normal(size=(N, 2)).round(4), columns=["a", "b"])
CODES = RANDOM.integers(0, 3, N)
SHUFFLED = RANDOM.permutation(N) * 7 + 100
YEARS = RANDOM.integers(1990, 2020, N)


def read(text, **options):
    return read_raw(text.encode(), options=raw_options(**options))


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("", SHUFFLED, "index"),
        ("Zeile", range(1, N + 1), "index"),
        ("X", range(1, N + 1), "index"),
        ("Unnamed: 0", SHUFFLED, "id"),
        ("customerID", SHUFFLED, "id"),
        ("store_id", CODES, "id"),
        ("Order No.", SHUFFLED, "id"),
        ("ticket", range(5001, 5001 + N), "id"),
        ("agent", [f"{value:04}" for value in SHUFFLED], "id"),
        ("class", CODES, "label"),
        ("true_label", CODES, "label"),
        ("class_id", CODES, "label"),
        ("target", CODES.astype(float), "label"),
        ("y", CODES, "label"),
        ("cluster", CODES, "result"),
        ("year", YEARS, "date"),
        ("day", 20240101 + CODES, "date"),
        ("created_at", 1_700_000_000 + SHUFFLED, "date"),
        ("when", ["31/01/2024"] * N, "date"),
        ("version", [2.5] * N, "constant"),
        ("note", ["a", "b"] * (N // 2), "text"),
        ("extra", [1.5, 2.5] + [""] * (N - 2), "sparse"),
        ("x", range(N), "feature"),
        ("x1", range(1, N + 1), "feature"),
        ("depth", np.arange(N) * 0.5, "feature"),
        ("depth", np.arange(N) * 10, "feature"),
        ("age", SHUFFLED, "feature"),
        ("rooms", CODES, "feature"),
        ("class_size", CODES + 20, "feature"),
        ("number of species", CODES, "feature"),
        ("uv_index", CODES, "feature"),
        ("acid", BASE["a"] * 2, "feature"),
        ("lipid", SHUFFLED, "feature"),
        ("years", CODES, "feature"),
        ("year_built", YEARS, "feature"),
        ("time", BASE["a"] + 9, "feature"),
    ],
)
def test_default_role(name, values, role):
    frame = BASE.copy()
    frame.insert(0, name, list(values))
    data = read(frame.to_csv(index=False))
    assert data.preparation.columns[0].role == role
    assert data.values.shape == (N, 3 if role == "feature" else 2)


def test_a_grid_of_whole_coordinates_keeps_both():
    grid = pd.DataFrame([(x, y, x / 7 + y / 9) for x in range(8) for y in range(8)])
    assert read(grid.to_csv(index=False, header=["x", "y", "z"])).features == ("x", "y", "z")
    assert len(read(grid.to_csv(index=False, header=False)).features) == 3


def test_without_names_an_even_axis_stays_but_row_numbers_and_classes_go():
    assert len(read(BASE[["a"]].to_csv(header=False)).features) == 2
    data = read(BASE.assign(kind=CODES).to_csv(header=False))
    assert [column.role for column in data.preparation.columns] == [
        "index",
        "feature",
        "feature",
        "label",
    ]
    assert data.truth.tolist() == list(map(str, CODES))


@pytest.mark.parametrize("load", [datasets.load_iris, datasets.load_wine])
@pytest.mark.parametrize("header", [True, False])
def test_well_known_tables_give_their_measurements(load, header):
    known = load(as_frame=True)
    data = read(known.frame.to_csv(header=header))
    np.testing.assert_array_equal(data.values, known.data)
    assert data.truth.tolist() == list(map(str, known.target))


def test_identical_points_and_a_single_point_are_still_data():
    assert read("x,y\n" + "1,2\n" * 200).values.shape == (200, 2)
    assert read("x,y\n1,2\n").values.tolist() == [[1, 2]]


def test_choices_override_roles():
    text = BASE.assign(id=SHUFFLED, rooms=CODES).to_csv(index=False)
    assert read(text, columns=["ID", "1"]).features == ("id", "a")
    assert read(text, exclude=["b"], label_column="rooms").features == ("a",)
    assert read(text, name_column="").names is None
    with pytest.raises(InputError, match=r"no column 'c'.*'a', 'b'"):
        read(text, columns=["c"])


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "NaN", "null", "?", "-", "#N/A", "#DIV/0!"])
def test_rows_with_gaps_stay_unassigned_or_are_filled(gap):
    text = f"x,y\n1,10\n{gap},20\n3,30\n8,5\n"
    data = read(text)
    assert data.preparation.n_incomplete == 1
    assert "1 row of 4" in data.remarks[0]
    assert data.with_clusters([0, 0, 1])["cluster"].tolist() == [0, -1, 0, 1]
    assert read(text, missing="fill").values[1].tolist() == [3, 20]


@pytest.mark.parametrize("row", [0, 17, N - 1])
def test_a_stray_word_is_reported_with_its_row(row):
    frame = BASE.astype(object)
    frame.loc[row, "b"] = "oops"
    data = read(frame.to_csv(index=False))
    assert data.features == ("a", "b")
    assert np.flatnonzero(~data.usable).tolist() == [row]
    assert f"'oops' in row {row + 1} (line {row + 2} of the file)" in data.remarks[0]


def test_a_column_with_many_words_is_left_out_aloud():
    data = read(BASE.assign(c=["1", "2", "low", "3"] * (N // 4)).to_csv(index=False))
    assert data.features == ("a", "b")
    assert "'c' was left out" in data.remarks[0]


def test_infinity_counts_as_missing_once_that_is_chosen():
    data = read("x,y\n1,2\n3,inf\n5,7\n", missing="skip")
    assert data.usable.tolist() == [True, False, True]


def test_a_code_for_missing_is_pointed_out():
    assert "-999" in read("x,y\n1,2\n3,-999\n5,7\n").remarks[0]


def test_cells_and_names_come_out_as_written():
    text = ',agent,x,x,when\n5,007,1.50,1e3,01/02/2024\n9,010,-2.0,+4,"a, b"\n'
    written = table_bytes(read(text).with_clusters([0, 1])).decode().splitlines()
    rows = text.splitlines()
    assert written == [f"{rows[0]},cluster", f"{rows[1]},0", f"{rows[2]},1"]


def test_a_result_can_be_read_again():
    first = read(BASE.to_csv(index=False))
    second = read_raw(table_bytes(first.with_clusters(CODES, RANDOM.random(N))))
    np.testing.assert_array_equal(second.values, first.values)
    result = second.with_clusters(CODES[::-1])
    assert list(result) == ["a", "b", "confidence", "previous_cluster", "cluster"]
    assert result["previous_cluster"].tolist() == list(map(str, CODES))


@pytest.mark.parametrize(
    ("scale", "peer"),
    [
        ("standard", preprocessing.scale),
        ("range", preprocessing.minmax_scale),
        ("robust", preprocessing.robust_scale),
    ],
)
def test_scaling_agrees_with_scikit_learn(scale, peer):
    points = BASE.to_numpy() * [1, 1000]
    np.testing.assert_allclose(scale_features(points, scale), peer(points), atol=1e-12)
    np.testing.assert_allclose(scale_features(points * 1e300, scale), peer(points), atol=1e-12)
    np.testing.assert_allclose(read(BASE.to_csv(), scale=scale).values, peer(points), atol=1e-12)
    assert not scale_features(np.full((3, 1), 0.1), scale).any()


def test_the_key_follows_what_decides_the_values():
    text = BASE.to_csv(index=False)
    others = [read(text + "1,2\n"), read(text, scale="range"), read(text, columns=["a"])]
    assert len({data.key for data in [read(text), read(text), *others]}) == 4
