"""`scale="auto"`: each column has one kind, and each kind has a test and an encoder."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ltmr_core.data import Data
from ltmr_core.data.roles import is_class_name
from ltmr_core.errors import InputError
from ltmr_core.features import amounts, categories, counts, prose, quantities, vectors
from ltmr_core.features.gaps import report_mixed_columns
from ltmr_core.features.selection import last_resort
from ltmr_core.features.steps import Fitting, Names, Part
from ltmr_core.features.transforms import Weights
from ltmr_core.features.weights import weigh, weights_within
from ltmr_core.wording import listed, quoted


@dataclass(frozen=True)
class Kind:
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
    "text": Kind(prose.find_texts, prose.fit_texts, is_joint=True),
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


def automatic_parts(job: Fitting) -> tuple[list[Part], dict[str, str]]:
    """The parts of the features, and the reason for each column that a rule left out."""
    fields, left_out = _taking_part(job, _fields(job))
    parts = []
    for kind, columns in fields:
        fit = KINDS[kind].fit
        assert fit is not None
        parts.append(fit(replace(job, is_alone=True) if len(fields) == 1 else job, columns))
        parts[-1] = parts[-1].treated(kind=kind)
    if len(parts) > 1:
        parts = _beside_texts([part.beside_others() for part in parts])
    is_asked = np.array([_is_asked(job, part.step.treatment.columns) for part in parts])
    kept = []
    has_texts = any(field.kind == "text" for field in fields)  # all beside them was asked for
    weights = np.ones(len(parts)) if has_texts else weigh(parts, is_asked)
    for part, weight in zip(parts, weights, strict=True):
        part = _weighted(job, part, weight)
        if part.step.treatment.weight:
            kept.append(part)
        else:
            why = "a weight of 0" if weight else "a few values, unrelated to the other columns"
            left_out |= dict.fromkeys(part.step.treatment.columns, why)
    if not kept:
        raise InputError("Every column has a weight of 0. Give one of them more.")
    return kept, left_out


def suited_treatments(table: Data, name: str) -> list[str]:
    """What a user can ask for a column, or for a vector."""
    if name in vectors.vector_names(table):
        return ["vector", "cosine", "as-is", "standard"]
    if name in table.numbers:
        ways = "amount", "log", "standard", "as-is"
        return [*ways, "band", "category", "time", "cycle", "identifier"]
    return [*quantities.suited_notations(table, name), "category", "tags", "text", "identifier"]


def _fields(job: Fitting) -> list[Field]:
    table, fields = job.table, _as_asked(job)
    aside = {job.labels, job.options.name_column and table.find(job.options.name_column)}
    holder = {member: name for name, members in job.vectors.items() for member in members}

    def is_open(name: str, role: str) -> bool:
        if (how := job.asked.get(holder.get(name, name))) or job.options.columns is not None:
            return how == "auto"
        if name in holder:
            return role != "meta"
        is_class = role in ("text", "category", "mixed") and is_class_name(name)
        return role not in _NEVER_UNASKED and name not in aside and not is_class

    names = tuple(column.name for column in table.columns if is_open(column.name, column.role))
    for key, kind in KINDS.items():
        if job.options.scale not in ("auto", "counts") and key != "text":
            continue
        taken: set[str] = set()
        for columns in kind.find(job, names):
            if taken.isdisjoint(columns):
                fields.append(Field(key, columns))
                taken.update(columns)
                job.found.add(key)
        names = tuple(name for name in names if name not in taken)
    for name in filter(job.asked.__contains__, names):
        fields.append(Field("amount", (name,)))  # its encoder says why that cannot be
    return fields


def _as_asked(job: Fitting) -> list[Field]:
    groups: dict[tuple[str, str], Names] = {}
    for name, how in job.asked.items():
        if how in ("auto", "off"):
            continue
        if name in job.vectors:
            groups["vector", name] = job.vectors[name]
        elif how in ("vector", "cosine"):
            raise InputError(f"The column {quoted(name)} holds no vectors. Choose another kind.")
        else:
            kind = how if how in KINDS else "amount"
            is_joint = KINDS[kind].is_joint and (kind != "place" or name in job.table.numbers)
            key = kind, "" if is_joint else name
            groups[key] = (*groups.get(key, ()), name)
    return [Field(kind, columns) for (kind, _), columns in groups.items()]


def _taking_part(job: Fitting, fields: list[Field]) -> tuple[list[Field], dict[str, str]]:
    """Texts, or else a long vector, stand alone. Times count only if there is nothing else."""
    table = job.table
    left_out = {name: "not chosen" for name, how in job.asked.items() if how == "off"}

    def leave_out(is_out: Callable[[Field], bool], reason: str) -> None:
        for field in [field for field in fields if is_out(field)]:
            if field.kind == "identifier" or not _is_asked(job, field.columns):
                fields.remove(field)
                left_out.update(dict.fromkeys(field.columns, reason))

    leave_out(lambda field: field.kind == "identifier", "identifiers")
    texts = next((field for field in fields if field.kind == "text"), None)
    main = vectors.main_vector(job, [field.columns for field in fields if field.kind == "vector"])
    if any(field.kind != "time" for field in fields):
        leave_out(lambda field: field.kind == "time", "dates")
    if texts:
        leave_out(lambda field: field is not texts, "the texts are the features")
    elif main:
        reason = f"the vectors in {quoted(job.vector_of(main))} are the features"
        leave_out(lambda field: field.columns != main, reason)
    if not texts or len(fields) == 1:
        prose.offer_texts(job, texts.columns if texts else ())
    used = {name for field in fields for name in field.columns}
    free = [
        c for c in table.columns if c.name not in {*job.asked, job.labels} and c.name not in used
    ]
    if not fields:
        if job.options.columns is not None or (job.asked and not free):
            raise InputError("No column is chosen. Choose at least one column to cluster on.")
        fields = [Field("amount", (name,)) for name in last_resort(table, free)]
    elif job.options.columns is None and not (texts or main):
        report_mixed_columns(table, free, job.notes)
    position = {column.name: index for index, column in enumerate(table.columns)}
    fields.sort(key=lambda field: position[field.columns[0]] if field.columns else len(position))
    return fields, left_out


def _is_asked(job: Fitting, columns: Names) -> bool:
    return not job.asked.keys().isdisjoint((*columns, job.vector_of(columns)))


def _beside_texts(parts: list[Part]) -> list[Part]:
    """Texts weigh as much as all the other columns."""
    is_text = [part.step.treatment.kind == "text" for part in parts]
    n_others = sum(
        part.values.var(axis=0).sum() for part, text in zip(parts, is_text, strict=True) if not text
    )
    return [
        replace(part, worth=float(n_others) or 1).beside_others() if text else part
        for part, text in zip(parts, is_text, strict=True)
    ]


def _weighted(job: Fitting, part: Part, weight: float) -> Part:
    """The user's weight wins, and a column whose kind they chose counts in full."""
    treatment = part.step.treatment
    given = [job.weights[name] for name in treatment.names if name in job.weights]
    is_one_for_all = len(set(given)) == 1 and len(given) == len(treatment.names)
    if treatment.how == "unit" and not is_one_for_all:
        own = zip(treatment.columns, weights_within(part), strict=True)
        factors = np.array([job.weights.get(name, factor) for name, factor in own])
        if n_changed := np.count_nonzero(factors != 1):
            part = part.then(Weights(factors), f"; {n_changed:,} of them with other weights")
    elif len(set(given)) > 1:
        raise InputError(f"{listed(treatment.names, 3)} are one thing. Give them one weight.")
    elif given:
        weight = given[0]
    elif any(job.asked.get(name, "auto") != "auto" for name in treatment.names):
        weight = 1
    part = part.treated(weight=float(weight))
    return part if weight == 1 else part.then(Weights(np.array([weight], float)))
