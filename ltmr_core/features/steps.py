"""A step turns some columns into features: an encoder reads them, and transforms follow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import Data, Notes, Treatment
from ltmr_core.features.stored import Stored
from ltmr_core.features.transforms import Shrink, Transform, Weight, Winsorize, spread

MOST_FITTED_CELLS = 4_000_000
_CELLS_FOR_MEDIANS = 500_000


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

    def then(self, transform: Transform, addition: str = "") -> "Step":
        treatment = replace(self.treatment, text=self.treatment.text + addition)
        return replace(self, treatment=treatment, transforms=(*self.transforms, transform))


@dataclass(frozen=True, eq=False)
class Rows:
    fitted: Ints  # the usable rows in the table's `row_order`, or the first of very many
    n_incomplete: int
    were_skipped: bool = False  # rows with some values were left out for a gap

    @classmethod
    def among(cls, table: Data, usable: Bools, n_incomplete: int, width: int = 0) -> "Rows":
        most = max(1000, MOST_FITTED_CELLS // width) if width else None
        return cls(table.row_order[usable[table.row_order]][:most], n_incomplete)

    def of(self, values: Floats) -> Floats:
        """The fitted rows of (n_rows, n_columns), with each gap filled by its column's median."""
        values = values[self.fitted]
        for column in values.T if self.n_incomplete else ():
            known = np.isfinite(column)
            if not known.all():  # halved, so that no sum overflows
                column[~known] = 2 * np.median(column[known] / 2) if known.any() else 0
        return values

    def medians(self, filled: Floats) -> Floats:
        """Of each column that `of` gave. If no gap was filled, some of many rows will do."""
        n_enough = max(200, _CELLS_FOR_MEDIANS // max(1, filled.shape[1]))
        return 2 * np.median(filled[: None if self.n_incomplete else n_enough] / 2, axis=0)


@dataclass(frozen=True, eq=False)
class Part:
    """A step in the making, beside what it gives so far."""

    step: Step
    values: Floats  # of the fitted rows
    worth: float | None = None  # as many columns beside others; None if it needs no more scaling
    spacing: float = 0  # between neighbouring values, if it has few

    @classmethod
    def of(
        cls,
        treatment: Treatment,
        names: Sequence[str],
        encoder: Encoder,
        values: Floats,
        *,
        worth: float | None = None,
        spacing: float = 0,
    ) -> "Part":
        """`values` is what `encoder` gives for the fitted rows."""
        return cls(Step(treatment, tuple(names), encoder), values, worth, spacing)

    @property
    def column(self) -> str:
        """The first of its columns. A sparse matrix has none."""
        return next(iter(self.step.treatment.columns), "")

    def then(self, transform: Transform, addition: str = "") -> "Part":
        """The fit changes values only through here, so the step repeats exactly what it did."""
        step = self.step.then(transform, addition)
        return replace(self, step=step, values=transform(self.values))

    def beside_others(self) -> "Part":
        """Scaled as a whole, which keeps its geometry, to a total variance of `worth`."""
        if self.worth is None:
            return self
        part = self.then(Winsorize.fit(self.values))
        spreads = spread(part.values)
        if not spreads.any():
            return part.then(Weight(0.0))
        size = spreads.max() * np.sqrt(((spreads / spreads.max()) ** 2).sum() / self.worth)
        centre = (part.values / size).mean(axis=0)
        return part.then(Shrink(float(size), centre), ", scaled together")


@dataclass(frozen=True, eq=False)
class Features:
    parts: list[Part]
    rows: Rows
    left_out: dict[str, str]  # columns that a rule set aside, with its reason


@dataclass(frozen=True, eq=False)
class Fitted:
    """A step that is fitted before the usable rows are known."""

    step: Step
    encoded: Encoded  # of every row
    worth: float

    def part(self, rows: Rows) -> Part:
        step, values = self.step, self.encoded.values[rows.fitted]
        return Part.of(step.treatment, step.names, step.encoder, values, worth=self.worth)
