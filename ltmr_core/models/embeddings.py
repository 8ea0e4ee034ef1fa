"""Embeddings are computed once: each is found again by a digest of its text or its picture."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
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
    weights: bytes = b""  # the digest of the model's weights, which a project of version 2 lacks
    witness: bytes = b""  # without that: one of the items, whose vector the model must give again

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(
            self.keys.tobytes() + self.vectors.tobytes() + self.weights
        ).hexdigest()

    def as_arrays(self) -> dict[str, NDArray[Any]]:
        """For a project file."""
        return {
            "embedding_keys": self.keys,
            "embeddings": self.vectors,
            "embedding_weights": np.frombuffer(self.weights, np.uint8),
            "embedding_witness": np.frombuffer(self.witness, np.uint8),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Embeddings | None":
        """None if there are none, or if they are damaged: the model can make them again."""
        keys, vectors = arrays.get("embedding_keys"), arrays.get("embeddings")
        if keys is None or vectors is None or vectors.ndim != 2 or not vectors.size:
            return None
        is_whole = keys.shape == (len(vectors), _KEY_BYTES) and keys.dtype == np.uint8
        is_sound = vectors.dtype == np.float32 and bool((np.abs(vectors) < 1.01).all())
        weights, witness = (
            bytes(arrays.get(f"embedding_{n}", b"")) for n in ("weights", "witness")
        )
        return cls(keys, vectors, weights, witness) if is_whole and is_sound else None


def embed_once(
    model: Model, items: Sequence[bytes], compute: Compute, known: Embeddings | None
) -> Embeddings:
    """The model is needed only if an item is new. What it gave before a cancelling is kept."""
    keys = [key_of(model, item) for item in items]
    found = dict(zip(map(bytes, known.keys), known.vectors, strict=True)) if known else {}
    if new := {key: item for key, item in zip(keys, items, strict=True) if key not in found}:
        digest = weights_digest(model)
        weights, witness = bytes.fromhex(digest), b""
        if known and not _is_same_model(model, known, weights, found, compute):
            raise InputError(
                f"The project's embeddings are from another model than the one that is now called "
                f"{model.name}. Put that model back, or cluster the data again."
            )
        found |= _computed(new, digest, compute)
    else:
        assert known is not None
        readable = (item for key, item in zip(keys, items, strict=True) if found[key].any())
        weights, witness = known.weights, b"" if known.weights else next(readable, b"")
    table = np.frombuffer(b"".join(keys), np.uint8).reshape(len(keys), _KEY_BYTES)
    return Embeddings(table, np.array([found[key] for key in keys], np.float32), weights, witness)


def key_of(model: Model, item: bytes) -> bytes:
    return hashlib.sha256(f"{model.name!a}\n".encode() + item).digest()[:_KEY_BYTES]


def _is_same_model(
    model: Model, known: Embeddings, weights: bytes, found: dict[bytes, Floats], compute: Compute
) -> bool:
    if known.weights:
        return known.weights == weights
    [(_, now)], then = compute([known.witness]), found.get(key_of(model, known.witness))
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
