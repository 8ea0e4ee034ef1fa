"""A table as points: its features, its usable rows, and columns that name or label them."""

from dataclasses import replace

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.errors import InputError
from ltmr_core.io.dataset import UNASSIGNED, Dataset
from ltmr_core.io.features.roles import is_label_name
from ltmr_core.io.features.scaling import scale_features
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Column, Notes, Table
from ltmr_core.io.wording import counted, listed, quoted

_MOST_STRAYS_SHOWN = 5


def as_points(table: Table, options: ReadOptions, notes: Notes) -> Dataset:
    features = _choose_features(table, options, notes)
    points = np.column_stack([table.numbers[name].values for name in features])
    known = np.isfinite(points)
    complete = usable = np.asarray(known.all(axis=1))
    if not complete.all():
        _report_strays(table, features, options, notes)
        if options.missing == "fill":
            points = _fill(points)
            usable = np.asarray(known.any(axis=1) & known.any(axis=0).all())
        if not usable.any():
            worst = features[int(known.sum(axis=0).argmin())]
            raise InputError(
                f"Every row has a missing value (empty or NaN), most often in {quoted(worst)}. "
                "Leave that column out, or fill in the missing values."
            )
        _report_missing(table, np.flatnonzero(~complete), int((~usable).sum()), options, notes)
        points = points[usable]
    _report_codes_for_missing(points, features, notes)
    if options.scale == "none":
        _report_dominance(points, features, notes)
    label_column = choose_label_column(table, options)
    return Dataset(
        table=table,
        kind="points",
        frame=table.frame,
        values=scale_features(points, options.scale),
        usable=usable,
        n_incomplete=int((~complete).sum()),
        features=tuple(features),
        columns=final_roles(table, features),
        name_column=_choose_name_column(table, options, label_column),
        label_column=label_column,
    )


def final_roles(table: Table, used: list[str]) -> tuple[Column, ...]:
    """The table's columns, with the roles that the user's choices leave them."""
    chosen = set(used)
    return tuple(
        column
        if (column.role == "feature") == (column.name in chosen)
        else replace(column, role="feature", reason="chosen")
        if column.name in chosen
        else replace(column, role="unused", reason="not chosen")
        for column in table.columns
    )


def choose_label_column(table: Table, options: ReadOptions) -> str | None:
    if options.label_column is not None:
        return table.find(options.label_column) if options.label_column else None
    likely = [
        column.name
        for column in reversed(table.columns)
        if column.role == "label" or (column.role == "text" and is_label_name(column.name))
    ]
    likely.sort(key=lambda name: not is_label_name(name))
    if table.columns[-1].role == "text" and table.cells.headers is None:
        likely.append(table.columns[-1].name)
    most = max(2, len(table.frame) / 2)
    return next((name for name in likely if 2 <= table.frame[name].nunique() <= most), None)


def _choose_name_column(table: Table, options: ReadOptions, labels: str | None) -> str | None:
    if options.name_column is not None:
        return table.find(options.name_column) if options.name_column else None
    for role in ("text", "id"):
        for column in table.columns:
            if column.role == role and column.name != labels:
                head = table.frame[column.name].head(10_000)
                if head.nunique() > 0.8 * len(head):
                    return column.name
    return None


def _choose_features(table: Table, options: ReadOptions, notes: Notes) -> list[str]:
    excluded = {table.find(name) for name in options.exclude}
    if options.columns is not None:
        chosen = [name for name in map(table.find, options.columns) if name not in excluded]
        for name in chosen:
            if name not in table.numbers:
                raise InputError(f"The column {quoted(name)} holds no numbers. Leave it out.")
        if not chosen:
            raise InputError("No column is chosen. Choose at least one column of numbers.")
        return list(dict.fromkeys(chosen))
    excluded |= {table.find(name) for name in (options.name_column, options.label_column) if name}
    columns = [column for column in table.columns if column.name not in excluded]
    # Identical points, or a column with many gaps, are still data if there is nothing else.
    for roles in (("feature",), ("sparse", "mixed"), ("constant",)):
        if chosen := [column.name for column in columns if column.role in roles]:
            if roles == ("feature",):
                _report_doubtful_columns(table, columns, notes)
            return chosen
    found = "; ".join(f"{quoted(column.name)}: {column.reason}" for column in columns[:6])
    if any(column.is_numeric for column in table.columns):
        raise InputError(
            f"No column holds numbers that look like measurements ({found or 'all are left out'}). "
            "Choose the columns to use."
        )
    if all(column.role == "empty" for column in columns):
        raise InputError("The table has no numbers: every value is missing (empty or NaN).")
    raise InputError(
        f"The table has no numbers to cluster ({found}). Each row needs at least one "
        "measurement. If it has them, check the separator and the decimal mark."
        + " If the rows are edges of a graph, choose that kind."
        * (len(table.columns) == 2)
    )


def _report_doubtful_columns(table: Table, columns: list[Column], notes: Notes) -> None:
    for column in [column for column in columns if column.role == "mixed"][:_MOST_STRAYS_SHOWN]:
        rows = _stray_rows(table, column.name)
        notes.remark(
            f"The column {quoted(column.name)} was left out, because {len(rows):,} of its cells "
            f"are not numbers, such as {_cell_and_place(table, column.name, rows[0])}. "
            "Choose it as a feature to count those as missing."
        )


def _stray_rows(table: Table, name: str) -> np.ndarray:
    numbers = table.numbers[name]
    return np.flatnonzero(np.isnan(numbers.values) & ~numbers.missing)


def _cell_and_place(table: Table, name: str, row: int) -> str:
    return f"{quoted(table.frame[name].iloc[row])} in {table.place(row)}"


def _report_strays(table: Table, features: list[str], options: ReadOptions, notes: Notes) -> None:
    found = []
    for name in features:
        infinite = np.flatnonzero(np.isinf(table.numbers[name].values))
        if len(infinite) and options.missing is None:
            raise InputError(
                f"The column {quoted(name)} holds infinity: "
                f"{_cell_and_place(table, name, infinite[0])}. Correct it, or choose to skip "
                "or fill missing values, which counts infinity as one."
            )
        for rows, what in (
            (infinite, "is infinity"),
            (_stray_rows(table, name), "is not a number"),
        ):
            if len(rows):
                more = f", like {len(rows) - 1:,} more there" if len(rows) > 1 else ""
                found.append(
                    f"In the column {quoted(name)}, {_cell_and_place(table, name, rows[0])} "
                    f"{what}. It counts as missing{more}."
                )
    notes.remarks += found[:_MOST_STRAYS_SHOWN]
    if len(found) > _MOST_STRAYS_SHOWN:
        notes.remark(f"Such cells are also in {len(found) - _MOST_STRAYS_SHOWN:,} more columns.")


def _fill(points: Floats) -> Floats:
    for column in points.T:
        known = np.isfinite(column)
        if known.any():
            column[~known] = 2 * np.median(column[known] / 2)  # halved, so that no sum overflows
    return points


def _report_missing(
    table: Table, rows: np.ndarray, n_unusable: int, options: ReadOptions, notes: Notes
) -> None:
    found = (
        f"{counted(len(rows), 'row')} of {len(table.frame):,} {'has' if len(rows) == 1 else 'have'}"
        f" a missing value (empty or NaN), first in {table.place(rows[0])}."
    )
    kept = f"stay in the output, unassigned (cluster {UNASSIGNED})."
    if options.missing != "fill":
        notes.remark(f"{found} Such rows {kept} Fill in missing values to cluster them too.")
    else:
        empty = f" Rows with no value at all ({n_unusable:,}) {kept}" if n_unusable else ""
        notes.remark(f"{found} Each gap was filled with the median of its column.{empty}")


def _report_codes_for_missing(points: Floats, features: list[str], notes: Notes) -> None:
    least = points.min(axis=0)
    suspects = [
        features[index]
        for index in np.flatnonzero(np.isin(least, (-999, -9999, -99999)))
        if not ((points[:, index] > least[index]) & (points[:, index] < least[index] / 2)).any()
    ]
    if suspects:
        notes.remark(
            f"A value such as -999 stands far from the rest in {listed(suspects)}, and was used "
            "as a number. If it means 'missing', empty those cells."
        )


def _report_dominance(points: Floats, features: list[str], notes: Notes) -> None:
    if len(features) < 2 or not points.any():
        return
    spreads = (points / np.abs(points).max()).std(axis=0)
    second, first = np.argsort(spreads)[-2:]
    if spreads[first] > 10 * spreads[second] > 0:
        notes.remark(
            f"The column {quoted(features[first])} varies over ten times as much as any other, so "
            "it decides the clusters almost alone. If the units differ, use the standard scale."
        )
