"""The record of what the refined method decided about each part, and the same in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from ltmr_core.rounding.refined.evidence import Evidence


@dataclass(frozen=True)
class Decision:
    """The cut that was made in one connected part or, if none was, the best that was refused."""

    size: int  # distinct points in the part
    q: int  # the cut merges the latent classes of the part's first q eigenvectors
    evidence: Evidence
    bar: float
    is_cut: bool  # also below the bar, if the count was given or clusters showed close up


def explain(decisions: Sequence[Decision], *, n_pieces: int, told: int | None) -> str:
    """Why these clusters, in two or three sentences."""
    cuts = [decision for decision in decisions if decision.is_cut]
    refused = [decision for decision in decisions if not decision.is_cut]
    sentences = []
    if told is not None:
        sentences.append(f"You asked for {told} cluster{'s' * (told != 1)}.")
    if n_pieces > 1:
        joined = ", so the nearest were joined" if told is not None and told < n_pieces else ""
        sentences.append(f"The graph falls into {n_pieces:,} pieces with no link between{joined}.")
    if cuts:
        sentences.append(_about_cuts(cuts, n_pieces))
    if refused:
        closest = max(refused, key=lambda decision: decision.evidence.score - decision.bar)
        score = f"{closest.evidence.score:z.1f}".replace("-", "−")
        sentences.append(
            f"No {'further ' if sentences else ''}cut is clearer than chance would make it: the "
            f"best scores {score}, and needs {closest.bar:.1f}."
        )
    return " ".join(sentences) or "There is too little to go on for any cut."


def _about_cuts(cuts: Sequence[Decision], n_pieces: int) -> str:
    evidence, later = cuts[0].evidence, len(cuts) - 1
    leak = f"{evidence.leak:.1%}" if evidence.leak >= 0.001 else "under 0.1%"
    first = (
        f"The eigenvectors{'' if n_pieces == 1 else ' of one piece'} show {evidence.n_clusters} "
        f"groups that keep to themselves: {leak} of their links lead outside."
    )
    if not later:
        return first
    total = n_pieces + sum(cut.evidence.n_clusters - 1 for cut in cuts)
    return f"{first} Inside the parts, {later} more cut{'s' * (later > 1)} made {total} in all."
