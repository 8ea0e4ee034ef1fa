"""The one rule by which a cluster is called well separated."""

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.graph import SimilarityGraph

WELL_SEPARATED, TOUCHING, CHANCE = "well separated", "touching", "no more than chance"

_MOST_LEAK = 0.02
# An arbitrary piece of n points in d dimensions loses about half of n^(−1/d) of its links.
_LEAK_OF_A_SURFACE = 0.15


def standings(graph: SimilarityGraph, labels: Ints, *, beats_chance: bool = True) -> list[str]:
    """How each cluster stands apart, by the share of its link weight that leaves it."""
    leaving, volumes = graph.cuts_and_volumes(labels)
    if len(volumes) == 1:
        return [CHANCE]
    sizes = np.maximum(np.bincount(labels), 1)
    most_leak = np.minimum(_MOST_LEAK, _LEAK_OF_A_SURFACE * sizes ** (-1 / graph.dimension))
    is_apart = leaving <= most_leak * volumes
    return np.where(is_apart, WELL_SEPARATED, TOUCHING if beats_chance else CHANCE).tolist()
