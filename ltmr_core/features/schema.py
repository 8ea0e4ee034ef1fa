"""How a fitted table was written, so that further rows are read alike and not guessed anew."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Floats
from ltmr_core.data import TEXT, Data, Notes, Numbers
from ltmr_core.data.building import sparse_as_points, with_dense_columns
from ltmr_core.data.numbers import read_as_numbers
from ltmr_core.errors import InputError
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import quoted

_SAMPLE_ROWS = 5000
_CLEAR_LEAD = 0.5  # powers of ten by which one reading must be nearer to the fitted numbers
_GUESSED = ("encoding", "separator", "skip_rows", "sheet", "transpose")


class TwoReadings(InputError):
    """The column was found, so no other layout of the file would help."""


@dataclass(frozen=True)
class Spelling:
    mark: str  # the decimal mark
    unit: str
    sizes: tuple[float, ...] = ()  # the least above 0 and the greatest, if the column is used

    @classmethod
    def of(cls, table: Data, name: str, *, is_used: bool) -> "Spelling":
        numbers = table.numbers[name]
        sizes = np.abs(numbers.values[table.some_rows(_SAMPLE_ROWS if is_used else 0)])
        sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
        ends = (float(sizes.min()), float(sizes.max())) if len(sizes) else (0.0, 0.0)
        return cls(numbers.mark, numbers.unit, ends if is_used else ())

    def distance(self, values: Floats) -> float:
        """How many powers of ten these lie outside the fitted sizes, on average."""
        least, greatest = np.maximum(self.sizes, np.finfo(float).tiny)
        sizes = np.abs(values)
        return float(np.abs(np.log10(sizes) - np.log10(sizes.clip(least, greatest))).mean())


@dataclass(frozen=True, eq=False)
class Schema:
    """How the fitted table was written."""

    names: tuple[str, ...]  # of all its columns
    spellings: dict[str, Spelling]  # of the numeric ones
    parsing: ReadOptions  # what was given or guessed; `header` says whether columns had names
    separator: str | None
    is_sparse: bool

    @classmethod
    def of(cls, table: Data, options: ReadOptions, used: Collection[str]) -> "Schema":
        guessed = {
            guess.option: guess.value for guess in table.notes.guesses if guess.option in _GUESSED
        }
        given: dict[str, Any] = options.parsing().changed() | {"header": table.headers is not None}
        return cls(
            tuple(table.frame.columns),
            {name: Spelling.of(table, name, is_used=name in used) for name in table.numbers},
            ReadOptions(**guessed | given),
            table.notes.separator,
            table.sparse is not None,
        )

    def laid_out(self, table: Data) -> Data:
        """With a sparse matrix as points, and filled in, if the fitted one was."""
        if table.matrix is not None and not table.lists_edges:
            table = sparse_as_points(table)
        return with_dense_columns(table) if table.sparse and not self.is_sparse else table

    def conform(self, table: Data, notes: Notes) -> Data:
        """`table` under the fitted names, with numbers wherever the fitted table had numbers."""
        names = self._matched_names(table, notes)
        numbers = {}
        for name, column, cells in zip(names, table.columns, table.cells, strict=True):
            found = table.numbers.get(column.name)
            if name in self.spellings and (found is None or getattr(cells, "type", None) == TEXT):
                found = self._numbers(table, name, cells, found.mark if found else ".")
            if found is not None:
                numbers[name] = found
        if names == list(table.frame.columns):
            return replace(table, numbers=numbers)
        columns = (replace(c, name=name) for c, name in zip(table.columns, names, strict=True))
        frame = table.frame.set_axis(names, axis=1)
        return replace(table, frame=frame, columns=tuple(columns), numbers=numbers)

    def _numbers(self, table: Data, name: str, cells: pa.Array, guessed_mark: str) -> Numbers:
        """2,513 reads two ways. Its own file decides, or else the size of the fitted numbers."""
        fitted, separator = self.spellings[name], table.notes.separator
        is_spelled_alike = separator == self.separator
        likelier = read_as_numbers(
            cells, fitted.mark if is_spelled_alike else guessed_mark, fitted.unit
        )
        has_commas = pc.match_substring(cells.cast(TEXT), ",").true_count
        is_plain = likelier.mark == fitted.mark == "." and separator != ";" and not has_commas
        if is_plain or not fitted.sizes or _shown_mark(cells, fitted.unit):
            return likelier
        other = read_as_numbers(cells, "," if likelier.mark == "." else ".", fitted.unit)
        rows = np.flatnonzero(np.abs(other.values - likelier.values) > 0)
        if not len(rows):
            return likelier
        texts = (column for column in table.cells if getattr(column, "type", None) == TEXT)
        if len(shown := {_shown_mark(column, "") for column in texts} - {None}) == 1:
            return likelier if likelier.mark in shown else other
        lead = fitted.distance(other.values[rows]) - fitted.distance(likelier.values[rows])
        if abs(lead) > _CLEAR_LEAD:
            return likelier if lead > 0 else other
        if is_spelled_alike and separator:
            return likelier
        small, large = sorted((likelier.values[rows[0]], other.values[rows[0]]), key=abs)
        raise TwoReadings(
            f"In the column {quoted(name)}, {quoted(cells[int(rows[0])].as_py())} in "
            f"{table.place(rows[0])} could be {small:g} or {large:g}, and the fitted rows do not "
            "say which. Write the numbers with a decimal point, and with no mark for thousands."
        )

    def _matched_names(self, table: Data, notes: Notes) -> list[str]:
        """By name, in any letter case. By position only if one of the two tables has no names."""
        names, fitted = list(table.frame.columns), set(self.names)
        has_names = table.headers is not None
        if has_names != self.parsing.header and fitted.isdisjoint(names):
            if len(names) == len(self.names):
                notes.remark("The columns were matched by position: one table has no names.")
                return list(self.names)
        elif not has_names and len(names) > len(self.names):
            raise InputError(
                f"The new rows have {len(names):,} columns without names, and the fitted rows had "
                f"{len(self.names):,}. Give them the same columns, in the same order."
            )
        unmatched = {name.strip().casefold(): name for name in sorted(fitted.difference(names))}
        return [
            name if name in fitted else unmatched.pop(name.strip().casefold(), name)
            for name in names
        ]


def _shown_mark(cells: pa.Array, unit: str) -> str | None:
    """The decimal mark, if a column's first cells leave no doubt."""
    point, comma = (read_as_numbers(cells[:1000], mark, unit) for mark in ".,")
    return (
        point.mark if point.mark == comma.mark and np.isfinite(point.values).mean() > 0.5 else None
    )
