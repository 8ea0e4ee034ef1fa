"""The one pipeline.

    data → graph → spectrum → binary vectors → candidates → BIC or containment → clusters
             `→ Fiedler cuts → dendrogram → level → clusters                     (refined)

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
from ltmr_core.graph.coarsen import EXACT_SPECTRUM_UP_TO
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.hierarchy.method import choose_level, grow_hierarchy
from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.ltm.binarize import BinaryVectors, binarize
from ltmr_core.ltm.candidates import Candidate, PaperAnswer, adopt, choose_by_bic, paper_candidates
from ltmr_core.ltm.containment import containment_terms, scores_of, why_they_differ
from ltmr_core.progress import report
from ltmr_core.rivals import run_rival
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum, compute_spectrum

MOST_FITTED = 2000  # points that the latent classes are fitted on, unless the method is "paper"
_OF_SPECTRUM = ("laplacian", "n_eigenvectors")
_OF_BITS = (*_OF_SPECTRUM, "delta")

Value = TypeVar("Value")


class Refiner:
    """The two steps of the refined method. These are for points; a picture brings its own."""

    reads: tuple[str, ...] = ()  # the settings that `grow` depends on, besides the graph's

    def grow(self, analysis: "Analysis") -> Hierarchy:
        return grow_hierarchy(analysis.graph)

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

    # The stages

    @cached_property
    def graph(self) -> SimilarityGraph:
        if isinstance(self.data, SimilarityGraph):
            return self.data
        if self._rests_on_spectrum:
            check_room_for_eigenvectors(count_rows(self.data), self.settings.n_eigenvectors)

        def link() -> SimilarityGraph:
            report("Linking similar points")
            return ordered_graph(self.data, self.settings, self.names)

        return self.remember("graph", link)

    @cached_property
    def spectrum(self) -> Spectrum:
        return self.remember("spectrum", self._solve, *_OF_SPECTRUM)

    def _solve(self) -> Spectrum:
        """An exact spectrum with a larger K, if one is in the cache, spares the solve."""
        count, solver = self.settings.n_eigenvectors, self.settings.solver
        laplacian = self.settings.laplacian
        if solver == "exact" or self.graph.n_nodes <= EXACT_SPECTRUM_UP_TO:
            for more in range(count + 1, MAX_EIGENVECTORS + 1):
                larger = self.cache.peek(("spectrum", self.graph_key, laplacian, more))
                if larger and not larger.remarks:
                    return larger.leading(count)
        report("Computing eigenvectors")
        return compute_spectrum(
            self.graph, n_eigenvectors=count, solver=solver, laplacian=laplacian
        )

    @cached_property
    def bits(self) -> BinaryVectors:
        delta = self.settings.delta
        return self.remember("bits", lambda: binarize(self.spectrum, delta=delta), *_OF_BITS)

    @cached_property
    def paper(self) -> PaperAnswer:
        """The paper's own search on this spectrum, whichever method the settings name."""
        settings, told = self.settings, self._told
        is_whole = settings.method == "paper" or self.graph.n_points <= MOST_FITTED
        n_fitted, seed = None if is_whole else MOST_FITTED, settings.random_state

        def search() -> PaperAnswer:
            found = paper_candidates(
                self.bits, n_clusters=told, random_state=seed, n_fitted=n_fitted
            )
            return PaperAnswer(self.bits, found, choose_by_bic(self.bits, found), n_fitted)

        return self.remember(("paper", told, n_fitted), search, *_OF_BITS, "random_state")

    @property
    def _told(self) -> int | None:
        """The most classes that a candidate may have."""
        is_bound = self.settings.method in ("paper", "containment")
        return self.settings.n_clusters if is_bound else None

    @property
    def candidates(self) -> dict[int, Candidate]:
        """A partition for each q."""
        return self.paper.candidates

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The refined method's, whichever method the settings name."""
        return self.remember("hierarchy", lambda: self.refiner.grow(self), *self.refiner.reads)

    # The two curves against q

    @property
    def bic(self) -> dict[int, float]:
        return {q: candidate.bic for q, candidate in self.candidates.items()}

    @cached_property
    def containment_terms(self) -> dict[int, dict[str, float]]:
        def measure() -> dict[int, dict[str, float]]:
            return containment_terms(self.graph, self.spectrum, self.bits, self.candidates)

        name = "containment", self.paper.sample_size, self._told
        return self.remember(name, measure, *_OF_BITS, "random_state")

    @property
    def containment(self) -> dict[int, float]:
        return scores_of(self.containment_terms)

    @property
    def q_by_bic(self) -> int:
        return self.paper.q

    @property
    def q_by_containment(self) -> int:
        """Of equals, the first."""
        return max(self.containment.items(), key=lambda item: item[1])[0]

    @property
    def disagreement(self) -> str:
        peaks = self.candidates[self.q_by_bic], self.candidates[self.q_by_containment]
        return why_they_differ(*peaks, self.containment_terms)

    # The answer

    @cached_property
    def clustering(self) -> Clustering:
        if self.held_clustering is not None:
            return self.held_clustering
        reads = *self.settings.in_use(), "n_clusters", *self.refiner.reads
        reads += (*_OF_BITS, "random_state") if self.held_q else ()
        return self.remember(
            ("clustering", reads, self.held_q, self.held_level), self._round, *reads
        )

    def _round(self) -> Clustering:
        graph, settings = self.graph, self.settings
        report("Choosing the clusters")
        if (q := self.held_q) is not None:
            return adopt(self.candidates[q], self.bits, reason=f"These are the classes of q = {q}.")
        if settings.method == "refined":
            return self.refiner.choose(self, self.held_level or settings.n_clusters)
        if settings.method == "paper":
            return self.paper.clustering
        if settings.method == "containment":
            q = self.q_by_containment
            reason = (
                f"The classes of q = {q} have the highest containment score. It asks that the "
                "first eigenvectors be flat on the clusters, that the binary vectors stay inside "
                "them, and that the cut be low."
            )
            return adopt(self.candidates[q], self.bits, reason=reason)
        return run_rival(
            settings.method,
            graph,
            self.spectrum,
            self.bits,
            n_clusters=settings.n_clusters,
            random_state=settings.random_state,
        )

    @property
    def q(self) -> int:
        """That of the answer; or BIC's, if the answer uses no eigenvectors."""
        return self.clustering.q or self.q_by_bic

    @property
    def remarks(self) -> tuple[str, ...]:
        of_spectrum = self.spectrum.remarks if self._rests_on_spectrum else ()
        return self.graph.remarks + of_spectrum + self.clustering.remarks

    @property
    def is_approximate(self) -> bool:
        """Whether the answer rests on approximate eigenvectors."""
        return self._rests_on_spectrum and self.spectrum.approximate

    @property
    def _rests_on_spectrum(self) -> bool:
        return self.settings.method != "refined" or bool(self.held_q or self.refiner.reads)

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
