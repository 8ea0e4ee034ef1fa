"""Two or three coordinates to draw each point at. Clustering always uses all the columns."""

from dataclasses import dataclass, replace

import numpy as np

from ltmr_core.arrays import Floats, Ints, thin
from ltmr_core.features.prepared import Prepared, Variable, parts_of
from ltmr_core.pipeline import Analysis
from ltmr_core.present.layouts import N_START_VECTORS, NeighbourMap, lay_out
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.profiles.profile import describer_of
from ltmr_core.progress import report
from ltmr_core.study.study import Study

KINDS = {
    "map": "Map of neighbours (t-SNE)",
    "columns": "Columns",
    "pca": "Principal components",
    "layout": "Graph layout",
    "spectral": "Spectral embedding",
}
_MAPPED_POINTS = range(30, 30_001)  # unasked; more would take minutes
_MAX_PLAIN_COLUMNS, _MAX_LAID_OUT = 4, 100  # up to which no map is needed
_STACKS = 30  # of dots, over one column
_MAX_STRETCH = 6  # of one column's spread over another's, for equal scales on the axes


@dataclass(frozen=True)
class Projection:
    kind: str
    axes: tuple[int, ...] = (0, 1)  # which columns, components or eigenvectors


def kinds_for(dataset: Prepared) -> list[str]:
    """The projections that suit the data, beginning with one that is drawn at once."""
    mapped = ["map"] if dataset.n_points >= _MAPPED_POINTS.start else []
    if dataset.is_graph:
        return ["layout", *mapped, "spectral"]
    used = [column.role for column in dataset.variables if column.is_used]
    if dataset.values.shape[1] <= 2 or used == ["number", "number"]:
        return ["columns", *mapped, "spectral"]
    return ["pca", *mapped, "columns", "spectral"]


def usual_projection(dataset: Prepared) -> Projection:
    """The map, wherever two axes would pile the clusters up."""
    quick = kinds_for(dataset)[0]
    is_piled = (
        dataset.n_points > _MAX_LAID_OUT
        if dataset.is_graph
        else quick == "pca" and dataset.values.shape[1] > _MAX_PLAIN_COLUMNS
    )
    return Projection("map" if is_piled and dataset.n_points in _MAPPED_POINTS else quick)


def axis_columns(dataset: Prepared) -> list[Variable]:
    """The user's columns of numbers, with those that were clustered first."""
    columns = [column for column in dataset.variables if column.role == "number"]
    columns += [part for c in dataset.variables if c.role == "vector" for part in parts_of(c)]
    if not any(column.is_used for column in columns):
        prepared = zip(dataset.features, dataset.values.T, strict=True)
        columns += [Variable(name, "number", values) for name, values in prepared]
    return sorted(columns, key=lambda column: not column.is_used)


def map_of(study: Study, projection: Projection | None = None) -> PointMap:
    """By default, in the usual projection. The rows' names show on hovering."""
    dataset = study.dataset
    view = _project(dataset, study.analysis, projection or usual_projection(dataset))
    return replace(view, names=describer_of(study.cache, dataset).hover_names)


def neighbour_map_of(analysis: Analysis) -> NeighbourMap:
    """As far as it has been made."""
    start = analysis.with_settings(n_eigenvectors=N_START_VECTORS)
    return analysis.remember("neighbour map", lambda: NeighbourMap(start.graph, start.spectrum))


def _project(dataset: Prepared, analysis: Analysis, projection: Projection) -> PointMap:
    if projection.kind == "map":
        job = neighbour_map_of(analysis)
        while job.share_done < 1:
            report("Drawing the map", job.share_done)
            job.advance()
        return PointMap(job.coordinates, keep_aspect=False, numbered=False)
    if projection.kind == "layout":
        places = analysis.remember("layout", lambda: lay_out(analysis.graph.matrix))
        return PointMap(places[analysis.graph.node_of_point], numbered=False)
    if projection.kind == "spectral":
        vectors = enumerate(analysis.spectrum.vectors.T, start=1)
        return _on_axes(dataset, projection, [(f"e{n}", values) for n, values in vectors])

    def on_columns() -> PointMap:
        if projection.kind == "columns":
            return _on_axes(
                dataset, projection, [(c.name, c.values) for c in axis_columns(dataset)]
            )
        components, shares = principal_components(dataset.values, 3)
        names = [f"PC {index + 1} ({share:.0%})" for index, share in enumerate(shares)]
        return _on_axes(dataset, projection, list(zip(names, components.T, strict=True)))

    return analysis.cache.get(("map", dataset, projection), on_columns)


def _on_axes(
    dataset: Prepared, projection: Projection, offered: list[tuple[str, Floats]]
) -> PointMap:
    chosen = [offered[axis] for axis in projection.axes if axis < len(offered)] or offered[:1]
    titles = [name for name, _ in chosen]
    coordinates = np.column_stack([_without_gaps(values) for _, values in chosen])
    is_even = len(chosen) > 1 and (
        projection.kind != "columns" or _share_units(dataset, titles, coordinates)
    )
    if len(chosen) == 1:
        stacked = np.column_stack([coordinates, _heights_in_stacks(coordinates[:, 0])])
        return PointMap(stacked, (*titles, "Count"), keep_aspect=False, is_stacked=True)
    return PointMap(coordinates, tuple(titles), keep_aspect=is_even)


def _heights_in_stacks(values: Floats) -> Ints:
    """Each point's place, from 1, among those in its bin: a histogram made of dots."""
    bins = np.digitize(values, np.linspace(values.min(), values.max(), _STACKS + 1)[1:-1])
    order = np.lexsort((np.random.default_rng(0).random(len(bins)), bins))
    heights = np.empty(len(bins), np.intp)
    heights[order] = np.arange(1, len(bins) + 1) - np.searchsorted(bins[order], bins[order])
    return heights


def _without_gaps(values: Floats) -> Floats:
    is_known = np.isfinite(values)
    if is_known.all():
        return values.astype(float)
    return np.where(is_known, values, np.median(values[is_known]) if is_known.any() else 0.0)


def _share_units(dataset: Prepared, names: list[str], coordinates: Floats) -> bool:
    """Whether the clustering measured these columns alike, and none would be drawn flat."""
    spreads = coordinates.std(axis=0)
    if not set(names) <= set(dataset.features) or spreads.max() >= _MAX_STRETCH * spreads.min():
        return False
    scales = dataset.values[:, list(map(dataset.features.index, names))].std(axis=0) / spreads
    return bool(scales.max() < 1.1 * scales.min())


def principal_components(points: Floats, count: int) -> tuple[Floats, Floats]:
    """The points along their `count` main directions, and each direction's share of variance."""
    sample = points[thin(len(points), 5_000)]
    centre = sample.mean(axis=0)
    sample = (sample - centre) / (np.abs(sample - centre).max() or 1)
    # Subspace iteration: exact for up to 30 columns, and quick for thousands.
    basis = np.random.default_rng(0).normal(size=(points.shape[1], min(30, points.shape[1])))
    for _ in range(5):
        basis = np.linalg.qr(sample.T @ (sample @ basis))[0]
    variances, turn = np.linalg.eigh((sample @ basis).T @ (sample @ basis))
    directions = (basis @ turn)[:, ::-1][:, :count]
    directions *= np.sign(directions[np.abs(directions).argmax(axis=0), range(directions.shape[1])])
    shares = np.maximum(variances[::-1][:count], 0) / ((sample**2).sum() or 1)
    return points @ directions - centre @ directions, shares


def rows_inside(coordinates: Floats, outline: Floats) -> Ints:
    """The rows within a lasso (n_corners, 2), drawn or not."""
    from skimage.measure import points_in_poly

    return np.flatnonzero(points_in_poly(coordinates, outline))


def with_thumbnails(view: PointMap, dataset: Prepared) -> PointMap:
    photographs = photographs_of(dataset)
    return replace(view, picture_of=photographs.address) if photographs else view
