"""Rows that are series, with a column for each time: their sizes and their lengths."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data import Data, Notes, Numbers
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import stem
from ltmr_core.features.steps import Recoding
from ltmr_core.wording import count_of

_SHORTEST = 6
_SAMPLE_ROWS, _LONGEST_JUDGED = 300, 2000
_SIZE_RATIO = 3  # between the 90th and the 10th percentile of the rows' sizes
_CALENDAR = re.compile(
    r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)[a-z]*",
    re.IGNORECASE,
)
_TIME = re.compile(
    r"[#\W_t]+|(.*[\W_])?(t|h|hr|hour|d|day|w|wk|week|m|month|y|year|time|step|min|sec)[#\W_]+",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Stretch(Recoding, stored_as="stretch"):
    """Resample each row, up to its last known value, to the full number of columns."""

    columns: tuple[str, ...]

    @classmethod
    def fit(cls, table: Data) -> "Stretch":
        if not (names := series_columns(table)):
            raise InputError(
                f"Only series can be stretched: {_SHORTEST} or more columns of numbers that are "
                "named alike, such as t0, t1, t2. Skip or fill the missing values instead."
            )
        return cls(tuple(names))

    def __call__(self, table: Data, notes: Notes) -> Data:
        values = np.array(table.stack(self.columns), dtype=float)
        lengths, width = _lengths(values), len(self.columns)
        short = np.flatnonzero(~np.isfinite(values).all(axis=1) & (lengths > 0))
        for row in short:
            known = np.flatnonzero(np.isfinite(values[row]))
            values[row] = np.interp(np.linspace(0, known[-1], width), known, values[row, known])
        if len(short):
            notes.remark(
                f"Stretched {count_of(len(short), 'row')} to the full length of {width:,} values, "
                "by linear interpolation."
            )
        changed = {n: Numbers(v, np.isnan(v)) for n, v in zip(self.columns, values.T, strict=True)}
        columns = tuple(
            replace(c, role="feature", reason="numbers") if c.name in changed else c
            for c in table.columns
        )
        return replace(table.with_numbers(changed), columns=columns)


def series_columns(table: Data) -> list[str]:
    """The largest family of measurements whose names differ only in a number, month or day."""
    families: dict[str, list[str]] = {}
    for column in table.columns:
        if column.is_numeric and column.role in ("feature", "sparse", "constant"):
            families.setdefault(_stem(column.name), []).append(column.name)
    names = max(families.values(), key=len, default=[])
    return names if len(names) >= _SHORTEST else []


def are_times(names: list[str]) -> bool:
    return all(_TIME.fullmatch(_stem(name)) for name in names[:20])


def offer_other_readings(table: Data, used: set[str], notes: Notes) -> None:
    """Series are compared column by column, which is wrong if only their shapes matter."""
    names = series_columns(table)
    if not names or len(names) > _LONGEST_JUDGED or used.isdisjoint(names):
        return
    rows = table.some_rows(_SAMPLE_ROWS)
    values = np.column_stack([table.numbers[name].values[rows] for name in names]).astype(float)
    lengths, n_known = _lengths(values), np.isfinite(values).sum(axis=1)
    is_short = (lengths < len(names)) & (lengths > 1)
    ends_early = is_short & (n_known >= 0.9 * lengths)
    n_inner_gaps, n_end_gaps = (lengths - n_known).sum(), (len(names) - lengths[is_short]).sum()
    if ends_early.mean() >= 0.1 and n_end_gaps > 3 * n_inner_gaps:
        notes.offer(
            "The rows look like series that differ in length, and the cells past the end of each "
            "count as missing, so their length may shape the clusters. To bring all to one "
            "length: --missing stretch.",
            "Stretch the series to one length",
            missing="stretch",
        )
    values = values[n_known == len(names)]
    if len(values) >= 10 and (are_times(names) or is_smooth(values)):
        small, large = np.quantile(np.abs(values).mean(axis=1), [0.1, 0.9])
        if large > _SIZE_RATIO * small > 0:
            notes.offer(
                f"The rows look like series, and some are {large / small:,.0f} times the size of "
                "others, so size may shape the clusters. To compare only their shapes: "
                "--metric correlation --scale none.",
                "Compare their shapes",
                settings={"metric": "correlation"},
                scale="none",
            )


def _stem(name: str) -> str:
    return re.sub(r"#+", "#", stem(_CALENDAR.sub("#", name)))


def _lengths(values: Floats) -> Ints:
    """Of each row, up to its last known value."""
    return (np.isfinite(values) * np.arange(1, values.shape[1] + 1)).max(axis=1)


def is_smooth(values: Floats) -> bool:
    """Most rows have an autocorrelation over ½ at a lag of one column."""
    centred = values - values.mean(axis=1, keepdims=True)
    lagged, squares = (centred[:, 1:] * centred[:, :-1]).sum(axis=1), (centred**2).sum(axis=1)
    return bool((2 * lagged > squares).mean() > 0.5)
