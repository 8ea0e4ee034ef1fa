"""Further rows are read as the fitted table was written, and nothing is guessed anew."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Floats
from ltmr_core.data import TEXT, Data, Notes, Numbers
from ltmr_core.data.building import sparse_as_points, with_dense_columns
from ltmr_core.data.numbers import read_as_numbers
from ltmr_core.errors import InputError
from ltmr_core.readers.options import NO_SEPARATOR, ReadOptions
from ltmr_core.readers.reading import Source, read_file
from ltmr_core.readers.unpacking import load_bytes
from ltmr_core.wording import quoted

if TYPE_CHECKING:
    from ltmr_core.features.preparation import Preparation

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
        guessed = {g.option: g.value for g in table.notes.guesses if g.option in _GUESSED}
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
    is_clear = point.mark == comma.mark and np.isfinite(point.values).mean() > 0.5
    return point.mark if is_clear else None


def read_new_rows(source: Source, name: str, preparation: "Preparation") -> Data:
    """The table for `prepare_new`, from a file of any format.

    A row or two are too few to guess from, so the fitted file's layout is tried first. It gives
    way, one option at a time, until the columns that the preparation needs are found.
    """
    if not isinstance(source, bytes):
        path = Path(source)
        source, name = load_bytes(path), name or path.name
    schema = preparation.schema
    tried: list[tuple[tuple[int, int], Data]] = []
    errors = []
    for options in dict.fromkeys(_readings(schema.parsing)):
        try:
            table = _read(source, name, options, schema)
            absent = preparation.absent(schema.conform(table, Notes()))
        except TwoReadings:
            raise
        except InputError as error:
            errors.append(error)
            continue
        if not absent:
            return table
        tried.append(((len(absent), -len(table.columns)), table))
    if not tried:
        raise errors[-1]
    return min(tried, key=lambda entry: entry[0])[1]  # `prepare_new` names what it lacks


def _readings(fitted: ReadOptions) -> Iterator[ReadOptions]:
    if fitted.separator == NO_SEPARATOR:  # any file can be read as lines, so that is tried second
        yield ReadOptions()
    # Without a header to look for, a wrong number of skipped lines would lose rows unnoticed.
    skip_rows = (fitted.skip_rows or 0) if fitted.header or not fitted.skip_rows else None
    options = replace(fitted, encoding=None, decimal=None, skip_rows=skip_rows)
    yield options
    yield (options := replace(options, separator=None))
    yield (options := replace(options, sheet=None))
    yield replace(options, skip_rows=None, separator=fitted.separator)
    yield (options := replace(options, skip_rows=None))
    yield replace(options, transpose=False)
    yield replace(options, encoding=fitted.encoding)
    yield ReadOptions()  # such as lines of text, for a table that had a header


def _read(data: bytes, name: str, options: ReadOptions, schema: Schema) -> Data:
    table = read_file(data, name, options)
    guessed = {guess.option: guess.value for guess in table.notes.guesses}.get("encoding")
    encodings = {guessed, fitted := schema.parsing.encoding}
    # Unicode shows itself in a file, but a few bytes do not tell one code page from another.
    if len(encodings) == 2 and all(e and not e.lower().startswith("utf") for e in encodings):
        table = read_file(data, name, options := replace(options, encoding=fitted))
    if options.header is False and _starts_with_names(table, schema):
        table = read_file(data, name, replace(options, header=True))
    return schema.laid_out(table)


def _starts_with_names(table: Data, schema: Schema) -> bool:
    if table.headers is not None or len(table.frame) < 2:
        return False
    numbers = schema.conform(table, Notes()).numbers
    known = [numbers[name] for name in schema.spellings if name in numbers]
    return bool(known) and all(np.isnan(n.values[0]) and not n.missing[0] for n in known)
