"""The one pipeline: data → graph → spectrum → binary vectors → candidates → clusters.

The estimator, studies, pictures, lessons and commands all go this way. Each stage is computed when
it is first read, and cached under only the settings that it depends on.
"""

from collections.abc import Callable, Hashable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from ltmr_core.cache import Cache
from ltmr_core.clustering import Clustering
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.build import ordered_graph
from ltmr_core.graph.checks import check_room_for_eigenvectors, count_rows
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.hierarchy.method import choose_level, grow_hierarchy
from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.ltm.binarize import BinaryVectors, binarize
from ltmr_core.ltm.candidates import Candidate, paper_candidates, quick_candidates
from ltmr_core.ltm.paper import PaperAnswer, adopt, choose_by_bic, highest_bic
from ltmr_core.progress import report
from ltmr_core.rivals import run_rival
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum, compute_spectrum

LIVE_SAMPLE = 600  # points on which the paper's search keeps up with a slider
_OF_BITS = ("n_eigenvectors", "delta")

Value = TypeVar("Value")


class Refiner:
    """The two steps of the refined method. These are for points; a picture brings its own."""

    reads: tuple[str, ...] = _OF_BITS  # the settings that `grow` depends on, besides the graph's

    def candidates(self, bits: BinaryVectors) -> dict[int, Candidate]:
        return quick_candidates(bits)

    def grow(self, analysis: "Analysis") -> Hierarchy:
        candidates, q = analysis.candidates, analysis.held_q
        start = highest_bic(candidates) if q is None else candidates[q]
        return grow_hierarchy(analysis.graph, analysis.spectrum, start)

    def choose(self, analysis: "Analysis", n_clusters: int | None) -> Clustering:
        """The level with so many clusters, or with None the best."""
        return choose_level(analysis.hierarchy, n_clusters)


FOR_POINTS = Refiner()


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Data under some settings. Making one computes nothing.

    Analyses with one cache and one key share the stages that their settings leave the same.
    """

    data: Any  # points, a square matrix, or a ready `SimilarityGraph`
    settings: Settings
    _: KW_ONLY
    cache: Cache = field(default_factory=Cache)
    key: Hashable = field(default_factory=object)  # stands for the data, its names and its refiner
    names: Any = None  # of a graph's nodes, which order those that its links cannot tell apart
    refiner: Refiner = FOR_POINTS
    held_q: int | None = None  # in place of the method's choice; likewise the next two
    held_level: int | None = None
    held_clustering: Clustering | None = None

    def __post_init__(self) -> None:
        if self.cache is None:
            object.__setattr__(self, "cache", Cache())
        if self.key is None:
            object.__setattr__(self, "key", object())

    # The stages

    @cached_property
    def graph(self) -> SimilarityGraph:
        if isinstance(self.data, SimilarityGraph):
            return self.data
        check_room_for_eigenvectors(count_rows(self.data), self.settings.n_eigenvectors)

        def link() -> SimilarityGraph:
            report("Linking similar points")
            return ordered_graph(self.data, self.settings, self.names)

        return self.remember("graph", link)

    @cached_property
    def spectrum(self) -> Spectrum:
        return self.remember("spectrum", self._solve, "n_eigenvectors")

    def _solve(self) -> Spectrum:
        """An exact spectrum with a larger K, if one is in the cache, spares the solve."""
        count, solver = self.settings.n_eigenvectors, self.settings.solver
        if solver == "exact" or not self.graph.coarsenings:
            for more in range(count + 1, MAX_EIGENVECTORS + 1):
                larger = self.cache.peek(("spectrum", self.graph_key, more))
                if larger and not larger.remarks:
                    return larger.leading(count)
        report("Computing eigenvectors")
        return compute_spectrum(self.graph, n_eigenvectors=count, solver=solver)

    @cached_property
    def bits(self) -> BinaryVectors:
        delta = self.settings.delta
        return self.remember("bits", lambda: binarize(self.spectrum, delta=delta), *_OF_BITS)

    @cached_property
    def candidates(self) -> dict[int, Candidate]:
        """A partition for each q."""
        if self.settings.method == "paper":
            return self.paper.candidates
        return self.remember("candidates", lambda: self.refiner.candidates(self.bits), *_OF_BITS)

    @cached_property
    def paper(self) -> PaperAnswer:
        """The paper's own search on this spectrum, whichever method the settings name.

        Beside another method, its classes are fitted on a sample, and then given to every point.
        """
        is_own, seed = self.settings.method == "paper", self.settings.random_state
        told = self.settings.n_clusters if is_own else None
        n_fitted = None if is_own or self.graph.n_points <= LIVE_SAMPLE else LIVE_SAMPLE

        def search() -> PaperAnswer:
            found = paper_candidates(
                self.bits, n_clusters=told, random_state=seed, n_fitted=n_fitted
            )
            return PaperAnswer(self.bits, found, choose_by_bic(self.bits, found), n_fitted)

        return self.remember(("paper", told, n_fitted), search, *_OF_BITS, "random_state")

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The refined method's, whichever method the settings name."""
        own, name = self.with_settings(method="refined"), ("hierarchy", self.held_q)
        return self.remember(
            name, lambda: self.refiner.grow(own.at_q(self.held_q)), *self.refiner.reads
        )

    @cached_property
    def clustering(self) -> Clustering:
        if self.held_clustering is not None:
            return self.held_clustering
        name = "clustering", self.settings, self.held_q, self.held_level
        return self.remember(name, self._round)

    def _round(self) -> Clustering:
        graph, settings, q = self.graph, self.settings, self.held_q
        report("Choosing the clusters")
        if settings.method == "refined":
            return self.refiner.choose(self, self.held_level or settings.n_clusters)
        if q is not None:
            reason = f"These are the classes of q = {q}."
            return adopt(self.candidates[q], self.bits, reason=reason)
        if settings.method == "paper":
            return self.paper.clustering
        return run_rival(
            settings.method,
            graph,
            self.spectrum,
            self.bits,
            n_clusters=settings.n_clusters,
            random_state=settings.random_state,
        )

    @property
    def remarks(self) -> tuple[str, ...]:
        return self.graph.remarks + self.spectrum.remarks + self.clustering.remarks

    # The cache

    @cached_property
    def graph_key(self) -> Hashable:
        """All that decides the graph, and the solver, which decides what is found on it."""
        return self.key, self.settings.solver, *self.settings.graph_parameters().items()

    def remember(self, name: Hashable, compute: Callable[[], Value], *reads: str) -> Value:
        """`compute()`, or what it gave before on this graph, under the settings that it reads."""
        values = (getattr(self.settings, setting) for setting in reads)
        return self.cache.get((name, self.graph_key, *values), compute)

    # Other choices, on the same data and through the same cache

    def using(self, settings: Settings) -> "Analysis":
        """Nothing stays held."""
        return replace(self, settings=settings, held_q=None, held_level=None, held_clustering=None)

    def with_settings(self, **changes: Any) -> "Analysis":
        return self.using(replace(self.settings, **changes))

    def at_q(self, q: int | None) -> "Analysis":
        """With this q, which is one of `candidates`, or with None the method's own."""
        return replace(self, held_q=q, held_clustering=None)

    def at_level(self, n_clusters: int | None) -> "Analysis":
        """With so many clusters from the refined method's hierarchy, or with None its choice."""
        return replace(self, held_level=n_clusters, held_clustering=None)

    def with_clustering(self, clustering: Clustering) -> "Analysis":
        """With these clusters for an answer, such as those that a project holds."""
        return replace(self, held_clustering=clustering)


def analyse(data: Any, settings: Settings, **keywords: Any) -> Analysis:
    """An `Analysis`, which takes the same keywords, with its clusters found."""
    analysis = Analysis(data, settings, **keywords)
    _ = analysis.clustering
    return analysis


# The stages as functions, for the callers that do not yet hold an `Analysis`.


def graph_stage(data: Any, settings: Settings) -> SimilarityGraph:
    return Analysis(data, settings).graph


def spectrum_stage(graph: SimilarityGraph, settings: Settings) -> Spectrum:
    return Analysis(graph, settings).spectrum


def rounding_stage(
    graph: SimilarityGraph, spectrum: Spectrum, settings: Settings, refiner: Refiner = FOR_POINTS
) -> Analysis:
    analysis = Analysis(graph, settings, refiner=refiner)
    analysis.remember("spectrum", lambda: spectrum, "n_eigenvectors")
    _ = analysis.clustering
    return analysis


def paper_answer(spectrum: Spectrum, settings: Settings) -> PaperAnswer:
    bits = binarize(spectrum, delta=settings.delta)
    n_fitted = LIVE_SAMPLE if len(bits.matrix) > LIVE_SAMPLE else None
    found = paper_candidates(bits, random_state=settings.random_state, n_fitted=n_fitted)
    return PaperAnswer(bits, found, choose_by_bic(bits, found), n_fitted)


def regrow(analysis: Analysis, q: int) -> Analysis:
    return analysis.at_q(q)
