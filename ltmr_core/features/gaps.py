"""Missing numbers: which rows stay, how gaps are filled, and what the user is told."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.constants import MOST_SKIPPED
from ltmr_core.data import UNASSIGNED, Column, Data, Notes
from ltmr_core.errors import InputError
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import counted, listed, quoted

_MOST_SHOWN = 5
_CELLS_FOR_MEDIANS = 500_000
MOST_FITTED_CELLS = 4_000_000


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


def usable_rows(
    table: Data,
    numbers: Sequence[tuple[Sequence[str], Floats]],
    options: ReadOptions,
    notes: Notes,
    answered: Bools | None = None,
) -> Rows:
    """`numbers` has names and their columns. `answered` marks rows with some known category."""
    n_rows, width = len(table.frame), sum(values.shape[1] for _, values in numbers)
    if options.scale in ("standard", "range", "robust"):  # these promise something of every row
        width = 0
    complete, partial = np.ones(n_rows, dtype=bool), np.zeros(n_rows, dtype=bool)
    n_known: dict[str, int] = {}
    for names, values in numbers:
        known = np.isfinite(values)
        complete &= known.all(axis=1)
        partial |= known.any(axis=1)
        if not known.all():
            n_known |= dict(zip(names, known.sum(axis=0), strict=False))
    if answered is not None:
        partial |= answered
    complete &= partial
    if complete.all():
        return Rows.among(table, complete, 0, width)
    if not n_known and partial.any():
        _report_empty(table, np.flatnonzero(~partial), notes)
        return Rows.among(table, partial, int((~partial).sum()), width)
    gappy = [name for name in n_known if name in table.numbers]
    if options.missing in (None, "auto"):
        _refuse_infinity(table, gappy)
    report_strays(table, gappy, notes)
    is_costly = (partial & ~complete).sum() > MOST_SKIPPED * n_rows
    fills = options.missing in ("fill", "stretch") or (options.missing == "auto" and is_costly)
    usable = partial & all(n_known.values()) if fills else complete
    if not usable.any():
        worst = min(n_known, key=n_known.__getitem__)
        raise InputError(
            f"Every row has a missing value (empty or NaN), most often in {quoted(worst)}. "
            "Leave that column out, or fill in the missing values."
        )
    _report_missing(table, np.flatnonzero(~complete), int((~usable).sum()), fills, options, notes)
    rows = Rows.among(table, usable, int((~complete).sum()), width)
    return replace(rows, were_skipped=bool((partial & ~usable).any()))


def report_mixed_columns(table: Data, columns: list[Column], notes: Notes) -> None:
    for column in [column for column in columns if column.role == "mixed"][:_MOST_SHOWN]:
        rows = _stray_rows(table, column.name)
        notes.remark(
            f"The column {quoted(column.name)} was left out, because {len(rows):,} of its cells "
            f"are not numbers, such as {_cell_and_place(table, column.name, rows[0])}. "
            "Choose it as a feature to count those as missing."
        )


def _stray_rows(table: Data, name: str) -> Ints:
    numbers = table.numbers[name]
    return np.flatnonzero(np.isnan(numbers.values) & ~numbers.missing)


def _cell_and_place(table: Data, name: str, row: int) -> str:
    return f"{quoted(table.frame[name].iloc[row])} in {table.place(row)}"


def _refuse_infinity(table: Data, features: list[str]) -> None:
    for name in features:
        if len(infinite := np.flatnonzero(np.isinf(table.numbers[name].values))):
            raise InputError(
                f"The column {quoted(name)} holds infinity: "
                f"{_cell_and_place(table, name, infinite[0])}. Correct it, or choose to skip "
                "or fill missing values, which counts infinity as one."
            )


def report_strays(table: Data, features: Sequence[str], notes: Notes) -> None:
    found = []
    for name in features:
        infinite = np.flatnonzero(np.isinf(table.numbers[name].values))
        for rows, what in (
            (infinite, "is infinity"),
            (_stray_rows(table, name), "is not a number"),
        ):
            if len(rows):
                more = f", like {len(rows) - 1:,} more there" if len(rows) > 1 else ""
                found.append(
                    f"In the column {quoted(name)}, {_cell_and_place(table, name, rows[0])} "
                    f"{what}. It counts as missing{more}."
                )
    notes.remarks += found[:_MOST_SHOWN]
    if len(found) > _MOST_SHOWN:
        notes.remark(f"Such cells are also in {len(found) - _MOST_SHOWN:,} more columns.")


def _report_empty(table: Data, rows: Ints, notes: Notes) -> None:
    notes.remark(
        f"{counted(len(rows), 'row')} of {len(table.frame):,} {'has' if len(rows) == 1 else 'have'}"
        f" no answer and no count at all, first in {table.place(rows[0])}. Such rows stay in the "
        f"output, unassigned (cluster {UNASSIGNED})."
    )


def _report_missing(
    table: Data, rows: Ints, n_unusable: int, fills: bool, options: ReadOptions, notes: Notes
) -> None:
    found = (
        f"{counted(len(rows), 'row')} of {len(table.frame):,} {'has' if len(rows) == 1 else 'have'}"
        f" a missing value (empty or NaN), first in {table.place(rows[0])}."
    )
    kept = f"stay in the output, unassigned (cluster {UNASSIGNED})."
    if not fills:
        notes.remark(f"{found} Such rows {kept} Fill in missing values to cluster them too.")
    else:
        empty = f" Rows with no value at all ({n_unusable:,}) {kept}" if n_unusable else ""
        why = " Leaving those rows out would lose too many; --missing skip does that."
        why *= options.missing == "auto"
        notes.remark(f"{found} Each gap was filled with the median of its column.{empty}{why}")


def report_codes_for_missing(points: Floats, features: list[str], notes: Notes) -> None:
    least = points.min(axis=0)
    suspects = [
        features[index]
        for index in np.flatnonzero(np.isin(least, (-999, -9999, -99999)))
        if not ((points[:, index] > least[index]) & (points[:, index] < least[index] / 2)).any()
    ]
    if suspects:
        notes.remark(
            f"A value such as -999 stands far from the rest in {listed(suspects)}, and was used "
            "as a number. If it means 'missing', empty those cells."
        )
