import io

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

from ltmr_core import InputError, cluster
from tests.unprepared import raw_options, read_raw

WEIGHTS = [[0, 1.5, 2, 0], [1.5, 0, 3, 0], [2, 3, 0, 1], [0, 0, 1, 0]]
NAMES = list("abcdefgh")
POINTS = np.random.default_rng(0).normal(size=(8, 2)) + np.repeat([0, 4], 4)[:, None]
DISTANCES = cdist(POINTS, POINTS)
SIMILARITIES = np.exp(-(DISTANCES**2))


def read(text, name="", **options):
    return read_raw(text.encode(), name, raw_options(**options))


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\na,b,1.5\na,c,2\nb,c,3\nc,d,1\n",
        "weight,year,From,To\n1.5,1999,a,b\n2,2000,a,c\n3,1998,b,c\n1,1999,c,d\n",
        "a b 1.5\na c 2\nb c 3\nc d 1\n",
        "a;b;1,5\na;c;2,0\nb;c;3,0\nc;d;1,0\n",
        "a b 1.5\nb a 1.5\na c 1\na c 1\nb c 3\nc d 1\n",
        "a b {'weight': 1.5}\na c {'weight': 2}\nb c {'x': 1, 'weight': 3}\nc d {'weight': 1}\n",
        '{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b", "value": 1.5},'
        '{"source": "a", "target": "c", "value": 2}, {"source": "b", "target": "c", "value": 3},'
        '{"source": "c", "target": "d", "value": 1}]}',
    ],
)
def test_edge_lists(text):
    data = read(text)
    assert (data.kind, data.graph_settings) == ("edges", {"similarity": "precomputed"})
    assert data.values.toarray().tolist() == WEIGHTS
    assert data.with_clusters([0, 0, 0, 1]).to_dict("list") == {
        "node": ["a", "b", "c", "d"],
        "cluster": [0, 0, 0, 1],
    }


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Ann,Bob\nBob,Cy\nCy,Ann\n", ""),
        ("Ann Bob {}\nBob Cy {}\nCy Ann {}\n", ""),
        ("# A graph\n# FromNodeId\tToNodeId\n10\t20\n20\t30\n30\t10\n", ""),
        ("source,target\n1,2.0\n2,3.0\n3,1.0\n", ""),
        ("u,v\n0,1\n1,0\n1,2\n2,1\n2,0\n0,2\n", ""),
        ("7 8\n8 9\n9 7\n", "ring.edges"),
        ("0 1\n1 0\n1 2\n2 1\n2 0\n0 2\n", ""),
    ],
)
def test_unweighted_triangles(text, name):
    np.testing.assert_array_equal(read(text, name).values.toarray(), 1 - np.eye(3))


def test_whole_number_points_are_not_taken_for_edges():
    text = "".join(f"{x} {y}\n" for x in range(5) for y in range(5))
    assert read(text).kind == "points"
    assert "If they are edges" in read(text).remarks[0]
    assert read(text, kind="edges").values.shape == (5, 5)
    assert read("source,target\n0.5,1.5\n2.5,0.5\n").kind == "points"


def test_a_node_without_an_edge_is_kept():
    data = read("from,to\na,b\nb,c\nd,\n")
    assert data.names.tolist() == ["a", "b", "c", "d"]
    assert data.values.sum(axis=1).tolist() == [1, 2, 1, 0]


def test_names_that_differ_only_in_case_are_pointed_out():
    assert "'Ann' and 'ANN'" in read("from,to\nAnn,Bob\nBob,ANN\n").remarks[-1]


def test_an_infinite_weight_is_named():
    with pytest.raises(InputError, match=r"row 2 .* is inf"):
        read("from,to,weight\na,b,1\nb,c,inf\n")


@pytest.mark.parametrize(
    "write", [scipy_io.mmwrite, sparse.save_npz, lambda file, a: scipy_io.savemat(file, {"A": a})]
)
def test_sparse_square_matrices_are_graphs(write):
    file = io.BytesIO()
    write(file, sparse.csr_array(WEIGHTS))
    data = read_raw(file.getvalue())
    assert (data.kind, data.values.toarray().tolist()) == ("similarity", WEIGHTS)
    assert len(data.with_clusters([0, 0, 0, 1])) == 4


@pytest.mark.parametrize("names", [NAMES, list(range(8)), [9, 3, 70, 4, 12, 5, 8, 2], None])
@pytest.mark.parametrize(
    ("matrix", "kind"),
    [
        (DISTANCES, "distance"),
        (DISTANCES**2, "distance"),
        (SIMILARITIES, "similarity"),
        (SIMILARITIES - np.eye(8), "similarity"),
        ((DISTANCES > 2).astype(int), "similarity"),
    ],
)
def test_matrices_and_their_kind(matrix, kind, names):
    frame = pd.DataFrame(matrix, index=names, columns=names)
    data = read(frame.to_csv(index=bool(names), header=bool(names)))
    assert data.kind == kind
    np.testing.assert_array_equal(data.values, matrix)
    if names:
        assert data.names.tolist() == list(map(str, names))


def test_columns_are_matched_to_rows_by_name():
    frame = pd.DataFrame(DISTANCES, index=NAMES, columns=NAMES)[NAMES[::-1]]
    np.testing.assert_array_equal(read(frame.to_csv()).values, DISTANCES)


@pytest.mark.parametrize("diagonal", [0, -1])
def test_one_triangle_is_enough(diagonal):
    lower = np.where(np.tri(8, k=diagonal, dtype=bool), DISTANCES, np.nan)
    data = read(pd.DataFrame(lower, index=NAMES, columns=NAMES).to_csv())
    assert data.graph_settings == {"metric": "precomputed"}
    np.testing.assert_array_equal(data.values, DISTANCES)


def test_a_square_table_of_features_stays_points():
    assert read("a,b,c\n1.5,2,3\n4,5.5,6\n7,8,9.5\n").kind == "points"


def test_a_feature_table_given_as_a_matrix_must_be_square():
    with pytest.raises(InputError, match=r"must be square.*8 rows and 2 columns"):
        read(pd.DataFrame(POINTS, columns=["x", "y"]).to_csv(index=False), kind="similarity")


def towns(column, share=1.0):
    """Three groups of towns, and the distances between a share of their pairs."""
    rng, group = np.random.default_rng(0), np.arange(60) % 3
    places = rng.normal(9 * np.eye(3)[group])
    starts, ends = np.triu_indices(60, 1)
    edges = pd.DataFrame({"from": starts, "to": ends, column: cdist(places, places)[starts, ends]})
    return edges.sample(frac=share, random_state=0), group


@pytest.mark.parametrize(("column", "share"), [("distance", 1), ("km", 0.4), ("minutes", 0.6)])
def test_an_edge_list_of_distances_links_near_nodes(column, share):
    edges, group = towns(column, share)
    study = cluster(edges)
    assert adjusted_rand_score(group[study.rows.node.astype(int)], study.labels) == 1
    near_and_far = pd.DataFrame({"from": 99, "to": [0, 1, 4], column: [0.5, 12, 12]})
    placed = study.assign(pd.concat([edges, near_and_far])).set_index("node").cluster.rename(int)
    assert placed[99] == placed[0] != placed[1]
    once, twice = (read(e.to_csv(index=False)).values for e in (edges, pd.concat([edges, edges])))
    np.testing.assert_allclose(once.toarray(), twice.toarray())


@pytest.mark.parametrize(("column", "options"), [("minutes", {}), ("km", {"distances": False})])
def test_the_minutes_of_calls_are_strengths(column, options):
    edges, group = towns(column)
    is_inside = group[edges["from"]] == group[edges["to"]]
    edges[column] = np.random.default_rng(1).exponential(np.where(is_inside, 30, 1))
    data = read(edges.to_csv(index=False), **options)
    assert data.values.sum() == pytest.approx(2 * edges[column].sum())


def test_ratings_and_long_tables_name_their_other_reading():
    rng = np.random.default_rng(0)
    pairs = pd.MultiIndex.from_product([range(100, 140), range(30)], names=["userId", "movieId"])
    ratings = pairs.to_frame().assign(rating=rng.integers(1, 6, 1200)).sample(400, random_state=0)
    assert "--kind edges" in " ".join(read(ratings.to_csv(index=False)).remarks)
    wide = pd.DataFrame(rng.normal(size=(30, 4)), columns=list("abcd"))
    wide.insert(0, "well", [f"w{row}" for row in range(30)])
    (remark,) = read(wide.melt("well").to_csv(index=False)).remarks
    assert "pivot(index='well', columns='variable', values='value')" in remark
    assert not read(wide.iloc[:, :3].to_csv(index=False)).remarks
