"""Make the clearest cut in any part, again and again, for as long as one clears the bar."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.progress import report
from ltmr_core.rounding.refined.decision import Decision
from ltmr_core.rounding.refined.evidence import BAR_CLOSE_UP, bar_beside
from ltmr_core.rounding.refined.part import Part
from ltmr_core.rounding.refined.proposals import Proposal, carve, propose_cuts

_NEARLY_ALL = 0.9  # a cut that leaves this much together has only shed strays, and sets no bar
_NODES_TO_HIDE_CLUSTERS = 10  # for each eigenvector
_THINNEST_TO_HIDE_CLUSTERS = 1.0  # close up, a curve is full of chance gaps


@dataclass(eq=False)
class _Leaf:
    """A part that has not been cut. It is examined when first asked about."""

    part: Part
    delta: float

    @cached_property
    def proposals(self) -> list[Proposal]:
        """The highest score first."""
        report("Looking inside each cluster")
        return sorted(propose_cuts(self.part, self.delta), key=lambda cut: -cut.evidence.score)

    @cached_property
    def best_score(self) -> float:
        return self.proposals[0].evidence.score if self.proposals else -inf

    @cached_property
    def hides_clusters(self) -> bool:
        """Whether the two largest pieces of the finest proposal each hold a clear cut.

        A part with many more clusters than eigenvectors looks smooth as a whole.
        """
        is_large = len(self.part.nodes) >= _NODES_TO_HIDE_CLUSTERS * self.part.most_eigenvectors
        if not (is_large and self.proposals):
            return False
        finest = max(self.proposals, key=lambda cut: cut.evidence.n_clusters)
        if finest.evidence.thinness > _THINNEST_TO_HIDE_CLUSTERS:
            return False
        windows = sorted(self.cut(finest.labels), key=lambda window: -window.part.n_points)
        return all(window.best_score > BAR_CLOSE_UP for window in windows[:2])

    def clearing(self, bar: float) -> list[Proposal]:
        if self.best_score <= bar:
            return []
        return [cut for cut in self.proposals if cut.evidence.score > cut.evidence.needs(bar)]

    def cut(self, labels: Ints) -> list["_Leaf"]:
        return [_Leaf(part, self.delta) for part in carve(self.part, labels)]

    def decision(self, proposal: Proposal, bar: float, *, is_cut: bool) -> Decision:
        evidence = proposal.evidence
        return Decision(self.part.n_points, proposal.q, evidence, evidence.needs(bar), is_cut)


def divide(parts: list[Part], delta: float) -> tuple[list[Part], list[Decision]]:
    """The clusters; and the cuts made, in order, followed by the best refused in each cluster."""
    leaves = [_Leaf(part, delta) for part in parts]
    nearly_all = _NEARLY_ALL * sum(part.n_points for part in parts)

    def borders_drawn(between: list[_Leaf]) -> int:
        return 0 if any(leaf.part.n_points > nearly_all for leaf in between) else len(between) - 1

    border_scores = [inf] * borders_drawn(leaves)
    decisions = []
    while True:
        bar = bar_beside(border_scores)
        leaves.sort(key=lambda leaf: -leaf.best_score)
        leaf = next((leaf for leaf in leaves if leaf.clearing(bar)), None)
        if leaf is not None:
            choices = leaf.clearing(bar)
        else:
            leaf = next((leaf for leaf in leaves if leaf.hides_clusters), None)
            if leaf is None:
                break
            choices = leaf.proposals
        best = max(choices, key=lambda cut: cut.evidence.preference)
        decisions.append(leaf.decision(best, bar, is_cut=True))
        children = leaf.cut(best.labels)
        border_scores += [best.evidence.score] * borders_drawn(children)
        leaves.remove(leaf)
        leaves += children
    decisions += [
        leaf.decision(leaf.proposals[0], bar, is_cut=False) for leaf in leaves if leaf.proposals
    ]
    return [leaf.part for leaf in leaves], decisions


def divide_into(
    parts: list[Part], delta: float, n_clusters: int
) -> tuple[list[Part], list[Decision]]:
    """Take the best cut anywhere, whatever its score, until there are `n_clusters` parts."""
    leaves = [_Leaf(part, delta) for part in parts]
    decisions = []
    while (room := n_clusters - len(leaves)) > 0:
        choices = [
            (leaf, cut)
            for leaf in leaves
            for cut in leaf.proposals
            if cut.evidence.n_clusters <= room + 1
        ]
        if choices:
            leaf, best = max(choices, key=lambda choice: choice[1].evidence.preference)
            decisions.append(leaf.decision(best, bar=0, is_cut=True))
            labels = best.labels
        else:
            leaf = max(leaves, key=lambda leaf: len(leaf.part.nodes))
            labels = _halves(leaf.part)
        leaves.remove(leaf)
        leaves += leaf.cut(labels)
    return [leaf.part for leaf in leaves], decisions


def _halves(part: Part) -> Ints:
    """For a part too small for latent classes: its nodes in the order of e₂, cut in the middle."""
    rank = np.argsort(np.argsort(part.spectrum.vectors[:, 1], kind="stable"))
    return (rank >= len(rank) // 2).astype(np.intp)
