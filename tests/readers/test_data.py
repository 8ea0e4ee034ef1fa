"""`Data` from memory, its true types, and the record that stores it."""

import io
import json
import zipfile
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import tifffile
from PIL import Image
from scipy import sparse

from ltmr_core import InputError
from ltmr_core.io import ReadOptions, read_data, table_bytes
from ltmr_core.readers.albums import decoded
from ltmr_core.readers.reading import File, as_data
from ltmr_core.readers.storing import from_record, to_record

RNG = np.random.default_rng(0)
X = RNG.normal(size=6)
FRAME = pd.DataFrame(
    {
        "x": X,
        7: np.arange(6, dtype="i2") ** 2,
        "band": pd.cut(X, 3),
        "code": ["1021", "7", None, "007", "1021", "8"],
        "mixed": [1, "a", 2.5, None, date(2024, 1, 2), True],
        "when": pd.date_range("2024-01-01", periods=6, tz="Europe/Paris"),
        "month": pd.period_range("2024-01", periods=6, freq="M"),
        "count": pd.array([1, None, 3, 4, 9, 6], "Int64"),
        "is_new": X > 0,
        "tags": [["a"], ["a", "b"], [], ["c"], ["b"], ["a"]],
        "vector": list(RNG.normal(size=(6, 20))),
    }
).set_axis(pd.MultiIndex.from_product([["b", "a"], [5, 3, 1]], names=["shop", None]))


def leaves(record):
    if isinstance(record, dict | list):
        for item in record.values() if isinstance(record, dict) else record:
            yield from leaves(item)
    elif isinstance(record, np.ndarray):
        assert record.dtype.kind in "fiub"
        yield record.tobytes()
    else:
        yield record if isinstance(record, bytes) else json.dumps(record, allow_nan=False).encode()


def stored(source):
    """The data as it is read back, and every byte of its record."""
    record = to_record(as_data(source))
    return from_record(record), b"".join(leaves(record))


def written(save, *arguments, **options):
    save(*arguments, stream := io.BytesIO(), **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        FRAME,
        b"name;mass;price\nZo\xc3\xab;2 kg;1.250,5\nBo;n/a;3\nAl;5 kg;word\nCy;1 kg;4\n",
        RNG.normal(size=(5, 20)).astype("f4"),
        RNG.integers(9, size=(5, 3)),
        sparse.random_array((30, 2000), density=0.01, rng=0),
        sparse.random_array((8, 8), density=0.4, rng=0),
        nx.karate_club_graph(),
        ["one text", "", "and another"],
    ],
    ids=lambda source: type(source).__name__,
)
def test_data_comes_back_from_its_record(source):
    data, (again, _) = as_data(source), stored(source)
    pd.testing.assert_frame_equal(again.frame, data.frame)
    pd.testing.assert_frame_equal(again.as_frame(), data.as_frame())
    assert (again.kind, again.columns, again.headers) == (
        data.kind,
        data.columns,
        data.headers,
    )
    assert list(again.numbers) == list(data.numbers)
    for name, numbers in data.numbers.items():
        np.testing.assert_equal(vars(again.numbers[name]), vars(numbers))
    for one, other in ((data, again), (data.sparse, again.sparse)):
        assert one is None or one.matrix is None or (one.matrix != other.matrix).nnz == 0
    assert table_bytes(again.written_frame()) == table_bytes(data.written_frame())


def test_the_order_of_columns_and_the_spelling_of_dates_do_not_change_the_rows_order():
    frame = pd.DataFrame({"day": pd.date_range("2024-01-13", periods=6), "x": X, "y": X**2})
    other = frame.assign(day=frame.day.dt.strftime("%d/%m/%Y")).iloc[:, ::-1]
    assert as_data(frame).row_order.tolist() == as_data(other).row_order.tolist()


def test_a_frame_keeps_its_index_and_its_bands_are_categories():
    data, _ = stored(FRAME)
    pd.testing.assert_frame_equal(data.as_frame(), FRAME)
    assert data.index.equals(FRAME.index)
    assert data.columns[2].role == "text"
    assert data.frame.band.tolist() == FRAME.band.astype(str).tolist()


def test_the_digest_follows_the_content_and_later_changes_do_not_reach_the_data():
    values = RNG.normal(size=(5, 20))
    data, first = as_data(values), values[0, 0]
    assert data.digest == as_data(values.copy()).digest
    values[0, 0] += 1
    assert data.frame.iloc[0, 0] == first and data.digest != as_data(values).digest
    assert as_data(FRAME).digest != as_data(FRAME.reset_index(drop=True)).digest


@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.gnp_random_graph(9, 0.4, 1, True)])
def test_a_networkx_graph_has_its_adjacency_matrix(graph):
    np.testing.assert_array_equal(as_data(graph).matrix.toarray(), nx.to_numpy_array(graph))


def test_a_record_with_any_part_missing_or_cut_short_is_refused():
    whole = to_record(as_data(b"name,x\na,1\nb,2\nc,4\n"))
    (cells,), numbers = whole["cells"], whole["numbers"]
    damaged = [{key: whole[key] for key in whole if key != lost} for lost in whole]
    damaged += [whole | {"cells": [cells | {"text": cells["text"][:-1]}]}]
    damaged += [whole | {"numbers": numbers | {"values": numbers["values"][:, :2]}}]
    for record in damaged:
        with pytest.raises(InputError, match="damaged"):
            from_record(record)


def photograph(form):
    exif = Image.Exif()
    exif[0x0112], exif[0x013B] = 6, "SECRET artist"
    exif.get_ifd(0x8825)[18] = "SECRET place"
    image = Image.fromarray(RNG.integers(256, size=(24, 32, 3), dtype=np.uint8))
    return written(image.save, format=form, exif=exif, comment="SECRET", progressive=True)


@pytest.mark.parametrize("form", ["JPEG", "PNG", "WEBP"])
def test_a_photograph_is_stored_upright_without_its_place(form, tmp_path):
    content = photograph(form)
    assert b"SECRET place" in content
    picture, (again, record) = (
        as_data(File("a.jpg", content)).picture(),
        stored(File("a.jpg", content)),
    )
    assert b"SECRET" not in record and picture.shape == (32, 24)
    np.testing.assert_array_equal(again.picture().pixels, picture.pixels)
    Path(tmp_path, "a.jpg").write_bytes(content)
    Path(tmp_path, "SECRET.txt").touch()
    again, record = stored(tmp_path)
    assert b"SECRET" not in record
    assert zipfile.ZipFile(io.BytesIO(again.album.archive)).namelist() == ["a.jpg"]
    np.testing.assert_array_equal(decoded(again.album.content(0), 99).pixels, picture.pixels)


def test_every_page_of_a_stack_is_stored_as_measured():
    stack = RNG.integers(4000, size=(3, 2, 6, 8), dtype=np.uint16)
    tifffile.imwrite(stream := io.BytesIO(), stack, imagej=True, metadata={"axes": "ZCYX"})
    again, _ = stored(File("a.tif", stream.getvalue()))
    np.testing.assert_array_equal([page.values for page in again.pages], np.moveaxis(stack, 1, 3))
    assert again.picture(2).is_recoloured


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    hidden = book.create_sheet("SECRET")
    hidden["A1"], hidden.sheet_state = "SECRET salary", "hidden"
    return written(book.save)


def test_a_workbook_keeps_its_cells_types_and_loses_its_other_sheets():
    rows = [
        ("x", "code", "day", "is_new", "mixed"),
        (1.5, "1021", datetime(2024, 1, 2), True, 5),
        (2.5, "17", datetime(2024, 3, 4, 5, 6), False, "5"),
        (4, "9", None, True, datetime(2024, 1, 2)),
    ]
    again, record = stored(workbook(rows))
    assert b"SECRET" not in record
    sheet = openpyxl.load_workbook(io.BytesIO(table_bytes(again.written_frame(), ".xlsx"))).active
    assert list(sheet.values) == rows
    assert table_bytes(again.written_frame()).splitlines()[1] == b"1.5,1021,2024-01-02,TRUE,5"


def test_parquet_keeps_its_types():
    table = pa.table(
        {
            "x": [1.5, 2.5, 4.0],
            "code": ["1021", "17", "9"],
            "note": ["a", None, ""],
            "day": [date(2024, 1, 2), None, date(2024, 3, 4)],
            "at": pa.array([1, 2, 3], pa.timestamp("ms", "UTC")),
            "count": pa.array([1, None, 7], pa.int16()),
            "price": [Decimal("1.10"), Decimal("2.25"), None],
            "is_new": [True, False, None],
            "shop": pa.array(["a", "b", "a"]).dictionary_encode(),
            "tags": [["a"], ["a", "b"], []],
        }
    )
    content = written(pq.write_table, table)
    labelled = read_data(content).with_clusters(np.zeros(3, int))
    for frame in (labelled, stored(content)[0].written_frame()):
        result = pq.read_table(io.BytesIO(table_bytes(frame, ".parquet")))
        assert result.select(table.column_names).equals(pq.read_table(io.BytesIO(content)))


def test_our_own_csv_reads_back_with_its_names_and_texts():
    frame = pd.DataFrame({"=2+2": [1.5, 2.5, 4], "grade": ["-a", "@b", "'c"], "it's": [3, 1, 7]})
    content = table_bytes(frame)
    assert content.startswith(b"'=2+2")
    data = read_data(content, options=ReadOptions(scale="none"))
    assert data.features == ("=2+2", "it's")
    assert data.frame.grade.tolist() == ["-a", "@b", "'c"]
