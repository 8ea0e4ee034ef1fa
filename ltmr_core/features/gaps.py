"""Missing numbers: codes for them, which rows stay, and what the user is told."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import UNASSIGNED, Column, Data, Notes, Numbers
from ltmr_core.errors import InputError
from ltmr_core.features.steps import Encoded, Fitting, Recoding, Step
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import count_of, listed, quoted

MOST_SKIPPED = 0.05  # of the rows; if more have a gap, `missing="auto"` fills the gaps
_MOST_SHOWN = 5
_STAY = f"stay in the output, unassigned (cluster {UNASSIGNED})."
_BEYOND_AMOUNTS = frozenset({-99, -999, -9999, -99999, -999999, 999, 9999, 99999, 999999})
_FAR = (55, 66, 77, 88, 95, 96, 97, 98, 99, 777, 888, 997, 998, 999, 9997, 9998, 9999, 99999)
_FAR_CODES = frozenset({*_FAR, *(-code for code in _FAR)})
_NEAR_CODES = frozenset({-9, -8, -7, -2, -1, 7, 8, 9})  # these could be answers too
_HIGHEST_ANSWER = 11
_FEWEST_SHARING = 3  # columns with one near code
_MOST_COLUMNS = 2000  # of a questionnaire


def judge_gaps(job: Fitting, steps: Sequence[Step], encoded: Sequence[Encoded]) -> tuple[bool, int]:
    """Whether gaps are filled, and how many rows are incomplete. The user is told."""
    table, missing, notes = job.table, job.options.missing, job.notes
    has_value, has_gap = _values_and_gaps(encoded)
    incomplete = np.flatnonzero(has_gap | ~has_value)
    if not has_gap.any():
        if len(incomplete) and missing != "keep" and (lack := steps[0].encoder.lack):
            notes.remark(f"{_rows_have(table, incomplete, lack)} Such rows {_STAY}")
        return missing != "skip", len(incomplete)
    gappy = (step for step, found in zip(steps, encoded, strict=True) if found.has_gap.any())
    names = [name for step in gappy for name in step.treatment.columns]
    n_known = {n: np.isfinite(table.numbers[n].values).sum() for n in names if n in table.numbers}
    numeric = [name for name, count in n_known.items() if count < len(has_gap)]
    if missing == "auto":
        _refuse_infinity(table, numeric)
    report_strays(table, numeric, notes)
    would_go = (has_value & has_gap).mean()
    fills = would_go > MOST_SKIPPED if missing == "auto" else missing != "skip"
    if not (has_value & all(n_known.values()) if fills else has_value & ~has_gap).any():
        worst = min(n_known, key=n_known.__getitem__, default=names[0])
        raise InputError(
            f"Every row has a missing value (empty or NaN), most often in {quoted(worst)}. "
            "Leave that column out, or fill in the missing values."
        )
    fate = f"Such rows {_STAY} Fill in missing values to cluster them too."
    if fills:
        fate = "Each gap was filled with the median of its column."
        if missing != "keep" and not has_value.all():
            fate += f" Rows with no value at all ({(~has_value).sum():,}) {_STAY}"
        if missing == "auto":
            fate += " Leaving those rows out would lose too many; --missing skip does that."
    notes.remark(f"{_rows_have(table, incomplete, 'a missing value (empty or NaN)')} {fate}")
    return bool(fills or (missing == "auto" and not would_go)), len(incomplete)


def usable_rows(
    table: Data, encoded: Sequence[Encoded], options: ReadOptions, fills: bool, notes: Notes
) -> Bools:
    """Once `judge_gaps` has decided. The remarks are worded for new rows."""
    has_value, has_gap = _values_and_gaps(encoded)
    has_value = has_value | (options.missing == "keep")
    if len(rows := np.flatnonzero(has_gap & has_value)):
        filled = "Each gap was filled with the median of the fitted rows."
        fate = filled if fills else f"As in the fit, such rows {_STAY}"
        notes.remark(f"{_rows_have(table, rows, 'a missing value')} {fate}")
    if len(rows := np.flatnonzero(~has_value)):
        notes.remark(f"{_rows_have(table, rows, 'no known value')} Such rows {_STAY}")
    return has_value if fills else has_value & ~has_gap


def _values_and_gaps(encoded: Sequence[Encoded]) -> tuple[Bools, Bools]:
    _, has_value, has_gap = zip(*encoded, strict=True)
    return reduce(np.logical_or, has_value), reduce(np.logical_or, has_gap)


def _rows_have(table: Data, rows: Ints, what: str) -> str:
    return (
        f"{count_of(len(rows), 'row')} of {len(table.frame):,} "
        f"{'has' if len(rows) == 1 else 'have'} {what}, first in {table.place(rows[0])}."
    )


def report_mixed_columns(table: Data, columns: list[Column], notes: Notes) -> None:
    for column in [column for column in columns if column.role == "mixed"][:_MOST_SHOWN]:
        rows = table.numbers[column.name].strays
        notes.remark(
            f"The column {quoted(column.name)} was left out, because {len(rows):,} of its cells "
            f"are not numbers, such as {_cell_and_place(table, column.name, rows[0])}. "
            "Choose it as a feature to count those as missing."
        )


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
        infinite, strays = np.isinf(table.numbers[name].values), table.numbers[name].strays
        for rows, what in ((np.flatnonzero(infinite), "is infinity"), (strays, "is not a number")):
            if len(rows):
                more = f", like {len(rows) - 1:,} more there" if len(rows) > 1 else ""
                found.append(
                    f"In the column {quoted(name)}, {_cell_and_place(table, name, rows[0])} "
                    f"{what}. It counts as missing{more}."
                )
    notes.remarks += found[:_MOST_SHOWN]
    if len(found) > _MOST_SHOWN:
        notes.remark(f"Such cells are also in {len(found) - _MOST_SHOWN:,} more columns.")


@dataclass(frozen=True, eq=False)
class MissingCodes(Recoding, stored_as="missing codes"):
    codes: dict[str, tuple[float, ...]]  # by column

    @classmethod
    def find(cls, table: Data, names: list[str], *, in_amounts: bool) -> "MissingCodes":
        """A usual code that lies off a column's scale, or far outside its range."""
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
        codes = {
            name: (levels[name] & _FAR_CODES) | (near[name] & shared)
            if name in scales
            else far_codes(table.numbers[name].values)
            for name in (names if in_amounts else scales)
        }
        return cls({name: tuple(sorted(found)) for name, found in codes.items() if found})

    def __call__(self, table: Data, notes: Notes) -> Data:
        changed, n_cells, seen = {}, 0, set()
        for name in filter(table.numbers.__contains__, self.codes):
            numbers = table.numbers[name]
            if (is_code := np.isin(numbers.values, self.codes[name])).any():
                values = np.where(is_code, np.nan, numbers.values)
                changed[name] = Numbers(values, numbers.missing | is_code)
                n_cells += int(is_code.sum())
                seen.update(numbers.values[is_code].tolist())
        if changed:
            notes.offer(
                f"{' or '.join(f'{code:g}' for code in sorted(seen))} lies off the scale of "
                f"{listed(list(changed), 3)}, and was taken for no answer "
                f"({count_of(n_cells, 'cell')}). To use it as a number: --treat COLUMN=standard.",
                "Use the codes as numbers",
                treat=dict.fromkeys(changed, "standard"),
            )
        return table.with_numbers(changed)


def far_codes(values: Floats) -> frozenset[float]:
    """A usual code that lies further beyond a column's other values than those are wide."""
    ends = {float(np.fmin.reduce(values)), float(np.fmax.reduce(values))}
    ends = {end for end in ends if np.trunc(end) in _BEYOND_AMOUNTS}
    ends = {end for end in ends if not end % 1 or (values == end).sum() > 2}  # as -999.25 recurs
    rest = np.unique(values[np.isfinite(values) & ~np.isin(values, list(ends))] if ends else ())
    if len(rest) < 2:
        return frozenset()
    below = {end for end in ends if end < min(0, rest[0] - np.ptp(rest) * (rest[0] < 0))}
    # 999 may be a true price, so it takes more.
    is_varied = len(rest) >= _HIGHEST_ANSWER
    above = {end for end in ends if is_varied and end > max(0, rest[-1] + 3 * np.ptp(rest))}
    return frozenset(below | above)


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
