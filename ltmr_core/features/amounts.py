"""Amounts, alone or in a unit that they share, and the identifiers that only look like them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import MANY_COLUMNS, Data, Notes, words_of
from ltmr_core.errors import InputError
from ltmr_core.features import weights
from ltmr_core.features.gaps import far_codes, report_strays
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
from ltmr_core.limits import MAX_CELLS
from ltmr_core.readers.options import SCALES, TREATMENTS
from ltmr_core.wording import listed, quoted

FOR_ALL = ("none", "standard", "range", "robust")  # the scales that treat all numbers alike
MOST_STEPS = 20  # from the lowest to the highest value of a rating
COMMON_SHARE = 0.01  # of the rows on one value; a logarithm must not pull two such far apart
_CHANCE_RELATION = 0.05  # Cramér's V²
_CELLS_FOR_MEDIANS = 500_000
_VERY_MANY = 100  # columns, which share a unit whatever their names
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
_AXIS = re.compile(
    r"(?:(?P<before>.+) )?[xyz]|[xyz] (?P<after>.+)|(?P<map>east|north)ing"
    r"|(?P<method>pca?|umap|t ?sne|mds|dim|coord|component|axis) ?\d+"
)
_LENGTH = re.compile(r".*(length|width|height|depth|diameter|radius)( [cm]?m)?")


@dataclass(frozen=True, eq=False)
class NumberEncoder(Encoder, stored_as="numbers"):
    columns: Names
    medians: Floats  # in the fitted values' precision

    def encode(self, table: Data, notes: Notes) -> Encoded:
        found = filled(table.stack(self.columns), self.medians)
        if found.has_gap.any():
            report_strays(table, self.columns, notes)
        return found


def filled(cells: Floats, medians: Floats) -> Encoded:
    cells = cells.astype(medians.dtype, copy=False)
    known = np.isfinite(cells)
    values = cells if known.all() else np.where(known, cells, medians)
    return Encoded(values, np.asarray(known.any(axis=1)), ~known.all(axis=1))


def medians_of(cells: Floats) -> Floats:
    """A column with no gap needs only some of its rows."""
    known = np.isfinite(cells)
    some = cells[: max(200, _CELLS_FOR_MEDIANS // cells.shape[1])]
    medians = 2 * np.median(some / 2, axis=0)  # halved, so that no sum overflows
    for index in np.flatnonzero(~known.all(axis=0)):
        present = cells[known[:, index], index]
        medians[index] = 2 * np.median(present / 2) if len(present) else 0
    return medians


def number_part(job: Fitting, names: Names, how: str, text: str, *, is_double: bool = True) -> Part:
    """Columns as they are, with each gap filled by its column's median."""
    if words := [name for name in names if name not in job.table.numbers]:
        raise InputError(
            f"The column {quoted(words[0])} holds no numbers. "
            "Leave it out, or treat it as a category."
        )
    cells = job.table.stack(names)[job.rows]
    encoder = NumberEncoder(names, medians_of(cells.astype(float) if is_double else cells))
    return job.part(encoder, how, text, names)


# The tests


def find_identifiers(job: Fitting, names: Names) -> Iterator[Names]:
    """Under any name: large whole numbers that hardly repeat, lie evenly, and go with nothing."""
    numeric, rows = job.numeric(names), job.rows[: weights.SAMPLE_ROWS]
    if len(numeric) > weights.MOST_JUDGED or job.table.headers is None:
        return
    cells = job.table.stack(numeric)[rows].astype(float)
    is_drawn = np.array([_look_drawn(column[np.isfinite(column)]) for column in cells.T], bool)
    if is_drawn.any() and not is_drawn.all():
        strength = weights.Relations.of(cells, np.ones(len(numeric), bool)).strength.max(axis=1)
        for name in (numeric[i] for i in np.flatnonzero(is_drawn & (strength < _CHANCE_RELATION))):
            if not (name in job.asked or axes_of(name) or _AMOUNT.search(words_of(name))):
                yield (name,)


def _look_drawn(values: Floats) -> bool:
    levels = np.unique(values)
    if len(levels) < max(0.9 * len(values), weights.FEWEST_ROWS) or (levels % 1).any():
        return False
    shares = (levels - levels[0]) / np.ptp(levels)
    # Kolmogorov and Smirnov's test, at 0.1%.
    is_even = np.abs(shares - np.linspace(0, 1, len(levels))).max() < 1.95 / np.sqrt(len(levels))
    is_of_one_length = levels[0] >= 1e7 and levels[-1] < 10 * levels[0]  # as with a few prefixes
    return bool(levels[0] >= 0 and levels[-1] >= 1000 and (is_even or is_of_one_length))


def serial_dates(table: Data, names: list[str]) -> list[str]:
    """Those of `names` that are a spreadsheet's day numbers, unless they are most of the table."""
    found = [name for name in names if _holds_days(name, table.numbers[name].values)]
    return found if len(found) <= min(len(names) - 1, max(2, len(names) / 2)) else []


def _holds_days(name: str, values: Floats) -> bool:
    """Whole days within a few recent years, or any days under the name of an event."""
    if (values[:20] < _LIVING[0]).any() or len(days := values[np.isfinite(values)]) < 5:
        return False
    words = words_of(name)
    if _AMOUNT.search(words) or re.search(r"ing\b", words) or not (days % 10).any():  # round sums
        return False
    first, last = days.min(), days.max()
    is_whole, is_event = not (days % 1).any(), bool(_EVENT.search(words))
    if _RECENT[0] <= first and last <= _RECENT[1]:
        is_timed = _are_whole(days * 1440, 0.02) and not _are_whole(days * 100, 1e-4)  # minutes
        return is_event or ((is_whole or is_timed) and last - first <= _LONGEST_SPAN)
    return is_event and is_whole and _LIVING[0] <= first and _RECENT[0] - 7300 < last <= _LIVING[1]


def _are_whole(values: Floats, tolerance: float) -> bool:
    return bool(np.abs(values - np.round(values)).max() < tolerance)


def find_amounts(job: Fitting, names: Names) -> list[Names]:
    """Groups of columns in one unit, and then each other column of numbers."""
    numeric = job.numeric(names)
    if job.options.scale in FOR_ALL:
        rank = {name: index for index, name in enumerate(job.asked)}  # in the order of `columns`
        return [tuple(sorted(numeric, key=lambda name: rank.get(name, 0)))] if numeric else []
    groups = unit_groups(job, numeric)
    if groups == [tuple(numeric)] and not job.asked:
        return [_with_constants(job.table, groups[0])]
    grouped = {name for group in groups for name in group}
    return groups + [(name,) for name in numeric if name not in grouped]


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


def unit_groups(job: Fitting, names: list[str]) -> list[Names]:
    """Columns that share a unit, and so keep their geometry: all of them, or some named alike."""
    if len(names) < 2:
        return []
    cells = job.table.stack(names)[job.rows]
    sample = filled(cells, medians_of(cells)).values
    found = [list(range(len(names)))]
    if not _share_a_unit(names, sample):
        families: dict[object, list[int]] = {}
        for position, name in enumerate(names):
            families.setdefault(axes_of(name) or stem(name), []).append(position)
        found = [
            positions
            for key, positions in families.items()
            if len(positions) >= (MANY_COLUMNS if isinstance(key, str) else 2)
            and _share_a_unit([names[index] for index in positions], sample[:, positions])
        ]
    for positions in found:  # a rating among a few measurements is not in their unit
        if len(positions) < MANY_COLUMNS and not axes_of(names[positions[0]]):
            positions[:] = [i for i in positions if not spacing_of(sample[:, i])] or positions
    return [tuple(names[index] for index in positions) for positions in found if positions[1:]]


def _share_a_unit(names: list[str], sample: Floats) -> bool:
    """Coordinates, lengths, or numbered or very many columns, if none dwarfs the others."""
    sample, is_many = sample.astype(float), len(names) >= MANY_COLUMNS
    is_numbered, axes = len(set(map(stem, names))) == 1, set(map(axes_of, names))
    has_ceiling = (sample.max(axis=0) >= 0.95 * sample.max()).mean() >= 0.3  # as pixels have
    tame = winsorized(sample)
    tame = tame[:, tame.min(axis=0) < tame.max(axis=0)]
    ratio = 1.0  # of the widest column to the narrowest
    if tame.size and is_many:  # some hardly vary, like a picture's corners, and do not count
        extents, is_picture = np.ptp(tame, axis=0), has_ceiling or len(names) >= _VERY_MANY
        ratio = extents.max() / np.quantile(extents, 0.2 if is_picture else 0.03)
    elif tame.size:
        ratio = spread(tame).max() / spread(tame).min()
    if (len(axes) == 1 and None not in axes and ratio <= 100) or (
        is_numbered and _are_principal_components(sample)
    ):
        return True
    if is_numbered or len(names) >= _VERY_MANY:
        is_alike = ratio <= (30 if len(names) <= 3 else 10)  # a long strip is still a place
    else:
        is_alike = ratio <= 5 and all(_LENGTH.fullmatch(words_of(name)) for name in names)
    if not is_alike or (has_ceiling and is_many) or sample.min() < 0:
        return bool(is_alike)
    # Skewed columns gain more from a logarithm each than from their geometry.
    gains = list(map(gain_of_logarithm, sample.T[:: max(1, len(names) // 50)]))
    return bool(np.median(gains) <= 3 * SKEWED)


def _are_principal_components(sample: Floats) -> bool:
    """Centred, uncorrelated, and in order of spread."""
    spreads = spread(sample)
    first = spreads[:5]
    if len(first) < 3 or len(sample) < 20 or not first.all() or spreads.max() > 1.05 * first[0]:
        return False
    scores = sample[:, :5] / first
    are_apart = np.abs(scores.T @ scores / len(scores) - np.eye(len(first))).max() < 0.1
    return bool(are_apart and (np.diff(first) <= 0.05 * first[1:]).all())


def axes_of(name: str) -> tuple[str | None, ...] | None:
    """What the coordinates of one space have in common."""
    match = _AXIS.fullmatch(words_of(name))
    return match and (match["before"], match["after"], match["map"] and "map", match["method"])


def stem(name: str) -> str:
    return re.sub(r"[-+]?\d+(\.\d+)?", "#", name)


# The encoder


def fit_amounts(job: Fitting, names: Names) -> Part:
    if job.options.scale in FOR_ALL:
        return _scaled_alike(job, names)
    if len(names) == 1:
        return as_amount(job, number_part(job, names, "", ""), job.asked.get(names[0], "auto"))
    part = number_part(job, names, "unit", "in one unit, kept in proportion", is_double=False)
    if not job.is_alone:
        part.worth = len(names) if axes_of(names[0]) else weights.count_dimensions(part.values)
    return part


def as_amount(job: Fitting, part: Part, how: str) -> Part:
    """Standardised, after a logarithm if it is skewed. A single column needs no scale."""
    values = part.values[:, 0]
    is_stepped = bool(spacing_of(values))
    logarithm = Logarithm.fit(values) if how == "log" else None
    if how in ("auto", "amount"):
        # About the distance to the 10th neighbour among n standard normal points in d dimensions.
        reach = 2.5 * (10 / len(values)) ** (1 / job.n_dimensions)
        logarithm = None if is_stepped else suitable_logarithm(values, weights.LONE_STEP * reach)
        how = "log" if logarithm else "as-is" if job.is_alone else "standard"
    part.how = part.how or how
    part.text = ", ".join(filter(None, (part.text, TREATMENTS[how].lower())))
    if logarithm:
        part.then(logarithm)
    if how != "as-is":
        winsorize = Winsorize.fit(part.values)
        is_wild = bool((winsorize(part.values) != part.values).any())
        part.then(winsorize, ", with far values drawn in" * is_wild)
        part.then(Rescale.fit(part.values, "standard"))
    if is_stepped:
        part.spacing = float(np.median(np.diff(np.unique(part.values))))
    part.judge_by(part.values)
    return part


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


def _scaled_alike(job: Fitting, names: Names) -> Part:
    """All numbers under one scale. What `auto` would have mended is only pointed out."""
    table, scale, notes = job.table, job.options.scale, job.notes
    is_small = len(table.frame) * len(names) <= MAX_CELLS  # only float32 is let past that
    part = number_part(job, names, scale, SCALES[scale].lower(), is_double=is_small)
    for name in serial_dates(table, list(names)) if job.options.columns is None else ():
        notes.remark(f"{seems_dated(name)} If so, leave it out.")
    lows = np.flatnonzero(part.values.min(axis=0) <= -999)
    if suspects := [names[index] for index in lows if far_codes(part.values[:, index])]:
        notes.remark(
            f"A value such as -999 stands far from the rest in {listed(suspects)}, and was used "
            "as a number. If it means 'missing', use the scale 'auto', or empty those cells."
        )
    if scale != "none":
        part.then(Rescale.fit(part.values, scale))
    elif len(names) > 1:
        second, first = np.argsort(spreads := spread(part.values))[-2:]
        if spreads[first] > 10 * spreads[second] > 0:
            notes.remark(
                f"The column {quoted(names[first])} varies over ten times as much as any other, so "
                "it decides the clusters almost alone. If the units differ, use the standard scale."
            )
    return part


def seems_dated(name: str) -> str:
    return f"The column {quoted(name)} seems to hold dates, as a spreadsheet's day numbers."
