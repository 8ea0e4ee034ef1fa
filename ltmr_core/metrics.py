"""How far two partitions of the same points agree. Labels may be numbers or text.

scikit-learn has the Rand indices, but not VI, and takes a second to import, which the first screen
and every command would pay. Here one table of counts gives all three.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError


@dataclass(frozen=True)
class Agreement:
    ri: float  # Rand index: the share of pairs that both partitions treat alike
    ari: float  # adjusted Rand index: 0 by chance, 1 when equal
    vi: float  # variation of information in bits: 0 when equal


@dataclass(frozen=True, eq=False)
class ConfusionTable:
    classes: list[Any]  # the true labels, one per row
    clusters: list[Any]  # the labels found, one per column
    counts: Ints  # (n_classes, n_clusters)


def agreement(truth: ArrayLike, labels: ArrayLike) -> Agreement:
    """All three scores of `labels` against `truth`. Memory grows only with the points.

    >>> agreement(["a", "a", "b", "b"], [1, 1, 0, 0])
    Agreement(ri=1.0, ari=1.0, vi=0.0)
    """
    (_, row), (clusters, column) = _encode_both(truth, labels)
    cells, joint = np.unique(row * len(clusters) + column, return_counts=True)
    row_sizes, column_sizes = np.bincount(row), np.bincount(column)
    margins = row_sizes[cells // len(clusters)] * column_sizes[cells % len(clusters)]
    vi = float(joint @ np.log2(margins / joint**2)) / len(row)

    n_pairs = len(row) * (len(row) - 1) // 2
    in_both, in_truth, in_labels = _pairs(joint), _pairs(row_sizes), _pairs(column_sizes)
    disputed = in_truth + in_labels - 2 * in_both
    if disputed == 0:
        return Agreement(1.0, 1.0, vi)
    disputed_by_chance = in_truth + in_labels - 2 * in_truth * in_labels / n_pairs
    return Agreement(1 - disputed / n_pairs, 1 - disputed / disputed_by_chance, vi)


def rand_index(truth: ArrayLike, labels: ArrayLike) -> float:
    """The share of pairs of points that are together in both partitions or apart in both."""
    return agreement(truth, labels).ri


def adjusted_rand_index(truth: ArrayLike, labels: ArrayLike) -> float:
    """The Rand index rescaled so that chance scores 0 (Hubert and Arabie, 1985)."""
    return agreement(truth, labels).ari


def variation_of_information(truth: ArrayLike, labels: ArrayLike) -> float:
    """H(truth | labels) + H(labels | truth), in bits (Meilă, 2007)."""
    return agreement(truth, labels).vi


def confusion_table(truth: ArrayLike, labels: ArrayLike) -> ConfusionTable:
    """How many points of each true class fell in each cluster."""
    (classes, row), (clusters, column) = _encode_both(truth, labels)
    counts = np.bincount(row * len(clusters) + column, minlength=len(classes) * len(clusters))
    return ConfusionTable(classes, clusters, counts.reshape(len(classes), len(clusters)))


def _encode(labels: ArrayLike) -> tuple[list[Any], Ints]:
    """The distinct labels in order, and each point's place among them."""
    values = np.asarray(labels)
    if values.dtype == object:
        values = values.astype(str)  # text mixed with numbers or gaps has no order of its own
    names, codes = np.unique(values, return_inverse=True)
    return names.tolist(), codes.astype(np.int64)


def _pairs(sizes: Ints) -> int:
    return int((sizes * (sizes - 1) // 2).sum())


def _encode_both(
    truth: ArrayLike, labels: ArrayLike
) -> tuple[tuple[list[Any], Ints], tuple[list[Any], Ints]]:
    first, second = np.ravel(truth), np.ravel(labels)
    if len(first) != len(second) or len(first) == 0:
        raise InputError(
            f"Cannot compare {len(first):,} true labels with {len(second):,} cluster labels. "
            "Give one of each for every point."
        )
    return _encode(first), _encode(second)
