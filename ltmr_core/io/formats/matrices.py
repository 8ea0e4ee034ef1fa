"""NumPy, SciPy, MATLAB and Matrix Market files. Nothing in them is ever unpickled."""

import io
import math
import re
import zipfile
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pyarrow as pa

from ltmr_core.errors import InputError
from ltmr_core.io.formats.parts import choose_part
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import TEXT, Cells, Notes, check_size
from ltmr_core.io.unpacking import check_bytes

Shapes = dict[str, tuple[int, ...]]

_LABELS = re.compile(r"y|gt|gnd|labels?|targets?|class(es)?|truth", re.IGNORECASE)
_MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+|logical|sparse")


def read_npy(data: bytes, options: ReadOptions, notes: Notes) -> Cells:
    return _from_array(_load_array(io.BytesIO(data)), notes)


def read_npz(data: bytes, options: ReadOptions, notes: Notes) -> Cells:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name.removesuffix(".npy"): name for name in archive.namelist()}
        headers = {name: _array_header(archive.open(path)) for name, path in members.items()}
        if {"format", "shape", "data"} <= set(members):
            from scipy import sparse

            check_size(int(_load_array(archive.open(members["shape"])).max()), 1)
            return _from_sparse(sparse.load_npz(io.BytesIO(data)), 0, notes)
        shapes = {name: shape for name, (shape, dtype) in headers.items() if not dtype.hasobject}
        name, labels = _choose_variable(shapes or {next(iter(members)): ()}, options, notes)
        cells = _from_array(_load_array(archive.open(members[name])), notes)
        return _with_labels(cells, _load_array(archive.open(members[labels]))) if labels else cells


def read_matlab(data: bytes, options: ReadOptions, notes: Notes) -> Cells:
    from scipy import io as scipy_io
    from scipy import sparse

    if data.startswith(b"MATLAB 7.3"):
        raise InputError(
            "This is a MATLAB 7.3 (HDF5) file, which is not read. Save it with the option '-v7'."
        )
    listing = scipy_io.whosmat(io.BytesIO(data))
    kinds = {name: kind for name, _, kind in listing}
    shapes = {name: shape for name, shape, kind in listing if _MATLAB_NUMBERS.fullmatch(kind)}
    if not shapes:
        raise InputError(
            "The MATLAB file holds no numeric matrix. Save one as a variable of its own, "
            "outside any struct, cell array or table."
        )
    name, labels = _choose_variable(shapes, options, notes)
    shape = shapes[name]
    check_size(shape[0], 1 if kinds[name] == "sparse" else math.prod(shape[1:]))
    found = scipy_io.loadmat(io.BytesIO(data), variable_names=[name, labels or name])
    if sparse.issparse(found[name]):
        cells = _from_sparse(found[name], 1, notes)
    else:
        cells = _from_array(found[name].T if shape[0] == 1 else found[name], notes)
    return _with_labels(cells, found[labels]) if labels and kinds[labels] != "sparse" else cells


def read_matrix_market(text: str, options: ReadOptions, notes: Notes) -> Cells:
    from scipy import io as scipy_io

    data = text.lstrip().encode() + b"\n"
    n_rows, n_columns, n_entries, layout, *_ = scipy_io.mminfo(io.BytesIO(data))
    if layout == "array":
        check_size(n_rows, n_columns)
        return _from_array(scipy_io.mmread(io.BytesIO(data)), notes)
    check_size(max(n_rows, n_columns), 1, n_entries)
    return _from_sparse(scipy_io.mmread(io.BytesIO(data), spmatrix=False), 1, notes)


def _array_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    formats = np.lib.format
    read = formats.read_array_header_1_0 if is_first_version else formats.read_array_header_2_0
    shape, _, dtype = read(stream)
    check_bytes(math.prod(shape) * dtype.itemsize, " once unpacked")
    return shape, dtype


def _load_array(stream: IO[bytes]) -> np.ndarray:
    shape, dtype = _array_header(stream)
    if dtype.hasobject:
        raise InputError(
            "The array holds pickled Python objects, which are never loaded because they can "
            "run code. Save plain numbers: np.save(path, array.astype(float))."
        )
    check_size(shape[0] if shape else 1, math.prod(shape[1:]))
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def _choose_variable(shapes: Shapes, options: ReadOptions, notes: Notes) -> tuple[str, str | None]:
    """The largest array, and a vector beside it that is named like its labels."""
    largest = max(shapes, key=lambda name: (math.prod(shapes[name]), not _LABELS.fullmatch(name)))
    chosen = choose_part("variable", list(shapes), largest, options, notes)
    for name, shape in shapes.items():
        is_vector = shape and (math.prod(shape),) == (max(shape),) == shapes[chosen][:1]
        if name != chosen and is_vector and _LABELS.fullmatch(name):
            return chosen, name
    return chosen, None


def _with_labels(cells: Cells, labels: np.ndarray) -> Cells:
    headers = cells.headers or [f"column_{index + 1}" for index in range(len(cells.columns))]
    return replace(
        cells,
        headers=[*headers, "label"],
        columns=[*cells.columns, _column(labels.ravel())],
        roles={len(headers): ("label", "class labels")},
    )


def _from_array(array: np.ndarray, notes: Notes) -> Cells:
    if not array.size:
        raise InputError("The array is empty. Save one with a row for each point.")
    if array.dtype.names:
        names = list(array.dtype.names)
        return Cells(names, [_column(array[name].reshape(array.size)) for name in names])
    if array.ndim > 2:
        notes.remark(f"The array has the shape {array.shape}. Each item was flattened to a row.")
    rows = array.reshape(len(array) if array.ndim else 1, -1)
    return Cells(None, [_column(column) for column in rows.T])


def _column(values: np.ndarray) -> pa.Array:
    kind = values.dtype.kind
    if kind == "c":
        raise InputError("The numbers are complex. Save their real and imaginary parts as columns.")
    if kind == "f":
        return pa.array(values.astype(np.float32 if values.itemsize <= 4 else np.float64))
    if kind in "iub":
        return pa.array(values.astype(np.uint8 if kind == "b" else values.dtype.newbyteorder("=")))
    return pa.array(values.astype(str).tolist(), TEXT)


def _from_sparse(matrix: Any, first_node: int, notes: Notes) -> Cells:
    """A square matrix is a graph. Any other holds points, and is filled in."""
    from scipy import sparse

    n_rows, n_columns = matrix.shape
    if n_rows != n_columns or matrix.dtype.kind == "c" or not n_rows:
        check_size(n_rows, n_columns)
        return _from_array(matrix.toarray(), notes)
    if hasattr(matrix, "check_format"):
        matrix.check_format()  # compiled code trusts the indices
    nodes = pa.array(np.arange(n_rows) + first_node)
    return Cells(["node"], [nodes], matrix=sparse.csr_array(matrix, dtype=float))
