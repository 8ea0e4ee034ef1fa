"""How people write numbers, dates and gaps, and columns of such text as numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data.notes import Notes
from ltmr_core.wording import quoted

TEXT = pa.large_string()
MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "<na>", "nat", "null", "none", "nil", "\\n"}
    | {"missing", "unknown", "nd", "n.d.", "k.a.", "?", "-", "--", "---", ".", "..", "–", "—"}
    | {"#n/a", "#na", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
_MISSING = pa.array(sorted(MISSING_WORDS), TEXT)
_SAMPLE = 200
_TWO_READINGS = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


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
_WITH_UNIT = re.compile(rf"(?:{NUMBER['.']}|{NUMBER[',']})(?: ?({UNIT}))??", re.ASCII)
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"\d{4}[-/]\d\d?(?:[-/]\d\d?)?\b|\d{1,4}([-/.])\d\d?\1\d{2,4}\b|\d\d?:\d\d"
    rf"|\d\d?[- ]{MONTH}[- ,]+\d\d|{MONTH}[- ]\d",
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
    cell = unicodedata.normalize("NFKC", cell)
    for pattern, replacement in () if _WITH_UNIT.fullmatch(cell) else REWRITES:
        cell = re.sub(pattern, replacement, cell)
    return match[1] or "" if (match := _WITH_UNIT.fullmatch(cell)) else None


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def words_of(name: str) -> str:
    """For matching: "customerID" and "Customer id" both give "customer id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@dataclass(frozen=True, eq=False)
class Numbers:
    """One column read as numbers."""

    values: Floats  # NaN where a cell is missing or is a word
    missing: Bools
    is_complete: bool = False  # known to have no gap and no word, so that nobody need look
    mark: str = "."  # the decimal mark that it was read with
    unit: str = ""  # dropped from the end of its cells

    @property
    def strays(self) -> Ints:
        """The rows that hold a word."""
        return np.flatnonzero(np.isnan(self.values) & ~self.missing)


@dataclass(frozen=True, eq=False)
class _Spelled:
    """A column whose numbers need more than a plain conversion."""

    text: pa.Array  # null where missing
    unit: str = ""

    @cached_property
    def _fits(self) -> dict[str, Bools]:
        """By decimal mark, the cells that it can read."""
        patterns = NUMBER.items()
        return {m: as_mask(pc.match_substring_regex(self.text, f"^(?:{p})$")) for m, p in patterns}

    @cached_property
    def _with_commas(self) -> Numbers | None:
        """A short cut for a long column of nothing but numbers such as 1,5."""
        if len(self.text) <= 1000 or _Spelled(self.text[:1000]).mark != ",":
            return None
        has_points = pc.match_substring(self.text, ".").true_count
        return None if has_points else _plain(pc.replace_substring(self.text, ",", "."))

    @property
    def mark(self) -> str | None:
        """The one that reads more cells, if either does."""
        lead = -1 if self._with_commas else self._fits["."].sum() - self._fits[","].sum()
        return None if lead == 0 else "." if lead > 0 else ","

    def read(self, mark: str) -> Numbers:
        if mark == "," and self._with_commas:
            return replace(self._with_commas, mark=mark, unit=self.unit)
        text = pc.if_else(self._fits[mark], self.text, None)
        for character in " '_" + ("," if mark == "." else "."):
            text = pc.replace_substring(text, character, "")
        for old, new in ((",", "."), ("d", "e"), ("D", "e")):
            text = pc.replace_substring(text, old, new)
        return Numbers(_floats(text), as_mask(self.text.is_null()), mark=mark, unit=self.unit)


def as_mask(flags: pa.Array) -> Bools:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def spread_sample(column: pa.Array, size: int = _SAMPLE) -> list:
    """Cells from the whole length of a column."""
    rows = np.linspace(0, len(column) - 1, min(size, len(column))).astype(np.int64)
    return column.take(rows).to_pylist()


def without_missing(column: pa.Array) -> pa.Array:
    """Trimmed text, with null for every spelling of a missing value."""
    text = pc.utf8_trim_whitespace(column)
    return pc.if_else(pc.is_in(pc.ascii_lower(text), _MISSING), None, text)


def read_numbers(
    columns: list[pa.Array], decimal: str | None, separator: str | None, notes: Notes
) -> list[Numbers | None]:
    """Each column as numbers, or None for a column of text."""
    found = [_first_reading(column) for column in columns]
    is_spelled = any(isinstance(reading, _Spelled) for reading in found)
    if not is_spelled and decimal != "," and separator != ";":
        if separator:
            notes.guess("decimal", ".", "decimal points")
        return [reading if isinstance(reading, Numbers) else None for reading in found]
    # A plain 1.234 may be a thousand here, but not where the format stores real numbers.
    if separator or decimal:
        for index, column in enumerate(columns):
            if column.type == TEXT and isinstance(found[index], Numbers):
                text = without_missing(column)
                if decimal == "," or _Spelled(text[:1000]).mark is None:
                    found[index] = _Spelled(text)
    spelled = [reading for reading in found if isinstance(reading, _Spelled)]
    # A column such as 1,234, which cannot tell by itself, goes by the others.
    marks = {column.mark for column in spelled if column.mark}
    if separator and any(isinstance(reading, Numbers) for reading in found):
        marks.add(".")
    mark = decimal or (marks.pop() if len(marks) == 1 else _settle_doubt(spelled, separator, notes))
    notes.guess("decimal", mark, "decimal points" if mark == "." else "decimal commas")
    if mark == "," and not (separator or decimal):
        plain = (c for c, n in zip(columns, found, strict=True) if isinstance(n, Numbers))
        texts = (_Spelled(column[:1000]) for column in plain if column.type == TEXT)
        _settle_doubt(texts, None, notes)
    return [
        reading.read(decimal or reading.mark or mark) if isinstance(reading, _Spelled) else reading
        for reading in found
    ]


def read_as_numbers(column: pa.Array, mark: str, unit: str) -> Numbers:
    """A column that is known to hold numbers. `mark` holds unless the other reads more cells."""
    if mark == "." and (plain := _plain(column)):
        return plain
    spelled = _spelled(without_missing(column.cast(TEXT)), unit)
    return spelled.read(spelled.mark or mark)


def _first_reading(column: pa.Array) -> Numbers | _Spelled | None:
    if column.type != TEXT:
        values = _floats(column)
        return Numbers(values, np.isnan(values))
    if plain := _plain(column):
        return plain
    text = without_missing(column)
    if plain := _plain(text):
        return plain
    units = Counter(map(unit_of, spread_sample(text.drop_null())))
    n_cells, n_words = units.total(), units.pop(None, 0)
    if n_words > 0.7 * n_cells:
        return None
    unit, count = units.most_common(1)[0]
    # One unit throughout is dropped. Among several, as in 5 kg and 300 g, the rest are strays.
    return _spelled(text, unit if unit and count > 0.5 * n_cells else "")


def _floats(column: pa.Array) -> Floats:
    return pc.cast(column, pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def _plain(text: pa.Array) -> Numbers | None:
    try:
        _floats(text[:20])  # Arrow is slow to fail on a whole column of words
        values = _floats(text)
    except pa.ArrowInvalid:
        return None
    return Numbers(values, np.isnan(values))


def _spelled(text: pa.Array, unit: str) -> _Spelled:
    """Without the unit, currency signs, typographic minus signs, and accountants' negatives."""
    if pc.match_substring_regex(text, r"[^\w.,+ -]|-$").true_count:
        text = pc.utf8_normalize(text, "NFKC")
        for pattern, replacement in REWRITES:
            text = pc.replace_substring_regex(text, pattern, replacement)
    if unit:
        text = pc.replace_substring_regex(text, f" ?{re.escape(unit)}$", "")
    return _Spelled(text, unit)


def _settle_doubt(spelled: Iterable[_Spelled], separator: str | None, notes: Notes) -> str:
    """With no evidence to go by, take the likelier mark and say so."""
    for column in spelled:
        doubtful = column.text.filter(pc.match_substring_regex(column.text, _TWO_READINGS))
        if column.mark is None and len(doubtful):
            example = doubtful[0].as_py()
            mark = "," if "," in example and separator == ";" else "."
            reading = example.replace(",", "." if mark == "," else "")
            notes.remark(
                f"Numbers such as {quoted(example)} can be read in two ways, and this one was "
                f"read as {reading}. If that is wrong, give the decimal mark."
            )
            return mark
    return "."
