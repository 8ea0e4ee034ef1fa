"""Vectors, such as embeddings: those in a table, and those that a model makes of photographs."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Bools, Floats
from ltmr_core.data import MANY_COLUMNS, UNASSIGNED, Album, Data, Notes, check_size
from ltmr_core.data.numbers import as_mask, without_missing
from ltmr_core.data.roles import VECTOR_ENTRY
from ltmr_core.errors import InputError
from ltmr_core.features.amounts import filled, medians_of
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Names, Part, vector_names
from ltmr_core.features.transforms import Rescale, UnitLength, Whitening
from ltmr_core.models.catalogue import Model, vision_model
from ltmr_core.models.embeddings import Embeddings, embed_once
from ltmr_core.models.loading import without_downloads
from ltmr_core.models.vision import PATCH, WIDTH, class_token, load_vision
from ltmr_core.readers.albums import decoded
from ltmr_core.threads import in_parallel
from ltmr_core.wording import count_of, listed, quoted

N_PATCHES = 64  # of a photograph, in its own proportions: as many as in 112 × 112 pixels
_WRAPPING = r"^(?:array|tensor)?[\[({\s]+|(?:,\s*dtype=[\w.]+)?[\])}\s]+(?:,\s*dtype=[\w.]+\))?$"


def find_vectors(job: Fitting, names: Names) -> Iterator[Names]:
    """Under the scale "counts", stored columns are counts like any others."""
    for members in job.vectors.values():
        if members[0] in names and not (job.options.scale == "counts" and len(members) > 1):
            yield members


def main_vector(job: Fitting, found: list[Names]) -> Names | None:
    """The one that stands alone: an embedding, or what the file says are coordinates."""
    ranks = {}
    for members in found:
        name = job.vector_of(members)
        some = read_vector(job.table, members, job.rows[:100])
        if some.shape[1] >= MANY_COLUMNS or _is_space(job.table, name):
            has_fractions = bool((some % 1 > 0).any())  # as token ids have not
            ranks[members] = name in job.asked, has_fractions, some.shape[1]
    return max(ranks, key=ranks.__getitem__, default=None)


def fit_vector(job: Fitting, members: Names) -> Part:
    name, cells = job.vector_of(members), read_vector(job.table, members, job.rows)
    how, length = job.asked.get(name, "auto"), cells.shape[1]
    if how in ("auto", "vector"):
        # An embedding means its direction. Counts, pixels and coordinates do not.
        is_signed = (cells[:1000] < 0).any() and (cells[:1000] % 1 > 0).any()
        is_embedding = is_signed and length >= MANY_COLUMNS and not _is_space(job.table, name)
        how = "cosine" if is_embedding else "as-is"
    names = members if len(members) == length else tuple(f"{name}_{i}" for i in range(length))
    encoder = VectorEncoder(name, names, medians_of(cells))
    part = job.part(encoder, how, f"vectors of {length:,} numbers", names)
    part.vector, part.worth = name, min(length, MANY_COLUMNS)
    if how == "cosine":
        part.then(UnitLength.fit(part.values), ", compared by cosine")
    elif how == "standard":
        part.then(Rescale.fit(part.values, how), ", each position standardised")
    elif how != "as-is":
        raise InputError(f"{quoted(name)} holds vectors. Choose as-is, standard, cosine or off.")
    return part


def _is_space(table: Data, name: str) -> bool:
    return any(block.is_space for block in table.blocks if block.name == name)


def read_vector(table: Data, columns: Names, rows: Any = slice(None)) -> Floats:
    """(n_rows, length), with NaN where it is missing."""
    if columns[0] in table.numbers:
        return table.stack(columns)[rows]
    return _parse(table, columns[0])[rows]


@dataclass(frozen=True, eq=False)
class VectorEncoder(Encoder, stored_as="vector"):
    """Finds its vector as one column of lists, or as a column for each position."""

    name: str
    parts: Names  # the names of its positions
    medians: Floats

    def absent(self, table: Data) -> list[str]:
        return [] if self._columns(table) else [self.name]

    def encode(self, table: Data, notes: Notes) -> Encoded:
        columns = self._columns(table)
        if len(columns) == 1 and not (table.text(columns[0]) != "").any():
            return filled(np.full((len(table.frame), len(self.parts)), np.nan), self.medians)
        values = read_vector(table, columns)
        if values.shape[1] != len(self.parts):
            raise InputError(
                f"The vectors in {quoted(self.name)} have {values.shape[1]:,} numbers, and the "
                f"fitted ones had {len(self.parts):,}. Make both in the same way."
            )
        return filled(values, self.medians)

    def _columns(self, table: Data) -> Names:
        if stored := vector_names(table).get(self.name):
            return stored
        if all(name in table.numbers for name in self.parts):
            return self.parts
        return (self.name,) if self.name in table.frame else ()


def _parse(table: Data, name: str) -> Floats:
    text = without_missing(table.cells[table.frame.columns.get_loc(name)])
    text = pc.replace_substring_regex(text, _WRAPPING, "")
    for separator in ",;":
        text = pc.replace_substring(text, separator, " ")
    text = pc.ascii_trim_whitespace(text)
    rows = np.flatnonzero(as_mask(pc.not_equal(text, "")))
    lists = pc.ascii_split_whitespace(text.take(rows))
    lengths = pc.list_value_length(lists).to_numpy()
    length = int(np.bincount(lengths, minlength=1).argmax())
    check_size(len(text), length)
    cells = lists.flatten()
    wrong = np.flatnonzero(~as_mask(pc.match_substring_regex(cells, rf"^(?:{VECTOR_ENTRY})$")))
    wrong = np.union1d(wrong, np.flatnonzero(as_mask(pc.equal(cells, "..."))))
    if len(wrong):
        row = rows[np.searchsorted(np.cumsum(lengths), wrong[0], "right")]
        raise InputError(
            f"The vector in {table.place(row)} of {quoted(name)} holds "
            f"{quoted(cells[int(wrong[0])].as_py())}, which is not a number. "
            "Save the vectors whole, or leave that column out."
        )
    if len(odd := np.flatnonzero(lengths != length)):
        raise InputError(
            f"The vector in {table.place(rows[odd[0]])} of {quoted(name)} has "
            f"{lengths[odd[0]]:,} numbers, and most have {length:,}. "
            "Give them all one length, or leave that column out."
        )
    values = np.full((len(text), length), np.nan)
    values[rows] = pc.cast(cells, pa.float64()).to_numpy().reshape(len(rows), length)
    return values


# Photographs


@dataclass(frozen=True, eq=False)
class PhotographEncoder(Encoder, stored_as="photographs"):
    model: str
    embeddings: Embeddings  # of the fitted rows
    lack = ""  # such pictures are named in a remark of their own

    def absent(self, table: Data) -> list[str]:
        if table.album is None:
            raise InputError("The clusters are of pictures. Give a folder or a zip of pictures.")
        return []

    def encode(self, table: Data, notes: Notes) -> Encoded:
        assert table.album is not None
        values = _embed(table.album, vision_model(self.model), self.embeddings).vectors
        return Encoded(values, _readable(table.album, values, notes))


def fit_photographs(job: Fitting) -> Part:
    """Each is the vision model's summary of it."""
    album, model = job.table.album, vision_model(job.options.model)
    assert album is not None
    with nullcontext() if job.options.by_meaning else without_downloads():
        embeddings = _embed(album, model, job.embeddings)
    if not _readable(album, embeddings.vectors, job.notes).any():
        raise InputError(
            f"None of the pictures can be read: {listed(album.names, 4)}. "
            "They may be damaged. Copy them again."
        )
    text = f"pictures, as {model.short_name} sees them"
    part = job.part(PhotographEncoder(model.name, embeddings), "picture", text, "look_")
    part.then(Whitening.fit(part.values[part.is_known]))
    return part


def _embed(album: Album, model: Model, known: Embeddings | None) -> Embeddings:
    def compute(items: list[bytes]) -> Iterator[tuple[int, Floats]]:
        weights = load_vision(model)

        def look_at(content: bytes) -> Floats:
            picture = decoded(content, 2 * PATCH * round(N_PATCHES**0.5))
            if picture is None:
                return np.zeros(WIDTH, np.float32)
            zoom = (N_PATCHES / np.prod(picture.shape)) ** 0.5
            height, width = (PATCH * np.clip(round(zoom * n), 1, N_PATCHES) for n in picture.shape)
            token = class_token(picture.resized((height, width)), weights)
            return token / np.linalg.norm(token)

        return enumerate(in_parallel(look_at, items, "Looking at the pictures"))

    return embed_once(model, list(map(album.content, range(len(album.names)))), compute, known)


def _readable(album: Album, vectors: Floats, notes: Notes) -> Bools:
    """The others are named in a remark."""
    usable = np.count_nonzero(vectors, axis=1) > 0
    if names := [album.names[row] for row in np.flatnonzero(~usable)]:
        notes.remark(
            f"{count_of(len(names), 'picture')} could not be read: {listed(names, 20)}. "
            f"Such files stay in the output, unassigned (cluster {UNASSIGNED})."
        )
    return usable
