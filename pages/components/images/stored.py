"""An opened project's labels. They hold as long as the settings, level and marks are its own."""

from dataclasses import dataclass
from uuid import uuid4

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.images.image_settings import ImageSettings
from ltmr_core.images.stretching import Stretch
from pages.components.images.marks import history_of
from pages.components.images.source import Source
from pages.components.images.state import choose_for, chosen, chosen_for

_MOST_LABELS = 2**15  # tints are numbered in 16 bits


@dataclass(frozen=True, eq=False)
class Stored:
    labels: Ints  # at full size
    n_segments: int
    settings: ImageSettings
    choices: tuple[object, ...]
    key: str  # stands for the labels in cache keys


def check_labels(labels: Ints, shape: tuple[int, int]) -> None:
    if labels.shape != shape:
        found, wanted = (" × ".join(f"{n:,}" for n in s[::-1]) for s in (labels.shape, shape))
        raise InputError(f"Its labels measure {found}, but its picture {wanted}. Save it again.")
    if labels.min() < 0 or labels.max() >= _MOST_LABELS:
        raise InputError(f"Its labels must be from 0 to {_MOST_LABELS - 1:,}. Save it again.")


def keep_labels(place: str, stretch: Stretch, labels: Ints, settings: ImageSettings) -> None:
    """To be called once the project's other choices are made."""
    count = int(np.count_nonzero(np.bincount(labels.ravel())))
    stored = Stored(labels, count, settings, _choices(place, stretch), uuid4().hex)
    choose_for(place, "stored", stored)


def forget_labels(place: str) -> None:
    choose_for(place, "stored", None)


def stored_for(source: Source) -> Stored | None:
    stored: Stored | None = chosen_for(source.place, "stored")
    return stored if stored and stored.choices == _choices(source.place, source.stretch) else None


def _choices(place: str, stretch: Stretch) -> tuple[object, ...]:
    settings = map(chosen, ("method", "similarity", "delta", "eigenvectors", "spread"))
    return *settings, stretch, chosen_for(place, "count"), history_of(place).present
