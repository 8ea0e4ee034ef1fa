"""Run the rounding method that the settings name."""

from dataclasses import dataclass

from ltmr_core.graph import SimilarityGraph
from ltmr_core.rounding.binarize import BinaryVectors, binarize
from ltmr_core.rounding.candidates import Candidate, paper_candidates
from ltmr_core.rounding.clustering import Clustering
from ltmr_core.rounding.paper import adopt, choose_by_bic
from ltmr_core.rounding.quick_candidates import quick_candidates
from ltmr_core.rounding.rivals import run_rival
from ltmr_core.spectrum import Spectrum


@dataclass(frozen=True, eq=False)
class Rounding:
    bits: BinaryVectors
    candidates: dict[int, Candidate]  # by q
    clustering: Clustering


def round_spectrum(
    graph: SimilarityGraph,
    spectrum: Spectrum,
    *,
    method: str = "refined",
    delta: float = 0.1,
    n_clusters: int | None = None,
    random_state: int = 0,
) -> Rounding:
    """Binarize the eigenvectors, fit a candidate for every q, and choose the clusters."""
    bits = binarize(spectrum, delta=delta)

    if method == "paper":
        candidates = paper_candidates(bits, n_clusters=n_clusters, random_state=random_state)
        return Rounding(bits, candidates, choose_by_bic(bits, candidates))
    candidates = quick_candidates(bits)
    if method != "refined":
        rival = run_rival(method, spectrum, bits, n_clusters=n_clusters, random_state=random_state)
        return Rounding(bits, candidates, rival)
    best = min(candidates.values(), key=lambda c: c.tree.misfit - 0.01 * c.n_clusters)
    reason = f"Later eigenvectors spill least over the cuts of q = {best.q}."
    return Rounding(bits, candidates, adopt(best, bits, reason=reason))
