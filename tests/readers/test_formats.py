import io
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from ltmr_core import InputError
from tests.unprepared import raw_options, read_raw

POINTS = np.random.default_rng(0).normal(size=(12, 2)).round(6)
CLASSES = np.arange(12) % 2
FRAME = pd.DataFrame(POINTS, columns=["x", "y"]).assign(
    code=[f"{row:03}" for row in range(12)], day=pd.date_range("2024-01-30", periods=12)
)


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def workbook(file, engine="openpyxl"):
    with pd.ExcelWriter(file, engine=engine) as book:
        pd.DataFrame({"About": ["Made in", 2024]}).to_excel(book, sheet_name="Notes", index=False)
        FRAME.to_excel(book, sheet_name="Data", startrow=2, startcol=1)
        (FRAME[["x", "y"]] * 2).to_excel(book, sheet_name="Double", index=False)


TABLES = {
    "xlsx": workbook,
    "ods": lambda file: workbook(file, "odf"),
    "parquet": lambda file: FRAME.set_axis(np.arange(12) ** 2).to_parquet(file),
    "json lines": lambda file: FRAME.to_json(file, orient="records", lines=True, date_format="iso"),
} | {
    f"json {orient}": lambda file, how=orient: FRAME.to_json(file, orient=how, date_format="iso")
    for orient in ("records", "columns", "index", "split", "table")
}
ARRAYS = {
    "npy": lambda file: np.save(file, POINTS),
    "npy, big-endian, by column": lambda file: np.save(file, POINTS.astype(">f8", order="F")),
    "npy of records": lambda file: np.save(file, FRAME[["x", "y"]].to_records(index=False)),
    "npy of pictures": lambda file: np.save(file, POINTS.reshape(12, 2, 1)),
    "npz": lambda file: np.savez_compressed(file, y=CLASSES, X=POINTS),
    "sparse npz": lambda file: sparse.save_npz(file, sparse.csr_array(POINTS)),
    "mat": lambda file: scipy_io.savemat(file, {"note": "hello", "X": POINTS, "y": CLASSES}),
    "mtx": lambda file: scipy_io.mmwrite(file, POINTS),
    "savetxt": lambda file: np.savetxt(file, POINTS, header="x y"),
    "json rows": lambda file: file.write(str(POINTS.tolist()).encode()),
    "json vectors": lambda file: pd.DataFrame({"v": list(POINTS)}).to_json(file, orient="records"),
    "parquet vectors": lambda file: pd.DataFrame({"v": list(POINTS)}).to_parquet(file),
}


@pytest.mark.parametrize("form", TABLES)
def test_tables_keep_their_points_codes_and_dates(form):
    data = read_raw(saved(TABLES[form]), "misnamed.txt")
    np.testing.assert_array_equal(data.values, POINTS)
    assert data.features == ("x", "y")
    assert data.frame["code"].iloc[7] == "007"
    assert data.frame["day"].iloc[0].startswith("2024-01-30")


@pytest.mark.parametrize("form", ARRAYS)
def test_arrays(form):
    data = read_raw(saved(ARRAYS[form]))
    np.testing.assert_array_equal(data.values, POINTS)
    if form in ("npz", "mat"):
        assert data.truth.tolist() == list(map(str, CLASSES))


@pytest.mark.parametrize("form", ["xlsx", "parquet", "json records", "npy", "npz", "mat"])
def test_a_file_cut_short_is_refused(form):
    content = saved((TABLES | ARRAYS)[form])
    with pytest.raises(InputError, match=r"cut short|not valid"):
        read_raw(content[: len(content) * 2 // 3])


def test_another_sheet_can_be_chosen():
    content = saved(workbook)
    assert read_raw(content).source.notes.sheets == ("Notes", "Data", "Double")
    chosen = read_raw(content, options=raw_options(sheet="Double"))
    np.testing.assert_array_equal(chosen.values, 2 * POINTS)
    with pytest.raises(InputError, match="no sheet 'Triple'"):
        read_raw(content, options=raw_options(sheet="Triple"))


def test_stored_numbers_are_not_read_as_thousands_beside_decimal_commas():
    frame = pd.DataFrame({"x": [1.234, 2.345], "y": ["1,5", "2,5"]})
    data = read_raw(saved(lambda file: frame.to_excel(file, index=False)))
    assert data.values.tolist() == [[1.234, 1.5], [2.345, 2.5]]
    assert "two ways" in data.remarks[0]


def test_arff_dense_and_sparse_rows():
    data = read_raw(
        b"% About\n@RELATION r\n@attribute 'x 1' numeric\n@attribute y real\n"
        b"@attribute who string\n@attribute grade {3, 4}\n@data\n"
        b"1.5, 2,'O\\'Neil, A',4\n% skip\n?,3,b,3\n{1 7, 2 c}\n2,5,d,4\n"
    )
    assert data.features == ("x 1", "y")
    assert data.values.tolist() == [[1.5, 2], [0, 7], [2, 5]]
    assert data.names.tolist() == ["O'Neil, A", "c", "d"]
    assert data.truth.tolist() == ["4", "3", "4"]


def test_nested_json_keeps_numbers_as_written():
    data = read_raw(b'{"n": 2, "rows": [{"at": {"x": 1.50}, "ok": true}, {"at": {"x": 2e0}}]}')
    assert data.frame.to_dict("list") == {"at.x": ["1.50", "2e0"], "ok": ["true", ""]}


class Alarm:
    """Unpickling this fails the test."""

    def __reduce__(self):
        return pytest.fail, ("a file was unpickled",)


@pytest.mark.parametrize("write", [np.save, np.savez, lambda file, what: pickle.dump(what, file)])
def test_nothing_is_unpickled(write):
    with pytest.raises(InputError, match="pickle"):
        read_raw(saved(lambda file: write(file, np.array([Alarm()]))))
