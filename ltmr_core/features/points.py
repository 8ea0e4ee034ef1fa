"""A table as points: its features, its usable rows, and columns that name or label them."""

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes, Treatment
from ltmr_core.data.roles import final_roles
from ltmr_core.features.automatic import automatic_features
from ltmr_core.features.codes import MissingCodes
from ltmr_core.features.counts import find_counts
from ltmr_core.features.dataset import Dataset
from ltmr_core.features.gaps import report_codes_for_missing, usable_rows
from ltmr_core.features.naming import choose_label_column, choose_name_column
from ltmr_core.features.numbers import NumberEncoder
from ltmr_core.features.parts import Features, Part
from ltmr_core.features.preparation import Preparation, Recoding
from ltmr_core.features.scaling import Rescale
from ltmr_core.features.schema import Schema
from ltmr_core.features.selection import asked_treatments, choose_numbers
from ltmr_core.features.series import Stretch, offer_other_readings
from ltmr_core.features.unstructured import unstructured_features
from ltmr_core.features.vectors import vector_names
from ltmr_core.limits import MAX_CELLS
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.options import SCALES, ReadOptions
from ltmr_core.wording import counted, quoted


def as_points(
    table: Data, options: ReadOptions, notes: Notes, embeddings: Embeddings | None = None
) -> Dataset:
    written, recodings = table, _recodings(table, options)
    for recoding in recodings:
        table = recoding(table, notes)
    label_column = choose_label_column(table, options)
    if unstructured := unstructured_features(table, options, label_column, embeddings, notes):
        found = unstructured
    elif options.scale in ("auto", "counts"):
        found = automatic_features(table, options, label_column, notes)
    else:
        found = _scaled_alike(table, options, notes)
    for block in table.blocks:
        if not block.is_written:
            size = counted(block.stop - block.start, "column")
            notes.remark(f"The output has every row, in order, but not the {size} of the array.")
    if sparse := table.sparse:
        size = counted(len(sparse.names), sparse.noun)
        notes.remark(f"The output has every row, in order, but not the {size}.")
    steps = tuple(part.step for part in found.parts)
    used = [name for step in steps for name in step.treatment.columns]
    if options.scale == "auto":
        plain = (s.treatment for s in steps if s.treatment.how != "counts")
        offer_other_readings(table, {name for found in plain for name in found.columns}, notes)
    fills_gaps = options.missing not in (None, "skip") and not found.rows.were_skipped
    preparation = Preparation(steps, Schema.of(written, options), fills_gaps, recodings)
    whole = preparation.encode(table, Notes())
    return Dataset(
        table=written,
        kind="points",
        frame=table.frame,
        values=whole.values,
        unclipped=whole.unclipped,
        preparation=preparation,
        usable=whole.usable,
        n_incomplete=found.rows.n_incomplete,
        features=tuple(name for step in steps for name in step.names),
        columns=final_roles(table, used, found.left_out),
        treatments=tuple(step.treatment for step in steps),
        name_column=choose_name_column(table, options, label_column),
        label_column=label_column,
    )


def _recodings(table: Data, options: ReadOptions) -> tuple[Recoding, ...]:
    if options.missing == "stretch":
        return (Stretch.fit(table),)
    if options.scale != "auto":
        return ()
    asked, vectors = asked_treatments(table, options), vector_names(table)
    in_vectors = {name for members in vectors.values() for name in members}
    names = [c.name for c in table.columns if c.role == "feature" and c.name not in in_vectors]
    unasked = "auto" if options.columns is None else "off"
    names = [name for name in names if asked.get(name, unasked) == "auto"]
    codes = MissingCodes.find(table, names)
    return (codes,) if codes.codes and not find_counts(table, names) else ()


def _scaled_alike(table: Data, options: ReadOptions, notes: Notes) -> Features:
    names = choose_numbers(table, options, notes)
    points = table.stack(names)
    if points.size <= MAX_CELLS:  # only float32 is let past that
        points = np.array(points, dtype=float)
    rows = usable_rows(table, [(names, points)], options, notes)
    points = rows.of(points)
    report_codes_for_missing(points, names, notes)
    treatment = Treatment(tuple(names), options.scale, SCALES[options.scale].lower())
    part = Part.of(treatment, names, NumberEncoder.fit(names, points, rows), points)
    if options.scale == "none":
        _report_dominance(points[:: 1 + points.size // 10**7], names, notes)
    else:
        part = part.then(Rescale.fit(points, options.scale))
    return Features([part], rows, {})


def _report_dominance(points: Floats, features: list[str], notes: Notes) -> None:
    if len(features) < 2 or not points.any():
        return
    spreads = (points / np.abs(points).max()).std(axis=0)
    second, first = np.argsort(spreads)[-2:]
    if spreads[first] > 10 * spreads[second] > 0:
        notes.remark(
            f"The column {quoted(features[first])} varies over ten times as much as any other, so "
            "it decides the clusters almost alone. If the units differ, use the standard scale."
        )
