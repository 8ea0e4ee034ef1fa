"""The board's words for a graph, its settings and the two answers."""

from typing import TYPE_CHECKING

from ltmr_core.arrays import Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.ltm.paper import PaperAnswer
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.present.glossary import GLOSSARY
from ltmr_core.settings import Settings
from ltmr_core.wording import count_of, score_text

if TYPE_CHECKING:
    from ltmr_core.images import Segmentation

REFINED = "Refined clusters", "Decided mostly by the graph, and little by δ or K."
_Q = f"q: {GLOSSARY['q'].short} It need not equal the number of clusters."
HINTS = {  # shown on pointing at a panel's words
    "graph": "k-NN: each point is linked to its nearest neighbours. In many dimensions, or on a "
    "line, the nearest few are partly chance, so the local similarity takes more than the slider "
    "asks for. Very small data gets fewer.",
    "bic": f"BIC, the Bayesian information criterion: {GLOSSARY['bic'].short}\n{_Q}",
    "paper": _Q,
    "beside": f"ARI, the adjusted Rand index: {GLOSSARY['ari'].short}",
}
_LIKENESSES = (
    (0.95, "Nearly"),
    (0.75, "Much like"),
    (0.4, "Partly like"),
    (-1, "Unlike"),
)  # by ARI


def graph_name(graph: SimilarityGraph, n_asked: int) -> str:
    if graph.similarity == "gaussian":
        return f"Gaussian, σ = {graph.sigma:.3g}"
    if graph.similarity == "precomputed" or graph.n_neighbors is None:
        return "As given"
    kind = "Plain" if graph.similarity == "knn" else graph.similarity.capitalize()
    asked = count_of(n_asked, "neighbour")
    if graph.n_neighbors == n_asked:
        return f"{kind} k-NN, {asked}"
    change = "widened" if graph.n_neighbors > n_asked else "cut"
    return f"{kind} k-NN, your {asked} {change} to {graph.n_neighbors} to suit this data"


def settings_named(settings: Settings) -> dict[str, str]:
    """For "… changed cluster since δ = 0.10"."""
    delta = settings.delta
    return {
        "δ": f"{delta:.2f}" if round(delta, 2) == delta else f"{delta:g}",
        "K": str(settings.n_eigenvectors),
        "neighbours": str(settings.n_neighbors),
    }


def search_note(paper: PaperAnswer, n_pieces: int, *, is_shattered: bool = False) -> str:
    note = f"Highest at q = {paper.q}."
    if is_shattered:
        note = f"The graph is in {n_pieces:,} pieces."
    elif paper.is_still_rising:
        note = f"Still rising at the last q, {paper.q}."
    elif n_pieces > max(paper.candidates):  # BIC may then be flat
        note = f"K is too small for {n_pieces:,} pieces."
    return f"{note} Fitted on a sample of {paper.sample_size:,}." if paper.sample_size else note


def segments_basis(found: "Segmentation") -> str:
    """What decides a picture's segments, in a line."""
    if found.marked is not None:
        return "Steered by your marks."
    if found.settings.n_segments is not None:
        return "You chose their number."
    if found.settings.method != "refined":
        return ""
    if found.is_exact:
        return "The drawing's own patches, whatever δ and K."
    if found.scene.similarity == "things":
        return "Clumps cut at their necks, whatever δ and K."
    if found.scene.similarity == "objects":
        return "δ and K cut the pieces; eigenvectors join them."
    return "δ and K cut the pieces; weak borders join them."


def agreement_text(papers: Ints, others: Ints) -> str:
    ari = adjusted_rand_index(papers, others)
    if ari >= 1:
        return "The same as the paper's."
    likeness = next(word for least, word in _LIKENESSES if ari >= least)
    return f"{likeness} the paper's (ARI {score_text(ari)} of 1)."
