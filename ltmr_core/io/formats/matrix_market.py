"""Matrix Market files, alone or with Cell Ranger's lists of genes and barcodes."""

import io
import re
import zipfile
from typing import Any

import numpy as np

from ltmr_core.io.formats.arrays import WIDE, from_array, from_sparse
from ltmr_core.io.formats.cell_ranger import Counts, from_counts
from ltmr_core.io.formats.format import Format
from ltmr_core.io.isolation import usual_limits
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes, check_size
from ltmr_core.io.unpacking import cell_ranger_files, unpack, zip_names

_START = re.compile(r"\s*%%MatrixMarket")
_CELL_RANGERS_COMMENT = re.compile(r"(?mi)^%.*(metadata_json.*software_version|cell ?ranger)")
_CELL_RANGERS_NAME = re.compile(r"(?i)(^|/|GSM\d+.*)matrix\.mtx$|barcode|_bc_")  # before version 3


def read_matrix_market(text: str, options: ReadOptions, notes: Notes) -> Cells:
    matrix, are_counts = _load(text.lstrip().encode())
    if isinstance(matrix, np.ndarray):
        return from_array(matrix, notes)
    if options.legacy:
        return from_sparse(matrix, 1, notes)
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


def read_cell_ranger_folder(data: bytes, options: ReadOptions, notes: Notes) -> Cells:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = cell_ranger_files(zip_names(data))
        matrix, features, barcodes = (unpack(archive.read(name), name)[0] for name in names)
    # A line of features.tsv has an id, a symbol, and from version 3 on a type.
    lines = [line.split("\t") for line in features.decode(errors="replace").splitlines()]
    genes = [line[:2][-1] for line in lines]
    types = [line[2] if len(line) > 2 else "" for line in lines]
    cells = barcodes.decode(errors="replace").split()
    return from_counts(Counts(_load(matrix)[0], genes, cells, types), options, notes)


def _load(data: bytes) -> tuple[Any, bool]:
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


FORMATS = (
    Format(
        read_cell_ranger_folder,
        lambda data: cell_ranger_files(zip_names(data)),
        limits=usual_limits,
    ),
    Format(read_matrix_market, _START.match, is_text=True, suffixes=(".mtx",), limits=usual_limits),
)
