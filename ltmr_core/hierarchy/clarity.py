"""The one rule by which a cluster is called well separated."""

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import contract
from ltmr_core.graph.nodes import MOST_TORN
from ltmr_core.graph.tallies import best_in_rows, cuts_and_volumes, rows_of

WELL_SEPARATED, TOUCHING, CHANCE = "well separated", "touching", "no more than chance"

_MOST_LEAK = 0.02
# An arbitrary piece of n points in d dimensions loses about half of n^(−1/d) of its links.
_LEAK_OF_A_SURFACE = 0.15


def standings(graph: SimilarityGraph, labels: Ints, *, beats_chance: bool = True) -> list[str]:
    """How each cluster stands apart, by the share of its link weight that leaves it.

    A graph with few links also parts points that lie side by side, and that is chance.
    """
    sizes, of_node = np.maximum(np.bincount(labels), 1), labels[graph.point_of_node()]
    if len(sizes) == 1:
        return [CHANCE]
    links = contract(graph.matrix, of_node, len(sizes))
    leaving, volumes = cuts_and_volumes(links, np.arange(len(sizes)))
    most_leak = np.minimum(_MOST_LEAK, _LEAK_OF_A_SURFACE * sizes ** (-1 / graph.dimension))
    touches = leaving > most_leak * volumes
    closest = best_in_rows(links, np.where(links.indices == rows_of(links), -1, links.data))[0]
    touches[closest[touches]] = True  # touching takes two
    words = np.where(touches, TOUCHING if beats_chance else CHANCE, WELL_SEPARATED).astype(object)
    if graph.nearby is not None:
        torn, near = cuts_and_volumes(graph.nearby, of_node)
        words[~touches & (torn > MOST_TORN / 2 * near)] = TOUCHING
        words[~touches & ((torn > MOST_TORN * near) | (torn.sum() > MOST_TORN * near.sum()))] = (
            CHANCE
        )
    if len(words) == 2:  # they share their one border
        words[:] = min(words, key=(CHANCE, TOUCHING, WELL_SEPARATED).index)
    return words.tolist()
