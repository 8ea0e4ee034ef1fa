"""Whether the data is a long, thin shape, along which chance alone leaves gaps and thin places."""

import numpy as np

from ltmr_core import constants
from ltmr_core.graph.neighbours import Space

_CENTRES = 100
_MOST_IN_A_NEIGHBOURHOOD = 50  # a larger one is thinned to about as many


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
        bent += across > constants.VARIANCE_ACROSS_A_CURVE * along
        if bent > constants.BENT_SHARE * _CENTRES:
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
    return bool(np.mean(distances[:, far] > constants.LEAP_ON_A_CURVE * even) < 0.5)


def is_band(space: Space) -> bool:
    """Whether the data is a curve when seen from afar, though it has a width."""
    reaches = (len(space) // parts for parts in constants.PARTS_OF_A_BAND)
    return any(is_straight(space, reach) for reach in reaches if reach >= constants.DENSITY_RANK)
