"""The verdict on a claim, and measures that several lessons' checks share."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Bools, Ints
from ltmr_core.present.plots.style import match_slots
from ltmr_core.wording import count_of, share_text

# Anything smaller, beside the largest value of its kind, is rounding error.
TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class Check:
    holds: bool
    number: float  # what was measured
    culprits: Ints  # the points that break the claim
    finding: str  # the number and the culprits, in plain text
    removed: str = ""  # for a theorem: the assumption that this state does not meet


def misplaced(labels: Ints, truth: Ints) -> Ints:
    """The points left over when each group is paired with at most one true cluster.

    >>> misplaced(np.array([1, 1, 1, 0, 2]), np.array([0, 0, 1, 1, 1])).tolist()
    [2, 4]
    """
    return np.flatnonzero(match_slots(labels, truth)[labels] != truth)


def check_pieces(components: Ints, truth: Ints) -> Check:
    count, wrong = int(components.max()) + 1, misplaced(components, truth)
    finding = f"{count_of(count, 'piece')} for {truth.max() + 1} true clusters. "
    if len(cut_off(truth, components)):
        finding += "Some of those share a piece. "
    if len(wrong):
        finding += f"That leaves {count_of(len(wrong), 'point')} in the wrong piece."
    return Check(len(wrong) == 0, count, wrong, finding)


def not_ideal(components: Ints, truth: Ints) -> str:
    """For `Check.removed`: nothing in the ideal case, and otherwise that it has been left."""
    return (
        "the graph's pieces are not the true clusters" if len(misplaced(components, truth)) else ""
    )


def cut_off(labels: Ints, truth: Ints) -> Ints:
    """The points that `labels` parts from most of their true cluster. None, for unions."""
    usual = [np.bincount(labels[truth == cluster]).argmax() for cluster in range(truth.max() + 1)]
    return np.flatnonzero(labels != np.array(usual)[truth])


def spilled(support: Bools, labels: Ints) -> Ints:
    """The points of a support outside the cluster that holds most of it."""
    home = np.bincount(labels[support], minlength=1).argmax()
    return np.flatnonzero(support & (labels != home))


def worst_spill(matrix: Bools, labels: Ints, first: int) -> int:
    """Of the binary vectors from column `first` on, the one that spills most, else the widest."""
    later = matrix[:, first:].T
    return first + max(
        range(len(later)), key=lambda i: (len(spilled(later[i], labels)), later[i].sum())
    )


def share_against(share: float, bar: float) -> str:
    """A percentage, with as many decimals as it takes to show on which side of the bar it lies.

    >>> [share_against(share, 0.9) for share in (0.8312, 0.8962, 0.89996, 0.9, 0.9999)]
    ['83%', '89.6%', '89.996%', '90%', 'over 99%']
    """
    telling = (n for n in range(15) if f"{share:.{n}%}" != f"{bar:.{n}%}")
    decimals = next(telling, 0)
    return f"{share:.{decimals}%}" if decimals else share_text(share)


def ringed(culprits: Ints, one: str, many: str) -> str:
    """A sentence about the culprits, or nothing if there are none.

    >>> ringed(np.arange(3), "is astray", "are astray")
    'The 3 ringed points are astray.'
    """
    if len(culprits) == 1:
        return f"The ringed point {one}."
    return f"The {len(culprits):,} ringed points {many}." if len(culprits) else ""
