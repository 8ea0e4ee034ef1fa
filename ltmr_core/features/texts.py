"""Columns of sentences: whether the clusters should come from them, by words or by meaning."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from ltmr_core.arrays import Bools, Floats
from ltmr_core.data import Data, Notes, words_of
from ltmr_core.errors import InputError
from ltmr_core.features.categories import find_category, tag_separator
from ltmr_core.features.content import Content
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Names, Part
from ltmr_core.features.transforms import Whitening
from ltmr_core.features.weights import Relations
from ltmr_core.features.words import WordSpace, is_english
from ltmr_core.models.catalogue import ENGLISH, MULTILINGUAL, Model, text_model
from ltmr_core.models.embeddings import Embeddings, embed_once
from ltmr_core.models.sentences import load_encoder
from ltmr_core.readers.lines import count_words
from ltmr_core.wording import flag_value, listed

STOCK_DISTANCE = 5  # of a stock answer from the other texts, which have length 1
_SENTENCE_WORDS = 4  # on average; a name or a place has fewer
_MOSTLY = 0.6  # of the rows have a text, or else it is an occasional comment
_MANY_NUMBERS, _MANY_ANSWERS = 6, 10  # so many columns are the data, and a text is a note on it
_NOT_PROSE = re.compile(r"(.+ )?(names?|address|street|location|place|authors?|url|path|date|zone)")


# The test


def find_texts(job: Fitting, names: Names) -> list[Names]:
    """Sentences with little beside them; or short phrases, if there is nothing else."""
    table, options, wordings = job.table, job.options, _wordings(job.table)
    if "text" in job.asked.values():
        return []
    offered, prose = (wordings.keys() & names) - {job.labels}, prose_columns(table)
    texts = tuple(name for name in prose if name in offered)
    wordiest = tuple(sorted(offered, key=lambda name: (-prod(wordings[name]), name))[:1])
    phrases = tuple(n for n in wordiest if wordings[n][0] >= 2 and not _recurs(table, n))
    barred = {job.labels, *(name for name, how in job.asked.items() if how != "auto")}
    if options.by_meaning:
        if not (found := texts or wordiest):
            raise InputError(
                "Only texts and pictures can be embedded, and no column that is in use holds "
                "text. Leave out --embed and --model, or choose a column of texts."
            )
    elif options.columns is not None:
        found = texts or phrases * (len(options.columns) == 1)
    elif not (texts or phrases) or job.vectors.keys() - barred or table.sparse:
        found = ()
    else:
        others = other_columns(table, barred)
        numbers = [name for name in others if name in table.numbers]
        if not (others if options.scale == "auto" else numbers):
            # Beside a place or a clock time, short phrases only name the rows.
            found = texts or phrases * (job.kinds <= {"time"})
        else:
            is_rich = len(numbers) >= _MANY_NUMBERS or len(others) >= _MANY_ANSWERS
            is_note = options.scale != "auto" or is_rich or _are_measured(table, numbers)
            found = () if is_note else texts
    return [found] if found else []


def prose_columns(table: Data) -> list[str]:
    """The columns of sentences, in a table of any kind."""
    return [
        name
        for name, (n_words, filled) in _wordings(table).items()
        if n_words >= _SENTENCE_WORDS and filled > _MOSTLY
        if not (_NOT_PROSE.fullmatch(words_of(name)) or _recurs(table, name))
    ]


def other_columns(table: Data, barred: Collection[str | None]) -> list[str]:
    """The numbers and categories that the clusters could come from instead."""
    return [
        c.name
        for c in table.columns
        if c.name not in barred
        if c.role == "feature" or (c.role in ("text", "category") and find_category(table, c.name))
    ]


def offer_texts(job: Fitting, texts: Names) -> None:
    """Where there are both sentences and other columns, say which were used."""
    table, notes, labels = job.table, job.notes, job.labels
    prose = texts or prose_columns(table)
    if not prose or not (others := other_columns(table, {labels, *prose})):
        return
    if texts:
        notes.remark(
            f"The texts in {listed(texts)} were clustered, and not {listed(others, 4)}. "
            f"To use those instead, leave the texts out: --exclude {flag_value(texts)}."
        )
    else:
        notes.remark(
            f"The texts in {listed(prose)} were left out. To cluster them instead of the other "
            f"columns, choose them: --columns {flag_value(prose)}."
        )


def _wordings(table: Data) -> dict[str, tuple[float, float]]:
    """Of each column of text: the mean words in a cell that has any, and the share of those."""
    wordings = {}
    for column in table.columns:
        if column.role in ("text", "category") and not column.is_numeric:
            cells = table.frame[column.name].iloc[table.some_rows(200)].astype("str").fillna("")
            counts = np.array([count_words(cell[:500]) for cell in cells])
            wordings[column.name] = counts.sum() / max((counts > 0).sum(), 1), (counts > 0).mean()
    return wordings


def _recurs(table: Data, name: str) -> bool:
    return bool(find_category(table, name) or tag_separator(table, name))


def _are_measured(table: Data, numbers: list[str]) -> bool:
    """Whether two columns of fractions go together, and so have a structure of their own."""
    cells = table.stack(numbers)[table.some_rows(2000)].astype(float)
    cells = cells[:, (cells % 1 > 0).any(axis=0)]
    return cells.shape[1] > 1 and Relations.of(cells, np.ones(cells.shape[1], bool)).is_any_sure


# The encoders


@dataclass(frozen=True, eq=False)
class TextColumns(Encoder):
    """A row's text is its cells in these columns, such as a subject and a body, end to end."""

    columns: Names
    content: Content | None = field(default=None, kw_only=True)  # None takes texts as they are

    def absent(self, table: Data) -> list[str]:
        return [] if _is_bare(table) else super().absent(table)

    def texts(self, table: Data) -> list[str]:
        names = table.frame.columns if _is_bare(table) else self.columns
        cells = zip(*(table.text(name).tolist() for name in names), strict=True)
        return ["\n".join(filter(None, row)) for row in cells]

    def place(self, texts: list[str]) -> tuple[Floats, Bools]:
        """Unit vectors, and which texts have anything to go on."""
        raise NotImplementedError

    def encode(self, table: Data, notes: Notes) -> Encoded:
        """Each stock answer gets an axis of its own."""
        written, content = self.texts(table), self.content
        values, has_value = self.place(content.of(written) if content else written)
        if not (content and content.stock_answers):
            return Encoded(values, has_value)
        axes = content.answer_of(written)[:, None] == np.arange(len(content.stock_answers))
        values = values * ~axes.any(axis=1, keepdims=True)
        values = np.hstack([values, STOCK_DISTANCE * axes], dtype=values.dtype)
        return Encoded(values, has_value | axes.any(axis=1))


def _is_bare(table: Data) -> bool:
    """One column of texts with no name of its own, as from a file of lines."""
    return table.stand_in_name is not None and table.headers is None


@dataclass(frozen=True, eq=False)
class WordEncoder(TextColumns, stored_as="words"):
    space: WordSpace
    lack = "no word in common with another"

    def place(self, texts: list[str]) -> tuple[Floats, Bools]:
        return self.space.place(texts)


@dataclass(frozen=True, eq=False)
class MeaningEncoder(TextColumns, stored_as="meaning"):
    model: str
    embeddings: Embeddings  # of the fitted rows
    whitening: Whitening
    lack = "no text"

    def place(self, texts: list[str]) -> tuple[Floats, Bools]:
        vectors = embed_texts(texts, text_model(self.model), self.embeddings).vectors
        return self.whitening(vectors), np.fromiter(map(bool, texts), bool, len(texts))


def embed_texts(texts: Sequence[str], model: Model, known: Embeddings | None = None) -> Embeddings:
    def compute(items: list[bytes]) -> Iterator[tuple[int, Floats]]:
        # Sorted, since the last bits of a vector depend on the other texts of its batch.
        order = sorted(range(len(items)), key=items.__getitem__)
        found = load_encoder(model).embed_each([items[index].decode() for index in order])
        return ((order[index], vector) for index, vector in found)

    return embed_once(model, [text.encode() for text in texts], compute, known)


def fit_texts(job: Fitting, names: Names) -> Part:
    options, rows, model = job.options, job.table.row_order, text_model(job.options.model)
    texts, content = TextColumns(names).texts(job.table), None
    if not any(texts):
        raise InputError("Every text is empty. Choose another column.")
    if not job.is_plain:
        content = Content.fit([texts[row] for row in rows], options.stop_words, job.notes)
        texts, rows = content.of(texts), rows[content.answer_of(texts)[rows] < 0]
    if not options.by_meaning:
        by_words = WordEncoder(names, WordSpace.fit([texts[row] for row in rows]), content=content)
        return job.part(by_words, "text", "texts, by their words", "words_")
    embeddings = embed_texts(texts, model, job.embeddings)
    whitening = Whitening.fit(embeddings.vectors[[row for row in rows if texts[row]]])
    if model == ENGLISH and not is_english([texts[row] for row in rows]):
        job.notes.remark(
            f"The texts do not seem to be English, and {model.short_name} knows little else. "
            f"Choose the model {MULTILINGUAL.short_name} ({MULTILINGUAL.megabytes} MB)."
        )
    encoder = MeaningEncoder(names, model.name, embeddings, whitening, content=content)
    text = f"texts, by their meaning, from {model.short_name}"
    return job.part(encoder, "text", text, "meaning_")
