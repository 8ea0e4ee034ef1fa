"""The pipeline's stages, each cached on its own inputs."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial

from ltmr_core.clustering import Clustering
from ltmr_core.graph import SimilarityGraph
from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.ltm.paper import highest_bic
from ltmr_core.pipeline import Analysis, graph_stage, rounding_stage, spectrum_stage
from ltmr_core.rounding import FOR_POINTS, Refiner
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum
from ltmr_core.study.cache import Cache
from ltmr_core.study.data import ExploredData, digest


@dataclass(frozen=True, eq=False)
class _CachingRefiner(Refiner):
    """Most moves of δ leave the chosen classes as they were, and so the hierarchy too."""

    cache: Cache
    spectrum_key: Hashable

    def refine(
        self,
        graph: SimilarityGraph,
        spectrum: Spectrum,
        candidates: dict[int, Candidate],
        n_clusters: int | None,
    ) -> Clustering:
        start = highest_bic(candidates)
        key = ("refined", self.spectrum_key, start.q, digest(start.labels), n_clusters)
        return self.cache.get(
            key, lambda: FOR_POINTS.refine(graph, spectrum, candidates, n_clusters)
        )


def graph_key(dataset: ExploredData, settings: Settings) -> Hashable:
    """All that decides the graph, and the solver, which decides what is found on it."""
    return dataset.key, settings.solver, *settings.graph_parameters().items()


def graph_of(cache: Cache, dataset: ExploredData, settings: Settings) -> SimilarityGraph:
    key = ("graph", graph_key(dataset, settings))
    return cache.get(key, lambda: graph_stage(dataset.data, settings, dataset.names))


def spectrum_of(cache: Cache, dataset: ExploredData, settings: Settings) -> Spectrum:
    graph = partial(graph_of, cache, dataset, settings)
    return cached_spectrum(cache, graph_key(dataset, settings), graph, settings)


def cached_spectrum(
    cache: Cache, key: Hashable, graph: Callable[[], SimilarityGraph], settings: Settings
) -> Spectrum:
    """Of the graph that `key` stands for. A smaller K than one in the cache needs no new solve."""
    count = settings.n_eigenvectors

    def solve() -> Spectrum:
        more = range(count + 1, MAX_EIGENVECTORS + 1)
        kept = (cache.peek(("spectrum", key, larger)) for larger in more)
        return spectrum_stage(graph(), settings, next(filter(None, kept), None))

    return cache.get(("spectrum", key, count), solve)


def analysis_of(cache: Cache, dataset: ExploredData, settings: Settings) -> Analysis:
    graph, spectrum = graph_of(cache, dataset, settings), spectrum_of(cache, dataset, settings)
    refiner = _CachingRefiner(cache, (graph_key(dataset, settings), settings.n_eigenvectors))
    return cache.get(
        ("analysis", dataset.key, settings),
        lambda: replace(rounding_stage(graph, spectrum, settings, refiner), refiner=FOR_POINTS),
    )
