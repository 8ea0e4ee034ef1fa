"""A score for each level: how much harder its clusters are to cut in two than to cut out."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.graph.dimension import MOST_DIMENSIONS
from ltmr_core.rounding.levels.cuts import Cuts

_JUST_ABOVE_CHANCE = 0.001


@dataclass(frozen=True)
class Constants:
    """All that is fitted in the refined method. `scripts/fit_levels.py` fits them again."""

    inner_power: float = 0.651  # below 1: a faint border inside spoils a cluster only in part
    least_cut: float = 0.0193  # in one point's links: a cut any thinner is as good as none
    credit: float = 0.509  # in full for graphs: the more dimensions, the more real groups touch
    sparse_cost: float = 1.25  # over √(links of a node): with few links, chance makes good cuts
    flat_cost: float = 1.85  # in three dimensions or fewer, any cut is thin, and chance leaves gaps
    bar: float = 0.865  # over the dimension: what the best level of a single cloud scores


FITTED = Constants()


def score_levels(cuts: Cuts, constants: Constants = FITTED) -> Floats:
    """For 1, 2, … clusters: Σ p log(1/p) · evidence − bar, where a cluster has the share p.

    A cluster's evidence is log(innerᵃ / outer), less what chance gives. One cluster scores 0.
    """
    share, least = cuts.size / cuts.size[-1], constants.least_cut / cuts.size
    evidence = (
        constants.inner_power * np.log(cuts.inner + least)
        - np.log(cuts.outer + least)
        + constants.credit * cuts.dimension / MOST_DIMENSIONS
        - constants.sparse_cost / np.sqrt(cuts.links_per_node)
        - constants.flat_cost * cuts.is_flat
    )
    scores = cuts.by_level(-share * np.log(share) * evidence) - constants.bar / cuts.dimension
    # Pieces with no link between them are always apart.
    unlinked = cuts.n_components - 1
    scores[unlinked] = max(scores[unlinked], _JUST_ABOVE_CHANCE)
    scores[:unlinked] = np.minimum(scores[:unlinked], scores[unlinked] - _JUST_ABOVE_CHANCE / 2)
    scores[0] = 0
    return scores
