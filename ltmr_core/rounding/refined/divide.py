"""Cut the graph, then each part of it, for as long as the evidence clears the bar."""

from dataclasses import dataclass
from math import inf, log

import numpy as np

from ltmr_core.progress import report
from ltmr_core.rounding.refined.decision import Decision
from ltmr_core.rounding.refined.evidence import bar_after
from ltmr_core.rounding.refined.part import Part
from ltmr_core.rounding.refined.proposals import Proposal, carve, propose_cuts

_NEARLY_ALL = 0.9  # a part this large has only shed strays, and keeps its parent's bar
_FORCED_PREFERENCE_FOR_SIZE = 0.5


@dataclass(eq=False)
class _Open:
    """A part that may yet be cut."""

    part: Part
    bar: float
    proposals: list[Proposal] | None = None


def divide(parts: list[Part], delta: float) -> tuple[list[Part], list[Decision]]:
    """The clusters, and what was decided about each part on the way, parents first."""
    waiting = _open_parts(parts, bar=0.0, score=inf)
    clusters, decisions = [], []
    for item in waiting:
        report("Looking inside each cluster")
        proposals = propose_cuts(item.part, delta)
        passing = [proposal for proposal in proposals if proposal.evidence.score > item.bar]
        if passing:
            best = max(passing, key=lambda proposal: proposal.evidence.preference)
            waiting += _open_parts(carve(item.part, best.labels), item.bar, best.evidence.score)
        else:
            clusters.append(item.part)
            if not proposals:
                continue
            best = max(proposals, key=lambda proposal: proposal.evidence.score)
        decisions.append(_decision(item, best, is_cut=bool(passing)))
        item.part.forget()
    return clusters, decisions


def divide_into(
    parts: list[Part], delta: float, n_clusters: int
) -> tuple[list[Part], list[Decision]]:
    """Take the best cut anywhere, bar or no bar, until there are exactly `n_clusters` parts."""
    leaves = _open_parts(parts, bar=0.0, score=inf)
    decisions = []
    while (room := n_clusters - len(leaves)) > 0:
        report("Looking inside each cluster")
        for item in leaves:
            if item.proposals is None:
                item.proposals = propose_cuts(item.part, delta)
        choices = [
            (item, proposal)
            for item in leaves
            for proposal in item.proposals or ()
            if proposal.evidence.n_clusters <= room + 1
        ]
        if choices:
            item, best = max(choices, key=lambda choice: _forced_preference(choice[1]))
            decisions.append(_decision(item, best, is_cut=True))
            labels = best.labels
        else:
            item = max(leaves, key=lambda item: len(item.part.nodes))
            labels = _halves(item.part)
        leaves.remove(item)
        leaves += [_Open(part, item.bar) for part in carve(item.part, labels)]
    return [item.part for item in leaves], decisions


def _forced_preference(proposal: Proposal) -> float:
    evidence = proposal.evidence
    return evidence.preference + _FORCED_PREFERENCE_FOR_SIZE * log(evidence.smallest_size)


def _halves(part: Part) -> np.ndarray:
    """For a part too small for latent classes: its nodes in the order of e₂, cut in the middle."""
    rank = np.argsort(np.argsort(part.spectrum.vectors[:, 1], kind="stable"))
    return (rank >= len(rank) // 2).astype(np.intp)


def _open_parts(parts: list[Part], bar: float, score: float) -> list[_Open]:
    most = _NEARLY_ALL * sum(part.sizes.sum() for part in parts)
    return [
        _Open(part, bar if part.sizes.sum() > most else bar_after(bar, score)) for part in parts
    ]


def _decision(item: _Open, best: Proposal, *, is_cut: bool) -> Decision:
    return Decision(int(item.part.sizes.sum()), best.q, best.evidence, item.bar, is_cut)
