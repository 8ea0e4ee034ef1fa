"""Where prepared numbers came from, and the way back to the user's own rows and columns."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltmr_core.arrays import Bools
from ltmr_core.data import (
    MANY_COLUMNS,
    MARKED,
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


class Rows(Protocol):
    """The fitted rows, or new ones."""

    @property
    def source(self) -> Data: ...

    @property
    def frame(self) -> pd.DataFrame: ...


def earlier_names(columns: Collection[Any], added: Iterable[str]) -> dict[str, str]:
    """A column of an added one's name is kept, with `previous_` before its name."""
    renamed = {}
    for name in set(added).intersection(columns):
        earlier = (f"{'previous_' * count}{name}" for count in range(1, len(columns) + 1))
        renamed[name] = next(free for free in earlier if free not in columns)
    return renamed


def with_columns(frame: pd.DataFrame, added: Mapping[str, Any]) -> pd.DataFrame:
    renamed = earlier_names(frame.columns, added)
    return pd.concat([frame.rename(columns=renamed), pd.DataFrame(added, frame.index)], axis=1)


def written_with(new: Rows, added: Mapping[str, Any]) -> pd.DataFrame:
    """For a file: the cells as they were written, or a graph's nodes, and then these columns."""
    frame = new.source.written_frame() if new.frame is new.source.frame else new.frame
    cells = with_columns(frame, added)
    written = {k: v for k, v in new.frame.attrs.get(WRITTEN_NAMES, {}).items() if v not in added}
    cells.attrs = {WRITTEN_NAMES: written, MARKED: new.source.notes.has_byte_order_mark}
    return cells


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
