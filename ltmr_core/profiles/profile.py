"""The profile of a group of rows: how it differs from the others, and who stands for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints, thin
from ltmr_core.cache import Cache
from ltmr_core.features.prepared import Prepared, Variable, parts_of
from ltmr_core.graph import SimilarityGraph
from ltmr_core.profiles.columns import BinnedColumns, Trait
from ltmr_core.profiles.markers import Marker, Markers, genes_of, prose_column, terms_of
from ltmr_core.profiles.pictures import find_pictures, photographs_of
from ltmr_core.wording import shortened

MAX_ROWS, MAX_CELLS, MAX_ENTRIES = 50_000, 4_000_000, 20_000_000  # the last of a sparse matrix
_MANY_COLUMNS = 40  # beside a text, more are its embedding
_MAX_TEXTS_ON_HOVER = _MAX_AVERAGED = 5_000
_MOST_IN_OVERVIEW, _MOST_CLUSTERS_IN_OVERVIEW = 12, 100
_LEAST_SHADE_IF_UNUSED = 0.25  # or the column is left out of the overview


class Describer:
    """The data's columns, words and pictures, made ready once to describe any group of its rows.

    Of very many rows, a fixed sample does the describing.
    """

    def __init__(self, dataset: Prepared) -> None:
        self.dataset = dataset
        self.prose = prose_column(dataset.variables)
        self.pictures = photographs_of(dataset) or find_pictures(dataset.variables)
        self.columns = self._telling_columns()
        self._genes = dataset.counts
        most = min(MAX_ROWS, max(1_000, MAX_CELLS // max(len(self.columns), 1)))
        if genes := self._genes:
            most = min(most, max(1_000, MAX_ENTRIES * dataset.n_points // max(genes.matrix.nnz, 1)))
        self.sample = thin(dataset.n_points, most)
        # The labels that were described last: most moves of δ leave them as they were.
        self.latest: tuple[Ints, list[Profile]] | None = None

    @cached_property
    def binned(self) -> BinnedColumns:
        columns = [column._replace(values=column.values[self.sample]) for column in self.columns]
        return BinnedColumns(columns, len(self.sample))

    @cached_property
    def bin_totals(self) -> Floats:
        return self.binned.counts(np.ones(len(self.sample), bool))

    @cached_property
    def markers(self) -> Markers | None:
        if self._genes and not (self.prose and self.prose.is_used):
            return genes_of(self._genes, self.sample)
        return self.prose and terms_of(self.prose._replace(values=self.prose.values[self.sample]))

    @property
    def has_only_markers(self) -> bool:
        """Whether no clustered column means anything to a reader, as with a text's embedding."""
        return not self.binned.is_used.any()

    @cached_property
    def hover_names(self) -> np.ndarray | None:
        is_few = self.dataset.n_points <= _MAX_TEXTS_ON_HOVER
        texts = self.prose.values if self.prose and is_few else self.dataset.names
        return None if texts is None else np.array([shortened(t, 90) for t in texts], object)

    def in_sample(self, points: Ints) -> Bools:
        """Which rows of the sample are among these points."""
        return np.isin(self.sample, points, kind="table")

    def _telling_columns(self) -> list[Variable]:
        """Single pixels and the parts of a vector mean little, so they are a last resort."""
        dataset = self.dataset
        columns = [column for column in dataset.variables if column.role in ("number", "category")]
        if dataset.sample is not None:  # its labels would give the answer away
            columns = [column for column in columns if column.is_used]
        if dataset.read and dataset.source.genes:  # they say more than X_pca
            return [column for column in columns if not column.is_used]
        n_used = sum(column.role == "number" and column.is_used for column in columns)
        if self.pictures or (self.prose and n_used > _MANY_COLUMNS):
            return [column for column in columns if column.role != "number" or not column.is_used]
        if self.prose or any(column.is_used for column in columns):
            return columns
        vectors = (column for column in dataset.variables if column.role == "vector")
        return columns + [part for vector in vectors for part in parts_of(vector)]


def describer_of(cache: Cache, dataset: Prepared) -> Describer:
    """Under the data itself, since a digest of its numbers would not cover its words."""
    return cache.get(("describer", dataset), lambda: Describer(dataset))


class Cell(NamedTuple):
    """A group in one column."""

    value: float | str  # its median, or its commonest level
    share: float | None  # of that level
    shade: float  # −1 to 1: all its rows are below, or above, all the others


@dataclass(eq=False)
class Profile:
    """A cluster or a selection, against `others`: by default, all the rest."""

    describer: Describer
    graph: SimilarityGraph
    members: Ints
    others: Ints | None = None
    # The rest is filled in for clusters, by `descriptions.profiles_of`.
    kept: float = 1  # the share of its link weight that stays inside
    neighbour: int | None = None  # the cluster that gets most of what leaves
    rule: str = ""
    fit: str = ""  # how many of its members the rule fits, and how many others
    aside: str = ""  # what stands out in columns that were not used
    name: str = ""  # a suggestion, if there is something to go by; no two clusters have the same

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def description(self) -> str:
        return "; ".join(filter(None, (self.rule, self.fit, self.aside)))

    # Against the others, in the describer's sample

    @cached_property
    def is_member(self) -> Bools:
        return self.describer.in_sample(self.members)

    @property
    def is_other(self) -> Bools:
        return ~self.is_member if self.others is None else self.describer.in_sample(self.others)

    def bin_counts(self) -> tuple[Floats, Floats]:
        """Those of the members, and of the others."""
        inside = self.describer.binned.counts(self.is_member)
        if self.others is None:
            return inside, self.describer.bin_totals - inside
        return inside, self.describer.binned.counts(self.is_other)

    def traits(self, most: int, *, is_used: bool) -> list[Trait]:
        """The strongest, among the columns that were clustered or among those that were not."""
        binned = self.describer.binned
        columns = np.flatnonzero(binned.is_used == is_used)
        return binned.traits(*self.bin_counts(), columns, most) if len(columns) else []

    def markers(self, most: int) -> list[Marker]:
        """The most telling words or genes."""
        if (markers := self.describer.markers) is None:
            return []
        inside, sizes = markers.counts(self.is_member), [self.is_member.sum(), self.is_other.sum()]
        rest = np.diff(markers.marks.indptr) - inside
        outside = rest if self.others is None else markers.counts(self.is_other)
        return markers.telling(inside, outside, sizes, most)

    def shades(self) -> Floats:
        """For a column of numbers, Cliff's delta on bins: P(member > other) − P(member < other).

        For categories, how much commoner the group's commonest level is in it than in the others.
        """
        inside, outside = self.bin_counts()
        own, other = _shares(inside[:, :-1]), _shares(outside[:, :-1])
        at_most = np.cumsum(other, axis=1)
        delta = (own * (2 * at_most - other - at_most[:, -1:])).sum(axis=1)
        gains = (_shares(inside) - _shares(outside))[np.arange(len(own)), own.argmax(axis=1)]
        return np.where(self.describer.binned.is_category, gains.clip(0), delta)

    def cell(self, column: int, shade: float = 0) -> Cell:
        binned, rows = self.describer.binned, np.flatnonzero(self.is_member)
        if (levels := binned.categories.get(column)) and len(rows):
            counts = np.bincount(binned.codes[rows, column], minlength=len(levels))[: len(levels)]
            return Cell(levels[counts.argmax()], float(counts.max() / len(rows)), float(shade))
        values = np.asarray(binned.columns[column].values[rows], float)
        known = values[np.isfinite(values)]
        return Cell(float(np.median(known)) if len(known) else np.nan, None, float(shade))

    # Its members

    def typical(self, most: int) -> Ints:
        """In a graph, the best linked within the group; else those nearest to its mean."""
        dataset, rows = self.describer.dataset, self.members
        if dataset.is_graph:
            distances = -self._link_weights()[0]
        else:
            rows = rows[thin(len(rows), _MAX_AVERAGED)]
            points = dataset.values[rows]
            distances = np.linalg.norm(points - points.mean(axis=0), axis=1)
        return rows[np.argsort(distances, kind="stable")[:most]]

    def doubtful(self, most: int) -> dict[int, float]:
        """Those with the least share of their link weight in the group, and that share."""
        inside, total = self._link_weights()
        shares = inside / np.maximum(total, 1e-300)
        order = np.lexsort((inside, shares.round(6)))[:most]
        return dict(zip(self.members[order].tolist(), shares[order].tolist(), strict=True))

    @cached_property
    def pictures(self) -> tuple[str, ...]:
        """The addresses of some typical members, if the rows are pictures."""
        pictures = self.describer.pictures
        return tuple(map(pictures.address, self.typical(8).tolist())) if pictures else ()

    def _link_weights(self) -> tuple[Floats, Floats]:
        nodes, is_member = self.graph.node_of_point[self.members], np.zeros(self.graph.n_nodes)
        is_member[nodes] = 1
        links = self.graph.matrix[nodes]
        return links @ is_member, links.sum(axis=1)


def overview_of(clusters: Sequence[Profile]) -> list[tuple[Variable, list[Cell]]]:
    """The columns that differ most, the used ones first.

    Each has a cell for each of the first clusters, and then one for all the rows.
    """
    describer, graph = clusters[0].describer, clusters[0].graph
    if len(clusters) == 1 or not describer.columns:
        return []
    shown, is_used = clusters[:_MOST_CLUSTERS_IN_OVERVIEW], describer.binned.is_used
    shades = np.array([cluster.shades() for cluster in shown])
    sizes = [cluster.is_member.sum() + 1 for cluster in shown]
    order = np.lexsort((-np.average(np.abs(shades), axis=0, weights=sizes), ~is_used))
    is_telling = is_used | (np.abs(shades).max(axis=0) >= _LEAST_SHADE_IF_UNUSED)
    groups = [*shown, Profile(describer, graph, describer.sample)]
    shades = np.pad(shades, ((0, 1), (0, 0)))
    return [
        (describer.columns[at], [each.cell(at, shades[n, at]) for n, each in enumerate(groups)])
        for at in order[is_telling[order]][:_MOST_IN_OVERVIEW].tolist()
    ]


def _shares(counts: Floats) -> Floats:
    return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
