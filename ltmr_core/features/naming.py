"""Choose the columns that name the rows, and that hold their known classes."""

from ltmr_core.data import Data
from ltmr_core.data.roles import is_class_name, is_label_name
from ltmr_core.readers.options import ReadOptions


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
