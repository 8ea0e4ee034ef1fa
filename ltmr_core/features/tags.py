"""Cells that list several answers or tags, as "tick all that apply" gives: an indicator each."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ltmr_core.data import Data, Notes
from ltmr_core.data.numbers import is_missing
from ltmr_core.features.counts import Composition
from ltmr_core.features.preparation import Encoded
from ltmr_core.features.vectors import UnitLength
from ltmr_core.wording import listed, quoted

_MOST_WORDS = {";": 10, "|": 10, "\n": 10, ",": 4}  # in a tag, on average, by separator
_SAMPLE = 2000
_MOST_INDICATORS = 100  # more are reduced, as counts are
_WRAPPING = "[]{}'\" "  # of a list as Python or JSON prints it


@dataclass(frozen=True, eq=False)
class TagEncoder:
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
        from scipy import sparse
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
    cells = table.frame[name].iloc[table.some_rows(_SAMPLE)].astype("str").fillna("")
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
    text = "".join(table.text(name).iloc[table.some_rows(_SAMPLE)])
    return max(_MOST_WORDS, key=text.count) if set(text) & _MOST_WORDS.keys() else " "


def _are_fields(lists: list[list[str]]) -> bool:
    """As in "Smith, Anna" or "Austin, TX": nearly always as many, and each in its own place."""
    n_usual, n_such = Counter(map(len, lists)).most_common(1)[0]
    if n_usual < 2 or n_such < 0.9 * len(lists):
        return False
    firsts, seconds = ({tags[i] for tags in lists if len(tags) == n_usual} for i in (0, 1))
    return len(firsts & seconds) < 0.3 * min(len(firsts), len(seconds))
