"""`Data` written down, as a record of JSON's scalars, arrays of numbers and bytes, and read back.

The record has what was read, and nothing else of the file. Reading it back guesses nothing.
"""

import json
import math
import zlib
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from ltmr_core.data.building import digest_of, frame_of, numbers_of_blocks
from ltmr_core.data.model import Album, Column, ColumnGroup, Data, NamedMatrix, check_size
from ltmr_core.data.notes import Guess, Notes
from ltmr_core.data.numbers import TEXT, Numbers
from ltmr_core.data.pages import Page
from ltmr_core.data.true_types import arrow_column
from ltmr_core.errors import InputError
from ltmr_core.readers.isolation import run_isolated, usual_limits
from ltmr_core.readers.pictures import FilePages
from ltmr_core.readers.unpacking import check_bytes, zip_names

Record = dict[str, Any]

VERSION = 1
_PLAIN_FIELDS = ("name", "headers", "lines", "stand_in_name", "lists_edges", "is_given")
_MOMENTS: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}
_DAMAGED = "The stored data is damaged. Save it again from the original."


def to_record(data: Data) -> Record:
    record = {"version": VERSION} | {name: getattr(data, name) for name in _PLAIN_FIELDS}
    if data.pages:
        return record | {"pages": list(map(_page_record, data.pages))}
    return record | {
        "columns": [list(astuple(column)) for column in data.columns],
        "declared": [[position, *role] for position, role in data.declared.items()],
        "blocks": [dict(vars(block)) for block in data.blocks],
        "cells": _cells_record(data),
        "numbers": _numbers_record(data),
        "typed": None if data.typed is None else _frame_record(data.typed, data),
        "sparse": data.sparse and _named_record(data.sparse),
        "genes": data.genes and _named_record(data.genes),
        "matrix": None if data.matrix is None else _sparse_record(data.matrix),
        "album": data.album and {"archive": data.album.archive, "names": list(data.album.names)},
        # Not the remarks: they quote lines that were passed over, and name other sheets and files.
        "guesses": [list(astuple(guess)) for guess in data.notes.guesses],
        "separator": data.notes.separator,
        "has_byte_order_mark": data.notes.has_byte_order_mark,
    }


def from_record(record: Record) -> Data:
    """Raises `InputError` if its parts do not fit together."""
    if not isinstance(record, dict) or record.get("version") != VERSION:
        raise InputError("The stored data is damaged, or is from a newer ltmr. Upgrade to open it.")
    try:
        plain = {name: record[name] for name in _PLAIN_FIELDS}
        data = Data(cells=[], digest=digest_of(record), **plain)
        _require(isinstance(data.name, str))
        if "pages" in record:
            _require(len(record["pages"]))
            return replace(data, pages=_StoredPages(record["pages"]))
        return _table(data, record)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a wrong part fails wherever it is first used
        raise InputError(_DAMAGED) from error


def _require(*conditions: object) -> None:
    if not all(conditions):
        raise InputError(_DAMAGED)


def _table(data: Data, record: Record) -> Data:
    columns = tuple(Column(*column) for column in record["columns"])
    names = [column.name for column in columns]
    blocks = tuple(ColumnGroup(**block) for block in record["blocks"])
    cells = _cells(record["cells"], blocks, len(names))
    data = replace(data, cells=cells, blocks=blocks, columns=columns)
    data = replace(data, frame=frame_of(data, names))
    album = record["album"]
    data = replace(
        data,
        declared={position: (role, reason) for position, role, reason in record["declared"]},
        numbers=_numbers(record["numbers"], data),
        typed=record["typed"] and _frame(record["typed"], data),
        sparse=record["sparse"] and _named(record["sparse"]),
        genes=record["genes"] and _named(record["genes"]),
        matrix=record["matrix"] and _sparse(record["matrix"]),
        album=album and Album(album["archive"], tuple(album["names"])),
        notes=Notes(
            [Guess(*guess) for guess in record["guesses"]],
            separator=record["separator"],
            has_byte_order_mark=record["has_byte_order_mark"],
        ),
    )
    lengths = [*map(len, cells), *(len(numbers.values) for numbers in data.numbers.values())]
    lengths += [named.matrix.shape[0] for named in (data.sparse, data.genes) if named]
    lengths += () if data.matrix is None else data.matrix.shape
    lengths += () if data.lines is None else [len(data.lines)]
    lengths += [len(data.typed)] if data.typed is not None and data.typed.size else ()
    lengths += [len(data.album.names), len(zip_names(data.album.archive))] if data.album else ()
    _require(*(isinstance(word, str) for column in columns for word in astuple(column)[:3]))
    _require(len(set(lengths)) == 1, lengths[0], len(set(names)) == len(names))
    return data


# Cells and numbers. Columns of one type are stored together, since there may be thousands.


def _cells_record(data: Data) -> list[Record]:
    in_blocks = {i for b in data.blocks if b.values is not None for i in range(b.start, b.stop)}
    groups: dict[pa.DataType, dict[int, pa.Array]] = {}
    for position, cells in enumerate(data.cells):
        if position not in in_blocks:
            cells = cells if isinstance(cells, pa.Array) else pa.array(cells)
            groups.setdefault(cells.type, {})[position] = cells
    records = []
    for kind, group in groups.items():
        joined = pa.concat_arrays(list(group.values()))
        if kind == TEXT:
            ends = np.frombuffer(joined.buffers()[1], np.int64, len(joined) + 1)
            stored = {"lengths": np.diff(ends), "text": joined.buffers()[2].to_pybytes()}
        else:
            stored = {"values": joined.to_numpy(zero_copy_only=False)}
        records.append({"positions": list(group), **stored})
    return records


def _cells(records: list[Record], blocks: Sequence[ColumnGroup], n_columns: int) -> list[Any]:
    cells: dict[int, Any] = {}
    for block in blocks:
        _require(0 <= block.start < block.stop <= n_columns)
        if block.values is not None:
            _require(block.values.dtype.kind == "f", block.values.ndim == 2)
            cells |= zip(range(block.start, block.stop), block.values.T, strict=True)
    for record in records:
        if "text" in record:
            ends = np.r_[0, np.cumsum(record["lengths"], dtype=np.int64)]
            buffers = [None, pa.py_buffer(ends), pa.py_buffer(record["text"])]
            joined = pa.Array.from_buffers(TEXT, len(ends) - 1, buffers)
            joined.validate(full=True)  # compiled code trusts the offsets
        else:
            _require(record["values"].dtype.kind in "fiu")
            joined = pa.array(record["values"], from_pandas=True)
        n_rows = len(joined) // len(record["positions"])
        cells |= {at: joined.slice(i * n_rows, n_rows) for i, at in enumerate(record["positions"])}
    check_size(len(cells[0]), n_columns, 0)
    return [cells[position] for position in range(n_columns)]


def _numbers_record(data: Data) -> Record:
    """Those that were read from text. The others are the cells themselves."""
    read = {
        column.name: data.numbers[column.name]
        for column, cells in zip(data.columns, data.cells, strict=True)
        if column.is_numeric and getattr(cells, "type", None) == TEXT
    }
    return {
        "spellings": [[name, numbers.mark, numbers.unit] for name, numbers in read.items()],
        "values": np.array([numbers.values for numbers in read.values()], float),
        "missing": np.array([numbers.missing for numbers in read.values()], np.uint8),
    }


def _numbers(record: Record, data: Data) -> dict[str, Numbers]:
    _require(record["values"].shape == record["missing"].shape)
    parts = record["spellings"], record["values"].astype(float), record["missing"].astype(bool)
    read = {
        name: Numbers(values, missing, mark=str(mark), unit=str(unit))
        for (name, mark, unit), values, missing in zip(*parts, strict=True)
    }
    in_blocks, numbers = numbers_of_blocks(data), {}
    for position, column in enumerate(data.columns):
        if column.is_numeric:
            found = read.get(column.name) or in_blocks.get(position)
            if found is None:
                values = data.frame[column.name].to_numpy(float)
                found = Numbers(values, np.isnan(values))
            numbers[column.name] = found
    return numbers


def _sparse_record(matrix: Any) -> Record:
    parts = {part: getattr(matrix, part) for part in ("data", "indices", "indptr")}
    return parts | {"shape": list(map(int, matrix.shape))}


def _sparse(record: Record) -> Any:
    check_size(max(record["shape"]), 1)
    parts = record["data"], record["indices"], record["indptr"]
    matrix = sparse.csr_array(parts, shape=tuple(record["shape"]))
    matrix.check_format()  # compiled code trusts the indices
    _require(matrix.dtype.kind == "f")
    return matrix


def _named_record(found: NamedMatrix) -> Record:
    return vars(found) | {"matrix": _sparse_record(found.matrix), "names": _json(found.names)}


def _named(record: Record) -> NamedMatrix:
    matrix, names = _sparse(record["matrix"]), tuple(map(str, json.loads(record["names"])))
    _require(len(names) == matrix.shape[1])
    return NamedMatrix(matrix, names, str(record["noun"]), bool(record["has_names"]))


def _json(items: Any) -> bytes:
    return json.dumps(items).encode()


# Columns in their own types, and a DataFrame's index


def _frame_record(frame: pd.DataFrame, data: Data) -> Record:
    columns = [
        _derived(str(label), cells, data) or _column_record(cells) for label, cells in frame.items()
    ]
    labels, index = _index_record(frame.columns), _index_record(frame.index)
    return {"columns": columns, "labels": labels, "index": index}


def _frame(record: Record, data: Data) -> pd.DataFrame:
    columns = {i: _column(column, data) for i, column in enumerate(record["columns"])}
    frame = pd.DataFrame(columns).set_axis(_index(record["labels"], data), axis=1)
    return frame.set_axis(_index(record["index"], data))


def _index_record(index: pd.Index) -> Record:
    names = list(map(_scalar_record, index.names))
    if isinstance(index, pd.RangeIndex):
        return {"names": names, "range": [index.start, index.stop, index.step]}
    levels = (index.get_level_values(level) for level in range(index.nlevels))
    return {"names": names, "levels": [_column_record(pd.Series(level)) for level in levels]}


def _index(record: Record, data: Data) -> pd.Index:
    names = list(map(_scalar, record["names"]))
    if "range" in record:
        return pd.RangeIndex(*record["range"], name=names[0])
    levels = [_column(level, data) for level in record["levels"]]
    if len(levels) > 1:
        return pd.MultiIndex.from_arrays(levels, names=names)
    return pd.Index(levels[0], dtype=levels[0].dtype).rename(names[0])


def _derived(name: str, column: pd.Series, data: Data) -> Record | None:
    """For a column that the cells give again, so that it is not stored twice."""
    if any(block.name == name and block.values is not None for block in data.blocks):
        return {"block": name}
    if name not in data.frame or column.dtype != data.frame[name].dtype:
        return None
    is_same = column.dtype.kind in "fiu" or not (column == "").any()
    return {"cells": name} if is_same else None


def _column_record(column: pd.Series) -> Record:
    kind = column.dtype
    if isinstance(kind, pd.CategoricalDtype):
        codes, levels = column.cat.codes.to_numpy(), _index_record(kind.categories)
        return {"codes": codes, "levels": levels, "is_ordered": bool(kind.ordered)}
    if isinstance(kind, pd.IntervalDtype):
        ends = (pd.Series(column.array.left), pd.Series(column.array.right))
        return {"ends": list(map(_column_record, ends)), "closed": kind.closed}
    if isinstance(kind, np.dtype) and kind.kind in "biufmM":
        return {"raw": column.to_numpy().tobytes(), "dtype": kind.str}
    if str(kind) in ("object", "str"):
        return {"scalars": _json(list(map(_scalar_record, column))), "dtype": str(kind)}
    is_arrow = isinstance(kind, pd.ArrowDtype)
    if is_arrow or isinstance(kind, pd.SparseDtype):
        table = pa.table([arrow_column(column)], ["cells"])
    else:  # with pandas' note of the type
        table = pa.Table.from_pandas(column.to_frame("cells"), preserve_index=False)
    with pa.ipc.new_stream(stream := pa.BufferOutputStream(), table.schema) as writer:
        writer.write_table(table)
    return {"arrow": stream.getvalue().to_pybytes(), "is_arrow": is_arrow}


def _column(record: Record, data: Data) -> pd.Series:
    if "block" in record:
        return pd.Series(list(next(b.values for b in data.blocks if b.name == record["block"])))
    if "cells" in record:
        cells = data.frame[record["cells"]]
        return cells if cells.dtype.kind in "fiu" else cells.where(cells != "")
    if "codes" in record:
        kind = pd.CategoricalDtype(_index(record["levels"], data), record["is_ordered"])
        return pd.Series(pd.Categorical.from_codes(record["codes"], dtype=kind))
    if "ends" in record:
        left, right = (_column(end, data) for end in record["ends"])
        return pd.Series(pd.arrays.IntervalArray.from_arrays(left, right, record["closed"]))
    if "raw" in record:
        return pd.Series(np.frombuffer(record["raw"], record["dtype"]))
    if "scalars" in record:
        return pd.Series(list(map(_scalar, json.loads(record["scalars"]))), dtype=record["dtype"])
    content = record["arrow"]
    return run_isolated(usual_limits(content), _read_arrow, content, record["is_arrow"])


def _read_arrow(content: bytes, is_arrow: bool) -> pd.Series:
    table = pa.ipc.open_stream(content).read_all()
    table.validate(full=True)
    if is_arrow:
        return pd.Series(pd.arrays.ArrowExtensionArray(table["cells"]))
    return table.to_pandas()["cells"]


def _scalar_record(cell: Any) -> Any:
    """JSON's own types as they are, others as [type, value], and unknown objects as their text."""
    if isinstance(cell, np.generic | np.ndarray):
        cell = cell.tolist()
    if cell is None or isinstance(cell, str | int | float):
        return cell
    if cell is pd.NA or cell is pd.NaT:
        return None
    if isinstance(cell, list | tuple | dict):
        items = cell.items() if isinstance(cell, dict) else cell
        kind = next(kind for kind in (list, tuple, dict) if isinstance(cell, kind))
        return [kind.__name__, list(map(_scalar_record, items))]
    if isinstance(cell, timedelta):
        return ["timedelta", cell.total_seconds()]
    moments = (
        [name, cell.isoformat()] for name, kind in _MOMENTS.items() if isinstance(cell, kind)
    )
    return next(moments, str(cell))


def _scalar(record: Any) -> Any:
    if not isinstance(record, list):
        return record
    kind, value = record
    if kind in _MOMENTS:
        return _MOMENTS[kind].fromisoformat(value)
    if kind == "timedelta":
        return timedelta(seconds=value)
    return {"list": list, "tuple": tuple, "dict": dict}[kind](map(_scalar, value))


# Pictures


def _page_record(page: Page) -> Record:
    if page.jpeg:
        return {"jpeg": page.jpeg}
    values = page.values
    packed = zlib.compress(np.ascontiguousarray(values).data, 1)
    stored = {"values": packed, "shape": list(values.shape), "dtype": values.dtype.str}
    no_data = None if page.no_data is None else repr(page.no_data)  # JSON has no NaN
    return vars(page) | stored | {"no_data": no_data, "remarks": list(page.remarks)}


@dataclass(frozen=True, eq=False, repr=False)
class _StoredPages(Sequence[Page]):
    """Each is unpacked when asked for."""

    records: list[Record]

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, index: Any) -> Any:
        found = self.records[index]
        try:
            return list(map(_page, found)) if isinstance(index, slice) else _page(found)
        except (KeyError, TypeError, ValueError, zlib.error) as error:
            raise InputError(_DAMAGED) from error


def _page(record: Record) -> Page:
    if record["jpeg"]:
        return FilePages(record["jpeg"])[0]
    kind, shape = np.dtype(record["dtype"]), record["shape"]
    check_bytes(n_bytes := math.prod(shape) * kind.itemsize, " once unpacked")
    _require(kind.kind in "buif", len(shape) == 3, n_bytes > 0)
    values = np.frombuffer(zlib.decompressobj().decompress(record["values"], n_bytes), kind)
    no_data, remarks = record["no_data"] and float(record["no_data"]), map(str, record["remarks"])
    looks = record["meaning"], record["colour_table"], record["profile"]
    return Page(values.reshape(shape), *looks, no_data, tuple(remarks))
