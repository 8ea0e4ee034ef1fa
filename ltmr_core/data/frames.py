"""Tables that have types, DataFrames and Arrow's, as `Data`.

Vectors, and long runs of like columns, go straight into one array.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.data.building import from_memory, understood
from ltmr_core.data.model import MANY_COLUMNS, ColumnGroup, Data, check_size, unique_names
from ltmr_core.data.notes import Notes
from ltmr_core.data.numbers import TEXT
from ltmr_core.data.true_types import PLAIN_NUMBER, arrow_column, as_text
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_CELLS, MAX_COLUMNS
from ltmr_core.wording import quoted

_LISTS = (pa.ListType, pa.LargeListType, pa.FixedSizeListType)
_TOKENS = re.compile(r"token|ids$|mask$", re.IGNORECASE)
CELLS_AT_ONCE = 4_000_000

Batches = Callable[[list[str]], Iterable[pa.RecordBatch]]  # of the columns that have these names


def from_frame(frame: pd.DataFrame) -> Data:
    """The index names the rows, and is no feature."""
    if not frame.size:
        raise InputError("The table is empty. Give one with a row for each point.")
    check_size(len(frame), len(frame.columns), 0)
    names = pd.Index([str(name) for name in frame.columns])
    if names.has_duplicates:
        raise InputError(f"Two columns are called {names[names.duplicated()][0]!r}. Rename one.")
    table = pa.table([arrow_column(column) for _, column in frame.items()], names=list(names))
    found = _from_table(table, notes := Notes())
    return from_memory(replace(found, typed=frame.copy(deep=False), is_given=True), notes)


def from_table(table: pa.Table) -> Data:
    return understood(_from_table(table, notes := Notes()), notes)


def _from_table(table: pa.Table, notes: Notes) -> Data:
    size = 1 + CELLS_AT_ONCE // table.num_columns
    return from_arrow(table.schema, len(table), lambda n: table.select(n).to_batches(size), notes)


def from_arrow(schema: pa.Schema, n_rows: int, batches: Batches, notes: Notes) -> Data:
    headers: list[str] = []
    cells: list[Any] = []
    declared, typed, blocks, codes = {}, {}, [], _lists_of_codes(schema, batches)
    for is_array, run in field_runs(schema):
        names = [field.name for field in run]
        values = _one_array(run, n_rows, batches) if is_array else None
        if values is not None:
            vector, start = names[0] if len(run) == 1 else None, len(cells)
            stop = start + values.shape[1]
            is_written = values.size <= MAX_CELLS
            blocks.append(ColumnGroup(vector, start, stop, values, is_written=is_written))
            headers += _numbered(vector, values.shape[1]) if vector else names
            cells += list(values.T)
            continue
        table = pa.Table.from_batches(batches(list(dict.fromkeys(names))))
        for name, column in _flat_columns(table, notes):
            if pa.types.is_dictionary(column.type) and _is_text(column.type.value_type):
                declared[len(cells)] = "category", "categories"
            parts = _vector_parts(column.combine_chunks())
            if name in codes:
                span = range(len(cells), len(cells) + len(parts))
                declared |= dict.fromkeys(span, ("meta", "whole numbers beside an embedding"))
            if len(parts) > 1:
                blocks.append(ColumnGroup(name, len(cells), len(cells) + len(parts)))
            headers += _numbered("" if name.startswith("__index_level_") else name, len(parts))
            for part in parts:
                cells.append(_numbers_or_text(part))
                if _loses_its_type(part, cells[-1]):
                    typed[len(cells) - 1] = pd.arrays.ArrowExtensionArray(part)
    check_size(0, len(cells))
    names = unique_names(headers)
    own_types = pd.DataFrame({names[position]: column for position, column in typed.items()})
    return Data(headers, cells, declared=declared, blocks=tuple(blocks), typed=own_types)


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _numbers_or_text(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_floating(column.type):
        return column.cast(pa.float32()) if pa.types.is_float16(column.type) else column
    is_whole = pa.types.is_integer(column.type) and not column.null_count
    return column if is_whole else as_text(column)


def _loses_its_type(column: pa.Array, cells: pa.Array) -> bool:
    """Text can be written back as it is, unless it has gaps or would be taken for numbers."""
    if not _is_text(column.type):
        return bool(cells.type == TEXT and not pa.types.is_null(column.type))
    is_number = pc.match_substring_regex(cells, f"^{PLAIN_NUMBER}$")
    return bool(column.null_count or is_number.true_count)


def _lists_of_codes(schema: pa.Schema, batches: Batches) -> set[str]:
    """Lists of whole numbers, such as token ids and masks, in a table that has an embedding too."""
    lists = {f.name: f.type.value_type for f in schema if isinstance(f.type, _LISTS)}
    floats = [name for name, kind in lists.items() if pa.types.is_floating(kind)]
    whole = {name for name, kind in lists.items() if pa.types.is_integer(kind)}
    if not (floats and whole):
        return set()
    some = next(iter(batches(floats)))[:100]
    longest = max(pc.max(pc.list_value_length(column)).as_py() or 0 for column in some.columns)
    return whole if longest >= MANY_COLUMNS else set(filter(_TOKENS.search, whole))


def field_runs(schema: pa.Schema) -> list[tuple[bool, list[pa.Field]]]:
    """Neighbouring fields, and whether they may be one array of floats."""
    # pandas stores its index last, but shows it first.
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    fields = sorted(schema, key=lambda field: field.name not in index)
    are_distinct = len({field.name for field in fields}) == len(fields)
    runs: list[tuple[bool, list[pa.Field]]] = []
    for kind, group in groupby(fields, key=lambda field: field.type):
        run = list(group)
        if are_distinct and isinstance(kind, _LISTS) and pa.types.is_floating(kind.value_type):
            runs += [(True, [field]) for field in run]
        elif are_distinct and pa.types.is_floating(kind) and len(run) >= MANY_COLUMNS:
            runs.append((True, run))
        elif runs and not runs[-1][0]:
            runs[-1][1].extend(run)
        else:
            runs.append((False, run))
    return runs


def _one_array(run: list[pa.Field], n_rows: int, batches: Batches) -> np.ndarray | None:
    """None for lists that differ in length, or are short."""
    kind = run[0].type.value_type if len(run) == 1 else run[0].type
    dtype = np.dtype(np.float64 if pa.types.is_float64(kind) else np.float32)
    names, values, stop = [field.name for field in run], None, 0
    for batch in batches(names):
        start, stop = stop, stop + len(batch)
        if len(run) > 1:
            rows = np.arange(len(batch))
            part = np.array([batch[name].to_numpy(zero_copy_only=False) for name in names]).T
        else:
            lists = batch.column(0)
            lengths = pc.list_value_length(lists).fill_null(0).to_numpy()
            if not len(rows := np.flatnonzero(lengths)):
                continue
            if np.ptp(lengths[rows]) or lengths[rows[0]] < MANY_COLUMNS:
                return None
            part = lists.flatten().to_numpy(zero_copy_only=False).reshape(len(rows), -1)
        if values is None:
            check_size(0, part.shape[1])
            values = np.full((n_rows, part.shape[1]), np.nan, dtype)
        if part.shape[1] != values.shape[1]:
            return None
        values[start + rows] = part
    return values


def _flat_columns(table: pa.Table, notes: Notes) -> Iterator[tuple[str, pa.ChunkedArray]]:
    while any(pa.types.is_struct(field.type) for field in table.schema):
        for index, field in enumerate(table.schema):
            if _is_spark_vector(field.type):
                vectors = _dense_vectors(table.column(index).combine_chunks(), field.name, notes)
                table = table.set_column(index, f"{field.name}.values", vectors)
        table = table.flatten()
    return zip(table.column_names, table.columns, strict=True)


def _numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}_{index}" for index in range(count)]


def _vector_parts(column: pa.Array) -> list[pa.Array]:
    """Lists of one length, such as embeddings, become a column for each position."""
    if isinstance(column.type, _LISTS) and not pa.types.is_map(column.type):
        lengths = pc.unique(pc.list_value_length(column).drop_null()).to_pylist()
        if len(lengths) == 1 and lengths[0]:
            check_size(len(column), lengths[0])
            return [pc.list_element(column, position) for position in np.arange(lengths[0])]
    return [column]


def _is_spark_vector(kind: pa.DataType) -> bool:
    """A struct whose `type` is 0 for a sparse row and 1 for a dense one."""
    names = [field.name for field in kind] if pa.types.is_struct(kind) else []
    return names == ["type", "size", "indices", "values"]


def _dense_vectors(column: pa.StructArray, name: str, notes: Notes) -> pa.Array:
    """Lists of one length, with the zeros filled in."""
    kinds, sizes, indices, values = column.flatten()
    is_known = values.is_valid().to_numpy(zero_copy_only=False)
    is_sparse = is_known & (kinds.fill_null(1).to_numpy() == 0)
    counts, n_indices = (pc.list_value_length(a).fill_null(0).to_numpy() for a in (values, indices))
    lengths = np.unique(np.where(is_sparse, sizes.fill_null(0).to_numpy(), counts)[is_known])
    if not lengths.any():
        return values
    fits = len(lengths) == 1 and (n_indices == counts * is_sparse).all()
    rows, width = np.repeat(np.arange(len(column)), counts), int(lengths[0])
    positions = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    if fits:
        positions[is_sparse[rows]] = indices.flatten().to_numpy()
    if not fits or ((positions < 0) | (positions >= width)).any():
        raise InputError(
            f"The vectors in {quoted(name)} differ in size, or have wrong indices. Save them again."
        )
    if width > MAX_COLUMNS or width * len(column) > MAX_CELLS:  # as hashed words are
        used, positions = np.unique(positions, return_inverse=True)
        notes.remark(
            f"Of the {width:,} positions in {quoted(name)}, only the {len(used):,} that are not "
            "always zero were kept, and numbered afresh."
        )
        width = max(1, len(used))
    check_size(len(column), width)
    dense = np.zeros((len(column), width))
    dense[rows, positions] = values.flatten().to_numpy(zero_copy_only=False)
    dense[~is_known] = np.nan
    return pa.FixedSizeListArray.from_arrays(dense.ravel(), width)
