"""A file's cells, and what the reader understood about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.util import hash_array

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.io.album import Album
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.wording import listed, quoted
from ltmr_core.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

TEXT = pa.large_string()
MANY_COLUMNS = 16  # from here on they are pixels, genes or an embedding, not a few measurements
UNASSIGNED = -1  # the cluster of a row that takes no part


@dataclass(frozen=True)
class Guess:
    option: str  # the field of ReadOptions that overrides it
    value: Any
    text: str  # a short phrase, such as "separated by semicolons"


@dataclass(frozen=True)
class Column:
    name: str
    role: str  # "feature", or why not: "index", "id", "label", "result", "date", "text", …
    reason: str  # a short phrase, such as "row numbers"
    is_numeric: bool  # whether it could be chosen as a feature


@dataclass(frozen=True)
class Treatment:
    """What was done to one column, or to several together."""

    columns: tuple[str, ...]
    how: str  # a key of TREATMENTS or of SCALES, or "place", "unit" or "tags"
    text: str  # a short phrase, such as "logarithm, then standardised"
    vector: str | None = None  # the name of the vector that these columns hold

    @property
    def names(self) -> tuple[str, ...]:
        return self.columns if self.vector is None else (self.vector,)


@dataclass(frozen=True, eq=False)
class ColumnGroup:
    """Neighbouring columns that the file stores as one vector, or as one array."""

    name: str | None  # of the vector; None for a plain array
    start: int
    stop: int
    values: Any = None  # (n_rows, stop - start), if the columns are views of one array
    is_space: bool = False  # the file says that these are coordinates
    is_written: bool = True  # whether the output repeats it


@dataclass(frozen=True, eq=False)
class NamedMatrix:
    """Many columns that are kept as one sparse matrix, and are not among a table's own."""

    matrix: Any  # CSR, with a row for each of the table's, sorted indices and no stored zeros
    names: tuple[str, ...]  # distinct
    noun: str = "column"  # or "gene"
    has_names: bool = True  # False if `names` only number the columns

    @property
    def can_be_filled_in(self) -> bool:
        n_rows, n_columns = self.matrix.shape
        return bool(n_rows * n_columns <= MAX_CELLS and n_columns <= MAX_COLUMNS)


@dataclass(frozen=True, eq=False)
class Numbers:
    """One column read as numbers."""

    values: Floats  # NaN where a cell is missing or is a word
    missing: Bools
    is_complete: bool = False  # known to have no gap and no word, so that nobody need look
    mark: str = "."  # the decimal mark that it was read with
    unit: str = ""  # dropped from the end of its cells


@dataclass(frozen=True)
class Alternative:
    """Another fair reading of a file, which a remark names and one click can choose."""

    remark: str
    label: str  # for its button
    options: Mapping[str, Any]  # changes to the ReadOptions
    settings: Mapping[str, Any]  # changes to the clustering's settings

    def changes(self, options: ReadOptions) -> dict[str, Any]:
        """For `Study.with_settings`, of a study that is read with these options."""
        changes = {**self.options, **self.settings}
        if "treat" in changes:
            changes["treat"] = dict(options.treat) | changes["treat"]
        elif changes.get("scale", "auto") != "auto":
            changes["treat"] = ()
            off = (name for name, how in options.treat if how == "off")
            changes["exclude"] = (*options.exclude, *off)
        return changes


@dataclass
class Notes:
    """Collects guesses and remarks while a file is read."""

    guesses: list[Guess] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    file_name: str = ""  # once unpacked
    alternatives: list[Alternative] = field(default_factory=list)
    has_byte_order_mark: bool = False

    def guess(self, option: str, value: Any, text: str) -> None:
        self.guesses.append(Guess(option, value, text))

    def remark(self, text: str) -> None:
        self.remarks.append(text)

    def offer(
        self, remark: str, label: str, settings: Mapping[str, Any] | None = None, **options: Any
    ) -> None:
        self.remark(remark)
        self.alternatives.append(Alternative(remark, label, options, settings or {}))


@dataclass(frozen=True, eq=False)
class Cells:
    """What the reader of each format returns: columns of text, or of numbers if stored so."""

    headers: list[str] | None
    columns: list[Any]  # Arrow arrays, or views of a block's array
    lines: Ints | None = None  # each row's line in the file
    roles: Mapping[int, tuple[str, str]] = field(default_factory=dict)  # declared, with a reason
    blocks: tuple[ColumnGroup, ...] = ()
    separator: str | None = None
    matrix: Any = None  # a sparse square matrix, whose nodes are the rows
    sparse: NamedMatrix | None = None  # the rows' features, if they are mostly zeros
    genes: NamedMatrix | None = None  # what describes the rows, if an embedding is clustered
    lists_edges: bool = False  # the matrix has each edge once, or once in each direction
    album: Album | None = None  # the pictures, if each row is one
    stand_in_name: str | None = None  # of the one column, in a file of lines with no header


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    frame: pd.DataFrame  # cells as written, under names made unique
    columns: tuple[Column, ...]
    numbers: dict[str, Numbers]  # of the numeric columns
    cells: Cells
    sheets: tuple[str, ...]
    guesses: tuple[Guess, ...]
    remarks: tuple[str, ...]
    digest: str  # of the file and the parsing options
    alternatives: tuple[Alternative, ...] = ()
    has_byte_order_mark: bool = False

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        lines = self.cells.lines
        if lines is None or lines[row] == row + 1:
            return f"row {row + 1}"
        return f"row {row + 1} (line {lines[row]} of the file)"

    def find(self, wanted: str) -> str:
        """The column with this name, in any letter case, or at this position from 1."""
        if wanted in self.frame.columns:
            return wanted
        names = list(self.frame.columns)
        for name in names:
            if name.casefold() == wanted.strip().casefold():
                return name
        if wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= len(names):
            return names[int(wanted) - 1]
        raise InputError(f"There is no column {quoted(wanted)}. Choose from {listed(names, 20)}.")

    @cached_property
    def row_order(self) -> Ints:
        """The rows in a random order that follows from their content, not from the file's order.

        Whatever is fitted to the rows in this order is the same, to the last bit, for a shuffled
        file. Row numbers and earlier results have no say, since they come and go.
        """
        prints = np.zeros(len(self.frame), np.uint64)
        if self.cells.sparse:
            matrix = self.cells.sparse.matrix
            entries = hash_array(
                hash_array(matrix.data.astype(float)) + matrix.indices.astype("u8")
            )
            prints = np.diff(np.cumsum(np.r_[np.uint64(0), entries])[matrix.indptr])
        names = [c.name for c in self.columns if c.role not in ("index", "id", "result")]
        tied = np.arange(len(prints))
        for count, name in enumerate(names, start=1):
            cells = (
                self.numbers[name].values if name in self.numbers else self.text(name).to_numpy()
            )
            cells = cells[tied].astype(float) if name in self.numbers else cells[tied]
            prints[tied] = hash_array(prints[tied] + np.uint64(count)) + hash_array(cells)
            if count.bit_count() == 1:  # now and then: most rows differ in the first few columns
                tied = tied[pd.Index(prints[tied]).duplicated(keep=False)]
            if not len(tied):
                break
        return np.random.default_rng(0).permutation(np.argsort(prints))

    def some_rows(self, most: int) -> Ints:
        return self.row_order[:most]

    def stack(self, names: Sequence[str]) -> Floats:
        """Numeric columns side by side. A whole stored array comes as it is, with no copy."""
        for block in self.cells.blocks:
            is_whole = tuple(self.frame.columns[block.start : block.stop]) == tuple(names)
            if block.values is not None and is_whole:
                return block.values
        if not names:
            return np.empty((len(self.frame), 0))
        return np.column_stack([self.numbers[name].values for name in names])

    def written_frame(self) -> pd.DataFrame:
        """All but the arrays that are too large to repeat. A row number stands in for them."""
        left_out = [block for block in self.cells.blocks if not block.is_written]
        if not left_out:
            return self.frame
        kept = np.ones(self.frame.shape[1], dtype=bool)
        for block in left_out:
            kept[block.start : block.stop] = False
        numbers = pd.DataFrame({"row": np.arange(len(self.frame)) + 1})
        return self.frame.loc[:, kept] if kept.any() else numbers

    def with_numbers(self, changed: Mapping[str, Numbers]) -> "Table":
        """The same cells, with other numbers read from some columns."""
        if not changed:
            return self
        blocks = tuple(replace(block, values=None) for block in self.cells.blocks)
        cells = replace(self.cells, blocks=blocks)
        return replace(self, numbers=self.numbers | dict(changed), cells=cells)

    def text(self, name: str) -> pd.Series:
        """A column as trimmed text in one Unicode form, so that equal names compare equal."""
        text = self.frame[name].astype("str").fillna("").str.strip()
        return (
            text if text.str.isascii().all() else text.str.normalize("NFC").str.replace("\xa0", " ")
        )


def unique_names(headers: Sequence[str]) -> list[str]:
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for position, header in enumerate(headers, start=1):
        name = stem = header or f"column_{position}"
        while name in names:
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem}_{repeats[stem]}"
        names[name] = None
    return list(names)


def check_size(n_rows: int, n_columns: int, n_cells: int | None = None) -> None:
    """Refuse a table past the limits, before memory is set aside for it."""
    for count, most, what in (
        (n_rows, MAX_ROWS, "rows"),
        (n_columns, MAX_COLUMNS, "columns"),
        (n_rows * n_columns if n_cells is None else n_cells, MAX_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"The table has {count:,} {what}, and the limit is {most:,}. "
                "Split the file, or keep only the rows and columns that you need."
            )
