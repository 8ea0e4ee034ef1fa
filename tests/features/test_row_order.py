"""Neither the order of the rows nor the columns that we add change the prepared numbers."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import ltmr_core
from ltmr_core.io import ReadOptions, read_data, table_bytes

OPTIONS = ReadOptions(scale="auto", missing="fill")
WORDS = np.array([f"{a}{b}{c}word" for a in "bcd" for b in "aeiou" for c in "klmn"])


def mixed(rng, n):
    group = rng.integers(3, size=n)
    return pd.DataFrame(
        {
            "ticket": np.arange(1, n + 1),
            "age": np.where(rng.random(n) < 0.1, np.nan, rng.normal(30 + 10 * group, 3).round(1)),
            "spend": rng.lognormal(group).round(2),
            "shop": np.array([["North", "north"], ["South"] * 2, ["East"] * 2])[group, group % 2],
            "lat": rng.normal(50 + group, 0.1),
            "lon": rng.normal(8, 0.1, n),
            "likes": [";".join(rng.choice(WORDS[3 * g : 3 * g + 4], 2, False)) for g in group],
        }
    )


def texts(rng, n):
    lines = (" ".join(rng.choice(WORDS[row % 3 :: 3], 7)) for row in range(n))
    return pd.DataFrame({"message": list(lines)})


def counts(rng, n):
    rates = (np.arange(n)[:, None] % 3 == np.arange(120) % 3) * rng.uniform(0.25, 0.5, (n, 1))
    return pd.DataFrame(rng.poisson(rates)).add_prefix("gene")


@pytest.mark.parametrize(("make", "n"), [(mixed, 200), (mixed, 5500), (texts, 200), (counts, 200)])
def test_shuffled_rows_get_the_same_numbers_to_the_last_bit(make, n):
    rng = np.random.default_rng(0)
    frame, order = make(rng, n), rng.permutation(n)
    first, second = (
        read_data(rows.to_csv(index=False).encode(), options=OPTIONS)
        for rows in (frame, frame.iloc[order])
    )
    assert first.features == second.features
    assert "ticket" not in first.features
    np.testing.assert_array_equal(first.values[order], second.values)


def test_shuffled_rows_of_a_sparse_matrix_too(tmp_path):
    rng = np.random.default_rng(0)
    matrix, order = (
        sparse.random_array((90, 3000), density=0.02, rng=rng).tocsr(),
        rng.permutation(90),
    )
    sparse.save_npz(tmp_path / "a.npz", matrix)
    sparse.save_npz(tmp_path / "b.npz", matrix[order])
    first, second = (read_data(tmp_path / name, options=OPTIONS) for name in ("a.npz", "b.npz"))
    np.testing.assert_array_equal(first.values[order], second.values)


@pytest.mark.parametrize("make", [mixed, texts])
def test_our_own_columns_are_never_clustered(make):
    frame = make(np.random.default_rng(1), 120)
    first = ltmr_core.cluster(frame)
    rows = ltmr_core.cluster(ltmr_core.cluster(first.rows).rows).rows
    assert "previous_previous_outlier_score" in rows
    group = np.arange(120) % 3
    rows = rows.assign(alternative_1=group, confidence=group / 3, placed_by=["user", "method"] * 60)
    plain, again = (read_data(table_bytes(f, ".csv"), options=OPTIONS) for f in (frame, rows))
    np.testing.assert_array_equal(again.values, plain.values)
    assert again.label_column is None


def test_everyday_names_are_ours_only_beside_a_result():
    data = read_data(b"confidence,alternative_1\n0.5,3.5\n0.7,1.5\n0.1,2.5\n", options=OPTIONS)
    assert data.features == ("confidence", "alternative_1")


def test_classes_of_a_file_without_names_stay_out_in_our_output():
    rng = np.random.default_rng(2)
    frame = pd.DataFrame(rng.normal(size=(40, 3))).assign(kind=rng.integers(3, size=40))
    first = read_data(frame.to_csv(header=False, index=False).encode(), options=OPTIONS)
    output = table_bytes(first.with_clusters(np.arange(40) % 2), ".csv")
    assert len(first.features) == 3
    assert read_data(output, options=OPTIONS).features == first.features
