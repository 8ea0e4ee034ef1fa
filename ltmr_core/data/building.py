"""Make `Data` from cells, arrays, sparse matrices and graphs, and one `Data` from another."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import joblib
import numpy as np
import pandas as pd
import pyarrow as pa
from PIL import Image
from scipy import sparse

from ltmr_core.data.model import (
    MANY_COLUMNS,
    WRITTEN_NAMES,
    ColumnGroup,
    Data,
    NamedMatrix,
    check_size,
    unique_names,
)
from ltmr_core.data.notes import Notes
from ltmr_core.data.numbers import TEXT, Numbers, read_numbers
from ltmr_core.data.pages import Page
from ltmr_core.data.roles import assign_roles
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_CELLS, MAX_COLUMNS, MAX_SPARSE_COLUMNS
from ltmr_core.wording import listed, quoted

Edge = tuple[int, int, Any]  # the positions of its nodes, and its weight as written

WIDE = 100  # columns; a narrower sparse matrix is always filled in
_MOST_FILLED_COLUMNS, _MOST_FILLED_CELLS = 1000, 2_000_000
_ROW = "row"
_COMPLEX = "The numbers are complex. Save their real and imaginary parts as columns."


@np.errstate(over="ignore", invalid="ignore")  # cells may be as large as floats go
def understood(data: Data, notes: Notes, decimal: str | None = None) -> Data:
    """With its cells under unique names, read as numbers, and each column given its role."""
    if not data.cells:
        raise InputError("The file has no columns. Choose one that has a row for each point.")
    names = unique_names(data.headers or [data.stand_in_name or ""] * len(data.cells))
    found = _numbers(data, decimal, notes)
    columns = tuple(assign_roles(names, data, found))
    numbers = {c.name: n for c, n in zip(columns, found, strict=True) if n and c.is_numeric}
    return replace(data, frame=frame_of(data, names), columns=columns, numbers=numbers, notes=notes)


def _numbers(data: Data, decimal: str | None, notes: Notes) -> list[Numbers | None]:
    if data.album:  # 0001.jpg is no amount with a unit
        return [None] * len(data.cells)
    found = numbers_of_blocks(data)
    others = [column for index, column in enumerate(data.cells) if index not in found]
    read = iter(read_numbers(others, decimal, notes.separator, notes))
    return [found.get(index) or next(read) for index in range(len(data.cells))]


def numbers_of_blocks(data: Data) -> dict[int, Numbers]:
    """A stored array is looked at whole: column by column would be slow, and copy it."""
    found, no_gaps = {}, np.broadcast_to(False, len(data.cells[0]))
    for block in data.blocks:
        if block.values is not None:
            for index, has_gap in enumerate(np.isnan(block.values.min(axis=0)), block.start):
                values = data.cells[index]
                gaps = np.isnan(values) if has_gap else no_gaps
                found[index] = Numbers(values, gaps, is_complete=not has_gap)
    return found


def frame_of(data: Data, names: list[str]) -> pd.DataFrame:
    def converted(start: int, stop: int) -> pd.DataFrame:
        table = pa.table(data.cells[start:stop], names=names[start:stop])
        return table.to_pandas(use_threads=False)

    pieces, done = [], 0
    for block in data.blocks:
        if block.values is not None:
            view = pd.DataFrame(block.values, columns=names[block.start : block.stop], copy=False)
            pieces += [converted(done, block.start), view]
            done = block.stop
    pieces.append(converted(done, len(names)))
    frame = pd.concat([piece for piece in pieces if piece.shape[1]], axis=1)
    written = zip(names, data.headers or names, strict=True)
    frame.attrs = {WRITTEN_NAMES: {name: header for name, header in written if name != header}}
    return frame


def digest_of(*parts: Any) -> str:
    """Of arrays by their whole content."""
    return str(joblib.hash(parts, "sha1"))


def from_memory(data: Data, notes: Notes) -> Data:
    """`understood`, with a digest of its content."""
    cells = [column for column in data.cells if isinstance(column, pa.Array)]
    parts = [data.headers, data.declared, cells, data.blocks, data.matrix, data.sparse]
    if data.typed is not None:
        rows = pd.util.hash_pandas_object(data.typed.index).to_numpy()
        parts += [rows, ascii([*data.typed.dtypes.items()])]
    return replace(understood(data, notes), digest=digest_of(parts))


def from_points(values: Any) -> Data:
    """A copy of a dense or sparse array. A square sparse one is a graph."""
    notes = Notes()
    if isinstance(values, np.ndarray):
        check_size(len(values), values[:1].size, 0)
        return from_memory(from_array(values.copy(), notes), notes)
    check_size(max(values.shape), 1)
    return from_memory(from_sparse(values.tocsr(copy=True), 0, notes), notes)


def from_pictures(images: Sequence[Any]) -> Data:
    """A page for each Pillow image, or array of grey, RGB or RGBA values."""
    pages = tuple(
        Page.of(image) if isinstance(image, Image.Image) else Page(np.atleast_3d(image).copy())
        for image in images
    )
    return Data(None, [], pages=pages, digest=digest_of([[p.values, p.profile] for p in pages]))


def from_graph(graph: Any) -> Data:
    """A NetworkX graph, weighted by `weight`."""
    position = {node: index for index, node in enumerate(graph)}
    names = [str(node) for node in graph]
    if len(set(names)) < len(names):
        raise InputError("Two nodes have names that read the same, such as 1 and '1'. Rename one.")
    edges = [(position[a], position[b], w) for a, b, w in graph.edges(data="weight", default=1)]
    if not graph.is_directed():
        edges += [(end, start, weight) for start, end, weight in edges if start != end]
    attributes = [found for _, found in graph.nodes(data=True)]
    simple = [
        {str(key): value for key, value in found.items() if isinstance(value, str | int | float)}
        for found in attributes
    ]
    nodes = pd.DataFrame(attributes, range(len(names))).drop(columns="node", errors="ignore")
    nodes.insert(0, "node", pd.Series(list(graph)))
    data = replace(from_network(names, simple, edges), typed=nodes, is_given=True)
    return from_memory(data, Notes())


def from_network(
    names: Sequence[str], attributes: Sequence[Mapping[str, Any]], edges: Sequence[Edge]
) -> Data:
    if not edges:
        raise InputError("The graph has no edges, so there is nothing to cluster by. Add some.")
    rows = [_flattened(found) for found in attributes]
    headers = list(dict.fromkeys(key for row in rows for key in row))
    check_size(len(names), len(headers) + 1)
    starts, ends, _ = zip(*edges, strict=True)
    weights = [_weight(edge, names) for edge in edges]
    matrix = sparse.csr_array((weights, (starts, ends)), shape=(len(names), len(names)))
    columns = [names, *([row.get(key, "") for row in rows] for key in headers)]
    return Data(
        ["node", *headers],
        [pa.array(column, TEXT) for column in columns],
        declared={0: ("text", "names")},
        matrix=matrix,
        lists_edges=True,
    )


def _weight(edge: Edge, names: Sequence[str]) -> float:
    start, end, written = edge
    try:
        weight = float(written)
    except (TypeError, ValueError, OverflowError):
        weight = np.nan
    if not 0 <= weight < np.inf:
        raise InputError(
            f"The edge from {quoted(names[start])} to {quoted(names[end])} has the weight "
            f"{quoted(written)}, but weights are numbers from 0 up. Correct it."
        )
    return weight


def _flattened(attributes: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    cells: dict[str, str] = {}
    for key, value in attributes.items():
        if isinstance(value, Mapping):
            cells |= _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list):
            cells[f"{prefix}{key}"] = ", ".join(map(str, value))
        else:
            cells[f"{prefix}{key}"] = "" if value is None else str(value)
    return cells


def from_array(array: np.ndarray, notes: Notes) -> Data:
    if not array.size:
        raise InputError("The array is empty. Save one with a row for each point.")
    if array.dtype.names:
        names = list(array.dtype.names)
        return Data(names, [as_column(array[name].reshape(array.size)) for name in names])
    if array.ndim > 2:
        notes.remark(f"The array has the shape {array.shape}. Each item was flattened to a row.")
    rows = array.reshape(len(array) if array.ndim else 1, -1)
    if array.size > MAX_CELLS or (rows.dtype.kind == "f" and rows.shape[1] >= MANY_COLUMNS):
        rows = np.ascontiguousarray(rows, float_type(rows.dtype))
        block = ColumnGroup(None, 0, rows.shape[1], rows, is_written=rows.size <= MAX_CELLS)
        return Data(None, list(rows.T), blocks=(block,))
    return Data(None, [as_column(column) for column in rows.T])


def float_type(stored: np.dtype) -> type[np.floating]:
    """float32 for all that it holds exactly."""
    return np.float32 if stored.itemsize <= (4 if stored.kind == "f" else 2) else np.float64


def as_column(values: np.ndarray) -> pa.Array:
    kind = values.dtype.kind
    if kind == "c":
        raise InputError(_COMPLEX)
    if kind == "f":
        return pa.array(values.astype(float_type(values.dtype)))
    if kind in "iub":
        return pa.array(values.astype(np.uint8 if kind == "b" else values.dtype.newbyteorder("=")))
    return pa.array(values.astype(str).tolist(), TEXT)


def from_sparse(matrix: Any, first_node: int, notes: Notes) -> Data:
    """A square matrix is a graph. Any other holds points, and is filled in if it is small."""
    n_rows, n_columns = matrix.shape
    if hasattr(matrix, "check_format"):
        matrix.check_format()  # compiled code trusts the indices
    is_large = n_columns > _MOST_FILLED_COLUMNS or n_rows * n_columns > _MOST_FILLED_CELLS
    if n_rows != n_columns and n_rows and n_columns >= WIDE and is_large:
        return with_sparse(named_matrix(matrix))
    if n_rows != n_columns or matrix.dtype.kind == "c" or not n_rows:
        check_size(n_rows, n_columns)
        return from_array(matrix.toarray(), notes)
    nodes = pa.array(np.arange(n_rows) + first_node)
    return Data(["node"], [nodes], matrix=sparse.csr_array(matrix, dtype=float))


def named_matrix(matrix: Any, names: list[str] | None = None, noun: str = "column") -> NamedMatrix:
    check_size(matrix.shape[0], 1, matrix.size)  # of a sparse matrix, that is its entries
    if matrix.shape[1] > MAX_SPARSE_COLUMNS:
        raise InputError(
            f"The matrix has {matrix.shape[1]:,} columns, and the limit is {MAX_SPARSE_COLUMNS:,}. "
            "Keep only the columns that you need."
        )
    if matrix.dtype.kind == "c":
        raise InputError(_COMPLEX)
    matrix = sparse.csr_array(matrix, dtype=float_type(matrix.dtype))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if len(wrong := np.flatnonzero(~np.isfinite(matrix.data))):
        row = np.searchsorted(matrix.indptr, wrong[0], "right")
        raise InputError(
            f"The sparse matrix holds {matrix.data[wrong[0]]} in row {row}, column "
            f"{matrix.indices[wrong[0]] + 1}. Replace such entries with 0."
        )
    unique = unique_names(names or [""] * matrix.shape[1])
    return NamedMatrix(matrix, tuple(unique), noun, has_names=names is not None)


def with_sparse(found: NamedMatrix, header: str = "", names: Sequence[str] | None = None) -> Data:
    """A sparse matrix beside a column that names its rows, or else beside their numbers."""
    if not names:
        numbers = pa.array(np.arange(found.matrix.shape[0]) + 1)
        return Data([_ROW], [numbers], declared={0: ("index", "row numbers")}, sparse=found)
    return Data([header], [pa.array(names, TEXT)], declared={0: ("meta", "names")}, sparse=found)


def sparse_as_points(data: Data) -> Data:
    """A square sparse matrix as a table with a point in each row."""
    return _instead_of(data, with_sparse(named_matrix(data.matrix)))


def with_dense_columns(data: Data) -> Data:
    """With its sparse matrix filled in, as columns like any others."""
    found = data.sparse
    assert found is not None
    n_rows, n_columns = found.matrix.shape
    if not found.can_be_filled_in:
        raise InputError(
            f"Filled in, this sparse matrix would have {n_rows:,} × {n_columns:,} cells, and the "
            f"limit is {MAX_CELLS:,} cells in {MAX_COLUMNS:,} columns. Use the scale 'auto' on all "
            "its columns, which keeps it sparse."
        )
    values = found.matrix.toarray()
    if data.headers == [_ROW] and not found.has_names:
        is_whole = not (found.matrix.data % 1).any()
        return _instead_of(data, from_array(values.astype(int) if is_whole else values, Notes()))
    return _instead_of(data, with_array(replace(data, sparse=None), None, found.names, values))


def _instead_of(data: Data, other: Data) -> Data:
    return replace(understood(other, Notes()), name=data.name, digest=data.digest, notes=data.notes)


def with_array(data: Data, vector: str | None, names: Sequence[str], values: np.ndarray) -> Data:
    """Coordinates after the columns that describe their rows. The output does not repeat them."""
    start = len(data.cells)
    block = ColumnGroup(vector, start, start + len(names), values, is_space=True, is_written=False)
    headers, columns = [*(data.headers or ()), *names], [*data.cells, *values.T]
    return replace(data, headers=headers, cells=columns, blocks=(block,))


def with_labels(data: Data, labels: np.ndarray) -> Data:
    headers = data.headers or unique_names([""] * len(data.cells))
    return replace(
        data,
        headers=[*headers, "label"],
        cells=[*data.cells, as_column(labels.ravel())],
        declared={len(headers): ("label", "class labels")},
    )


def transposed(data: Data, decimal: str | None, notes: Notes) -> Data:
    """For samples in columns. The first column names the new columns, the header the new rows."""
    if data.matrix is not None:
        raise InputError("This file holds a graph, which has no columns to turn. Do not transpose.")
    if found := data.sparse:
        notes.guess("transpose", True, "transposed")
        rows = None if data.declared[0][0] == "index" else data.cells[0].cast(TEXT).to_pylist()
        samples = found.names if found.has_names else None
        return with_sparse(named_matrix(found.matrix.T, rows), "sample", samples)
    n_rows = len(data.cells[0])
    check_size(len(data.cells), n_rows)
    headers = data.headers or unique_names([""] * len(data.cells))
    n_leading = _count_leading(data, headers, decimal, notes.separator)
    if n_leading > 1:
        notes.remark(f"Passed over {listed(headers[1:n_leading])}: such a column is no sample.")
    cells = [pa.array(column) for column in data.cells[n_leading:]]
    if len({column.type for column in cells}) > 1:
        cells = [column.cast(TEXT).fill_null("") for column in cells]
    end_to_end, starts = pa.concat_arrays(cells), np.arange(len(cells)) * n_rows
    columns = [end_to_end.take(starts + row) for row in range(n_rows)]
    names = None
    if n_leading:
        written = pa.array(data.cells[0]).cast(TEXT).fill_null("").to_pylist()
        names = [name.strip() for name in written]
    roles = {}
    if data.headers:
        names = ["sample", *(names or (f"row_{row + 1}" for row in range(n_rows)))]
        columns.insert(0, pa.array(headers[n_leading:], TEXT))
        roles[0] = "text", "names"
    notes.guess("transpose", True, "transposed")
    return Data(names, columns, declared=roles)


def _count_leading(
    data: Data, headers: list[str], decimal: str | None, separator: str | None
) -> int:
    """The columns at the left that describe the rows: a gene's code, say, and its symbol."""
    first = Data(data.headers and headers[:10], [pa.array(c) for c in data.cells[:10]])
    numbers = read_numbers(first.cells, decimal, separator, Notes())
    roles = [column.role for column in assign_roles(headers[:10], first, numbers)]
    describes = [role in ("text", "date", "id", "index") for role in roles]
    return describes.index(False) if False in describes else min(1, len(data.cells) - 1)
