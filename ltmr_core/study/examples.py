"""Examples as edits: which rows the user has placed, and which others follow them."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from ltmr_core.arrays import Floats, Ints, digest
from ltmr_core.errors import InputError
from ltmr_core.study.edits import Edit, apply_edits
from ltmr_core.study.following import (
    leading_directions,
    nodes_around,
    nodes_to_ask,
    shares_of_groups,
)
from ltmr_core.study.result import Result


def known_examples(result: Result, given: Mapping[str, Ints]) -> dict[str, Ints]:
    """`given`, with the earlier examples and the rows moved since, under their clusters' names."""
    listed = np.concatenate([np.empty(0, np.intp), *given.values()])
    if len(np.unique(listed)) < len(listed):
        row = np.bincount(listed).argmax()
        raise InputError(f"The row at position {row:,} is an example of two groups. Choose one.")
    earlier, labels = np.empty(0, np.intp), result.by_row(result.labels)
    for edit in result.edits:
        if edit.kind == "examples" or (edit.kind == "move" and len(earlier)):
            earlier = np.union1d(earlier, np.concatenate(edit.chosen))
    earlier = np.setdiff1d(earlier[labels[earlier] >= 0], listed)
    known: dict[str, Ints] = {}
    found = [(result.names[n], earlier[labels[earlier] == n]) for n in np.unique(labels[earlier])]
    for name, rows in (*found, *given.items()):
        known[name] = np.union1d(known.get(name, rows), rows)
    # A group keeps its place, even if all of its examples are new.
    order = [name for name in result.names if name in known] if len(earlier) else []
    return {name: known[name] for name in dict.fromkeys((*order, *known))}


def with_followers(edit: Edit, result: Result, choices: Hashable) -> Edit:
    """If the edit is of examples, the other rows follow them as they do under these choices.

    Among several groups every row follows one. A single group takes only the rows around it.
    """
    if not edit.names or edit.under == choices:
        return edit
    examples = [_points(result, rows) for rows in edit.chosen]
    if not all(map(len, examples)):  # a group is wholly set aside, so it has nothing to teach
        return replace(edit, under=choices)
    rows = result.dataset.row_numbers - 1
    if len(examples) == 1:
        followers = [rows[_around(result, result.unedited, examples[0])]]
    else:
        groups = _shares(result, examples).argmax(axis=1)[result.analysis.graph.node_of_point]
        groups[np.concatenate(examples)] = -1
        followers = [rows[groups == group] for group in range(len(examples))]
    return replace(edit, groups=(*edit.chosen, *followers), under=choices)


def following_last_move(result: Result) -> Edit:
    """The rows around the moved ones, in the clusters that those came from, go after them."""
    *earlier, move = result.edits
    rows, moved = result.dataset.row_numbers - 1, _points(result, move.groups[0])
    before = apply_edits(result.by_row(result.unedited), earlier).labels[rows]
    is_left_behind = np.isin(before, before[moved]) & (result.labels != result.labels[moved[0]])
    followers = _around(result, before, moved[np.isin(before[moved], before[is_left_behind])])
    return Edit("follow", (move.groups[0], rows[followers]))


def rows_to_ask(result: Result, count: int) -> Ints:
    """Those whose group would teach most. Before there are two groups, rows from all over."""
    graph = result.analysis.graph
    examples = [_points(result, rows) for rows in known_examples(result, {}).values()]
    shares = _shares(result, examples) if len(examples) > 1 else np.zeros((graph.n_nodes, 1))
    known = graph.node_of_point[np.concatenate([np.empty(0, np.intp), *examples])]
    nodes = nodes_to_ask(graph.matrix, shares, known, count)
    return result.dataset.row_numbers[graph.point_of_node()[nodes]] - 1


def _shares(result: Result, examples: list[Ints]) -> Floats:
    """Of each node, in each group."""
    analysis, dataset, graph = result.analysis, result.dataset, result.analysis.graph
    points, clusters = graph.point_of_node(), result.unedited
    nodes = graph.node_of_point[np.concatenate(examples)]
    known = np.c_[nodes, np.repeat(np.arange(len(examples)), list(map(len, examples)))]

    def directions() -> Floats | None:
        return None if dataset.is_graph else leading_directions(dataset.values[points])

    def follow() -> Floats:
        columns = analysis.remember("directions", directions)
        return shares_of_groups(graph.matrix, columns, clusters[points], known)

    return analysis.remember(("examples", digest(known, clusters)), follow)


def _around(result: Result, labels: Ints, leaders: Ints) -> Ints:
    """The other points that go with these, within each of their clusters."""
    graph = result.analysis.graph
    follows = np.zeros(graph.n_nodes, bool)
    for cluster in np.unique(labels[leaders]):
        nodes = np.unique(graph.node_of_point[labels == cluster])
        own = np.searchsorted(nodes, graph.node_of_point[leaders[labels[leaders] == cluster]])
        follows[nodes[nodes_around(graph.matrix[nodes][:, nodes], own)]] = True
    is_follower = follows[graph.node_of_point] & np.isin(labels, labels[leaders])
    return np.setdiff1d(np.flatnonzero(is_follower), leaders)


def _points(result: Result, rows: Ints) -> Ints:
    return np.flatnonzero(np.isin(result.dataset.row_numbers - 1, rows))
