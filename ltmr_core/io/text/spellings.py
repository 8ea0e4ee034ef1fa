"""How people write numbers, dates and missing values in a cell."""

import re
import unicodedata
from functools import lru_cache

MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "<na>", "nat", "null", "none", "nil", "\\n"}
    | {"missing", "unknown", "nd", "n.d.", "k.a.", "?", "-", "--", "---", ".", "..", "–", "—"}
    | {"#n/a", "#na", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)


def _number_pattern(point: str, group: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '_]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:\d+|{grouped})(?:[{point}]\d{'*' if point == '.' else '+'})?|[{point}]\d+"
    return rf"[+-]?(?:(?:{digits})(?:[eE][+-]?\d+|[dD][+-]\d+)?|(?i:inf|infinity))"


# By decimal mark. These patterns are read by Python's `re` and by Arrow's RE2 alike.
NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
CURRENCY = r"(?:US|[RAC])?[$€£¥₹₩]"
UNIT = r"[%‰$€£¥°]|°?[A-Za-zμ]{1,4}(?:/[A-Za-z]{1,3})?[23]?"
REWRITES = (
    (r"[−–]", "-"),
    (r"’", "'"),
    (r"∞", "inf"),
    (r"^'", ""),
    (rf"^([-+(]?){CURRENCY} ?", r"\1"),
    (r"^\(([\d.,' ]+)\)$", r"-\1"),
    (r"^([\d.,' ]*\d)-$", r"-\1"),
)

_EITHER = f"(?:{NUMBER['.']}|{NUMBER[',']})"
_BARE = re.compile(_EITHER, re.ASCII)
_WITH_UNIT = re.compile(rf"{_EITHER} ?({UNIT})", re.ASCII)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"\d{4}[-/]\d\d?(?:[-/]\d\d?)?\b|\d{1,4}([-/.])\d\d?\1\d{2,4}\b|\d\d?:\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ,]+\d\d|{_MONTH}[- ]\d",
    re.IGNORECASE,
)
_LONGEST = 400


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING_WORDS


def is_date(cell: str) -> bool:
    return _DATE.match(cell.strip()) is not None


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark, perhaps with a unit."""
    return unit_of(cell) is not None


def unit_of(cell: str) -> str | None:
    """The unit after a number: "" if it has none, and None if the cell is no number."""
    return _unit_of(cell.strip()) if len(cell) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _unit_of(cell: str) -> str | None:
    if _BARE.fullmatch(cell):
        return ""
    cell = unicodedata.normalize("NFKC", cell)
    for pattern, replacement in REWRITES:
        cell = re.sub(pattern, replacement, cell)
    if _BARE.fullmatch(cell):
        return ""
    match = _WITH_UNIT.fullmatch(cell)
    return match[1] if match else None


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def name_words(name: str) -> list[str]:
    """The words of a column name: "customerID" and "Customer id" give the same."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.casefold())
