"""What people would use otherwise: scikit-learn's k-means and HDBSCAN, on the data itself.

They use no graph and no eigenvectors, so their q is 0.
"""

from typing import Any

import numpy as np

from ltmr_core.arrays import Floats, Ints, number_by_size
from ltmr_core.clustering import Clustering
from ltmr_core.graph.checks import as_points
from ltmr_core.graph.order import row_order
from ltmr_core.progress import report
from ltmr_core.rivals.on_spectrum import cluster_by_kmeans

MIN_CLUSTER_SIZE = 10  # as in benchmarks.points
NOISE = -1
_ANGULAR = ("cosine", "correlation")


def kmeans_on_data(data: Any, metric: str, n_clusters: int, *, random_state: int = 0) -> Clustering:
    reason = f"k-means was told k = {n_clusters:,}, and ran on the prepared columns."
    rows, back = _rows(data, metric)
    found = cluster_by_kmeans(rows, n_clusters, reason, random_state)
    remarks = () if metric in ("euclidean", *_ANGULAR) else ("It knows only Euclidean distance.",)
    return Clustering(found.labels[back], found.confidence[back], 0, reason, remarks)


def hdbscan_on_data(data: Any, metric: str) -> Clustering:
    """Campello, Moulavi and Sander (2013). Points that are in no cluster get the label `NOISE`."""
    from sklearn.cluster import HDBSCAN

    report("Running HDBSCAN")
    rows, back = _rows(data, metric)
    least = min(MIN_CLUSTER_SIZE, len(rows))
    model = HDBSCAN(least, metric="euclidean" if metric in _ANGULAR else metric, copy=True)
    labels = model.fit_predict(rows) if least > 1 else np.full(1, NOISE)
    is_placed = labels != NOISE
    if is_placed.any():
        labels[is_placed] = number_by_size(labels[is_placed])
    reason = (
        f"It looked for crowded regions of at least {least} points, and left "
        f"{np.count_nonzero(~is_placed):,} of the {len(rows):,} as noise."
    )
    return Clustering(labels[back], 1.0 * is_placed[back], 0, reason)


def hdbscan_work(shape: tuple[int, int]) -> int:
    """scikit-learn's spanning tree measures between all pairs, in every column."""
    n_points, n_features = shape
    return n_points**2 * n_features


def _rows(data: Any, metric: str) -> tuple[Floats, Ints]:
    """The rows in dictionary order and of a size near 1, and where each point has gone.

    At unit length, Euclidean distances rank the pairs as the cosine does.
    """
    order = row_order(points := as_points(data))
    rows = points[order].astype(float, copy=False)
    rows /= np.abs(rows).max() or 1  # so that no square overflows
    if metric == "correlation":
        rows -= rows.mean(axis=1, keepdims=True)
    if metric in _ANGULAR:
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    rows -= rows.mean(axis=0)
    rows /= rows.std() or 1
    return rows, np.argsort(order)
