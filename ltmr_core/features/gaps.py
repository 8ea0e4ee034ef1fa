"""Missing numbers: codes for them, which rows stay, and what the user is told."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import UNASSIGNED, Column, Data, Notes, Numbers
from ltmr_core.errors import InputError
from ltmr_core.features.steps import Encoded, Recoding, Step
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


def judge_gaps(
    table: Data, steps: Sequence[Step], encoded: list[Encoded], options: ReadOptions, notes: Notes
) -> tuple[bool, int]:
    """Whether gaps are filled, and how many rows are incomplete. The user is told."""
    has_value = np.logical_or.reduce([found.has_value for found in encoded])
    has_gap = np.logical_or.reduce([found.has_gap for found in encoded])
    incomplete, missing = np.flatnonzero(has_gap | ~has_value), options.missing
    if not has_gap.any():
        is_told = steps[0].treatment.how in ("text", "picture") and len(steps) == 1
        if len(incomplete) and not is_told and missing != "keep":
            what = _rows_have(table, incomplete, "no answer and no count at all")
            notes.remark(f"{what} Such rows {_STAY}")
        return missing != "skip", len(incomplete)
    gappy = (step for step, found in zip(steps, encoded, strict=True) if found.has_gap.any())
    names = [name for step in gappy for name in step.treatment.columns]
    numeric = [name for name in names if name in table.numbers]
    n_known = {name: np.isfinite(table.numbers[name].values).sum() for name in numeric}
    numeric = [name for name in numeric if n_known[name] < len(has_gap)]
    if missing == "auto":
        _refuse_infinity(table, numeric)
    report_strays(table, numeric, notes)
    is_costly = (has_value & has_gap).mean() > MOST_SKIPPED
    fills = is_costly if missing == "auto" else missing != "skip"
    usable = has_value & all(n_known.values()) if fills else has_value & ~has_gap
    if not usable.any():
        worst = min(n_known, key=n_known.__getitem__, default=names[0])
        raise InputError(
            f"Every row has a missing value (empty or NaN), most often in {quoted(worst)}. "
            "Leave that column out, or fill in the missing values."
        )
    found = _rows_have(table, incomplete, "a missing value (empty or NaN)")
    if fills:
        n_empty = 0 if missing == "keep" else int((~usable).sum())
        empty = f" Rows with no value at all ({n_empty:,}) {_STAY}" if n_empty else ""
        why = " Leaving those rows out would lose too many; --missing skip does that."
        why *= missing == "auto"
        notes.remark(f"{found} Each gap was filled with the median of its column.{empty}{why}")
    else:
        notes.remark(f"{found} Such rows {_STAY} Fill in missing values to cluster them too.")
    return bool(fills or (missing == "auto" and not (has_value & has_gap).any())), len(incomplete)


def report_new_gaps(
    table: Data, has_gap: Bools, has_value: Bools, fills: bool, notes: Notes
) -> None:
    if len(rows := np.flatnonzero(has_gap & has_value)):
        filled = "Each gap was filled with the median of the fitted rows."
        outcome = filled if fills else f"As in the fit, such rows {_STAY}"
        notes.remark(f"{_rows_have(table, rows, 'a missing value')} {outcome}")
    if len(rows := np.flatnonzero(~has_value)):
        notes.remark(f"{_rows_have(table, rows, 'no known value')} Such rows {_STAY}")


def _rows_have(table: Data, rows: Ints, what: str) -> str:
    return (
        f"{count_of(len(rows), 'row')} of {len(table.frame):,} "
        f"{'has' if len(rows) == 1 else 'have'} {what}, first in {table.place(rows[0])}."
    )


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


@dataclass(frozen=True, eq=False)
class MissingCodes(Recoding, stored_as="missing codes"):
    codes: dict[str, tuple[int, ...]]  # by column

    @classmethod
    def find(cls, table: Data, names: list[str]) -> "MissingCodes":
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
        codes = {name: (levels[name] & _FAR_CODES) | (near[name] & shared) for name in scales}
        codes |= {
            name: far_codes(table.numbers[name].values) for name in names if name not in scales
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
                seen.update(numbers.values[is_code].astype(int).tolist())
        if changed:
            notes.offer(
                f"{' or '.join(map(str, sorted(seen)))} lies off the scale of "
                f"{listed(list(changed), 3)}, and was taken for no answer "
                f"({count_of(n_cells, 'cell')}). To use it as a number: --treat COLUMN=standard.",
                "Use the codes as numbers",
                treat=dict.fromkeys(changed, "standard"),
            )
        return table.with_numbers(changed)


def far_codes(values: Floats) -> frozenset[int]:
    """A usual code that lies further beyond a column's other values than those are wide."""
    ends = {float(np.fmin.reduce(values)), float(np.fmax.reduce(values))} & _BEYOND_AMOUNTS
    rest = np.unique(values[np.isfinite(values) & ~np.isin(values, list(ends))] if ends else ())
    if len(rest) < 2:
        return frozenset()
    below = {end for end in ends if end < min(0, rest[0] - np.ptp(rest) * (rest[0] < 0))}
    # 999 may be a true price, so it takes more.
    is_varied = len(rest) >= _HIGHEST_ANSWER
    above = {end for end in ends if is_varied and end > max(0, rest[-1] + 3 * np.ptp(rest))}
    return frozenset(map(int, below | above))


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
