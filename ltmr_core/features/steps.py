"""A step turns some columns into features: an encoder reads them, and transforms follow."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import Data, Notes, Treatment
from ltmr_core.features.stored import Stored
from ltmr_core.features.transforms import Shrink, Transform, Weights, Winsorize, spread
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.options import ReadOptions

MOST_FITTED_CELLS = 4_000_000

Names = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Encoded:
    """Some columns as numbers, with a row for each row of the table."""

    values: Floats  # (n_rows, n_features), with any gap filled in
    has_gap: Bools  # a number was missing: such a row is used only if gaps are filled
    has_value: Bools  # anything was known: a row for which no step says so is never used


class Encoder(Stored):
    """Reads one kind of column, in the fitted rows and in any others."""

    def absent(self, table: Data) -> list[str]:
        """The columns that it needs and `table` lacks."""
        raise NotImplementedError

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
    names: tuple[str, ...]  # of the features
    encoder: Encoder
    transforms: tuple[Transform, ...] = ()


@dataclass(frozen=True, eq=False)
class Fitting:
    """What the test and the encoder of every kind are handed."""

    table: Data
    options: ReadOptions
    notes: Notes
    labels: str | None  # the column of known classes
    asked: dict[str, str]  # the user's treatments, under exact names; "auto" if merely chosen
    weights: dict[str, float]  # likewise
    vectors: dict[str, Names]  # each vector, and the columns that hold it
    embeddings: Embeddings | None = None  # that need not be made again
    found: set[str] = field(default_factory=set)  # the kinds that some column has so far
    is_alone: bool = False  # nothing stands beside what is being fitted

    @cached_property
    def rows(self) -> Ints:
        """Those to fit to: all, in the table's own random order, or the first of very many."""
        if self.options.scale in ("standard", "range", "robust"):  # a promise about every row
            return self.table.row_order
        return self.table.some_rows(max(1000, MOST_FITTED_CELLS // len(self.table.columns)))

    @cached_property
    def _roles(self) -> dict[str, str]:
        return {column.name: column.role for column in self.table.columns}

    @cached_property
    def n_measured(self) -> int:
        return max(1, list(self._roles.values()).count("feature"))

    def role(self, name: str) -> str:
        return self._roles[name]

    def numeric(self, names: Names) -> list[str]:
        """Those that hold measurements, or any numbers if the user chose them."""
        return [
            name
            for name in names
            if self.role(name) == "feature"
            or (name in self.asked and name in self.table.numbers and self.role(name) != "category")
        ]

    def vector_of(self, columns: Names) -> str:
        """The name of the vector in these columns, or ""."""
        return next((name for name, members in self.vectors.items() if members == columns), "")


@dataclass(frozen=True, eq=False)
class Part:
    """A step in the making, beside what it gives so far."""

    step: Step
    values: Floats  # of the fitted rows
    cells: Floats | None = None  # what its weight is judged by, with NaN for a gap; None for 1
    is_ordered: bool = True  # False if `cells` are codes
    worth: float | None = None  # as many columns beside others; None if it needs no more scaling
    spacing: float = 0  # between neighbouring values, if it has few

    @classmethod
    def of(
        cls,
        treatment: Treatment,
        names: Sequence[str],
        encoder: Encoder,
        values: Floats,
        **fields: Any,
    ) -> "Part":
        """`values` is what `encoder` gives for the fitted rows."""
        return cls(Step(treatment, tuple(names), encoder), values, **fields)

    def treated(self, **changes: Any) -> "Part":
        treatment = replace(self.step.treatment, **changes)
        return replace(self, step=replace(self.step, treatment=treatment))

    def then(self, transform: Transform, addition: str = "") -> "Part":
        """The fit changes values only through here, so the step repeats exactly what it did."""
        step = replace(self.step, transforms=(*self.step.transforms, transform))
        part = replace(self, step=step, values=transform(self.values))
        return part.treated(text=step.treatment.text + addition)

    def judged_as_it_is(self) -> "Part":
        """By its values so far, and not by its cells as they came."""
        assert self.cells is not None
        return replace(self, cells=np.where(np.isfinite(self.cells), self.values, np.nan))

    def beside_others(self) -> "Part":
        """Scaled as a whole, which keeps its geometry, to a total variance of `worth`."""
        if self.worth is None:
            return self
        part = self.then(Winsorize.fit(self.values))
        spreads = spread(part.values)
        if not spreads.any():
            return part.then(Weights(np.zeros(1)))
        size = spreads.max() * np.sqrt(((spreads / spreads.max()) ** 2).sum() / self.worth)
        part = part.then(Shrink(float(size), (part.values / size).mean(axis=0)))
        return replace(part, spacing=self.spacing / size)
