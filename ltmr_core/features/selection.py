"""Choose the columns that take part, that name the rows, and that hold their known classes."""

from dataclasses import dataclass, field

from ltmr_core.data import MANY_COLUMNS, Column, Data, Notes, check_size
from ltmr_core.data.roles import is_class_name, is_label_name
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import serial_dates
from ltmr_core.features.categories import (
    Category,
    as_category,
    commonest_separator,
    find_category,
    tag_separator,
)
from ltmr_core.features.counts import find_counts
from ltmr_core.features.gaps import report_mixed_columns
from ltmr_core.features.vectors import Vector, read_vector, vector_names
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import quoted

_MOST_LEVELS_ASKED = 1000
_DAY_NUMBERS = "seems to hold dates, as a spreadsheet's day numbers."


@dataclass
class Selection:
    """The columns for `scale="auto"`, by what they hold."""

    numbers: list[str] = field(default_factory=list)
    categories: dict[str, Category] = field(default_factory=dict)
    vectors: list[Vector] = field(default_factory=list)
    counts: list[str] | None = None  # empty for the table's sparse matrix
    tags: dict[str, str] = field(default_factory=dict)  # with their separator
    asked: dict[str, str] = field(default_factory=dict)  # the user's treatments, or "auto"
    left_out: dict[str, str] = field(default_factory=dict)  # with the reason

    @property
    def is_empty(self) -> bool:
        return self.counts is None and not (
            self.numbers or self.categories or self.vectors or self.tags
        )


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
        notes.remark(f"The column {quoted(name)} {_DAY_NUMBERS} If so, leave it out.")
    return chosen or _last_resort(table, columns)


def asked_treatments(table: Data, options: ReadOptions) -> dict[str, str]:
    """What the user has said about columns and vectors, under their exact names."""
    vectors = vector_names(table)

    def find(name: str) -> str:
        return name if name in vectors else table.find(name)

    asked = {find(name): "auto" for name in options.columns or ()}
    asked |= {find(name): how for name, how in options.treat}
    return asked | {find(name): "off" for name in options.exclude}


def select(table: Data, options: ReadOptions, labels: str | None, notes: Notes) -> Selection:
    """The features under "auto": a long vector alone, or else numbers and categories."""
    vectors, asked = vector_names(table), asked_treatments(table, options)
    chosen = Selection(asked=asked)
    # A vector is taken apart if the user speaks of its columns one by one.
    vectors = {
        name: members
        for name, members in vectors.items()
        if members == (name,) or asked.keys().isdisjoint(members)
    }
    taken = {member for members in vectors.values() for member in members}
    aside = {labels, options.name_column and table.find(options.name_column)}
    is_open = options.columns is None
    for name, members in vectors.items():
        is_meta = table.columns[table.frame.columns.get_loc(members[0])].role == "meta"
        if asked.get(name, "auto" if is_open and not is_meta else "off") != "off":
            chosen.vectors.append(read_vector(table, name, members))
    if is_open and (main := _main_vector(table, chosen.vectors, asked)):
        is_open = False
        reason = f"the vectors in {quoted(main.name)} are the features"
        others = [vector for vector in chosen.vectors if vector is not main]
        unasked = [name for vector in others if vector.name not in asked for name in vector.columns]
        unasked += [c.name for c in table.columns if c.role == "feature" and c.name not in taken]
        chosen.left_out = {name: reason for name in unasked if name not in asked}
        chosen.vectors = [main, *(vector for vector in others if vector.name in asked)]
    columns = [column for column in table.columns if column.name not in taken]
    free = [column for column in columns if column.name not in asked and column.name not in aside]
    for column in columns:
        if column.name in asked:
            _add_as_asked(chosen, table, column, options)
        elif is_open and column.name not in aside:
            _add_if_suited(chosen, table, column, options)
    for name in serial_dates(table, chosen.numbers):
        if name not in asked:
            chosen.numbers.remove(name)
            chosen.left_out[name] = "dates, as a spreadsheet's day numbers"
            notes.remark(f"The column {quoted(name)} {_DAY_NUMBERS} If not, treat it as standard.")
    if table.sparse:
        chosen.counts = []
    elif is_open or options.scale == "counts":
        _take_counts(chosen, table, free, is_certain=options.scale == "counts")
    if chosen.is_empty:
        if not is_open or (asked and not free):
            raise InputError("No column is chosen. Choose at least one column to cluster on.")
        chosen.numbers = _last_resort(table, free)
    elif is_open:
        report_mixed_columns(table, [c for c in free if c.name not in chosen.categories], notes)
    check_size(len(table.frame), sum(len(found.levels) for found in chosen.categories.values()))
    return chosen


def treatments_by_column(table: Data) -> dict[str, tuple[str, ...]]:
    """What a user can ask for each column, with a vector's columns as one."""
    vectors = vector_names(table)
    holder = {member: name for name, members in vectors.items() for member in members}
    found: dict[str, tuple[str, ...]] = {}
    for column in table.columns:
        if column.name in holder:
            found[holder[column.name]] = "cosine", "as-is", "standard", "off"
        else:
            amounts = ("standard", "log", "as-is") if column.is_numeric else ()
            texts = () if amounts else ("tags", "text")
            found[column.name] = *amounts, "category", *texts, "off"
    return found


def _main_vector(table: Data, vectors: list[Vector], asked: dict[str, str]) -> Vector | None:
    long = (
        vector for vector in vectors if vector.values.shape[1] >= MANY_COLUMNS or vector.is_space
    )

    def rank(vector: Vector) -> tuple[bool, bool, int]:
        has_fractions = bool(
            (vector.values[table.some_rows(100)] % 1 > 0).any()
        )  # as token ids have not
        return vector.name in asked, has_fractions, vector.values.shape[1]

    return max(long, key=rank, default=None)


def _take_counts(chosen: Selection, table: Data, free: list[Column], *, is_certain: bool) -> None:
    """A column that is mostly empty may be a rare species, whose zeros were left blank."""
    names = {name for name in chosen.numbers if is_certain or name not in chosen.asked}
    names |= {c.name for c in free if c.role == "sparse" and (names or not chosen.asked)}
    ordered = [column.name for column in table.columns if column.name in names]
    if is_certain and chosen.vectors and not ordered:
        ordered = [n for n in chosen.vectors[0].columns if n in table.numbers]
        chosen.vectors = chosen.vectors[bool(ordered) :]
    if counts := ordered if is_certain else find_counts(table, ordered):
        chosen.counts, taken = counts, set(counts)
        chosen.numbers = [name for name in chosen.numbers if name not in taken]


def _add_if_suited(chosen: Selection, table: Data, column: Column, options: ReadOptions) -> None:
    if column.role == "feature":
        chosen.numbers.append(column.name)
    is_open = column.role in ("text", "category", "mixed") and not is_class_name(column.name)
    if is_open and (separator := _guessed_separator(table, column, options)):
        chosen.tags[column.name] = separator
    elif is_open and (category := find_category(table, column.name)):
        chosen.categories[column.name] = category


def _add_as_asked(chosen: Selection, table: Data, column: Column, options: ReadOptions) -> None:
    name, how = column.name, chosen.asked[column.name]
    if how == "off":
        chosen.left_out[name] = "not chosen"
        return
    if how == "cosine":
        raise InputError(f"Cosine distance is for vectors, and {quoted(name)} holds none.")
    separator = None if how == "category" else _guessed_separator(table, column, options)
    if how == "tags" or (how == "auto" and separator):
        chosen.tags[name] = separator or commonest_separator(table, name)
    elif how == "category" or (how == "auto" and column.role == "category"):
        chosen.categories[name] = as_category(table, name)
    elif column.is_numeric:
        chosen.numbers.append(name)
    elif how == "auto" and (category := find_category(table, name)):
        chosen.categories[name] = category
    else:
        raise InputError(
            f"The column {quoted(name)} holds no numbers. Leave it out, or treat it as a category."
        )
    if name in chosen.categories:
        n_levels = len(chosen.categories[name].levels)
        if not 0 < n_levels <= _MOST_LEVELS_ASKED:
            raise InputError(
                f"The column {quoted(name)} has {n_levels:,} different values, and categories "
                f"need from 1 to {_MOST_LEVELS_ASKED:,}. Leave it out."
            )


def _guessed_separator(table: Data, column: Column, options: ReadOptions) -> str | None:
    return None if column.is_numeric else tag_separator(table, column.name)


def _last_resort(table: Data, columns: list[Column]) -> list[str]:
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
