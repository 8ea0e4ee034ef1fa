"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing in them is ever unpickled."""

import io
import math
import zipfile
from typing import IO

import numpy as np

from ltmr_core.errors import InputError
from ltmr_core.io.formats.arrays import float_type, from_array, from_sparse, with_labels
from ltmr_core.io.formats.format import Format
from ltmr_core.io.formats.parts import choose_variable
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes, check_size
from ltmr_core.io.unpacking import check_bytes, is_large_array, is_npz, zip_names


def read_npy(data: bytes, options: ReadOptions, notes: Notes) -> Cells:
    stream = io.BytesIO(data)
    shape, is_by_column, dtype = _header(stream)
    size = math.prod(shape)
    if dtype.kind not in "fiub" or not shape:
        return from_array(_load(io.BytesIO(data)), notes)
    n_bytes = size * np.dtype(float_type(dtype)).itemsize
    is_large = is_large_array(shape[0], math.prod(shape[1:]), n_bytes, len(data))
    if not is_large:
        check_bytes(size * dtype.itemsize, " once unpacked")
    check_size(shape[0], math.prod(shape[1:]), 0 if is_large else None)
    array = np.frombuffer(data, dtype, size, stream.tell())  # a view: the bytes are not copied
    return from_array(array.reshape(shape, order="F" if is_by_column else "C"), notes)


def read_npz(data: bytes, options: ReadOptions, notes: Notes) -> Cells:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name.removesuffix(".npy"): name for name in archive.namelist()}
        headers = {name: _header(archive.open(path)) for name, path in members.items()}
        for shape, _, dtype in headers.values():
            check_bytes(math.prod(shape) * dtype.itemsize, " once unpacked")
        if {"format", "shape", "data"} <= set(members):
            from scipy import sparse

            check_size(int(_load(archive.open(members["shape"])).max()), 1)
            return from_sparse(sparse.load_npz(io.BytesIO(data)), 0, notes)
        shapes = {name: shape for name, (shape, _, dtype) in headers.items() if not dtype.hasobject}
        name, labels = choose_variable(shapes or {next(iter(members)): ()}, options, notes)
        cells = from_array(_load(archive.open(members[name])), notes)
        return with_labels(cells, _load(archive.open(members[labels]))) if labels else cells


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    npy = np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    return (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)


def _load(stream: IO[bytes]) -> np.ndarray:
    shape, _, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(
            "The array holds pickled Python objects, which are never loaded because they can "
            "run code. Save plain numbers: np.save(path, array.astype(float))."
        )
    check_bytes(math.prod(shape) * dtype.itemsize, " once unpacked")
    check_size(shape[0] if shape else 1, math.prod(shape[1:]))
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


FORMATS = (
    Format(read_npy, lambda data: data.startswith(b"\x93NUMPY")),
    Format(read_npz, lambda data: is_npz(zip_names(data))),
)
