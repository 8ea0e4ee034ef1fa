import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest

from ltmr_core import InputError
from ltmr_core.features.describing import describe
from tests.unprepared import raw_options, read_raw

POINTS = [[1.5, -2.25], [1234.5, 0.5], [-7.75, 3.0], [4.0, 8.125]]
ROWS = "1.5,-2.25\n1234.5,0.5\n-7.75,3\n4,8.125\n"
CLEAN = "x,y\n" + ROWS
EUROPEAN = "x;y\n1,5;-2,25\n1234,5;0,5\n-7,75;3\n4;8,125\n"
NAMED = "name,x,y\nZoë,1.5,-2.25\nRené,1234.5,0.5\n€uro,-7.75,3\nAnn Lee,4,8.125\n"

FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "tabs and spaces": "x y\n1.5\t-2.25\n1234.5 0.5\n-7.75 \t 3\n4\t\t8.125\n",
    "aligned": "      x      y\n    1.5  -2.25\n 1234.5    0.5\n  -7.75      3\n      4  8.125\n",
    "printed by pandas": "         x      y\n0     1.50 -2.250\n1  1234.50  0.500\n"
    "2    -7.75  3.000\n3     4.00  8.125\n",
    "written by R": '"x" "y"\n"1" 1.5 -2.25\n"2" 1234.5 0.5\n"3" -7.75 3\n"4" 4 8.125\n',
    "aligned names": "town            x      y\nNew York      1.5  -2.25\n"
    "Rome       1234.5    0.5\nLe Puy      -7.75      3\nOslo            4  8.125\n",
    "markdown": "| x | y |\n|---|--:|\n" + "".join(f"| {x} | {y} |\n" for x, y in POINTS),
    "code fence": f"```csv\n{CLEAN}```\n",
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": 'x,y\n"1,5","-2,25"\n"1234,5","0,5"\n"-7,75",3\n4,"8,125"\n',
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1234", "1\u202f234"),
    "thousands apostrophes": CLEAN.replace("1234", "1'234"),
    "typographic minus": CLEAN.replace("-", "−"),
    "accountants": 'x,y\n$1.50,(2.25)\n"$1,234.50",0.5\n-$7.75,3\n$4,8.125\n',
    "units": "x,y\n" + "".join(f"{x} kg,{y}%\n" for x, y in POINTS),
    "Fortran": CLEAN.replace("1234.5", "1.2345D+03"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Survey of 2024\n\n" + CLEAN,
    "padded title": "Survey,\n,\n" + CLEAN,
    "title with commas": "Made in Rome, Italy, by us\n" + CLEAN,
    "details": "Source,Lab\nSamples,4\n" + CLEAN,
    "comments": f"# made, today\n{CLEAN[:14]}# 9.5,9.5\n% note\n{CLEAN[14:]}",
    "commented header": "# x y\n" + ROWS.replace(",", " "),
    "comment after a row": CLEAN.replace(",", " ").replace("0.5", "0.5 # checked twice"),
    "two index levels": ",,x,y\n"
    + "".join(f"{i // 2},{i % 2},{x},{y}\n" for i, (x, y) in enumerate(POINTS)),
    "empty rows": CLEAN.replace("\n", "\n\n,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "units row": "x,y\nkg,(m/s)\n" + ROWS,
    "row of dashes": "x,y\n-,-\n" + ROWS,
    "repeated header": CLEAN.replace("-7.75", "x,y\n-7.75"),
    "totals": NAMED + "Total,1232.25,9.375\n",
    "footnote": CLEAN + "\nSource: our own work\n",
    "quoted line break": NAMED.replace("Ann Lee", '"Ann\n""Lee"", Jr"'),
    "names with a hash": "rank,x,y\n"
    + "".join(f"#{i},{x},{y}\n" for i, (x, y) in enumerate(POINTS)),
}


def read(text, **options):
    return read_raw(text.encode(), "data.DAT", raw_options(**options))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_points(form):
    data = read(FORMS[form])
    assert data.features == ("x", "y")
    assert data.values.tolist() == POINTS
    assert len(data.frame) == len(POINTS)


@pytest.mark.parametrize("separator", ",;\t| ")
def test_first_row_is_data_without_a_header(separator):
    assert read(ROWS.replace(",", separator)).values.tolist() == POINTS


@pytest.mark.parametrize(
    "text",
    [
        str(np.array(POINTS)),
        repr(np.array(POINTS)),
        str(list(map(tuple, POINTS))),
        "Moons\n" + ROWS,
        "5km,10km\n" + ROWS,
        "name,Na,Nd\n" + "".join(f"rock,{x},{y}\n" for x, y in POINTS),
    ],
)
def test_pasted_arrays_and_odd_first_lines(text):
    data = read(text)
    assert (data.values.tolist(), len(data.frame)) == (POINTS, len(POINTS))


@pytest.mark.parametrize("names", ["0,1,2,3,4", "400.5,410,422.5,431,440"])
def test_positions_and_wavelengths_over_whole_numbers_are_names(names):
    counts = np.random.default_rng(0).integers(0, 16, (8, 5))
    rows = "".join(",".join(map(str, row)) + "\n" for row in counts)
    assert read(f"{names}\n{rows}").values.tolist() == counts.tolist()


def test_long_preamble_of_an_instrument():
    preamble = "".join(f"Setting {i}: {i} of 9\n" for i in range(150))
    data = read(preamble + "x\ty\n" + ROWS.replace(",", "\t") * 100)
    assert (data.features, data.values.tolist()) == (("x", "y"), POINTS * 100)


@pytest.mark.parametrize("header", ["0,1", "2019,2020"])
def test_numbers_as_column_names_are_noticed_and_can_be_overridden(header):
    data = read(f"{header}\n{ROWS}")
    assert data.values.tolist() == POINTS
    assert "taken for column names" in data.remarks[0]
    assert len(read(f"{header}\n{ROWS}", header=False).values) == 5


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    data = read_raw(NAMED.encode(encoding))
    assert data.names.tolist() == ["Zoë", "René", "€uro", "Ann Lee"]
    assert data.values.tolist() == POINTS
    assert any("UTF-8" in remark for remark in data.remarks) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "café"),
        ("cp1252", "£5 off"),
        ("cp1251", "Москва"),
        ("cp932", "東京都 山田太郎 佐藤さくら"),
    ],
)
def test_a_code_page_is_told_from_a_few_words(encoding, name):
    text = "name,x,y\n" + "".join(f"n{i},{i}.5,{i * i}\n" for i in range(50)) + f"{name},1,2\n" * 5
    assert read_raw(text.encode(encoding)).frame.name.iloc[-1] == name


@pytest.mark.parametrize("name", ["Zoë", "Москва", "東京都"])
def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(name):
    content = f"name,x\n{name},1\nBo,2\nAl,4\n".encode()
    with pytest.raises(InputError, match="line 3 has a stray byte"):
        read_raw(content.replace(b"Bo", b"B\xf6"))


def test_encoding_can_be_given():
    text = NAMED.replace("Zoë", "Зоя").replace("é", "e").encode("cp1251")
    assert read_raw(text, options=raw_options(encoding="cp1251")).names[0] == "Зоя"


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/data.csv", content)
        archive.writestr("__MACOSX/._data.csv", "")
    return file.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed(pack):
    assert read_raw(pack(CLEAN.encode())).values.tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "values", "is_doubtful"),
    [
        ("x;y\n1,234;5\n2,345;7\n", [1.234, 2.345], True),
        ('x,y\n"1,234",5\n"2,345",7\n', [1234, 2345], True),
        ("x;y\n1.234;5\n987;7\n", [1.234, 987], True),
        ("x;y\n1.234;5,5\n987;7\n", [1234, 987], False),
        ("x;y\n1,234;5.5\n987;7\n", [1234, 987], False),
        ("x,y\n1.234,5\n2.345,7\n", [1.234, 2.345], False),
        ("x\n1,5\n2,25\n3\n", [1.5, 2.25, 3], False),
        ("x;name;kind\n1,5;a;c\n2,25;b;d\n", [1.5, 2.25], False),
    ],
)
def test_decimal_mark_comes_from_evidence_or_is_remarked_on(text, values, is_doubtful):
    data = read(text)
    assert data.values[:, 0].tolist() == values
    assert any("two ways" in remark for remark in data.remarks) == is_doubtful


def test_each_guess_can_be_overridden():
    text = "1:2\n10:20\n1.234:5\n2.345:7\n"
    data = read(text, separator=":", decimal=",", skip_rows=1, header=True)
    assert data.features == ("10", "20")
    assert data.values.tolist() == [[1234, 5], [2345, 7]]


def test_says_what_it_understood():
    data = read_raw(("Title\n" + NAMED.replace(",", ";")).encode("utf-16"), "a.csv")
    assert {guess.option: guess.value for guess in data.origin.guesses} == {
        "encoding": "utf-16",
        "separator": "semicolon",
        "header": True,
        "skip_rows": 1,
        "decimal": ".",
        "kind": "points",
    }
    assert describe(data)[1:] == ["Using 2 columns: 'x', 'y'.", "Left out: 'name' (text)."]


def test_blank_cell_in_an_aligned_table_does_not_shift_the_others():
    data = read("  a    b    c\n1.5  2.5  3.5\n4.5       6.5\n7.5  8.5  9.5\n2.5  1.5  0.5\n")
    assert data.frame.iloc[1].tolist() == ["4.5", "", "6.5"]


def test_a_company_named_total_is_data():
    assert np.shape(read(NAMED + "Total,5,6\n").values) == (5, 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b",,\n,,\n", "no rows"),
        (b"x,y\n", "no rows"),
        (b"name,town\nAnn,Rome\nBob,Oslo\n", "no numbers"),
        (b"x,y\nNaN,NaN\nNaN,NaN\n", "NaN"),
        (b"x,y\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 cells"),
        (b'x,y\n1,2\n3,4\n5,6\n7,"8\n9,1\n', "quote opens on line 5"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (b"\x89PNG\r\n", "picture"),
        (b"<!DOCTYPE html><p>1,2", "web page"),
        (bytes(range(256)), "not text"),
    ],
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_raw(content)


@pytest.mark.parametrize(
    "wrong",
    [
        {"encoding": "klingon"},
        {"encoding": "zip"},
        {"separator": "ab"},
        {"skip_rows": -1},
        {"skip_rows": 99},
        {"decimal": ";"},
        {"scale": "log"},
        {"columns": ["z"]},
        {"columns": []},
    ],
)
def test_bad_overrides_are_refused(wrong):
    with pytest.raises(InputError):
        read(CLEAN, **wrong)
