"""Let the rows follow a few examples. This is the project's own method.

Three sources of evidence are added up: how easily a random walk from a group's examples reaches a
row, which examples share its unaided cluster, and a ridge regression on the examples' columns.
Then the rows teach each other, through a linear discriminant and the vote of their neighbours.
`python -m benchmarks.examples` measures each part, and `--refit` searches for the weights.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse

from ltmr_core.arrays import Floats, Ints, digest, sum_by_group
from ltmr_core.errors import InputError
from ltmr_core.progress import report
from ltmr_core.study.edits import Edit, apply_edits
from ltmr_core.study.result import Result

_STAGE = "Following the examples"
_DIRECTIONS = 100  # of the columns, in which the groups are told apart
_FEWEST_STEPS, _MOST_STEPS = 5, 20
_DECAY = 0.95  # of a walk, at each step
_LOCAL_STEPS, _LOCAL_DECAY = 100, 0.99
_NEARLY = 1.5  # times the lowest normalised cut


@dataclass(frozen=True)
class Weights:
    """What each part counts for, beside the walk."""

    cluster: float = 0.7
    regression: float = 16  # times the share of the rows that are examples
    discriminant: float = 1.5
    neighbours: float = 0.7
    stray_examples: float = 0.05  # of each group, imagined in every unaided cluster
    ridge: float = 0.05
    shrinkage: float = 0.3  # of the discriminant's covariance, towards a sphere
    first_sharpness: float = 2  # how firmly a row is taken to be in its likeliest group
    sharpness: float = 8
    rounds: int = 5


WEIGHTS = Weights()


# Examples as edits: which rows the user has placed, and which others follow them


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


# The method, on the nodes of the graph


def shares_of_groups(
    links: sparse.csr_array,
    points: Floats | None,
    clusters: Ints,
    known: Ints,
    weights: Weights = WEIGHTS,
) -> Floats:
    """How much each node belongs to each group, (n_nodes, n_groups).

    `points` are the nodes' `leading_directions`, or None for a graph. `known` has a row for each
    example: its node, and its group from 0.
    """
    report(_STAGE)
    nodes, groups = known.T
    given = np.zeros((len(clusters), groups.max() + 1), np.float32)
    np.add.at(given, (nodes, groups), 1)
    walk, degrees = _walk(links)
    in_cluster = sum_by_group(given, clusters, clusters.max() + 1) + weights.stray_examples
    in_cluster = np.log(in_cluster / in_cluster.sum(axis=1, keepdims=True))
    first = _in_margins(
        np.log(_reach(walk, degrees, given)) + weights.cluster * in_cluster[clusters]
    )
    if points is not None:
        fitted = _in_margins(_regression(points, nodes, groups, weights.ridge))
        first = _in_margins(first + weights.regression * len(nodes) / len(clusters) * fitted)

    def believed(evidence: Floats) -> Floats:
        odds = np.exp(np.maximum(evidence - evidence.max(axis=1, keepdims=True), -30))
        odds[nodes] = given[nodes]
        return odds / odds.sum(axis=1, keepdims=True)

    shares = believed(weights.first_sharpness * first)
    for done in range(weights.rounds):
        report(_STAGE, done / weights.rounds)
        evidence = first + weights.neighbours * _in_margins(walk @ shares)
        if points is not None:
            nearness = _discriminant(points, shares, weights.shrinkage)
            evidence += weights.discriminant * _in_margins(nearness)
        shares = believed(weights.sharpness * _in_margins(evidence))
    return shares


def nodes_to_ask(links: sparse.csr_array, shares: Floats, known: Ints, count: int) -> Ints:
    """Those in a region of doubt that lies far from every example, and from each other."""
    walk, degrees = _walk(links)

    def smoothed(values: Floats, n_steps: int) -> Floats:
        for _ in range(n_steps):
            values = (values + walk @ values) / 2
        return values

    is_known = np.isin(np.arange(len(degrees)), known)
    doubt = smoothed(1 - shares.max(axis=1), 6)
    doubt += 0.3 * doubt.mean() + 1e-9
    taught, asked = smoothed(is_known / degrees, 16), []
    for _ in range(min(count, int((~is_known).sum()))):
        node = int(np.where(is_known, -1, doubt / (taught + 0.3 * taught.mean() + 1e-12)).argmax())
        asked.append(node)
        is_known[node] = True
        taught += smoothed((np.arange(len(degrees)) == node) / degrees, 16)
    return np.array(asked, np.intp)


def nodes_around(links: sparse.csr_array, leaders: Ints) -> Ints:
    """The set round some nodes that is easiest to cut out, as in Andersen, Chung and Lang (2006).

    Nodes join in the order of their personalised PageRank. Of sets that are nearly as easy to cut
    out as the best, the smallest is taken.
    """
    walk, degrees = _walk(links)
    is_leader = np.isin(np.arange(len(degrees)), leaders)
    reach = start = is_leader / degrees.astype(float)
    for _ in range(_LOCAL_STEPS):
        reach = start + _LOCAL_DECAY * (walk @ reach)
    order = np.lexsort((-reach, ~is_leader))
    ranked = links[order][:, order]
    volumes = np.cumsum(ranked.sum(axis=1))
    cuts = volumes - np.cumsum(2 * sparse.tril(ranked, -1).sum(axis=1) + ranked.diagonal())
    sizes = np.arange(is_leader.sum(), min(int(np.count_nonzero(reach)) + 1, len(order)))
    if not (len(sizes) and volumes[-1]):
        return np.flatnonzero(is_leader)
    inside = volumes[sizes - 1] / volumes[-1]
    ncuts = cuts[sizes - 1].clip(0) / volumes[-1] / np.maximum(inside * (1 - inside), 1e-12)
    ncuts[inside > 1 - 1e-9] = np.inf
    first = int(np.argmax(ncuts <= _NEARLY * ncuts.min() + 1e-9))
    lowest = first + int(ncuts[first : first + sizes[first] // 4 + 1].argmin())
    return np.sort(order[: sizes[lowest]])


def leading_directions(values: Floats) -> Floats:
    """Centred, of mean square length 1, and in few columns that keep most of the variance."""
    centred = values - values.mean(axis=0)
    points = (centred / (np.abs(centred).max() or 1)).astype(np.float32)
    points /= np.sqrt(np.vdot(points, points) / len(points)) or 1
    n_points, n_columns = points.shape
    if n_columns <= _DIRECTIONS:
        return points
    if n_points <= 4 * _DIRECTIONS:
        variances, axes = linalg.eigh(points @ points.T)
        return (axes * np.sqrt(variances.clip(0)))[:, -_DIRECTIONS:]
    # One step of subspace iteration, from some of the rows.
    some = points[np.linspace(0, n_points - 1, _DIRECTIONS).astype(int)]
    return points @ linalg.qr(points.T @ (points @ some.T), mode="economic")[0]


def _walk(links: sparse.csr_array) -> tuple[sparse.csr_array, Floats]:
    degrees = np.maximum(links.sum(axis=1), 1e-300)
    chances = links.data / np.repeat(degrees, np.diff(links.indptr))
    walk = sparse.csr_array((chances.astype(np.float32), links.indices, links.indptr), links.shape)
    return walk, np.maximum(degrees / degrees.mean(), 1e-9).astype(np.float32)


def _reach(walk: sparse.csr_array, degrees: Floats, given: Floats) -> Floats:
    """Each group's share of the walks at a node: personalised PageRank, over the node's degree.

    The more rows there are to a group, the longer the walks must be to cover it.
    """
    n_steps = int(np.clip(1.5 * np.sqrt(len(given) / given.shape[1]), _FEWEST_STEPS, _MOST_STEPS))
    density = walk @ (given / given.sum(axis=0) / degrees[:, None])
    total = np.zeros_like(given)
    for _ in range(n_steps - 1):  # the first step is left out, as it says too much of too few
        density = walk @ density
        total *= 1 / _DECAY
        total += density
    total += 1e-6 * total.mean() + 1e-30
    return total / total.sum(axis=1, keepdims=True)


def _regression(points: Floats, nodes: Ints, groups: Ints, ridge: float) -> Floats:
    middle, wanted = points[nodes].mean(axis=0), np.eye(groups.max() + 1, dtype=np.float32)[groups]
    examples = (points[nodes] - middle).astype(float)
    scatter = examples.T @ examples + ridge * np.eye(points.shape[1])
    slopes = linalg.solve(scatter, examples.T @ wanted, assume_a="pos").astype(np.float32)
    return points @ slopes - middle @ slopes


def _discriminant(points: Floats, shares: Floats, shrinkage: float) -> Floats:
    """Fisher's, with one covariance for all the groups."""
    sizes = shares.sum(axis=0)
    means = (shares.T @ points / sizes[:, None]).astype(float)
    within = (points.T @ points - (means.T * sizes) @ means) / len(points)
    sphere = max(np.trace(within) / len(within), 1e-5) * np.eye(len(within))
    slopes = linalg.solve((1 - shrinkage) * within + shrinkage * sphere, means.T)
    return points @ slopes.astype(np.float32) - (means.T * slopes).sum(axis=0, dtype=np.float32) / 2


def _in_margins(scores: Floats) -> Floats:
    """In units of the mean lead of a row's best group over its second, so that scores add up."""
    some = np.sort(scores[:: 1 + len(scores) // 500], axis=1)
    return scores / np.float32(np.mean(some[:, -1] - some[:, -2]) + 1e-9)
