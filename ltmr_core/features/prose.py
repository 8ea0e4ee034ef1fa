"""Which columns hold sentences, and whether the clusters should come from them."""

import re
import shlex
from collections.abc import Collection, Iterator
from dataclasses import replace
from math import prod
from typing import NamedTuple

import numpy as np

from ltmr_core.data import Data
from ltmr_core.data.numbers import name_words
from ltmr_core.errors import InputError
from ltmr_core.features.categories import find_category, tag_separator
from ltmr_core.features.steps import Fitting, Names, Part
from ltmr_core.features.texts import report_unusable, text_part
from ltmr_core.features.weights import Relations
from ltmr_core.readers.lines import count_words
from ltmr_core.wording import listed

_SENTENCE_WORDS = 4  # on average; a name or a place has fewer
_MOSTLY = 0.6  # of the rows have a text, or else it is an occasional comment
_MANY_NUMBERS, _MANY_ANSWERS = 6, 10  # so many columns are the data, and a text is a note on it
_NOT_PROSE = re.compile(r"(.+ )?(names?|address|street|location|place|authors?|url|path|date|zone)")


def find_texts(job: Fitting, names: Names) -> Iterator[Names]:
    if "text" not in job.asked.values() and (texts := choose_texts(job, names)):
        yield tuple(texts)


def fit_texts(job: Fitting, names: Names) -> Part:
    part, usable = text_part(job.table, list(names), job.options, job.embeddings, job.notes)
    if job.is_alone:
        report_unusable(job.table, usable, job.options, job.notes)
    return replace(part, values=part.values[job.rows])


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


def choose_texts(job: Fitting, names: Names) -> list[str]:
    """Among these columns, sentences with little beside them."""
    table, options = job.table, job.options
    wordings = _wordings(table)
    if not (wordings or options.by_meaning):
        return []
    prose = prose_columns(table)
    barred = {job.labels, *(name for name, how in job.asked.items() if how != "auto")}
    offered = [name for name in names if name not in barred]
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
        return texts or (phrases if len(options.columns) == 1 else [])
    if job.found - {"time"}:  # beside a place or a clock time, short phrases only name the rows
        phrases = []
    if not (texts or phrases) or job.vectors.keys() - barred or table.sparse:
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


def offer_texts(job: Fitting, texts: Names) -> None:
    """Where there are both sentences and other columns, say which were used."""
    table, notes, labels = job.table, job.notes, job.labels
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
    cells = table.stack(numbers)[rows].astype(float)
    cells = np.where(np.isfinite(cells), cells, np.nan)[:, (cells % 1 > 0).any(axis=0)]
    return cells.shape[1] > 1 and Relations.of(cells, np.ones(cells.shape[1], bool)).is_any_sure
