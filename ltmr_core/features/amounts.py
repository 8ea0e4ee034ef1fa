"""Amounts, and the numbers that only look like them: identifiers and a spreadsheet's dates."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import MANY_COLUMNS, Data, Notes, Treatment
from ltmr_core.data.numbers import name_words
from ltmr_core.errors import InputError
from ltmr_core.features.gaps import report_strays
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Names, Part
from ltmr_core.features.transforms import (
    SKEWED,
    Logarithm,
    Rescale,
    Winsorize,
    gain_of_logarithm,
    spread,
    winsorized,
)
from ltmr_core.features.units import axes_of, shared_units
from ltmr_core.features.weights import FEWEST_ROWS, LONE_STEP, MOST_JUDGED, SAMPLE_ROWS, Relations
from ltmr_core.readers.options import TREATMENTS
from ltmr_core.wording import quoted

MOST_STEPS = 20  # from the lowest to the highest value of a rating
_CHANCE_RELATION = 0.05  # Cramér's V²
_CELLS_FOR_MEDIANS = 500_000
COMMON_SHARE = 0.01  # of the rows on one value; a logarithm must not pull two such far apart
_RECENT = 32_874, 51_136  # 1990 to 2040
_LIVING = 3_654, 54_789  # 1910 to 2050
_LONGEST_SPAN = 15 * 365
_EVENT = re.compile(
    r"\b(\w{3,}[^e]ed|day|when|start|end|begin|since|until|due|dob|born|birth\w*|expiry|deadline"
    r"|visit|week|month|period|dt|sold|sent|seen|tag|fecha|jour)\b"
)
_AMOUNT = re.compile(
    r"\b(income|salary|wages?|pay|paid|earn\w+|price|cost|revenue|sales|amount|balance|value|spend"
    r"|spent|budget|loan|total|count|n|num|population|size|area|volume|mass|weight|distance|miles"
    r"|mileage|km|altitude|height|frequency|hz|rpm|intensity|usd|eur|gbp|per|[xyz])\b"
)


@dataclass(frozen=True, eq=False)
class NumberEncoder(Encoder, stored_as="numbers"):
    columns: tuple[str, ...]
    medians: Floats  # in the fitted values' precision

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


def find_identifiers(job: Fitting, names: Names) -> Iterator[Names]:
    """Under any name: large whole numbers that hardly repeat, lie evenly, and go with nothing."""
    numeric, rows = job.numeric(names), job.rows[:SAMPLE_ROWS]
    if len(rows) < FEWEST_ROWS or len(numeric) > MOST_JUDGED or job.table.headers is None:
        return
    cells = job.table.stack(numeric)[rows].astype(float)
    cells[~np.isfinite(cells)] = np.nan
    is_drawn = np.array([_look_drawn(column[~np.isnan(column)]) for column in cells.T], bool)
    if is_drawn.any() and not is_drawn.all():
        strength = Relations.of(cells, np.ones(len(numeric), bool)).strength.max(axis=1)
        for index in np.flatnonzero(is_drawn & (strength < _CHANCE_RELATION)):
            name = numeric[index]
            if not (
                name in job.asked or axes_of(name) or _AMOUNT.search(" ".join(name_words(name)))
            ):
                yield (name,)


def _look_drawn(values: Floats) -> bool:
    levels = np.unique(values)
    if len(levels) < 0.9 * max(len(values), FEWEST_ROWS) or (levels % 1).any() or levels[0] < 0:
        return False
    shares = (levels - levels[0]) / np.ptp(levels)
    # Kolmogorov and Smirnov's test, at 0.1%.
    is_even = np.abs(shares - np.linspace(0, 1, len(levels))).max() < 1.95 / np.sqrt(len(levels))
    is_of_one_length = levels[0] >= 1e7 and levels[-1] < 10 * levels[0]  # as with a few prefixes
    return bool(levels[-1] >= 1000 and (is_even or is_of_one_length))


def find_amounts(job: Fitting, names: Names) -> Iterator[Names]:
    """Groups of columns in one unit, and then each other column of numbers."""
    numeric = job.numeric(names)
    groups = unit_groups(job, numeric)
    if len(groups) == 1 and len(groups[0]) == len(numeric) and not job.asked:
        groups = [_with_constants(job.table, groups[0])]
    yield from groups
    grouped = {name for group in groups for name in group}
    yield from ((name,) for name in numeric if name not in grouped)


def unit_groups(job: Fitting, names: list[str]) -> list[Names]:
    """A rating among a few measurements is not in their unit, however it is named."""
    sample = np.empty((0, 0)) if len(names) < 2 else filled(job.table.stack(names)[job.rows])[0]
    groups = []
    for positions in shared_units(names, sample):
        if len(positions) < MANY_COLUMNS and not axes_of(names[positions[0]]):
            smooth = [index for index in positions if not spacing_of(sample[:, index])]
            positions = smooth or positions
        groups += [tuple(names[index] for index in positions)] * (len(positions) > 1)
    return groups


def _with_constants(table: Data, names: Names) -> Names:
    """A stored array stays whole: a constant column changes no distance, and a copy is large."""
    for block in table.blocks:
        members = table.columns[block.start : block.stop]
        varying = tuple(column.name for column in members if column.role != "constant")
        if block.values is not None and varying == names:
            constants = (table.numbers[c.name] for c in members if c.role == "constant")
            if not any(numbers.missing.any() for numbers in constants):
                return tuple(column.name for column in members)
    return names


def fit_amounts(job: Fitting, names: Names) -> Part:
    if len(names) > 1:
        part = number_part(
            job, Treatment(names, "unit", "in one unit, kept in proportion"), is_double=False
        )
        return replace(part, cells=None, worth=len(names))
    how = job.asked.get(names[0], "auto")
    return as_amount(job, number_part(job, Treatment(names, "", "")), how)


def number_part(job: Fitting, treatment: Treatment, *, is_double: bool = True) -> Part:
    """Columns as they are, with each gap filled by its column's median."""
    names = treatment.columns
    for name in names:
        if name not in job.table.numbers:
            raise InputError(
                f"The column {quoted(name)} holds no numbers. "
                "Leave it out, or treat it as a category."
            )
    cells = job.table.stack(names)[job.rows]
    if is_double:
        cells = np.where(np.isfinite(cells), cells.astype(float), np.nan)
    values, medians = filled(cells)
    return Part.of(treatment, names, NumberEncoder(names, medians), values, cells=cells)


def filled(cells: Floats) -> tuple[Floats, Floats]:
    """With each gap filled, and the medians. A column with no gap needs only some of its rows."""
    known = np.isfinite(cells)
    some = cells[: max(200, _CELLS_FOR_MEDIANS // cells.shape[1])]
    medians = 2 * np.median(some / 2, axis=0)  # halved, so that no sum overflows
    for index in np.flatnonzero(~known.all(axis=0)):
        present = cells[known[:, index], index]
        medians[index] = 2 * np.median(present / 2) if len(present) else 0
    return cells if known.all() else np.where(known, cells, medians), medians


def as_amount(job: Fitting, part: Part, how: str) -> Part:
    """Standardised, after a logarithm if it is skewed. A single column needs no scale."""
    values, treatment = part.values[:, 0], part.step.treatment
    is_stepped = bool(spacing_of(values))
    logarithm = Logarithm.fit(values) if how == "log" else None
    if how in ("auto", "amount"):
        # About the distance to the 10th neighbour among n standard normal points in d dimensions.
        reach = 2.5 * (10 / len(values)) ** (1 / (1 if job.is_alone else job.n_measured))
        logarithm = None if is_stepped else suitable_logarithm(values, LONE_STEP * reach)
        how = "log" if logarithm else "as-is" if job.is_alone else "standard"
    text = ", ".join(filter(None, (treatment.text, TREATMENTS[how].lower())))
    part = part.treated(how=treatment.how or how, text=text)
    if logarithm:
        part = part.then(logarithm)
    if how != "as-is":
        winsorize = Winsorize.fit(part.values)
        is_wild = bool((winsorize(part.values) != part.values).any())
        part = part.then(winsorize, ", with far values drawn in" * is_wild)
        part = part.then(Rescale.fit(part.values, "standard"))
    steps = np.diff(np.unique(part.values)) if is_stepped else ()
    return replace(part, spacing=float(np.median(steps)) if len(steps) else 0).judged_as_it_is()


def spacing_of(values: Floats, most_steps: int = MOST_STEPS) -> float:
    """The usual step of a column that moves in a few steps, as a rating does; or 0."""
    if len(np.unique(values[:200])) > most_steps + 1:
        return 0
    levels = np.unique(values)
    if not 2 <= len(levels) <= len(values) / 4:
        return 0
    steps = np.diff(levels)
    is_stepped = levels[-1] - levels[0] <= most_steps * steps.min() * (1 + 1e-9)
    return float(np.median(steps)) if is_stepped else 0


def suitable_logarithm(values: Floats, widest_step: float) -> Logarithm | None:
    """A logarithm that mends a skew, and does not pull rounded values apart into slices.

    log 1, log 2 and log 3 lie far apart. So the knee is doubled until neighbouring common values
    are within `widest_step` standard deviations, or no further apart than they were.
    """
    if gain_of_logarithm(values) <= SKEWED:
        return None
    plain = logarithm = Logarithm.fit(values)
    tame = winsorized(values)
    levels, counts = np.unique(tame, return_counts=True)
    is_common = counts >= max(3, COMMON_SHARE * len(values))
    lower = np.flatnonzero(is_common[:-1] & is_common[1:])

    def step(transform: Callable[[Floats], Floats]) -> float:
        return float(np.diff(transform(levels))[lower].max(initial=0) / spread(transform(tame)))

    widest_step = max(widest_step, step(np.asarray))
    while step(logarithm) > widest_step:
        logarithm = Logarithm(2 * (logarithm.knee or logarithm.least), logarithm.least)
        if logarithm.knee > np.abs(tame).max():
            return None
    is_worth_it = logarithm is plain or gain_of_logarithm(values, logarithm.knee) > SKEWED
    return logarithm if is_worth_it else None


def serial_dates(table: Data, names: list[str]) -> list[str]:
    """Those of `names` that are such dates, unless they are most of the table."""
    found = [name for name in names if _holds_days(name, table.numbers[name].values)]
    return found if len(found) <= min(len(names) - 1, max(2, len(names) / 2)) else []


def _holds_days(name: str, values: np.ndarray) -> bool:
    """Whole days within a few recent years, or any days under the name of an event."""
    if (values[:20] < _LIVING[0]).any() or len(days := values[np.isfinite(values)]) < 5:
        return False
    words = " ".join(name_words(name))
    if _AMOUNT.search(words) or re.search(r"ing\b", words) or not (days % 10).any():  # round sums
        return False
    first, last = days.min(), days.max()
    is_whole, is_event = not (days % 1).any(), bool(_EVENT.search(words))
    if _RECENT[0] <= first and last <= _RECENT[1]:
        is_timed = _are_whole(days * 1440, 0.02) and not _are_whole(days * 100, 1e-4)  # minutes
        return is_event or ((is_whole or is_timed) and last - first <= _LONGEST_SPAN)
    return is_event and is_whole and _LIVING[0] <= first and _RECENT[0] - 7300 < last <= _LIVING[1]


def _are_whole(values: np.ndarray, tolerance: float) -> bool:
    return bool(np.abs(values - np.round(values)).max() < tolerance)
