"""The one `Data`, and its parts."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.util import hash_array

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data.notes import Notes
from ltmr_core.data.numbers import Numbers
from ltmr_core.data.pages import Page, picture_of
from ltmr_core.data.picture import Picture
from ltmr_core.data.tones import Stretch
from ltmr_core.data.true_types import arrow_column, with_typed_numbers
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from ltmr_core.wording import listed, quoted

WRITTEN_NAMES = "written_names"  # in DataFrame.attrs: the columns' own names, where they differ
MARKED = "byte_order_mark"  # likewise: the input had one, so its owner probably uses Excel
MANY_COLUMNS = 16  # from here on they are pixels, genes or an embedding, not a few measurements
UNASSIGNED = -1  # the cluster of a row that takes no part


@dataclass(frozen=True)
class Column:
    name: str
    role: str  # "feature", or why not: "index", "id", "label", "result", "date", "text", …
    reason: str  # a short phrase, such as "row numbers"
    is_numeric: bool  # whether it could be chosen as a feature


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
class Album:
    """A picture for each row, still compressed, and without its camera's notes."""

    archive: bytes = field(repr=False)  # a zip of nothing else
    names: tuple[str, ...]
    thumbnails: dict[tuple[int, int], bytes | None] = field(default_factory=dict, repr=False)

    @cached_property
    def _zip(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self.archive))

    def __reduce__(self) -> tuple[type, tuple[bytes, tuple[str, ...]]]:
        return Album, (self.archive, self.names)  # an open zip cannot be pickled

    def content(self, row: int) -> bytes:
        """Empty if that member of the archive is damaged."""
        try:
            return self._zip.read(self.names[row])
        except MemoryError:
            raise
        except Exception:  # zip and each of its compressions have their own
            return b""


@dataclass(frozen=True, eq=False, repr=False)
class Data:
    """A table, a graph (a table of nodes, and a matrix) or a picture (pages, and no table).

    A reader gives the first group of fields, and `building.understood` adds the second.
    """

    headers: list[str] | None  # as written, so perhaps empty or repeated
    cells: list[Any]  # for each column an Arrow array of text or numbers, or a view of a block
    lines: Ints | None = None  # where each row was written, for messages
    declared: Mapping[int, tuple[str, str]] = field(default_factory=dict)  # roles, with reasons
    blocks: tuple[ColumnGroup, ...] = ()
    typed: pd.DataFrame | None = None  # columns in their own types, where `cells` has them as text
    is_given: bool = False  # `typed` is a whole DataFrame as it was handed in, with its index
    stand_in_name: str | None = None  # of the one column, for lines of text with no header
    sparse: NamedMatrix | None = None  # the rows' features, if they are mostly zeros
    genes: NamedMatrix | None = None  # what describes the rows, if an embedding is clustered
    album: Album | None = None
    matrix: Any = None  # sparse and square; its nodes are the rows
    lists_edges: bool = False  # the matrix has each edge once, or once in each direction
    pages: Sequence[Page] = ()

    name: str = ""
    digest: str = ""  # equal digests mean equal data
    frame: pd.DataFrame = field(default_factory=pd.DataFrame)  # `cells`, under unique names
    columns: tuple[Column, ...] = ()
    numbers: Mapping[str, Numbers] = field(default_factory=dict)  # of the numeric columns
    notes: Notes = field(default_factory=Notes)

    @property
    def kind(self) -> Literal["table", "graph", "picture"]:
        return "picture" if self.pages else "table" if self.matrix is None else "graph"

    @property
    def index(self) -> pd.Index:
        return (self.typed if self.is_given and self.typed is not None else self.frame).index

    def picture(self, page: int | None = None, stretch: Stretch = "auto") -> Picture:
        return picture_of(self.pages, page, stretch)

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        lines = self.lines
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
        file. Row numbers and earlier results have no say, since they come and go. Nor has the order
        of the columns, and dates, which have many spellings, only break ties.
        """
        prints = np.zeros(len(self.frame), np.uint64)
        if self.sparse:
            matrix = self.sparse.matrix
            entries = hash_array(hash_array(matrix.data.astype("f8")) + matrix.indices.astype("u8"))
            prints = np.diff(np.cumsum(np.r_[np.uint64(0), entries])[matrix.indptr])
        columns = sorted(self.columns, key=lambda column: (column.role == "date", column.name))
        names = [c.name for c in columns if c.role not in ("index", "id", "result")]
        tied = np.arange(len(prints))
        for name in names:
            numbers = self.numbers.get(name)
            cells = (
                numbers.values[tied].astype(float) if numbers else self.text(name).to_numpy()[tied]
            )
            prints[tied] = hash_array(prints[tied] + np.uint64(1)) + hash_array(cells)
            tied = tied[pd.Index(prints[tied]).duplicated(keep=False)]
            if not len(tied):
                break
        return np.random.default_rng(0).permutation(np.argsort(prints))

    def some_rows(self, most: int) -> Ints:
        return self.row_order[:most]

    def stack(self, names: Sequence[str]) -> Floats:
        """Numeric columns side by side. A whole stored array comes as it is, with no copy."""
        for block in self.blocks:
            is_whole = tuple(self.frame.columns[block.start : block.stop]) == tuple(names)
            if block.values is not None and is_whole:
                return block.values
        if not names:
            return np.empty((len(self.frame), 0))
        return np.column_stack([self.numbers[name].values for name in names])

    def as_frame(self) -> pd.DataFrame:
        """For a program: the DataFrame that was handed in, or the cells in their likely types."""
        if self.is_given and self.typed is not None:
            return self.typed
        frame = with_typed_numbers(self.frame)
        frame.attrs = {}
        for column in self.columns:
            name, cells = column.name, frame[column.name]
            if self.typed is not None and name in self.typed:
                own = self.typed[name]
                is_mixed = own.dtype == object and len(set(map(type, own.dropna()))) > 1
                frame[name] = own if is_mixed else arrow_column(own).to_pandas(date_as_object=False)
            elif isinstance(cells.dtype, pd.StringDtype):
                is_spelled = column.role == "feature" and column.is_numeric  # such as 1,5 or NA
                frame[name] = self.numbers[name].values if is_spelled else cells.where(cells != "")
        return frame

    def written_frame(self) -> pd.DataFrame:
        """For a file: all but the arrays that are too large to repeat, or else a row number."""
        kept = np.ones(self.frame.shape[1], dtype=bool)
        for block in self.blocks:
            kept[block.start : block.stop] = block.is_written
        frame = self.frame.copy(deep=False) if kept.all() else self.frame.loc[:, kept]
        if not kept.any():
            frame = pd.DataFrame({"row": np.arange(len(self.frame)) + 1})
        for label, own in self.typed.items() if self.typed is not None else ():
            if str(label) in frame and isinstance(frame[str(label)].dtype, pd.StringDtype):
                typed = pd.arrays.ArrowExtensionArray(arrow_column(own)) if self.is_given else own
                frame[str(label)] = typed
        frame.attrs = self.frame.attrs | {MARKED: self.notes.has_byte_order_mark}
        return frame

    def with_numbers(self, changed: Mapping[str, Numbers]) -> "Data":
        """The same cells, with other numbers read from some columns."""
        if not changed:
            return self
        blocks = tuple(replace(block, values=None) for block in self.blocks)
        return replace(self, numbers={**self.numbers, **changed}, blocks=blocks)

    def text(self, name: str) -> pd.Series:
        """A column as trimmed text in one Unicode form, so that equal names compare equal."""
        text = self.frame[name].astype("str").fillna("").str.strip()
        is_plain = text.str.isascii().all()
        return text if is_plain else text.str.normalize("NFC").str.replace("\xa0", " ")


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
