"""`scale="auto"`: prepare each column as an analyst would, and say what was done."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import MANY_COLUMNS, Data, Notes, Treatment
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import Logarithm, NumberEncoder, suitable_logarithm
from ltmr_core.features.categories import TagEncoder, as_category, fit_tags
from ltmr_core.features.counts import fit_counts
from ltmr_core.features.gaps import report_codes_for_missing, usable_rows
from ltmr_core.features.selection import Selection, select
from ltmr_core.features.steps import Features, Fitted, Part, Rows
from ltmr_core.features.transforms import Rescale, UnitLength, Winsorize
from ltmr_core.features.units import OnSphere, find_places, shared_units
from ltmr_core.features.vectors import Vector, VectorEncoder, suits_cosine
from ltmr_core.features.weights import LONE_STEP, are_tags_related, judge_stepped, weighted
from ltmr_core.readers.options import TREATMENTS, ReadOptions
from ltmr_core.wording import quoted

Groups = list[tuple[list[str], str]]  # columns that share a unit, and what they are


def automatic_features(
    table: Data, options: ReadOptions, labels: str | None, notes: Notes
) -> Features:
    chosen = select(table, options, labels, notes)
    free = [name for name in chosen.numbers if chosen.asked.get(name, "auto") == "auto"]
    places = find_places(table, free)
    free = _without(free, [name for pair in places for name in pair])
    groups = _groups(table, free)
    whole = [name for names, what in groups if _is_one_thing(names, what) for name in names]
    fitted = [fit_tags(table, name, separator) for name, separator in chosen.tags.items()]
    if chosen.counts is not None:
        fitted.append(fit_counts(table, tuple(chosen.counts), notes))
    fitted = _without_unrelated_tags(table, chosen, fitted)
    vectors = [*(v.values for v in chosen.vectors), *(found.encoded.values for found in fitted)]
    stepped = judge_stepped(table, chosen, _without(free, whole), vectors)
    chosen.numbers = _without(chosen.numbers, list(stepped.unrelated))
    for name in stepped.unrelated:
        chosen.categories.pop(name, None)
        chosen.left_out[name] = "a few values, unrelated to the other columns"
    for name in stepped.two_valued:
        chosen.numbers.remove(name)
        chosen.categories[name] = as_category(table, name)
    if stepped.steps or stepped.unrelated:
        free = _without(free, [*stepped.unrelated, *stepped.two_valued])
        groups = _groups(table, free)
        if not (len(groups) == 1 and set(groups[0][0]) <= stepped.steps.keys()):
            groups = _groups(table, _without(free, list(stepped.steps)))
    if len(groups) == 1 and groups[0][0] == chosen.numbers:
        chosen.numbers = groups[0][0][:] = _with_constants(table, chosen, options)

    numbers = table.stack(chosen.numbers)
    blocks = [(chosen.numbers, numbers), *((v.columns, v.values) for v in chosen.vectors)]
    known = [category.codes >= 0 for category in chosen.categories.values()]
    known += [found.encoded.has_value for found in fitted]
    rows = usable_rows(table, blocks, options, notes, np.any(known, axis=0) if known else None)
    numbers = rows.of(numbers)
    report_codes_for_missing(numbers, chosen.numbers, notes)
    parts = [
        *_number_parts(numbers, rows, chosen, places, groups, stepped.steps),
        *(_vector_part(vector, rows, chosen) for vector in chosen.vectors),
        *_category_parts(chosen, rows),
        *(found.part(rows) for found in fitted),
    ]
    position = {column.name: index for index, column in enumerate(table.columns)}
    parts.sort(key=lambda part: position.get(part.column, len(position)))
    if len(parts) > 1:
        parts = weighted([part.beside_others() for part in parts], stepped)
    return Features(parts, rows, chosen.left_out)


def _without(names: list[str], others: list[str]) -> list[str]:
    gone = set(others)
    return [name for name in names if name not in gone]


def _without_unrelated_tags(table: Data, chosen: Selection, fitted: list[Fitted]) -> list[Fitted]:
    """Beside other columns, tags that go with nothing, not even each other, would only slice."""
    if replace(chosen, tags={}).is_empty:
        return fitted
    kept = []
    for found in fitted:
        encoder = found.step.encoder
        if isinstance(encoder, TagEncoder) and not are_tags_related(table, chosen, encoder):
            del chosen.tags[encoder.column]
            chosen.left_out[encoder.column] = "tags, unrelated to the other columns"
        else:
            kept.append(found)
    return kept


def _is_one_thing(names: list[str], what: str) -> bool:
    """Pixels and the cells of a grid have few values too, but are not judged one by one."""
    return what == "coordinates" or len(names) >= MANY_COLUMNS


def _groups(table: Data, names: list[str]) -> Groups:
    if len(names) < 2:
        return []
    rows = Rows.among(table, np.ones(len(table.frame), bool), 0, len(names)).fitted
    sample = np.column_stack([table.numbers[name].values[rows] for name in names]).astype(float)
    return list(shared_units(names, Rows(np.arange(len(sample)), 1).of(sample)))


def _with_constants(table: Data, chosen: Selection, options: ReadOptions) -> list[str]:
    """A stored array stays whole: a constant column changes no distance, and a copy is large."""
    for block in table.blocks:
        members = table.columns[block.start : block.stop]
        varying = [column.name for column in members if column.role != "constant"]
        if block.values is not None and not chosen.asked and varying == chosen.numbers:
            constants = (table.numbers[c.name] for c in members if c.role == "constant")
            if not any(numbers.missing.any() for numbers in constants):
                return [column.name for column in members]
    return list(chosen.numbers)


def _number_parts(
    numbers: Floats,
    rows: Rows,
    chosen: Selection,
    places: list[tuple[str, str]],
    groups: Groups,
    steps: dict[str, int],
) -> Iterator[Part]:
    remaining = {name: position for position, name in enumerate(chosen.numbers)}

    def take(treatment: Treatment, names: list[str], worth: float | None = None) -> Part:
        positions = [remaining.pop(name) for name in treatment.columns]
        values = numbers if list(treatment.columns) == chosen.numbers else numbers[:, positions]
        values = values.astype(float) if len(positions) == 1 else values
        encoder = NumberEncoder.fit(treatment.columns, values, rows)
        return Part.of(treatment, names, encoder, values, worth=worth)

    for pair in places:
        suffix = f" ({pair[0]})" * (len(places) > 1)
        names = [f"{axis}{suffix}" for axis in ("east", "north", "up")]
        part = take(Treatment(pair, "place", "places on the globe"), names, worth=2)
        yield part.then(OnSphere.fit(part.values))
    for names, what in groups:
        treatment = Treatment(tuple(names), "unit", f"{what}, kept in proportion")
        yield take(treatment, names, worth=len(names))
    is_alone = len(chosen.numbers) == 1 and replace(chosen, numbers=[]).is_empty
    # About the distance to the 10th neighbour among n standard normal points in d dimensions.
    neighbourhood = 2.5 * (10 / len(numbers)) ** (1 / max(1, len(chosen.numbers)))
    for name, position in list(remaining.items()):
        how, values = chosen.asked.get(name, "auto"), numbers[:, position].astype(float)
        logarithm = Logarithm.fit(values) if how == "log" else None
        if how == "auto":
            if name not in steps:
                logarithm = suitable_logarithm(values, LONE_STEP * neighbourhood)
            how = "log" if logarithm else "as-is" if is_alone else "standard"
        part = take(Treatment((name,), how, TREATMENTS[how].lower()), [name])
        if logarithm:
            part = part.then(logarithm)
        yield part if how == "as-is" else _standardised(part, is_stepped=name in steps)


def _standardised(part: Part, *, is_stepped: bool) -> Part:
    winsorize = Winsorize.fit(part.values)
    is_wild = bool((winsorize(part.values) != part.values).any())
    part = part.then(winsorize, ", with far values drawn in" * is_wild)
    part = part.then(Rescale.fit(part.values, "standard"))
    levels = np.unique(part.values) if is_stepped else ()
    return replace(part, spacing=float(np.median(np.diff(levels))) if len(levels) > 1 else 0)


def _vector_part(vector: Vector, rows: Rows, chosen: Selection) -> Part:
    how, values = chosen.asked.get(vector.name, "auto"), rows.of(vector.values)
    if how == "auto":
        how = "cosine" if not vector.is_space and suits_cosine(values) else "as-is"
    if how not in ("as-is", "standard", "cosine"):
        raise InputError(
            f"{quoted(vector.name)} holds vectors. Treat it as as-is, standard, cosine or off."
        )
    names, length = vector.feature_names, values.shape[1]
    treatment = Treatment(vector.columns, how, f"vectors of {length:,} numbers", vector.name)
    encoder = VectorEncoder(vector.name, tuple(names), rows.medians(values))
    part = Part.of(treatment, names, encoder, values, worth=min(length, MANY_COLUMNS))
    if how == "cosine":
        return part.then(UnitLength.fit(values), ", compared by cosine")
    if how == "standard":
        return part.then(Rescale.fit(values, how), ", each position standardised")
    return part


def _category_parts(chosen: Selection, rows: Rows) -> Iterator[Part]:
    for name, category in chosen.categories.items():
        text = "two categories" if len(category.levels) == 2 else "categories"
        yield Part.of(
            Treatment((name,), "category", text),
            category.feature_names(name),
            category.encoder,
            category.indicators()[rows.fitted],
            spacing=np.sqrt(2),
        )
