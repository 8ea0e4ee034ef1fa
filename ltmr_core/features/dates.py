"""Dates that a spreadsheet has saved as day numbers: 45292 is 1 January 2024."""

import re

import numpy as np

from ltmr_core.data import Data
from ltmr_core.data.numbers import name_words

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
    r"|mileage|km|altitude|height|frequency|hz|rpm|intensity|usd|eur|gbp|per|[xyz]|\w+ing)\b"
)


def serial_dates(table: Data, names: list[str]) -> list[str]:
    """Those of `names` that are such dates, unless they are most of the table."""
    found = [name for name in names if _holds_days(name, table.numbers[name].values)]
    return found if len(found) <= min(len(names) - 1, max(2, len(names) / 2)) else []


def _holds_days(name: str, values: np.ndarray) -> bool:
    """Whole days within a few recent years, or any days under the name of an event."""
    if (values[:20] < _LIVING[0]).any() or len(days := values[np.isfinite(values)]) < 5:
        return False
    words = " ".join(name_words(name))
    if _AMOUNT.search(words) or not (days % 10).any():  # round sums
        return False
    first, last = days.min(), days.max()
    is_whole, is_event = not (days % 1).any(), bool(_EVENT.search(words))
    if _RECENT[0] <= first and last <= _RECENT[1]:
        is_timed = _are_whole(days * 1440, 0.02) and not _are_whole(days * 100, 1e-4)  # minutes
        return is_event or ((is_whole or is_timed) and last - first <= _LONGEST_SPAN)
    return is_event and is_whole and _LIVING[0] <= first and _RECENT[0] - 7300 < last <= _LIVING[1]


def _are_whole(values: np.ndarray, tolerance: float) -> bool:
    return bool(np.abs(values - np.round(values)).max() < tolerance)
