"""A table's columns as the user knows them, for describing clusters."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltmr_core.arrays import Bools
from ltmr_core.constants import MOST_LEVELS
from ltmr_core.data import MANY_COLUMNS, Column, Data, Notes
from ltmr_core.errors import InputError
from ltmr_core.features.categories import as_category, find_category
from ltmr_core.features.preparation import Step
from ltmr_core.features.tags import TagEncoder
from ltmr_core.features.vectors import read_vector, vector_names

_NO_YES = np.array(["no", "yes"], dtype=object)
_NOT_AMOUNTS = ("id", "index", "date", "text", "vector", "empty")


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    role: str  # "number", "category", "text" or "vector"
    values: NDArray[Any]  # floats with NaN for a gap, or text with ""; a vector has a row of floats
    is_used: bool  # whether the clusters were found from it


def find_variables(
    table: Data,
    columns: Sequence[Column],
    steps: Sequence[Step],
    usable: Bools,
    skipped: Collection[str] = (),
) -> tuple[Variable, ...]:
    rows = slice(None) if usable.all() else usable
    used = {name: step.treatment.how for step in steps for name in step.treatment.columns}
    found: dict[str, list[Variable]] = {}
    for encoder in (step.encoder for step in steps if isinstance(step.encoder, TagEncoder)):
        marks = encoder.indicators(table, Notes())[rows][:, :MOST_LEVELS].toarray().astype(int)
        found[encoder.column] = [
            Variable(f"{encoder.column}: {tag}", "category", _NO_YES[ticked], is_used=True)
            for tag, ticked in zip(encoder.tags, marks.T, strict=False)
        ]
    done = {*skipped, *found}
    for name, members in vector_names(table).items():
        if not 1 < len(members) < MANY_COLUMNS and done.isdisjoint(members):
            with suppress(InputError):  # then it is shown as the text that it is
                values = read_vector(table, name, members).values[rows]
                found[members[0]] = [Variable(name, "vector", values, members[0] in used)]
                done.update(members)
    for column in table.columns:
        if column.name not in done:
            role, values = _read(table, column, used.get(column.name))
            found[column.name] = [Variable(column.name, role, values[rows], column.name in used)]
    return tuple(variable for column in columns for variable in found.get(column.name, ()))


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
    elif column.role in ("text", "meta") and how not in ("text", "picture"):
        category = find_category(table, name)
    if category is None:
        return "text", table.text(name).to_numpy(dtype=object)
    return "category", np.array([*category.levels, ""], dtype=object)[category.codes]
