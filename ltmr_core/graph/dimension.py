"""How many dimensions the data fills. Density can be trusted in three or fewer, and not in more."""

from functools import cache

import numpy as np
from scipy import sparse
from scipy.special import digamma

from ltmr_core import constants
from ltmr_core.arrays import Floats
from ltmr_core.graph.neighbours import Space

_SAMPLE_SIZE = 200


def intrinsic_dimension(distances: Floats, reach: int = constants.DENSITY_RANK) -> float:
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
    return float(1 / np.clip(growth / in_one_dimension, 1 / constants.MOST_DIMENSIONS, 1))


def curved_flatness(distances: Floats) -> float:
    """1 for a curve or a surface, however it winds, and 0 from four intrinsic dimensions.

    It must show at every reach, since many tiny clusters look like few dimensions at one of them.
    """
    highest = max(
        intrinsic_dimension(distances, reach)
        for reach in (4, constants.DENSITY_RANK, 3 * constants.DENSITY_RANK)
    )
    return float(np.interp(highest, constants.FLATNESS_FADES, [1, 0]))


def spacing_of(distances: Floats) -> Floats:
    return np.log(np.maximum(distances[:, : constants.DENSITY_RANK][:, -1], 1e-150), dtype=float)


def is_flat_space(space: Space) -> bool:
    """Whether three directions hold all but a trace of the variance, or two nearly all of it."""
    n_nodes, n_features = len(space), space.n_features
    if n_features <= constants.FLAT_DIMENSIONS:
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
    if len(apart) <= constants.FLAT_DIMENSIONS:
        return True
    radii = np.sqrt(np.maximum(reach, np.quantile(reach, 0.25)))
    products /= radii * radii[:, None]
    # The centre is a point, and its own noise would be a direction that all the others share.
    shared = 1 / radii / np.linalg.norm(1 / radii)
    products -= np.outer(products @ shared, shared)
    products -= np.outer(shared, shared @ products)
    variances = np.sort(np.abs(np.linalg.eigvalsh(products)))
    beyond_space, beyond_plane = variances[: -constants.FLAT_DIMENSIONS].sum(), variances[:-2].sum()
    return bool(
        min(
            beyond_space / constants.VARIANCE_BEYOND_SPACE,
            beyond_plane / constants.VARIANCE_BEYOND_A_PLANE,
        )
        <= variances.sum()
    )


def is_flat_graph(matrix: sparse.csr_array) -> bool:
    """Whether neighbourhoods along the strongest links grow as slowly as they do in a plane."""
    n_nodes = matrix.shape[0]

    @cache
    def strongest(node: int) -> set[int]:
        links = slice(*matrix.indptr[node : node + 2])
        weights, others = matrix.data[links], matrix.indices[links]
        least = (
            np.partition(weights, -constants.DENSITY_RANK)[-constants.DENSITY_RANK]
            if len(weights) > constants.DENSITY_RANK
            else 0
        )
        return {node, *others[weights >= least].tolist()}

    counts = []
    reached: list[set[int]] = []
    for node in np.linspace(0, n_nodes - 1, min(n_nodes, _SAMPLE_SIZE // 4)).astype(int).tolist():
        near = strongest(node)
        if len(near) > min(n_nodes / 5, 10 * constants.DENSITY_RANK):
            return False
        further = [strongest(other) for other in near]
        reached.append(set().union(*further))
        counts.append((len(near), len(reached[-1]), sum(map(len, further))))
    one_step, two_steps, paths = np.mean(counts, axis=0)
    # A sparse tree grows slowly too, but its paths never meet again.
    if two_steps > min(constants.FLAT_GROWTH * one_step, n_nodes / 5, 0.6 * paths):
        return False
    three_steps = np.mean([len(set().union(*map(strongest, nodes))) for nodes in reached])
    return bool(three_steps >= constants.LEAST_FLAT_GROWTH * two_steps)
