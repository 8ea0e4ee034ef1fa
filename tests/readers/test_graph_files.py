"""GML, GraphML, GEXF and Pajek, as programs other than NetworkX write them."""

import igraph
import numpy as np
import pytest

from ltmr_core import InputError
from ltmr_core.io import read_data

PATH = [[0, 2, 0], [2, 0, 1], [0, 1, 0]]


@pytest.mark.filterwarnings("ignore:Infinite value")
@pytest.mark.parametrize("form", ["gml", "graphml"])
def test_small_weights_and_infinite_attributes_from_igraph(form, tmp_path):
    graph = igraph.Graph.Ring(4)
    graph.es["weight"], graph.vs["far"] = [1e-5, 2.5e-7, 1e20, 3], [np.inf, -np.inf, 1, 2]
    graph.write(str(tmp_path / "ring"), form)
    data = read_data(tmp_path / "ring")
    assert data.values.toarray().tolist() == graph.get_adjacency(attribute="weight").data
    assert data.frame["far"].map(float).tolist() == graph.vs["far"]


@pytest.mark.parametrize("text", ["node [ id 0 ", "node [ id 0 ] node [ id 0 ] ]", 'name "a ]'])
def test_broken_gml(text):
    with pytest.raises(InputError, match="GML is not valid"):
        read_data(f"graph [ {text}".encode())


@pytest.mark.parametrize("folder", ["", 'yfiles.foldertype="folder"', 'yfiles.foldertype="group"'])
def test_nested_graphml_with_mixed_directions(folder):
    data = read_data(
        f"""<?xml version="1.0" encoding="UTF-16"?>
        <graphml><key id="w" attr.name="weight"><default>1</default></key>
        <graph edgedefault="undirected"><node id="outer" {folder}><graph><node id="a"/>
          <node id="inner" {folder}><graph><node id="b"/></graph></node>
          <edge source="a" target="b" directed="true"><data key="w">2</data></edge>
        </graph></node><node id="c"/><edge source="c" target="b"/></graph></graphml>""".encode()
    )
    assert (data.names.tolist(), data.values.toarray().tolist()) == (["a", "b", "c"], PATH)
    assert data.frame["parent_node"].tolist() == ["outer", "inner", ""]
    assert not any("several graphs" in remark for remark in data.remarks)


@pytest.mark.parametrize(
    ("kind", "value"),
    [("short", "7"), ("byte", "1"), ("char", "x"), ("bigdecimal", "1.10"), ("listlong", "[1, 2]")],
)
def test_gexf_with_newer_types_and_mixed_directions(kind, value):
    data = read_data(
        f"""<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
        <attributes class="node"><attribute id="0" title="t" type="{kind}"/></attributes>
        <nodes><node id="a"><attvalues><attvalue for="0" value="{value}"/></attvalues></node>
        <node id="b"/><node id="c"/></nodes><edges><edge source="a" target="b" weight="2"/>
        <edge source="b" target="c" type="undirected"/></edges></graph></gexf>""".encode()
    )
    assert (data.frame["t"].tolist(), data.values.toarray().tolist()) == ([value, "", ""], PATH)


@pytest.mark.parametrize("title", ["Friends, 2024\n", "% a\nFriends\n\nin spring\n*Network n\n"])
def test_pajek_with_a_title(title):
    data = read_data(f"{title}*Vertices 3\n*Edges\n1 2 2\n2 3\n".encode())
    assert data.values.toarray().tolist() == PATH
