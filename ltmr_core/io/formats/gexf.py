"""Graphs in Gephi's GEXF."""

import io
import re

from ltmr_core.io.formats.format import Format
from ltmr_core.io.formats.networks import from_networkx, in_namespace, plain_xml, xml_root
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes


def read_gexf(text: str, options: ReadOptions, notes: Notes) -> Cells:
    import networkx

    # The versions agree on nodes, edges and attributes, but NetworkX knows only some by name.
    text = in_namespace(plain_xml(text), "gexf", "http://www.gexf.net/1.2draft")
    return from_networkx(networkx.read_gexf(io.BytesIO(text.encode())), notes)


FORMATS = (Format(read_gexf, re.compile(xml_root("gexf")).match, is_text=True),)
