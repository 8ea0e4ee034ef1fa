"""How the board's model travels: in parts with versions, so that only what changed is sent."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Fields = dict[str, Any]  # plain values and arrays

_ALIGNMENT = 4  # a browser reads an array only from a multiple of its item size


@dataclass(frozen=True, eq=False)
class Part:
    version: str  # of two parts with the same, either will do
    fields: Callable[[], Fields]  # called only if the browser lacks this version


def part_of(fields: Fields) -> Part:
    """For fields that are quick to make. Its version is that of their content."""
    return Part(version_of(pack(fields)), lambda: fields)


def version_of(*sources: object) -> str:
    """A short name for arrays and bytes, by their content, and for other values, by their repr."""
    hasher = hashlib.sha256()
    for source in sources:
        content = source.tobytes() if isinstance(source, np.ndarray) else source
        hasher.update(content if isinstance(content, bytes) else ascii(content).encode())
    return hasher.hexdigest()[:16]


def pack(fields: Fields) -> bytes:
    """The length of a header in four bytes, the header in JSON, and the arrays that it lists.

    `unpack` in web/remote.js reads it.
    """
    body = bytearray()

    def stow(array: np.ndarray | np.generic) -> object:
        if isinstance(array, np.generic):
            return array.item()
        place = {"dtype": array.dtype.name, "offset": len(body), "length": array.size}
        body.extend(_padded(array.tobytes()))
        return place

    header = _padded(json.dumps(fields, default=stow, allow_nan=False).encode())
    return len(header).to_bytes(4, "little") + header + body


def compact(numbers: np.ndarray) -> np.ndarray:
    """Whole numbers from 0, in the fewest bytes."""
    return numbers.astype(np.min_scalar_type(int(numbers.max(initial=0))))


def _padded(content: bytes) -> bytes:
    return content + b" " * (-len(content) % _ALIGNMENT)
