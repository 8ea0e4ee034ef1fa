"""Columns with few values: categories, ratings, and lists of tags ("tick all that apply")."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data import MANY_COLUMNS, Data, Notes, Treatment
from ltmr_core.data.numbers import MISSING_WORDS, is_missing, name_words
from ltmr_core.errors import InputError
from ltmr_core.features.counts import Composition
from ltmr_core.features.steps import Encoded, Encoder, Fitted, Step
from ltmr_core.features.transforms import UnitLength
from ltmr_core.wording import counted, listed, quoted

MOST_LEVELS = 50  # of a column of text that counts as categories
MOST_STEPS = 20  # from the lowest to the highest value of a rating
_LONGEST_LEVEL = 60  # characters, on average
_ANSWERS = {"none", "nil", "unknown", "missing", "nd"}  # among numbers these mean a gap
_NOT_A_CATEGORY = re.compile(
    r"(.+ )?(id|uid|uuid|name|surname|title|text|comments?|notes?|remarks?|description|url|email"
    r"|file|filename|path|date|datetime|timestamp)"
)
_MOST_WORDS = {";": 10, "|": 10, "\n": 10, ",": 4}  # in a tag, on average, by separator
_SAMPLE_ROWS = 2000
_MOST_INDICATORS = 100  # more are reduced, as counts are
_WRAPPING = "[]{}'\" "  # of a list as Python or JSON prints it


@dataclass(frozen=True, eq=False)
class CategoryEncoder(Encoder, stored_as="category"):
    column: str
    keys: tuple[str, ...]  # of the levels, as `_keys` spells them; "" is a box left empty
    gaps: frozenset[str]  # the keys that mean no answer

    def absent(self, table: Data) -> list[str]:
        return [] if self.column in table.frame else [self.column]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        cells, written = pd.factorize(table.text(self.column))
        keys = _keys(written)
        is_gap = keys.isin(self.gaps).to_numpy()
        known = {_with_point(key): code for code, key in enumerate(self.keys)}
        known |= {key: code for code, key in enumerate(self.keys)}
        levels = np.array([known.get(key, known.get(_with_point(key), -1)) for key in keys])
        levels[is_gap] = known.get("", -1)
        codes = levels[cells]
        if len(unseen := written[(levels < 0) & ~is_gap]):
            notes.remark(
                f"The column {quoted(self.column)} holds {listed(list(unseen), 5)}, which the "
                f"fitted rows did not ({counted(int(((codes < 0) & ~is_gap[cells]).sum()), 'row')})"
                ". Such a value counts as equally far from every known one."
            )
        if n_empty := int(((codes < 0) & is_gap[cells]).sum()):
            notes.remark(
                f"The column {quoted(self.column)} is empty in {counted(n_empty, 'row')}. "
                "A gap counts as equally far from every known value."
            )
        return Encoded(_indicators(codes, len(self.keys)), np.zeros(len(codes), bool), codes >= 0)


@dataclass(frozen=True, eq=False)
class Category:
    levels: list[str]
    codes: Ints  # -1 where missing
    encoder: CategoryEncoder

    def indicators(self) -> Floats:
        return _indicators(self.codes, len(self.levels))

    def feature_names(self, column: str) -> list[str]:
        return [f"{column}={level}" for level in self.levels[len(self.levels) == 2 :]]


def _indicators(codes: Ints, n_levels: int) -> Floats:
    """Two rows that differ lie √2 apart: as far as two values of a standardised number do.

    That is Orange's balance between the two. A gap lies equally far from every level.
    """
    marks = (codes[:, None] == np.arange(n_levels)).astype(float)
    return (marks[:, 1:] - marks[:, :1]) / np.sqrt(2) if n_levels == 2 else marks


def _keys(written: pd.Index) -> pd.Series:
    """Levels that differ only in letter case are one, and so are 1 and 1.0."""
    return pd.Series(written.str.casefold().str.replace(r"^(-?\d+)[.,]0+$", r"\1", regex=True))


def _with_point(key: str) -> str:
    """Another file may write 0,50 as 0.5."""
    return re.sub(r"^(-?\d+)[.,](\d+?)0*$", r"\1.\2", key)


def as_category(table: Data, name: str) -> Category:
    codes, written = pd.factorize(table.text(name), sort=True)
    keys = _keys(written)
    gaps = MISSING_WORDS - _ANSWERS
    if name in table.numbers:  # with any code for no answer
        gaps = MISSING_WORDS.union(keys[np.unique(codes[table.numbers[name].missing])])
    merged, levels = pd.factorize(keys.where(~keys.isin(gaps)), sort=True)
    by_count = np.argsort(-np.bincount(codes), kind="stable")  # a level's usual spelling names it
    kept, first = np.unique(merged[by_count], return_index=True)
    encoder = CategoryEncoder(name, tuple(levels), gaps)
    return Category(list(written[by_count[first[kept >= 0]]]), merged[codes], encoder)


def find_category(table: Data, name: str) -> Category | None:
    """A column of a few short texts that recur, unless its name says that it is something else."""
    if _NOT_A_CATEGORY.fullmatch(" ".join(name_words(name))):
        return None
    if table.frame[name].iloc[table.some_rows(2000)].nunique() > 4 * MOST_LEVELS:
        return None
    category = as_category(table, name)
    n_levels, n_known = len(category.levels), int((category.codes >= 0).sum())
    if not 1 <= n_levels <= min(MOST_LEVELS, max(2, n_known / 3), n_known - 1):
        return None
    if n_levels == 1:  # a box that is ticked or left empty
        is_ticked = category.codes == 0
        encoder = replace(category.encoder, keys=("", *category.encoder.keys))
        box = Category(["", *category.levels], is_ticked.astype(int), encoder)
        return None if is_ticked.all() else box
    return category if np.mean(list(map(len, category.levels))) <= _LONGEST_LEVEL else None


def count_steps(values: Floats) -> int | None:
    """The number of values in a column that moves in a few steps, as a rating does."""
    if len(np.unique(values[:200])) > MOST_STEPS + 2:
        return None
    levels = np.unique(values[np.isfinite(values)])
    if not 2 <= len(levels) <= len(values) / 4:
        return None
    if len(levels) > 3 and (levels * 2 % 1).any():  # a measurement, coarsely rounded
        return None
    is_stepped = levels[-1] - levels[0] <= MOST_STEPS * np.diff(levels).min() * (1 + 1e-9)
    return len(levels) if is_stepped else None


@dataclass(frozen=True, eq=False)
class TagEncoder(Encoder, stored_as="tags"):
    column: str
    separator: str
    tags: tuple[str, ...]  # the commonest first
    composition: Composition | None = None

    @classmethod
    def fit(cls, table: Data, column: str, separator: str) -> "TagEncoder":
        lists = [split_tags(cell, separator) for cell in table.text(column).iloc[table.row_order]]
        counts = Counter(key for tags in lists for key in tags)
        spelled = {key: tag for tags in reversed(lists) for key, tag in tags.items()}
        encoder = cls(column, separator, tuple(spelled[key] for key, _ in counts.most_common()))
        if len(counts) <= _MOST_INDICATORS:
            return encoder
        composition = Composition.fit(encoder.indicators(table, Notes()), table.row_order)
        return cls(column, separator, encoder.tags, composition)

    @property
    def feature_names(self) -> list[str]:
        if self.composition is None:
            return [f"{self.column}={tag}" for tag in self.tags]
        return [f"{self.column} {i + 1}" for i in range(self.composition.components.shape[1])]

    def absent(self, table: Data) -> list[str]:
        return [] if self.column in table.frame else [self.column]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        """Rows get length 1, or those with many ticks would be far from everyone."""
        marks = self.indicators(table, notes)
        values = self.composition(marks) if self.composition else UnitLength()(marks.toarray())
        return Encoded(values, np.zeros(len(values), dtype=bool), np.diff(marks.indptr) > 0)

    def indicators(self, table: Data, notes: Notes) -> Any:
        """Sparse, with a column for each tag."""
        from sklearn.preprocessing import MultiLabelBinarizer

        codes, cells = pd.factorize(table.text(self.column))
        lists = [split_tags(cell, self.separator) for cell in cells]
        known = dict.fromkeys(tag.casefold() for tag in self.tags)
        if unseen := {key: tag for tags in lists for key, tag in tags.items() if key not in known}:
            notes.remark(
                f"The column {quoted(self.column)} lists {listed(list(unseen.values()), 5)}, "
                "which the fitted rows did not. Such a tag is passed over."
            )
        binarizer = MultiLabelBinarizer(classes=list(known), sparse_output=True)
        marks = binarizer.fit_transform([tags.keys() & known.keys() for tags in lists])
        return sparse.csr_array(marks, dtype=float).sorted_indices()[codes]


def split_tags(cell: str, separator: str) -> dict[str, str]:
    """A cell's tags, under keys that ignore letter case. Brackets may hold a separator."""
    pieces = re.split(rf"{re.escape(separator)}(?![^()]*\))", cell)
    tags = (piece.strip().strip(_WRAPPING) for piece in pieces)
    return {tag.casefold(): tag for tag in tags if not is_missing(tag) or tag.lower() == "none"}


def tag_separator(table: Data, name: str) -> str | None:
    """What parts the tags in a column, if it holds lists of short texts that recur."""
    cells = table.frame[name].iloc[table.some_rows(_SAMPLE_ROWS)].astype("str").fillna("")
    cells = cells[cells.str.strip() != ""]
    for separator, most_words in _MOST_WORDS.items():
        if len(cells) < 10 or cells.str.contains(separator, regex=False).mean() < 0.1:
            continue
        lists = [list(split_tags(cell, separator)) for cell in cells]
        mentions = [tag for tags in lists for tag in tags]
        n_tags, n_lists = len(set(mentions)), len(set(map(frozenset, lists)))
        if n_tags < 3 or len(mentions) < 3 * n_tags or _are_fields(lists):
            continue
        is_short = np.mean([len(tag.split()) for tag in mentions]) <= most_words
        if is_short and (n_lists > n_tags or n_lists > len(lists) / 2):
            return separator
    return None


def commonest_separator(table: Data, name: str) -> str:
    """For a column that the user says holds tags. With none of the usual, spaces part them."""
    text = "".join(table.text(name).iloc[table.some_rows(_SAMPLE_ROWS)])
    return max(_MOST_WORDS, key=text.count) if set(text) & _MOST_WORDS.keys() else " "


def _are_fields(lists: list[list[str]]) -> bool:
    """As in "Smith, Anna" or "Austin, TX": nearly always as many, and each in its own place."""
    n_usual, n_such = Counter(map(len, lists)).most_common(1)[0]
    if n_usual < 2 or n_such < 0.9 * len(lists):
        return False
    firsts, seconds = ({tags[i] for tags in lists if len(tags) == n_usual} for i in (0, 1))
    return len(firsts & seconds) < 0.3 * min(len(firsts), len(seconds))


def fit_tags(table: Data, column: str, separator: str) -> Fitted:
    encoder = TagEncoder.fit(table, column, separator)
    if not encoder.tags:
        raise InputError(f"The column {quoted(column)} lists no tags. Leave it out.")
    text = f"lists of {counted(len(encoder.tags), 'tag')}, an indicator each"
    step = Step(Treatment((column,), "tags", text), tuple(encoder.feature_names), encoder)
    return Fitted(step, encoder.encode(table, Notes()), min(len(encoder.tags), MANY_COLUMNS) / 2)
