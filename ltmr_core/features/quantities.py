"""The kinds that people write in a notation: times, durations, cycles, bands and places."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes, Treatment, notations
from ltmr_core.data.numbers import MISSING_WORDS, is_missing, name_words
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import as_amount, encoded, number_part, serial_dates, spacing_of
from ltmr_core.features.categories import MOST_LEVELS
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Names, Part
from ltmr_core.features.transforms import Interpolate, OnCircle, OnSphere, Rescale
from ltmr_core.wording import count_of, quoted

_SAMPLE_ROWS = 300
_MOSTLY = 0.8  # of the cells must be in a notation. The others are gaps.
_LATITUDE = re.compile(r"\b(?:lat|latitude|latitud|breitengrad)(?=\d*\b)")
_LONGITUDE = re.compile(r"\b(?:lon|lng|long|longitude|longitud|längengrad)(?=\d*\b)")
_ELAPSED = re.compile(
    r"\b(duration|elapsed|length|pace|laps?|split|runtime|spent|worked|wait\w*)\b"
)
_RATE = re.compile(r"\b(per|an|kilowatt|credit|half)\b")
# Periods, by the name of a column of numbers.
_PERIODS = (
    (re.compile(r"(.+ )?(hour|hr|stunde|heure|hora)( of( the)? day)?|time ?of ?day|hourofday"), 24),
    (re.compile(r"(.+ )?(month|mnth)( of year)?"), 12),
    (re.compile(r"(.+ )?(weekday|dow|day ?of ?(the )?week)"), 7),
    (re.compile(r"(.+ )?(doy|day ?of ?year)"), 366),
    (
        re.compile(
            r"(.+ )?(bearing|heading|direction|dir|wd|azimuth|aspect|course|angle|hue)( \w+)?"
        ),
        360,
    ),
)
# Each notation's reader, and the unit in which it describes the clusters.
_NOTATIONS: dict[str, tuple[Callable[[pd.Series], Floats], tuple[str, ...]]] = {
    "clock": (notations.clock_hours, ("hour",)),
    "duration": (lambda cells: notations.duration_seconds(cells) / 60, ("minutes",)),
    "turns": (notations.turns, ()),
    "bands": (notations.band_middles, ()),
    "ranks": (notations.scale_ranks, ()),
    "coordinates": (notations.coordinates, ("latitude", "longitude")),
    "month first": (lambda cells: notations.timestamps(cells, day_first=False), ()),
    "day first": (lambda cells: notations.timestamps(cells, day_first=True), ()),
}


@dataclass(frozen=True, eq=False)
class NotationEncoder(Encoder, stored_as="notation"):
    column: str
    notation: str
    medians: Floats
    words: tuple[str, ...] = ()  # those that were fitted, which decide the scale of ranks

    @property
    def units(self) -> tuple[str, ...]:
        return _NOTATIONS[self.notation][1]

    def absent(self, table: Data) -> list[str]:
        return [] if self.column in table.frame else [self.column]

    def read(self, table: Data, notes: Notes) -> Floats:
        """(n_rows, 1 or 2), with NaN for a gap."""
        codes, cells = pd.factorize(table.text(self.column))
        found = _NOTATIONS[self.notation][0](pd.Series([*cells, *self.words]))[: len(cells)]
        found = found.reshape(len(cells), -1)
        is_stray = np.isnan(found[:, 0]) & ~cells.str.lower().isin(MISSING_WORDS)
        if len(rows := np.flatnonzero(is_stray[codes])):
            notes.remark(
                f"In the column {quoted(self.column)}, {quoted(cells[codes[rows[0]]])} in "
                f"{table.place(rows[0])} is not written like the rest. Such cells "
                f"({count_of(len(rows), 'row')}) count as missing."
            )
        return found[codes]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        return encoded(self.read(table, notes), self.medians)


# The tests


def find_places(job: Fitting, names: Names) -> Iterator[Names]:
    """Coordinates as text, or two columns named alike but for "latitude" and "longitude"."""
    yield from _written_as(job, names, "coordinates")
    latitudes: dict[str, str] = {}
    longitudes: dict[str, str] = {}
    for name in job.numeric(names):
        for found, word, most in ((latitudes, _LATITUDE, 90), (longitudes, _LONGITUDE, 360)):
            key, n_found = word.subn("", _words(name))
            # A stray 999 among degrees does not make them something else.
            if n_found and (np.abs(job.table.numbers[name].values) > most).mean() <= 0.02:
                found[key] = name
    pairs = ((name, longitudes[key]) for key, name in latitudes.items() if key in longitudes)
    yield from (pair for pair in pairs if pair[0] != pair[1])


def find_cycles(job: Fitting, names: Names) -> Iterator[Names]:
    """Clock times; compass points, weekdays and months; and numbers that are named so."""
    yield from _written_as(job, tuple(n for n in names if not _ELAPSED.search(_words(n))), "clock")
    for (name,) in _written_as(job, names, "turns"):
        if len(_some_cells(job.table, name)) > 4:  # north, south, east and west are regions
            yield (name,)
    yield from ((name,) for name in job.numeric(names) if _named_period(job.table, name))


def find_durations(job: Fitting, names: Names) -> Iterator[Names]:
    """Numbers in one unit, such as 90 min, are plain amounts."""
    return _written_as(job, names, "duration")


def find_bands(job: Fitting, names: Names) -> Iterator[Names]:
    return ((name,) for name in names if holds_bands(job.table, name))


def find_times(job: Fitting, names: Names) -> Iterator[Names]:
    yield from ((name,) for name in names if job.role(name) == "date")
    for name in serial_dates(job.table, job.numeric(names)):
        if name not in job.asked:
            job.notes.remark(
                f"The column {quoted(name)} seems to hold dates, as a spreadsheet's day numbers. "
                "If not, treat it as an amount."
            )
        yield (name,)


def holds_bands(table: Data, name: str) -> bool:
    if not _notation_of(table, name, "bands", "ranks"):
        return False
    return 3 <= len(_some_cells(table, name)) <= MOST_LEVELS


def suited_notations(table: Data, name: str) -> list[str]:
    """The kinds that a column of text could have."""
    by_kind = {
        "band": ("bands", "ranks"),
        "time": ("month first",),
        "duration": ("duration",),
        "cycle": ("clock", "turns"),
        "place": ("coordinates",),
    }
    return [kind for kind, keys in by_kind.items() if _notation_of(table, name, *keys, least=0.3)]


def _words(name: str) -> str:
    return " ".join(name_words(name))


def _some_cells(table: Data, name: str) -> Counter[str]:
    """Of some rows: the cells that are not gaps."""
    cells = table.frame[name].array[table.some_rows(_SAMPLE_ROWS)].tolist()
    counts = Counter(str(cell).strip() for cell in cells)
    return Counter({cell: n for cell, n in counts.items() if not is_missing(cell)})


def _notation_of(table: Data, name: str, *keys: str, least: float = _MOSTLY) -> str | None:
    """The first of these in which most of a column's cells are written."""
    numbers = table.numbers.get(name)
    if numbers and (numbers.is_complete or (np.isfinite(numbers.values) | numbers.missing).all()):
        return None
    counts = _some_cells(table, name)
    for key in keys if counts else ():
        found = _NOTATIONS[key][0](pd.Series(list(counts), dtype=object)).reshape(len(counts), -1)
        if ~np.isnan(found[:, 0]) @ np.array(list(counts.values())) >= least * counts.total():
            return key
    return None


def _written_as(job: Fitting, names: Names, key: str) -> Iterator[Names]:
    return ((name,) for name in names if _notation_of(job.table, name, key))


def _named_period(table: Data, name: str) -> int | None:
    """Only if the numbers fill most of it: from nine to five, an hour is a plain amount."""
    words = _words(name)
    period = next((period for pattern, period in _PERIODS if pattern.fullmatch(words)), None)
    if period is None or _RATE.search(words):
        return None
    low, high = np.nanmin(table.numbers[name].values), np.nanmax(table.numbers[name].values)
    return period if -period / 2 <= low and 0.8 * period <= high - low and high <= period else None


# The encoders


def fit_place(job: Fitting, names: Names) -> Part:
    treatment = Treatment(names, "place", "places on the globe")
    if len(names) == 1:
        part = _notation_part(job, treatment, "coordinates")
    elif len(names) == 2:
        part = number_part(job, treatment)
    else:
        raise InputError("A place is one column of coordinates, or a latitude and a longitude.")
    axes: Names = ("y", "x")
    if (np.abs(part.values) > (90, 360)).mean() <= 0.02:
        part, axes = part.then(OnSphere.fit(part.values)), ("east", "north", "up")
    else:
        part = part.treated(text="places on a map")
    step = replace(part.step, names=tuple(f"{axis} ({names[0]})" for axis in axes))
    return replace(part, step=step, worth=2, cells=None)


def fit_cycle(job: Fitting, names: Names) -> Part:
    (name,), treatment = names, Treatment(names, "cycle", "")
    if key := _notation_of(job.table, name, "clock", "turns", least=0.3):
        part = _notation_part(job, treatment, key)
        period, text = (24.0, "times of day") if key == "clock" else (1.0, "names in a cycle")
    else:
        part = number_part(job, treatment)
        span = float(np.ptp(part.values))
        usual = (period for period in (1, 2 * np.pi, 7, 12, 24, 60, 360, 366) if period >= span)
        period = _named_period(job.table, name) or next(usual, span + 1)
        text = f"a cycle of {period:.3g}"
    assert part.cells is not None
    cells = np.mod(part.cells, period)
    step = 2 * np.pi * spacing_of(np.mod(part.values, period), 24) / period
    # Cut open where it is emptiest, a cycle has as many peaks as it has groups.
    counts, edges = np.histogram(cells[~np.isnan(cells)], 12, (0, period))
    cells = np.mod(cells - edges[counts.argmin()], period)
    part = part.then(OnCircle(float(period))).treated(text=f"{text}, on a circle")
    named = replace(part.step, names=(f"cos {name}", f"sin {name}"))
    return replace(part, step=named, cells=cells, worth=1, spacing=step)


def fit_duration(job: Fitting, names: Names) -> Part:
    treatment = Treatment(names, "duration", "durations")
    return as_amount(job, _number_or_notation(job, treatment, "duration"), "auto")


def fit_time(job: Fitting, names: Names) -> Part:
    is_day_first = notations.is_day_first(job.table.text(names[0]).iloc[job.rows])
    treatment = Treatment(names, "time", "moments in time")
    part = _number_or_notation(job, treatment, "day first" if is_day_first else "month first")
    return as_amount(job, part, "standard")


def fit_band(job: Fitting, names: Names) -> Part:
    """In even steps, or a wide top band would lie far out. A band with no rows leaves a gap."""
    key = _notation_of(job.table, names[0], "bands", "ranks", least=0.3) or "bands"
    part = _number_or_notation(job, Treatment(names, "band", "ordered bands, in steps"), key)
    levels = np.unique(part.values)
    steps = np.diff(levels) / (np.median(np.diff(levels)) if len(levels) > 1 else 1)
    is_skipped = (np.abs(steps - 1) < 0.05).mean() >= 0.7 if len(steps) else False
    steps = np.clip(steps, 1, 2 if is_skipped and key == "bands" else 1)
    part = part.then(Interpolate(levels, np.r_[0, np.cumsum(steps)]))
    part = part.then(Rescale.fit(part.values, "standard"))
    return replace(part, spacing=spacing_of(part.values, MOST_LEVELS)).judged_as_it_is()


def _number_or_notation(job: Fitting, treatment: Treatment, key: str) -> Part:
    (name,) = treatment.columns
    if name in job.table.numbers and not _notation_of(job.table, name, key, least=0.3):
        return number_part(job, treatment)
    return _notation_part(job, treatment, key)


def _notation_part(job: Fitting, treatment: Treatment, key: str) -> Part:
    (name,) = treatment.columns
    words = tuple(sorted(_some_cells(job.table, name))) if key == "ranks" else ()
    encoder = NotationEncoder(name, key, np.empty(0), words)
    cells = encoder.read(job.table, job.notes)[job.rows]
    if np.isnan(cells).all():
        raise InputError(
            f"No cell of {quoted(name)} is written as a {treatment.how}. Choose another kind for "
            "that column, or leave it out."
        )
    medians = np.nanmedian(cells, axis=0)
    values = encoded(cells, medians).values
    return Part.of(treatment, (name,), replace(encoder, medians=medians), values, cells=cells)
