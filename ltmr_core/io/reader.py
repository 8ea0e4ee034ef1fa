"""The one way in: bytes to a table, and a table to data that is ready to cluster."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ltmr_core.errors import InputError
from ltmr_core.io.dataset import WRITTEN_NAMES, Dataset
from ltmr_core.io.features.roles import assign_roles
from ltmr_core.io.formats.arff import ARFF_START, read_arff
from ltmr_core.io.formats.delimited import read_delimited
from ltmr_core.io.formats.matrices import read_matlab, read_matrix_market, read_npy, read_npz
from ltmr_core.io.formats.printed import is_printed, read_printed
from ltmr_core.io.formats.records import JSON_START, read_json
from ltmr_core.io.kinds.edges import as_edges, might_be_edges, why_edges
from ltmr_core.io.kinds.points import as_points
from ltmr_core.io.kinds.square import as_matrix, guess_matrix
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes, Table
from ltmr_core.io.text.decoding import decode
from ltmr_core.io.text.numbers import read_numbers
from ltmr_core.io.transposing import transposed
from ltmr_core.io.unpacking import is_npz, is_workbook, load_bytes, unpack, zip_names
from ltmr_core.io.wording import quoted

Source = bytes | str | PathLike[str]

_GUESS_ALL = ReadOptions()
_KIND_NAMES = {
    "points": "points",
    "edges": "an edge list",
    "similarity": "a matrix of similarities",
    "distance": "a matrix of distances",
}
_REFUSED = {
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded because it can run code",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp": (
        "a picture, which the Images page and `ltmr segment` take"
    ),
    rb"%PDF-": "a PDF document",
    rb"\x89HDF": "an HDF5 file",
    rb"(?i)\s*<(?:!doctype|html|\?xml)": "a web page or an XML document",
}


def read_data(source: Source, name: str = "", options: ReadOptions = _GUESS_ALL) -> Dataset:
    """Read a file, given as its path or its bytes, as points or as a graph."""
    return prepare(read_table(source, name, options), options)


@np.errstate(over="ignore", invalid="ignore")  # cells may be as large as floats go
def read_table(source: Source, name: str = "", options: ReadOptions = _GUESS_ALL) -> Table:
    """Read a file's cells, and judge what each column is. The content decides the format."""
    if not isinstance(source, bytes):
        path = Path(source)
        source, name = load_bytes(path), name or path.name
    notes = Notes()
    cells = _read_cells(source, name, options, notes)
    if options.transpose:
        cells = transposed(cells, options, notes)
    names = _unique_names(cells)
    numbers = read_numbers(cells.columns, options.decimal, cells.separator, notes)
    columns = assign_roles(names, cells, numbers)
    return Table(
        name=name,
        frame=_frame(cells, names),
        columns=tuple(columns),
        numbers={c.name: n for c, n in zip(columns, numbers, strict=True) if n and c.is_numeric},
        cells=cells,
        sheets=notes.sheets,
        guesses=tuple(notes.guesses),
        remarks=tuple(notes.remarks),
        digest=_digest(hashlib.sha256(source).hexdigest(), name, options.parsing()),
    )


@np.errstate(over="ignore", invalid="ignore")
def prepare(table: Table, options: ReadOptions = _GUESS_ALL) -> Dataset:
    """Take from a table the points, the graph or the matrix that it holds."""
    notes = Notes(list(table.guesses), list(table.remarks))
    kind = options.kind or _guess_kind(table, options, notes)
    notes.guess("kind", kind, f"read as {_KIND_NAMES[kind]}")
    if kind in ("similarity", "distance") or table.cells.matrix is not None:
        dataset = as_matrix(table, kind, options, notes)
    else:
        dataset = (as_points if kind == "points" else as_edges)(table, options, notes)
    return replace(
        dataset,
        guesses=tuple(notes.guesses),
        remarks=tuple(notes.remarks),
        digest=_digest(
            table.digest, kind, dataset.features, options.scale, options.missing, dataset.treatments
        ),
    )


def _guess_kind(table: Table, options: ReadOptions, notes: Notes) -> str:
    if found := guess_matrix(table):
        kind, why = found
    elif evidence := why_edges(table):
        kind, why = "edges", evidence
    else:
        if might_be_edges(table):
            notes.remark("The rows were read as points. If they are edges, choose that kind.")
        return "points"
    if kind != "edges" and options.columns and len(options.columns) != len(table.frame):
        return "points"
    notes.remark(
        f"The file was read as {_KIND_NAMES[kind]}, {why}. To change that, choose its kind."
    )
    return kind


def _read_cells(data: bytes, name: str, options: ReadOptions, notes: Notes) -> Cells:
    try:
        data, name = unpack(data, name)
        if read := _binary_reader(data):
            return read(data, options, notes)
        text = decode(data, options.encoding, notes)
        return _text_reader(text, name)(text, options, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"The file could not be read: it may be damaged, cut short or protected by a password "
            f"({quoted(error, 120)}). Save it again, for example as CSV."
        ) from error


def _binary_reader(data: bytes) -> Callable[[bytes, ReadOptions, Notes], Cells] | None:
    members = zip_names(data) if data.startswith(b"PK\3\4") else []
    if is_workbook(members) or data.startswith(b"\xd0\xcf\x11\xe0"):
        return import_module("ltmr_core.io.formats.sheets").read_workbook
    if re.match(rb"PAR1[\0-\x08\x15]", data):
        return import_module("ltmr_core.io.formats.parquet").read_parquet
    if is_npz(members):
        return read_npz
    if data.startswith(b"\x93NUMPY"):
        return read_npy
    if re.match(rb"MATLAB \d\.\d MAT-file", data):
        return read_matlab
    for signature, what in _REFUSED.items():
        if re.match(signature, data, re.DOTALL):
            raise InputError(f"This file is {what}. To cluster a table, save it as CSV.")
    return None


def _text_reader(text: str, name: str) -> Callable[[str, ReadOptions, Notes], Cells]:
    if not text or text.isspace():
        raise InputError("The file is empty. Choose one that has a row for each point.")
    if re.match(r"\s*%%MatrixMarket", text) or name.lower().endswith(".mtx"):
        return read_matrix_market
    if ARFF_START.match(text) or name.lower().endswith(".arff"):
        return read_arff
    if is_printed(text):
        return read_printed
    if JSON_START.match(text) or name.lower().endswith((".json", ".jsonl", ".ndjson")):
        return read_json
    return read_delimited


def _unique_names(cells: Cells) -> list[str]:
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for position, header in enumerate(cells.headers or [""] * len(cells.columns), start=1):
        name = stem = header or f"column_{position}"
        while name in names:
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem}_{repeats[stem]}"
        names[name] = None
    return list(names)


def _frame(cells: Cells, names: list[str]) -> pd.DataFrame:
    frame = pa.table(cells.columns, names=names).to_pandas(use_threads=False)
    written = zip(names, cells.headers or names, strict=True)
    frame.attrs = {WRITTEN_NAMES: {name: header for name, header in written if name != header}}
    return frame


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()
