"""The kinds that people write in a notation: bands, places, cycles, durations and times."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes, notations, words_of
from ltmr_core.data.notations import NOTATIONS
from ltmr_core.data.numbers import MISSING_WORDS, is_missing
from ltmr_core.errors import InputError
from ltmr_core.features import amounts
from ltmr_core.features.categories import MOST_LEVELS
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Names, Part
from ltmr_core.features.transforms import Interpolate, OnCircle, OnSphere, Rescale
from ltmr_core.wording import count_of, quoted

_SAMPLE_ROWS = 300
_MOST_TRIED = 30  # among more columns, some would fill a period by chance
_MOSTLY, _SOME = 0.8, 0.3  # of the cells must be in a notation: unasked, and asked
_LATITUDE = re.compile(r"\b(?:lat|latitude|latitud|breitengrad)(?=\d*\b)")
_LONGITUDE = re.compile(r"\b(?:lon|lng|long|longitude|longitud|längengrad)(?=\d*\b)")
_ELAPSED = re.compile(r"\b(duration|elapsed|length|pace|laps?\b|split|runtime|spent|worked|wait)")
_RATE = re.compile(r"\b(per|an|kilowatt|credit|half)\b")
# Periods, by the name of a column of numbers.
_PERIODS = {
    r"(.+ )?(hour|hr|stunde|heure|hora)( .+)?|time ?of ?day|hourofday": 24,
    r"(.+ )?(month|mnth)( of year)?": 12,
    r"(.+ )?(weekday|dow|day ?of ?(the )?week)": 7,
    r"(.+ )?(doy|day ?of ?year)": 366,
    r"(.+ )?(bearing|heading|direction|dir|wd|azimuth|aspect|course|angle|hue)( \w+)?": 360,
}


@dataclass(frozen=True, eq=False)
class NotationEncoder(Encoder, stored_as="notation"):
    columns: Names  # one; or a latitude and a longitude, which are read end to end
    notation: str
    medians: Floats
    words: Names = ()  # those that were fitted, which decide the scale of ranks

    def read(self, table: Data, notes: Notes) -> Floats:
        """(n_rows, 1 or 2), with NaN for a gap."""
        first, *others = map(table.text, self.columns)
        codes, cells = pd.factorize(first.str.cat(others, " ").str.strip() if others else first)
        found = NOTATIONS[self.notation].read(pd.Series([*cells, *self.words]))[: len(cells)]
        found = found.reshape(len(cells), -1)
        is_stray = np.isnan(found[:, 0]) & ~cells.str.lower().isin(MISSING_WORDS)
        if len(rows := np.flatnonzero(is_stray[codes])):
            notes.remark(
                f"In the column {quoted(self.columns[0])}, {quoted(cells[codes[rows[0]]])} in "
                f"{table.place(rows[0])} is not written like the rest. Such cells "
                f"({count_of(len(rows), 'row')}) count as missing."
            )
        return found[codes]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        return amounts.filled(self.read(table, notes), self.medians)


def notation_of(table: Data, names: Names, kind: str, least: float = _MOSTLY) -> str | None:
    """The first of a kind's notations in which so many of the cells are written."""
    numbers = table.numbers.get(names[0])
    if numbers and (numbers.is_complete or (np.isfinite(numbers.values) | numbers.missing).all()):
        return None
    counts = _some_cells(table, names)
    for key in (key for key, notation in NOTATIONS.items() if notation.kind == kind and counts):
        found = NOTATIONS[key].read(pd.Series(list(counts), dtype=object)).reshape(len(counts), -1)
        if ~np.isnan(found[:, 0]) @ np.array(list(counts.values())) >= least * counts.total():
            return key
    return None


def suited_kinds(table: Data, name: str) -> list[str]:
    """Those that a column of text could have."""
    kinds = dict.fromkeys(notation.kind for notation in NOTATIONS.values())
    return [kind for kind in kinds if notation_of(table, (name,), kind, _SOME)]


def _some_cells(table: Data, names: Names) -> Counter[str]:
    """Of some rows: the cells that are not gaps."""
    columns = (table.frame[name].array[table.some_rows(_SAMPLE_ROWS)].tolist() for name in names)
    counts = Counter(" ".join(map(str, row)).strip() for row in zip(*columns, strict=True))
    return Counter({cell: n for cell, n in counts.items() if not is_missing(cell)})


def _part(job: Fitting, names: Names, kind: str, text: str) -> tuple[Part, str | None]:
    """The columns as numbers, and the notation that they were read in, if any."""
    table, key = job.table, notation_of(job.table, names, kind, _SOME)
    if key is None and all(name in table.numbers for name in names):
        return amounts.number_part(job, names, kind, text), None
    if key is None:
        raise InputError(
            f"Too few cells of {quoted(names[0])} are written as a {kind}. Choose another kind for "
            "that column, or leave it out."
        )
    if kind == "time":
        if (is_day_first := notations.is_day_first(table.text(names[0]).iloc[job.rows])) is None:
            job.notes.remark(
                f"The dates in {quoted(names[0])} read both ways, and were read month first. "
                "If the day is first, write them as 2025-03-02."
            )
        key = "day first" if is_day_first else key
    words = tuple(sorted(_some_cells(table, names))) if key == "ranks" else ()
    encoder = NotationEncoder(names, key, np.empty(0), words)
    medians = amounts.medians_of(encoder.read(table, job.notes)[job.rows])
    return job.part(replace(encoder, medians=medians), kind, text, names), key


# Bands, such as 25–34, and scales, such as never to always


def is_band(table: Data, name: str) -> bool:
    is_written_so = notation_of(table, (name,), "band")
    return bool(is_written_so) and 3 <= len(_some_cells(table, (name,))) <= MOST_LEVELS


def find_bands(job: Fitting, names: Names) -> Iterator[Names]:
    return ((name,) for name in names if is_band(job.table, name))


def fit_band(job: Fitting, names: Names) -> Part:
    """In even steps, or a wide top band would lie far out. A band with no rows leaves a gap."""
    part, key = _part(job, names, "band", "ordered bands, in steps")
    levels = np.unique(part.values)
    steps = np.diff(levels) / (np.median(np.diff(levels)) if len(levels) > 1 else 1)
    are_even = key != "ranks" and (np.abs(steps - 1) < 0.05).sum() >= 0.7 * len(steps)
    part.then(Interpolate(levels, np.r_[0, np.cumsum(steps.clip(1, 2 if are_even else 1))]))
    part.then(Rescale.fit(part.values, "standard"))
    part.spacing = amounts.spacing_of(part.values, MOST_LEVELS)
    part.judge_by(part.values)
    return part


# Places


def find_places(job: Fitting, names: Names) -> Iterator[Names]:
    """Coordinates as text, or two columns named alike but for "latitude" and "longitude"."""
    table = job.table
    yield from ((name,) for name in names if notation_of(table, (name,), "place"))
    latitudes, longitudes = (
        {word.sub("", words_of(name)): name for name in names if word.search(words_of(name))}
        for word in (_LATITUDE, _LONGITUDE)
    )
    for pair in ((name, longitudes[key]) for key, name in latitudes.items() if key in longitudes):
        if len(set(job.numeric(pair))) == 2:
            yield from [pair] if _are_degrees(table.stack(pair)) else []
        elif notation_of(table, pair, "place"):
            yield pair


def _are_degrees(cells: Floats) -> bool:
    """A stray 999 among them does not make them something else."""
    return bool((np.abs(cells) > (90, 360)).mean(axis=0).max() <= 0.02)


def fit_place(job: Fitting, names: Names) -> Part:
    part, _ = _part(job, names, "place", "places on a map")
    if part.values.shape[1] != 2:
        raise InputError("A place is one column of coordinates, or a latitude and a longitude.")
    axes: Names = ("y", "x")
    if _are_degrees(part.values):
        part.then(OnSphere.fit(part.values))
        part.text, axes = "places on the globe", ("east", "north", "up")
    part.names, part.worth = tuple(f"{axis} ({names[0]})" for axis in axes), 2
    return part


# Cycles


def find_cycles(job: Fitting, names: Names) -> Iterator[Names]:
    """Clock times; compass points, weekdays and months; and numbers that fill a known period."""
    numeric = set(job.numeric(names))
    for name in names:
        key = notation_of(job.table, (name,), "cycle")
        if key == "clock":
            is_cycle = not _is_elapsed(job.table, name)
        elif key == "turns":
            is_cycle = len(_some_cells(job.table, (name,))) > 4  # four directions are regions
        else:
            is_cycle = name in numeric and bool(_period_of(job, name))
        if is_cycle:
            yield (name,)


def _is_elapsed(table: Data, name: str) -> bool:
    """00:04:10 is a duration under such a name, or if few such cells are past the early hours."""
    hours = notations.clock_hours(pd.Series(list(_some_cells(table, (name,)).elements())))
    return bool(_ELAPSED.search(words_of(name)) or (hours > 6).mean() < 0.02)


def _period_of(job: Fitting, name: str) -> float | None:
    """By the name, if the numbers fill most of it: from nine to five, an hour is a plain amount.

    Under any name, if they fill all of a day or of a turn, and a crowd lies across its seam.
    """
    words, values = words_of(name), job.table.numbers[name].values
    named = [float(n) for pattern, n in _PERIODS.items() if re.fullmatch(pattern, words)]
    if _RATE.search(words) or not (named or len(job.roles) < _MOST_TRIED):
        return None
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    for period in named[:1]:
        if -period / 2 <= low and 0.8 * period <= high - low and high <= period:
            return period
    for period in (24, 360, 2 * np.pi):
        start, edge = -period / 2 * (low < 0), period / 16
        if start - 1e-3 <= low and high - low >= 0.95 * period and high <= start + period + 1e-3:
            at_ends = (values < start + edge).mean(), (values >= start + period - edge).mean()
            is_capped = (values == start + period).mean() > 0.02
            if min(at_ends) > 0.05 and sum(at_ends) > 0.2 and not is_capped:
                return period
    return None


def fit_cycle(job: Fitting, names: Names) -> Part:
    part, key = _part(job, names, "cycle", "")
    if key:
        period, text = (24.0, "times of day") if key == "clock" else (1.0, "names in a cycle")
    else:
        span = float(np.ptp(part.values))
        usual = (period for period in (1, 2 * np.pi, 7, 12, 24, 60, 360, 366) if period >= span)
        period = _period_of(job, names[0]) or next(usual, span + 1)
        text = f"a cycle of {period:.3g}"
    cells = np.mod(part.values, period)
    part.spacing, part.worth = 2 * np.pi * amounts.spacing_of(cells, 24) / period, 1
    # Cut open where it is emptiest, a cycle has as many peaks as it has groups.
    counts, edges = np.histogram(cells[part.is_known], 12, (0, period))
    part.judge_by(np.mod(cells - edges[counts.argmin()], period))
    part.then(OnCircle(float(period)), f"{text}, on a circle")
    part.names = f"cos {names[0]}", f"sin {names[0]}"
    return part


# Durations and times


def find_durations(job: Fitting, names: Names) -> Iterator[Names]:
    """Numbers in one unit, such as 90 min, are plain amounts."""
    return ((name,) for name in names if notation_of(job.table, (name,), "duration"))


def fit_duration(job: Fitting, names: Names) -> Part:
    return amounts.as_amount(job, _part(job, names, "duration", "durations")[0], "auto")


def find_times(job: Fitting, names: Names) -> Iterator[Names]:
    days = amounts.serial_dates(job.table, job.numeric(names))
    for name in names:
        if name in days and name not in job.asked:
            job.notes.remark(f"{amounts.seems_dated(name)} If not, treat it as an amount.")
        is_dated = job.roles[name] == "date" and name in job.table.numbers
        if name in days or is_dated or notation_of(job.table, (name,), "time"):
            yield (name,)


def fit_time(job: Fitting, names: Names) -> Part:
    return amounts.as_amount(job, _part(job, names, "time", "moments in time")[0], "standard")
