"""Clusters that stand in for what the method would find now.

A project's clusters are kept, because a later release may find others. So are those that have names
or edits, when rows are set aside or brought back, because the rest alone may cluster otherwise.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ltmr_core.arrays import Floats, Ints, renumber
from ltmr_core.graph.assign import Assigner
from ltmr_core.study.edits import Edit, apply_edits, renames

if TYPE_CHECKING:
    from ltmr_core.study.result import Result


@dataclass(frozen=True, eq=False)
class Kept:
    """The method's answer, before the edits. It stands while the choices are the same."""

    choices: Hashable  # all that decided it, but for the rows that were set aside
    labels: Ints  # of each row, also of one that was set aside later; -1 if it never had one
    confidence: Floats  # likewise
    rows: Ints  # those in use when it was kept
    is_from_project: bool = False

    @classmethod
    def of(cls, result: "Result", choices: Hashable) -> "Kept":
        found, rows = result.analysis.clustering, result.dataset.row_numbers - 1
        return cls(
            choices, result.by_row(result.unedited), result.by_row(found.confidence, 0.0), rows
        )

    def standing_in(self, result: "Result") -> "Result":
        """If the method has found the same clusters, the result stays as it is."""
        analysis, rows = result.analysis, result.dataset.row_numbers - 1
        labels = renumber(self.labels[rows])
        if np.array_equal(labels, result.unedited):
            return result
        clustering = replace(
            analysis.clustering,
            labels=labels,
            confidence=self.confidence[rows],
            reason="These are the clusters that the project holds."
            if self.is_from_project
            else "They were found before rows were set aside or brought back, and then kept.",
            remarks=(),
            hierarchy=None,
        )
        analysis = analysis.with_clustering(clustering)
        return replace(result, analysis=analysis, kept=self, least_size=None)


def carried_to(rows: Ints, kept: Kept, result: "Result") -> tuple[Kept, tuple[Edit, ...]]:
    """The labels and the edits that give the result's clusters again, on these rows."""
    back = np.setdiff1d(rows, result.dataset.row_numbers - 1)

    def carried(kept: Kept, edits: tuple[Edit, ...]) -> tuple[Kept, tuple[Edit, ...]]:
        return _with_rows_back(kept, edits, result, back) if len(back) else (kept, edits)

    (found, edits), before = carried(kept, result.edits), result.by_row(result.labels)
    is_in_use = np.isin(np.arange(len(before)), rows)
    after = apply_edits(np.where(is_in_use, found.labels, -1), edits)
    stays = is_in_use & (before >= 0)
    if np.array_equal(renumber(before[stays]), renumber(after.labels[stays])):
        return found, edits
    # An edit has lost the rows by which it knew a cluster, so the edited clusters are kept instead.
    return carried(replace(kept, labels=before), renames(before, result.edited.names))


def _with_rows_back(
    kept: Kept, edits: tuple[Edit, ...], result: "Result", back: Ints
) -> tuple[Kept, tuple[Edit, ...]]:
    """Give the rows `back` their place in the clusters, and in the edits that never saw them."""
    likeness = _nearest_sets(result, back)
    strangers = back[kept.labels[back] < 0]
    present = result.dataset.row_numbers - 1
    sizes = np.bincount(likeness[present])
    label_of_set = np.zeros(len(sizes), int)
    label_of_set[likeness[present]] = kept.labels[present]
    labels = kept.labels.copy()
    labels[strangers] = label_of_set[likeness[strangers]]
    for row in back[labels[back] != label_of_set[likeness[back]]]:  # its own cluster comes first
        own = np.flatnonzero(label_of_set == labels[row])
        likeness[row] = own[sizes[own].argmax()] if len(own) else -1

    def widened(group: Ints, candidates: Ints) -> Ints:
        shared = np.bincount(likeness[np.intersect1d(group, present)], minlength=len(sizes))
        is_joining = np.isin(likeness[candidates], np.flatnonzero(2 * shared > sizes))
        return np.union1d(group, candidates[is_joining])

    def with_members(edit: Edit) -> Edit:
        unseen = np.setdiff1d(back, np.concatenate(edit.groups))
        is_partial = len(unseen) < len(back) and edit.kind != "examples"
        n_chosen = len(edit.chosen)  # a row that had its cluster then was not among those
        groups = [
            widened(group, strangers) if edit.kind == "move" else group for group in edit.chosen
        ]
        groups += [widened(g, strangers if is_partial else unseen) for g in edit.groups[n_chosen:]]
        return replace(edit, groups=tuple(groups))

    return replace(kept, labels=labels), tuple(map(with_members, edits))


def _nearest_sets(result: "Result", back: Ints) -> Ints:
    """Number the sets of rows that went through the edits together. They vote on those `back`."""
    dataset, whole = result.dataset, result.dataset.whole or result.dataset
    pairs = result.unedited * result.n_clusters + result.labels
    sets = np.unique(pairs, return_inverse=True)[1]
    values = whole.values[np.searchsorted(whole.row_numbers - 1, back)]
    if whole.is_graph:
        values = values[:, dataset.usable[whole.usable]]
    voters = Assigner.of(result.analysis.graph, sets, dataset.values)
    votes = voters.assign(voters.checked(values))
    likeness = result.by_row(sets)
    likeness[back] = np.where(votes < 0, np.bincount(sets).argmax(), votes)  # if unlinked
    return likeness
