"""How strongly the spectrum speaks for a cut, and how strongly it must.

The fitted constants of the score and the bar are here. docs/method.md gives the reasons.
"""

from dataclasses import dataclass
from functools import cached_property
from math import log, sqrt

import numpy as np

from ltmr_core.arrays import Floats

# Misfit is measured on the binary vectors at this δ. Fainter supports straddle any cut.
CORE = 0.35

_SHARPNESS_WEIGHT = 1.3
_MISFIT_WEIGHT = 2.2
_THICKNESS_WEIGHT = 1.4
_SMALLNESS_WEIGHT = 16.0
_OFFSET = 1.4
_PREFERENCE_FOR_MORE = 1.7
_PREFERENCE_FOR_EVEN = 2.8
_PREFERENCE_FOR_LARGE = 1.25

_HIGHEST_BAR = 3.0
BAR_CLOSE_UP = 1.0
_BAR_SHARE = 0.45
_EXTRA_FOR_A_THREAD = 2.0

_THINNESS_OF_A_CURVE = 1.15
_SMALLEST_COUNTED = 12
_EIGENGAP_OF_A_THREAD = 8  # twice that of an even string
_LEVELLING_OFF = 0.7  # near 1, eigenvalues stop growing whatever the shape
_FEWEST_FOR_THINNESS = 8


@dataclass(frozen=True)
class Evidence:
    """What was measured about cutting a part into k clusters."""

    n_clusters: int
    misfit: float  # see `misfit`
    leak: float  # the share of a cluster's link weight that leaves it, averaged over clusters
    worst_leak: float
    last_eigenvalue: float  # λ_k
    next_eigenvalue: float  # λ_k+1
    thinness: float  # see `thinness`
    smallest_size: float
    is_condensed: bool

    @property
    def eigengap(self) -> float:
        return self.next_eigenvalue / self.last_eigenvalue

    @property
    def terms(self) -> dict[str, float]:
        """The reasons for and against, which add up to `score`."""
        # Through a smooth shape, a cut leaks about √λ; through a narrow neck, only about λ.
        neck = log(self.last_eigenvalue / self.leak**2)
        sharpness = log(self.last_eigenvalue / self.leak)
        # Chance leaves gaps in a curve, but hardly in a thick cloud, and never several at once.
        # Condensing follows the strongest links, which flatters cuts into many clusters.
        several = log(self.n_clusters - 1) / (2 if self.is_condensed else 1)
        thickness = (_THINNESS_OF_A_CURVE - self.thinness) * (1 + several)
        smallness = 1 / sqrt(max(self.smallest_size, _SMALLEST_COUNTED))
        return {
            "eigengap": log(self.eigengap),
            "narrow necks": neck + _SHARPNESS_WEIGHT * sharpness,
            "later vectors straddle": -_MISFIT_WEIGHT * self.misfit,
            "could be chance": _THICKNESS_WEIGHT * thickness
            - _SMALLNESS_WEIGHT * smallness
            - _OFFSET,
        }

    @cached_property
    def score(self) -> float:
        return sum(self.terms.values())

    @cached_property
    def preference(self) -> float:
        """Among cuts that clear the bar, the one to take: many clusters, none leaky or tiny."""
        return (
            self.score
            + _PREFERENCE_FOR_MORE * log(self.n_clusters - 1)
            - _PREFERENCE_FOR_EVEN * log(self.worst_leak / self.leak)
            + _PREFERENCE_FOR_LARGE * log(self.smallest_size)
        )

    def needs(self, bar: float) -> float:
        """The score that this cut needs: more, if it might be a chance gap in a thread of points.

        Such a gap is crossed by less than one point's links, and leaves the eigengap of a string.
        """
        is_gap = self.n_clusters == 2 and self.leak * self.smallest_size < 1
        is_thread = is_gap and self.eigengap < _EIGENGAP_OF_A_THREAD
        return bar + _EXTRA_FOR_A_THREAD if is_thread and bar > 0 else bar


def misfit(overlap: Floats) -> float:
    """How much of the secondary supports spills out of the cluster each is attached to.

    `overlap` counts each vector's points in each cluster, (k, n_vectors). The result is 0 when
    every support stays in one cluster, and 1 when the supports take no notice of the clusters.
    """
    total = overlap.sum()
    by_chance = total - overlap.sum(axis=1).max()
    return float((total - overlap.max(axis=0).sum()) / by_chance) if by_chance > 0 else 1.0


def thinness(eigenvalues: Floats) -> float:
    """How fast the later eigenvalues grow: 1.3 on a curve, 0.6 on a sheet, 0 in many dimensions.

    This is log(λ_K / λ_K/2) less its largest step, which may be the gap after the last cluster.
    With many clusters that gap spreads out, and the octave below is the better guide.
    """
    count = max(int((eigenvalues < _LEVELLING_OFF).sum()), _FEWEST_FOR_THINNESS)
    steps = np.diff(np.log(eigenvalues[min(count, len(eigenvalues)) // 2 - 1 : count]))
    growth = float(steps.sum() - steps.max())
    if count < 3 * _FEWEST_FOR_THINNESS:
        return growth
    return min(growth, log(eigenvalues[count // 2 - 1] / eigenvalues[count // 4 - 1]))


def bar_beside(border_scores: list[float]) -> float:
    """The score that a cut needs, given those of the borders drawn so far.

    Beside clear borders, a faint one does not count; where all are faint, it does.
    """
    if not border_scores:
        return 0.0
    lower_quartile = sorted(border_scores)[(len(border_scores) - 1) // 4]
    return min(_HIGHEST_BAR, _BAR_SHARE * max(lower_quartile, 0))
