"""From edges as listed, with directions, signs or distances, to the similarities of a graph."""

import re
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import Notes, words_of
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_EDGES
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import quoted

N_NEAREST = 8, 20  # the nearest fifth of a node's distances become edges, within these bounds

_WEIGHT = re.compile(r"\b(weights?|w|value|similarity|strength|score|count)\b")
STRENGTH = re.compile(r"\b(weights?|rating|stars|count|plays|times|visits|strength)\b")
_DISTANCE = re.compile(
    r"\b(dist|distances?|dissimilarity|divergence|km|kilomet(er|re)s|miles|met(er|re)s|latency|rtt"
    r"|rmsd|(travel|drive|driving|walk|walking) (time|minutes)|entfernung|distanz|distancia)\b"
)
NAMED = _WEIGHT, STRENGTH, _DISTANCE  # what an edge's number may be called, the likeliest first
# The minutes of a journey part two towns, and the minutes of their calls join two people.
_EITHER = re.compile(r"\b(mins?|minutes|secs?|seconds|hours|duration|time|cost|length)\b")
_FEWEST_TRIANGLES = 20
_MOST_SHORTCUTS = 0.1  # of the triangles; random numbers make half of them so
_WEAKEST = 1e-6  # so that the longest edge still links its ends


def is_length(name: str) -> bool:
    """Whether the name could be a distance's."""
    return any(said.search(words_of(name)) for said in (_DISTANCE, _EITHER))


def holds_distances(pairs: Ints, values: Floats, options: ReadOptions, notes: Notes) -> bool:
    """Whether a larger number in the third column means farther apart, not more strongly linked.

    If its name does not say, the triangles do: no side is longer than the other two together.
    """
    if options.distances is not None:
        return options.distances
    words = words_of(name := (options.columns or ())[2])
    if is_length(name):
        shortcuts = _shortcuts(pairs, values)
        are_many = len(shortcuts) >= _FEWEST_TRIANGLES and shortcuts.mean() > _MOST_SHORTCUTS
        is_likely = _DISTANCE.search(words) or not (options.bipartite or are_many)
    else:
        low, high = np.quantile(values, [0.1, 0.9])  # numbers of one size make no shortcuts either
        if any(said.search(words) for said in NAMED) or not 0 < 3 * low < high:
            return False
        shortcuts = _shortcuts(pairs, values)
        if not (is_likely := len(shortcuts) >= 5 * _FEWEST_TRIANGLES and shortcuts.mean() < 0.01):
            return False
    if is_likely and values.min() >= 0:
        notes.offer(
            f"{quoted(name)} was read as a distance, so near nodes are linked most strongly. "
            "If a larger number means a stronger link: --no-distances.",
            "Read it as strength",
            distances=False,
        )
        return True
    notes.offer(
        f"{quoted(name)} was read as the strength of each link. If a larger number means farther "
        "apart: --distances.",
        "Read it as distance",
        distances=True,
    )
    return False


def _shortcuts(pairs: Ints, values: Floats) -> Bools:
    """Of some triangles, whether one side is longer than the others together."""
    edges = pd.DataFrame({"a": pairs.min(axis=1), "b": pairs.max(axis=1), "ab": values})
    edges = edges[edges.a < edges.b].groupby(["a", "b"], as_index=False).ab.mean()
    # Each edge with the next of the same node, closed by a third edge if there is one.
    corners = edges.assign(c=edges.b.shift(-1), ac=edges.ab.shift(-1))[edges.a == edges.a.shift(-1)]
    closing = edges.set_axis(["b", "c", "bc"], axis=1)
    sides = corners.astype({"c": int}).merge(closing)[["ab", "ac", "bc"]].to_numpy()
    return 2 * sides.max(axis=1, initial=0) > 1.05 * sides.sum(axis=1)


def by_nearness(pairs: Ints, distances: Floats, name: str) -> tuple[Ints, Floats]:
    """Each node's nearest, weighted by exp(−d² / σᵢσⱼ), where σ is a node's median of those.

    That is the local scaling of Zelnik-Manor and Perona (2004). Repeats give their mean.
    """
    if distances.min() < 0:
        raise InputError(f"Some distances in {quoted(name)} are negative. Correct them.")
    edges = pd.DataFrame({"start": pairs[:, 0], "end": pairs[:, 1], "d": distances})
    edges = edges[edges.start != edges.end].groupby(["start", "end"], as_index=False).d.mean()
    both = pd.concat([edges, edges.set_axis(["end", "start", "d"], axis=1)])
    both = both.groupby(["start", "end"], as_index=False).d.mean()
    # Ties all stay, so that the order of the nodes has no say.
    of_node = both.groupby("start").d
    is_near = of_node.rank(method="min") <= (of_node.transform("size") / 5).clip(*N_NEAREST)
    near = both[is_near].groupby("start").d
    reach, scale = (
        found.reindex(range(pairs.max() + 1)).to_numpy() for found in (near.max(), near.median())
    )
    start, end, d = (edges[column].to_numpy() for column in ("start", "end", "d"))
    is_kept = d <= np.maximum(reach[start], reach[end])
    spread = scale[start] * scale[end]
    ratio = np.divide(d**2, spread, out=np.where(d > 0, np.inf, 0), where=spread > 0)
    return np.c_[start, end][is_kept], np.maximum(np.exp(-ratio), _WEAKEST)[is_kept]


def as_similarities(listed: Any, options: ReadOptions, notes: Notes) -> Any:
    """`listed` is sparse and square, with an entry for each edge in its own direction."""
    listed = without_negatives(listed, "weights", notes)
    listed.eliminate_zeros()
    if options.directed:
        return _shared_ends(listed, notes)
    if not options.bipartite and _has_direction(listed):
        notes.offer(
            "The direction of the edges was ignored, so a cluster is nodes that link to each "
            "other. To group nodes that point to, and are pointed to by, the same nodes: "
            "--directed.",
            "Use the direction",
            directed=True,
        )
    return _undirected(listed, notes)


def without_negatives(matrix: Any, what: str, notes: Notes) -> Any:
    """A copy in which what repels counts as no link. Infinities stay, to be refused later."""
    matrix = matrix.copy()
    entries = matrix if isinstance(matrix, np.ndarray) else matrix.data
    is_negative = (entries < 0) & np.isfinite(entries)
    if n_negative := int(is_negative.sum()):
        if not (entries > 0).any():
            raise InputError(
                f"No {what} are positive, and negative ones link nothing. "
                "Make them larger for nodes that are more alike, and 0 for no link."
            )
        notes.remark(
            f"Negative {what} ({n_negative:,} of {np.count_nonzero(entries):,}) were set to 0: "
            "they count as no link, and only the positive ones hold a cluster together."
        )
        entries[is_negative] = 0
    return matrix


def _undirected(listed: Any, notes: Notes) -> Any:
    """An edge that is listed in both directions is one edge, with the mean of the two weights."""
    listings = (listed > 0).astype(float)
    matrix = (listed + listed.T).multiply((listings + listings.T).power(-1))
    if (listed.multiply(listings.T) != listed.T.multiply(listings)).nnz:
        notes.remark("Some edges have another weight in each direction. The mean was used.")
    return sparse.csr_array(matrix)


def _has_direction(listed: Any) -> bool:
    """An undirected graph is written both ways throughout, or from earlier to later nodes.

    So one-way edges show a direction if they form cycles, or flow through layers: from nodes that
    only send, through others, to nodes that only receive.
    """
    from scipy.sparse.csgraph import connected_components

    links = listed > 0
    if (links > links.T).nnz <= 0.1 * links.nnz:
        return False
    n_out, n_in = np.diff(links.indptr), np.bincount(links.indices, minlength=links.shape[0])
    senders, receivers = (n_out >= 3) & (n_in == 0), (n_in >= 3) & (n_out == 0)
    if min(senders.mean(), receivers.mean(), ((n_in > 0) & (n_out > 0)).mean()) > 0.15:
        return True
    sizes = np.bincount(connected_components(links, connection="strong")[1])
    return bool(sizes[sizes > 1].sum() >= max(10, 0.2 * links.shape[0]))


def _shared_ends(listed: Any, notes: Notes) -> Any:
    """B Bᵀ + Bᵀ B, with B = D_out^-½ A D_in^-½: nodes are alike if they share targets or sources.

    After the degree-discounted symmetrisation of Satuluri and Parthasarathy (2011).
    """
    degrees = np.concatenate([np.diff(listed.indptr), np.bincount(listed.indices)])
    if (n_pairs := int((degrees.astype(float) ** 2).sum())) > MAX_EDGES:
        raise InputError(
            f"By direction, up to {n_pairs:,} pairs of nodes would be linked, and the limit is "
            f"{MAX_EDGES:,}. Ignore the direction, or remove the nodes with the most edges."
        )
    sent, received = (np.where(t > 0, t, 1) ** -0.5 for t in (listed.sum(1), listed.sum(0)))
    scaled = sparse.diags_array(sent) @ listed @ sparse.diags_array(received)
    shared = scaled @ scaled.T + scaled.T @ scaled
    shared = sparse.csr_array(shared - sparse.diags_array(shared.diagonal()))
    shared.eliminate_zeros()
    notes.remark("Two nodes count as alike if they point to, or are pointed to by, the same nodes.")
    return shared
