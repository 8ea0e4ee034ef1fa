"""Arrays of NumPy, SciPy, MATLAB up to version 7, and Matrix Market. Nothing is unpickled."""

import io
import math
import re
import zipfile
from typing import IO, Any

import numpy as np
from scipy import sparse

from ltmr_core.data import Data, Notes, check_size
from ltmr_core.data.building import WIDE, float_type, from_array, from_sparse, with_labels
from ltmr_core.errors import InputError
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.single_cell import Counts, from_counts
from ltmr_core.readers.unpacking import (
    cell_ranger_files,
    check_bytes,
    choose_part,
    is_large_array,
    unpack,
    zip_names,
)

_MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+|logical|sparse")
_LABELS = re.compile(r"y|gt|gnd|labels?|targets?|class(es)?|truth", re.IGNORECASE)
Shapes = dict[str, tuple[int, ...]]
MATRIX_MARKET_START = re.compile(r"\s*%%MatrixMarket")
_CELL_RANGERS_COMMENT = re.compile(r"(?mi)^%.*(metadata_json.*software_version|cell ?ranger)")
_CELL_RANGERS_NAME = re.compile(r"(?i)(^|/|GSM\d+.*)matrix\.mtx$|barcode|_bc_")  # before version 3


def read_npy(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    stream = io.BytesIO(data)
    shape, is_by_column, dtype = _header(stream)
    size = math.prod(shape)
    n_bytes = size * np.dtype(float_type(dtype)).itemsize
    is_numeric = dtype.kind in "fiub" and size > 1
    if not (is_numeric and is_large_array(shape[0], math.prod(shape[1:]), n_bytes, len(data))):
        check_bytes(size * dtype.itemsize, " once unpacked")
        return from_array(_load_array(io.BytesIO(data)), notes)
    check_size(shape[0], math.prod(shape[1:]), 0)
    array = np.frombuffer(data, dtype, size, stream.tell())  # a view: the bytes are not copied
    return from_array(array.reshape(shape, order="F" if is_by_column else "C"), notes)


def read_npz(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name.removesuffix(".npy"): name for name in archive.namelist()}
        headers = {name: _header(archive.open(path)) for name, path in members.items()}
        for shape, _, dtype in headers.values():
            check_bytes(math.prod(shape) * dtype.itemsize, " once unpacked")
        if {"format", "shape", "data"} <= set(members):
            check_size(int(_load_array(archive.open(members["shape"])).max()), 1)
            return from_sparse(sparse.load_npz(io.BytesIO(data)), 0, notes)
        shapes = {name: shape for name, (shape, _, dtype) in headers.items() if not dtype.hasobject}
        name, labels = _choose_variable(shapes or {next(iter(members)): ()}, options, notes)
        cells = from_array(_load_array(archive.open(members[name])), notes)
        return with_labels(cells, _load_array(archive.open(members[labels]))) if labels else cells


def _choose_variable(shapes: Shapes, options: ReadOptions, notes: Notes) -> tuple[str, str]:
    """The largest array, and a vector beside it that is named like its labels."""
    largest = max(shapes, key=lambda name: (math.prod(shapes[name]), not _LABELS.fullmatch(name)))
    chosen = choose_part("variable", list(shapes), largest, options, notes)
    for name, shape in shapes.items():
        is_vector = shape and (math.prod(shape),) == (max(shape),) == shapes[chosen][:1]
        if name != chosen and is_vector and _LABELS.fullmatch(name):
            return chosen, name
    return chosen, ""


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    npy = np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    return (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)


def _load_array(stream: IO[bytes]) -> np.ndarray:
    shape, _, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(
            "The array holds pickled Python objects, which are never loaded because they can "
            "run code. Save plain numbers: np.save(path, array.astype(float))."
        )
    check_size(shape[0] if shape else 1, math.prod(shape[1:]))
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def read_matlab(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    from scipy import io as scipy_io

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
        cells = from_sparse(found[name], 1, notes)
    else:
        cells = from_array(found[name].T if shape[0] == 1 else found[name], notes)
    return with_labels(cells, found[labels]) if labels and kinds[labels] != "sparse" else cells


def read_matrix_market(text: str, options: ReadOptions, notes: Notes) -> Data:
    matrix, are_counts = _load_matrix_market(text.lstrip().encode())
    if isinstance(matrix, np.ndarray):
        return from_array(matrix, notes)
    n_rows, n_columns = matrix.shape
    is_named_so = _CELL_RANGERS_NAME.search(notes.file_name) and n_rows != n_columns
    if _CELL_RANGERS_COMMENT.search(text[:2000]) or (are_counts and is_named_so):
        return from_counts(Counts(matrix), options, notes)
    if are_counts and n_rows > n_columns >= WIDE and not options.transpose:
        notes.offer(
            "Each row of the matrix is clustered. If it holds genes × cells, as Cell Ranger's "
            "does, or terms × documents, turn it: --transpose.",
            "Cluster its columns",
            transpose=True,
        )
    return from_sparse(matrix, 1, notes)


def read_cell_ranger_folder(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = cell_ranger_files(zip_names(data))
        matrix, features, barcodes = (unpack(archive.read(name), name)[0] for name in names)
    # A line of features.tsv has an id, a symbol, and from version 3 on a type.
    lines = [line.split("\t") for line in features.decode(errors="replace").splitlines()]
    genes = [line[:2][-1] for line in lines]
    types = [line[2] if len(line) > 2 else "" for line in lines]
    cells = barcodes.decode(errors="replace").split()
    return from_counts(Counts(_load_matrix_market(matrix)[0], genes, cells, types), options, notes)


def _load_matrix_market(data: bytes) -> tuple[Any, bool]:
    """The matrix, and whether it may hold counts."""
    from scipy import io as scipy_io

    data += b"\n"
    n_rows, n_columns, n_entries, layout, field, symmetry = scipy_io.mminfo(io.BytesIO(data))
    if layout == "array":
        check_size(n_rows, n_columns)
    else:
        check_size(max(n_rows, n_columns), 1, n_entries)
    matrix = scipy_io.mmread(io.BytesIO(data), spmatrix=False)
    return matrix, field == "integer" and symmetry == "general"
