"""Columns of sentences as features: by their words, or by their meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import UNASSIGNED, Data, Notes, Treatment
from ltmr_core.errors import InputError
from ltmr_core.features.content import Content
from ltmr_core.features.steps import Encoded, Encoder, Part
from ltmr_core.features.vectors import Whitening
from ltmr_core.features.words import WordSpace, is_english
from ltmr_core.models.catalogue import ENGLISH, MULTILINGUAL, Model, text_model
from ltmr_core.models.embeddings import Embeddings, embed_once, key_of
from ltmr_core.models.sentences import load_encoder
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import count_of

STOCK_DISTANCE = 5  # of a stock answer from the other texts, which have length 1


@dataclass(frozen=True, eq=False)
class TextColumns(Encoder):
    """A row's text is its cells in these columns, such as a subject and a body, end to end."""

    columns: tuple[str, ...]
    content: Content | None = field(default=None, kw_only=True)  # None takes texts as they are

    def absent(self, table: Data) -> list[str]:
        return [] if _is_bare(table) else [n for n in self.columns if n not in table.frame]

    def texts(self, table: Data) -> list[str]:
        names = table.frame.columns if _is_bare(table) else self.columns
        cells = zip(*(table.text(name).tolist() for name in names), strict=True)
        return ["\n".join(filter(None, row)) for row in cells]

    def said(self, texts: list[str]) -> tuple[list[str], Ints]:
        """Each text's content, and the number of its stock answer or -1."""
        if self.content is None:
            return texts, np.full(len(texts), -1)
        return self.content.of(texts), self.content.answer_of(texts)

    def encoded(self, values: Floats, has_value: Bools, answers: Ints) -> Encoded:
        """Each stock answer gets an axis of its own."""
        if self.content and (n_answers := len(self.content.stock_answers)):
            axes = STOCK_DISTANCE * (answers[:, None] == np.arange(n_answers))
            values = np.hstack([values * (answers < 0)[:, None], axes], dtype=values.dtype)
        return Encoded(values, np.zeros(len(values), bool), has_value | (answers >= 0))


@dataclass(frozen=True, eq=False)
class WordEncoder(TextColumns, stored_as="words"):
    space: WordSpace

    def encode(self, table: Data, notes: Notes) -> Encoded:
        texts, answers = self.said(self.texts(table))
        return self.encoded(*self.space.place(texts), answers)


@dataclass(frozen=True, eq=False)
class MeaningEncoder(TextColumns, stored_as="meaning"):
    model: str
    embeddings: Embeddings  # of the fitted rows
    whitening: Whitening | None = None

    def encode(self, table: Data, notes: Notes) -> Encoded:
        texts, answers = self.said(self.texts(table))
        values = embed_texts(texts, text_model(self.model), self.embeddings).vectors
        values = self.whitening(values) if self.whitening else values
        return self.encoded(values, _is_filled(texts), answers)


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
    written = TextColumns(names).texts(table)
    if not any(written):
        raise InputError("Every text is empty. Choose another column.")
    content: Content | None = None
    model = text_model(options.model)
    if options.stop_words or not _are_embedded_as_written(written, model, known):
        content = Content.fit([written[row] for row in table.row_order], options.stop_words, notes)
    texts, answers = TextColumns(names, content=content).said(written)
    fitted = table.row_order[answers[table.row_order] < 0]
    in_order = [texts[row] for row in fitted]
    encoder: WordEncoder | MeaningEncoder
    if options.by_meaning:
        embeddings, usable = embed_texts(texts, model, known), _is_filled(texts)
        whitening = Whitening.fit(embeddings.vectors[fitted[usable[fitted]]])
        encoder = MeaningEncoder(names, model.name, embeddings, whitening, content=content)
        values = whitening(embeddings.vectors)
        stem, how = "meaning", f"by their meaning, from {model.short_name}"
        if model == ENGLISH and not is_english(in_order):
            notes.remark(
                f"The texts do not seem to be English, and {model.short_name} knows little else. "
                f"Choose the model {MULTILINGUAL.short_name} ({MULTILINGUAL.megabytes} MB)."
            )
    else:
        encoder = WordEncoder(names, WordSpace.fit(in_order), content=content)
        values, usable = encoder.space.place(texts)
        stem, how = "words", "by their words"
    found = encoder.encoded(values, usable, answers)
    features = [f"{stem}_{number + 1}" for number in range(found.values.shape[1])]
    treatment = Treatment(names, "text", f"texts, {how}")
    return Part.of(treatment, features, encoder, found.values), found.has_value


def _are_embedded_as_written(texts: list[str], model: Model, known: Embeddings | None) -> bool:
    """As in a project of version 2, which must open without its model."""
    if known is None or known.weights:
        return False
    return known.keys.tobytes() == b"".join(key_of(model, t.encode()) for t in texts)


def report_unusable(table: Data, usable: Bools, options: ReadOptions, notes: Notes) -> None:
    lack = "no text" if options.by_meaning else "no word in common with another"
    if len(unused := np.flatnonzero(~usable)):
        notes.remark(
            f"{count_of(len(unused), 'row')} of {len(usable):,} "
            f"{'has' if len(unused) == 1 else 'have'} {lack}, first in {table.place(unused[0])}. "
            f"Such rows stay in the output, unassigned (cluster {UNASSIGNED})."
        )


def _is_bare(table: Data) -> bool:
    """One column of texts with no name of its own, as from a file of lines."""
    return table.stand_in_name is not None and table.headers is None


def _is_filled(texts: Sequence[str]) -> Bools:
    return np.fromiter(map(bool, texts), bool, len(texts))
