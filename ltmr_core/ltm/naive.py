"""Section 3 of the paper: rounding by overlaying binary vectors. Exact only in the ideal case."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ltmr_core.arrays import Ints, number_by_size
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.ltm.candidates import q_range
from ltmr_core.progress import report


@dataclass(frozen=True, eq=False)
class NaiveStep:
    """The partition P_q, and what cTest made of it."""

    q: int
    labels: Ints  # (n_points,), from the largest cluster down
    straddling: Ints  # the later columns of `BinaryVectors.matrix` that no cluster contains

    @property
    def n_clusters(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def passed(self) -> bool:
        return len(self.straddling) == 0


@dataclass(frozen=True, eq=False)
class NaiveSearch:
    """A run of NAIVE-ROUNDING2: every partition that it tested, the last being P′."""

    steps: tuple[NaiveStep, ...]
    chosen: NaiveStep
    stopped: bool  # False if no pass was followed by a failure, so that the loop ran out


def naive_rounding1(bits: BinaryVectors, q: int) -> Ints:
    """NAIVE-ROUNDING1: points share a cluster when their first q pairs of bits are equal."""
    return next(islice(_overlays(bits), min(q, bits.n_eigenvectors), None))


def straddling_vectors(bits: BinaryVectors, labels: Ints, q: int) -> Ints:
    """cTest: the columns of eigenvectors q + 1 … K whose support meets more than one cluster."""
    later = bits.matrix[:, 2 * q :]
    first_cluster_met = labels[later.argmax(axis=0)]
    return 2 * q + np.flatnonzero((later & (labels[:, None] != first_cluster_met)).any(axis=0))


def naive_steps(bits: BinaryVectors) -> Iterator[NaiveStep]:
    """P_q and its test, for q = 1 … K."""
    for q, labels in enumerate(islice(_overlays(bits), 1, None), start=1):
        report("Overlaying binary vectors")
        yield NaiveStep(q, labels, straddling_vectors(bits, labels, q))


def naive_rounding2(bits: BinaryVectors) -> NaiveSearch:
    """NAIVE-ROUNDING2: the first P_q that passes cTest while the next one fails."""
    qs = q_range(bits.n_eigenvectors)
    steps: list[NaiveStep] = []
    for step in islice(naive_steps(bits), qs[0] - 1, qs[-1] + 1):
        steps.append(step)
        if len(steps) > 1 and steps[-2].passed and not step.passed:
            return NaiveSearch(tuple(steps), steps[-2], stopped=True)
    return NaiveSearch(tuple(steps), steps[len(qs) - 1], stopped=False)


def _overlays(bits: BinaryVectors) -> Iterator[Ints]:
    """P_0, P_1, … P_K. Each eigenvector cuts every cluster into e⁺, e⁻ and the rest."""
    labels: Ints = np.zeros(len(bits.matrix), dtype=np.intp)
    yield labels
    for positive, negative in zip(bits.positive.T, bits.negative.T, strict=True):
        labels = number_by_size(3 * labels + positive + 2 * negative)
        yield labels
