"""Tables that could be read wrongly without any error."""

import io
import json
from codecs import BOM_UTF8
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ltmr_core import InputError
from ltmr_core.io import table_bytes
from ltmr_core.readers.writing import output_format
from tests.unprepared import raw_options, read_raw

AUTO = raw_options(scale="auto")
VECTORS = np.random.default_rng(0).normal(size=(40, 16))
LONG_CSV = b"x,y\n" + b"1.5,2.25\n3.5,4.25\n" * 5000


def csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def parquet(**columns):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file)
    return file.getvalue()


@pytest.mark.parametrize(
    "names",
    [
        range(1990, 2020),
        range(2020, 2010, -1),
        [2019, 2020],
        [1995, 2000, 2010],
        range(400, 700, 50),
        np.round(np.linspace(1000, 1100, 13), 1),
        [443, 490, 560, 665, 705, 740, 783, 842, 865],
    ],
)
def test_years_and_wavelengths_over_whole_numbers_of_their_own_size(names):
    counts = np.random.default_rng(0).integers(300, 4000, (30, len(names)))
    assert read_raw(csv([names, *counts])).values.tolist() == counts.tolist()
    named = [["land", *names], *([f"n{index}", *row] for index, row in enumerate(counts))]
    assert read_raw(csv(named)).values.tolist() == counts.tolist()


def test_rows_that_only_look_like_an_axis_stay_data():
    rng = np.random.default_rng(0)
    rising = np.cumsum(rng.integers(95, 105, (30, 9)), axis=1)
    years = np.sort(rng.integers(1950, 1990, (30, 3)))
    ratings = np.vstack([[2, 3, 4, 5], rng.integers(1, 6, (29, 4))])
    for rows in (rising, years, ratings):
        assert len(read_raw(csv(rows)).frame) == 30


@pytest.mark.parametrize(("start", "size"), [(90, 4096), (70_006, 90), (len(LONG_CSV), 8192)])
def test_a_block_of_zeros_is_refused(start, size):
    with pytest.raises(InputError, match=f"damaged.*{size:,} NUL"):
        read_raw(LONG_CSV[:start] + bytes(size) + LONG_CSV[start + size :])


def test_zeros_that_pad_are_passed_over():
    assert len(read_raw(LONG_CSV + bytes(500)).values) == 10_000
    assert len(read_raw(LONG_CSV.replace(b"\n", bytes(20) + b"\n")).values) == 10_000


@pytest.mark.parametrize(
    "top",
    [f"x\ty\t{flag}#shelf" for flag in ("m", "c", "Cm", "mC", "w", "i")]
    + ["Stock in May\n\nx\ty\tm#shelf", "x\ty\tshelf\n\t\t\n\t\tmeta", "x\ty\tshelf\n\n\t\tclass"],
)
def test_orange_with_a_lone_flag_or_no_types(top):
    data = read_raw(top.encode() + b"\n" + csv(VECTORS[:, :3]).replace(b",", b"\t"))
    np.testing.assert_array_equal(data.values, VECTORS[:, :2])


@pytest.mark.parametrize("is_ragged", [False, True])
@pytest.mark.parametrize("options", [AUTO, raw_options()])
def test_token_ids_beside_an_embedding(is_ragged, options):
    ids = [list(range(row, row * (1 + is_ragged) + 32)) for row in range(40)]
    data = read_raw(parquet(ids=ids, embedding=list(VECTORS)), options=options)
    assert data.features == tuple(f"embedding_{index}" for index in range(16))


def test_token_ids_beside_an_embedding_in_json():
    rows = [{"ids": [i * j for j in range(32)], "v": list(v)} for i, v in enumerate(VECTORS)]
    assert read_raw(json.dumps(rows).encode(), options=AUTO).values.shape == (40, 16)


@pytest.mark.parametrize("size", [16, 2**18])
def test_sparse_vectors_of_spark(size):
    dense = np.where(VECTORS > 0.5, VECTORS, 0)
    rows = [
        {"type": 0, "size": size, "indices": np.flatnonzero(row), "values": row[row > 0]}
        for row in dense
    ]
    if size == 16:
        rows[3] = {"type": 1, "size": None, "indices": None, "values": dense[3]}
    np.testing.assert_array_equal(read_raw(parquet(features=rows)).values, dense)


def test_parquet_with_a_map():
    tags = pa.array([[("a", row)] for row in range(40)], pa.map_(pa.string(), pa.int64()))
    data = read_raw(parquet(x=VECTORS[:, 0], tags=tags), options=AUTO)
    assert (data.features, data.frame["tags"][1]) == (("x",), "[('a', 1)]")


@pytest.mark.parametrize("name", ["a.h5ad", "a.feather", "a.graphml", "a.jsonl", "a.h5ad.gz"])
def test_formats_that_are_not_written_are_refused(name):
    with pytest.raises(InputError, match="Cannot write"):
        output_format(Path(name))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_csv_has_a_byte_order_mark_if_its_input_had(encoding):
    result = read_raw("é,y\n1,2\n3,5\n".encode(encoding)).with_clusters(np.zeros(2, int))
    assert table_bytes(result).startswith(BOM_UTF8 * (encoding != "utf-8") + "é,".encode())
    assert table_bytes(result, ".json").startswith(b"[")
