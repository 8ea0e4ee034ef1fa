"""Cell Ranger's matrices. They hold genes × cells, and are turned so that each cell is a row."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.io.formats.arrays import from_sparse, named_matrix, with_sparse
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import TEXT, Cells, Notes
from ltmr_core.io.wording import flag_value, listed, quoted

GENES_AS_ROWS = "genes"  # the sheet that leaves the matrix as it is stored
ALL_FEATURES = "all features"  # the sheet that keeps antibodies, guides and tags among the genes
# What cells are clustered by, best first. Sample tags and CRISPR guides only label a cell.
_MEASURED = ("Gene Expression", "GEX", "Antibody Capture", "ADT", "Peaks", "ATAC")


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
    chosen = sheet if sheet in sizes else next(name for name in _MEASURED if name in sizes)
    others = [name for name in sizes if name != chosen]
    notes.remark(
        f"Of the features, the {sizes[chosen]:,} of the type {quoted(chosen)} are used, and not "
        f"the {len(types) - sizes[chosen]:,} of {listed(others)}. To cluster by another type: "
        f"--sheet {flag_value(others[:1])}."
    )
    return np.flatnonzero(np.array(types) == chosen)


def joined_genomes(genomes: dict[str, Counts], options: ReadOptions, notes: Notes) -> Counts:
    """Before version 3, each genome has a matrix of its own, with the cells that were called."""
    from scipy import sparse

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


def from_counts(counts: Counts, options: ReadOptions, notes: Notes) -> Cells:
    matrix, genes, barcodes, types = counts.checked()
    notes.sheets = ("cells", GENES_AS_ROWS, *notes.sheets, *feature_sheets(types))
    if options.sheet not in (None, *notes.sheets):
        raise InputError(
            f"There is no part {quoted(options.sheet)}. Choose from {listed(notes.sheets)}."
        )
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
        return with_sparse(
            named_matrix(matrix, barcodes, "cell"), ["gene"], [pa.array(genes, TEXT)]
        )
    notes.guess("transpose", True, "with a row for each cell")
    notes.offer(
        "Cell Ranger stores genes × cells, so the matrix was turned, and its cells are clustered. "
        f"To cluster the genes: --sheet {GENES_AS_ROWS}.",
        "Cluster the genes",
        sheet=GENES_AS_ROWS,
        transpose=False,
    )
    found = named_matrix(matrix.T, genes, "gene")
    return (
        with_sparse(found, ["barcode"], [pa.array(barcodes, TEXT)])
        if barcodes
        else with_sparse(found)
    )
