"""The pipeline's stages, each cached on its own inputs."""

from collections.abc import Callable, Hashable

from ltmr_core.cache import Cache
from ltmr_core.features.prepared import Prepared
from ltmr_core.graph import SimilarityGraph
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum


def _begin(cache: Cache, dataset: Prepared, settings: Settings) -> Analysis:
    return Analysis(dataset.values, settings, cache=cache, key=dataset.key, names=dataset.names)


def graph_key(dataset: Prepared, settings: Settings) -> Hashable:
    return _begin(Cache(), dataset, settings).graph_key


def graph_of(cache: Cache, dataset: Prepared, settings: Settings) -> SimilarityGraph:
    return _begin(cache, dataset, settings).graph


def spectrum_of(cache: Cache, dataset: Prepared, settings: Settings) -> Spectrum:
    return _begin(cache, dataset, settings).spectrum


def cached_spectrum(
    cache: Cache, key: Hashable, graph: Callable[[], SimilarityGraph], settings: Settings
) -> Spectrum:
    return Analysis(graph(), settings, cache=cache, key=key).spectrum


def analysis_of(cache: Cache, dataset: Prepared, settings: Settings) -> Analysis:
    analysis = _begin(cache, dataset, settings)
    _ = analysis.clustering
    return analysis
