"""Rules for columns with few values: categories, yes or no, and ratings."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ltmr_core.arrays import Floats, Ints
from ltmr_core.constants import MOST_LEVELS, MOST_STEPS
from ltmr_core.data import Data, Notes
from ltmr_core.data.numbers import MISSING_WORDS, name_words
from ltmr_core.features.preparation import Encoded
from ltmr_core.wording import counted, listed, quoted

_LONGEST_LEVEL = 60  # characters, on average
_ANSWERS = {"none", "nil", "unknown", "missing", "nd"}  # among numbers these mean a gap
_NOT_A_CATEGORY = re.compile(
    r"(.+ )?(id|uid|uuid|name|surname|title|text|comments?|notes?|remarks?|description|url|email"
    r"|file|filename|path|date|datetime|timestamp)"
)


@dataclass(frozen=True, eq=False)
class CategoryEncoder:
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
