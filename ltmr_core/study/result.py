"""The clusters on screen: one level of the method's answer, with the user's edits on top."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltmr_core.arrays import Floats, Ints
from ltmr_core.cache import Cache
from ltmr_core.hierarchy.hierarchy import Hierarchy, Level
from ltmr_core.pipeline import Analysis
from ltmr_core.profiles.descriptions import profiles_of
from ltmr_core.profiles.profile import Describer, Profile, describer_of
from ltmr_core.study.data import ExploredData
from ltmr_core.study.edits import Edit, Edited, apply_edits
from ltmr_core.study.kept import Kept


@dataclass(frozen=True, eq=False)
class Result:
    dataset: ExploredData
    analysis: Analysis  # whose clustering is that of the q and the level shown, before any edit
    edits: tuple[Edit, ...] = ()  # in rows of the table, which outlast a change of features
    chosen_q: int | None = None  # if the user chose it; likewise the next
    chosen_level: int | None = None
    kept: Kept | None = None  # if its labels stand in for other ones found now
    cache: Cache = field(default_factory=Cache)

    @property
    def is_as_saved(self) -> bool:
        """Whether the method would now give other clusters than these, which were kept."""
        return self.kept is not None

    @cached_property
    def edited(self) -> Edited:
        found, rows = self.analysis.clustering.labels, self.dataset.row_numbers - 1
        if not self.edits:
            return Edited(found, {}, np.zeros(len(found), bool), frozenset(), ())
        edited = apply_edits(self.by_row(found), self.edits)
        return replace(edited, labels=edited.labels[rows], by_user=edited.by_user[rows])

    @property
    def labels(self) -> Ints:
        return self.edited.labels

    @cached_property
    def n_clusters(self) -> int:
        return int(self.labels.max()) + 1

    @cached_property
    def confidence(self) -> Floats:
        """The method's, and so NaN where the user has decided."""
        return np.where(self.edited.by_user, np.nan, self.analysis.clustering.confidence)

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
