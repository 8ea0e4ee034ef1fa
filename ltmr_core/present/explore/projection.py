"""Two or three coordinates to draw each point at. Clustering always uses all the columns."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.present.explore.explored_data import ExploredData
from ltmr_core.present.explore.graph_layout import lay_out
from ltmr_core.present.plots.point_map import PointMap, thin
from ltmr_core.spectrum import Spectrum

KINDS = {
    "columns": "Columns",
    "pca": "Principal components",
    "layout": "Graph layout",
    "spectral": "Spectral embedding",
}


@dataclass(frozen=True)
class Projection:
    kind: str
    axes: tuple[int, ...] = (0, 1)  # which columns, components or eigenvectors


def kinds_for(dataset: ExploredData) -> list[str]:
    """The projections that suit the data, the default first."""
    if dataset.is_graph:
        return ["layout", "spectral"]
    return ["pca", "columns", "spectral"] if dataset.data.shape[1] > 2 else ["columns", "spectral"]


def project(
    dataset: ExploredData, projection: Projection, graph: SimilarityGraph, spectrum: Spectrum
) -> PointMap:
    if projection.kind == "layout":
        return PointMap(lay_out(graph.matrix)[graph.node_of_point], numbered=False)
    if projection.kind == "spectral":
        values = spectrum.vectors
        names = [f"e{column + 1}" for column in range(spectrum.n_eigenvectors)]
    elif projection.kind == "pca":
        values, shares = principal_components(dataset.data, 3)
        names = [f"PC {i + 1} ({share:.0%})" for i, share in enumerate(shares)]
    else:
        values, names = dataset.data, list(dataset.column_names)
    axes = [axis for axis in projection.axes if axis < len(names)] or [0]
    coordinates, titles = values[:, axes].astype(float), [names[axis] for axis in axes]
    if len(axes) == 1:
        coordinates = np.column_stack([coordinates, np.arange(1, dataset.n_points + 1)])
        titles.append("Point")
    return PointMap(coordinates, tuple(titles), keep_aspect=len(axes) > 1)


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
    """The rows within a polygon (n_corners, 2), drawn or not, by the even-odd rule."""
    in_box = (coordinates >= outline.min(axis=0)) & (coordinates <= outline.max(axis=0))
    rows = np.flatnonzero(in_box.all(axis=1))
    x, y = coordinates[rows].T.copy()
    inside = np.zeros(len(rows), bool)
    for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, 1, axis=0), strict=True):
        level = np.flatnonzero((y0 > y) != (y1 > y))
        inside[level] ^= x[level] < x0 + (y[level] - y0) / (y1 - y0) * (x1 - x0)
    return rows[inside]
