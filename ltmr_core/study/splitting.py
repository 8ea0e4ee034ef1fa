"""Two ways to find the parts of one cluster."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ltmr_core.arrays import Ints, members_of
from ltmr_core.cache import Cache
from ltmr_core.errors import InputError
from ltmr_core.pipeline import analyse
from ltmr_core.progress import report
from ltmr_core.study.data import digest
from ltmr_core.study.result import Result

_LEAST_SHARE = 0.05  # a smaller part is border points or a crumb, and no answer to "split"


class Split(NamedTuple):
    parts: list[Ints]  # points
    how: str  # completes "It was split …"


def find_split(cache: Cache, result: Result, cluster: int, *, alone: bool) -> Split:
    """Along the hierarchy, unless that has no finer level there."""
    if not alone and (parts := parts_along_hierarchy(result, cluster)):
        return Split(parts, "along the hierarchy")
    key = ("split", result.dataset.key, result.analysis.settings, digest(result.members(cluster)))
    return cache.get(key, lambda: _split_alone(result, cluster))


def parts_along_hierarchy(result: Result, cluster: int) -> list[Ints] | None:
    """The two parts at the coarsest level that divides the cluster, if any does."""
    tree, rows = result.hierarchy, result.members(cluster)
    if tree is None:
        return None
    sizes = np.bincount(tree.leaf_of_point[rows], minlength=tree.n_leaves).tolist()
    merges = tree.merges.tolist()
    for one, other in merges:
        sizes.append(sizes[one] + sizes[other])
    for n_clusters, pair in enumerate(reversed(merges), start=2):
        if min(sizes[group] for group in pair) > _LEAST_SHARE * len(rows):
            labels = tree.level_at(n_clusters).labels[rows]
            is_second = labels == np.argsort(-np.bincount(labels, minlength=2), kind="stable")[1]
            return [rows[~is_second], rows[is_second]] if is_second.any() else None
    return None


def _split_alone(result: Result, cluster: int) -> Split:
    """Its own clusters, or else its best cut."""
    report("Clustering that part alone")
    dataset, rows = result.dataset, result.members(cluster)
    if len(np.unique(result.analysis.graph.node_of_point[rows])) < 2:
        raise InputError(f"{result.names[cluster]} is a single {dataset.noun}, so it has no parts.")
    data = dataset.data[rows][:, rows] if dataset.is_graph else dataset.data[rows]
    method = "paper" if result.analysis.settings.method == "paper" else "refined"
    settings = replace(result.analysis.settings, method=method, n_clusters=None)
    found = analyse(data, settings).clustering
    labels, how = found.labels, "by clustering it alone"
    if found.n_clusters == 1:
        tree = found.hierarchy
        if tree is None:
            raise InputError(f"By itself, {result.names[cluster]} is still one cluster.")
        best_cut = next((level for level in tree.ranked(2) if level.n_clusters > 1), None)
        labels = (best_cut or tree.level_at(2)).labels
        how = "at its best cut, which does not beat chance"
    return Split([rows[part] for part in members_of(labels)], how)
