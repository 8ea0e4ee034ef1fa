"""Where the points are drawn, cached on what each projection depends on."""

from dataclasses import replace

from ltmr_core.cache import Cache
from ltmr_core.present.explore.neighbour_map import N_START_VECTORS, NeighbourMap
from ltmr_core.present.explore.projection import Projection, project, usual_projection
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.profiles.contents import contents_of
from ltmr_core.progress import report
from ltmr_core.settings import Settings
from ltmr_core.study.data import ExploredData
from ltmr_core.study.stages import graph_key, graph_of, spectrum_of
from ltmr_core.study.study import Study


def map_of(
    cache: Cache, dataset: ExploredData, settings: Settings, projection: Projection
) -> PointMap:
    """Without the points' names, which a digest of the numbers does not cover."""
    if projection.kind == "map":
        job = neighbour_map_of(cache, dataset, settings)
        while job.share_done < 1:
            report("Drawing the map", job.share_done)
            job.advance()
        return PointMap(job.coordinates, keep_aspect=False, numbered=False)
    graph, spectrum = graph_of(cache, dataset, settings), spectrum_of(cache, dataset, settings)
    inputs = {
        "layout": graph_key(dataset, settings),
        "spectral": (graph_key(dataset, settings), settings.n_eigenvectors),
        "columns": (dataset.key, dataset.identity, dataset.hidden),
    }.get(projection.kind, dataset.key)
    key = ("map", inputs, projection, dataset.feature_names)
    return cache.get(key, lambda: project(dataset, projection, graph, spectrum))


def named_map(study: Study, projection: Projection | None = None) -> PointMap:
    """With the rows' names to hover over. By default, in the usual projection."""
    dataset = study.dataset
    view = map_of(study.cache, dataset, study.settings, projection or usual_projection(dataset))
    return replace(view, names=contents_of(dataset).hover_names)


def neighbour_map_of(cache: Cache, dataset: ExploredData, settings: Settings) -> NeighbourMap:
    """As far as it has been made."""

    def begin() -> NeighbourMap:
        start = spectrum_of(cache, dataset, replace(settings, n_eigenvectors=N_START_VECTORS))
        return NeighbourMap(graph_of(cache, dataset, settings), start)

    return cache.get(("neighbour map", graph_key(dataset, settings)), begin)
