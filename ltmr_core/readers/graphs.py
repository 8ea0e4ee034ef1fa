"""Formats made for graphs: GML, GraphML, Gephi's GEXF and Pajek. Values stay as written.

NetworkX's readers lose nested nodes, misread `1e-05` in GML, merge Pajek's vertices that share a
label, and refuse mixed directions and many types of attribute.
"""

import html
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from ltmr_core.data import Data, Notes, check_size
from ltmr_core.data.building import Edge, from_network
from ltmr_core.data.numbers import is_number
from ltmr_core.errors import InputError
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import count_of, listed, quoted

Attributes = dict[str, Any]
Nodes = dict[str, Attributes]  # by their ids

_WEIGHTS = ("weight", "value")
GML_START = re.compile(
    r'(?:\s*(?:#[^\n]*\n|(?!graph\b)\w+\s+(?:"[^"]*"|[\d.]+)\s)){0,50}+\s*graph\s*\['
)
_TOKEN = re.compile(r'#[^\n]*|("[^"]*"|[\[\]"]|[^\s\[\]"]+)')
_ENTITY = re.compile(r"&#?\w+;")
_LOOKS = ("color", "size", "shape", "position")
_COMMENTS = r"(?:\s*+(?:%|/\*|\*network)[^\n]*+\n)*+"
_TITLE = rf"(?:\s*+[^\n]{{1,1000}}+\n{_COMMENTS}){{0,10}}?"
PAJEK_START = re.compile(rf"(?i){_COMMENTS}{_TITLE}\s*+\*vertices\s+(\d{{1,18}})[^\n]*")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


class Link(NamedTuple):
    start: str
    end: str
    attributes: Attributes
    is_directed: bool


def _network(nodes: Nodes, links: list[Link], notes: Notes, *, by_label: bool = False) -> Data:
    """`by_label` is for formats whose ids are only running numbers."""
    nodes |= {node: {} for link in links for node in link[:2] if node not in nodes}
    names, attributes = list(nodes), list(nodes.values())
    labels = [str(found.get("label", name)) for name, found in nodes.items()]
    if labels == names or (by_label and len(set(labels)) == len(labels)):
        for found, name, label in zip(attributes, names, labels, strict=True):
            found.pop("label", None)
            if name != label:
                found["id"] = name
        names = labels
    keys = {key.lower(): key for link in links for key in link.attributes}
    if key := next((keys[word] for word in _WEIGHTS if word in keys), ""):
        notes.guess("columns", None, f"edges weighted by {quoted(key)}")
    position = {node: index for index, node in enumerate(nodes)}
    edges = []
    for start, end, found, is_directed in links:
        edges.append((position[start], position[end], weight := found.get(key, 1)))
        if not is_directed and start != end:
            edges.append((position[end], position[start], weight))
    return from_network(names, attributes, edges)


def _first(graphs: list[Any], notes: Notes) -> Any:
    if not graphs:
        raise InputError("The file has no graph in it. Check it, or save it again.")
    if len(graphs) > 1:
        notes.remark("The file holds several graphs. The first was read.")
    return graphs[0]


def _add_value(attributes: Attributes, key: str, value: Any) -> None:
    """A key that comes again makes a list."""
    if key not in attributes:
        attributes[key] = value
    elif isinstance(attributes[key], list):
        attributes[key].append(value)
    else:
        attributes[key] = [attributes[key], value]


def parse_xml(text: str) -> Element:
    """The outermost element. Tags lose their namespaces, which differ between versions."""
    if "<!ENTITY" in text:  # they could make a small file unpack to a huge one
        raise InputError("The XML declares entities, which are not read. Save it without them.")
    try:
        root = fromstring(text.lstrip())  # as text, so the encoding that it declares is ignored
    except ParseError as error:
        raise InputError(f"The XML is damaged or cut short ({error}). Save it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _required(element: Element, name: str) -> str:
    if name not in element.attrib:
        raise InputError(f"One <{element.tag}> in the file has no {quoted(name)}. Give it one.")
    return element.attrib[name]


def xml_root(name: str) -> str:
    """A pattern for a document whose outermost element has this name."""
    return rf"(?s)\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>\s*)*+<{name}\b"


def read_gml(text: str, options: ReadOptions, notes: Notes) -> Data:
    graph = _first(_records(_parse_gml(text), "graph"), notes)
    nodes, links, is_directed = {}, [], graph.get("directed", "0") != "0"
    for node in _records(graph, "node"):
        if (name := _take_id(node, "id")) in nodes:
            raise _invalid(f"two nodes have the id {quoted(name)}")
        nodes[name] = node
    for edge in _records(graph, "edge"):
        start, end = _take_id(edge, "source"), _take_id(edge, "target")
        if start not in nodes or end not in nodes:
            raise _invalid(f"the edge from {quoted(start)} to {quoted(end)} names an unknown node")
        links.append(Link(start, end, edge, is_directed))
    return _network(nodes, links, notes, by_label=True)


def _parse_gml(text: str) -> Attributes:
    """Keys with their values, which are text as written, or else more keys within brackets."""
    opened: list[Attributes] = [{}]
    key = None
    for match in _TOKEN.finditer(text):
        if (token := match[1]) is None:
            continue
        if key is None and token == "]" and len(opened) > 1:
            opened.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, match.start()) + 1
            raise _invalid(f"{quoted(token)} is out of place on line {line}")
        else:
            value: Any = {} if token == "[" else _unquoted(token)
            _add_value(opened[-1], key, value)
            key = None
            if token == "[":
                opened.append(value)
    if key is not None or len(opened) > 1:
        raise _invalid("it ends before its last ']'")
    return opened[0]


def _unquoted(token: str) -> str:
    if token[0] != '"':
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])


def _records(parent: Attributes, key: str) -> list[Attributes]:
    found = parent.get(key, [])
    records = found if isinstance(found, list) else [found]
    if not all(isinstance(record, dict) for record in records):
        raise _invalid(f"one {quoted(key)} has no '[' after it")
    return records


def _take_id(record: Attributes, key: str) -> str:
    if not isinstance(name := record.pop(key, None), str):
        raise _invalid(f"a node or an edge has no {quoted(key)}, or has several")
    return str(int(name)) if name.isdecimal() else name


def _invalid(cause: str) -> InputError:
    return InputError(f"The GML is not valid: {cause}. Correct it.")


def read_graphml(text: str, options: ReadOptions, notes: Notes) -> Data:
    root = parse_xml(text)
    outermost = _first(root.findall("graph"), notes)
    if outermost.find(".//hyperedge") is not None:
        raise InputError("The graph has hyperedges, which are not read. Save them as plain edges.")
    of_node, of_edge = _graphml_values(root, "node"), _graphml_values(root, "edge")
    nodes, links = Nodes(), []

    def enter(graph: Element, within: Attributes) -> None:
        usual = "true" if graph.get("edgedefault") == "directed" else "false"
        for element in graph:
            inner = within
            if element.tag == "node":
                nodes.setdefault(_required(element, "id"), {}).update(of_node(element) | within)
                inner = {"parent_node": element.get("id")}
            elif element.tag == "edge":
                is_directed = element.get("directed", usual) in ("true", "1")
                links.append(_link(element, of_edge(element), is_directed))
            for nested in element.iterfind("graph"):
                enter(nested, inner)

    enter(outermost, {})
    linked = {node for link in links for node in link[:2]}
    holders = (node for node in outermost.iter("node") if node.find("graph/node") is not None)
    if groups := [node.attrib["id"] for node in holders if node.attrib["id"] not in linked]:
        notes.remark(
            f"Read the nodes within {count_of(len(groups), 'group')} ({listed(groups)}). "
            "A group with no edge of its own is not a node."
        )
    for group in groups:
        nodes.pop(group, None)
    return _network(nodes, links, notes)


def _link(edge: Element, attributes: Attributes, is_directed: bool) -> Link:
    return Link(_required(edge, "source"), _required(edge, "target"), attributes, is_directed)


def _graphml_values(root: Element, kind: str) -> Callable[[Element], Attributes]:
    """Reads a node's or an edge's attributes, by the names and defaults that the file declares."""
    names, defaults = {}, {}
    for key in root.iterfind("key"):
        name = key.get("attr.name") or key.get("yfiles.type") or _required(key, "id")
        names[_required(key, "id")] = name
        if key.get("for", "all") in (kind, "all") and key.findtext("default"):
            defaults[name] = key.findtext("default")

    def values(element: Element) -> Attributes:
        found = dict(defaults)
        for data in element.iterfind("data"):
            key = data.get("key", "")
            found |= _drawn_by_yed(data) if len(data) else {names.get(key, key): data.text or ""}
        return found

    return values


def _drawn_by_yed(data: Element) -> Attributes:
    found: Attributes = {}
    if (place := data.find(".//Geometry")) is not None:
        found |= {"x": place.get("x"), "y": place.get("y")}
    if (shape := data.find(".//Shape")) is not None:
        found["shape_type"] = shape.get("type")
    elif (shape := data.find("GenericNode")) is not None:
        found["shape_type"] = shape.get("configuration")
    if label := data.findtext(".//NodeLabel", "").strip():
        found["label"] = label
    return found


def read_gexf(text: str, options: ReadOptions, notes: Notes) -> Data:
    graph, nodes = _first(parse_xml(text).findall("graph"), notes), Nodes()
    of_node, of_edge = _gexf_values(graph, "node"), _gexf_values(graph, "edge")

    def enter(parent: Element) -> None:
        for node in parent.iterfind("nodes/node"):
            enter(node)
            found = of_node(node, "start", "end", "label", "pid")
            if parent.tag == "node":
                found.setdefault("pid", parent.get("id"))
            if parents := [other.get("for") for other in node.iterfind("parents/parent")]:
                found["parents"] = parents
            if spells := [(s.get("start"), s.get("end")) for s in node.iterfind("spells/spell")]:
                found["spells"] = spells
            if looks := {e.tag: e.get("value", e.attrib) for e in node if e.tag in _LOOKS}:
                found["viz"] = looks
            nodes.setdefault(_required(node, "id"), {}).update(found)

    enter(graph)
    usual = graph.get("defaultedgetype")
    links = [
        _link(edge, of_edge(edge, "weight"), edge.get("type", usual) == "directed")
        for edge in graph.iter("edge")
    ]
    return _network(nodes, links, notes)


def _gexf_values(graph: Element, kind: str) -> Callable[..., Attributes]:
    """Reads a node's or an edge's attributes, and those named that are written in its tag."""
    declared = graph.findall(f"attributes[@class='{kind}']/attribute")
    titles = {_required(each, "id"): each.get("title", each.attrib["id"]) for each in declared}
    defaults = {titles[a.attrib["id"]]: d.text or "" for a in declared for d in a.iter("default")}

    def values(element: Element, *own: str) -> Attributes:
        found: Attributes = {}
        for value in element.iterfind("attvalues/attvalue"):
            key = value.get("for") or _required(value, "id")
            _add_value(found, titles.get(key, key), value.get("value"))
        return defaults | found | {key: element.get(key) for key in own if key in element.attrib}

    return values


def read_pajek(text: str, options: ReadOptions, notes: Notes) -> Data:
    start = PAJEK_START.match(text)
    assert start
    n_nodes = int(start[1])
    check_size(n_nodes, 1)
    if n_nodes > max(100_000, len(text)):
        raise InputError(f"The network declares {n_nodes:,} vertices but lists few. Correct that.")
    n_first = int(two_modes[1]) if (two_modes := re.search(r"\d\s+(\d+)\s*$", start[0])) else 0
    names = [str(node + 1) for node in range(n_nodes)]
    attributes: list[dict[str, str]] = [{} for _ in names]
    edges: list[Edge] = []
    section, row = "*vertices", 0
    first_line = text.count("\n", 0, start.end()) + 1
    for number, line in enumerate(text[start.end() :].split("\n"), first_line):
        words = [quote or bare for quote, bare in _WORD.findall(line)]
        if not words or words[0].startswith("%"):
            continue
        if words[0].startswith("*"):
            section, row = words[0].lower(), 0
            if section not in _LINKS:
                notes.remark(f"Passed over all from {quoted(words[0])} on line {number}.")
                break
            continue
        try:
            if section == "*vertices":
                node = _node(words[0], n_nodes)
                names[node] = words[1] if len(words) > 1 else names[node]
                attributes[node] = _vertex_attributes(words[2:])
            else:
                edges += _pajek_edges(section, words, row, n_nodes, n_first)
                row += 1
        except (ValueError, IndexError):
            raise InputError(
                f"Line {number} of the Pajek file, {quoted(line.strip())}, does not name vertices "
                f"from 1 to {n_nodes:,}. Correct it."
            ) from None
    if len(set(names)) < n_nodes:
        attributes = [{"label": a} | b for a, b in zip(names, attributes, strict=True)]
        names = [str(node + 1) for node in range(n_nodes)]
    return from_network(names, attributes, edges)


def _node(word: str, n_nodes: int) -> int:
    if not 1 <= int(word) <= n_nodes:
        raise ValueError(word)
    return int(word) - 1


def _vertex_attributes(words: list[str]) -> dict[str, str]:
    """Up to three coordinates, perhaps a shape, and then names with their values."""
    found = {}
    for axis in "xyz":
        if words and is_number(words[0]):
            found[axis], *words = words
    if len(words) % 2:
        found["shape"], *words = words
    return found | dict(zip(words[::2], words[1::2], strict=True))


def _pajek_edges(
    section: str, words: list[str], row: int, n_nodes: int, n_first: int
) -> Iterator[Edge]:
    if section == "*matrix":  # of two modes: the first in its rows, the second in its columns
        for column, weight in enumerate(words, n_first + 1):
            if float(weight):
                yield _node(str(row + 1), n_nodes), _node(str(column), n_nodes), weight
    elif section.endswith("list"):
        yield from ((_node(words[0], n_nodes), _node(word, n_nodes), 1) for word in words[1:])
    else:
        weight = words[2] if len(words) > 2 and is_number(words[2]) else "1"
        yield _node(words[0], n_nodes), _node(words[1], n_nodes), weight
