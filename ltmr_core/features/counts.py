"""Counts of words, species or genes: rows are compared by their make-up, not by their totals."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data import MANY_COLUMNS, Data, NamedMatrix, Notes, words_of
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import stem
from ltmr_core.features.series import are_times, is_smooth
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Names, Part
from ltmr_core.features.transforms import UnitLength
from ltmr_core.wording import count_of, quoted

FEWEST_COUNTED = 10  # columns, for a table to be taken for counts
DEPTH_RATIO = 2  # of the 90th to the 10th percentile of the rows' totals, likewise
COUNT_COMPONENTS = 50  # that counts are reduced to
_OTHER_UNIT = re.compile(
    r"\b(age|days|weeks|months|years|hours|minutes|seconds|recency|tenure|income|salary|price"
    r"|spend|spent|revenue|amount|mnt|balance|usd|eur|kg|km|cm)\b"
)
_WIDE = 100  # columns
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 1000, 500
_MOST_FITTED_ENTRIES = 10_000_000
_LEAST_WEIGHT = 0.02  # of a component, so that a flat spectrum does not leave only zeros


@dataclass(frozen=True, eq=False)
class Composition:
    """Latent semantic analysis of a sparse matrix, which is never filled in.

    Whole counts become √count × idf; other numbers are taken to be weighted already. Rows get
    length 1, which removes their totals, and go onto the leading singular vectors. Component i is
    shrunk by 1 − s_last² / s_i², so that those no stronger than noise fade, and rows get length 1
    once more.
    """

    idf: Floats | None
    components: Floats  # (n_columns, n_components)

    @classmethod
    def fit(cls, matrix: Any, order: Ints) -> "Composition":
        from sklearn.feature_extraction.text import TfidfTransformer
        from sklearn.utils.extmath import randomized_svd

        are_counts = matrix.data.min() >= 0 and not (matrix.data % 1).any()
        rows = order[np.diff(matrix.indptr)[order] > 0]
        if matrix.nnz > _MOST_FITTED_ENTRIES:
            n_rows = max(10 * COUNT_COMPONENTS, len(rows) * _MOST_FITTED_ENTRIES // matrix.nnz)
            rows = rows[:n_rows]
        matrix = matrix[rows]
        idf = TfidfTransformer().fit(matrix).idf_ if are_counts else None
        seen = np.flatnonzero(np.bincount(matrix.indices))
        weighted = _weighted(matrix, idf)[:, seen]
        n_kept = min(COUNT_COMPONENTS, max(1, min(weighted.shape) * 3 // 4))
        _, strengths, axes = randomized_svd(weighted, n_kept + 1, n_iter=5, random_state=0)
        weights = 1 - (strengths[-1] / np.maximum(strengths[:n_kept], 1e-12)) ** 2
        components = np.zeros((matrix.shape[1], n_kept), np.float32)
        components[seen] = axes[:n_kept].T * np.maximum(weights, _LEAST_WEIGHT)
        return cls(idf, components)

    def __call__(self, matrix: Any) -> Floats:
        return UnitLength()(np.asarray(_weighted(matrix, self.idf) @ self.components, dtype=float))


@dataclass(frozen=True, eq=False)
class CountEncoder(Encoder, stored_as="counts"):
    names: Names
    composition: Composition

    def absent(self, table: Data) -> list[str]:
        present = set(table.sparse.names if table.sparse else table.numbers)
        return [name for name in self.names if name not in present]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        found = table.sparse or as_counts(table, self.names, notes)
        matrix = found.matrix
        if found.names != self.names:
            if not found.has_names:
                raise InputError(
                    f"The new rows have {len(found.names):,} columns without names, and the fitted "
                    f"rows had {len(self.names):,}. Give them the same columns, in the same order."
                )
            matrix = matrix[:, pd.Index(found.names).get_indexer(self.names)].sorted_indices()
        return Encoded(self.composition(matrix), np.diff(matrix.indptr) > 0)


def as_counts(table: Data, names: Names, notes: Notes) -> NamedMatrix:
    """Columns of a table as a sparse matrix, in which an empty cell is a count of 0."""
    values = table.stack(names)
    if (is_gap := ~np.isfinite(values)).any():
        notes.remark(f"Among the counts, {int(is_gap.sum()):,} cells without a number count as 0.")
        values = np.where(is_gap, 0, values)
    if (negative := np.flatnonzero(values.min(axis=0) < 0)).size:
        raise InputError(
            f"Counts cannot be negative, but some in {quoted(names[negative[0]])} are. "
            "Correct them, leave that column out, or choose another scale."
        )
    return NamedMatrix(sparse.csr_array(values), names)


def find_counts(job: Fitting, names: Names) -> Iterator[Names]:
    """A column that is mostly empty may be a rare species, whose zeros were left blank."""
    if job.table.sparse:
        yield ()
        return
    numeric = set(job.numeric(names))
    likely = [name for name in names if name in numeric or job.roles[name] == "sparse"]
    if job.options.scale != "counts":
        likely = count_columns(job.table, likely) if job.options.columns is None else []
    if likely:
        yield tuple(likely)


def count_columns(table: Data, names: list[str]) -> list[str]:
    """Those of these numeric columns that together are a table of counts, if most of them are.

    That is many columns that are mostly zero, or fewer that rise and fall with the row's total.
    If an amount in another unit does so too, as an income does with purchases, totals matter.
    """
    if len(names) < FEWEST_COUNTED or len(table.frame) < 10:
        return []
    rows, some = table.some_rows(_SAMPLE_ROWS), names[:: 1 + len(names) // _SAMPLE_COLUMNS]
    if not all(name in table.numbers for name in some) or (len(names) < _WIDE and are_times(names)):
        return []
    sample = np.column_stack([table.numbers[name].values[rows] for name in some]).astype(float)
    is_gap = ~np.isfinite(sample)
    if is_gap.mean() > 0.05 and (sample == 0).any():  # else zeros were left blank
        return []
    sample[is_gap] = 0
    is_count = ((sample >= 0) & (sample % 1 == 0)).all(axis=0)
    if len(names) >= _WIDE and (sample == 0).mean() >= 0.9 and sample.min() == 0:
        return _without_negatives(table, names)  # TF-IDF and the like too
    if is_count.mean() < 0.75 or _share_a_ceiling(counts := sample[:, is_count]):
        return []
    zeros, together = (counts == 0).mean(), _correlations_with_total(counts)
    low, high = np.quantile(counts.sum(axis=1), [0.1, 0.9])
    has_depths = high >= DEPTH_RATIO * low and np.median(together) > 0.1
    if zeros < 0.03:  # deep counts; but measurements and series may be whole numbers too
        is_deep = high >= 2 * DEPTH_RATIO * low and np.median(together) > 0.5 and is_count.all()
        has_depths = is_deep and not is_smooth(counts)
    is_many = len(names) >= 2 * FEWEST_COUNTED
    is_alike = is_many or zeros >= 0.2 or len(set(map(stem, names))) == 1
    if not ((has_depths and is_alike) or (is_many and zeros >= 0.5)):
        return []
    shares = np.median(counts / np.maximum(counts.sum(axis=1, keepdims=True), 1), axis=0)
    is_named_so = np.array([bool(_OTHER_UNIT.search(words_of(name))) for name in some])
    is_amount = (shares > 0.6) | (is_named_so[is_count] & ((counts > 0).mean(axis=0) > 0.9))
    if len(names) < _WIDE and (np.abs(together[is_amount]) > 0.3).any():
        return []
    if len(some) == len(names):  # a site's altitude, say, is never 0 and ignores the total
        is_amount |= (counts > 0).all(axis=0) & (together < 0.2) & has_depths
        is_count[is_count] = ~is_amount
        names = [name for name, keep in zip(names, is_count, strict=True) if keep]
    return _without_negatives(table, names)


def _without_negatives(table: Data, names: list[str]) -> list[str]:
    return [name for name in names if not (table.numbers[name].values < 0).any()]


def _share_a_ceiling(sample: Floats) -> bool:
    """Half of the columns end at one value, as ratings and pixels do."""
    tops = sample.max(axis=0)
    if not len(tops := tops[tops > 0]):
        return True
    is_level = np.abs(tops - tops[:, None]) <= 0.02 * tops
    return bool(is_level.mean(axis=1).max() >= 0.5)


def _correlations_with_total(counts: Floats) -> Floats:
    """Spearman's ρ of each column with the mean rank of the other columns in its row."""
    ranks = pd.DataFrame(counts).rank().to_numpy()
    ranks = ranks - ranks.mean(axis=0)
    others = ranks.sum(axis=1, keepdims=True) - ranks
    sizes = np.linalg.norm(ranks, axis=0) * np.linalg.norm(others, axis=0)
    return (ranks * others).sum(axis=0) / np.maximum(sizes, 1e-12)


def _weighted(matrix: Any, idf: Floats | None) -> Any:
    from sklearn.preprocessing import normalize

    data = matrix.data.astype(float)
    if idf is not None:
        data = np.sqrt(np.maximum(data, 0)) * idf[matrix.indices]
    weighted = sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
    return normalize(weighted, copy=False)


def fit_counts(job: Fitting, columns: Names) -> Part:
    """Of these columns; or, with none, of the table's sparse matrix."""
    table, notes = job.table, job.notes
    if words := [name for name in columns if name not in table.numbers]:
        raise InputError(f"The column {quoted(words[0])} holds no counts. Choose another kind.")
    found = table.sparse or as_counts(table, columns, notes)
    if not found.matrix.nnz:
        raise InputError("Every count is 0, so there is nothing to cluster. Check the file.")
    encoder = CountEncoder(found.names, Composition.fit(found.matrix, table.row_order))
    n_components = encoder.composition.components.shape[1]
    what = "sparse numbers" if encoder.composition.idf is None else "counts"
    text = f"{what}, normalised by row and reduced to {count_of(n_components, 'component')}"
    size = count_of(len(found.names), found.noun)
    remark = f"The {size} hold {what}, so rows are compared by their make-up, not by their totals."
    if found.can_be_filled_in:
        remark += " To use the numbers as they are: --scale none."
        notes.offer(remark, "Use the numbers as they are", scale="none")
    else:
        notes.remark(remark)
    part = job.part(encoder, "counts", text, "component ")
    part.vector, part.worth = None if columns else size, MANY_COLUMNS
    return part
