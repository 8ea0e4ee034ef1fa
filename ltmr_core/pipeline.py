"""The stages in order. The estimator, the command and the app all go this way."""

from dataclasses import dataclass, replace
from typing import Any

from ltmr_core.clustering import Clustering
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.build import ordered_graph
from ltmr_core.graph.checks import check_room_for_eigenvectors, count_rows
from ltmr_core.ltm.binarize import BinaryVectors, binarize
from ltmr_core.ltm.candidates import Candidate, paper_candidates
from ltmr_core.ltm.paper import PaperAnswer, adopt, choose_by_bic
from ltmr_core.progress import report
from ltmr_core.rounding import FOR_POINTS, Refiner, round_spectrum
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum, compute_spectrum

LIVE_SAMPLE = 600  # points on which the paper's search keeps up with a slider


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything that every stage found."""

    settings: Settings
    graph: SimilarityGraph
    spectrum: Spectrum
    bits: BinaryVectors
    candidates: dict[int, Candidate]  # by q
    clustering: Clustering
    refiner: Refiner = FOR_POINTS

    @property
    def remarks(self) -> tuple[str, ...]:
        return self.graph.remarks + self.spectrum.remarks + self.clustering.remarks


def analyse(data: Any, settings: Settings, *, names: Any = None) -> Analysis:
    graph = graph_stage(data, settings, names)
    return rounding_stage(graph, spectrum_stage(graph, settings), settings)


def graph_stage(data: Any, settings: Settings, names: Any = None) -> SimilarityGraph:
    check_room_for_eigenvectors(count_rows(data), settings.n_eigenvectors)
    report("Linking similar points")
    return ordered_graph(data, settings, names)


def spectrum_stage(
    graph: SimilarityGraph, settings: Settings, larger: Spectrum | None = None
) -> Spectrum:
    """`larger` is this stage's result for a larger K, if one is at hand. It may spare the solve."""
    is_solved_in_full = settings.solver == "exact" or not graph.coarsenings
    if larger and is_solved_in_full and not larger.remarks:
        return larger.leading(settings.n_eigenvectors)
    report("Computing eigenvectors")
    return compute_spectrum(graph, n_eigenvectors=settings.n_eigenvectors, solver=settings.solver)


def rounding_stage(
    graph: SimilarityGraph, spectrum: Spectrum, settings: Settings, refiner: Refiner = FOR_POINTS
) -> Analysis:
    report("Choosing the clusters")
    rounding = round_spectrum(
        graph,
        spectrum,
        method=settings.method,
        delta=settings.delta,
        n_clusters=settings.n_clusters,
        random_state=settings.random_state,
        refiner=refiner,
    )
    return Analysis(
        settings, graph, spectrum, rounding.bits, rounding.candidates, rounding.clustering, refiner
    )


def paper_answer(
    spectrum: Spectrum, settings: Settings, *, most_points: int | None = LIVE_SAMPLE
) -> PaperAnswer:
    """The paper's own search on this spectrum, whichever method the settings name.

    Above `most_points` the classes are fitted on a sample of that size, and then given to every
    point. Otherwise, or with None, the answer is exactly that of the method "paper".
    """
    bits = binarize(spectrum, delta=settings.delta)
    sample_size = most_points if most_points and most_points < len(bits.matrix) else None
    candidates = paper_candidates(
        bits,
        n_clusters=settings.n_clusters if settings.method == "paper" else None,
        random_state=settings.random_state,
        n_fitted=sample_size,
    )
    return PaperAnswer(bits, candidates, choose_by_bic(bits, candidates), sample_size)


def regrow(analysis: Analysis, q: int) -> Analysis:
    """The result if q had been chosen: the hierarchy of its classes, or else the classes."""
    candidate = analysis.candidates[q]
    if analysis.settings.method == "refined":
        clustering = analysis.refiner.refine(
            analysis.graph, analysis.spectrum, {q: candidate}, analysis.settings.n_clusters
        )
    else:
        clustering = adopt(candidate, analysis.bits, reason=f"These are the classes of q = {q}.")
    return replace(analysis, clustering=clustering)
