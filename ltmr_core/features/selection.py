"""Choose the columns that take part, that name the rows, and that hold their known classes."""

from functools import partial

from ltmr_core.data import Column, Data, Notes
from ltmr_core.data.roles import is_class_name, is_label_name
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import serial_dates
from ltmr_core.features.gaps import report_mixed_columns
from ltmr_core.features.quantities import holds_bands
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import quoted


def choose_numbers(table: Data, options: ReadOptions, notes: Notes) -> list[str]:
    """The features under every scale but "auto"."""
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
    if chosen := [column.name for column in columns if column.role == "feature"]:
        report_mixed_columns(table, columns, notes)
    for name in serial_dates(table, chosen):
        notes.remark(
            f"The column {quoted(name)} seems to hold dates, as a spreadsheet's day numbers. "
            "If so, leave it out."
        )
    return chosen or last_resort(table, columns)


def exact_name(table: Data, name: str) -> str:
    return name if any(block.name == name for block in table.blocks) else table.find(name)


def asked_treatments(table: Data, options: ReadOptions) -> dict[str, str]:
    """What the user has said about columns and vectors, under their exact names."""
    find = partial(exact_name, table)
    asked = {find(name): "auto" for name in options.columns or ()}
    asked |= {find(name): "auto" for name, _ in options.weights}
    asked |= {find(name): how for name, how in options.treat}
    return asked | {find(name): "off" for name in options.exclude}


def last_resort(table: Data, columns: list[Column]) -> list[str]:
    """Identical points, or a column with many gaps, are still data if there is nothing else."""
    for roles in (("sparse", "mixed"), ("constant",)):
        if chosen := [column.name for column in columns if column.role in roles]:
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
        + " If the rows are edges of a graph, choose that kind." * (len(table.columns) == 2)
        + " To cluster short texts by their meaning, add --embed."
        * any(column.reason == "text" for column in columns)
    )


def choose_label_column(table: Data, options: ReadOptions) -> str | None:
    if options.label_column is not None:
        return table.find(options.label_column) if options.label_column else None
    likely = [
        column.name
        for column in reversed(table.columns)
        if column.role == "label"
        or (column.role in ("text", "category") and is_label_name(column.name))
        or (column.role == "category" and options.scale != "auto")
    ]
    # An "age group" of bands is a measurement.
    likely = [name for name in likely if is_class_name(name) or not holds_bands(table, name)]
    likely.sort(key=lambda name: (not is_class_name(name), not is_label_name(name)))
    if table.columns[-1].role == "text" and table.headers is None:
        likely.append(table.columns[-1].name)
    most = max(2, len(table.frame) / 2)
    return next((name for name in likely if 2 <= table.frame[name].nunique() <= most), None)


def choose_name_column(table: Data, options: ReadOptions, labels: str | None) -> str | None:
    if options.name_column is not None:
        return table.find(options.name_column) if options.name_column else None
    for role in ("text", "meta", "id"):
        for column in table.columns:
            is_amount = role == "meta" and column.is_numeric
            if column.role == role and column.name != labels and not is_amount:
                head = table.frame[column.name].iloc[table.some_rows(10_000)]
                if head.nunique() > 0.8 * len(head):
                    return column.name
    return None
