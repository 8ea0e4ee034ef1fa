"""Native parsers run where they can be stopped."""

import _thread
import io
import os
import signal
import struct
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ltmr_core import InputError
from ltmr_core.io import read_data, read_file
from ltmr_core.readers.isolation import Limits, run_isolated

AMPLE = Limits(60, 1e9)
SPIN = (sum, range(10**15))  # in compiled code, which holds the interpreter's lock


@pytest.mark.parametrize(
    ("limits", "call", "message"),
    [
        (Limits(0.2, 1e9), SPIN, "got stuck"),
        (Limits(60, 50e6), (list, range(30_000_000)), "too much memory"),
        (AMPLE, (os._exit, 1), "crashed"),
    ],
)
def test_a_parser_that_runs_wild_is_stopped_and_the_next_file_is_read(limits, call, message):
    helper = run_isolated(AMPLE, os.getpid)
    with pytest.raises(InputError, match=message):
        run_isolated(limits, *call)
    assert not psutil.pid_exists(helper)
    assert run_isolated(AMPLE, abs, -3) == 3


def test_ctrl_c_stops_the_parser():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without
    helper = run_isolated(AMPLE, os.getpid)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, _thread.interrupt_main).start()
        run_isolated(AMPLE, *SPIN)
    assert not psutil.pid_exists(helper)


def test_one_helper_serves_many_files_and_threads_get_their_own_answers():
    assert run_isolated(AMPLE, os.getpid) == run_isolated(AMPLE, os.getpid) != os.getpid()
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda n: run_isolated(AMPLE, abs, -n), range(40))) == [*range(40)]


def test_columns_come_back_as_views_of_one_array():
    vectors = np.random.default_rng(0).normal(size=(30, 20))
    file = io.BytesIO()
    pq.write_table(pa.table({"v": list(vectors)}), file)
    cells = read_file(file.getvalue())
    np.testing.assert_array_equal(np.transpose(cells.cells), vectors)
    assert all(np.shares_memory(column, cells.blocks[0].values) for column in cells.cells)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_from_a_daemonic_process_of_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, os\n"
        "from ltmr_core.readers.isolation import Limits, run_isolated\n"
        "def ask(): return run_isolated(Limits(60, 1e9), os.getppid) == os.getpid()\n"
        "print(ask(), multiprocessing.get_context('fork').Pool(1).apply(ask))\n"
    )
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"]) == b"True True\n"


def binary_workbook(text, n_rows):
    """An .xlsb file with one shared text in every row, beside the row's number."""

    def record(kind, body=b""):
        def coded(n):
            return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + coded(n >> 7)

        return coded(kind) + coded(len(body)) + body

    def wide(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    rows = b"".join(
        record(0, struct.pack("<I21x", row))
        + record(7, struct.pack("<III", 0, 0, 0))
        + record(5, struct.pack("<IId", 1, 0, row**2 / 7 + 0.5))
        for row in range(n_rows)
    )
    extent = record(148, struct.pack("<4I", 0, n_rows - 1, 0, 1))
    ends = record(146) + record(130)  # of the cells, and of the sheet
    sheet = record(156, bytes(8) + wide("rId1") + wide("A"))
    parts = {
        "workbook.bin": sheet + record(144) + record(132),
        "_rels/workbook.bin.rels": '<Relationships><Relationship Id="rId1" '
        'Target="worksheets/sheet1.bin"/></Relationships>',
        "sharedStrings.bin": record(159, struct.pack("<II", 1, 1)) + record(19, b"\0" + wide(text)),
        "worksheets/sheet1.bin": record(129) + extent + record(145) + rows + ends,
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(f"xl/{name}", content)
    return file.getvalue()


def test_repeated_text_in_a_binary_workbook():
    assert read_data(binary_workbook("a", 9)).values.shape == (9, 1)
    with pytest.raises(InputError, match="text is too large"):
        read_data(binary_workbook("a" * 32_000, 3_300))
