"""A user's corrections, as a last stage over any clustering.

An edit names clusters by their members and never by their numbers, so it finds them again after a
setting has changed. One whose cluster is gone is passed over, and applies again when that returns.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ltmr_core.arrays import Bools, Ints
from ltmr_core.errors import InputError

MAX_NAME_LENGTH = 80
_SAME_CLUSTER = 0.8  # Jaccard overlap, under which a name may no longer suit its cluster
# The fewest and the most groups that each kind of edit takes.
_GROUP_COUNTS = {
    "rename": (1, 1),
    "merge": (2, np.inf),
    "split": (2, np.inf),
    "move": (1, 2),
    "follow": (2, 2),
}
# What put a row in its cluster
PLACERS = ("method", "user", "examples", "least size")
METHOD, USER, EXAMPLES, LEAST_SIZE = range(len(PLACERS))


@dataclass(frozen=True, eq=False)
class Edit:
    """`groups` hold indices into the labels.

    rename: the cluster.  merge: the clusters.  split: the parts of one cluster.
    move: what is moved, then the cluster that it joins, unless it becomes a new one.
    follow: rows that were moved, then those that go after them.
    examples: those of each of `names`, then the rows that follow each.
    """

    kind: str
    groups: tuple[Ints, ...]
    name: str = ""  # of a rename; empty to take the name away
    names: tuple[str, ...] = ()  # of the groups of examples
    under: Hashable = None  # the choices under which rows followed them; under others, they do anew

    def __post_init__(self) -> None:
        fewest, most = _GROUP_COUNTS.get(self.kind, (1, 0))
        if self.kind == "examples" and self.names:
            fewest = most = 2 * len(self.names)
        if not fewest <= len(self.groups) <= most:
            raise InputError(f"There is no edit {self.kind!r:.40} of {len(self.groups)} groups.")
        object.__setattr__(self, "name", tidy_name(self.name))
        object.__setattr__(self, "names", tuple(map(tidy_name, self.names)))

    @property
    def chosen(self) -> tuple[Ints, ...]:
        """The groups of rows that the user picked one by one, and that stand for no cluster."""
        return self.groups[: 1 if self.kind in ("move", "follow") else len(self.names)]


def tidy_name(name: str) -> str:
    return " ".join(name.split())[:MAX_NAME_LENGTH]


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
    placed_by: Ints  # an index into PLACERS
    reshaped: frozenset[int]  # the clusters that an edit gave or took members
    passed_over: tuple[Edit, ...]  # those whose clusters are not among these
    drifted: dict[int, int] = field(default_factory=dict)  # their sizes when they were named

    @property
    def by_user(self) -> Bools:
        return np.equal(self.placed_by, USER)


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
        draft.placed_by,
        frozenset(number[old] for old in draft.reshaped if old in number),
        passed_over,
        {number[old]: size for old, size in draft.drifted.items() if old in number},
    )


def renames(labels: Ints, names: Mapping[int, str]) -> tuple[Edit, ...]:
    """The edits that give these clusters these names."""
    named = ((np.flatnonzero(labels == cluster), name) for cluster, name in names.items())
    return tuple(Edit("rename", (rows,), name) for rows, name in named if name and len(rows))


class _Draft:
    def __init__(self, labels: Ints) -> None:
        self.labels = labels.astype(np.int64)
        self.names: dict[int, str] = {}
        self.placed_by = np.full(len(labels), METHOD)
        self.reshaped: set[int] = set()
        self.drifted: dict[int, int] = {}
        self._n_numbers = int(self.labels.max()) + 1

    def apply(self, edit: Edit) -> bool:
        """Whether the edit found its clusters."""
        groups = [group[self.labels[group] >= 0] for group in edit.groups]
        if edit.kind == "move":
            return self._move(groups[0], groups[1] if groups[1:] else None)
        if edit.kind == "follow":
            return self._move(groups[1], groups[0], EXAMPLES)
        if edit.kind == "examples":
            for number, name in enumerate(edit.names):
                self._teach(name, groups[number], groups[len(edit.names) + number])
            return True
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
        is_in = self.labels == cluster
        shared, size = int(is_in[members].sum()), int(is_in.sum())
        return shared / max(len(members) + size - shared, 1)

    def _rename(self, cluster: int, members: Ints, name: str) -> None:
        self.names[cluster] = name
        self.drifted.pop(cluster, None)
        if name and self._jaccard(cluster, members) < _SAME_CLUSTER:
            self.drifted[cluster] = len(members)

    def _merge(self, clusters: list[int]) -> None:
        self.names[clusters[0]] = next(filter(None, map(self.names.get, clusters)), "")
        self._put(np.flatnonzero(np.isin(self.labels, clusters)), clusters[0])

    def _move(self, moved: Ints, target: Ints | None, placer: int = USER) -> bool:
        if target is None:
            self._put(moved, self._new_number())
            return True
        shared = np.bincount(self.labels[target], minlength=1)
        if 2 * shared.max() <= len(target):
            return False
        self._put(moved, int(shared.argmax()), placer)
        return True

    def _teach(self, name: str, examples: Ints, followers: Ints) -> None:
        named = (cluster for cluster, given in self.names.items() if given == name)
        cluster = next(named, None)
        cluster = self._new_number() if cluster is None else cluster
        self.names[cluster] = name
        self._put(followers, cluster, EXAMPLES)
        self._put(examples, cluster)

    def _put(self, members: Ints, cluster: int, placer: int = USER) -> None:
        members = members[self.labels[members] != cluster]
        if len(members):
            self.reshaped.update([cluster, *np.unique(self.labels[members]).tolist()])
            self.labels[members], self.placed_by[members] = cluster, placer

    def _new_number(self) -> int:
        self._n_numbers += 1
        return self._n_numbers - 1
