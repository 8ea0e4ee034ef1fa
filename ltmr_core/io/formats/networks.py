"""A graph with named nodes as cells: a row for each node, and a matrix of its edges."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ltmr_core.errors import InputError
from ltmr_core.io.table import TEXT, Cells, Notes, check_size
from ltmr_core.io.wording import quoted

Edge = tuple[int, int, Any]  # the positions of its nodes, and its weight as written

_WEIGHTS = ("weight", "value")


def from_network(
    names: Sequence[str], attributes: Sequence[Mapping[str, Any]], edges: Sequence[Edge]
) -> Cells:
    from scipy import sparse

    if not edges:
        raise InputError("The graph has no edges, so there is nothing to cluster by. Add some.")
    rows = [_flattened(found) for found in attributes]
    headers = list(dict.fromkeys(key for row in rows for key in row))
    check_size(len(names), len(headers) + 1)
    starts, ends, _ = zip(*edges, strict=True)
    weights = [_weight(edge, names) for edge in edges]
    matrix = sparse.csr_array((weights, (starts, ends)), shape=(len(names), len(names)))
    columns = [names, *([row.get(key, "") for row in rows] for key in headers)]
    return Cells(
        ["node", *headers],
        [pa.array(column, TEXT) for column in columns],
        roles={0: ("text", "names")},
        matrix=matrix,
        lists_edges=True,
    )


def from_networkx(graph: Any, notes: Notes, *, by_label: bool = False) -> Cells:
    """`by_label` is for formats whose ids are only running numbers."""
    attributes = [dict(found) for _, found in graph.nodes(data=True)]
    names = [str(node) for node in graph]
    labels = [str(found.get("label", name)) for found, name in zip(attributes, names, strict=True)]
    if labels == names or (by_label and len(set(labels)) == len(labels)):
        for found, name, label in zip(attributes, names, labels, strict=True):
            found.pop("label", None)
            if name != label:
                found["id"] = name
        names = labels
    keys = {str(key).lower(): key for *_, found in graph.edges(data=True) for key in found}
    key = next((keys[word] for word in _WEIGHTS if word in keys), None)
    if key is not None:
        notes.guess("columns", None, f"edges weighted by {quoted(key)}")
    usual = graph.graph.get("edge_default", {}).get(key, 1)
    position = {node: index for index, node in enumerate(graph)}
    edges = [(position[a], position[b], on.get(key, usual)) for a, b, on in graph.edges(data=True)]
    defaults = graph.graph.get("node_default", {})
    return from_network(names, [defaults | found for found in attributes], edges)


def plain_xml(text: str) -> str:
    """XML that is safe to parse: entities could make a small file unpack to a huge one."""
    if "<!ENTITY" in text:
        raise InputError("The XML declares entities, which are not read. Save it without them.")
    text = text.lstrip()
    return text.partition("?>")[2] if text.startswith("<?xml") else text  # decoded already


def in_namespace(text: str, root: str, namespace: str) -> str:
    """Put the document in the namespace that NetworkX expects, whichever it names."""

    def rewritten(tag: re.Match[str]) -> str:
        others = re.sub(r"""\sxmlns\s*=\s*("[^"]*"|'[^']*')""", "", tag[1])
        return f'<{root} xmlns="{namespace}"{others}'

    return re.sub(rf"<{root}\b([^>]*)", rewritten, text, count=1)


def xml_root(name: str) -> str:
    """A pattern for a document whose outermost element has this name."""
    return rf"(?s)\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>\s*)*+<{name}\b"


def _weight(edge: Edge, names: Sequence[str]) -> float:
    start, end, written = edge
    try:
        weight = float(written)
    except (TypeError, ValueError, OverflowError):
        weight = np.nan
    if not 0 <= weight < np.inf:
        raise InputError(
            f"The edge from {quoted(names[start])} to {quoted(names[end])} has the weight "
            f"{quoted(written)}, but weights are numbers from 0 up. Correct it."
        )
    return weight


def _flattened(attributes: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    cells: dict[str, str] = {}
    for key, value in attributes.items():
        if isinstance(value, Mapping):
            cells |= _flattened(value, f"{prefix}{key}.")
        else:
            cells[f"{prefix}{key}"] = "" if value is None else str(value)
    return cells
