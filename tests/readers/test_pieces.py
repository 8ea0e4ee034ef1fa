import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ltmr_core import InputError
from ltmr_core.data.frames import from_table
from ltmr_core.io import read_file
from ltmr_core.readers import pieces
from ltmr_core.readers.pieces import end_of_last_row, pieces_of

FRAME = pd.DataFrame(
    {"x": np.arange(300) + 0.5, "note": [f'row {n}, "so"\nto say' for n in range(300)]}
)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.text('a,"\n ', max_size=4), min_size=2, max_size=3)), st.data())
def test_a_cut_text_ends_where_pythons_writer_ended_a_row(rows, data):
    stream, ends = io.StringIO(), [0]
    for row in rows:
        csv.writer(stream).writerow(row)
        ends.append(stream.tell())
    cut = data.draw(st.integers(0, ends[-1]))
    assert end_of_last_row(stream.getvalue().encode()[:cut]) == max(e for e in ends if e <= cut)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.parquet", FRAME.to_parquet(row_group_size=70)),
        ("a.csv", FRAME.to_csv(index=False).encode()),
        ("a.csv", FRAME.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")),
        ("a.csv", b"# made today\n\n" + FRAME.to_csv(index=False, sep=";").encode()),
        ("a.csv.gz", gzip.compress(FRAME.to_csv(index=False).encode())),
    ],
    ids=["parquet", "plain", "windows", "titled", "packed"],
)
def test_the_pieces_hold_every_row_once(name, content, tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "BYTES_IN_A_PIECE", 2_000)
    (tmp_path / name).write_bytes(content)
    tables = list(pieces_of(tmp_path / name, read_file))
    tables = list(map(from_table, tables)) if name.endswith(".parquet") else tables
    assert len(tables) > 2
    assert np.concatenate([t.numbers["x"].values for t in tables]).tolist() == FRAME.x.tolist()
    assert pd.concat(t.frame for t in tables).note.tolist() == FRAME.note.tolist()


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.parquet", FRAME.to_parquet()[:-9]), ("a.csv.gz", gzip.compress(b"x\n1\n2\n")[:-9])],
    ids=["parquet", "packed"],
)
def test_a_file_that_is_cut_short_is_refused(name, content, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match="cut short"):
        list(pieces_of(tmp_path / name, read_file))


def test_a_table_whose_quoted_texts_run_over_many_lines_is_no_file_of_sentences():
    notes = FRAME.note + "\nand on it goes\nfor some more lines"
    assert list(read_file(FRAME.assign(note=notes).to_csv(index=False).encode()).frame) == [*FRAME]
