"""Whether data holds points, edges or a square matrix, and the last two as a graph."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes
from ltmr_core.data.building import WIDE
from ltmr_core.errors import InputError
from ltmr_core.features import edge_lists
from ltmr_core.features.edge_lists import Graph
from ltmr_core.features.edge_weights import as_similarities, without_negatives
from ltmr_core.features.kinds import choose_label_column
from ltmr_core.features.texts import prose_columns
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import count_of, quoted

KIND_NAMES = {
    "points": "points",
    "edges": "an edge list",
    "similarity": "a matrix of similarities",
    "distance": "a matrix of distances",
    "correlation": "a matrix of correlations",
}
_DUST = 1e-5  # of a usual entry: some tens of float32's rounding errors
_ROUNDING = 1e-3  # of a correlation


def guess_kind(table: Data, options: ReadOptions, notes: Notes) -> str:
    if table.lists_edges:
        return "edges"
    if table.album or table.sparse or table.stand_in_name or options.by_meaning:
        return "points"
    if len(table.columns) <= 3 and prose_columns(table):
        return "points"  # sentences are no names of nodes
    if found := _guess_matrix(table):
        kind, why = found
    elif evidence := edge_lists.why_edges(table):
        kind, why = "edges", evidence
    elif len(options.columns or ()) != 1 and edge_lists.holds_only_pairs(table):
        kind, why = "edges", "because its rows pair the names in two columns"
    else:
        if edge_lists.might_be_edges(table):
            notes.remark("The rows were read as points. If they are edges, choose that kind.")
        elif options.columns is None and not edge_lists.remark_on_long_table(table, notes):
            edge_lists.offer_pairs(table, notes)
        return "points"
    if kind != "edges" and options.columns and len(options.columns) != len(table.frame):
        return "points"
    notes.remark(
        f"The file was read as {KIND_NAMES[kind]}, {why}, as with --kind {kind}. To cluster its "
        "rows as they are: --kind points."
    )
    return kind


def as_graph(table: Data, kind: str, options: ReadOptions, notes: Notes) -> Graph:
    """The table of a matrix, or of a format made for graphs, has a row for each node."""
    used: list[str] = []
    if table.lists_edges:
        if kind not in ("edges", "similarity"):
            raise InputError("This file holds a graph, and is read as its edges. Choose that kind.")
        kind, values = "edges", as_similarities(table.matrix, options, notes)
        names = [n for n in ("label", "name") if n in table.frame and table.frame[n].is_unique]
        names.append("node")
    elif kind == "edges" and table.matrix is None:
        return edge_lists.as_edges(table, options, notes)
    else:
        used = _chosen_columns(table, options) if table.matrix is None else []
        values, taken = _as_matrix(table, used, kind, notes), set(used)
        names = [c.name for c in table.columns if c.role != "result" and c.name not in taken]
    if options.name_column is not None:
        names = [table.find(options.name_column)] if options.name_column else []
    name, labels = next(iter(names), None), choose_label_column(table, options)
    labels = None if labels in used else labels
    settled = replace(options, kind=kind, columns=tuple(used) or None)
    settled = replace(settled, name_column=name or "", label_column=labels or "")
    return Graph(table.frame, values, settled, name, labels)


def _guess_matrix(table: Data) -> tuple[str, str] | None:
    """The kind of matrix that a table is, and the evidence; None if it is not one."""
    if table.matrix is not None:
        return "similarity", "because it is sparse and square"
    names, is_labelled = _matrix_columns(table)
    if len(names) != len(table.frame) or len(names) < (2 if is_labelled else 3):
        return None
    matrix = _without_dust(_mirrored(_stack(table, names)))
    dust = _DUST * _usual_size(matrix)
    is_symmetric = np.allclose(matrix, matrix.T, rtol=1e-3, atol=dust, equal_nan=True)
    if not is_labelled and not (is_symmetric and matrix.min() < matrix.max()):
        return None
    shape = "its rows and columns have the same names" if is_labelled else "it is symmetric"
    if is_symmetric and _are_correlations(matrix, table.name):
        return "correlation", f"because {shape}, its diagonal is 1 and the rest is from -1 to 1"
    if np.nan_to_num(np.diag(matrix)).any():
        return "similarity", f"because {shape} and its diagonal is not zero"
    if re.search(r"dist|dissim", table.name, re.IGNORECASE):
        return "distance", f"because {shape}, and by the name of the file"
    if re.search(r"simil|affin|adjac", table.name, re.IGNORECASE):
        return "similarity", f"because {shape}, and by the name of the file"
    if _behaves_like_distances(matrix):
        return "distance", f"because {shape}, with a zero diagonal and no shortcuts"
    return "similarity", f"because {shape}, and its entries do not behave like distances"


def _as_matrix(table: Data, names: list[str], kind: str, notes: Notes) -> Any:
    if (matrix := table.matrix) is None:
        matrix = _filled(table, names, kind, notes)
    elif kind != "similarity":
        raise InputError("A sparse square matrix is read as similarities. Choose that kind.")
    elif len(table.frame) >= WIDE and ((matrix != 0) > (matrix.T != 0)).nnz > matrix.nnz / 10:
        notes.offer(
            "The matrix is square, but far from symmetric. If its rows are points, such as "
            "documents that happen to be as many as their words: --kind points.",
            "Read its rows as points",
            kind="points",
        )
    if kind == "distance":
        return _without_dust(matrix)
    if kind == "correlation":
        remark = "Each correlation r became the distance √(2 − 2r)."
        if n_negative := int((matrix < 0).sum()):
            remark += f" So the negative correlations ({n_negative:,}) count as the farthest apart."
        notes.remark(remark)
        np.fill_diagonal(distances := correlation_distances(matrix), 0)
        return distances
    is_signed = matrix.min() < -_DUST * matrix.max()
    return without_negatives(matrix, "similarities", notes) if is_signed else matrix


def correlation_distances(correlations: Floats) -> Floats:
    """√(2 − 2r): the distance between two series once each has mean 0 and length 1."""
    if (largest := np.abs(correlations).max()) > 1 + _ROUNDING:
        raise InputError(
            f"Correlations lie between -1 and 1, but one is {largest:g} in size. "
            "Correct it, or read the matrix as similarities."
        )
    return np.sqrt(np.maximum(2 - 2 * correlations, 0))


def _are_correlations(matrix: Floats, name: str) -> bool:
    """Without a negative one, only the file's name tells them from other similarities."""
    is_bounded = not (np.abs(matrix) > 1 + _ROUNDING).any()
    is_signed = (matrix < -_DUST).any() or re.search(r"(?i)(?<![a-z])corr(?!e[cs]|[a-df-z])", name)
    diagonal = np.nan_to_num(np.diag(matrix), nan=1)
    return bool(is_bounded and is_signed and np.allclose(diagonal, 1, atol=_ROUNDING))


def _matrix_columns(table: Data) -> tuple[list[str], bool]:
    """The matrix's columns in the order of its rows, and whether their names are the rows'."""
    names, n_rows = list(table.frame.columns), len(table.frame)
    if table.headers and len(names) > n_rows:
        entries = {column.name for column in table.columns if column.role not in ("text", "vector")}
        for name in (names[0], names[-1]):
            rows = table.text(name)
            if rows.is_unique and (entries - {name}).issuperset(rows):
                return list(rows), True
    numeric = [column for column in table.columns if column.is_numeric or column.role == "empty"]
    if len(numeric) > n_rows:
        numeric = [column for column in numeric if column.role not in ("index", "id", "result")]
    if len(numeric) > n_rows:
        numeric = [column for column in numeric if column.role not in ("label", "empty")]
    return [column.name for column in numeric], False


def _chosen_columns(table: Data, options: ReadOptions) -> list[str]:
    names = [table.find(name) for name in options.columns or ()] or _matrix_columns(table)[0]
    excluded = {table.find(name) for name in options.exclude}
    names = [name for name in names if name not in excluded]
    if len(names) != len(table.frame):
        raise InputError(
            f"A precomputed matrix must be square, but this table has "
            f"{count_of(len(table.frame), 'row')} and {count_of(len(names), 'column')} of numbers. "
            "If its rows are points, read it as points, with a similarity such as 'local'."
        )
    return names


def _stack(table: Data, names: list[str]) -> Floats:
    blank = np.full(len(table.frame), np.nan)
    columns = [table.numbers[name].values if name in table.numbers else blank for name in names]
    return np.column_stack(columns).astype(float, copy=False)


def _mirrored(matrix: Floats) -> Floats:
    """People often fill in one triangle only."""
    return np.where(np.isnan(matrix), matrix.T, matrix)


def _usual_size(matrix: Floats) -> float:
    step = max(1, len(matrix) // 200)
    sizes = np.abs(matrix[::step, ::step])
    sizes = sizes[np.isfinite(sizes)]
    return float(np.quantile(sizes, 0.75)) if len(sizes) else 0.0


def _without_dust(matrix: Floats) -> Floats:
    """Zero what rounding leaves of a zero distance, as in 1 − XXᵀ. Changes `matrix` itself."""
    usual = _usual_size(matrix)
    # A square root, as in √(2 − 2XXᵀ), makes the dust far larger.
    if not (np.abs(np.diag(matrix)) > np.sqrt(_DUST) * usual).any():
        np.fill_diagonal(matrix, 0)
        matrix[(matrix < 0) & (matrix >= -np.sqrt(_DUST) * usual)] = 0
    return matrix


def _filled(table: Data, names: list[str], kind: str, notes: Notes) -> Floats:
    written = _stack(table, names)
    for name in filter(table.numbers.__contains__, names):
        if len(rows := table.numbers[name].strays):
            raise InputError(
                f"{quoted(table.frame[name].iloc[rows[0]])} in {table.place(rows[0])}, column "
                f"{quoted(name)}, is not a number. Correct that entry of the matrix."
            )
    matrix = _mirrored(written)
    if np.isnan(written).sum() > np.isnan(matrix).sum():
        notes.remark("Empty entries were copied from across the diagonal.")
    np.fill_diagonal(matrix, np.where(np.isnan(np.diag(matrix)), 0, np.diag(matrix)))
    if len(gaps := np.argwhere(np.isnan(matrix))):
        place = f"{table.place(gaps[0][0])}, column {quoted(names[gaps[0][1]])}"
        if kind == "distance":
            raise InputError(f"The distance in {place} is missing (empty or NaN). Fill it in.")
        notes.remark(f"{len(gaps):,} missing similarities count as 0, the first in {place}.")
        matrix[np.isnan(matrix)] = 0
    return matrix


def _behaves_like_distances(matrix: Floats) -> bool:
    """Few zeros, and the triangle inequality for square roots, which squared distances pass too."""
    spread = np.linspace(0, len(matrix) - 1, min(len(matrix), 60)).astype(int)
    sample = np.nan_to_num(matrix[np.ix_(spread, spread)])
    if np.isinf(matrix).any():
        return True  # nothing is infinitely similar
    apart = sample[~np.eye(len(sample), dtype=bool)]
    if (apart < 0).any() or (apart == 0).mean() > 0.2 or len(np.unique(apart)) <= 2:
        return False
    roots = np.sqrt(sample)
    shortest_detour = (roots[:, :, None] + roots[None, :, :]).min(axis=1)
    return bool((roots > 1.05 * shortest_detour).mean() < 0.02)
