"""Features that are not genes, and files of two genomes, in each form that they come in."""

import io

import h5py
import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

from ltmr_core import InputError
from ltmr_core.io import ReadOptions, read_data

TYPES = ["Gene Expression"] * 120 + ["Antibody Capture"] * 110
TYPES += ["CRISPR Guide Capture"] * 4 + ["Multiplexing Capture"] * 3
NAMES = [f"feature{i}" for i in range(len(TYPES))]
COUNTS = np.random.default_rng(0).poisson(1, (len(TYPES), 40))
BARCODES = [f"AAC{i}-1" for i in range(40)]


def put_counts(group, counts, barcodes):
    matrix = sparse.csc_array(counts)
    for part in ("data", "indices", "indptr", "shape"):
        group[part] = getattr(matrix, part)
    group["barcodes"] = barcodes


def h5(folder):
    with h5py.File(folder / "a.h5", "w") as file:
        put_counts(file.create_group("matrix"), COUNTS, BARCODES)
        file["matrix/features/name"], file["matrix/features/feature_type"] = NAMES, TYPES
    return folder / "a.h5"


def three_files(folder, prefix=""):
    scipy_io.mmwrite(folder / f"{prefix}matrix.mtx", sparse.coo_array(COUNTS))
    lines = (f"id\t{name}\t{kind}\n" for name, kind in zip(NAMES, TYPES, strict=True))
    (folder / f"{prefix}features.tsv").write_text("".join(lines))
    (folder / f"{prefix}barcodes.tsv").write_text("\n".join(BARCODES))
    return folder


def matrix_beside_its_lists(folder):
    three_files(folder, "GSM1_")
    return three_files(folder, "GSM2_") / "GSM2_matrix.mtx"


def h5ad(folder):
    with h5py.File(folder / "a.h5ad", "w") as file:
        file["X"], file["obs/_index"], file["var/_index"] = COUNTS.T, BARCODES, NAMES
        levels, codes = np.unique(TYPES, return_inverse=True)
        file["var/feature_types/categories"] = levels.tolist()
        file["var/feature_types/codes"] = codes
    return folder / "a.h5ad"


@pytest.mark.parametrize("form", [h5, three_files, matrix_beside_its_lists, h5ad])
@pytest.mark.parametrize(
    ("sheet", "rows"),
    [(None, slice(120)), ("Antibody Capture", slice(120, 230)), ("all features", slice(None))],
)
def test_only_genes_count_unless_another_type_is_chosen(form, sheet, rows, tmp_path):
    found = read_data(form(tmp_path), options=ReadOptions(sheet=sheet)).counts
    assert list(found.names) == NAMES[rows]
    np.testing.assert_array_equal(found.matrix.toarray(), COUNTS[rows].T)


def test_two_genomes_are_joined_by_their_barcodes():
    with h5py.File(content := io.BytesIO(), "w") as file:
        put_counts(file.create_group("hg19"), COUNTS[:120, :25], BARCODES[:25])
        put_counts(file.create_group("mm10"), COUNTS[120:, 20:], BARCODES[20:])
        file["hg19/gene_names"], file["mm10/gene_names"] = NAMES[:120], NAMES[120:]
    expected = COUNTS.copy()
    expected[:120, 25:] = expected[120:, :20] = 0
    data = read_data(content.getvalue())
    assert data.frame.barcode.tolist() == BARCODES
    np.testing.assert_array_equal(data.counts.matrix.toarray(), expected.T)
    mouse = read_data(content.getvalue(), options=ReadOptions(sheet="mm10"))
    assert mouse.frame.barcode.tolist() == BARCODES[20:]
    with pytest.raises(InputError, match="no part 'mm9'"):
        read_data(content.getvalue(), options=ReadOptions(sheet="mm9"))
