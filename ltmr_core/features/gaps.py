"""Missing numbers: codes for them, which rows stay, and what the user is told."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import UNASSIGNED, Column, Data, Notes, Numbers
from ltmr_core.errors import InputError
from ltmr_core.features.steps import Recoding, Rows
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import counted, listed, quoted

MOST_SKIPPED = 0.05  # of the rows; if more have a gap, `missing="auto"` fills the gaps
_MOST_SHOWN = 5
_FAR = (55, 66, 77, 88, 95, 96, 97, 98, 99, 777, 888, 997, 998, 999, 9997, 9998, 9999, 99999)
_FAR_CODES = frozenset({*_FAR, *(-code for code in _FAR)})
_NEAR_CODES = frozenset({-9, -8, -7, -2, -1, 7, 8, 9})  # these could be answers too
_HIGHEST_ANSWER = 11
_FEWEST_SHARING = 3  # columns with one near code
_MOST_COLUMNS = 2000  # of a questionnaire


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
    partial |= options.missing == "keep"
    if complete.all():
        return Rows.among(table, complete, 0, width)
    if not n_known and partial.all():
        return Rows.among(table, partial, 0, width)
    if not n_known and partial.any():
        _report_empty(table, np.flatnonzero(~partial), notes)
        return Rows.among(table, partial, int((~partial).sum()), width)
    gappy = [name for name in n_known if name in table.numbers]
    if options.missing in (None, "auto"):
        _refuse_infinity(table, gappy)
    report_strays(table, gappy, notes)
    is_costly = (partial & ~complete).sum() > MOST_SKIPPED * n_rows
    fills = options.missing in ("fill", "keep", "stretch") or (
        options.missing == "auto" and is_costly
    )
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


@dataclass(frozen=True, eq=False)
class MissingCodes(Recoding, stored_as="missing codes"):
    codes: dict[str, tuple[int, ...]]  # by column

    @classmethod
    def find(cls, table: Data, names: list[str]) -> "MissingCodes":
        """A usual code that lies off a column's scale, which is small whole numbers."""
        if len(names) > _MOST_COLUMNS:
            return cls({})
        levels = {name: _few_whole_values(table.numbers[name].values) for name in names}
        scales = {name: found - _FAR_CODES for name, found in levels.items()}
        scales = {name: scale for name, scale in scales.items() if _is_scale(scale)}
        near = {name: _near_codes(scale) for name, scale in scales.items()}
        # A near code must be off the scale in several columns, and on it in hardly any.
        n_off = Counter(code for found in near.values() for code in found)
        n_on = Counter(code for name, scale in scales.items() for code in scale - near[name])
        shared = {code for code, n in n_off.items() if n >= max(_FEWEST_SHARING, 2 * n_on[code])}
        codes = {name: (levels[name] & _FAR_CODES) | (near[name] & shared) for name in scales}
        return cls({name: tuple(sorted(found)) for name, found in codes.items() if found})

    def __call__(self, table: Data, notes: Notes) -> Data:
        changed, n_cells, seen = {}, 0, set()
        for name in filter(table.numbers.__contains__, self.codes):
            numbers = table.numbers[name]
            if (is_code := np.isin(numbers.values, self.codes[name])).any():
                values = np.where(is_code, np.nan, numbers.values)
                changed[name] = Numbers(values, numbers.missing | is_code)
                n_cells += int(is_code.sum())
                seen.update(numbers.values[is_code].astype(int).tolist())
        if changed:
            notes.offer(
                f"{' or '.join(map(str, sorted(seen)))} lies off the scale of "
                f"{listed(list(changed), 3)}, and was taken for no answer "
                f"({counted(n_cells, 'cell')}). To use it as a number: --treat COLUMN=standard.",
                "Use the codes as numbers",
                treat=dict.fromkeys(changed, "standard"),
            )
        return table.with_numbers(changed)


def _few_whole_values(values: Floats) -> frozenset[int]:
    if (values[:50] % 1 > 0).any() or len(np.unique(values[:500])) > 4 * _HIGHEST_ANSWER:
        return frozenset()
    levels = np.unique(values[np.isfinite(values)])
    is_few = len(levels) <= 4 * _HIGHEST_ANSWER and not (levels % 1).any()
    return frozenset(map(int, levels)) if is_few else frozenset()


def _is_scale(levels: frozenset[int]) -> bool:
    return len(levels) >= 2 and max(map(abs, levels)) <= _HIGHEST_ANSWER


def _near_codes(levels: frozenset[int]) -> frozenset[int]:
    """The usual codes outside the longest run of consecutive values."""
    ordered = np.array(sorted(levels))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    scale = max(runs, key=lambda run: (1 in run, len(run))).tolist()
    off = levels.difference(scale)
    return off if len(scale) >= 2 and off <= _NEAR_CODES else frozenset()
