"""Counts of genes in cells: AnnData's .h5ad, and Cell Ranger's genes × cells, which are turned.

HDF5 is read with h5py, which shows each array's size before it is loaded. The anndata package
does not, and on Python 3.11 it needs an older pandas.
"""

import io
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from ltmr_core.arrays import Ints
from ltmr_core.data import MANY_COLUMNS, TEXT, Data, Notes, check_size
from ltmr_core.data.building import (
    WIDE,
    as_column,
    float_type,
    from_sparse,
    named_matrix,
    with_array,
    with_sparse,
)
from ltmr_core.data.roles import is_class_name
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_SPARSE_COLUMNS
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.unpacking import check_bytes, check_repeated, choose_part
from ltmr_core.wording import flag_value, listed, quoted

GENES_AS_ROWS = "genes"  # the sheet that leaves the matrix as it is stored
ALL_FEATURES = "all features"  # the sheet that keeps antibodies, guides and tags among the genes
# What cells are clustered by, best first. Sample tags and CRISPR guides only label a cell.
_MEASURED = ("Gene Expression", "GEX", "Antibody Capture", "ADT", "Peaks", "ATAC")
_PICTURES = ("umap", "tsne", "spatial", "draw_graph")  # made to be looked at, so the last choice


class Counts(NamedTuple):
    matrix: Any  # features × cells
    features: list[str] | None = None
    barcodes: list[str] | None = None
    types: Sequence[str] = ()  # of each feature, such as "Gene Expression"

    def checked(self) -> "Counts":
        shape = len(self.features or ()), len(self.barcodes or ())
        if (self.features and self.matrix.shape != shape) or len(self.types) not in (0, shape[0]):
            raise InputError(
                f"The matrix is {self.matrix.shape[0]:,} × {self.matrix.shape[1]:,}, but has "
                f"{shape[0]:,} genes and {shape[1]:,} barcodes. Take all three from one run."
            )
        return self


def feature_sheets(types: Sequence[str]) -> list[str]:
    """The choices among features of several types. None if there is nothing to choose."""
    distinct = list(dict.fromkeys(types))
    has_choice = len(distinct) > 1 and not set(distinct).isdisjoint(_MEASURED)
    return [*distinct, ALL_FEATURES] if has_choice else []


def chosen_features(types: Sequence[str], sheet: str | None, notes: Notes) -> Ints | None:
    """The positions of the genes, or of the type that `sheet` names. None for all."""
    if not feature_sheets(types) or sheet == ALL_FEATURES:
        return None
    sizes = Counter(types)
    chosen = next(name for name in (sheet or "", *_MEASURED) if name and name in sizes)
    others = [name for name in sizes if name != chosen]
    notes.remark(
        f"Of the features, the {sizes[chosen]:,} of the type {quoted(chosen)} are used, and not "
        f"the {len(types) - sizes[chosen]:,} of {listed(others)}. To cluster by another type: "
        f"--sheet {flag_value(others[:1])}."
    )
    return np.flatnonzero(np.array(types) == chosen)


def joined_genomes(genomes: dict[str, Counts], options: ReadOptions, notes: Notes) -> Counts:
    """Before version 3, each genome has a matrix of its own, with the cells that were called."""
    if len(genomes) > 1:
        notes.sheets = tuple(genomes)
    if len(genomes) == 1 or options.sheet in genomes:
        return genomes[options.sheet] if options.sheet in genomes else next(iter(genomes.values()))
    parts = [counts.checked() for counts in genomes.values()]
    barcodes = pd.Index([code for part in parts for code in part.barcodes or ()]).unique()
    blocks = []
    for part in parts:
        found = part.matrix.tocoo()
        columns = barcodes.get_indexer(part.barcodes)[found.col]
        shape = found.shape[0], len(barcodes)
        blocks.append(sparse.csr_array((found.data, (found.row, columns)), shape))
    notes.remark(
        f"The genes of the genomes {listed(list(genomes))} are used together. To read one of "
        f"them: --sheet {flag_value(list(genomes)[:1])}."
    )
    features = [name for part in parts for name in part.features or ()]
    return Counts(sparse.vstack(blocks), features, list(barcodes))


def from_counts(counts: Counts, options: ReadOptions, notes: Notes) -> Data:
    matrix, genes, barcodes, types = counts.checked()
    notes.sheets = ("cells", GENES_AS_ROWS, *notes.sheets, *feature_sheets(types))
    if options.sheet not in (None, *notes.sheets):
        choices = listed(notes.sheets)
        raise InputError(f"There is no part {quoted(options.sheet)}. Choose from {choices}.")
    if genes is None:
        notes.remark(
            "A matrix alone does not say which of its rows are genes, so any antibodies, guides "
            "or sample tags count too. To tell them apart, give its folder, or a zip of that."
        )
    elif (kept := chosen_features(types, options.sheet, notes)) is not None:
        matrix, genes = matrix.tocsr()[kept], [genes[index] for index in kept]
    if options.sheet == GENES_AS_ROWS and not options.transpose:
        if genes is None:
            return from_sparse(matrix, 1, notes)
        return with_sparse(named_matrix(matrix, barcodes, "cell"), "gene", genes)
    notes.guess("transpose", True, "with a row for each cell")
    notes.offer(
        "Cell Ranger stores genes × cells, so the matrix was turned, and its cells are clustered. "
        f"To cluster the genes: --sheet {GENES_AS_ROWS}.",
        "Cluster the genes",
        sheet=GENES_AS_ROWS,
        transpose=False,
    )
    return with_sparse(named_matrix(matrix.T, genes, "gene"), "barcode", barcodes)


def read_anndata(data: bytes, options: ReadOptions, notes: Notes) -> Data:
    import h5py

    with h5py.File(io.BytesIO(data)) as file:
        _refuse_outside_links(file)
        if isinstance(file.get("obs"), h5py.Group):
            return _read_cells(file, len(data), options, notes)
        genomes = {  # "matrix"; before Cell Ranger 3, a group for each genome
            name: _read_counts(group, len(data))
            for name, group in file.items()
            if isinstance(group, h5py.Group) and {"barcodes", "indptr", "shape"} <= set(group)
        }
        if genomes:
            return from_counts(joined_genomes(genomes, options, notes), options, notes)
    raise InputError(
        "This is an HDF5 file, but not one of AnnData 0.7 or later, or of Cell Ranger. Save it "
        "with write_h5ad(), or save its table as Parquet or CSV."
    )


def _read_cells(file: Any, n_bytes: int, options: ReadOptions, notes: Notes) -> Data:
    embeddings = dict(file.get("obsm", {}))
    layers = {f"layers/{name}": found for name, found in file.get("layers", {}).items()}
    matrices = {**embeddings, "X": file.get("X"), **layers, "raw": file.get("raw/X")}
    shapes = {name: shape for name, found in matrices.items() if len(shape := _shape(found)) == 2}
    if not shapes:
        raise InputError("The AnnData file has no X and nothing in obsm. Save it with one.")
    usual = max(shapes, key=lambda name: _preference(name, shapes))
    parts_of_x = feature_sheets(_feature_types(file.get("var"), n_bytes)) * ("X" in shapes)
    sheet = choose_part("matrix", [*shapes, *parts_of_x], usual, options, notes)
    chosen = sheet if sheet in shapes else "X"
    headers, columns = _annotations(file["obs"], n_bytes)
    roles = {
        index: ("label", "class labels") if is_class_name(name) else ("meta", "part of obs")
        for index, name in enumerate(headers)
    }
    found = Data(headers, columns, declared=roles)

    def load(name: str, notes: Notes) -> tuple[Any, list[str]]:
        var = None if name in embeddings else file.get("raw/var" if name == "raw" else "var")
        names = [f"{name}_{index}" for index in range(min(shapes[name][1], MAX_SPARSE_COLUMNS + 1))]
        if var is not None:
            names = list(map(str, _column(var, _index_name(var), n_bytes).to_pylist()))
        types = _feature_types(var, n_bytes) or [""] * len(names)
        n_cells, n_genes = shapes[name]
        if {len(names), len(types)} != {n_genes} or set(map(len, columns)) != {n_cells}:
            raise InputError(f"{quoted(name)} does not fit obs and var. Save the file again.")
        values, kept = _matrix(matrices[name], shapes[name]), chosen_features(types, sheet, notes)
        return (values, names) if kept is None else (values[:, kept], [names[i] for i in kept])

    values, names = load(chosen, notes)
    if chosen not in embeddings and _stays_sparse(values):
        return replace(found, sparse=named_matrix(values, names, "gene"))
    # Scaled values tell less about a gene than its counts, which `raw` or a layer then keeps.
    for name in (name for name in ("X", "raw", *layers) if chosen in embeddings and name in shapes):
        with suppress(InputError):  # the embedding can be clustered all the same
            genes, gene_names = load(name, Notes())
            is_scaled = genes.min() < 0
            if found.genes is None or not is_scaled:
                found = replace(found, genes=named_matrix(genes, gene_names, "gene"))
                described_by = name
            if not is_scaled:
                break
    if found.genes:
        notes.offer(
            f"The clusters are found from {quoted(chosen)}, and described by the genes in "
            f"{quoted(described_by)}. To cluster those: --sheet {flag_value([described_by])}.",
            "Cluster on the genes",
            sheet=described_by,
        )
    check_size(*values.shape)
    dense = values if isinstance(values, np.ndarray) else values.toarray()
    dense = np.ascontiguousarray(dense, float_type(dense.dtype))
    return with_array(found, chosen if chosen in embeddings else None, names, dense)


def _read_counts(group: Any, n_bytes: int) -> Counts:
    matrix = _sparse(group, tuple(map(int, _load(group["shape"]))), is_by_column=True)
    genes = _column(group, "features/name" if "features" in group else "gene_names", n_bytes)
    barcodes = _column(group, "barcodes", n_bytes)
    types = _feature_types(group.get("features"), n_bytes)
    return Counts(matrix, genes.to_pylist(), barcodes.to_pylist(), types)


def _feature_types(features: Any, n_bytes: int) -> list[str]:
    """Under Scanpy's name or Cell Ranger's; none if the file does not say."""
    names = [name for name in ("feature_types", "feature_type") if name in (features or ())]
    return list(map(str, _column(features, names[0], n_bytes).to_pylist())) if names else []


def _preference(name: str, shapes: dict[str, tuple[int, ...]]) -> tuple[bool, ...]:
    """Principal components, then other embeddings, X, its other versions, and last any map."""
    width, is_pca = shapes[name][1], name.lower() in ("x_pca", "pca")
    is_flat = width <= 3 - is_pca and max(shape[1] for shape in shapes.values()) >= MANY_COLUMNS
    is_map = is_flat or any(word in name.lower() for word in _PICTURES)
    return not is_map, is_pca, name.startswith("X_") or name == "X"


def _stays_sparse(values: Any) -> bool:
    if values.shape[1] < WIDE:
        return False
    if not isinstance(values, np.ndarray):
        return values.min() >= 0 or values.nnz < 0.5 * math.prod(values.shape)
    return values.min() >= 0 and ((values == 0).mean() >= 0.5 or not (values % 1).any())


def _refuse_outside_links(file: Any) -> None:
    """HDF5 can point at other files on the machine, and those must stay closed."""
    import h5py

    def points_outside(name: str, link: Any) -> bool | None:
        found = file[name] if isinstance(link, h5py.HardLink) else None
        is_outside = isinstance(found, h5py.Dataset) and (found.is_virtual or found.external)
        return True if is_outside or isinstance(link, h5py.ExternalLink) else None

    if file.visititems_links(points_outside):
        raise InputError("The HDF5 file refers to other files. Save it as one file.")


def _shape(found: Any) -> tuple[int, ...]:
    if found is None:
        return ()
    if hasattr(found, "dtype"):
        return found.shape if found.dtype.kind in "fiub" else ()
    return tuple(map(int, found.attrs.get("shape", ())))


def _load(array: Any) -> np.ndarray:
    check_bytes(math.prod(array.shape) * array.dtype.itemsize, " once unpacked")
    return array[()]


def _matrix(found: Any, shape: tuple[int, ...]) -> Any:
    """Dense or sparse, as it is stored."""
    if not math.prod(shape):
        raise InputError("The AnnData matrix is empty. Save one with a row for each cell.")
    if hasattr(found, "dtype"):
        check_size(shape[0], 1, math.prod(shape))
        return _load(found)
    return _sparse(found, shape, is_by_column="csc" in str(found.attrs.get("encoding-type")))


def _sparse(group: Any, shape: tuple[int, ...], *, is_by_column: bool) -> Any:
    check_size(max(shape), 1, group["data"].size)
    parts = tuple(_load(group[part]) for part in ("data", "indices", "indptr"))
    matrix = (sparse.csc_array if is_by_column else sparse.csr_array)(parts, shape=shape)
    matrix.check_format()  # compiled code trusts the indices
    return matrix


def _index_name(frame: Any) -> str:
    return str(frame.attrs.get("_index", "_index"))


def _annotations(obs: Any, n_bytes: int) -> tuple[list[str], list[pa.Array]]:
    index = _index_name(obs)
    names = list(dict.fromkeys([index, *map(str, obs.attrs.get("column-order", ()))]))
    columns, size = [], 0
    for name in names:
        columns.append(_column(obs, name, n_bytes))
        check_repeated(size := size + columns[-1].nbytes, n_bytes)
    return ["cell" if name in ("_index", "index") else name for name in names], columns


def _column(frame: Any, name: str, n_bytes: int) -> pa.Array:
    found = frame[name]
    if hasattr(found, "dtype") and "categories" not in found.attrs:
        check_size(found.size, 1)
        values = _load(found)
        if values.dtype.kind in "OS":
            return pa.array([cell.decode(errors="replace") for cell in values], TEXT)
        return pa.array(values).cast(TEXT) if values.dtype.kind == "b" else as_column(values)
    if hasattr(found, "dtype"):  # as AnnData 0.7 stored categories
        codes, levels = _load(found), _column(frame["__categories"], name, n_bytes)
    elif "codes" in found:
        codes, levels = _load(found["codes"]), _column(found, "categories", n_bytes)
    else:
        levels = _column(found, "values", n_bytes)
        codes = np.where(_load(found["mask"]), -1, np.arange(len(levels)))
    check_size(len(codes), 1)
    levels = levels.cast(TEXT)
    check_repeated(int(pc.binary_length(levels).to_numpy()[codes[codes >= 0]].sum()), n_bytes)
    return levels.take(pa.array(codes, mask=codes < 0)).fill_null("")
