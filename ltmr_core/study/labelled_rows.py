"""Rows as pandas has them: those that a caller means, and those given back with their clusters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ltmr_core.arrays import Ints
from ltmr_core.data.true_types import with_typed_numbers
from ltmr_core.errors import InputError
from ltmr_core.features.origin import with_columns, written_with
from ltmr_core.features.prepared import Prepared
from ltmr_core.study.assigning import Assignment
from ltmr_core.study.outliers import SCORE_COLUMN, for_a_file
from ltmr_core.study.study import Study

_BY_POSITION = "To go by position, give a NumPy mask, such as `mask.to_numpy()`."


def index_of(dataset: Prepared) -> pd.Index:
    """That of `Study.rows`."""
    return (dataset.source if dataset.frame is dataset.source.frame else dataset.frame).index


def positions_of(rows: Any, index: pd.Index, *, is_own_index: bool = True) -> Ints:
    """Whole numbers and plain masks are positions. A pandas mask or index goes by `index`.

    `is_own_index` is False if the data came without one, as an array does.

    >>> positions_of(pd.Series([True, False, False], [0, 1, 2]), pd.Index([2, 1, 0])).tolist()
    [2]
    """
    if isinstance(rows, pd.Series) and pd.api.types.is_bool_dtype(rows):
        return _of_mask(rows.fillna(False).astype(bool), index, is_own_index)
    given = np.atleast_1d(rows)
    if not given.size:
        return np.empty(0, np.intp)
    if given.dtype == bool and given.shape == (len(index),):
        return np.flatnonzero(given)
    is_whole = given.dtype.kind in "iu"
    if isinstance(rows, pd.Index) and (index.dtype.kind in "iuf" or rows.isin(index).any()):
        return _of_labels(rows, index)
    if given.dtype.kind in "UOM" and given.ndim == 1 and index.dtype.kind not in "iuf":
        return _of_labels(pd.Index(given), index)
    if not (is_whole and 0 <= given.min() <= given.max() < len(index)):
        raise InputError(
            f"Give the rows as positions from 0 to {len(index) - 1:,}, as a mask of "
            f"{len(index):,}, or as a pandas Index of their labels."
        )
    positions = np.unique(given).astype(np.intp)
    are_labels = isinstance(rows, pd.Series) and rows.isin(index).all()
    if are_labels and not np.array_equal(np.flatnonzero(index.isin(rows)), positions):
        raise InputError(
            "These numbers could be positions or labels of the index, which are other rows. "
            "Give a list for positions, or a pandas Index for labels."
        )
    return positions


def _of_mask(mask: pd.Series, index: pd.Index, is_own_index: bool) -> Ints:
    is_unlabelled = mask.index.equals(pd.RangeIndex(len(index))) and index.dtype.kind not in "iuf"
    if mask.index.equals(index) or (is_unlabelled and not mask.index.isin(index).any()):
        return np.flatnonzero(mask)
    if not is_own_index:
        raise InputError(f"The mask has an index of its own, and the data had none. {_BY_POSITION}")
    if mask.index.has_duplicates or not mask.index.isin(index).all():
        raise InputError(
            f"The mask's index is not that of the data. Make it from `study.rows`. {_BY_POSITION}"
        )
    return _of_labels(mask.index[mask], index)


def _of_labels(labels: pd.Index, index: pd.Index) -> Ints:
    if len(unknown := labels[~labels.isin(index)]):
        raise InputError(f"No row has the index {unknown.tolist()[0]!r:.80}. {_BY_POSITION}")
    positions = np.flatnonzero(index.isin(labels))
    if (found := index[positions]).has_duplicates:
        repeated = found[found.duplicated()].tolist()[0]
        raise InputError(f"Several rows have the index {repeated!r:.80}. {_BY_POSITION}")
    return positions


def rows_of_study(study: Study) -> pd.DataFrame:
    added = cluster_columns(study.labels, study.result.names)
    return with_columns(
        input_frame(study.whole_dataset), added | {SCORE_COLUMN: study.outlier_scores}
    )


def cluster_columns(labels: Ints, names: Sequence[str]) -> dict[str, Any]:
    """The name is missing where the label is -1."""
    return {
        "cluster": labels,
        "cluster_name": pd.array(np.array([*names, None], object)[labels], "str"),
    }


def input_frame(rows: Assignment | Prepared) -> pd.DataFrame:
    """The DataFrame that was handed in, or the cells in their likely types; or a graph's nodes."""
    if rows.frame is rows.source.frame:
        return rows.source.as_frame()
    nodes = with_typed_numbers(rows.frame)
    nodes.attrs = {}
    return nodes


def assigned_rows(new: Assignment, names: Sequence[str]) -> pd.DataFrame:
    """Like `rows_of_study`."""
    rows = with_columns(input_frame(new), cluster_columns(new.labels, names) | new.columns)
    rows.attrs = {"remarks": new.remarks}
    return rows


def added_columns(new: Assignment, names: Sequence[str]) -> dict[str, Any]:
    """For a file: `cluster` comes last, as `ltmr cluster` has it."""
    scores = {SCORE_COLUMN: for_a_file(new.columns[SCORE_COLUMN])}
    return new.columns | scores | dict(reversed(cluster_columns(new.labels, names).items()))


def assigned_cells(new: Assignment, names: Sequence[str]) -> pd.DataFrame:
    """The cells as they were written, and `added_columns`."""
    return written_with(new, added_columns(new, names))


def cluster_sizes(labels: Ints, n_clusters: int) -> Ints:
    """The last entry counts the rows that have no cluster."""
    return np.roll(np.bincount(labels + 1, minlength=n_clusters + 1), -1)


def shares(study: Study, new_sizes: Ints) -> pd.DataFrame:
    """How the fitted rows fall into the clusters, beside the `cluster_sizes` of new ones."""
    fitted = cluster_sizes(study.labels, study.n_clusters)
    table = pd.DataFrame(
        {
            "name": [*study.result.names, "No cluster"],
            "fitted": fitted,
            "new": new_sizes,
            "fitted_share": fitted / fitted.sum(),
            "new_share": new_sizes / new_sizes.sum(),
        }
    )
    return table if fitted[-1] or new_sizes[-1] else table[:-1]
