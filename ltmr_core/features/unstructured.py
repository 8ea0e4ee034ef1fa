"""Whether a table is clustered by its texts or its pictures, and if so, its features."""

from dataclasses import replace
from functools import partial

import numpy as np

from ltmr_core.data import Data, Notes
from ltmr_core.features.automatic import automatic_features
from ltmr_core.features.gaps import Rows
from ltmr_core.features.parts import Features, Part
from ltmr_core.features.photographs import photograph_features
from ltmr_core.features.prose import choose_texts, offer_texts, other_columns
from ltmr_core.features.texts import report_unusable, text_part
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.options import ReadOptions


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
    return part.then(partial(np.multiply, factor), ", weighing as much as the other columns")
