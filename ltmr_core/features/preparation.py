"""A fitted preparation: the steps that turned a table into numbers, kept for any other rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ltmr_core.arrays import Bools, Floats
from ltmr_core.data import UNASSIGNED, Data, Notes, Treatment
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import Winsorize
from ltmr_core.features.schema import Schema
from ltmr_core.wording import counted, listed

Transform = Callable[[Floats], Floats]  # fitted and picklable; it treats each row by itself
Recoding = Callable[[Data, Notes], Data]  # likewise; it changes numbers before any step


@dataclass(frozen=True, eq=False)
class Encoded:
    """Some columns as numbers, with a row for each row of the table."""

    values: Floats  # (n_rows, n_features), with any gap filled in
    has_gap: Bools  # a number was missing: such a row is used only if gaps are filled
    has_value: Bools  # anything was known: a row for which no step says so is never used


class Encoder(Protocol):
    """Reads one kind of column. Each new kind of data adds a class with these two methods."""

    def absent(self, table: Data) -> list[str]:
        """The columns that it needs and `table` lacks."""

    def encode(self, table: Data, notes: Notes) -> Encoded: ...


@dataclass(frozen=True, eq=False)
class Step:
    """How one column, or one group of columns, becomes features."""

    treatment: Treatment
    names: Sequence[str]  # of the features
    encoder: Encoder
    transforms: tuple[Transform, ...] = ()

    def then(self, transform: Transform, addition: str = "") -> "Step":
        treatment = replace(self.treatment, text=self.treatment.text + addition)
        return replace(self, treatment=treatment, transforms=(*self.transforms, transform))


@dataclass(frozen=True, eq=False)
class FeatureValues:
    """A step's features, and the same as if no cell had been winsorized."""

    values: Floats
    unclipped: Floats  # `values` itself until a cell is clipped

    def through(self, transform: Transform) -> "FeatureValues":
        values = transform(self.values)
        if not isinstance(transform, Winsorize):
            is_same = self.unclipped is self.values
            return FeatureValues(values, values if is_same else transform(self.unclipped))
        return FeatureValues(values, self.unclipped) if (values != self.values).any() else self

    @staticmethod
    def joined(blocks: Sequence["FeatureValues"]) -> "FeatureValues":
        if len(blocks) == 1:
            return blocks[0]
        values = np.hstack([block.values for block in blocks])
        if all(block.unclipped is block.values for block in blocks):
            return FeatureValues(values, values)
        return FeatureValues(values, np.hstack([block.unclipped for block in blocks]))


@dataclass(frozen=True, eq=False)
class PreparedRows:
    values: Floats  # (n_usable, n_features)
    usable: Bools  # the rows of the table that `values` holds
    remarks: tuple[str, ...]
    unclipped: Floats  # `values` without winsorizing, for outlier scores


@dataclass(frozen=True, eq=False)
class Preparation:
    steps: tuple[Step, ...]
    schema: Schema  # of the fitted table
    fills_gaps: bool = False
    recodings: tuple[Recoding, ...] = ()

    @np.errstate(over="ignore", invalid="ignore")
    def apply(self, table: Data) -> PreparedRows:
        """Prepare any rows. Nothing is fitted, so no row's numbers depend on the other rows."""
        notes = Notes()
        table = self.schema.conform(table, notes)
        if absent := self.absent(table):
            raise InputError(
                f"The new rows lack {'a column' if len(absent) == 1 else 'columns'} that the "
                f"clusters were found from: {listed(absent)}. They have "
                f"{listed(list(table.frame.columns), 12)}. Add what is missing, or rename it."
            )
        return self.encode(self.recoded(table, notes), notes)

    def encode(self, table: Data, notes: Notes) -> PreparedRows:
        encoded = [step.encoder.encode(table, notes) for step in self.steps]
        usable = self._usable(table, encoded, notes)
        blocks = []
        for step, found in zip(self.steps, encoded, strict=True):
            values = found.values if usable.all() else found.values[usable]
            block = FeatureValues(values, values)
            for transform in step.transforms:
                block = block.through(transform)
            blocks.append(block)
        whole = FeatureValues.joined(blocks)
        return PreparedRows(whole.values, usable, tuple(notes.remarks), whole.unclipped)

    def absent(self, table: Data) -> list[str]:
        """The columns that the steps need and a conformed table lacks."""
        return [name for step in self.steps for name in step.encoder.absent(table)]

    def recoded(self, table: Data, notes: Notes) -> Data:
        for recoding in self.recodings:
            table = recoding(table, notes)
        return table

    def _usable(self, table: Data, encoded: list[Encoded], notes: Notes) -> Bools:
        has_gap = np.logical_or.reduce([found.has_gap for found in encoded])
        has_value = np.logical_or.reduce([found.has_value for found in encoded])
        unassigned = f"unassigned (cluster {UNASSIGNED})"
        filled = "Each gap was filled with the median of the fitted rows."
        for rows, what, outcome in (
            (
                np.flatnonzero(has_gap & has_value),
                "a missing value",
                filled if self.fills_gaps else f"As in the fit, such rows stay {unassigned}.",
            ),
            (np.flatnonzero(~has_value), "no known value", f"Such rows stay {unassigned}."),
        ):
            if len(rows):
                notes.remark(
                    f"{counted(len(rows), 'row')} of {len(has_gap):,} "
                    f"{'has' if len(rows) == 1 else 'have'} {what}, first in "
                    f"{table.place(rows[0])}. {outcome}"
                )
        return has_value if self.fills_gaps else has_value & ~has_gap
