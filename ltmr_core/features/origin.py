"""Where prepared numbers came from, and the way back to the user's own rows and columns."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import (
    MANY_COLUMNS,
    MARKED,
    UNASSIGNED,
    WRITTEN_NAMES,
    Column,
    Data,
    Guess,
    NamedMatrix,
    Notes,
)
from ltmr_core.data.notations import NOTATIONS
from ltmr_core.errors import InputError
from ltmr_core.features.categories import MOST_LEVELS, TagEncoder, as_category, find_category
from ltmr_core.features.counts import as_counts
from ltmr_core.features.edge_lists import Graph
from ltmr_core.features.matrices import KIND_NAMES
from ltmr_core.features.prepared import Prepared, Variable
from ltmr_core.features.quantities import NotationEncoder
from ltmr_core.features.steps import Names, vector_names
from ltmr_core.features.texts import TextColumns
from ltmr_core.features.vectors import read_vector

if TYPE_CHECKING:
    from ltmr_core.features.preparation import Preparation

_NO_YES = np.array(["no", "yes"], dtype=object)
_NOT_AMOUNTS = ("id", "index", "date", "text", "vector", "empty")


@dataclass(frozen=True, eq=False)
class Origin:
    source: Data
    preparation: "Preparation"
    frame: pd.DataFrame  # a row for each row or node: the source's own, unless that lists edges
    bipartite_keys: pd.Index | None = None  # each node's side and name, the same in any file

    @classmethod
    def of_graph(cls, source: Data, fitted: "Preparation", graph: Graph) -> Prepared:
        origin, every = cls(source, fitted, graph.frame, graph.bipartite_keys), len(graph.frame)
        columns = graph.options.columns or ()
        return origin.prepared(graph.values, columns, np.ones(every, bool), graph.values)

    def prepared(self, values: Any, features: Names, usable: Bools, unclipped: Any) -> Prepared:
        fitted = self.preparation

        def text(column: str | None) -> NDArray[Any] | None:
            if column is None or column not in self.frame:
                return None
            is_source = self.frame is self.source.frame
            cells = self.source.text(column) if is_source else self.frame[column]
            return cells.to_numpy(object)[usable]

        return Prepared(
            name=self.source.name,
            kind=fitted.kind,
            read=self,
            usable=usable,
            values=values,
            unclipped=unclipped,
            features=features,
            names=text(fitted.name_column),
            truth=text(fitted.label_column),
            name_column=fitted.name_column,
            label_column=fitted.label_column,
            remarks=(*self.source.notes.remarks, *fitted.remarks),
        ).hiding(fitted.excluded)

    @property
    def guesses(self) -> tuple[Guess, ...]:
        kind = self.preparation.kind
        what = "a graph" if self.source.lists_edges else KIND_NAMES[kind]
        return *self.source.notes.guesses, Guess("kind", kind, f"read as {what}")

    def variables(self, usable: Bools, skipped: Collection[str]) -> list[Variable]:
        """The user's columns, in their order. A list of tags is a column for each tag."""
        if self.frame is not self.source.frame:
            return []
        fitted, rows = self.preparation, slice(None) if usable.all() else usable
        table = fitted.recoded(self.source, Notes())
        used = {name: done.how for done in fitted.treatments for name in done.columns}
        found: dict[str, list[Variable]] = {name: [] for name in skipped}
        for name, members in vector_names(table).items():
            if not 1 < len(members) < MANY_COLUMNS and found.keys().isdisjoint(members):
                with suppress(InputError):  # then it is shown as the text that it is
                    values = read_vector(table, members)[rows]
                    found |= {member: [] for member in members}
                    found[members[0]] = [Variable(name, "vector", values, members[0] in used)]
        for column in table.columns:
            if (name := column.name) not in found:
                role, values = _read(table, column, used.get(name))
                found[name] = [Variable(name, role, values[rows], name in used)]
        for encoder in (step.encoder for step in fitted.steps):
            if isinstance(encoder, TextColumns) and encoder.content:
                for name in encoder.columns:
                    found[name] = [found[name][0]._replace(content_of=encoder.content.of)]
            elif isinstance(encoder, TagEncoder):
                name, marks = encoder.columns[0], encoder.indicators(table, Notes())[rows]
                ticks = _NO_YES[marks[:, :MOST_LEVELS].toarray().astype(int).T]
                pairs = zip(encoder.tags, ticks, strict=False)
                found[name] = [Variable(f"{name}: {tag}", "category", x) for tag, x in pairs]
            elif isinstance(encoder, NotationEncoder):
                name, numbers = encoder.columns[0], encoder.read(table, Notes())[rows].T
                units = zip(NOTATIONS[encoder.notation].units, numbers, strict=False)
                found[name] += [Variable(f"{name} ({unit})", "number", x) for unit, x in units]
        return [variable for column in table.columns for variable in found[column.name]]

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
