"""Each column has one kind, and each kind has a test and an encoder."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ltmr_core.data import Column, Data, Treatment
from ltmr_core.data.roles import is_class_name, is_label_name
from ltmr_core.errors import InputError
from ltmr_core.features import amounts, categories, counts, quantities, texts, vectors
from ltmr_core.features.gaps import report_mixed_columns
from ltmr_core.features.steps import Encoded, Fitting, Names, Part, Step, vector_names
from ltmr_core.features.transforms import Weights
from ltmr_core.features.weights import count_dimensions, weigh, weights_within
from ltmr_core.readers.albums import FILE_COLUMN
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import listed, quoted


class Kind(NamedTuple):
    find: Callable[[Fitting, Names], Iterable[Names]]  # among the columns that have no kind yet
    fit: Callable[[Fitting, Names], Part] | None  # None if it is never clustered
    is_joint: bool = False  # all the columns that the user gives this kind are one thing


# In the order in which they are tried.
KINDS = {
    "vector": Kind(vectors.find_vectors, vectors.fit_vector),
    "band": Kind(quantities.find_bands, quantities.fit_band),
    "place": Kind(quantities.find_places, quantities.fit_place, is_joint=True),
    "cycle": Kind(quantities.find_cycles, quantities.fit_cycle),
    "duration": Kind(quantities.find_durations, quantities.fit_duration),
    "time": Kind(quantities.find_times, quantities.fit_time),
    "text": Kind(texts.find_texts, texts.fit_texts, is_joint=True),
    "tags": Kind(categories.find_tags, categories.fit_tags),
    "counts": Kind(counts.find_counts, counts.fit_counts, is_joint=True),
    "identifier": Kind(amounts.find_identifiers, None),
    "category": Kind(categories.find_categories, categories.fit_category),
    "amount": Kind(amounts.find_amounts, amounts.fit_amounts),
}
_NEVER_UNASKED = ("index", "id", "label", "result", "meta", "empty", "constant")


class Field(NamedTuple):
    """A column, or several that are one thing."""

    kind: str
    columns: Names  # none for the table's sparse matrix


def fit_steps(job: Fitting) -> list[tuple[Step, Encoded]]:
    """Find each column's kind, encode it, and weigh it. Each step comes with what it read."""
    if job.table.album is not None:
        return [_finished(job, Field("", (FILE_COLUMN,)), vectors.fit_photographs(job), 1)]
    fields = _taking_part(job, _find_fields(job))
    job.is_alone = len(fields) == 1
    singles = job.numeric(names[0] for kind, names in fields if kind == "amount" and not names[1:])
    job.n_dimensions = count_dimensions(job.table.stack(singles)[job.rows])
    parts = [fit(job, names) for kind, names in fields if (fit := KINDS[kind].fit)]
    is_asked = np.array([job.is_asked(field.columns) for field in fields])
    weights = weigh(parts, is_asked, is_plain=job.is_plain)
    kept = []
    for field, part, weight in zip(fields, parts, weights, strict=True):
        step, encoded = _finished(job, field, part, weight)
        if step.treatment.weight:
            kept.append((step, encoded))
        else:
            why = "a weight of 0" if weight else "a few values, unrelated to the other columns"
            job.left_out |= dict.fromkeys(field.columns, why)
    if not kept:
        raise InputError("Every column has a weight of 0. Give one of them more.")
    return kept


def suited_treatments(table: Data, name: str) -> list[str]:
    """What a user can ask for a column, or for a vector."""
    if name in vector_names(table):
        return ["vector", "cosine", "as-is", "standard"]
    if name in table.numbers:
        ways = "amount", "log", "standard", "as-is"
        return [*ways, "band", "category", "time", "cycle", "identifier"]
    return [*quantities.suited_kinds(table, name), "category", "tags", "text", "identifier"]


def _find_fields(job: Fitting) -> list[Field]:
    """Those whose kind the user gave, and then those that pass each kind's test."""
    table, options, fields = job.table, job.options, _as_asked(job)
    aside = {job.labels, options.name_column and table.find(options.name_column)}
    holder = {member: name for name, members in job.vectors.items() for member in members}

    def is_open(name: str, role: str) -> bool:
        if (how := job.asked.get(holder.get(name, name))) or options.columns is not None:
            return how == "auto"
        if name in holder:
            return role != "meta"
        is_class = role in ("text", "category", "mixed") and is_class_name(name)
        return role not in _NEVER_UNASKED and name not in aside and not is_class

    names = tuple(name for name, role in job.roles.items() if is_open(name, role))
    for key in ("text", "amount") if options.scale in amounts.FOR_ALL else KINDS:
        taken: set[str] = set()
        for columns in KINDS[key].find(job, names):
            if taken.isdisjoint(columns) and (not job.is_plain or _is_plain(table, key, columns)):
                fields.append(Field(key, columns))
                taken.update(columns)
                job.kinds.add(key)
        names = tuple(name for name in names if name not in taken)
    # The encoder of amounts will say why the rest of the chosen columns cannot be used.
    return fields + [Field("amount", (name,)) for name in names if name in job.asked]


def _is_plain(table: Data, kind: str, columns: Names) -> bool:
    if kind in ("category", "place"):  # not one-hot columns, nor coordinates as text
        return len(columns) == 1 if kind == "category" else columns[0] in table.numbers
    return kind not in ("band", "cycle", "duration", "identifier")


def _as_asked(job: Fitting) -> list[Field]:
    groups: dict[tuple[str, str], Names] = {}
    for name, how in job.asked.items():
        if how == "off":
            job.left_out[name] = "not chosen"
        elif name in job.vectors and how != "auto":
            groups["vector", name] = job.vectors[name]
        elif how in ("vector", "cosine"):
            raise InputError(f"The column {quoted(name)} holds no vectors. Choose another kind.")
        elif how != "auto":
            kind = how if how in KINDS else "amount"
            is_whole = kind == "place" and quantities.notation_of(job.table, (name,), "place")
            key = kind, "" if KINDS[kind].is_joint and not is_whole else name
            groups[key] = (*groups.get(key, ()), name)
    return [Field(kind, columns) for (kind, _), columns in groups.items()]


def _taking_part(job: Fitting, fields: list[Field]) -> list[Field]:
    """Texts, or else a long vector, stand alone. Times count only if there is little else."""

    def leave_out(is_out: Callable[[Field], bool], reason: str) -> None:
        for field in list(filter(is_out, fields)):
            if field.kind == "identifier" or not job.is_asked(field.columns):
                fields.remove(field)
                job.left_out |= dict.fromkeys(field.columns, reason)

    leave_out(lambda field: field.kind == "identifier", "identifiers")
    others = [field.kind for field in fields if field.kind != "time"]
    if job.is_plain or others not in ([], ["category"]):
        leave_out(lambda field: field.kind == "time", "dates")
    prose = next((field.columns for field in fields if field.kind == "text"), ())
    main = vectors.main_vector(job, [field.columns for field in fields if field.kind == "vector"])
    if prose:
        leave_out(lambda field: field.kind != "text", "the texts are the features")
    elif main:
        reason = f"the vectors in {quoted(job.vector_of(main))} are the features"
        leave_out(lambda field: field.columns != main, reason)
    if not prose or len(fields) == 1:
        texts.offer_texts(job, prose)
    spoken_for = {job.labels, *job.asked, *(name for field in fields for name in field.columns)}
    free = [column for column in job.table.columns if column.name not in spoken_for]
    if not fields:
        return _last_resort(job, free)
    if job.options.columns is None and not (prose or main):
        report_mixed_columns(job.table, free, job.notes)
    position = {name: index for index, name in enumerate(job.roles)}
    return sorted(fields, key=lambda f: position[f.columns[0]] if f.columns else len(position))


def _last_resort(job: Fitting, columns: list[Column]) -> list[Field]:
    """Identical points, or a column with many gaps, are still data if there is nothing else."""
    if job.options.columns is not None or (job.asked and not columns):
        raise InputError("No column is chosen. Choose at least one column to cluster on.")
    for roles in (("sparse", "mixed"), ("constant",)):
        if names := tuple(column.name for column in columns if column.role in roles):
            groups = [names] if job.options.scale in amounts.FOR_ALL else zip(names)
            return [Field("amount", group) for group in groups]
    found = "; ".join(f"{quoted(column.name)}: {column.reason}" for column in columns[:6])
    if any(column.is_numeric for column in job.table.columns):
        raise InputError(
            f"No column holds numbers that look like measurements ({found or 'all are left out'}). "
            "Choose the columns to use."
        )
    if all(column.role == "empty" for column in columns):
        raise InputError("The table has no numbers: every value is missing (empty or NaN).")
    raise InputError(
        f"The table has no numbers to cluster ({found}). Each row needs at least one "
        "measurement. If it has them, check the separator and the decimal mark."
        + " If the rows are edges of a graph, choose that kind." * (len(job.roles) == 2)
        + " To cluster short texts by their meaning, add --embed."
        * any(column.reason == "text" for column in columns)
    )


def _finished(job: Fitting, field: Field, part: Part, weight: float) -> tuple[Step, Encoded]:
    """The user's weight wins, and a column whose kind they chose counts in full."""
    names = (part.vector,) if part.vector else field.columns
    given = [job.weights[name] for name in names if name in job.weights]
    if part.how == "unit" and not (len(given) == len(names) and len(set(given)) == 1):
        own = np.ones(len(names)) if job.is_plain else weights_within(part.values)
        factors = np.array(list(map(job.weights.get, names, own)))
        if n_changed := np.count_nonzero(factors != 1):
            part.then(Weights(factors), f"; {n_changed:,} of them with other weights")
    elif len(set(given)) > 1:
        raise InputError(f"{listed(names, 3)} are one thing. Give them one weight.")
    elif given:
        weight = given[0]
    elif any(job.asked.get(name, "auto") != "auto" for name in names):
        weight = 1
    if weight != 1:
        part.then(Weights(np.array([weight], float)))
    done = Treatment(field.columns, part.how, part.text, part.vector, field.kind, float(weight))
    return Step(done, part.names, part.encoder, tuple(part.transforms)), part.encoded


# The columns that are no features, but class the rows or name them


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
    likely = [name for name in likely if is_class_name(name) or not quantities.is_band(table, name)]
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
                some = table.frame[column.name].iloc[table.some_rows(10_000)]
                if some.nunique() > 0.8 * len(some):
                    return column.name
    return None
