"""Counts and lists of tags as parts of a table's features. Both are fitted before the rest."""

from dataclasses import dataclass

from ltmr_core.data import MANY_COLUMNS, Data, Notes, Treatment
from ltmr_core.errors import InputError
from ltmr_core.features.counts import Composition, CountEncoder, as_counts
from ltmr_core.features.gaps import Rows
from ltmr_core.features.parts import Part
from ltmr_core.features.preparation import Encoded, Step
from ltmr_core.features.tags import TagEncoder
from ltmr_core.wording import counted, quoted


@dataclass(frozen=True, eq=False)
class Fitted:
    step: Step
    encoded: Encoded  # of every row
    worth: float

    def part(self, rows: Rows) -> Part:
        step, values = self.step, self.encoded.values[rows.fitted]
        return Part.of(step.treatment, step.names, step.encoder, values, worth=self.worth)


def fit_counts(table: Data, columns: tuple[str, ...], notes: Notes) -> Fitted:
    """Of these columns; or, with none, of the table's sparse matrix."""
    found = table.sparse or as_counts(table, columns, notes)
    if not found.matrix.nnz:
        raise InputError("Every count is 0, so there is nothing to cluster. Check the file.")
    encoder = CountEncoder(found.names, Composition.fit(found.matrix, table.row_order))
    n_components = encoder.composition.components.shape[1]
    what = "sparse numbers" if encoder.composition.idf is None else "counts"
    text = f"{what}, normalised by row and reduced to {counted(n_components, 'component')}"
    name = None if columns else counted(len(found.names), found.noun)
    remark = (
        f"The {counted(len(found.names), found.noun)} hold {what}, so rows are compared by their "
        "make-up and not by their totals."
    )
    if found.can_be_filled_in:
        remark += " To use the numbers as they are: --scale none."
        notes.offer(remark, "Use the numbers as they are", scale="none")
    else:
        notes.remark(remark)
    names = [f"component {index + 1}" for index in range(n_components)]
    step = Step(Treatment(columns, "counts", text, name), names, encoder)
    return Fitted(step, encoder.encoded(found.matrix), MANY_COLUMNS)


def fit_tags(table: Data, column: str, separator: str) -> Fitted:
    encoder = TagEncoder.fit(table, column, separator)
    if not encoder.tags:
        raise InputError(f"The column {quoted(column)} lists no tags. Leave it out.")
    text = f"lists of {counted(len(encoder.tags), 'tag')}, an indicator each"
    step = Step(Treatment((column,), "tags", text), encoder.feature_names, encoder)
    return Fitted(step, encoder.encode(table, Notes()), min(len(encoder.tags), MANY_COLUMNS) / 2)
