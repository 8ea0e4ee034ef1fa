import csv
import errno
import gzip
import io
import os

import openpyxl
import pandas as pd
import pytest

from ltmr_core import InputError
from ltmr_core.io import table_bytes, write_whole

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1+1", " =1", "-1+2", "-2,5*A1", "＝1"]
HARMLESS = ["-1.5", "-1e-05", "+4", "-1.234,5", "-5%", "-", "007", "a=b", 'say "hi"\nthere']


@pytest.mark.parametrize(("suffix", "separator"), [(".csv", ","), (".tsv", "\t")])
def test_text_cannot_run_and_numbers_stay_numbers(suffix, separator):
    frame = pd.DataFrame({"=name": FORMULAS, "safe": HARMLESS, "number": -2.5})
    text = io.StringIO(table_bytes(frame, suffix).decode(), newline="")
    header, *rows = csv.reader(text, delimiter=separator)
    assert header == ["'=name", "safe", "number"]
    assert rows == [[f"'{a}", b, "-2.5"] for a, b in zip(FORMULAS, HARMLESS, strict=True)]


def test_workbooks_hold_no_formulas():
    frame = pd.DataFrame({"=name": ["=1+1", "007", "-1.5", "12345678901234567890"]})
    sheet = openpyxl.load_workbook(io.BytesIO(table_bytes(frame, ".xlsx"))).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        ("=name", "s"),
        ("=1+1", "s"),
        ("007", "s"),
        (-1.5, "n"),
        ("12345678901234567890", "s"),
    ]


def test_parquet_has_numbers_as_numbers_and_codes_as_text():
    frame = pd.DataFrame({"code": ["007", "8"], "x": ["-1.5", "2"], "n": ["1", "2"]})
    back = pd.read_parquet(io.BytesIO(table_bytes(frame, ".parquet")))
    assert back.to_dict("list") == {"code": ["007", "8"], "x": [-1.5, 2], "n": [1, 2]}
    assert gzip.decompress(table_bytes(frame, ".csv.gz")) == b"code,x,n\n007,-1.5,1\n8,2,2\n"


@pytest.mark.parametrize("mishap", [OSError(errno.ENOSPC, "No space"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path, monkeypatch, mishap):
    def fail(descriptor):
        raise mishap

    path = tmp_path / "out.csv"
    path.write_bytes(b"earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(mishap)):
        write_whole(path, b"later")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"earlier")


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_never_over_the_input_under_any_name(tmp_path, link):
    source = tmp_path / "in.csv"
    source.write_bytes(b"data")
    link(source, tmp_path / "alias.csv")
    with pytest.raises(InputError, match="is the input"):
        write_whole(tmp_path / "alias.csv", b"result", [source])
    assert source.read_bytes() == b"data"


def test_a_private_file_stays_private(tmp_path):
    path = tmp_path / "out.csv"
    path.touch(mode=0o600)
    write_whole(path, b"result")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"result", 0o600)
