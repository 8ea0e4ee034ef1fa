"""A fitted preparation: all that was decided about some data, as plain data itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ltmr_core.arrays import Bools, Floats
from ltmr_core.data import Alternative, Column, Data, Notes, Treatment
from ltmr_core.errors import InputError
from ltmr_core.features import stored
from ltmr_core.features.gaps import report_new_gaps
from ltmr_core.features.schema import Schema
from ltmr_core.features.steps import Encoded, Recoding, Step
from ltmr_core.features.transforms import Transform, Winsorize
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.options import ReadOptions

VERSION = 1  # of the stored form
DAMAGED = "The stored preparation is damaged. Cluster the data again."


@dataclass(frozen=True, eq=False)
class Points:
    values: Floats  # (n_usable, n_features)
    unclipped: Floats  # as if no cell had been winsorized; `values` itself if none was
    usable: Bools  # the rows of the table that they hold


@dataclass(frozen=True, eq=False, kw_only=True)
class Preparation:
    kind: str  # a key of KINDS. Only points have steps: `options` say all about a graph.
    options: ReadOptions
    schema: Schema
    columns: tuple[Column, ...]  # with their final roles
    name_column: str | None = None
    label_column: str | None = None
    excluded: frozenset[str] = frozenset()  # by the user, so that they may describe nothing
    recodings: tuple[Recoding, ...] = ()
    steps: tuple[Step, ...] = ()
    fills_gaps: bool = False
    n_incomplete: int = 0  # fitted rows with a missing value, whether left out or filled in
    remarks: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()  # other readings, each named in one of `remarks`

    def to_record(self) -> dict[str, Any]:
        """Nested dicts and lists of JSON's scalars and of arrays."""
        return {"version": VERSION, "preparation": stored.to_record(self)}

    @classmethod
    def from_record(cls, record: Any) -> "Preparation":
        try:
            if record["version"] == VERSION:
                return stored.from_record(record["preparation"], cls)
        except (TypeError, ValueError, KeyError, RecursionError):
            raise InputError(DAMAGED) from None
        raise InputError("The preparation was stored by a newer ltmr. Upgrade to open it.")

    @property
    def treatments(self) -> tuple[Treatment, ...]:
        return tuple(step.treatment for step in self.steps)

    @property
    def features(self) -> tuple[str, ...]:
        return tuple(name for step in self.steps for name in step.names)

    @property
    def embeddings(self) -> Embeddings | None:
        """What a model made of each fitted row, if one was used."""
        found = (getattr(step.encoder, "embeddings", None) for step in self.steps)
        return next(filter(None, found), None)

    def absent(self, table: Data) -> list[str]:
        """The columns that the steps need and a conformed table lacks."""
        return [name for step in self.steps for name in step.encoder.absent(table)]

    def recoded(self, table: Data, notes: Notes) -> Data:
        for recoding in self.recodings:
            table = recoding(table, notes)
        return table

    def encoded(self, table: Data, notes: Notes) -> list[Encoded]:
        """Of a conformed table. Nothing is fitted, so no row's numbers depend on the others."""
        table = self.recoded(table, notes)
        return [step.encoder.encode(table, notes) for step in self.steps]

    def points(self, table: Data, encoded: list[Encoded], notes: Notes) -> Points:
        has_gap = np.logical_or.reduce([found.has_gap for found in encoded])
        has_value = np.logical_or.reduce([found.has_value for found in encoded])
        has_value |= self.options.missing == "keep"
        report_new_gaps(table, has_gap, has_value, self.fills_gaps, notes)
        usable = has_value if self.fills_gaps else has_value & ~has_gap
        blocks = [
            _transformed(found.values if usable.all() else found.values[usable], step.transforms)
            for step, found in zip(self.steps, encoded, strict=True)
        ]
        if len(blocks) == 1:
            return Points(*blocks[0], usable)
        values = np.hstack([block for block, _ in blocks])
        if all(block is unclipped for block, unclipped in blocks):
            return Points(values, values, usable)
        return Points(values, np.hstack([unclipped for _, unclipped in blocks]), usable)


def _transformed(values: Floats, transforms: Sequence[Transform]) -> tuple[Floats, Floats]:
    """With the winsorizing, and without it."""
    unclipped = values
    for transform in transforms:
        before, values = values, transform(values)
        if not isinstance(transform, Winsorize):
            unclipped = values if unclipped is before else transform(unclipped)
        elif np.array_equal(values, before):
            values = before
    return values, unclipped
