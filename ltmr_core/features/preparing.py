"""From `Data` to `Prepared`: by fitting a preparation, or with one that was fitted before."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes, Treatment
from ltmr_core.data.building import sparse_as_points, with_dense_columns
from ltmr_core.data.roles import final_roles
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import number_part
from ltmr_core.features.counts import count_columns
from ltmr_core.features.edge_lists import Graph
from ltmr_core.features.gaps import MissingCodes, far_codes, judge_gaps
from ltmr_core.features.kinds import automatic_parts
from ltmr_core.features.matrices import as_graph, guess_kind
from ltmr_core.features.origin import Origin
from ltmr_core.features.photographs import fit_photographs
from ltmr_core.features.preparation import DAMAGED, Points, Preparation
from ltmr_core.features.prepared import Prepared
from ltmr_core.features.prose import choose_texts, offer_texts
from ltmr_core.features.schema import Schema
from ltmr_core.features.selection import (
    asked_treatments,
    choose_label_column,
    choose_name_column,
    choose_numbers,
    exact_name,
)
from ltmr_core.features.series import Stretch, offer_other_readings
from ltmr_core.features.steps import Fitting, Part, Recoding
from ltmr_core.features.transforms import Rescale
from ltmr_core.features.vectors import vector_names
from ltmr_core.limits import MAX_CELLS
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.options import SCALES, ReadOptions
from ltmr_core.readers.reading import Source, read_file
from ltmr_core.wording import count_of, listed, quoted

_GUESS_ALL = ReadOptions()


def read_data(source: Source, name: str = "", options: ReadOptions = _GUESS_ALL) -> Prepared:
    """Read a file as points or as a graph.

    Parameters
    ----------
    source
        The file's path, or its bytes.
    name
        Its name, if `source` is bytes.
    options
        What to do in place of the guesses.
    """
    return prepare(read_file(source, name, options), options)


@np.errstate(over="ignore", invalid="ignore")
def prepare(
    data: Data, options: ReadOptions = _GUESS_ALL, *, embeddings: Embeddings | None = None
) -> Prepared:
    """Fit a preparation. Texts and pictures that are among `embeddings` need no model."""
    notes = Notes()
    options = _without_outcome(data, options, notes)
    if options.kind == "points" and data.matrix is not None and not data.lists_edges:
        data = sparse_as_points(data)
    if _needs_dense_columns(data, options):
        data = with_dense_columns(data)
    kind = options.kind or guess_kind(data, options, notes)
    if options.by_meaning and kind != "points":
        raise InputError("Only texts and pictures can be embedded. Leave out --embed and --model.")
    found: Points | Graph
    if kind == "points" and data.matrix is None:
        fitted, found = _fit_points(data, options, notes, embeddings)
    else:
        found = graph = as_graph(data, kind, options, notes)
        fitted = Preparation(
            kind=graph.kind,
            options=graph.options,
            schema=Schema.of(data, options, ()),
            columns=final_roles(data, graph.columns),
            name_column=graph.name_column,
            label_column=graph.label_column,
        )
    if isinstance(found, Points) or found.frame is data.frame:
        fitted = replace(fitted, excluded=_excluded(data, options))
    fitted = replace(fitted, remarks=tuple(notes.remarks), alternatives=tuple(notes.alternatives))
    return _prepared(data, fitted, found)


@np.errstate(over="ignore", invalid="ignore")
def restore(data: Data, fitted: Preparation) -> Prepared:
    """The fitted rows once more, with nothing guessed or fitted."""
    try:
        if fitted.kind != "points":
            return _prepared(data, fitted, as_graph(data, fitted.kind, fitted.options, Notes()))
        data = fitted.schema.laid_out(data)
        found = _prepared(data, fitted, fitted.points(data, fitted.encoded(data, Notes()), Notes()))
    except InputError:
        raise
    except (TypeError, ValueError, LookupError):  # its parts do not fit each other, or the data
        raise InputError(DAMAGED) from None
    is_whole = found.values.shape[1:] == (len(found.features),)
    if not is_whole or [column.name for column in fitted.columns] != list(data.frame.columns):
        raise InputError(DAMAGED)
    return found


@np.errstate(over="ignore", invalid="ignore")
def prepare_new(data: Data, fitted: Preparation) -> Prepared:
    """Other rows of a table of points. The remarks are about these rows alone."""
    notes = Notes()
    data = fitted.schema.conform(fitted.schema.laid_out(data), notes)
    if absent := fitted.absent(data):
        raise InputError(
            f"The new rows lack {'a column' if len(absent) == 1 else 'columns'} that the "
            f"clusters were found from: {listed(absent)}. They have "
            f"{listed(list(data.frame.columns), 12)}. Add what is missing, or rename it."
        )
    found = _prepared(data, fitted, fitted.points(data, fitted.encoded(data, notes), notes))
    return replace(found, remarks=tuple(notes.remarks))


def _prepared(data: Data, fitted: Preparation, found: Points | Graph) -> Prepared:
    if isinstance(found, Graph):
        frame, features, keys = found.frame, found.columns, found.bipartite_keys
        usable, unclipped = np.ones(len(frame), dtype=bool), found.values
    else:
        frame, features, keys = data.frame, fitted.features, None
        usable, unclipped = found.usable, found.unclipped

    def text(column: str | None) -> NDArray[Any] | None:
        if column is None or column not in frame:
            return None
        cells = data.text(column) if frame is data.frame else frame[column]
        return cells.to_numpy(dtype=object)[usable]

    return Prepared(
        name=data.name,
        kind=fitted.kind,
        read=Origin(data, fitted, frame, keys),
        usable=usable,
        values=found.values,
        unclipped=unclipped,
        features=features,
        names=text(fitted.name_column),
        truth=text(fitted.label_column),
        name_column=fitted.name_column,
        label_column=fitted.label_column,
        remarks=(*data.notes.remarks, *fitted.remarks),
    ).hiding(fitted.excluded)


def _without_outcome(table: Data, options: ReadOptions, notes: Notes) -> ReadOptions:
    """It is excluded even if it was named among the columns, and so is any that only repeats it."""
    if not options.outcome:
        return options
    name = table.find(options.outcome)
    if twins := _twins_of(table.frame, name):
        notes.remark(f"Left out, for saying the same as the outcome: {listed(twins)}.")
    folded = {column.casefold() for column in (name, *twins)}

    def is_other(given: str) -> bool:
        return given.strip().casefold() not in folded

    return replace(
        options,
        columns=options.columns and tuple(filter(is_other, options.columns)),
        treat=[pair for pair in options.treat if is_other(pair[0])],
        weights=[pair for pair in options.weights if is_other(pair[0])],
        exclude=(*filter(is_other, options.exclude), name, *twins),
    )


def _twins_of(frame: pd.DataFrame, name: str) -> list[str]:
    """The columns that part the rows into the same few sets, as `alive` does for `survived`."""
    codes, levels = pd.factorize(frame[name])
    if not 1 < len(levels) <= len(frame) / 10:
        return []
    return [
        other
        for other in frame.columns.drop(name)
        if all(np.array_equal(pd.factorize(frame[other][:n])[0], codes[:n]) for n in (99, None))
    ]


def _needs_dense_columns(table: Data, options: ReadOptions) -> bool:
    """Only counts are prepared sparse, and then as a whole."""
    if table.sparse is None:
        return False
    named = {*options.exclude, *dict(options.treat + options.weights)}
    named |= {options.label_column, options.name_column}
    is_whole = options.columns is None and named.isdisjoint(table.sparse.names)
    are_counts = options.scale in ("auto", "counts")
    return not (is_whole and are_counts and options.kind in (None, "points"))


def _excluded(table: Data, options: ReadOptions) -> frozenset[str]:
    """What the user left out by name, unless they also chose it to name or label the rows."""
    if not (options.exclude or options.treat):
        return frozenset()
    off = {name for name, how in asked_treatments(table, options).items() if how == "off"}
    off |= {name for name, parts in vector_names(table).items() if off.intersection(parts)}
    chosen = {table.find(name) for name in (options.name_column, options.label_column) if name}
    return frozenset(off - chosen)


def _fit_points(
    table: Data, options: ReadOptions, notes: Notes, embeddings: Embeddings | None
) -> tuple[Preparation, Points]:
    written, recodings = table, _recodings(table, options)
    for recoding in recodings:
        table = recoding(table, notes)
    label_column, asked = choose_label_column(table, options), asked_treatments(table, options)
    weights = {exact_name(table, name): weight for name, weight in options.weights}
    # A vector is taken apart if the user speaks of its columns one by one.
    vectors = {
        name: members
        for name, members in vector_names(table).items()
        if members == (name,) or asked.keys().isdisjoint(members)
    }
    job = Fitting(table, options, notes, label_column, asked, weights, vectors, embeddings)
    left_out: dict[str, str] = {}
    if table.album is not None:
        parts = [fit_photographs(job, table.album)]
    elif options.scale in ("auto", "counts") or choose_texts(
        job, tuple(asked if options.columns else table.frame)
    ):
        parts, left_out = automatic_parts(job)
    else:
        parts = [_scaled_alike(job)]
    steps = tuple(part.step for part in parts)
    encoded = [step.encoder.encode(table, Notes()) for step in steps]
    fills_gaps, n_incomplete = judge_gaps(table, steps, encoded, options, notes)
    for block in table.blocks:
        if not block.is_written:
            size = count_of(block.stop - block.start, "column")
            notes.remark(f"The output has every row, in order, but not the {size} of the array.")
    if sparse := table.sparse:
        size = count_of(len(sparse.names), sparse.noun)
        notes.remark(f"The output has every row, in order, but not the {size}.")
    used = [name for step in steps for name in step.treatment.columns]
    if options.scale == "auto":
        plain = (s.treatment for s in steps if s.treatment.how != "counts")
        offer_other_readings(table, {name for found in plain for name in found.columns}, notes)
    fitted = Preparation(
        kind="points",
        options=options,
        schema=Schema.of(written, options, set(used)),
        columns=final_roles(table, used, left_out),
        name_column=choose_name_column(table, options, label_column),
        label_column=label_column,
        recodings=recodings,
        steps=steps,
        fills_gaps=fills_gaps,
        n_incomplete=n_incomplete,
    )
    return fitted, fitted.points(table, encoded, Notes())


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
    return (codes,) if codes.codes and not count_columns(table, names) else ()


def _scaled_alike(job: Fitting) -> Part:
    table, scale, notes = job.table, job.options.scale, job.notes
    names = choose_numbers(table, job.options, notes)
    offer_texts(job, ())
    is_small = len(table.frame) * len(names) <= MAX_CELLS  # only float32 is let past that
    part = number_part(
        job, Treatment(tuple(names), scale, SCALES[scale].lower()), is_double=is_small
    )
    lows = np.flatnonzero(part.values.min(axis=0) <= -999)
    if suspects := [names[index] for index in lows if far_codes(part.values[:, index])]:
        notes.remark(
            f"A value such as -999 stands far from the rest in {listed(suspects)}, and was used "
            "as a number. If it means 'missing', use the scale 'auto', or empty those cells."
        )
    if scale != "none":
        return part.then(Rescale.fit(part.values, scale))
    _report_dominance(part.values, names, notes)
    return part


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
