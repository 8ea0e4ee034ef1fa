"""Columns of numbers, as a fitted step reads them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes
from ltmr_core.features.gaps import Rows, report_strays
from ltmr_core.features.preparation import Encoded


@dataclass(frozen=True, eq=False)
class NumberEncoder:
    columns: tuple[str, ...]
    medians: Floats  # in the fitted values' precision

    @classmethod
    def fit(cls, columns: Sequence[str], values: Floats, rows: Rows) -> "NumberEncoder":
        return cls(tuple(columns), rows.medians(values))

    def absent(self, table: Data) -> list[str]:
        return [name for name in self.columns if name not in table.numbers]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        found = encoded(table.stack(self.columns), self.medians)
        if found.has_gap.any():
            report_strays(table, self.columns, notes)
        return found


def encoded(values: Floats, medians: Floats) -> Encoded:
    values = values.astype(medians.dtype, copy=False)
    known = np.isfinite(values)
    values = values if known.all() else np.where(known, values, medians)
    return Encoded(values, np.asarray(~known.all(axis=1)), np.asarray(known.any(axis=1)))
