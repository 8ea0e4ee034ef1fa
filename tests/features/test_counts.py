"""Counts of words, species and genes."""

import gzip
import io

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from ltmr_core import InputError, cluster, open_study
from ltmr_core.io import ReadOptions, read_data
from ltmr_core.study.project_file import project_bytes

AUTO = ReadOptions(scale="auto")


def counts(n_rows=150, n_columns=120, depths=(60, 3000)):
    """Three kinds of row. Kind k is high in the columns whose number leaves k when divided by 6."""
    rng, kinds = np.random.default_rng(0), np.arange(n_rows) % 3
    rates = np.where(np.arange(n_columns) % 6 == kinds[:, None], 10.0, 1.0)
    totals = np.exp(rng.uniform(*np.log(depths), (n_rows, 1)))
    return rng.poisson(rates / rates.sum(axis=1, keepdims=True) * totals), kinds


def named(matrix):
    return pd.DataFrame(matrix, columns=[f"gene{i}" for i in range(matrix.shape[1])])


def put_sparse(group, matrix):
    for part in ("data", "indices", "indptr"):
        group[part] = getattr(matrix, part)


def anndata(**matrices):
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        for name, matrix in matrices.items():
            if sparse.issparse(matrix):
                put_sparse(file.create_group(name), matrix)
                file[name].attrs.update({"encoding-type": "csr_matrix", "shape": matrix.shape})
            else:
                file[name] = matrix
        n_cells, n_genes = matrices["X"].shape
        file["obs/_index"] = [f"cell{i}" for i in range(n_cells)]
        file["var/_index"] = [f"gene{i}" for i in range(n_genes)]
        if "raw/X" in matrices:
            file["raw/var/_index"] = [f"gene{i}" for i in range(matrices["raw/X"].shape[1])]
    return content.getvalue()


def assert_named_after_their_genes(study, kinds):
    for number, name in study.clusters.name.items():
        genes = [int(gene.removeprefix("gene")) for gene in name.split(", ")]
        assert {gene % 6 for gene in genes} == set(kinds[study.labels == number])


@pytest.mark.parametrize(
    ("n_columns", "depths", "form"),
    [(24, (60, 3000), named), (24, (5e3, 2e5), named), (1200, (300, 9000), sparse.csr_array)],
)
def test_rows_are_compared_by_their_make_up_and_new_rows_alike(n_columns, depths, form):
    matrix, kinds = counts(180, n_columns, depths)
    study = cluster(form(matrix[:150]))
    assert adjusted_rand_score(kinds[:150], study.labels) == 1
    reopened = open_study(project_bytes(study.to_project()))
    assert reopened.assign(form(matrix[150:] * 7)).cluster.tolist() == study.labels[:30].tolist()


@pytest.mark.parametrize("what", ["ratings", "measurements", "series"])
def test_other_whole_numbers_are_not_counts(what):
    rng = np.random.default_rng(0)
    values = {
        "ratings": rng.integers(0, 6, (100, 30)),
        "measurements": rng.normal(rng.uniform(50, 500, 30), 10, (100, 30)),
        "series": rng.lognormal(5, 1, (100, 1)) * (2 + np.sin(np.arange(30) / 4)),
    }[what]
    data = read_data(named(values.astype(int)).to_csv(index=False).encode(), options=AUTO)
    assert "counts" not in {treatment.how for treatment in data.treatments}


def test_a_sparse_matrix_is_never_filled_in(tmp_path, monkeypatch):
    def toarray(matrix, *given, fill_in=sparse.csr_array.toarray, **named):
        assert np.prod(matrix.shape) < 2e6
        return fill_in(matrix, *given, **named)

    monkeypatch.setattr(sparse.csr_array, "toarray", toarray)
    monkeypatch.setattr(sparse.csc_array, "toarray", toarray)
    rng, kinds = np.random.default_rng(0), np.arange(600) % 3
    words = kinds[:, None] * 50 + rng.integers(50, size=(600, 20))
    words[:, 15:] = rng.integers(170_000, size=(600, 5))
    rows = np.repeat(np.arange(600), 20)
    matrix = sparse.csr_array((np.ones(words.size), (rows, words.ravel())), (600, 170_000))
    study = cluster(matrix)
    assert adjusted_rand_score(kinds, study.labels) == 1
    study.save(tmp_path / "work.ltmr")
    assigned = open_study(tmp_path / "work.ltmr").assign(matrix[:50])
    assert assigned.cluster.tolist() == study.labels[:50].tolist()
    assert study.clusters.description.str.startswith("high in").all()
    assert study.rows.shape[1] < 6
    assert not study.whole_dataset.alternatives  # for it cannot be used as it is
    with pytest.raises(InputError, match="keeps it sparse"):
        study.with_settings(scale="standard").labels  # noqa: B018


def test_anndata_offers_every_matrix_and_a_map_is_the_last_choice():
    matrix, kinds = counts()
    flat = np.random.default_rng(0).normal(size=(150, 2))
    stored = {"X": sparse.csr_array(matrix), "layers/spliced": matrix // 2, "obsm/X_phate": flat}
    content = anndata(**stored, **{"raw/X": sparse.csr_array(np.hstack([matrix, matrix]))})
    study = cluster(content)
    assert study.whole_dataset.source.notes.sheets == ("X_phate", "X", "layers/spliced", "raw")
    assert adjusted_rand_score(kinds, study.labels) == 1
    assert_named_after_their_genes(study, kinds)
    assert study.with_settings(sheet="raw").whole_dataset.counts.matrix.shape == (150, 240)
    assert (
        study.with_settings(sheet="layers/spliced").whole_dataset.counts.matrix.sum()
        < matrix.sum() / 2
    )


@pytest.mark.parametrize("n_components", [5, 20])
def test_genes_describe_the_clusters_of_principal_components(n_components):
    matrix, kinds = counts()
    components = np.random.default_rng(0).normal(size=(150, n_components))
    components[np.arange(150), kinds] += 20
    scaled = (matrix - matrix.mean(axis=0)) / matrix.std(axis=0)
    stored = {"X": scaled, "raw/X": sparse.csr_array(matrix), "obsm/X_pca": components}
    study = cluster(anndata(**stored))
    assert "found from 'X_pca', and described by the genes in 'raw'" in " ".join(study.remarks)
    assert_named_after_their_genes(study, kinds)
    assert_named_after_their_genes(study.set_aside([0, 1]), np.where(np.arange(150) < 2, -1, kinds))


def test_cell_ranger_is_turned_so_that_cells_are_clustered():
    matrix = sparse.csc_array(counts()[0].T)
    with h5py.File(content := io.BytesIO(), "w") as file:
        put_sparse(file.create_group("matrix"), matrix)
        file["matrix/shape"], file["matrix/barcodes"] = matrix.shape, [f"b{i}" for i in range(150)]
        file["matrix/features/name"] = [f"gene{i}" for i in range(120)]
    scipy_io.mmwrite(text := io.BytesIO(), matrix)
    for stored, name in ((content, "a.h5"), (text, "matrix.mtx")):
        data = read_data(stored.getvalue(), name, AUTO)
        assert (data.counts.matrix != matrix.T).nnz == 0
        genes = ReadOptions(**AUTO.changes_for(data.alternatives[0]))
        assert len(read_data(stored.getvalue(), name, genes).frame) == 120


def test_cell_rangers_folder_names_the_genes_and_the_cells(tmp_path):
    matrix, kinds = counts()
    scipy_io.mmwrite(text := io.BytesIO(), sparse.coo_array(matrix.T))
    features = "".join(f"ENSG{i}\tgene{i}\tGene Expression\n" for i in range(120))
    (tmp_path / "matrix.mtx.gz").write_bytes(gzip.compress(text.getvalue()))
    (tmp_path / "features.tsv.gz").write_bytes(gzip.compress(features.encode()))
    (tmp_path / "barcodes.tsv").write_text("".join(f"AAC{i}-1\n" for i in range(150)))
    study = open_study(project_bytes(cluster(tmp_path).to_project()))
    assert_named_after_their_genes(study, kinds)
    assert study.assign(tmp_path).barcode[149] == "AAC149-1"
    (tmp_path / "barcodes.tsv").write_text("AAC-1\n")
    with pytest.raises(InputError, match="from one run"):
        cluster(tmp_path)


def test_square_counts_are_a_graph_until_one_says_otherwise():
    matrix, kinds = counts(120, 120, (40, 200))
    study = cluster(sparse.csr_array(matrix))
    (other,) = study.whole_dataset.alternatives
    assert adjusted_rand_score(kinds, study.with_settings(**other.options).labels) == 1
