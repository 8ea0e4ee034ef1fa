"""A field's hierarchy. Clumps are cut at their necks, along their Fiedler vectors (Shi and Malik,
2000). Pieces rejoin where a cut was no neck, and then things join the ground.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from ltmr_core.arrays import Bools, Floats, Ints, members_of, renumber
from ltmr_core.images.boundaries import load_weights
from ltmr_core.images.superpixels import Regions, ellipses, join_cheapest
from ltmr_core.progress import report
from ltmr_core.spectrum.solvers import lowest_modes

MOST_CUT = 0.45  # a piece whose best normalised cut is above this is left whole
_BATCHES = (4, 8, 16, 32, 64)  # pieces of up to so many nodes are solved together
SURE = 0.9  # joins at least this likely are all made in one round
DEEPEST = 6  # the mean of the depth to this power stands in for its maximum, and adds up

# The columns of `Regions.totals`, after the six of `moments`; and of `Regions.border_totals`.
CONTRAST, CONTRAST_SQUARED, DEPTH = 6, 7, 8
BORDER_CONTRAST, BORDER_DEPTH, LINK = 1, 2, 3


def cut_at_necks(matrix: sparse.csr_array) -> Ints:
    """Each node's piece, once every component has been cut recursively until no cut is cheap."""
    links, is_open = sparse.coo_array(matrix), np.ones(matrix.shape[0], dtype=bool)
    pieces = connected_components(links, directed=False)[1]
    while (is_open := is_open & (np.bincount(pieces)[pieces] > 1)).any():
        report("Cutting clumps at their necks")
        nodes = np.flatnonzero(is_open)
        inner, piece = sparse.csr_array(links)[nodes][:, nodes], renumber(pieces[nodes])
        side = np.zeros(len(pieces), dtype=bool)
        side[nodes], costs = best_cuts(inner, piece, fiedler_vectors(inner, piece))
        is_open[nodes] = costs[piece] < MOST_CUT
        side &= is_open
        kept = side[links.row] == side[links.col]
        links = sparse.coo_array(
            (links.data[kept], (links.row[kept], links.col[kept])), links.shape
        )
        pieces = connected_components(links, directed=False)[1]
    return pieces


def clump_fiedler_vectors(matrix: sparse.csr_array) -> Floats:
    """For showing: each clump's Fiedler vector, with its peak at ±1. A lone node has 0."""
    clumps = connected_components(matrix, directed=False)[1]
    nodes, values = np.flatnonzero(np.bincount(clumps)[clumps] > 1), np.zeros(len(clumps))
    if len(nodes):
        values[nodes] = fiedler_vectors(matrix[nodes][:, nodes], renumber(clumps[nodes]))
    peaks = np.full(clumps.max() + 1, 1e-300)
    np.maximum.at(peaks, clumps, np.abs(values))
    return values / peaks[clumps]


def fiedler_vectors(matrix: sparse.csr_array, piece: Ints) -> Floats:
    """Each node's entry in the second eigenvector of L_rw of its piece, a connected component."""
    sizes, members, links = np.bincount(piece), members_of(piece), matrix.tocoo()
    place, vectors = np.empty(len(piece), dtype=np.intp), np.empty(len(piece))
    place[np.concatenate(members)] = np.arange(len(piece)) - (sizes.cumsum() - sizes).repeat(sizes)
    scale = matrix.sum(axis=1) ** -0.5
    batch_of_piece = np.searchsorted(_BATCHES, sizes)
    for batch, side in enumerate(_BATCHES):
        is_in = batch_of_piece == batch
        slot, nodes = np.cumsum(is_in) - 1, np.flatnonzero(is_in[piece])
        chosen = is_in[piece[links.row]]
        row, column = links.row[chosen], links.col[chosen]
        # Padding gets the eigenvalue −2, below all of D^−½ W D^−½.
        blocks = -2.0 * np.eye(side) * (np.arange(side) >= sizes[is_in, None, None])
        weights = links.data[chosen] * scale[row] * scale[column]
        blocks[slot[piece[row]], place[row], place[column]] = weights
        second = np.linalg.eigh(blocks)[1][:, :, -2]
        vectors[nodes] = second[slot[piece[nodes]], place[nodes]] * scale[nodes]
    for large in np.flatnonzero(batch_of_piece == len(_BATCHES)):
        own = members[large]
        vectors[own] = lowest_modes(matrix[own][:, own], 1).vectors[:, 0]
    return vectors


def best_cuts(matrix: sparse.csr_array, piece: Ints, values: Floats) -> tuple[Bools, Floats]:
    """Of each piece's thresholds on `values`, the one with the least cut / vol A + cut / vol B.

    Returns each node's side, and each piece's cost.
    """
    order, sizes = np.lexsort((values, piece)), np.bincount(piece)
    rank, links, ends = np.argsort(order), matrix.tocoo(), sizes.cumsum()
    opened = np.sign(rank[links.col] - rank[links.row]) * links.data
    cuts = np.bincount(rank[links.row], opened, len(piece)).cumsum()
    degrees = matrix.sum(axis=1)
    volumes = np.bincount(piece, degrees)
    above = volumes.cumsum().repeat(sizes) - degrees[order].cumsum()
    above[ends - 1] = np.nan  # a threshold above every node cuts nothing
    costs = np.nan_to_num(cuts / above + cuts / (volumes.repeat(sizes) - above), nan=np.inf)
    best = np.lexsort((costs, piece[order]))[ends - sizes]
    return rank > best[piece], costs[best]


# Joining the pieces again


def neck_features(pieces: Regions, width: float) -> Floats:
    """A row per border: the size and shape of its sides and of their union, and the neck's own."""
    sides = pieces.totals[pieces.pairs.T]
    sides = np.where(sides[0, :, :1] > sides[1, :, :1], sides[::-1], sides)
    sums = np.concatenate([sides, sides.sum(axis=0)[None]])  # the smaller, the larger, and both
    means, along = sums / sums[..., :1], pieces.border_totals / pieces.lengths[:, None]
    fill, elongation = ellipses(sums)
    contrast = np.maximum(means[..., CONTRAST], 0.02)
    mottle = np.sqrt(np.maximum(means[2, :, CONTRAST_SQUARED] / contrast[2] ** 2 - 1, 0))
    narrowing = (along[:, BORDER_DEPTH] + 1e-9) / (means[:2, :, DEPTH] + 1e-9)
    ratios = [
        *sums[..., 0] / width**2,
        *np.maximum(1 / fill - 1, 0) + 0.01,
        *elongation,
        *narrowing ** (1 / DEEPEST),
        *np.maximum(along[:, BORDER_CONTRAST], 0.02) / contrast[:2],
        pieces.lengths / np.sqrt(sums[0, :, 0]),
        pieces.border_totals[:, LINK] / np.sqrt(sums[0, :, 0]),
        np.full(len(along), width),
    ]
    return np.column_stack([*np.log(ratios), mottle])


def chance_of_one_thing(pieces: Regions, width: float) -> Floats:
    """A logistic regression, which `scripts/fit_things.py` fits."""
    weights = load_weights("necks")
    return expit(neck_features(pieces, width) @ weights["slopes"] + weights["bias"])


def join_pieces(pieces: Regions, width: float, *, has_void: bool) -> tuple[Ints, Floats]:
    """The merges, in SciPy's form, and a rating of each from −1 to 1: above 0 if it is to be made.

    The first piece is the ground, and any void the last. Once every clump is whole, the clumps
    join the ground, the smallest and faintest first.
    """
    node, merges, ratings = np.arange(len(pieces)), [], []
    n_nodes = len(pieces)
    while len(pieces.pairs):
        report("Merging across weak boundaries")
        chances = chance_of_one_thing(pieces, width)
        n_likely = int((chances > 0.5).sum())
        n_joins = max((chances > SURE).sum(), n_likely // 2) if n_likely else len(chances) // 2
        chosen, group = join_cheapest(pieces, -chances, max(int(n_joins), 1))
        ends = pieces.pairs[chosen]
        merges += node[ends].tolist()
        ratings += (2 * chances[chosen] - 1).tolist()
        pieces, earlier = pieces.joined(group), node
        node = np.empty(len(pieces), dtype=np.intp)
        node[group] = earlier
        node[group[ends[:, 0]]] = n_nodes + np.arange(len(ends))
        n_nodes += len(ends)
    weight = pieces.totals[1:, CONTRAST].copy()
    weight[len(weight) - has_void :] = np.inf
    ground = int(node[0])
    for clump in node[1:][np.argsort(weight, kind="stable")].tolist():
        merges.append([ground, clump])
        ratings.append(-np.inf)
        ground, n_nodes = n_nodes, n_nodes + 1
    return best_cut_first(np.array(merges, dtype=np.intp).reshape(-1, 2), np.array(ratings))


def best_cut_first(merges: Ints, ratings: Floats) -> tuple[Ints, Floats]:
    """Reorder a dendrogram so that its cut with the highest sum of ratings is one of its levels.

    A merge rated below 0 is still made if a later one outweighs it: two quarters of a coin are a
    poor thing, but all four a good one.

    >>> best_cut_first(np.array([[0, 1], [2, 3], [5, 4], [6, 7]]), np.array([-0.2, -0.3, 0.9, -1]))
    (array([[0, 1],
           [5, 4],
           [2, 3],
           [7, 6]]), array([ 0.001,  0.9  , -0.3  , -1.   ]))
    """
    n_leaves, pairs = len(merges) + 1, merges.tolist()
    joined, best = [0.0] * n_leaves, [0.0] * n_leaves
    for (first, second), rating in zip(pairs, ratings.tolist(), strict=True):
        joined.append(joined[first] + joined[second] + rating)
        best.append(max(joined[-1], best[first] + best[second]))
    is_whole = np.array(joined) >= np.array(best)
    for node in range(len(joined) - 1, n_leaves - 1, -1):
        is_whole[pairs[node - n_leaves]] |= is_whole[node]
    is_made = is_whole[n_leaves:]
    order = np.argsort(~is_made, kind="stable")
    number = np.r_[np.arange(n_leaves), n_leaves + np.argsort(order)]
    ratings = np.where(is_made, ratings.clip(1e-3, 1), ratings.clip(-1, -1e-3))
    return number[merges[order]], ratings[order]
