"""The formats of other tools: graphs, Orange and AnnData, and those that are refused by name."""

import io

import h5py
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from ltmr_core import InputError
from tests.unprepared import raw_options, read_raw

AUTO = raw_options(scale="auto")
WRITERS = [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek]


@pytest.mark.parametrize("write", WRITERS)
def test_graphs_keep_their_weights_lone_nodes_and_attributes(write):
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: f"Zoë {node}")
    graph.add_node("alone", club="none")
    file = io.BytesIO()
    write(graph, file)
    data = read_raw(file.getvalue(), "misnamed.txt", AUTO)
    np.testing.assert_array_equal(data.values.toarray(), nx.to_numpy_array(graph))
    assert data.graph_settings == {"similarity": "precomputed"}
    result = data.with_clusters(np.zeros(35, dtype=int))
    assert dict(zip(result["node"], result["club"], strict=True)) == dict(graph.nodes(data="club"))


def test_gml_as_published_with_repeated_edges_and_labels():
    data = read_raw(
        b'Creator "someone"\ngraph\n[\n directed 1\n node [ id 1 label "a" ]\n'
        b' node [ id 2 label "a" ]\n edge [ source 1 target 2 value 2 ]\n'
        b" edge [ source 1 target 2 value 3 ]\n]\n"
    )
    assert data.frame.to_dict("list") == {"node": ["1", "2"], "label": ["a", "a"]}
    assert data.values.toarray().tolist() == [[0, 5], [5, 0]]


def test_gexf_of_any_namespace():
    data = read_raw(
        b'<gexf xmlns="http://gexf.net/1.2" version="1.2"><graph><nodes><node id="0" label="A"/>'
        b'<node id="1" label="B"/></nodes><edges><edge id="0" source="0" target="1"/></edges>'
        b"</graph></gexf>"
    )
    assert (data.names.tolist(), data.values.sum()) == (["A", "B"], 2)


def test_pajek_with_lists_matrices_and_unlisted_vertices():
    data = read_raw(
        b"% note\n*Vertices 4\n*Arcs\n1 2 3 c Blue\n*Edgeslist\n3 1 2\n"
        b"*Matrix\n0 0 0 0\n0 0 0 5\n0 0 0 0\n0 0 0 0\n"
    )
    expected = [[0, 3, 1, 0], [3, 0, 1, 5], [1, 1, 0, 0], [0, 5, 0, 0]]
    assert data.values.toarray().tolist() == expected


@pytest.mark.parametrize("separator", ["\t", ","])
def test_orange_types_and_flags(separator):
    rows = ["size|code|shelf|who|kind", "c|1 2|continuous|string|d", "||meta||class"]
    rows += [f"{row}.5|{row % 2 + 1}|{-row}|n{row}|{row // 4}" for row in range(8)]
    data = read_raw("\n".join(rows).replace("|", separator).encode(), options=AUTO)
    assert data.features == ("size", "code=2")
    assert (len(data.frame), data.label_column, data.name_column) == (8, "kind", "who")


def anndata(change=lambda file: None):
    """As anndata lays it out, with a sparse X."""
    counts = sparse.csr_array(np.arange(18.0).reshape(6, 3) % 5)
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        for part in ("data", "indices", "indptr"):
            file[f"X/{part}"] = getattr(counts, part)
        file["X"].attrs.update({"encoding-type": "csr_matrix", "shape": (6, 3)})
        file["obsm/X_umap"] = np.ones((6, 2))
        file["obsm/X_pca"] = np.arange(12, dtype=np.float32).reshape(6, 2) * [100, 1]
        file["var/_index"] = ["CD4", "ID", "KEY"]
        file["obs/_index"] = list("abcdef")
        file["obs/cell_type/categories"] = ["B", "T"]
        file["obs/cell_type/codes"] = [0, 1, 0, -1, 1, 1]
        file["obs/depth/values"] = np.arange(6) * 7
        file["obs/depth/mask"] = np.arange(6) == 1
        file["obs"].attrs.update({"_index": "_index", "column-order": ["cell_type", "depth"]})
        change(file)
    return content.getvalue()


def test_anndata_gives_its_principal_components_and_keeps_obs():
    data = read_raw(anndata(), options=AUTO)
    np.testing.assert_array_equal(data.values, np.arange(12).reshape(6, 2) * [100, 1])
    assert data.label_column == "cell_type"
    assert data.with_clusters(np.zeros(6, dtype=int)).to_dict("list") == {
        "cell": list("abcdef"),
        "cell_type": ["B", "T", "B", "", "T", "T"],
        "depth": ["0", "", "14", "21", "28", "35"],
        "cluster": [0] * 6,
    }
    counts = read_raw(anndata(), options=raw_options(sheet="X"))
    assert counts.features == ("CD4", "ID", "KEY")
    np.testing.assert_array_equal(counts.values, np.arange(18).reshape(6, 3) % 5)


def test_hdf5_never_opens_another_file(tmp_path):
    def link(file):
        file["obsm/other"] = h5py.ExternalLink(tmp_path / "other.h5", "/")

    def store_outside(file):
        file.create_dataset("obsm/other", (6, 2), "u1", external=[(tmp_path / "other", 0, 12)])

    for change in (link, store_outside):
        with pytest.raises(InputError, match="refers to other files"):
            read_raw(anndata(change))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"digraph G {\n 1 -> 2;\n 2 -> 3;\n}", "Graphviz"),
        (b"DL n=3\nformat = fullmatrix\ndata:\n0 1 1\n1 0 0\n1 0 0", "UCINET"),
        (b"c a graph\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        (b"1 1:0.5 3:2\n-1 2:1 3:4\n1 1:2 2:2\n", "LIBSVM"),
        (b">one\nACGTACGTACGT\n>two\nACGTACGTACGA\n", "FASTA"),
        (b"<rows>\n<row>1 2</row>\n<row>3 4</row>\n</rows>", "XML"),
        (b"SQLite format 3\0" + bytes(100), "SQLite"),
        (b"ARROW1\0\0" + bytes(100), "Feather"),
        (anndata(lambda file: file.pop("obs")), "HDF5"),
        (b'<!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>', "entities"),
        (b"graph [ node [ id 0 ] edge [ source 0 target 9 ] ]", "GML is not valid"),
        (b"graph [ node [ id 0 ] node [ id 1 ] ]", "no edges"),
        (b"*Vertices 2\n*Edges\n1 3\n", "Line 3"),
        (b"*Vertices 2\n*Edges\n1 2 -1\n", "weight '-1'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_understood_is_refused_by_name(content, cause):
    with pytest.raises(InputError, match=cause):
        read_raw(content, options=AUTO)
