"""Vectors, such as embeddings: those in a table, and those that a model makes."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Floats
from ltmr_core.data import MANY_COLUMNS, Data, Notes, check_size
from ltmr_core.data.numbers import as_mask, without_missing
from ltmr_core.data.roles import VECTOR_ENTRY
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import encoded
from ltmr_core.features.steps import Encoded, Encoder
from ltmr_core.features.transforms import Transform
from ltmr_core.wording import quoted

_WRAPPING = r"^(?:array|tensor)?[\[({\s]+|(?:,\s*dtype=[\w.]+)?[\])}\s]+(?:,\s*dtype=[\w.]+\))?$"
# 1/2 would whiten fully, and lose the broad subjects. benchmarks/raw.py --parts tries others.
EXPONENT = 1 / 8
_MOST_FITTED = 20_000
_BLOCK = 10_000


@dataclass(frozen=True, eq=False)
class Vector:
    name: str
    columns: tuple[str, ...]  # those of the table that hold it
    values: Floats  # (n_rows, length), NaN where missing
    is_space: bool = False  # the file says that these are coordinates

    @property
    def feature_names(self) -> list[str]:
        if len(self.columns) == self.values.shape[1]:
            return list(self.columns)
        return [f"{self.name}_{index}" for index in range(self.values.shape[1])]


def suits_cosine(values: Floats) -> bool:
    """An embedding means its direction. Counts, pixels and coordinates do not."""
    some, is_long = values[:1000], values.shape[1] >= MANY_COLUMNS
    return is_long and bool((some < 0).any() and (some != np.round(some)).any())


def vector_names(table: Data) -> dict[str, tuple[str, ...]]:
    """Each vector of a table, and the columns that hold it."""
    names = [column.name for column in table.columns]
    found: dict[str, tuple[str, ...]]
    found = {column.name: (column.name,) for column in table.columns if column.role == "vector"}
    for block in table.blocks:
        members = tuple(names[block.start : block.stop])
        if block.name is not None and all(name in table.numbers for name in members):
            found[block.name] = members
    return found


def read_vector(table: Data, name: str, columns: tuple[str, ...]) -> Vector:
    if columns[0] in table.numbers:
        is_space = any(block.is_space for block in table.blocks if block.name == name)
        return Vector(name, columns, table.stack(columns), is_space)
    return Vector(name, columns, _parse(table, name))


@dataclass(frozen=True, eq=False)
class VectorEncoder(Encoder, stored_as="vector"):
    """Finds its vector as one column of lists, or as a column for each position."""

    name: str
    parts: tuple[str, ...]  # the names of its positions
    medians: Floats

    def absent(self, table: Data) -> list[str]:
        return [] if self._columns(table) else [self.name]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        columns = self._columns(table)
        if len(columns) == 1 and not (table.text(columns[0]) != "").any():
            return encoded(np.full((len(table.frame), len(self.parts)), np.nan), self.medians)
        values = read_vector(table, self.name, columns).values
        if values.shape[1] != len(self.parts):
            raise InputError(
                f"The vectors in {quoted(self.name)} have {values.shape[1]:,} numbers, and the "
                f"fitted ones had {len(self.parts):,}. Make both in the same way."
            )
        return encoded(values, self.medians)

    def _columns(self, table: Data) -> tuple[str, ...]:
        if stored := vector_names(table).get(self.name):
            return stored
        if all(name in table.numbers for name in self.parts):
            return self.parts
        return (self.name,) if self.name in table.frame else ()


def _parse(table: Data, name: str) -> Floats:
    text = without_missing(table.cells[table.frame.columns.get_loc(name)])
    text = pc.replace_substring_regex(text, _WRAPPING, "")
    for separator in ",;":
        text = pc.replace_substring(text, separator, " ")
    text = pc.ascii_trim_whitespace(text)
    rows = np.flatnonzero(as_mask(pc.not_equal(text, "")))
    lists = pc.ascii_split_whitespace(text.take(rows))
    lengths = pc.list_value_length(lists).to_numpy()
    length = int(np.bincount(lengths, minlength=1).argmax())
    check_size(len(text), length)
    cells = lists.flatten()
    wrong = np.flatnonzero(~as_mask(pc.match_substring_regex(cells, rf"^(?:{VECTOR_ENTRY})$")))
    wrong = np.union1d(wrong, np.flatnonzero(as_mask(pc.equal(cells, "..."))))
    if len(wrong):
        row = rows[np.searchsorted(np.cumsum(lengths), wrong[0], "right")]
        raise InputError(
            f"The vector in {table.place(row)} of {quoted(name)} holds "
            f"{quoted(cells[int(wrong[0])].as_py())}, which is not a number. "
            "Save the vectors whole, or leave that column out."
        )
    if len(odd := np.flatnonzero(lengths != length)):
        raise InputError(
            f"The vector in {table.place(rows[odd[0]])} of {quoted(name)} has "
            f"{lengths[odd[0]]:,} numbers, and most have {length:,}. "
            "Give them all one length, or leave that column out."
        )
    values = np.full((len(text), length), np.nan)
    values[rows] = pc.cast(cells, pa.float64()).to_numpy().reshape(len(rows), length)
    return values


@dataclass(frozen=True, eq=False)
class Whitening(Transform, stored_as="whiten"):
    """Scales a principal direction of variance v by (v / mean v) ^ -EXPONENT, if that is below 1.

    Much of an embedding is what the whole collection shares, or a few strong directions such as
    style. Shrinking those lets finer differences choose the neighbours. Weak directions stay as
    they are, since few rows say little about them. Rows get length 1.
    """

    centre: Floats
    matrix: Floats

    @classmethod
    def fit(cls, vectors: Floats) -> "Whitening":
        some = vectors[:: 1 + len(vectors) // _MOST_FITTED].astype(float)
        centre = some.mean(axis=0)
        variances, directions = np.linalg.eigh((some - centre).T @ (some - centre))
        scales = np.maximum(variances / max(variances.mean(), 1e-12), 1) ** -EXPONENT
        return cls(centre, (directions * scales) @ directions.T)

    def __call__(self, vectors: Floats) -> Floats:
        """In double precision, so that a row gets the same float32 alone as among others."""
        result = np.empty(vectors.shape, np.float32)
        for start in range(0, len(vectors), _BLOCK):
            rows = (vectors[start : start + _BLOCK] - self.centre) @ self.matrix
            lengths = np.linalg.norm(rows, axis=1, keepdims=True)
            result[start : start + _BLOCK] = rows / np.maximum(lengths, 1e-6)
        return result
