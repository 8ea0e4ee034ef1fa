"""Graphs in GraphML."""

import re
import warnings

from ltmr_core.io.formats.format import Format
from ltmr_core.io.formats.networks import from_networkx, in_namespace, plain_xml, xml_root
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes


def read_graphml(text: str, options: ReadOptions, notes: Notes) -> Cells:
    import networkx

    text = in_namespace(plain_xml(text), "graphml", "http://graphml.graphdrawing.org/xmlns")
    with warnings.catch_warnings(action="ignore"):  # of ports and untyped keys, which do no harm
        graph = networkx.parse_graphml(text, force_multigraph=True)
    if len(re.findall(r"<graph[\s>]", text)) > 1:
        notes.remark("The file holds several graphs. The first was read.")
    return from_networkx(graph, notes)


FORMATS = (Format(read_graphml, re.compile(xml_root("graphml")).match, is_text=True),)
