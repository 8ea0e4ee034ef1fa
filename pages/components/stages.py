"""The pipeline's stages, each cached on its own inputs."""

from collections.abc import Hashable

import numpy as np

from ltmr_core.explore.dataset import ExploredData
from ltmr_core.explore.projection import Projection, project
from ltmr_core.graph import SimilarityGraph
from ltmr_core.pipeline import Analysis, graph_stage, rounding_stage, spectrum_stage
from ltmr_core.plots.point_map import PointMap
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum
from pages.components.cache import CACHE, cached

# Eigenvalues closer than this leave their eigenvectors free to differ from one solve to the next.
DISTINCT_GAP = 1e-7


def graph_key(dataset: ExploredData, settings: Settings) -> Hashable:
    width = settings.sigma if settings.similarity == "gaussian" else None
    inputs = (settings.similarity, settings.n_neighbors, width, settings.metric, settings.solver)
    return (dataset.key, *inputs)


def graph_of(dataset: ExploredData, settings: Settings) -> SimilarityGraph:
    key = ("graph", graph_key(dataset, settings))
    return cached(key, lambda: graph_stage(dataset.data, settings))


def spectrum_of(dataset: ExploredData, settings: Settings) -> Spectrum:
    widest_key = ("widest spectrum", graph_key(dataset, settings))

    def slice_or_solve() -> Spectrum:
        widest = CACHE.peek((widest_key, CACHE.peek(widest_key)))
        if widest is not None and _can_slice(widest, settings.n_eigenvectors):
            return widest.leading(settings.n_eigenvectors)
        spectrum = spectrum_stage(graph_of(dataset, settings), settings)
        if widest is None or spectrum.n_eigenvectors > widest.n_eigenvectors:
            CACHE.put(widest_key, settings.n_eigenvectors)
        return spectrum

    return cached((widest_key, settings.n_eigenvectors), slice_or_solve)


def analysis_of(dataset: ExploredData, settings: Settings) -> Analysis:
    graph, spectrum = graph_of(dataset, settings), spectrum_of(dataset, settings)
    key = ("analysis", dataset.key, settings)
    return cached(key, lambda: rounding_stage(graph, spectrum, settings))


def map_of(dataset: ExploredData, settings: Settings, projection: Projection) -> PointMap:
    """Without the points' names, which a digest of the numbers does not cover."""
    graph, spectrum = graph_of(dataset, settings), spectrum_of(dataset, settings)
    inputs = {
        "layout": graph_key(dataset, settings),
        "spectral": (graph_key(dataset, settings), settings.n_eigenvectors),
    }.get(projection.kind, dataset.key)
    key = ("map", inputs, projection, dataset.feature_names)
    return cached(key, lambda: project(dataset, projection, graph, spectrum))


def _can_slice(spectrum: Spectrum, count: int) -> bool:
    """Whether the first `count` eigenpairs are what a solve for that many would give."""
    if spectrum.approximate or spectrum.remarks:
        return False
    if not spectrum.n_components < count < spectrum.n_eigenvectors:
        return False
    gaps = np.diff(spectrum.values[spectrum.n_components - 1 : count + 1])
    return bool((gaps > DISTINCT_GAP).all())
