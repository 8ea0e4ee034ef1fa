"""How a fitted table was written, so that further rows are read alike and not guessed anew."""

from dataclasses import dataclass, replace
from typing import Any

from ltmr_core.data import TEXT, Data, Notes
from ltmr_core.data.numbers import read_as_numbers
from ltmr_core.errors import InputError
from ltmr_core.readers.options import ReadOptions

_GUESSED = ("encoding", "separator", "skip_rows", "sheet", "transpose")


@dataclass(frozen=True, eq=False)
class Schema:
    names: tuple[str, ...]  # of all its columns
    spellings: dict[str, tuple[str, str]]  # of the numeric ones: the decimal mark, and the unit
    parsing: ReadOptions  # what was given or guessed; `header` says whether columns had names
    separator: str | None
    is_sparse: bool

    @classmethod
    def of(cls, table: Data, options: ReadOptions) -> "Schema":
        guessed = {
            guess.option: guess.value for guess in table.notes.guesses if guess.option in _GUESSED
        }
        given: dict[str, Any] = options.parsing().changed() | {"header": table.headers is not None}
        return cls(
            tuple(table.frame.columns),
            {name: (numbers.mark, numbers.unit) for name, numbers in table.numbers.items()},
            ReadOptions(**guessed | given),
            table.notes.separator,
            table.sparse is not None,
        )

    def conform(self, table: Data, notes: Notes) -> Data:
        """`table` under the fitted names, with numbers wherever the fitted table had numbers."""
        names = self._matched_names(table, notes)
        is_spelled_alike = table.notes.separator == self.separator
        numbers = {}
        for name, column, cells in zip(names, table.columns, table.cells, strict=True):
            found = table.numbers.get(column.name)
            if name in self.spellings and (found is None or getattr(cells, "type", None) == TEXT):
                mark, unit = self.spellings[name]
                if not is_spelled_alike:
                    mark = found.mark if found else "."
                found = read_as_numbers(cells, mark, unit)
            if found is not None:
                numbers[name] = found
        if names == list(table.frame.columns):
            return replace(table, numbers=numbers)
        columns = (replace(c, name=name) for c, name in zip(table.columns, names, strict=True))
        frame = table.frame.set_axis(names, axis=1)
        return replace(table, frame=frame, columns=tuple(columns), numbers=numbers)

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
