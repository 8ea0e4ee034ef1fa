"""Whether a group's border is a neck between two clusters, or a slice through one long cloud.

A slice may have a low conductance too. But it runs through crowded places, and a walk that has
crossed it often steps straight back.
"""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints, total_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.rounding.levels.groups import add_up, crossing
from ltmr_core.rounding.levels.tallies import membership

LEAST_DEEP_CUT = 0.003  # a conductance; in many dimensions, any lower is no better
_FAINT_LINK = 0.01  # of one point's links: a border any fainter shows no valley


def measure_necks(graph: SimilarityGraph, leaves: Ints, merges: Ints) -> tuple[Floats, Floats]:
    """Each group's sharpness and valley. `leaves` is each node's leaf.

    Sharpness is the log of the rate at which walks leave in two steps, over that in one: 0 if none
    steps back. Valley, from −1 to 1, is how much sparser the data is along the border than in the
    group and in the whole.
    """
    degrees, member = np.maximum(graph.matrix.sum(axis=1), 1e-200), membership(leaves)
    to_leaves = graph.matrix @ member

    def leaving(ends: sparse.csr_array, factor: Floats) -> Floats:
        links = (sparse.diags_array(factor) @ ends).T @ to_leaves
        pairs = sparse.triu(links + links.T, 1, format="coo")
        return crossing(merges, pairs.row, pairs.col, pairs.data / 2)[1]

    def total(values: Floats) -> Floats:
        return add_up(merges, total_by_group(values, leaves))

    size, volume = total(np.ones(len(leaves))), total(degrees)
    at_most = volume * np.maximum(1 - volume / volume[-1], 1e-9)
    cut, after_two = leaving(member, np.ones(len(leaves))), leaving(to_leaves, 1 / degrees)
    rate, two_rates = (-np.log(np.clip(1 - gone / at_most, 0.01, 1)) for gone in (cut, after_two))
    sharpness = np.log((two_rates / 2 + LEAST_DEEP_CUT) / (rate + LEAST_DEEP_CUT))
    if graph.spacing is None:
        return sharpness, np.zeros(len(size))
    spacing = graph.spacing - graph.spacing.mean()
    excess = leaving(member, spacing) - cut * total(spacing) / size / 2
    excess /= np.maximum(cut, 0) + _FAINT_LINK * volume / size
    return sharpness, np.tanh(graph.dimension * excess)
