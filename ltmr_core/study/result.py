"""The clusters on screen: one level of the method's answer, with the user's edits on top."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltmr_core.arrays import (
    Floats,
    Ints,
    digest,
    members_of,
    number_by_size,
    renumber,
    sum_by_group,
)
from ltmr_core.cache import Cache
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Prepared
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import contract
from ltmr_core.hierarchy.dendrogram import add_up
from ltmr_core.hierarchy.hierarchy import Hierarchy, Level
from ltmr_core.pipeline import Analysis, analyse
from ltmr_core.profiles.descriptions import profiles_of
from ltmr_core.profiles.outcomes import Outcome, compare_on, outcome_column
from ltmr_core.profiles.profile import Describer, Profile, describer_of
from ltmr_core.progress import report
from ltmr_core.study.edits import LEAST_SIZE, METHOD, Edit, Edited, apply_edits
from ltmr_core.study.kept import Kept

_LEAST_SHARE = 0.05  # a smaller part is border points or a crumb, and no answer to "split"


@dataclass(frozen=True, eq=False)
class Result:
    dataset: Prepared
    analysis: Analysis  # whose clustering is that of the q and the level shown, before any edit
    edits: tuple[Edit, ...] = ()  # in rows of the table, which outlast a change of features
    chosen_q: int | None = None  # if the user chose it; likewise the next
    chosen_level: int | None = None
    kept: Kept | None = None  # if its labels stand in for other ones found now
    cache: Cache = field(default_factory=Cache)
    least_size: int | None = None  # of a cluster, before the edits

    @property
    def is_as_saved(self) -> bool:
        """Whether the method would now give other clusters than these, which were kept."""
        return self.kept is not None

    @cached_property
    def unedited(self) -> Ints:
        """The method's labels, once the clusters under the least size have joined others."""
        found, least = self.analysis.clustering.labels, self.least_size
        if not least or np.bincount(found).min() >= least:
            return found
        points = None if self.dataset.is_graph else self.dataset.values
        return self.analysis.remember(
            ("least size", least, digest(found)),
            lambda: without_small(found, least, self.analysis.graph, points),
        )

    @cached_property
    def edited(self) -> Edited:
        found, rows = self.analysis.clustering.labels, self.dataset.row_numbers - 1
        if not self.edits and self.unedited is found:
            return Edited(found, {}, np.full(len(found), METHOD), frozenset(), ())
        edited = apply_edits(self.by_row(self.unedited), self.edits)
        labels, placed_by = edited.labels[rows], edited.placed_by[rows]
        if self.least_size and self.unedited is not found:
            has_joined = (np.bincount(found) < self.least_size)[found] & (placed_by == METHOD)
            placed_by[has_joined] = LEAST_SIZE
            edited = replace(edited, reshaped=edited.reshaped.union(labels[has_joined].tolist()))
        return replace(edited, labels=labels, placed_by=placed_by)

    @property
    def is_taught(self) -> bool:
        """Whether every row follows the user's examples, in place of the method."""
        return any(len(edit.names) > 1 for edit in self.edits)

    @property
    def reason(self) -> str:
        if not self.is_taught:
            return self.analysis.clustering.reason
        return (
            "They are your groups. Each row went with the examples that it is most closely linked "
            f"to{'' if self.dataset.is_graph else ', and that it is most like'}."
        )

    @property
    def remarks(self) -> tuple[str, ...]:
        sizes, least = np.bincount(self.analysis.clustering.labels), self.least_size or 0
        if not (small := sizes[sizes < least]).size or len(sizes) == 1 or self.is_taught:
            return self.analysis.remarks
        joined = (
            f"Of the method's {len(sizes):,} clusters, {len(small):,} had fewer than {least:,} "
            f"{self.dataset.noun}s ({small.sum():,} in all), and joined the nearest."
        )
        return *self.analysis.remarks, joined

    @cached_property
    def outcome(self) -> Outcome | None:
        column = outcome_column(self.dataset)
        return None if column is None else compare_on(column, self.labels)

    @property
    def labels(self) -> Ints:
        return self.edited.labels

    @cached_property
    def n_clusters(self) -> int:
        return int(self.labels.max()) + 1

    @cached_property
    def confidence(self) -> Floats:
        """The method's, and so NaN where anything else has decided."""
        return np.where(
            self.edited.placed_by == METHOD, self.analysis.clustering.confidence, np.nan
        )

    @cached_property
    def names(self) -> list[str]:
        """The user's, or else a suggestion, or else the number."""
        return [name or f"Cluster {n}" for n, name in enumerate(self._given_names)]

    @property
    def short_names(self) -> list[str]:
        """For a map, on which a number alone will do."""
        return [name or str(n) for n, name in enumerate(self._given_names)]

    @property
    def _given_names(self) -> list[str]:
        typed, suggested = self.edited.names, (profile.name for profile in self.profiles)
        free = ("" if name in typed.values() else name for name in suggested)
        return [typed.get(n, name) for n, name in enumerate(free)]

    @cached_property
    def describer(self) -> Describer:
        return describer_of(self.cache, self.dataset)

    @cached_property
    def profiles(self) -> list[Profile]:
        return profiles_of(self.describer, self.analysis.graph, self.labels)

    @property
    def hierarchy(self) -> Hierarchy | None:
        return self.analysis.clustering.hierarchy

    @property
    def level(self) -> Level | None:
        """None for methods that have no hierarchy."""
        tree = self.hierarchy
        return None if tree is None else tree.level_at(self.analysis.clustering.n_clusters)

    def members(self, cluster: int) -> Ints:
        return np.flatnonzero(self.labels == cluster)

    def by_row(self, values: NDArray[Any], elsewhere: float = -1) -> NDArray[Any]:
        """From a value for each point to one for each row, with `elsewhere` for the rest."""
        spread = np.full(self.dataset.n_rows, elsewhere)
        spread[self.dataset.row_numbers - 1] = values
        return spread

    def rows_of(self, cluster: int) -> Ints:
        """Its members as rows of the table, from 0."""
        return self.dataset.row_numbers[self.members(cluster)] - 1


def without_small(labels: Ints, least: int, graph: SimilarityGraph, points: Floats | None) -> Ints:
    """Again and again, the smallest cluster joins the one that it has most links to.

    One with no links joins the nearest by their means; in a graph, the next smallest.
    """
    sizes, of_node = np.bincount(labels), labels[graph.point_of_node()]
    between = contract(graph.matrix, of_node, len(sizes)).tocoo()
    links: list[Counter[int]] = [Counter() for _ in sizes]
    for one, other, weight in zip(between.row, between.col, between.data, strict=True):
        links[one][other] = weight
    sums = None if points is None else sum_by_group(points, labels, len(sizes))
    home = np.arange(len(sizes))
    while len(left := np.flatnonzero(sizes)) > 1 and sizes[left].min() < least:
        small = left[sizes[left].argmin()]
        pull = np.bincount(home[list(links[small])], list(links[small].values()), len(sizes))
        pull[small], others = 0, left[left != small]
        if pull.any():
            target = pull.argmax()
        elif sums is None:
            target = others[sizes[others].argmin()]
        else:
            gaps = sums[others] / sizes[others, None] - sums[small] / sizes[small]
            target = others[np.linalg.norm(gaps, axis=1).argmin()]
        if sums is not None:
            sums[target] += sums[small]
        links[target].update(links[small])
        sizes[target], sizes[small], home[home == small] = sizes[target] + sizes[small], 0, target
    return number_by_size(renumber(home[labels]))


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
    sizes = add_up(tree.merges, np.bincount(tree.leaf_of_point[rows]).astype(float))
    for n_clusters, pair in enumerate(tree.merges[::-1], start=2):
        if sizes[pair].min() > _LEAST_SHARE * len(rows):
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
    data = dataset.values[rows][:, rows] if dataset.is_graph else dataset.values[rows]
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
