"""A preparation: all that was decided about some data, fitted once and kept as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import is_
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ltmr_core.arrays import Floats
from ltmr_core.data import Alternative, Column, ColumnGroup, Data, Notes, Treatment
from ltmr_core.data.building import as_column, from_memory, sparse_as_points, with_dense_columns
from ltmr_core.data.roles import final_roles
from ltmr_core.errors import InputError
from ltmr_core.features import gaps, stored
from ltmr_core.features.counts import count_columns
from ltmr_core.features.kinds import choose_label_column, choose_name_column, fit_steps
from ltmr_core.features.matrices import as_graph, guess_kind
from ltmr_core.features.new_rows import Schema
from ltmr_core.features.origin import Origin
from ltmr_core.features.prepared import Prepared
from ltmr_core.features.series import Stretch, offer_other_readings
from ltmr_core.features.steps import (
    Encoded,
    Fitting,
    Recoding,
    Step,
    asked_treatments,
    vector_names,
)
from ltmr_core.features.transforms import Winsorize
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.reading import Source, read_file
from ltmr_core.wording import count_of, listed

VERSION = 1  # of the stored form
_DAMAGED = "The stored preparation is damaged. Cluster the data again."
_GUESS_ALL = ReadOptions()


@dataclass(frozen=True, eq=False, kw_only=True)
class Preparation:
    kind: str  # of data. Only points have steps: `options` say all about a graph.
    options: ReadOptions
    schema: Schema
    columns: tuple[Column, ...]  # with their final roles
    name_column: str | None = None
    label_column: str | None = None
    excluded: frozenset[str] = frozenset()  # by the user, so that they may describe nothing
    recodings: tuple[Recoding, ...] = ()
    steps: tuple[Step, ...] = ()
    fills_gaps: bool = False
    n_incomplete: int = 0  # fitted rows with a missing value, whether left out or filled in
    remarks: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()  # other readings, each named in one of `remarks`

    def to_record(self) -> dict[str, Any]:
        """Nested dicts and lists of JSON's scalars and of arrays."""
        return {"version": VERSION, "preparation": stored.to_record(self)}

    @classmethod
    def from_record(cls, record: Any) -> "Preparation":
        try:
            if record["version"] == VERSION:
                return stored.from_record(record["preparation"], cls)
        except (TypeError, ValueError, KeyError, RecursionError):
            raise InputError(_DAMAGED) from None
        raise InputError("The preparation was stored by a newer ltmr. Upgrade to open it.")

    @property
    def treatments(self) -> tuple[Treatment, ...]:
        return tuple(step.treatment for step in self.steps)

    @property
    def embeddings(self) -> Embeddings | None:
        """What a model made of each fitted row, if one was used."""
        found = (getattr(step.encoder, "embeddings", None) for step in self.steps)
        return next(filter(None, found), None)

    def absent(self, table: Data) -> list[str]:
        """The columns that the steps need and a conformed table lacks."""
        return [name for step in self.steps for name in step.encoder.absent(table)]

    def recoded(self, table: Data, notes: Notes) -> Data:
        for recoding in self.recodings:
            table = recoding(table, notes)
        return table

    def apply(self, table: Data, notes: Notes, encoded: Sequence[Encoded] = ()) -> Prepared:
        """To a conformed table. Nothing is fitted, so no row's numbers depend on the others."""
        if not encoded:
            recoded = self.recoded(table, notes)
            encoded = [step.encoder.encode(recoded, notes) for step in self.steps]
        usable = gaps.usable_rows(table, encoded, self.options, self.fills_gaps, notes)
        rows = slice(None) if usable.all() else usable
        inputs = zip(encoded, self.steps, strict=True)
        blocks, wholes = zip(*(_transformed(e.values[rows], s) for e, s in inputs), strict=True)
        values = np.hstack(blocks) if len(blocks) > 1 else blocks[0]
        unclipped = values if all(map(is_, blocks, wholes)) else np.hstack(wholes)
        features = tuple(name for step in self.steps for name in step.names)
        return Origin(table, self, table.frame).prepared(values, features, usable, unclipped)


def _transformed(values: Floats, step: Step) -> tuple[Floats, Floats]:
    """With the winsorizing, and without it. They are one array if it changed nothing."""
    unclipped = values
    for transform in step.transforms:
        before, values = values, transform(values)
        if not isinstance(transform, Winsorize):
            unclipped = values if unclipped is before else transform(unclipped)
        elif np.array_equal(values, before):
            values = before
    return values, unclipped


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
    data: Data,
    options: ReadOptions = _GUESS_ALL,
    *,
    embeddings: Embeddings | None = None,
    is_plain: bool = False,
) -> Prepared:
    """Fit a preparation. Texts and pictures that are among `embeddings` need no model.

    A plain one is what projects of version 2 were clustered with, and so what their new rows
    need: it knows fewer kinds, counts every measurement in full, and takes texts as written.
    """
    notes = Notes()
    options = _without_outcome(data, options, notes)
    if options.kind == "points" and data.matrix is not None and not data.lists_edges:
        data = sparse_as_points(data)
    if _needs_dense_columns(data, options):
        data = with_dense_columns(data)
    kind = options.kind or guess_kind(data, options, notes)
    if kind == "points" and data.matrix is None:
        return _prepare_points(Fitting(data, options, notes, embeddings, is_plain))
    if options.by_meaning:
        raise InputError("Only texts and pictures can be embedded. Leave out --embed and --model.")
    graph = as_graph(data, kind, options, notes)
    fitted = Preparation(
        kind=str(graph.options.kind),
        options=graph.options,
        schema=Schema.of(data, options, ()),
        columns=final_roles(data, graph.options.columns or ()),
        name_column=graph.name_column,
        label_column=graph.label_column,
        excluded=_excluded(data, options) if graph.frame is data.frame else frozenset(),
        remarks=tuple(notes.remarks),
        alternatives=tuple(notes.alternatives),
    )
    return Origin.of_graph(data, fitted, graph)


@np.errstate(over="ignore", invalid="ignore")
def restore(data: Data, fitted: Preparation) -> Prepared:
    """The fitted rows once more, with nothing guessed or fitted."""
    try:
        if fitted.kind != "points":
            graph = as_graph(data, fitted.kind, fitted.options, Notes())
            return Origin.of_graph(data, fitted, graph)
        found = fitted.apply(data := fitted.schema.laid_out(data), Notes())
    except InputError:
        raise
    except (TypeError, ValueError, LookupError):  # its parts do not fit each other, or the data
        raise InputError(_DAMAGED) from None
    is_whole = found.values.shape[1:] == (len(found.features),)
    if not is_whole or [column.name for column in fitted.columns] != list(data.frame.columns):
        raise InputError(_DAMAGED)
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
    return replace(fitted.apply(data, notes), remarks=tuple(notes.remarks))


def as_given(given: Prepared) -> Origin:
    """The table and the preparation of numbers that are taken as they are, such as a sample's."""
    values, roles = given.values, dict.fromkeys(given.features, ("feature", "numbers"))
    if sparse.issparse(values):
        roles["node"] = "index", "row numbers"
        data = Data(None, [as_column(np.arange(given.n_rows))], matrix=sparse.csr_array(values))
    else:
        values = values if values.dtype.kind == "f" else values.astype(float)
        data = Data(None, list(values.T), blocks=(ColumnGroup(None, 0, len(roles), values),))
    for header, column, role in (("name", given.names, "text"), ("label", given.truth, "label")):
        if column is not None:
            roles[header] = role, f"{header}s"
            data.cells.append(as_column(column))
    declared = dict(enumerate(roles.values()))
    data = from_memory(replace(data, headers=list(roles), declared=declared), Notes())
    options = ReadOptions(
        kind=given.kind,
        scale="none",
        columns=given.features or None,
        name_column="name" * (given.names is not None),
        label_column="label" * (given.truth is not None),
    )
    return Origin(data, replace(prepare(data, options).preparation, remarks=()), data.frame)


def _prepare_points(job: Fitting) -> Prepared:
    data, options, notes = job.table, job.options, job.notes
    if recoding := _recoding(job):
        job = replace(job, table=recoding(data, notes))
    job.labels = choose_label_column(table := job.table, options)
    steps, encoded = zip(*fit_steps(job), strict=True)
    fills_gaps, n_incomplete = gaps.judge_gaps(job, steps, encoded)
    for block in table.blocks:
        if not block.is_written:
            size = count_of(block.stop - block.start, "column")
            notes.remark(f"The output has every row, in order, but not the {size} of the array.")
    if table.sparse:
        size = count_of(len(table.sparse.names), table.sparse.noun)
        notes.remark(f"The output has every row, in order, but not the {size}.")
    used = {name: step.treatment.how for step in steps for name in step.treatment.columns}
    if options.scale == "auto":
        offer_other_readings(table, {name for name, how in used.items() if how != "counts"}, notes)
    fitted = Preparation(
        kind="points",
        options=options,
        schema=Schema.of(data, options, used),
        columns=final_roles(table, used, job.left_out),
        name_column=choose_name_column(table, options, job.labels),
        label_column=job.labels,
        excluded=_excluded(data, options),
        recodings=(recoding,) if recoding else (),
        steps=steps,
        fills_gaps=fills_gaps,
        n_incomplete=n_incomplete,
        remarks=tuple(notes.remarks),
        alternatives=tuple(notes.alternatives),
    )
    return fitted.apply(data, Notes(), encoded)


def _recoding(job: Fitting) -> Recoding | None:
    """Series are stretched if asked. Codes for no answer become gaps, but not among counts."""
    table, options = job.table, job.options
    if options.missing == "stretch":
        return Stretch.fit(table)
    if options.scale != "auto":
        return None
    in_vectors = {name for members in vector_names(table).values() for name in members}
    names = [name for name, role in job.roles.items() if role == "feature"]
    unasked = "auto" if options.columns is None else "off"
    names = [n for n in names if job.asked.get(n, unasked) == "auto" and n not in in_vectors]
    codes = gaps.MissingCodes.find(table, names, in_amounts=not job.is_plain)
    return codes if codes.codes and not count_columns(table, names) else None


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
    off = {name for name, how in asked_treatments(table, options).items() if how == "off"}
    off |= {name for name, parts in vector_names(table).items() if off.intersection(parts)}
    chosen = {table.find(name) for name in (options.name_column, options.label_column) if name}
    return frozenset(off - chosen)
