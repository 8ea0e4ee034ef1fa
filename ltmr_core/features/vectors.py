"""Vectors, such as embeddings: those in a table, and those that a model makes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Floats
from ltmr_core.data import MANY_COLUMNS, Data, Notes, Treatment, check_size
from ltmr_core.data.numbers import as_mask, without_missing
from ltmr_core.data.roles import VECTOR_ENTRY
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import encoded, filled
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Names, Part
from ltmr_core.features.transforms import Rescale, Transform, UnitLength
from ltmr_core.wording import quoted

_WRAPPING = r"^(?:array|tensor)?[\[({\s]+|(?:,\s*dtype=[\w.]+)?[\])}\s]+(?:,\s*dtype=[\w.]+\))?$"
# 1/2 would whiten fully, and lose the broad subjects. benchmarks/raw.py --parts tries others.
EXPONENT = 1 / 8
_MOST_FITTED = 20_000
_BLOCK = 10_000


def find_vectors(job: Fitting, names: Names) -> Iterator[Names]:
    """Under the scale "counts", stored columns are counts like any others."""
    for members in job.vectors.values():
        if members[0] in names and not (job.options.scale == "counts" and len(members) > 1):
            yield members


def main_vector(job: Fitting, found: list[Names]) -> Names | None:
    """The one that stands alone: an embedding, or what the file says are coordinates."""
    ranks = {}
    for members in found:
        name = job.vector_of(members)
        some = read_vector(job.table, members, job.rows[:100])
        if some.shape[1] >= MANY_COLUMNS or _is_space(job.table, name):
            has_fractions = bool((some % 1 > 0).any())  # as token ids have not
            ranks[members] = name in job.asked, has_fractions, some.shape[1]
    return max(ranks, key=ranks.__getitem__, default=None)


def fit_vector(job: Fitting, members: Names) -> Part:
    name = job.vector_of(members)
    values, medians = filled(read_vector(job.table, members, job.rows))
    how, length = job.asked.get(name, "auto"), values.shape[1]
    if how in ("auto", "vector"):
        # An embedding means its direction. Counts, pixels and coordinates do not.
        is_signed = (values[:1000] < 0).any() and (values[:1000] % 1).any()
        is_embedding = is_signed and length >= MANY_COLUMNS and not _is_space(job.table, name)
        how = "cosine" if is_embedding else "as-is"
    if how not in ("as-is", "standard", "cosine"):
        raise InputError(
            f"{quoted(name)} holds vectors. Treat it as as-is, standard, cosine or off."
        )
    names = members if len(members) == length else tuple(f"{name}_{i}" for i in range(length))
    treatment = Treatment(members, how, f"vectors of {length:,} numbers", name)
    encoder = VectorEncoder(name, names, medians)
    part = Part.of(treatment, names, encoder, values, worth=min(length, MANY_COLUMNS))
    if how == "cosine":
        return part.then(UnitLength.fit(values), ", compared by cosine")
    if how == "standard":
        return part.then(Rescale.fit(values, how), ", each position standardised")
    return part


def _is_space(table: Data, name: str) -> bool:
    return any(block.is_space for block in table.blocks if block.name == name)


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


def read_vector(table: Data, columns: Names, rows: Any = slice(None)) -> Floats:
    """(n_rows, length), with NaN where it is missing."""
    if columns[0] in table.numbers:
        return table.stack(columns)[rows] if isinstance(rows, np.ndarray) else table.stack(columns)
    return _parse(table, columns[0])[rows]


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
        values = read_vector(table, columns)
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
