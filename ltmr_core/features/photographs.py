"""Photographs as features: the vision model's summary of each."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Bools, Floats
from ltmr_core.data import UNASSIGNED, Album, Data, Notes, Treatment
from ltmr_core.errors import InputError
from ltmr_core.features.steps import Encoded, Encoder, Fitting, Part
from ltmr_core.features.vectors import Whitening
from ltmr_core.models.catalogue import Model, vision_model
from ltmr_core.models.embeddings import Embeddings, embed_once
from ltmr_core.models.loading import without_downloads
from ltmr_core.models.vision import PATCH, WIDTH, class_token, load_vision
from ltmr_core.readers.albums import FILE_COLUMN, decoded
from ltmr_core.threads import in_parallel
from ltmr_core.wording import count_of, listed

N_PATCHES = 64  # in the picture's own proportions: as many as in 112 × 112 pixels


@dataclass(frozen=True, eq=False)
class PhotographEncoder(Encoder, stored_as="photographs"):
    model: str
    embeddings: Embeddings  # of the fitted rows

    def absent(self, table: Data) -> list[str]:
        if table.album is None:
            raise InputError("The clusters are of pictures. Give a folder or a zip of pictures.")
        return []

    def encode(self, table: Data, notes: Notes) -> Encoded:
        assert table.album is not None
        values = _embed(
            table.album, vision_model(self.model), self.embeddings, may_download=True
        ).vectors
        usable = _readable(table.album, values, notes)
        return Encoded(values, np.zeros(len(values), bool), usable)


def fit_photographs(job: Fitting, album: Album) -> Part:
    options, known, notes = job.options, job.embeddings, job.notes
    model = vision_model(options.model)
    embeddings = _embed(album, model, known, may_download=options.by_meaning)
    usable = _readable(album, embeddings.vectors, notes)
    if not usable.any():
        raise InputError(
            f"None of the pictures can be read: {listed(album.names, 4)}. "
            "They may be damaged. Copy them again."
        )
    treatment = Treatment((FILE_COLUMN,), "picture", f"pictures, as {model.short_name} sees them")
    names = [f"look_{number + 1}" for number in range(WIDTH)]
    encoder = PhotographEncoder(model.name, embeddings)
    part = Part.of(treatment, names, encoder, embeddings.vectors[job.rows[usable[job.rows]]])
    return part.then(Whitening.fit(part.values))


def _embed(
    album: Album, model: Model, known: Embeddings | None, *, may_download: bool
) -> Embeddings:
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

    with nullcontext() if may_download else without_downloads():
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
