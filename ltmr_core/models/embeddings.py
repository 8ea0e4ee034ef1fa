"""Embeddings are computed once: each is found again by a digest of its text or its picture."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltmr_core.arrays import Floats
from ltmr_core.errors import InputError
from ltmr_core.models.catalogue import Model
from ltmr_core.models.loading import weights_digest

_KEY_BYTES = 16
_MOST_REMEMBERED = 200_000  # 300 MB of vectors

# From some texts or pictures to each one's index among them, with its vector, in any order.
Compute = Callable[[list[bytes]], Iterable[tuple[int, Floats]]]

# Only what this process computed, so that one visitor's project cannot change another's result.
_remembered: OrderedDict[tuple[str, bytes], Floats] = OrderedDict()
_lock = Lock()


@dataclass(frozen=True, eq=False)
class Embeddings:
    keys: NDArray[np.uint8]  # (n, 16), digests of the model's name and each item
    vectors: Floats  # (n, width), float32; zeros for a picture that cannot be read
    weights: str = ""  # the digest of the model's weights, which a project of version 2 lacks
    witness: NDArray[np.uint8] | None = None  # then: an item whose vector the model must give again

    def __post_init__(self) -> None:
        """They may come from a damaged project."""
        keys, vectors = self.keys, self.vectors
        is_whole = vectors.ndim == 2 and vectors.size and keys.shape == (len(vectors), _KEY_BYTES)
        are_typed = (keys.dtype, vectors.dtype) == (np.uint8, np.float32)
        if not (is_whole and are_typed and np.abs(vectors).max() < 1.01):
            raise ValueError("not unit vectors under their keys")

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Embeddings | None":
        """Of a project of version 2. If it has none, or damaged ones, the model makes them anew."""
        with suppress(KeyError, ValueError):
            return cls(arrays["embedding_keys"], arrays["embeddings"])
        return None


def embed_once(
    model: Model, items: Sequence[bytes], compute: Compute, known: Embeddings | None
) -> Embeddings:
    """The model is needed only if an item is new. What it gave before a cancelling is kept."""
    keys = [key_of(model, item) for item in items]
    found = dict(zip(map(bytes, known.keys), known.vectors, strict=True)) if known else {}
    if new := {key: item for key, item in zip(keys, items, strict=True) if key not in found}:
        weights, witness = weights_digest(model), None
        if known and not _is_same_model(model, known, weights, found, compute):
            raise InputError(
                f"The project's embeddings are from another model than the one that is now called "
                f"{model.name}. Put that model back, or cluster the data again."
            )
        found |= _computed(new, weights, compute)
    else:
        assert known is not None
        readable = (item for key, item in zip(keys, items, strict=True) if found[key].any())
        weights = known.weights
        witness = None if weights else np.frombuffer(next(readable, b""), np.uint8)
    table = np.frombuffer(b"".join(keys), np.uint8).reshape(len(keys), _KEY_BYTES)
    return Embeddings(table, np.array([found[key] for key in keys], np.float32), weights, witness)


def key_of(model: Model, item: bytes) -> bytes:
    return hashlib.sha256(f"{model.name!a}\n".encode() + item).digest()[:_KEY_BYTES]


def _is_same_model(
    model: Model, known: Embeddings, weights: str, found: dict[bytes, Floats], compute: Compute
) -> bool:
    if known.weights:
        return known.weights == weights
    witness = b"" if known.witness is None else known.witness.tobytes()
    [(_, now)], then = compute([witness]), found.get(key_of(model, witness))
    return then is not None and now.shape == then.shape and bool(now @ then > 0.999)


def _computed(items: dict[bytes, bytes], weights: str, compute: Compute) -> dict[bytes, Floats]:
    with _lock:
        found = {key: _remembered[weights, key] for key in items if (weights, key) in _remembered}
    missing = [key for key in items if key not in found]
    for index, vector in compute([items[key] for key in missing]) if missing else ():
        found[missing[index]] = vector
        with _lock:
            _remembered[weights, missing[index]] = vector
            if len(_remembered) > max(_MOST_REMEMBERED, len(items)):
                _remembered.popitem(last=False)
    return found
