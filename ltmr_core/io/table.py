"""A file's cells, and what the reader understood about them."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import pyarrow as pa

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.io.wording import listed, quoted
from ltmr_core.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

TEXT = pa.large_string()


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


@dataclass(frozen=True, eq=False)
class Numbers:
    """One column read as numbers."""

    values: Floats  # NaN where a cell is missing or is a word
    missing: Bools


@dataclass
class Notes:
    """Collects guesses and remarks while a file is read."""

    guesses: list[Guess] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    sheets: tuple[str, ...] = ()

    def guess(self, option: str, value: Any, text: str) -> None:
        self.guesses.append(Guess(option, value, text))

    def remark(self, text: str) -> None:
        self.remarks.append(text)


@dataclass(frozen=True, eq=False)
class Cells:
    """What the reader of each format returns: columns of text, or of numbers if stored so."""

    headers: list[str] | None
    columns: list[pa.Array]
    lines: Ints | None = None  # each row's line in the file
    categorical: frozenset[int] = frozenset()  # columns that the file declares to be categories
    separator: str | None = None
    matrix: Any = None  # a sparse square matrix, whose nodes are the rows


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

    def text(self, name: str) -> pd.Series:
        """A column as trimmed text in one Unicode form, so that equal names compare equal."""
        text = self.frame[name].astype("str").fillna("").str.strip()
        return (
            text if text.str.isascii().all() else text.str.normalize("NFC").str.replace("\xa0", " ")
        )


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
