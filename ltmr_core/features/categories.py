"""Columns with few values: categories, and lists of tags ("tick all that apply")."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data import MANY_COLUMNS, Data, Notes, check_size, words_of
from ltmr_core.data.numbers import MISSING_WORDS, is_missing
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import axes_of, unit_groups
from ltmr_core.features.counts import Composition
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Names, Part
from ltmr_core.features.transforms import UnitLength
from ltmr_core.wording import count_of, listed, quoted

MOST_LEVELS = 50  # of a column of text that counts as categories
_MOST_LEVELS_ASKED = 1000
_LONGEST_LEVEL = 60  # characters, on average
_ANSWERS = {"none", "nil", "unknown", "missing", "nd"}  # among numbers these mean a gap
_NOT_A_CATEGORY = re.compile(
    r"(.+ )?(id|uid|uuid|name|surname|title|text|comments?|notes?|remarks?|description|url|email"
    r"|file|filename|path|date|datetime|timestamp)"
)
_MOST_WORDS = {";": 10, "|": 10, "\n": 10, ",": 4}  # in a tag, on average, by separator
_FLAGS = {"1": 1, "true": 1, "yes": 1, "y": 1, "0": 0, "false": 0, "no": 0, "n": 0}
_MOST_FLAGS = 2000
_SAMPLE_ROWS = 2000
_MOST_INDICATORS = 100  # more are reduced, as counts are
_WRAPPING = "[]{}'\" "  # of a list as Python or JSON prints it


@dataclass(frozen=True, eq=False)
class CategoryEncoder(Encoder, stored_as="category"):
    column: str
    keys: Names  # of the levels, as `_keys` spells them; "" is a box left empty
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
                f"fitted rows did not ({count_of(int(((codes < 0) & ~is_gap[cells]).sum()), 'row')}"
                "). Such a value counts as equally far from every known one."
            )
        if n_empty := int(((codes < 0) & is_gap[cells]).sum()):
            notes.remark(
                f"The column {quoted(self.column)} is empty in {count_of(n_empty, 'row')}. "
                "A gap counts as equally far from every known value."
            )
        return Encoded(_indicators(codes, len(self.keys)), codes >= 0)


class Category(NamedTuple):
    levels: list[str]
    codes: Ints  # -1 where missing
    encoder: CategoryEncoder


def _indicators(codes: Ints, n_levels: int) -> Floats:
    """Two rows that differ lie √2 apart: as far as two values of a standardised number do.

    That is Orange's balance between the two. A gap lies equally far from every level.
    """
    check_size(len(codes), n_levels)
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
    if _NOT_A_CATEGORY.fullmatch(words_of(name)):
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


@dataclass(frozen=True, eq=False)
class OneHotEncoder(Encoder, stored_as="one-hot"):
    """A column for each level; or for all but one, whose rows have no mark."""

    columns: Names
    n_levels: int

    def codes(self, table: Data) -> Ints:
        marks = np.column_stack([_flags(table, name) for name in self.columns])
        rest = len(self.columns) if self.n_levels > len(self.columns) else -1
        unmarked = np.where(np.isnan(marks).any(axis=1), -1, rest)
        return np.where((marks == 1).any(axis=1), (marks == 1).argmax(axis=1), unmarked)

    def encode(self, table: Data, notes: Notes) -> Encoded:
        codes = self.codes(table)
        return Encoded(_indicators(codes, self.n_levels), codes >= 0)


def _flags(table: Data, name: str) -> Floats:
    """1 and 0 for a column of those, or of true and false; else NaN."""
    if name in table.numbers:
        return table.numbers[name].values
    return table.text(name).str.lower().map(_FLAGS).to_numpy(float)


def _one_hot_runs(job: Fitting, names: Names) -> Iterator[Names]:
    """Neighbouring flags of which no row has two, unless chance would explain that."""
    table, rows = job.table, job.rows[:_SAMPLE_ROWS]
    likely = (n for n in names if n in table.numbers or table.frame[n].iloc[rows].nunique() <= 2)
    flags = {name: _flags(table, name)[rows] for name in likely}
    waiting = [name for name, marks in flags.items() if ((marks == 0) | (marks == 1)).all()]
    while waiting:
        n_marks, length = np.zeros(len(rows)), 0
        for count, name in enumerate(waiting, start=1):
            if (n_marks := n_marks + flags[name]).max() > 1:
                break
            is_named_alike = len({n[:3] for n in waiting[:count]}) == 1 and n_marks.mean() >= 0.2
            is_telling = count >= 3 and n_marks.mean() >= 0.5 and len(rows) >= 200
            if n_marks.min() == 1 or is_named_alike or is_telling:
                length = count
        if length > 1:
            yield tuple(waiting[:length])
        del waiting[: max(1, length)]


def find_categories(job: Fitting, names: Names) -> Iterator[Names]:
    """One-hot columns, short texts that recur, and numbers with two values but for pixels."""
    table, numeric = job.table, job.numeric(names)
    if len(names) <= _MOST_FLAGS:
        yield from _one_hot_runs(job, names)
    for name in names:
        role, is_chosen = job.roles[name], name in job.asked and name not in numeric
        is_text = role in ("text", "category", "mixed") or is_chosen
        if (role == "category" and name in job.asked) or (is_text and find_category(table, name)):
            yield (name,)
    if len(job.rows) >= 8 and (pairs := [n for n in numeric if _has_two_values(job, n)]):
        groups = (g for g in unit_groups(job, numeric) if len(g) >= MANY_COLUMNS or axes_of(g[0]))
        grouped = {name for group in groups for name in group}
        yield from ((name,) for name in pairs if name not in grouped)


def _has_two_values(job: Fitting, name: str) -> bool:
    values = job.table.numbers[name].values
    if len(np.unique(values[job.rows[:20]])) > 3:
        return False
    return len(np.unique(values[np.isfinite(values)])) == 2


def fit_category(job: Fitting, names: Names) -> Part:
    table, name = job.table, names[0]
    encoder: OneHotEncoder | CategoryEncoder
    if len(names) > 1:
        encoder = OneHotEncoder(names, len(names) + 1)
        codes, levels = encoder.codes(table), [*names, f"none of {name}, …"]
        if codes.max() < len(names):
            encoder, levels = OneHotEncoder(names, len(names)), list(names)
        text = "one category, in one-hot columns"
    else:
        is_plain = job.asked.get(name) == "category" or name in job.numeric(names)
        found = (not is_plain and find_category(table, name)) or as_category(table, name)
        encoder, codes, levels = found.encoder, found.codes, [f"{name}={x}" for x in found.levels]
        text = "two categories" if len(levels) == 2 else "categories"
    if not 0 < len(levels) <= _MOST_LEVELS_ASKED:
        raise InputError(
            f"The column {quoted(name)} has {len(levels):,} different values, and categories "
            f"need from 1 to {_MOST_LEVELS_ASKED:,}. Leave it out."
        )
    part = job.part(encoder, "category", text, levels[len(levels) == 2 :])
    part.judge_by(codes[job.rows, None])
    part.is_ordered, part.spacing = False, np.sqrt(2)
    return part


# Tags


@dataclass(frozen=True, eq=False)
class TagEncoder(Encoder, stored_as="tags"):
    columns: Names  # one
    separator: str
    tags: Names  # the commonest first
    composition: Composition | None = None

    def encode(self, table: Data, notes: Notes) -> Encoded:
        """Rows get length 1, or those with many ticks would be far from everyone."""
        marks = self.indicators(table, notes)
        values = self.composition(marks) if self.composition else UnitLength()(marks.toarray())
        return Encoded(values, np.diff(marks.indptr) > 0)

    def indicators(self, table: Data, notes: Notes) -> Any:
        """Sparse, with a column for each tag."""
        from sklearn.preprocessing import MultiLabelBinarizer

        codes, cells = pd.factorize(table.text(self.columns[0]))
        lists = [split_tags(cell, self.separator) for cell in cells]
        known = dict.fromkeys(tag.casefold() for tag in self.tags)
        if unseen := {key: tag for tags in lists for key, tag in tags.items() if key not in known}:
            notes.remark(
                f"The column {quoted(self.columns[0])} lists {listed(list(unseen.values()), 5)}, "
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
        if n_tags < 3 or len(mentions) < 3 * n_tags or _are_fields(lists) or _are_texts(lists):
            continue
        is_short = np.mean([len(tag.split()) for tag in mentions]) <= most_words
        if is_short and (n_lists > n_tags or n_lists > len(lists) / 2):
            return separator
    return None


def _are_texts(lists: list[list[str]]) -> bool:
    """Most have a sentence of their own, and what recurs is only a footer's lines or markup."""
    counts = Counter(tag for tags in lists for tag in tags)
    has_own = [any(counts[tag] == 1 and len(tag.split()) > 3 for tag in tags) for tags in lists]
    return sum(has_own) > len(lists) / 2


def _are_fields(lists: list[list[str]]) -> bool:
    """As in "Smith, Anna" or "Austin, TX": nearly always as many, and each in its own place."""
    n_usual, n_such = Counter(map(len, lists)).most_common(1)[0]
    if n_usual < 2 or n_such < 0.9 * len(lists):
        return False
    firsts, seconds = ({tags[i] for tags in lists if len(tags) == n_usual} for i in (0, 1))
    return len(firsts & seconds) < 0.3 * min(len(firsts), len(seconds))


def find_tags(job: Fitting, names: Names) -> Iterator[Names]:
    texts = (name for name in names if name not in job.table.numbers)
    return ((name,) for name in texts if tag_separator(job.table, name))


def fit_tags(job: Fitting, names: Names) -> Part:
    table, (name,) = job.table, names
    cells = table.text(name).iloc[table.row_order]
    if not (separator := tag_separator(table, name)):  # the user says so: the commonest, or spaces
        text = "".join(cells[:_SAMPLE_ROWS])
        separator = max(_MOST_WORDS, key=text.count) if set(text) & _MOST_WORDS.keys() else " "
    lists = [split_tags(cell, separator) for cell in cells]
    spelled = {key: tag for found in reversed(lists) for key, tag in found.items()}
    tags = [spelled[key] for key, _ in Counter(k for found in lists for k in found).most_common()]
    if not tags:
        raise InputError(f"The column {quoted(name)} lists no tags. Leave it out.")
    encoder = TagEncoder(names, separator, tuple(tags))
    marks = encoder.indicators(table, Notes())
    if len(tags) > _MOST_INDICATORS:
        encoder = replace(encoder, composition=Composition.fit(marks, table.row_order))
    features = f"{name} " if encoder.composition else [f"{name}={tag}" for tag in tags]
    text = f"lists of {count_of(len(tags), 'tag')}, an indicator each"
    part = job.part(encoder, "tags", text, features)
    part.cells, part.is_ordered = marks[job.rows][:, :20].toarray(), False
    part.spacing, part.worth = 1, min(len(tags), MANY_COLUMNS) / 2
    return part
