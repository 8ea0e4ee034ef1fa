"""A user's corrections, as a last stage over any clustering.

An edit names clusters by their members and never by their numbers, so it finds them again after a
setting has changed. One whose cluster is gone is passed over, and applies again when that returns.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ltmr_core.arrays import Bools, Ints
from ltmr_core.errors import InputError

MAX_NAME_LENGTH = 80
_SAME_CLUSTER = 0.8  # Jaccard overlap, under which a name may no longer suit its cluster
# The fewest and the most groups that each kind of edit takes.
_GROUP_COUNTS = {"rename": (1, 1), "merge": (2, np.inf), "split": (2, np.inf), "move": (1, 2)}


@dataclass(frozen=True, eq=False)
class Edit:
    """`groups` hold indices into the labels.

    rename: the cluster.  merge: the clusters.  split: the parts of one cluster.
    move: what is moved, then the cluster that it joins, unless it becomes a new one.
    """

    kind: str
    groups: tuple[Ints, ...]
    name: str = ""  # of a rename; empty to take the name away

    def __post_init__(self) -> None:
        fewest, most = _GROUP_COUNTS.get(self.kind, (1, 0))
        if not fewest <= len(self.groups) <= most:
            raise InputError(f"There is no edit {self.kind!r:.40} of {len(self.groups)} groups.")
        object.__setattr__(self, "name", " ".join(self.name.split())[:MAX_NAME_LENGTH])


@dataclass(frozen=True, eq=False)
class Corrections:
    """All that a user decided about particular rows. It holds only for the rows it was made on."""

    identity: Hashable = None  # of those rows: see `Prepared.identity`
    edits: tuple[Edit, ...] = ()
    set_aside: Ints = field(default_factory=lambda: np.empty(0, np.intp))  # rows, from 0

    def __bool__(self) -> bool:
        return bool(self.edits) or bool(len(self.set_aside))


NO_CORRECTIONS = Corrections()


@dataclass(frozen=True, eq=False)
class Edited:
    labels: Ints  # 0, 1, … without gaps; negative ones stay as they were
    names: dict[int, str]  # of the clusters that the user named
    by_user: Bools  # what an edit put into another cluster
    reshaped: frozenset[int]  # the clusters that an edit gave or took members
    passed_over: tuple[Edit, ...]  # those whose clusters are not among these
    drifted: dict[int, int] = field(default_factory=dict)  # their sizes when they were named


def apply_edits(labels: Ints, edits: Sequence[Edit]) -> Edited:
    """Replay `edits` in order. A negative label marks what has no cluster, and cannot get one.

    >>> edits = [Edit("merge", (np.r_[0, 1], np.r_[2])), Edit("rename", (np.r_[3],), "Odd")]
    >>> edited = apply_edits(np.array([0, 0, 1, 2]), edits)
    >>> edited.labels.tolist(), edited.names
    ([0, 0, 0, 1], {1: 'Odd'})
    """
    draft = _Draft(labels)
    passed_over = tuple(edit for edit in edits if not draft.apply(edit))
    kept = np.flatnonzero(np.bincount(draft.labels[draft.labels >= 0]))
    number = {old: new for new, old in enumerate(kept.tolist())}
    return Edited(
        np.where(draft.labels < 0, draft.labels, np.searchsorted(kept, draft.labels)),
        {number[old]: name for old, name in draft.names.items() if name and old in number},
        draft.by_user,
        frozenset(number[old] for old in draft.reshaped if old in number),
        passed_over,
        {number[old]: size for old, size in draft.drifted.items() if old in number},
    )


class _Draft:
    def __init__(self, labels: Ints) -> None:
        self.labels = labels.astype(np.int64)
        self.names: dict[int, str] = {}
        self.by_user = np.zeros(len(labels), bool)
        self.reshaped: set[int] = set()
        self.drifted: dict[int, int] = {}
        self._n_numbers = int(self.labels.max()) + 1

    def apply(self, edit: Edit) -> bool:
        """Whether the edit found its clusters."""
        groups = [group[self.labels[group] >= 0] for group in edit.groups]
        if edit.kind == "move":
            return self._move(*groups)
        if edit.kind == "merge" and any(map(len, groups)):
            groups = [group for group in groups if len(group)]  # one may be wholly set aside
        wanted = [np.concatenate(groups)] if edit.kind == "split" else groups
        clusters = [found for group in wanted if (found := self._find(group)) is not None]
        if len(clusters) < len(wanted):
            return False
        if edit.kind == "rename":
            self._rename(clusters[0], groups[0], edit.name)
        elif edit.kind == "merge":
            self._merge(sorted(clusters))
        else:
            for part in groups[1:]:
                self._put(part[self.labels[part] == clusters[0]], self._new_number())
        return True

    def _find(self, members: Ints) -> int | None:
        """The cluster that shares more than half of its union with `members`: at most one can."""
        cluster = int(np.bincount(self.labels[members], minlength=1).argmax())
        return cluster if self._jaccard(cluster, members) > 0.5 else None

    def _jaccard(self, cluster: int, members: Ints) -> float:
        shared, size = (
            int(np.sum(self.labels[members] == cluster)),
            int(np.sum(self.labels == cluster)),
        )
        return shared / max(len(members) + size - shared, 1)

    def _rename(self, cluster: int, members: Ints, name: str) -> None:
        self.names[cluster] = name
        self.drifted.pop(cluster, None)
        if name and self._jaccard(cluster, members) < _SAME_CLUSTER:
            self.drifted[cluster] = len(members)

    def _merge(self, clusters: list[int]) -> None:
        self.names[clusters[0]] = next(filter(None, map(self.names.get, clusters)), "")
        self._put(np.flatnonzero(np.isin(self.labels, clusters)), clusters[0])

    def _move(self, moved: Ints, target: Ints | None = None) -> bool:
        if target is None:
            self._put(moved, self._new_number())
            return True
        shared = np.bincount(self.labels[target], minlength=1)
        if 2 * shared.max() <= len(target):
            return False
        self._put(moved, int(shared.argmax()))
        return True

    def _put(self, members: Ints, cluster: int) -> None:
        members = members[self.labels[members] != cluster]
        if len(members):
            self.reshaped.update([cluster, *np.unique(self.labels[members]).tolist()])
            self.labels[members], self.by_user[members] = cluster, True

    def _new_number(self) -> int:
        self._n_numbers += 1
        return self._n_numbers - 1
