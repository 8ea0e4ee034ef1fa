"""A preparation is fitted once, and gives any rows the numbers that the fit gave them."""

import io

import numpy as np
import pandas as pd
import pytest

from ltmr_core import InputError
from ltmr_core.features.new_rows import read_new_rows
from ltmr_core.features.preparation import Preparation, prepare_new
from ltmr_core.io import ReadOptions, read_data
from tests.unprepared import read_raw

FILLING = ReadOptions(scale="auto", missing="fill")


def customers(n=120):
    rng = np.random.default_rng(0)
    group = np.arange(n) % 3
    frame = pd.DataFrame(
        {
            "income": np.round(np.exp(rng.normal(9 + group, 1)), 2),
            "age": np.round(rng.normal(30 + 15 * group, 4), 3),
            "plan": np.array(["Basic", "Plus", "None"])[group],
            "member": np.where(group == 1, "x", ""),
            "lat": np.round(rng.normal(50 + group, 0.2), 4),
            "lon": np.round(rng.normal(8, 0.2, n), 4),
            "taste": [str(np.round(rng.normal(g, 1, 3), 2).tolist()) for g in group],
        }
    )
    frame.loc[5, "age"], frame.loc[7, "age"], frame.loc[9, "plan"] = 4500, np.nan, ""
    return frame


def written(frame, how="csv", **options):
    buffer = io.BytesIO()
    if how == "json":
        return frame.to_json(orient="records").encode()
    getattr(frame, f"to_{how}")(buffer, index=False, **options)
    return buffer.getvalue()


def applied(fitted, data):
    preparation = Preparation.from_record(fitted.preparation.to_record())
    return prepare_new(read_new_rows(data, "", preparation), preparation)


@pytest.mark.parametrize("scale", ["auto", "none", "standard", "range", "robust"])
@pytest.mark.parametrize("rows", [[0], [7], [9], [5, 1], list(range(119, 0, -7))])
def test_fitted_rows_get_their_own_numbers_in_any_company(scale, rows):
    frame = customers()
    fitted = read_data(written(frame), options=ReadOptions(scale=scale, missing="fill"))
    found = applied(fitted, written(frame.iloc[rows, ::-1]))
    np.testing.assert_array_equal(found.values, fitted.values[rows])
    np.testing.assert_array_equal(found.unclipped, fitted.unclipped[rows])


@pytest.mark.parametrize(
    "how, options",
    [("csv", {"sep": ";", "decimal": ","}), ("csv", {"sep": "\t"}), ("parquet", {}), ("json", {})],
)
def test_new_rows_may_come_in_another_format(how, options):
    frame = customers()
    fitted = read_data(written(frame), options=FILLING)
    found = applied(fitted, written(frame[:2].rename(columns=str.upper), how, **options))
    np.testing.assert_array_equal(found.values, fitted.values[:2])


def test_a_wild_cell_is_winsorized_but_not_in_the_unclipped_values():
    fitted = read_data(written(customers()), options=FILLING)
    age = fitted.features.index("age")
    assert fitted.values[5, age] < 10 < fitted.unclipped[5, age]


def test_spellings_are_not_guessed_anew():
    fitted = read_raw(b"price;mass\n1.250,5;2 kg\n980,25;3 kg\n12,5;4 kg\n")
    found = applied(fitted, b"mass;price\n5 kg;1.250\n300 g;7\n")
    assert found.values.tolist() == [[1250, 5]]
    assert found.usable.tolist() == [True, False]
    assert "'300 g' in row 2" in found.remarks[0]


@pytest.mark.parametrize(
    ("fitted", "new", "expected"),
    [
        (b"a,b\n3665.24,1\n1800.5,2\n", b"a;b\n2,513;1\n", 2513),
        (b"a,b\n3.24,1\n1.5,2\n", b"a;b\n2,513;1\n", 2.513),
        (b"a,b\n3665.24,1\n1800.5,2\n", b"a;b\n2.513;1\n", 2513),
        (b"a;b\n3,24;1\n1,5;2\n", b"a;b\n2.513;1\n", 2.513),
        (b"a,b\n3665.24,1\n1800.5,2\n", b"a,b\n2.513,1\n", 2.513),  # plainly written
        (b"a,b\n3665.24,1\n1800.5,2\n", b"a;b\n2,513;1,25\n", 2.513),  # its own file says so
    ],
)
def test_the_fitted_sizes_decide_a_number_that_reads_two_ways(fitted, new, expected):
    fitted = read_data(fitted, options=ReadOptions(scale="none", kind="points"))
    assert applied(fitted, new).values[0, 0] == expected


def test_a_number_that_fits_both_ways_is_refused_unless_its_column_is_unused():
    content, new = b"a,b\n3665.24,1.5\n0.5,2.5\n", b"a;b\n2,513;1\n"
    with pytest.raises(InputError, match=r"'2,513' in row 1.* could be 2.513 or 2513"):
        applied(read_data(content), new)
    assert applied(read_data(content, options=ReadOptions(exclude=["a"])), new).usable.all()


def test_a_table_without_names_keeps_its_first_row():
    fitted = read_data(b"1.5,2.5,7\n3.5,1.25,9\n2.5,4.5,1\n")
    assert applied(fitted, b"0,1,2\n3.5,1.5,2.5\n").values.tolist() == [[0, 1, 2], [3.5, 1.5, 2.5]]
    assert applied(fitted, b"a,b,c\n0,1,2\n").values.tolist() == [[0, 1, 2]]
    with pytest.raises(InputError, match="4 columns without names"):
        applied(fitted, b"0,1,2,3\n")


def test_a_missing_column_is_refused_by_name():
    frame = customers()
    with pytest.raises(InputError, match=r"lack a column .*: 'plan'"):
        applied(read_data(written(frame), options=FILLING), written(frame.drop(columns="plan")))


def test_unseen_categories_gaps_and_amounts_below_a_logarithm():
    frame = customers()
    fitted = read_data(written(frame), options=FILLING)
    found = applied(fitted, written(frame[:2].assign(plan="Gold", age=np.nan, income=[0, -5])))
    assert found.usable.all() and np.isfinite(found.unclipped).all()
    assert "'plan' holds 'Gold'" in found.remarks[0]
    assert "2 rows of 2 have a missing value" in found.remarks[1]
