"""Files that look like something else, and cells that are easily lost."""

import io
import json
import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest
from odf.table import TableCell, TableRow

from ltmr_core.io import table_bytes
from tests.unprepared import raw_options, read_raw

AUTO = raw_options(scale="auto")


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("header", ["name,x,y\n", ""])
def test_rows_named_like_comments_are_data(quote, header):
    names = ["% of sales", "age", "# of items", "// path", "size", "% left"]
    rows = "".join(f"{quote}{name}{quote},{i}.5,{i * i}\n" for i, name in enumerate(names))
    data = read_raw(f"# made today\n{header}{rows}".encode())
    assert data.names.tolist() == names
    assert data.remarks[0] == "Passed over 1 comment line, from '# made today' on line 1."


def test_every_line_is_kept_or_remarked_on():
    data = read_raw(b"x,y\n1,2\n# 3,4\n,\n5,7\n8,3\n,\n")
    assert data.usable.tolist() == [True, False, True, True]
    assert "'# 3 4' on line 3" in data.remarks[0]
    assert "1 row of empty cells, from line 7" in data.remarks[1]


@pytest.mark.parametrize("first", [["from", "to"], ["from", "a", "to"]])
def test_counts_of_the_words_from_and_to_are_points(first):
    counts = np.random.default_rng(0).poisson(8, size=(100, 20))
    names = first + [f"w{letter}" for letter in "abcdefghijklmnopqr"][: 20 - len(first)]
    content = pd.DataFrame(counts, columns=names).to_csv(index=False).encode()
    assert read_raw(content).values.shape == (100, 20)


def test_edges_with_many_attributes_are_still_edges():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(30, size=(100, 2)), columns=["from", "to"])
    table[list("abcdefgh")] = rng.random((100, 8))
    assert read_raw(table.to_csv(index=False).encode()).kind == "edges"


def test_two_questions_with_the_same_answers_are_not_edges():
    answers = np.random.default_rng(0).choice(["yes", "no", "maybe"], size=(60, 2))
    content = pd.DataFrame(answers, columns=["tea", "coffee"]).to_csv(index=False).encode()
    assert read_raw(content, options=AUTO).kind == "points"


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("form", [lambda cos: 1 - cos, lambda cos: np.sqrt(abs(2 - 2 * cos))])
def test_distances_with_rounding_dust(dtype, form):
    points = np.random.default_rng(0).normal(size=(40, 9)).astype(dtype)
    points[1:20:2] = points[:20:2]  # copies leave dust off the diagonal too
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    distances = form(points @ points.T)
    assert np.diag(distances).any()
    data = read_raw(npy(distances))
    assert (data.kind, data.values.min(), np.diag(data.values).any()) == ("distance", 0, False)
    np.testing.assert_allclose(data.values, distances, atol=1e-3)


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_a_far_cell_on_another_sheet_does_no_harm(engine):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine=engine) as book:
        pd.DataFrame({"About": ["far"]}).to_excel(book, sheet_name="Notes", index=False)
        pd.DataFrame({"x": [1.5, 2], "y": [3, 5]}).to_excel(book, sheet_name="Data", index=False)
        if engine == "openpyxl":
            book.sheets["Notes"]["XFD1048576"] = 1
        else:
            far = TableRow()
            far.addElement(TableCell(numbercolumnsrepeated=16_000))
            far.addElement(TableCell(valuetype="float", value=1))
            for row in (TableRow(numberrowsrepeated=1_000_000), far):
                book.sheets["Notes"].addElement(row)
    assert read_raw(file.getvalue()).values.tolist() == [[1.5, 3], [2, 5]]


def test_json_output_has_every_digit():
    numbers = [0.1 + 0.2, 1.2345678901234567e-20, 123456789.12345679, 1e-300]
    written = [*map(repr, numbers)]
    frame = pd.DataFrame({"text": written, "float": numbers, "gap": [1, np.nan, np.inf, 2]})
    back = pd.DataFrame(json.loads(table_bytes(frame, ".json")), dtype=object).to_dict("list")
    assert back == {"text": numbers, "float": numbers, "gap": [1, None, None, 2]}


@pytest.mark.parametrize("genes", [["2310009E13", "Actb"], ["2310009E13", "1700001E04"]])
def test_codes_that_look_like_powers_of_ten_stay_text(genes):
    data = read_raw(f"gene,x\n{genes[0]},2e5\n{genes[1]},1.5\n".encode())
    assert data.features == ("x",)
    expected = [[genes[0], 2e5], [genes[1], 1.5]]
    sheet = openpyxl.load_workbook(io.BytesIO(table_bytes(data.frame, ".xlsx"))).active
    assert list(map(list, sheet.values))[1:] == expected
    assert (
        pd.read_parquet(io.BytesIO(table_bytes(data.frame, ".parquet"))).values.tolist() == expected
    )
    assert [list(row.values()) for row in json.loads(table_bytes(data.frame, ".json"))] == expected


LARGE = {
    "npy": npy,
    "parquet list": lambda array: pd.DataFrame({"v": list(array)}).to_parquet(),
    "parquet columns": lambda array: pd.DataFrame(array).add_prefix("d").to_parquet(),
}


@pytest.mark.parametrize("form", LARGE)
def test_embeddings_past_the_limit_on_cells_stay_one_float32_array(form, monkeypatch):
    # In this process, where the lowered limits hold.
    monkeypatch.setattr("ltmr_core.readers.detecting.run_isolated", lambda _, f, *a: f(*a))
    array = np.random.default_rng(0).normal(size=(80_000, 128)).astype(np.float32)
    array /= np.linalg.norm(array, axis=1, keepdims=True)
    content = LARGE[form](array)
    read_raw(LARGE[form](array[:50]), options=AUTO)  # imports are not counted
    for module in ("model", "building", "frames"):
        monkeypatch.setattr(f"ltmr_core.data.{module}.MAX_CELLS", 10**6)
    for name in ("readers.parquet.CELLS_AT_ONCE", "features.steps._MOST_FITTED_CELLS"):
        monkeypatch.setattr(f"ltmr_core.{name}", 10**5)
    tracemalloc.start()
    data = read_raw(content, options=AUTO)
    result = table_bytes(data.with_clusters(np.arange(80_000) % 2))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(data.values, array, strict=True)
    assert result.startswith(b"row,cluster\n1,0\n2,1\n")
    assert peak < array.nbytes * (0.8 if form == "npy" else 1.8)


@pytest.mark.parametrize("name", ["taken", "when it was"])
@pytest.mark.parametrize(
    "form", ["2025-03-02 10:{}:07", "03/22/2025 5:{} PM", "5:{} pm", "1h {}m", "POINT (8.{} 50.1)"]
)
def test_one_column_is_not_cut_at_the_spaces_in_its_cells(name, form):
    cells = [form.format(number) for number in range(10, 50)]
    assert read_raw("\n".join([name, *cells]).encode(), options=AUTO).frame[name].tolist() == cells


def test_a_date_and_a_measurement_are_cut_at_the_space():
    rows = "".join(f"2025-03-{day} {day % 7 + 10}\n" for day in range(10, 30))
    assert read_raw(f"day level\n{rows}".encode()).frame.columns.tolist() == ["day", "level"]


@pytest.mark.parametrize(("last_day", "is_in_doubt"), [(12, True), (13, False)])
def test_dates_that_read_both_ways_are_remarked_on(last_day, is_in_doubt):
    rows = "".join(f"{day}/03/2025\n" for day in range(1, last_day + 1))
    remarks = read_raw(f"taken\n{rows}".encode(), options=AUTO).remarks
    assert any("read both ways" in remark for remark in remarks) == is_in_doubt
