"""Graphs in GML."""

import re

from ltmr_core.errors import InputError
from ltmr_core.io.formats.format import Format
from ltmr_core.io.formats.networks import from_networkx
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes
from ltmr_core.io.wording import quoted

_START = re.compile(
    r'(?:\s*(?:#[^\n]*\n|(?!graph\b)\w+\s+(?:"[^"]*"|[\d.]+)\s)){0,50}+\s*graph\s*\['
)


def read_gml(text: str, options: ReadOptions, notes: Notes) -> Cells:
    import networkx

    start = _START.match(text) or re.search(r"\bgraph\s*\[", text)
    if not start:
        raise InputError("The GML file has no 'graph [' in it. Check that it is GML.")
    # Published files often list an edge twice, which NetworkX allows only in a multigraph.
    text = f"{text[: start.end()]} multigraph 1 {text[start.end() :]}"
    try:
        graph = networkx.parse_gml(text, label=None)
    except networkx.NetworkXError as error:
        raise InputError(f"The GML is not valid: {quoted(error, 120)}. Correct it.") from None
    return from_networkx(graph, notes, by_label=True)


FORMATS = (Format(read_gml, _START.match, is_text=True, suffixes=(".gml",)),)
