"""How strongly the spectrum speaks for a cut, and how strongly it must.

Every fitted constant of the refined method is here. docs/method.md gives the reasons.
"""

from dataclasses import dataclass
from math import log, sqrt

from ltmr_core.arrays import Floats

# Misfit is measured on the binary vectors at this δ. Fainter supports straddle any cut.
CORE = 0.35

_MISFIT_WEIGHT = 1.0
_THINNESS_WEIGHT = 2.4
_SMALLNESS_WEIGHT = 14.0
_SMALLEST_COUNTED = 12
_COUNT_WEIGHT = 0.5
_OFFSET = 0.4
_PREFERENCE_FOR_MORE = 1.0
_PREFERENCE_FOR_EVEN = 3.0

_HIGHEST_BAR = 1.6
_BAR_SHARE = 0.22


@dataclass(frozen=True)
class Evidence:
    """What was measured about cutting a part into k clusters."""

    n_clusters: int
    misfit: float  # see `misfit`
    leak: float  # the share of a cluster's link weight that leaves it, averaged over clusters
    worst_leak: float
    last_eigenvalue: float  # λ_k
    next_eigenvalue: float  # λ_k+1
    thinness: (
        float  # log(λ_K / λ_K/2): about 1.4 for a curve, 0.7 for a sheet, 0 in many dimensions
    )
    smallest_size: float

    @property
    def eigengap(self) -> float:
        return self.next_eigenvalue / self.last_eigenvalue

    @property
    def terms(self) -> dict[str, float]:
        """The reasons for and against, which add up to `score`."""
        return {
            "eigengap": log(self.eigengap),
            "narrow necks": 2 * log(self.last_eigenvalue) - 3 * log(self.leak),
            "several at once": _COUNT_WEIGHT * log(self.n_clusters - 1),
            "later vectors straddle": -_MISFIT_WEIGHT * self.misfit,
            "could be chance": -_OFFSET
            - _THINNESS_WEIGHT * self.thinness
            - _SMALLNESS_WEIGHT / sqrt(max(self.smallest_size, _SMALLEST_COUNTED)),
        }

    @property
    def score(self) -> float:
        return sum(self.terms.values())

    @property
    def preference(self) -> float:
        """Among cuts that clear the bar, the one to take: many clusters, and none of them leaky."""
        return (
            self.score
            + _PREFERENCE_FOR_MORE * log(self.n_clusters - 1)
            - _PREFERENCE_FOR_EVEN * log(self.worst_leak / self.leak)
        )


def misfit(overlap: Floats) -> float:
    """How much of the secondary supports spills out of the cluster each is attached to.

    `overlap` counts each vector's points in each cluster, (k, n_vectors). The result is 0 when
    every support stays in one cluster, and 1 when the supports take no notice of the clusters.
    """
    total = overlap.sum()
    by_chance = total - overlap.sum(axis=1).max()
    return float((total - overlap.max(axis=0).sum()) / by_chance) if by_chance > 0 else 1.0


def bar_after(bar: float, score: float) -> float:
    """The bar inside the clusters of a cut: beside a clear cut, a faint one does not count."""
    return max(bar, min(_HIGHEST_BAR, _BAR_SHARE * score))
