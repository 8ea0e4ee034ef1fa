"""Columns of sentences as features: by their words, or by their meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Bools, Floats
from ltmr_core.data import UNASSIGNED, Data, Notes, Treatment
from ltmr_core.errors import InputError
from ltmr_core.features.steps import Encoded, Encoder, Part
from ltmr_core.features.vectors import Whitening
from ltmr_core.features.words import WordSpace, is_english
from ltmr_core.models.catalogue import ENGLISH, MULTILINGUAL, Model, text_model
from ltmr_core.models.embeddings import Embeddings, embed_once
from ltmr_core.models.sentences import load_encoder
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import counted


@dataclass(frozen=True, eq=False)
class TextColumns(Encoder):
    """A row's text is its cells in these columns, such as a subject and a body, end to end."""

    columns: tuple[str, ...]

    def absent(self, table: Data) -> list[str]:
        return [] if _is_bare(table) else [n for n in self.columns if n not in table.frame]

    def texts(self, table: Data) -> list[str]:
        names = table.frame.columns if _is_bare(table) else self.columns
        cells = zip(*(table.text(name).tolist() for name in names), strict=True)
        return ["\n".join(filter(None, row)) for row in cells]


@dataclass(frozen=True, eq=False)
class WordEncoder(TextColumns, stored_as="words"):
    space: WordSpace

    def encode(self, table: Data, notes: Notes) -> Encoded:
        values, has_word = self.space.place(self.texts(table))
        return Encoded(values, np.zeros(len(values), bool), has_word)


@dataclass(frozen=True, eq=False)
class MeaningEncoder(TextColumns, stored_as="meaning"):
    model: str
    embeddings: Embeddings  # of the fitted rows

    def encode(self, table: Data, notes: Notes) -> Encoded:
        texts = self.texts(table)
        values = embed_texts(texts, text_model(self.model), self.embeddings).vectors
        return Encoded(values, np.zeros(len(values), bool), _is_filled(texts))


def embed_texts(texts: Sequence[str], model: Model, known: Embeddings | None = None) -> Embeddings:
    def compute(items: list[bytes]) -> Iterator[tuple[int, Floats]]:
        # Sorted, since the last bits of a vector depend on the other texts of its batch.
        order = sorted(range(len(items)), key=items.__getitem__)
        found = load_encoder(model).embed_each([items[index].decode() for index in order])
        return ((order[index], vector) for index, vector in found)

    return embed_once(model, [text.encode() for text in texts], compute, known)


def text_part(
    table: Data, columns: list[str], options: ReadOptions, known: Embeddings | None, notes: Notes
) -> tuple[Part, Bools]:
    """With values for every row, and which of the rows have anything to go on."""
    names = tuple(columns)
    texts = TextColumns(names).texts(table)
    if not any(texts):
        raise InputError("Every text is empty. Choose another column.")
    in_order = [texts[row] for row in table.row_order]
    encoder: WordEncoder | MeaningEncoder
    if options.by_meaning:
        model = text_model(options.model)
        encoder = MeaningEncoder(names, model.name, embed_texts(texts, model, known))
        values, usable = encoder.embeddings.vectors, _is_filled(texts)
        stem, how = "meaning", f"by their meaning, from {model.short_name}"
        if model == ENGLISH and not is_english(in_order):
            notes.remark(
                f"The texts do not seem to be English, and {model.short_name} knows little else. "
                f"Choose the model {MULTILINGUAL.short_name} ({MULTILINGUAL.megabytes} MB)."
            )
    else:
        encoder = WordEncoder(names, WordSpace.fit(in_order))
        values, usable = encoder.space.place(texts)
        stem, how = "words", "by their words"
    features = [f"{stem}_{number + 1}" for number in range(values.shape[1])]
    part = Part.of(Treatment(names, "text", f"texts, {how}"), features, encoder, values)
    if options.by_meaning:
        part = part.then(Whitening.fit(values[table.row_order[usable[table.row_order]]]))
    return part, usable


def report_unusable(table: Data, usable: Bools, options: ReadOptions, notes: Notes) -> None:
    lack = "no text" if options.by_meaning else "no telling word in common with another"
    if len(unused := np.flatnonzero(~usable)):
        notes.remark(
            f"{counted(len(unused), 'row')} of {len(usable):,} "
            f"{'has' if len(unused) == 1 else 'have'} {lack}, first in {table.place(unused[0])}. "
            f"Such rows stay in the output, unassigned (cluster {UNASSIGNED})."
        )


def _is_bare(table: Data) -> bool:
    """One column of texts with no name of its own, as from a file of lines."""
    return table.stand_in_name is not None and table.headers is None


def _is_filled(texts: Sequence[str]) -> Bools:
    return np.fromiter(map(bool, texts), bool, len(texts))
