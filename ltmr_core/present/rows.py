"""The user's rows as a table to read, found by their words or their meaning."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ltmr_core.arrays import Floats, Ints
from ltmr_core.features.origin import with_columns
from ltmr_core.features.prepared import Prepared
from ltmr_core.features.texts import MeaningEncoder, embed_texts
from ltmr_core.models.catalogue import text_model
from ltmr_core.study.assigning import Assignment
from ltmr_core.study.labelled_rows import cluster_columns, input_frame
from ltmr_core.study.outliers import SCORE_COLUMN, for_a_file
from ltmr_core.study.result import Result

MAX_COLUMNS = 40

_LEAST_LIKENESS = 0.3  # a cosine; unrelated sentences have about 0.05 ± 0.1
_SHARE_OF_BEST = 0.75
_MOST_FOUND = 200


def search_rows(result: Result, query: str) -> Ints:
    """The points whose cells or cluster name hold all the words. Quotes ask for the phrase."""
    has_digits = any(map(str.isdigit, query))  # spelling out the numbers takes the longest
    searched = (c for c in _cells(result.dataset).values() if has_digits or c.dtype.kind != "f")
    columns = [pd.Series(cells).astype("str") for cells in searched]
    columns.append(pd.Series(result.names).iloc[result.labels])

    def holding(text: str) -> Any:
        found = (cells.str.contains(text, case=False, regex=False, na=False) for cells in columns)
        return np.any([each.to_numpy() for each in found], axis=0)

    words = [phrase or word for phrase, word in re.findall(r'"([^"]+)"|(\S+)', query)]
    return np.flatnonzero(np.all([holding(word) for word in words[:20] or [""]], axis=0))


def rows_table(
    result: Result, rows: Ints, outlier_scores: Floats | None = None, **leading: Any
) -> pd.DataFrame:
    """Numbers stay numbers, so that they sort as such. The index counts the file's rows from 1."""
    table = {"Cluster": np.array(result.names, object)[result.labels[rows]], **leading}
    if result.edited.by_user.any():
        table["Placed by you"] = result.edited.by_user[rows]
    cells = {name: values[rows] for name, values in _cells(result.dataset).items()}
    ours = {"Confidence": result.confidence[rows].round(2)}
    if outlier_scores is not None:
        ours["Outlier score"] = for_a_file(outlier_scores[rows])
    for name, values in (*cells.items(), *ours.items()):
        while name in table:
            name += " "
        table[name] = values
    return pd.DataFrame(table, pd.Index(result.dataset.row_numbers[rows], name="Row"))


def assigned_table(new: Assignment, names: Sequence[str], most: int) -> pd.DataFrame:
    """The first of the new rows, likewise."""
    cells = input_frame(new).iloc[:most, :MAX_COLUMNS]
    leading = {"Cluster": cluster_columns(new.labels[:most], names)["cluster_name"]}
    leading["Outlier score"] = for_a_file(new.columns[SCORE_COLUMN][:most])
    table = with_columns(cells, leading).set_axis(pd.RangeIndex(1, len(cells) + 1, name="Row"))
    return table[[*leading, *table.columns[: -len(leading)]]]


def _cells(dataset: Prepared) -> dict[str, Any]:
    columns = [column for column in dataset.all_variables if column.role != "vector"]
    if len(columns) > MAX_COLUMNS:
        columns.sort(key=lambda column: column.role == "number")
    cells = {column.name: column.values for column in columns[:MAX_COLUMNS]}
    name_column = dataset.name_column
    if dataset.names is not None and name_column not in cells:
        return {name_column or "Name": dataset.names, **cells}
    return cells


def meaning_encoder(dataset: Prepared) -> MeaningEncoder | None:
    encoders = (step.encoder for step in dataset.preparation.steps)
    return next((found for found in encoders if isinstance(found, MeaningEncoder)), None)


def search_by_meaning(dataset: Prepared, query: str, literal: Ints) -> tuple[Ints, Floats]:
    """The points in `literal`, then others close in meaning, each with its cosine to the query."""
    encoder = meaning_encoder(dataset)
    assert encoder is not None
    wanted = embed_texts([query], text_model(encoder.model), encoder.embeddings).vectors[0]
    likeness = (encoder.embeddings.vectors @ wanted)[dataset.row_numbers - 1]
    order = np.argsort(-likeness, kind="stable")
    is_literal = np.isin(order, literal)
    is_close = likeness[order] >= max(_LEAST_LIKENESS, _SHARE_OF_BEST * likeness.max())
    points = np.r_[order[is_literal], order[is_close & ~is_literal][:_MOST_FOUND]]
    return points, likeness[points]
