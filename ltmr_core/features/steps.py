"""A step turns some columns into features: an encoder reads them, and transforms follow."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import Data, Notes, Treatment
from ltmr_core.features.stored import Stored
from ltmr_core.features.transforms import Transform
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.options import ReadOptions

_MOST_FITTED_CELLS = 4_000_000

Names = tuple[str, ...]


def vector_names(table: Data) -> dict[str, Names]:
    """Each vector of a table, and the columns that hold it."""
    found: dict[str, Names] = {c.name: (c.name,) for c in table.columns if c.role == "vector"}
    for block in table.blocks:
        members = tuple(table.frame.columns[block.start : block.stop])
        if block.name is not None and all(name in table.numbers for name in members):
            found[block.name] = members
    return found


def asked_treatments(table: Data, options: ReadOptions) -> dict[str, str]:
    """What the user has said about columns and vectors; "auto" for one that was merely chosen."""
    chosen = dict.fromkeys((*(options.columns or ()), *dict(options.weights)), "auto")
    said = [*chosen.items(), *options.treat, *((name, "off") for name in options.exclude)]
    return {_exact_name(table, name): how for name, how in said}


def _exact_name(table: Data, name: str) -> str:
    return name if any(block.name == name for block in table.blocks) else table.find(name)


class Encoded(NamedTuple):
    """Some columns as numbers, with a row for each row of the table."""

    values: Floats  # (n_rows, n_features), with any gap filled in
    has_value: Bools  # anything was known: a row for which no step says so is never used
    has_gap: Any = np.False_  # a number was missing: such a row is used only if gaps are filled


class Encoder(Stored):
    """Reads one kind of column, in the fitted rows and in any others."""

    columns: Names
    lack = "no answer and no count at all"  # what is said of a row without a value

    def absent(self, table: Data) -> list[str]:
        """The columns that it needs and `table` lacks."""
        return [name for name in self.columns if name not in table.frame]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        raise NotImplementedError


class Recoding(Stored):
    """Changes a table's numbers before any step reads them."""

    def __call__(self, table: Data, notes: Notes) -> Data:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Step:
    """How one column, or one group of columns, becomes features."""

    treatment: Treatment
    names: Names  # of the features
    encoder: Encoder
    transforms: tuple[Transform, ...] = ()


@dataclass(eq=False)
class Part:
    """A step in the making, beside what it gives so far."""

    how: str  # as in `Treatment`
    text: str
    names: Names  # of the features
    encoder: Encoder
    encoded: Encoded
    values: Floats  # of the fitted rows, after the transforms
    is_known: Bools  # likewise
    transforms: list[Transform] = field(default_factory=list)
    vector: str | None = None  # what the user calls its columns, if they have one name
    # What `weights.weigh` goes by.
    cells: Floats | None = None  # with NaN for a gap; None if it always counts in full
    is_ordered: bool = True  # False if `cells` are codes
    spacing: float = 0  # between neighbouring values, if it has few
    worth: float | None = None  # as many columns beside others; None if it needs no more scaling

    def then(self, transform: Transform, addition: str = "") -> None:
        """The fit changes values only through here, so the step repeats exactly what it did."""
        self.transforms.append(transform)
        self.values = transform(self.values)
        self.text += addition

    def judge_by(self, cells: Floats | Ints) -> None:
        self.cells = np.where(self.is_known[:, None], cells, np.nan)


@dataclass(eq=False)
class Fitting:
    """The table and the user's wishes, as the test and the encoder of every kind get them."""

    table: Data
    options: ReadOptions
    notes: Notes
    embeddings: Embeddings | None  # those that need not be made again
    is_plain: bool  # see `prepare`

    def __post_init__(self) -> None:
        table, options = self.table, self.options
        self.roles = {column.name: column.role for column in table.columns}
        self.asked = asked_treatments(table, options)
        self.weights = {_exact_name(table, name): weight for name, weight in options.weights}
        # A vector is taken apart if the user speaks of its columns one by one.
        self.vectors = {
            name: members
            for name, members in vector_names(table).items()
            if members == (name,) or self.asked.keys().isdisjoint(members)
        }
        # The rows to fit to, in the table's own random order. Some scales are a promise about all.
        most = max(1000, _MOST_FITTED_CELLS // max(len(table.columns), 1))
        self.rows = table.row_order[: most if options.scale in ("auto", "counts", "none") else None]
        # These are filled in as the fit goes on.
        self.labels: str | None = None  # the column of known classes
        self.kinds: set[str] = set()  # those that some column has so far
        self.left_out: dict[str, str] = {}  # the reason for each column that a rule left out
        self.is_alone = False  # only one thing is fitted
        self.n_dimensions = 1.0  # of the measurements, where those that say the same are one

    def numeric(self, names: Iterable[str]) -> list[str]:
        """Those that hold measurements, or any numbers if the user chose them."""
        chosen = self.asked.keys() & self.table.numbers
        roles = ((name, self.roles[name]) for name in names)
        return [n for n, role in roles if role == "feature" or (n in chosen and role != "category")]

    def vector_of(self, columns: Names) -> str:
        """The name of the vector in these columns, or ""."""
        return next((name for name, members in self.vectors.items() if members == columns), "")

    def is_asked(self, columns: Names) -> bool:
        return not self.asked.keys().isdisjoint((*columns, self.vector_of(columns)))

    def part(self, encoder: Encoder, how: str, text: str, names: Iterable[str] | str) -> Part:
        """`names` are those of the features, or a beginning to which their numbers are added."""
        encoded = encoder.encode(self.table, Notes())
        if isinstance(names, str):
            names = [f"{names}{index + 1}" for index in range(encoded.values.shape[1])]
        values, is_known = encoded.values[self.rows], encoded.has_value[self.rows]
        return Part(how, text, tuple(names), encoder, encoded, values, is_known)
