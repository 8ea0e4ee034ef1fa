"""Files past each limit are refused in a process that has little memory and little time."""

import gzip
import io
import json
import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from ltmr_core import limits
from ltmr_core.limits import MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets Linux's resource limits")

CAPPED_READER = """
import json, pathlib, resource, sys
from ltmr_core.io import ReadOptions, read_data
AS_THEY_ARE = ReadOptions(scale="none")
from ltmr_core import InputError
resource.setrlimit(resource.RLIMIT_DATA, (1500 << 20, 1500 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
messages = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        messages[path.name] = f"read {read_data(path, options=AS_THEY_ARE).values.shape}"
    except InputError as error:
        messages[path.name] = str(error)
print(json.dumps(messages))
"""


def write_oversized_files(folder):
    with (folder / "bytes.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)  # a hole, which takes no room on disk
    (folder / "unpacked.gz").write_bytes(gzip.compress(b"1" * (MAX_FILE_BYTES // 100)) * 101)
    (folder / "rows.csv").write_bytes(b"1\n" * (MAX_ROWS + 2))
    (folder / "columns.csv").write_bytes(b"1," * 20 * MAX_COLUMNS + b"1\n")
    row = b"," * 9_999 + b"1\n"
    (folder / "cells.csv.gz").write_bytes(gzip.compress(row * 1000) * (MAX_CELLS // 10**7 + 1))
    with (folder / "shape.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**5)}
        np.lib.format.write_array_header_1_0(file, header)
    banner = "%%MatrixMarket matrix coordinate real general\n"
    (folder / "nodes.mtx").write_text(f"{banner}{10**10} {10**10} 1\n1 1 1\n")
    (folder / "dense.mtx").write_text(f"{banner}{10**6} {10**4} 1\n1 1 1\n")
    with xlsxwriter.Workbook(folder / "far-cell.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    cell = '<table:table-cell office:value-type="float" table:number-columns-repeated="16000"/>'
    (folder / "far-cell.ods").write_bytes(ods(cell, 1_000_000))
    pq.write_table(pa.table({"x": pa.nulls(MAX_ROWS + 1, pa.int8())}), folder / "rows.parquet")
    (folder / "keys.json").write_text(json.dumps([{str(key): 1} for key in range(20_000)]))
    write_repeated_texts(folder)
    (folder / "usual.csv").write_text("x,y\n" + "1.5,2.5\n3.5,1\n" * 50_000)


def write_repeated_texts(folder):
    """Each is a small file that holds 640 MB of text."""
    text, n_rows = "a" * 32_000, 20_000
    with xlsxwriter.Workbook(folder / "repeated.xlsx") as book:
        book.add_worksheet().write_column(0, 0, [text] * n_rows)
    cell = (
        f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
    )
    (folder / "repeated.ods").write_bytes(ods(cell, n_rows))
    column = pa.DictionaryArray.from_arrays(np.zeros(n_rows, dtype=np.int32), [text])
    nested = pa.ListArray.from_arrays([0, n_rows], column)
    for name, cells in (("repeated", column), ("repeated-in-a-list", nested)):
        pq.write_table(pa.table({"x": cells}), folder / f"{name}.parquet", store_schema=False)
    batch = pa.table({"x": [text] * 1000})
    coding = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}
    with pq.ParquetWriter(folder / "repeated-delta.parquet", batch.schema, **coding) as writer:
        writer.write_table(pa.concat_tables([batch] * (n_rows // 1000)))
    with h5py.File(folder / "repeated.h5ad", "w") as file:
        file["X"], file["obs/_index/categories"] = np.ones((n_rows, 1), "u1"), [text]
        file["obs/_index/codes"] = np.zeros(n_rows, "i1")
        file["obs"].attrs["_index"] = "_index"


def ods(row, n_rows):
    content = (
        '<office:document-content xmlns:office="o" xmlns:table="t"><office:body>'
        '<office:spreadsheet><table:table table:name="A">'
        f'<table:table-row table:number-rows-repeated="{n_rows}">{row}</table:table-row>'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    return file.getvalue()


def test_the_manual_states_these_limits():
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    stated = (
        MAX_FILE_BYTES // 10**6,
        limits.MAX_ARRAY_BYTES // 10**6,
        MAX_ROWS,
        MAX_COLUMNS,
        MAX_CELLS,
        limits.MAX_SPARSE_COLUMNS,
        limits.MAX_IMAGE_PIXELS,
    )
    stated += (limits.MAX_DENSE_SIDE, limits.MAX_EDGES, limits.MAX_EIGENVECTOR_ENTRIES)
    for limit in (*stated, limits.MAX_EIGENVECTORS):
        assert f"| {limit:,} " in manual


def test_refusals_need_little_memory_and_time(tmp_path):
    write_oversized_files(tmp_path)
    command = [sys.executable, "-c", CAPPED_READER, str(tmp_path)]
    # Otherwise both libraries reserve, without using it, more than the cap.
    frugal = os.environ | {"ARROW_DEFAULT_MEMORY_POOL": "system", "OPENBLAS_NUM_THREADS": "1"}
    messages = json.loads(subprocess.check_output(command, env=frugal))
    assert messages.pop("usual.csv") == "read (100000, 2)"
    expected = {
        "bytes.csv": "limit of 1,000 MB.",
        "unpacked.gz": "once unpacked",
        "shape.npy": "once unpacked",
        "columns.csv": f"limit is {MAX_COLUMNS:,}.",
    }
    expected |= dict.fromkeys(["rows.csv", "rows.parquet", "nodes.mtx"], f"limit is {MAX_ROWS:,}.")
    expected["dense.mtx"] = "keeps it sparse"
    expected["far-cell.xlsx"] = "'Sheet1' reaches to row 1,048,576"
    expected |= {name: "text is too large" for name in messages if name.startswith("repeated")}
    for name, message in messages.items():
        assert expected.get(name, f"limit is {MAX_CELLS:,}.") in message, name


def test_the_server_takes_every_project_and_paste():
    config = Path(__file__).parents[2] / ".streamlit" / "config.toml"
    server = tomllib.loads(config.read_text(encoding="utf-8"))["server"]
    assert server["maxUploadSize"] * 2**20 > 1.01 * limits.MAX_PROJECT_BYTES
    assert server["maxWidgetStateSize"] * 10**6 > 2 * limits.MAX_PASTE_BYTES
