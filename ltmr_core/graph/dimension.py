"""How many dimensions the data fills. Density can be trusted in three or fewer, and not in more."""

from functools import cache

import numpy as np
from scipy import sparse
from scipy.special import digamma

from ltmr_core.arrays import Floats
from ltmr_core.graph.neighbours import Space

FLAT_DIMENSIONS = 3
VARIANCE_BEYOND_SPACE = 1e-3  # the share that may lie outside three directions
VARIANCE_BEYOND_A_PLANE = 0.03  # or outside two, as in a few columns of slight noise
FLATNESS_FADES = (2.5, 4.0)  # from 1 to 0, between these intrinsic dimensions
MOST_DIMENSIONS = 20.0  # ten neighbours cannot tell more apart
DENSITY_RANK = 10  # the neighbour at which density and dimension are measured
FLAT_GROWTH = 4.5  # two steps reach about 3 times as many nodes as one in a plane, 4 in space
LEAST_FLAT_GROWTH = 1.3  # and three steps reach so many times as many as two, unlike in a clique
MOST_DEAD_ENDS = 0.2  # of the nodes; with more, a graph grows slowly because it is sparse
VARIANCE_ACROSS_A_CURVE = 0.05  # of that along it, in a straight neighbourhood
BENT_SHARE = 0.02  # of a curve's neighbourhoods may be otherwise
LEAP_ON_A_CURVE = 2  # a distance that grows twice as fast as the rank has crossed a gap
PARTS_OF_A_BAND = (8, 20, 60, 200)  # a band looks straight in an 8th of its nodes, or a 20th, …
_SAMPLE_SIZE = 200
_CENTRES = 100
_MOST_IN_A_NEIGHBOURHOOD = 50  # a larger one is thinned to about as many


def intrinsic_dimension(distances: Floats, reach: int = DENSITY_RANK) -> float:
    """From how the distance grows with a neighbour's rank, as Levina and Bickel estimate it.

    In m dimensions, E log(d_k / d_j) = (ψ(k) − ψ(j)) / m.
    The nearest few are passed over, and the median is taken, so that near-copies do no harm.
    """
    near = np.maximum(distances[:: max(1, len(distances) // 20_000), :reach], 1e-150)
    k = near.shape[1]
    if k < 2:
        return 1.0
    ranks = np.arange(k // 3 + 1, k)
    growth = np.median(np.log(near[:, -1:] / near[:, ranks - 1]).mean(axis=1))
    in_one_dimension = np.mean(digamma(k) - digamma(ranks))
    return float(1 / np.clip(growth / in_one_dimension, 1 / MOST_DIMENSIONS, 1))


def curved_flatness(distances: Floats) -> float:
    """1 for a curve or a surface, however it winds, and 0 from four intrinsic dimensions.

    It must show at every reach, since many tiny clusters look like few dimensions at one of them.
    """
    highest = max(
        intrinsic_dimension(distances, reach) for reach in (4, DENSITY_RANK, 3 * DENSITY_RANK)
    )
    return float(np.interp(highest, FLATNESS_FADES, [1, 0]))


def is_flat_space(space: Space) -> bool:
    """Whether three directions hold all but a trace of the variance, or two nearly all of it."""
    n_nodes, n_features = len(space), space.n_features
    if n_features <= FLAT_DIMENSIONS:
        return True
    sample = np.linspace(0, n_nodes - 1, min(n_nodes, _SAMPLE_SIZE)).astype(np.intp)
    if space.metric == "precomputed":
        squares = (space.table[np.ix_(sample, sample)] / space.unit) ** 2
    else:
        points = space.at(sample).astype(float)
        points /= np.abs(points).max() or 1
        points -= np.median(points, axis=0)
        lengths = np.einsum("ij,ij->i", points, points)
        squares = lengths + lengths[:, None] - 2 * points @ points.T
    # Classical scaling of xᵢ / max(|xᵢ|, lower quartile), so that no outlier or far group decides.
    centre = np.median(squares, axis=0).argmin()
    apart = np.flatnonzero(squares[centre] > 1e-9 * np.median(squares[centre]))
    reach = squares[centre, apart]
    products = (reach + reach[:, None] - squares[np.ix_(apart, apart)]) / 2
    if len(apart) <= FLAT_DIMENSIONS:
        return True
    radii = np.sqrt(np.maximum(reach, np.quantile(reach, 0.25)))
    products /= radii * radii[:, None]
    # The centre is a point, and its own noise would be a direction that all the others share.
    shared = 1 / radii / np.linalg.norm(1 / radii)
    products -= np.outer(products @ shared, shared)
    products -= np.outer(shared, shared @ products)
    variances = np.sort(np.abs(np.linalg.eigvalsh(products)))
    is_in_space = variances[:-FLAT_DIMENSIONS].sum() <= VARIANCE_BEYOND_SPACE * variances.sum()
    return bool(is_in_space or variances[:-2].sum() <= VARIANCE_BEYOND_A_PLANE * variances.sum())


def is_flat_graph(matrix: sparse.csr_array) -> bool:
    """Whether neighbourhoods along the strongest links grow as slowly as they do in a plane."""
    n_nodes = matrix.shape[0]
    if np.mean(np.diff(matrix.indptr) == 1) > MOST_DEAD_ENDS:
        return False

    @cache
    def strongest(node: int) -> set[int]:
        links = slice(*matrix.indptr[node : node + 2])
        weights, others = matrix.data[links], matrix.indices[links]
        least = np.sort(weights)[-DENSITY_RANK:].min(initial=np.inf)
        return {node, *others[weights >= least].tolist()}

    counts = []
    reached: list[set[int]] = []
    for node in np.linspace(0, n_nodes - 1, min(n_nodes, _SAMPLE_SIZE // 4)).astype(int).tolist():
        near = strongest(node)
        if len(near) > min(n_nodes / 5, 10 * DENSITY_RANK):
            return False
        further = [strongest(other) for other in near]
        reached.append(set().union(*further))
        counts.append((len(near), len(reached[-1]), sum(map(len, further))))
    one_step, two_steps, paths = np.mean(counts, axis=0)
    # A sparse tree grows slowly too, but its paths never meet again.
    if two_steps > min(FLAT_GROWTH * one_step, n_nodes / 5, 0.6 * paths):
        return False
    three_steps = np.mean([len(set().union(*map(strongest, nodes))) for nodes in reached])
    return bool(three_steps >= LEAST_FLAT_GROWTH * two_steps)


# Curves: long, thin shapes, along which chance alone leaves gaps


def is_straight(space: Space, reach: int) -> bool:
    """Whether nearly every node's `reach` nearest lie along one line, however the whole bends.

    Where another strand runs within that reach, as in a tight spiral, they do not.
    """
    n_nodes, n_features = len(space), space.n_features
    if n_features == 1:
        return True
    step = max(reach // _MOST_IN_A_NEIGHBOURHOOD, 1)
    kept = np.arange(0, n_nodes, step)
    centres = np.random.default_rng(0).choice(n_nodes, _CENTRES)
    bent = 0
    for near in space.between(centres, kept, reach // step + 1)[1]:
        squares = space.among(kept[near]).astype(float) ** (1 if space.is_angular else 2)
        # Classical scaling gives the variance along each of the neighbourhood's directions.
        squares -= squares.mean(axis=0)
        squares -= squares.mean(axis=1, keepdims=True)
        across, along = np.linalg.eigvalsh(-squares)[-2:]
        bent += across > VARIANCE_ACROSS_A_CURVE * along
        if bent > BENT_SHARE * _CENTRES:
            return False
    return True


def is_unbroken(space: Space, near: int, far: int) -> bool:
    """Whether distance grows evenly with rank, from the `near`-th neighbour to the `far`-th.

    It does along a curve. Between tight groups in a row, the distance leaps instead.
    """
    nodes = np.arange(len(space))
    centres = np.random.default_rng(0).choice(len(nodes), _CENTRES)
    distances = space.between(centres, nodes, far + 1)[0] ** (0.5 if space.is_angular else 1)
    even = distances[:, near] * far / near
    return bool(np.mean(distances[:, far] > LEAP_ON_A_CURVE * even) < 0.5)


def is_band(space: Space) -> bool:
    """Whether the data is a curve when seen from afar, though it has a width."""
    reaches = (len(space) // parts for parts in PARTS_OF_A_BAND)
    return any(is_straight(space, reach) for reach in reaches if reach >= DENSITY_RANK)
