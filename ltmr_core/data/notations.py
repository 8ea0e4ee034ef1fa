"""Quantities that people write as text: moments, durations, directions, bands, ranks and places.

Each function takes trimmed cells, and gives floats, with NaN where a cell has another form.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ltmr_core.arrays import Floats
from ltmr_core.data.numbers import MONTH

_ISO_DATE = r"\d{4}-\d\d(?:-\d\d(?:[T ]\d.*)?)?"
_EXIF_DATE = r"^(\d{4})[:/.](\d\d?)[:/.](\d\d?)(?=$|[T ])"
_LOG_DATE = r"^(\d\d?)/([A-Za-z]{3})/(\d{4}):?"  # as web servers write it
_NUMBERED_DATE = r"(\d\d?)([-/.])(\d\d?)\2(?:\d{4}|\d\d)(?:$|[T ,])"
_WORDED_DATE = rf"(?i)(?:\w+,? )?(?:\d\d?\w*[- ]{MONTH}[- ,]+\d\d|{MONTH} (?:.* )?\d{{4}}\b)"
_CLOCK = re.compile(r"(?i)(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)? ?(?:([ap])\.?m\.?)?")
_STOPWATCH = re.compile(r"(?:(\d+) days?,? )?(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)")
_SPAN = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]+)(?:,? ?(?:and )?)")
_SECONDS = {
    word: seconds
    for words, seconds in (
        ("ms", 0.001),
        ("s sec secs second seconds", 1),
        ("m min mins minute minutes", 60),
        ("h hr hrs hour hours", 3600),
        ("d day days", 86_400),
        ("w wk wks week weeks", 604_800),
    )
    for word in words.split()
}

_CYCLES = (
    "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw",
    "monday|mon tuesday|tue|tues wednesday|wed thursday|thu|thur|thurs friday|fri saturday|sat "
    "sunday|sun",
    "january|jan february|feb march|mar april|apr may june|jun july|jul august|aug "
    "september|sep|sept october|oct november|nov december|dec",
)
# From low to high. A word may have several scales, so a column takes the one that fits it best.
_SCALES = (
    "strongly_disagree|completely_disagree disagree somewhat_disagree|slightly_disagree "
    "neutral|undecided|neither_agree_nor_disagree|neither somewhat_agree|slightly_agree agree "
    "strongly_agree|completely_agree",
    "very_dissatisfied|very_unsatisfied dissatisfied|unsatisfied somewhat_dissatisfied "
    "neutral|neither_satisfied_nor_dissatisfied somewhat_satisfied satisfied very_satisfied",
    "very_unlikely unlikely somewhat_unlikely neutral somewhat_likely likely very_likely",
    "never rarely|seldom|almost_never sometimes|occasionally often|frequently|usually "
    "very_often|almost_always always",
    "never yearly|annually quarterly monthly fortnightly weekly daily",
    "none very_low low medium|moderate|mid|normal|average high very_high",
    "none mild moderate severe",
    "very_poor|very_bad|terrible poor|bad fair|average|ok|neutral good very_good excellent",
    "xxs xs|extra_small s|small m|medium l|large xl|extra_large xxl|2xl xxxl|3xl",
)

_AMOUNT = r"[$€£¥]? ?(-?\d+(?:[,' ]\d{3})*(?:\.\d+)?)(k\b|m\b)?"
_UNIT = r"(?: ?(?:[%$€£¥]|[a-z]{1,9}(?: old)?))?"
_BETWEEN = re.compile(
    rf"{_AMOUNT}{_UNIT}? ?(?:-|–|—|\.\.|to|and|bis|tot|à|a) ?<? ?{_AMOUNT}{_UNIT}"
)
_INTERVAL = re.compile(r"[(\[]([-+]?[\d.]+(?:e[-+]?\d+)?|-inf)(?:, ?|-)([-+\d.e]+|inf)[)\]]")
_BELOW = re.compile(
    rf"(?:<=?|≤|under|below|up to|(?:less|fewer|younger) than) ?{_AMOUNT}{_UNIT}"
    rf"|{_AMOUNT}{_UNIT} (?:or|and|&) (?:less|fewer|under|below|younger)"
)
_ABOVE = re.compile(
    rf"(?:>=?|≥|over|above|(?:more|greater|older) than) ?{_AMOUNT}{_UNIT}"
    rf"|{_AMOUNT}{_UNIT}(?: ?\+{_UNIT}| (?:or|and|&) (?:more|over|above|older|up))"
)
_BEYOND = 0.1  # an open band lies this share of its bound beyond it

_DECIMAL = r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
_X_THEN_Y = re.compile(
    rf"(?i)(?:srid=\d+;)?point ?[zm]* ?\( ?{_DECIMAL} {_DECIMAL}[^)]*\)"
    rf"""|\{{(?=.*point).*coordinates["']: ?[\[(] ?{_DECIMAL}, ?{_DECIMAL}.*\}}"""
)
_LATITUDE_THEN_LONGITUDE = re.compile(
    r"(?:geo:|[(\[])? ?([-+]?\d+\.\d+) ?[,; ] ?([-+]?\d+\.\d+) ?[)\]]?"
)
_ANGLE = (
    r"""(\d+(?:\.\d+)?) ?°? ?(?:(\d+(?:\.\d+)?) ?['′’] ?)?(?:(\d+(?:\.\d+)?) ?(?:["″”]|'') ?)?"""
)
_DEGREES = re.compile(rf"{_ANGLE}([NS])[,; ]*{_ANGLE}([EW])")
_LONGEST = 200  # characters of a cell that is worth trying


def _each(cells: Iterable[str], read: Callable[[str], float]) -> Floats:
    return np.array([read(cell) if len(cell) <= _LONGEST else np.nan for cell in cells], float)


def is_day_first(cells: pd.Series) -> bool | None:
    """Whether 02/03/2025 is in March. If no day is past the 12th, dots say so; else it is None."""
    parts = cells.astype(object).str.extract(f"^{_NUMBERED_DATE}").dropna()
    n_first, n_second = ((parts[column].astype(int) > 12).sum() for column in (0, 2))
    if n_first != n_second or parts.empty:
        return bool(n_first > n_second)
    return True if (parts[1] == ".").any() else None


def timestamps(cells: pd.Series, day_first: bool) -> Floats:
    """Seconds since 1970. A time without a zone counts as UTC."""
    cells = cells.astype(object).str.replace(_LOG_DATE, r"\1 \2 \3 ", regex=True)
    cells = cells.str.replace(_EXIF_DATE, lambda m: f"{m[1]}-{m[2]:0>2}-{m[3]:0>2}", regex=True)
    is_iso = cells.str.fullmatch(_ISO_DATE).to_numpy(bool)
    is_other = (cells.str.match(_NUMBERED_DATE) | cells.str.match(_WORDED_DATE)).to_numpy(bool)
    seconds = np.full(len(cells), np.nan)
    for rows, form in ((is_iso, "ISO8601"), (is_other, "mixed")):
        moments = pd.to_datetime(
            cells[rows].str.removesuffix(" UTC"),
            format=form,
            dayfirst=day_first and form == "mixed",
            utc=True,
            errors="coerce",
        )
        seconds[rows] = (moments - pd.Timestamp(0, unit="s", tz="UTC")).dt.total_seconds()
    return seconds


def clock_hours(cells: pd.Series) -> Floats:
    """From 0 up to 24, for 05:38, 17:02:11 or 5:38 pm."""

    def read(cell: str) -> float:
        match = _CLOCK.fullmatch(cell)
        if not match or not (match[2] or match[4]) or int(match[1]) > (12 if match[4] else 24):
            return np.nan
        hours = int(match[1]) % 12 + 12 * (match[4] in "pP") if match[4] else int(match[1])
        exact = hours + int(match[2] or 0) / 60 + float(match[3] or 0) / 3600
        return exact % 24 if exact <= 24 else np.nan

    return _each(cells, read)


def duration_seconds(cells: pd.Series) -> Floats:
    """For 1:02:33, 45:10 (minutes and seconds), 1h 20m, 90 min, PT5M or 0 days 01:00:00."""

    def read(cell: str) -> float:
        if match := _STOPWATCH.fullmatch(cell):
            return float(np.dot([float(n or 0) for n in match.groups()], (86_400, 3600, 60, 1)))
        spans = re.sub(r"^p(\d+[wd])?(?:t|$)", r"\1", cell.lower())
        parts = _SPAN.findall(spans)
        if not parts or _SPAN.sub("", spans):
            return np.nan
        return sum(float(n.replace(",", ".")) * _SECONDS.get(unit, np.nan) for n, unit in parts)

    return _each(cells, read)


def _positions(scale: str) -> dict[str, int]:
    return {word: rank for rank, words in enumerate(scale.split()) for word in words.split("|")}


_TURNS = {w: n / len(cycle.split()) for cycle in _CYCLES for w, n in _positions(cycle).items()}


def turns(cells: pd.Series) -> Floats:
    """From 0 up to 1, for points of the compass, days of the week and months."""

    def read(cell: str) -> float:
        letters = re.sub(r"(?<=[nsew])(?:orth|outh|ast|est)|[-. ]", "", cell.lower())
        return _TURNS.get(letters, np.nan)

    return _each(cells, read)


def scale_ranks(cells: pd.Series) -> Floats:
    """From 0 to 1, for words such as never, rarely, often, always. One scale serves all cells."""
    words = [re.sub(r"[-_ ]+", "_", cell.lower()) for cell in cells]
    ranks = max(map(_positions, _SCALES), key=lambda known: len(known.keys() & set(words)))
    return _each(words, lambda word: ranks.get(word, np.nan) / max(ranks.values()))


def band_middles(cells: pd.Series) -> Floats:
    """For 25–34, 30k-39k, $50,000 to $74,999, (10, 20], under 18 or 65+."""

    def read(cell: str) -> float:
        cell = re.sub(r"^(?:age[ds]?|between|from) ", "", cell.lower())
        if match := _INTERVAL.fullmatch(cell):
            low, high = pd.to_numeric(list(match.groups()), errors="coerce")
        elif match := _BETWEEN.fullmatch(cell):
            low, high = _amount(match.groups()[:2]), _amount(match.groups()[2:])
            if not match[2] and (scaled := _amount((match[1], match[4]))) <= high:
                low = scaled  # 30-39k
        elif match := _BELOW.fullmatch(cell):
            low, high = -np.inf, _amount(match.groups())
        elif match := _ABOVE.fullmatch(cell):
            low, high = _amount(match.groups()), np.inf
        else:
            return np.nan
        if not low <= high or (np.isinf(low) and np.isinf(high)):
            return np.nan
        if np.isinf(low) or np.isinf(high):
            bound, side = (high, -1) if np.isinf(low) else (low, 1)
            return bound + side * _BEYOND * (abs(bound) or 1)
        return (low + high) / 2

    return _each(cells, read)


def _amount(groups: Sequence[str | None]) -> float:
    digits, *suffix = filter(None, groups)
    return float(re.sub("[,' ]", "", digits)) * {"": 1, "k": 1e3, "m": 1e6}["".join(suffix)]


def coordinates(cells: pd.Series) -> Floats:
    """(n, 2): latitude and longitude, or y and x. For WKT, GeoJSON, pairs, and 50°1'N 8°52'E."""

    def read(cell: str) -> Sequence[float]:
        if match := _X_THEN_Y.fullmatch(cell):
            return [float(number) for number in match.groups() if number][::-1]
        if match := _LATITUDE_THEN_LONGITUDE.fullmatch(cell):
            return [float(number) for number in match.groups()]
        if match := _DEGREES.fullmatch(cell):
            return [
                np.dot([float(n or 0) for n in parts], (1, 1 / 60, 1 / 3600))
                * (-1) ** (side in "SW")
                for *parts, side in (match.groups()[:4], match.groups()[4:])
            ]
        return np.nan, np.nan

    return np.array([read(cell[:_LONGEST]) for cell in cells], float).reshape(-1, 2)


class Notation(NamedTuple):
    kind: str
    read: Callable[[pd.Series], Floats]
    units: tuple[str, ...] = ()  # in which it describes the clusters


NOTATIONS = {
    "bands": Notation("band", band_middles),
    "ranks": Notation("band", scale_ranks),
    "coordinates": Notation("place", coordinates, ("latitude", "longitude")),
    "clock": Notation("cycle", clock_hours, ("hour",)),
    "turns": Notation("cycle", turns),
    "duration": Notation("duration", lambda c: duration_seconds(c) / 60, ("minutes",)),
    "month first": Notation("time", lambda cells: timestamps(cells, day_first=False)),
    "day first": Notation("time", lambda cells: timestamps(cells, day_first=True)),
}
