"""Whether a table is clustered by its texts or its pictures, and if so, its features."""

import re
import shlex
from collections.abc import Collection
from dataclasses import replace
from math import prod
from typing import NamedTuple

import numpy as np

from ltmr_core.data import Data, Notes
from ltmr_core.data.numbers import name_words
from ltmr_core.errors import InputError
from ltmr_core.features.automatic import automatic_features
from ltmr_core.features.categories import find_category, tag_separator
from ltmr_core.features.photographs import photograph_features
from ltmr_core.features.steps import Features, Part, Rows
from ltmr_core.features.texts import report_unusable, text_part
from ltmr_core.features.transforms import Weight
from ltmr_core.features.vectors import vector_names
from ltmr_core.features.weights import associations, binned
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.lines import count_words
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import listed

_SENTENCE_WORDS = 4  # on average; a name or a place has fewer
_MOSTLY = 0.6  # of the rows have a text, or else it is an occasional comment
_MANY_NUMBERS, _MANY_ANSWERS = 6, 10  # so many columns are the data, and a text is a note on it
_NOT_PROSE = re.compile(r"(.+ )?(names?|address|street|location|place|authors?|url|path|date|zone)")


def unstructured_features(
    table: Data, options: ReadOptions, labels: str | None, known: Embeddings | None, notes: Notes
) -> Features | None:
    """None if the table is to be clustered by its numbers and categories."""
    if table.album is not None:
        return photograph_features(table, table.album, options, known, notes)
    columns = choose_texts(table, options, labels)
    beside = _asked_beside(table, options, columns) if columns else ()
    if not beside:
        offer_texts(table, options, columns, labels, notes)
    if not columns:
        return None
    part, usable = text_part(table, columns, options, known, notes)
    reason = "the texts are the features"
    left_out = dict.fromkeys(other_columns(table, {labels, *columns}), reason)
    if not beside:
        report_unusable(table, usable, options, notes)
        rows = Rows.among(table, usable, int((~usable).sum()))
        return Features([part], rows, left_out)
    treat = [(name, how) for name, how in options.treat if how != "text"]
    rest = replace(options, columns=beside, treat=treat, scale="auto")
    others = automatic_features(table, rest, labels, notes)
    part = _as_strong_as(replace(part, values=part.values[others.rows.fitted]), others.parts)
    return replace(others, parts=[part, *others.parts])


def _asked_beside(table: Data, options: ReadOptions, texts: list[str]) -> tuple[str, ...]:
    """As beside an embedding, other columns take part only if the user names them."""
    asked = dict.fromkeys(options.columns or (), "auto") | dict(options.treat)
    asked |= dict.fromkeys(options.exclude, "off")
    vectors = {block.name for block in table.blocks}
    found = {name if name in vectors else table.find(name): how for name, how in asked.items()}
    return tuple(name for name, how in found.items() if how != "off" and name not in texts)


def _as_strong_as(part: Part, others: list[Part]) -> Part:
    theirs, own = sum(p.values.var(axis=0).sum() for p in others), part.values.var(axis=0).sum()
    factor = float(np.sqrt(theirs / own)) if theirs and own else 1.0
    return part.then(Weight(factor), ", weighing as much as the other columns")


class _Wording(NamedTuple):
    n_words: float  # in a cell that has any, on average
    filled: float  # the share of such cells


def prose_columns(table: Data) -> list[str]:
    """The columns of sentences, in a table of any kind."""
    return [
        name
        for name, wording in _wordings(table).items()
        if wording.n_words >= _SENTENCE_WORDS
        and wording.filled > _MOSTLY
        and not _NOT_PROSE.fullmatch(" ".join(name_words(name)))
        and not (find_category(table, name) or tag_separator(table, name))
    ]


def choose_texts(table: Data, options: ReadOptions, labels: str | None) -> list[str]:
    """The columns to cluster as texts: those asked for, or sentences with little beside them."""
    wordings = _wordings(table)
    if not (wordings or options.by_meaning or options.treat):
        return []
    prose, vectors = prose_columns(table), vector_names(table)

    def find(name: str) -> str:
        return name if name in vectors else table.find(name)

    treated = {find(name): how for name, how in options.treat}
    if asked := [name for name, how in treated.items() if how == "text"]:
        return asked
    barred = {*map(find, options.exclude), labels, *(n for n in treated if treated[n] != "auto")}
    allowed = table.frame.columns if options.columns is None else map(find, options.columns)
    offered = [name for name in allowed if name not in barred]
    texts = [name for name in offered if name in prose]
    wordiest = sorted(wordings.keys() & offered, key=lambda n: (-prod(wordings[n]), n))[:1]
    if options.by_meaning:
        if not wordiest:
            raise InputError(
                "Only texts and pictures can be embedded, and no column that is in use holds "
                "text. Leave out --embed and --model, or choose a column of texts."
            )
        return texts or wordiest
    phrases = [name for name in wordiest if wordings[name].n_words >= 2]
    phrases = [n for n in phrases if not (find_category(table, n) or tag_separator(table, n))]
    if options.columns is not None:
        return texts or (phrases if len(offered) == 1 else [])
    if not (texts or phrases) or vectors.keys() - barred:
        return []
    if table.sparse:
        return []
    others = other_columns(table, barred)
    numbers = [name for name in others if name in table.numbers]
    if not numbers and (not others or options.scale != "auto"):
        return texts or phrases
    is_rich = len(numbers) >= _MANY_NUMBERS or len(others) >= _MANY_ANSWERS
    return [] if options.scale != "auto" or is_rich or _are_measured(table, numbers) else texts


def other_columns(table: Data, barred: Collection[str | None]) -> list[str]:
    """The numbers and categories that the clusters could come from instead."""
    return [
        column.name
        for column in table.columns
        if column.name not in barred
        and (
            column.role == "feature"
            or (column.role in ("text", "category") and find_category(table, column.name))
        )
    ]


def offer_texts(
    table: Data, options: ReadOptions, texts: list[str], labels: str | None, notes: Notes
) -> None:
    """Where there are both sentences and other columns, say which were used."""
    prose = texts or prose_columns(table)
    if not prose or not (others := other_columns(table, {labels, *prose})):
        return
    if texts:
        notes.remark(
            f"The texts in {listed(texts)} were clustered, and not {listed(others, 4)}. "
            f"To use those instead, leave the texts out: --exclude {shlex.quote(','.join(texts))}."
        )
    else:
        notes.remark(
            f"The texts in {listed(prose)} were left out. To cluster them instead of the other "
            f"columns, choose them: --columns {shlex.quote(','.join(prose))}."
        )


def _wordings(table: Data) -> dict[str, _Wording]:
    """Of each column of text."""
    names = [c.name for c in table.columns if c.role in ("text", "category") and not c.is_numeric]
    rows = table.some_rows(200) if names else np.arange(0)
    wordings = {}
    for name in names:
        cells = table.frame[name].iloc[rows].astype("str").fillna("")
        counts = np.array([count_words(cell[:500]) for cell in cells])
        wordings[name] = _Wording(counts.sum() / max((counts > 0).sum(), 1), (counts > 0).mean())
    return wordings


def _are_measured(table: Data, numbers: list[str]) -> bool:
    """Whether two columns of fractions go together, and so have a structure of their own."""
    rows = table.some_rows(2000)
    columns = (table.numbers[name].values[rows] for name in numbers)
    codes = [binned(values) for values in columns if (values[np.isfinite(values)] % 1).any()]
    return len(codes) > 1 and bool(associations(codes, len(codes)).any())
