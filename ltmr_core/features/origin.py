"""Where prepared numbers came from, and the way back to the user's own rows and columns."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import (
    MANY_COLUMNS,
    MARKED,
    UNASSIGNED,
    WRITTEN_NAMES,
    Column,
    ColumnGroup,
    Data,
    Guess,
    NamedMatrix,
    Notes,
    Treatment,
)
from ltmr_core.data.building import as_column, from_memory
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import NumberEncoder
from ltmr_core.features.categories import MOST_LEVELS, TagEncoder, as_category, find_category
from ltmr_core.features.counts import as_counts
from ltmr_core.features.matrices import KIND_NAMES
from ltmr_core.features.preparation import Preparation
from ltmr_core.features.quantities import NotationEncoder
from ltmr_core.features.schema import Schema
from ltmr_core.features.steps import Step
from ltmr_core.features.texts import TextColumns
from ltmr_core.features.vectors import read_vector, vector_names
from ltmr_core.readers.options import SCALES, ReadOptions

Described = tuple[str, str, NDArray[Any], bool]  # the fields of a `Variable`

_NO_YES = np.array(["no", "yes"], dtype=object)
_NOT_AMOUNTS = ("id", "index", "date", "text", "vector", "empty")


@dataclass(frozen=True, eq=False)
class Origin:
    source: Data
    preparation: Preparation
    frame: pd.DataFrame  # a row for each row or node: the source's own, unless that lists edges
    bipartite_keys: pd.Index | None = None  # each node's side and name, the same in any file

    @classmethod
    def of(
        cls,
        kind: str,
        values: Any,
        features: tuple[str, ...],
        truth: NDArray[Any] | None,
        names: NDArray[Any] | None,
    ) -> "Origin":
        """Of numbers that are taken as they are."""
        source = _as_data(values, features, truth, names)
        options = ReadOptions(
            kind=kind,
            scale="none",
            columns=features or None,
            name_column="" if names is None else "name",
            label_column="" if truth is None else "label",
        )
        steps = []
        if kind == "points":
            medians = np.median(source.stack(features), axis=0)
            treatment = Treatment(features, "none", SCALES["none"].lower())
            steps.append(Step(treatment, features, NumberEncoder(features, medians)))
        preparation = Preparation(
            kind=kind,
            options=options,
            schema=Schema.of(source, options, features),
            columns=source.columns,
            name_column=options.name_column or None,
            label_column=options.label_column or None,
            steps=tuple(steps),
        )
        return cls(source, preparation, source.frame)

    @property
    def guesses(self) -> tuple[Guess, ...]:
        kind = self.preparation.kind
        what = "a graph" if self.source.lists_edges else KIND_NAMES[kind]
        return *self.source.notes.guesses, Guess("kind", kind, f"read as {what}")

    def variables(self, usable: Bools, skipped: Collection[str]) -> list[Described]:
        if self.frame is not self.source.frame:
            return []
        fitted = self.preparation
        table = fitted.recoded(self.source, Notes())
        return _variables(table, fitted.columns, fitted.steps, usable, skipped)

    def contents(self) -> dict[str, Callable[[Any], list[str]]]:
        """For each clustered column of texts, what takes out their markup, footers and the like."""
        encoders = [s.encoder for s in self.preparation.steps if isinstance(s.encoder, TextColumns)]
        return {name: e.content.of for e in encoders if e.content for name in e.columns}

    def counts(self, usable: Bools) -> NamedMatrix | None:
        found = self.source.sparse or self.source.genes
        for treatment in self.preparation.treatments:
            if treatment.how == "counts" and treatment.columns:
                found = as_counts(self.source, treatment.columns, Notes())
        if found is None or usable.all():
            return found
        return replace(found, matrix=found.matrix[usable])

    def with_clusters(
        self, usable: Bools, labels: Ints, confidence: Floats | None, alternatives: Sequence[Ints]
    ) -> pd.DataFrame:
        added: dict[str, NDArray[Any]] = {}
        if confidence is not None:
            added["confidence"] = np.full(len(self.frame), np.nan)
            added["confidence"][usable] = np.round(confidence, 4)
        others = {f"alternative_{rank}": other for rank, other in enumerate(alternatives, 1)}
        for name, column in (others | {"cluster": labels}).items():
            added[name] = np.full(len(self.frame), UNASSIGNED)
            added[name][usable] = column
        renamed = {name: self._free_name(name) for name in added if name in self.frame.columns}
        cells = self.source.written_frame() if self.frame is self.source.frame else self.frame
        result = cells.rename(columns=renamed).assign(**added)
        written = self.frame.attrs.get(WRITTEN_NAMES, {})
        result.attrs = {WRITTEN_NAMES: {k: v for k, v in written.items() if v not in added}}
        if self.source.notes.has_byte_order_mark:
            result.attrs[MARKED] = True
        return result

    def _free_name(self, name: str) -> str:
        free, number = f"previous_{name}", 1
        while free in self.frame.columns:
            number += 1
            free = f"previous_{name}_{number}"
        return free


def _as_data(
    values: Any, features: tuple[str, ...], truth: NDArray[Any] | None, names: NDArray[Any] | None
) -> Data:
    roles = dict.fromkeys(features, ("feature", "numbers"))
    if sparse.issparse(values):
        roles["node"] = "index", "row numbers"
        data = Data(None, [pa.array(np.arange(values.shape[0]))], matrix=sparse.csr_array(values))
    else:
        values = values if values.dtype.kind == "f" else values.astype(float)
        data = Data(None, list(values.T), blocks=(ColumnGroup(None, 0, len(features), values),))
    cells = list(data.cells)
    for header, column, role in (("name", names, "text"), ("label", truth, "label")):
        if column is not None:
            roles[header] = role, f"{header}s"
            cells.append(as_column(column))
    declared = dict(enumerate(roles.values()))
    return from_memory(replace(data, headers=list(roles), cells=cells, declared=declared), Notes())


def _variables(
    table: Data,
    columns: Sequence[Column],
    steps: Sequence[Step],
    usable: Bools,
    skipped: Collection[str] = (),
) -> list[Described]:
    rows = slice(None) if usable.all() else usable
    used = {name: step.treatment.how for step in steps for name in step.treatment.columns}
    found: dict[str, list[Described]] = {}
    for encoder in (step.encoder for step in steps if isinstance(step.encoder, TagEncoder)):
        marks = encoder.indicators(table, Notes())[rows][:, :MOST_LEVELS].toarray().astype(int)
        found[encoder.column] = [
            (f"{encoder.column}: {tag}", "category", _NO_YES[ticked], True)
            for tag, ticked in zip(encoder.tags, marks.T, strict=False)
        ]
    done = {*skipped, *found}
    for name, members in vector_names(table).items():
        if not 1 < len(members) < MANY_COLUMNS and done.isdisjoint(members):
            with suppress(InputError):  # then it is shown as the text that it is
                values = read_vector(table, members)[rows]
                found[members[0]] = [(name, "vector", values, members[0] in used)]
                done.update(members)
    for column in table.columns:
        if column.name not in done:
            role, values = _read(table, column, used.get(column.name))
            found[column.name] = [(column.name, role, values[rows], column.name in used)]
    for notated in (step.encoder for step in steps if isinstance(step.encoder, NotationEncoder)):
        name, numbers = notated.column, notated.read(table, Notes())[rows].T
        units = zip(notated.units, numbers, strict=False)
        found[name] += [(f"{name} ({unit})", "number", values, True) for unit, values in units]
    return [variable for column in columns for variable in found.get(column.name, ())]


def _read(table: Data, column: Column, how: str | None) -> tuple[str, NDArray[Any]]:
    name, category = column.name, None
    is_coded = column.role in ("label", "category") or (
        column.role == "result"
        and not (column.is_numeric and (table.numbers[name].values % 1 > 0).any())
    )
    if how == "category" or (how is None and is_coded):
        category = as_category(table, name)
        if len(category.levels) == 1 or (how is None and len(category.levels) > 4 * MOST_LEVELS):
            category = find_category(table, name)
    elif (
        column.is_numeric and how != "text" and (how is not None or column.role not in _NOT_AMOUNTS)
    ):
        values = table.numbers[name].values
        return "number", np.nan_to_num(values) if how == "counts" else values
    elif (column.role in ("text", "meta") or how == "band") and how not in ("text", "picture"):
        category = find_category(table, name)
    if category is None:
        return "text", table.text(name).to_numpy(dtype=object)
    return "category", np.array([*category.levels, ""], dtype=object)[category.codes]
