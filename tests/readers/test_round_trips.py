import csv
import gzip
import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from ltmr_core import InputError
from ltmr_core.io import ReadOptions, table_bytes
from tests.unprepared import read_raw

SEEDED = settings(max_examples=100, derandomize=True, deadline=None, database=None)
NAMES = st.text("abéß ,;|\t\n\"'#", max_size=8).map("n{}m".format)
NUMBERS = st.floats(-1e12, 1e12).map(lambda value: round(value, 5))


@st.composite
def tables(draw):
    """Measurements, and perhaps a column of awkward names."""
    shape = draw(st.integers(4, 9)), draw(st.integers(2, 3))
    row = st.lists(NUMBERS, min_size=shape[1], max_size=shape[1])
    points = np.array(draw(st.lists(row, min_size=shape[0], max_size=shape[0])))
    points[-2:] = [[0.25], [-1.75]]  # no column is constant, or looks like codes
    frame = pd.DataFrame(points, columns=["x", "y", "z"][: shape[1]])
    if draw(st.booleans()):
        names = draw(st.lists(NAMES, min_size=shape[0], max_size=shape[0]))
        frame.insert(draw(st.integers(0, shape[1])), "name", names)
    return frame, points


@st.composite
def spellings(draw):
    group, mark = draw(st.sampled_from([("", "."), ("", ","), (",", "."), (".", ",")]))
    return {
        "marks": str.maketrans({",": group, ".": mark}),
        "delimiter": draw(st.sampled_from(",;\t|")),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        "newline": draw(st.sampled_from(["\n", "\r\n", "\r"])),
        "encoding": draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])),
        "above": draw(st.sampled_from(["", "\n", "# a, b\n", "My survey\n\n", "sep={}\n"])),
        "header": draw(st.booleans()),
        "pack": draw(st.sampled_from([bytes, gzip.compress])),
    }


def as_text_file(frame, how):
    text = io.StringIO(how["above"].format(how["delimiter"]))
    text.seek(0, io.SEEK_END)
    writer = csv.writer(text, delimiter=how["delimiter"], quoting=how["quoting"])
    if how["header"]:
        writer.writerow(frame.columns)
    for row in frame.itertuples(index=False):
        writer.writerow(
            c if isinstance(c, str) else f"{c:,.5f}".translate(how["marks"]) for c in row
        )
    lines = text.getvalue().replace("\r\n", "\n").replace("\n", how["newline"])
    return how["pack"](lines.encode(how["encoding"]))


@SEEDED
@given(tables(), spellings())
def test_any_table_in_any_spelling_reads_back_the_same(table, how):
    frame, points = table
    data = read_raw(as_text_file(frame, how))
    np.testing.assert_array_equal(data.values, points)
    if "name" in frame and how["encoding"] != "cp1252":  # a code page is only ever a guess
        assert data.frame.iloc[:, list(frame).index("name")].tolist() == frame["name"].tolist()


@settings(SEEDED, max_examples=30)
@given(tables(), st.sampled_from([".csv", ".tsv", ".csv.gz", ".xlsx", ".parquet", ".json"]))
def test_what_is_written_reads_back_the_same(table, suffix):
    frame, points = table
    data = read_raw(table_bytes(frame, suffix))
    np.testing.assert_allclose(data.values, points, rtol=1e-15)
    assert list(data.frame) == list(frame)
    if "name" in frame:
        assert data.frame["name"].tolist() == frame["name"].tolist()


PIECES = [*'01,;\t |\n\n\n"#-.[]{}:', "2.5", "x", "é", "NA", "inf", "1e308", "source,target", "\0"]


@settings(SEEDED, max_examples=300)
@given(
    st.binary(max_size=40)
    | st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode),
    st.builds(
        ReadOptions,
        kind=st.sampled_from([None, None, "edges", "similarity", "distance"]),
        header=st.sampled_from([None, True, False]),
        missing=st.sampled_from([None, "fill"]),
        scale=st.sampled_from(["none", "standard", "robust"]),
    ),
)
def test_any_bytes_give_data_or_our_own_error(content, options):
    try:
        data = read_raw(content, options=options)
    except InputError as error:
        assert error.__cause__ is None or content[:2] in (b"\x1f\x8b", b"PK")
        return
    assert data.values.shape[0] == data.usable.sum() > 0
    assert data.kind != "points" or np.isfinite(data.values).all()
    assert table_bytes(data.with_clusters(np.zeros(data.usable.sum(), int))).endswith(b"\n")
