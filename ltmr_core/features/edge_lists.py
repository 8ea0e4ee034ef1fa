"""Tables with an edge in each row: how to tell one, and its graph, of one kind of node or two."""

import re
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes, words_of
from ltmr_core.errors import InputError
from ltmr_core.features import edge_weights
from ltmr_core.features.quantities import notation_of
from ltmr_core.readers.header import edge_ends
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import count_of, flag_value, quoted

_SUFFIXES = (".edges", ".edgelist", ".edge", ".el", ".ncol")
_SAMPLE = 100_000
_MOST_ATTRIBUTES = 6  # of an edge whose ends are not side by side
_MOST_ANSWERS = 7
_WHO = re.compile(
    r"\b(user|customer|client|member|person|student|author|actor|employee|player|visitor|buyer"
    r"|shopper|reader|listener|patient|voter|account|household|cust)s?(id)?\b"
)
_WHAT = re.compile(
    r"\b(item|product|sku|article|club|movie|film|book|song|track|artist|course|paper|page|event"
    r"|tag|game|team|project|venue|stock ?code)s?(id)?\b"
)
_VARIABLE = re.compile(r"\b(variable|measure(ment)?|metric|parameter|question|gene|time|day)\b")
_WIDEST_LONG_TABLE = 8
_PAIRS_SAMPLE = 20_000
_MOST_COLUMNS = 30
_FEWEST_OF_EITHER, _FEWEST_OF_ONE = 4, 20  # names; fewer are the levels of a category
_LONGEST_NAME = 8  # words, on average


class Graph(NamedTuple):
    frame: pd.DataFrame  # a row for each node: the data's own frame, unless that lists edges
    values: Any  # square: similarities, or for some kinds distances
    options: ReadOptions  # with each guess filled in, so that these give the same graph again
    name_column: str | None = None
    label_column: str | None = None
    bipartite_keys: pd.Index | None = None  # each node's side and name, the same in any file


def why_edges(table: Data) -> str | None:
    """The evidence that a table is an edge list, if there is enough."""
    names = list(table.frame.columns)
    if len(names) < 2 or table.matrix is not None:
        return None
    if table.name.lower().removesuffix(".gz").endswith(_SUFFIXES):
        return "by the name of the file"
    is_narrow = len(names) <= 3 or all(map(edge_weights.is_length, names[2:]))
    ends = edge_ends(names)
    if ends and all(_could_be_nodes(table, names[end]) for end in ends):
        if _are_ends(table, names[ends[0]], names[ends[1]]):
            return "by the names of its columns"
    elif is_narrow and all(column.role == "text" for column in table.columns[:2]):
        are_nodes = _could_be_nodes(table, names[0]) and not _are_answers(table, *names[:2])
        if are_nodes and _share_nodes(table, *names[:2]):
            return "because its first two columns name the same things"
    elif len(names) <= 3 and "x" not in map(str.lower, names) and _are_numbered_pairs(table, names):
        return "because its rows are distinct pairs of nodes, numbered without gaps"
    return None


def might_be_edges(table: Data) -> bool:
    """Too little evidence to read it so, but enough to mention: two columns share whole numbers."""
    names = list(table.frame.columns)
    if table.headers is not None or len(names) not in (2, 3) or len(table.frame) < 10:
        return False
    are_nodes = all(_could_be_nodes(table, name) for name in names[:2])
    recur = table.frame[names[0]].nunique() < len(table.frame) / 2
    return are_nodes and recur and _share_nodes(table, *names[:2])


def as_edges(table: Data, options: ReadOptions, notes: Notes) -> Graph:
    used = _choose_columns(table, options)
    names = [_node_names(table, name) for name in used[:2]]
    is_bipartite = _are_two_kinds(table, used[:2], options)
    starts, ends = _told_apart(names, used[:2]) if is_bipartite else names
    weights = _weights(table, used[2]) if len(used) == 3 else np.ones(len(starts))
    # Taken in turn, so that the nodes come out in the order in which the file first names them.
    in_turn = np.arange(2 * len(starts)).reshape(2, -1).T.ravel()
    named = pd.concat([starts, ends], ignore_index=True).take(in_turn)
    codes, nodes = pd.factorize(named.where(named != ""))
    pairs = codes.reshape(-1, 2)
    whole = (pairs >= 0).all(axis=1) & ~np.isnan(weights)
    if not whole.any():
        raise InputError("No row holds a whole edge. Each needs the names of two nodes.")
    if len(rows := np.flatnonzero(~whole)):
        notes.remark(
            f"A node's name or a numeric weight is missing in {count_of(len(rows), 'row')}, first "
            f"in {table.place(rows[0])}. The nodes there were kept, without the edge."
        )
    _report_lookalikes(nodes, notes)
    settled = replace(options, kind="edges", columns=tuple(used), bipartite=is_bipartite)
    pairs, weights = pairs[whole], weights[whole]
    are_distances = bool(used[2:]) and edge_weights.holds_distances(pairs, weights, settled, notes)
    if are_distances:
        pairs, weights = edge_weights.by_nearness(pairs, weights, used[2])
    directed = sparse.csr_array((weights, tuple(pairs.T)), shape=(len(nodes), len(nodes)))
    frame, keys = pd.DataFrame({"node": nodes}), None
    if is_bipartite:
        frame["kind"] = np.where(frame["node"].isin(starts), *used[:2])
        sided = pd.concat([f"{side} " + found for side, found in enumerate(names)]).take(in_turn)
        keys = pd.Index(sided[codes >= 0].unique())
        notes.remark(
            f"The graph has two kinds of node, {quoted(used[0])} and {quoted(used[1])}, and a "
            "cluster holds both. The column 'kind' tells them apart."
        )
    if are_distances and not options.directed:
        directed = directed.maximum(directed.T)
    values = edge_weights.as_similarities(directed, options, notes)
    return Graph(frame, values, replace(settled, distances=are_distances), "node", None, keys)


def _are_two_kinds(table: Data, ends: list[str], options: ReadOptions) -> bool:
    if options.bipartite is not None:
        return bool(options.bipartite)
    if _are_named_as_two_kinds(*ends):
        return True
    is_pair = set(_find_pairs(table) or ()) == set(ends) and not edge_ends(ends)
    return is_pair and not _share_nodes(table, *ends)


def _told_apart(names: list[pd.Series], columns: list[str]) -> list[pd.Series]:
    """If a name is in both columns, every node gets its column's name in front."""
    if not (names[0].isin(names[1]) & (names[0] != "")).any():
        return names
    return [(f"{c} " + n).where(n != "", "") for n, c in zip(names, columns, strict=True)]


def _node_names(table: Data, column: str) -> pd.Series:
    """One gap makes pandas save a column of node numbers as 1.0, 2.0, …"""
    names = table.text(column)
    if column in table.numbers and _could_be_nodes(table, column):
        return names.str.removesuffix(".0").where(~table.numbers[column].missing, "")
    return names


def _report_lookalikes(nodes: pd.Index, notes: Notes) -> None:
    keys = nodes if nodes.str.isascii().all() else nodes.str.normalize("NFKC")
    keys = keys.str.lower().str.rstrip(".")
    if keys.has_duplicates:
        first, second = nodes[keys == keys[keys.duplicated()][0]][:2]
        notes.remark(
            f"{quoted(first)} and {quoted(second)} were taken for two nodes. "
            "If they are one, spell them alike."
        )


def _could_be_nodes(table: Data, name: str) -> bool:
    """Not fractions, nor bands or times of day, which two columns of a table may share too."""
    if name not in table.numbers:
        found = (notation_of(table, (name,), kind) for kind in ("band", "cycle"))
        return {"bands", "clock"}.isdisjoint(found)
    values = table.numbers[name].values
    return not (values != np.round(values))[~np.isnan(values)].any()


def _are_ends(table: Data, first: str, second: str) -> bool:
    """Columns named `from` and `to` may also count those words, and `target` may be a class."""
    features = [column.name for column in table.columns if column.role == "feature"]
    if not _share_nodes(table, first, second):
        is_survey = len(table.columns) > 3 and _are_answers(table, first, second)
        return len(features) <= 3 and not is_survey
    if first not in table.numbers or second not in table.numbers:
        return True
    others = [name for name in features if name not in (first, second)]
    are_apart = abs(table.frame.columns.get_loc(first) - table.frame.columns.get_loc(second)) > 1
    if len(others) > _MOST_ATTRIBUTES and are_apart:
        return False
    alike = [n for n in others[:100] if _could_be_nodes(table, n) and _share_nodes(table, first, n)]
    return len(alike) <= max(3, len(others[:100]) / 2)


def _are_answers(table: Data, first: str, second: str) -> bool:
    """A few pairs of values, over and over, as in a survey."""
    pairs = table.frame[[first, second]].head(_SAMPLE)
    is_few = max(pairs.nunique()) <= _MOST_ANSWERS
    return is_few and len(pairs) > 3 * len(pairs.drop_duplicates())


def _share_nodes(table: Data, first: str, second: str) -> bool:
    starts, ends = (set(table.text(name).head(_SAMPLE)) - {""} for name in (first, second))
    return len(starts & ends) > 0.2 * min(len(starts), len(ends)) and len(starts | ends) > 2


def _are_numbered_pairs(table: Data, names: list[str]) -> bool:
    """Whole-number points look much the same, but repeat, leave gaps or touch the diagonal."""
    if len(table.frame) < 6 or not all(name in table.numbers for name in names):
        return False
    starts, ends = (table.numbers[name].values for name in names[:2])
    if not all(_could_be_nodes(table, name) for name in names[:2]) or (starts == ends).any():
        return False
    nodes = np.union1d(starts, ends)
    if nodes[0] not in (0, 1) or nodes[-1] - nodes[0] != len(nodes) - 1:
        return False
    is_distinct = len(pd.unique(starts * (len(nodes) + 1) + ends)) == len(starts)
    is_series = (np.diff(starts) == 1).all() and 2 * len(pd.unique(ends)) < len(ends)
    return is_distinct and not is_series and _share_nodes(table, *names[:2])


def _choose_columns(table: Data, options: ReadOptions) -> list[str]:
    excluded = {table.find(name) for name in options.exclude}
    names = [name for name in table.frame.columns if name not in excluded]
    if options.columns is not None:
        used = [table.find(name) for name in options.columns]
    else:
        ends = edge_ends(names)
        if not ends and len(names) > 2 and table.headers and not table.headers[0]:
            names = names[1:]  # a saved index
        used = [names[end] for end in ends] if ends else _unnamed_ends(table, names)
        others = [name for name in names if name in table.numbers and name not in used]
        weights = [n for said in edge_weights.NAMED for n in others if said.search(words_of(n))]
        roles = {column.name: column.role for column in table.columns}
        if table.headers is None or (len(others) == 1 and roles[others[0]] == "feature"):
            weights = others
        used += weights[:1]
    if len(used) not in (2, 3):
        raise InputError(
            "An edge list needs two columns for the ends of each edge, and may have a third for "
            f"its weight, but here there are {len(used)}. Choose the columns, or the separator."
        )
    return used


def _unnamed_ends(table: Data, names: list[str]) -> list[str]:
    """The first two columns, unless they share no nodes and two others pair names."""
    pair = _find_pairs(table) if len(names) > 2 and table.headers else None
    is_better = pair and set(pair) <= set(names) and not _share_nodes(table, *names[:2])
    return list(pair) if pair and is_better else names[:2]


def _weights(table: Data, name: str) -> Floats:
    if name not in table.numbers:
        raise InputError(f"The weights in {quoted(name)} are not numbers. Leave that column out.")
    weights = table.numbers[name].values
    if len(wrong := np.flatnonzero(np.isinf(weights))):
        raise InputError(
            f"The weight in {table.place(wrong[0])} is {weights[wrong[0]]:g}, but weights cannot "
            f"be infinite. Correct it, or leave out the column {quoted(name)}."
        )
    return weights


def _are_named_as_two_kinds(first: str, second: str) -> bool:
    """Then user 7 is not item 7. The 7 of `follower` and of `followed` is one node."""
    one, other = map(words_of, (first, second))
    kinds = [(bool(_WHO.search(words)), bool(_WHAT.search(words))) for words in (one, other)]
    return sorted(kinds) == [(False, True), (True, False)]


def _find_pairs(table: Data) -> tuple[str, str] | None:
    """Two columns of names in a many-to-many relation: each name meets several of the others."""
    if len(table.columns) > _MOST_COLUMNS:
        return None
    candidates = [c.name for c in table.columns if c.role in ("text", "id", "category", "label")]
    if len(table.columns) == 2:
        named = tuple(table.frame.columns)
        candidates = list(named) if _are_named_as_two_kinds(*named) else candidates
    head = table.frame.head(_PAIRS_SAMPLE)
    sizes = {name: head[name].nunique() for name in candidates}
    names = [name for name in candidates if _FEWEST_OF_EITHER <= sizes[name] <= len(head) / 1.3]
    names = [n for n in names if head[n][:200].astype("str").str.count(" ").mean() < _LONGEST_NAME]
    found = {}
    for pair in combinations(names, 2):
        fewer, more = sorted(sizes[name] for name in pair)
        n_pairs = len(head[list(pair)].drop_duplicates()) if more >= _FEWEST_OF_ONE else 0
        if 1.3 * more <= n_pairs <= 0.6 * fewer * more:
            found[pair] = _are_named_as_two_kinds(*pair), fewer
    return max(found, key=found.__getitem__, default=None)


def holds_only_pairs(table: Data) -> bool:
    """Nothing else in the table could be clustered, but for the strength of each pair."""
    if len(table.columns) > 5 or not (pair := _find_pairs(table)):
        return False
    others = [column for column in table.columns if column.name not in pair]
    return all(
        column.role in ("date", "index", "id", "constant", "empty")
        or (column.is_numeric and edge_weights.STRENGTH.search(words_of(column.name)))
        for column in others
    )


def remark_on_long_table(table: Data, notes: Notes) -> bool:
    """Say so if each row is one cell of a wider table: a sample, a variable and its value."""
    values = [c.name for c in table.columns if c.role == "feature" and c.is_numeric]
    if not values or len(values) > 2 or len(table.columns) > _WIDEST_LONG_TABLE:
        return False
    keys = [c.name for c in table.columns if c.name != values[-1] and c.role != "result"]
    sizes = table.frame[keys].nunique()
    variables = [c.name for c in table.columns if c.role == "date"]
    variables += [name for name in keys if _VARIABLE.search(words_of(name))]
    for pair in combinations(sizes.index[sizes > 1], 2):
        # Nearly every sample has every variable, once.
        is_full = 0.7 <= len(table.frame) / sizes[list(pair)].prod() <= 1
        is_telling = is_full and sizes[list(pair)].max() >= 10
        if is_telling and not table.frame.duplicated(list(pair)).any():
            variable, sample = sorted(pair, key=lambda n: (n not in variables, sizes[n]))
            names = {"index": sample, "columns": variable, "values": values[-1]}
            arguments = ", ".join(f"{key}={quoted(name)}" for key, name in names.items())
            notes.remark(
                f"The table is long: it has a row for each {quoted(sample)} and "
                f"{quoted(variable)}, and those rows were clustered. To cluster each "
                f"{quoted(sample)} instead, pivot it first, with a spreadsheet's pivot table or "
                f"pandas: table.pivot({arguments})."
            )
            return True
    return False


def offer_pairs(table: Data, notes: Notes) -> None:
    """In order lines, say, one may want the customers clustered and not the lines."""
    if not (pair := _find_pairs(table)):
        return
    head, roles = table.frame.head(_PAIRS_SAMPLE), {c.name: c.role for c in table.columns}
    are_many = min(head[name].nunique() for name in pair) >= _FEWEST_OF_ONE
    is_named_id = any("id" in words_of(name).split() for name in pair)
    has_text = not all(name in table.numbers for name in pair)  # 007 may be an amount, padded
    are_names = has_text and (are_many or any(roles[name] == "id" for name in pair))
    if _are_named_as_two_kinds(*pair) or is_named_id or are_names:
        first, second = map(quoted, pair)
        notes.offer(
            f"Each row was read as a point, but the rows also link {first} with {second}. To "
            f"cluster those by their links: --kind edges --columns {flag_value(pair)}.",
            f"Cluster {first} and {second} instead",
            kind="edges",
            columns=pair,
        )
