"""What was fitted, as a record of JSON's types and arrays, and the way back. There is no pickle.

A dataclass is stored as its fields, and read back by their annotations, so a damaged record is
refused. Its field names are thus part of the format, which tests/features/test_stored.py pins.
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, ClassVar, get_args, get_origin, get_type_hints

import numpy as np

from ltmr_core.readers.options import ReadOptions

_hints = cache(get_type_hints)


class Stored:
    """One of several classes that can fill a field. Its stored name outlasts any renaming."""

    stored_as: ClassVar[str]
    by_name: ClassVar[dict[str, type]] = {}

    def __init_subclass__(cls, stored_as: str = "") -> None:
        if stored_as:
            cls.stored_as, Stored.by_name[stored_as] = stored_as, cls


def to_record(value: Any) -> Any:
    if isinstance(value, ReadOptions):
        return value.to_json()
    if is_dataclass(value):
        record = {field.name: to_record(getattr(value, field.name)) for field in fields(value)}
        return {"is": value.stored_as, **record} if isinstance(value, Stored) else record
    if isinstance(value, Mapping):
        return {key: to_record(item) for key, item in value.items()}
    if isinstance(value, tuple | list | frozenset):
        return list(map(to_record, sorted(value) if isinstance(value, frozenset) else value))
    return value.item() if isinstance(value, np.generic) else value


def from_record(record: Any, hint: Any) -> Any:
    """Raises `TypeError`, `ValueError` or `KeyError` unless the record holds such a value."""
    hint = getattr(hint, "__value__", hint)  # NDArray is an alias in some releases of NumPy
    kind, items = get_origin(hint) or hint, get_args(hint)
    if kind is Any or (record is None and NoneType in items):
        return record
    if kind is UnionType or NoneType in items:
        return from_record(record, items[0])
    if kind is ReadOptions:
        return ReadOptions.from_json(record)
    if issubclass(kind, Stored):
        return _checked(_of_fields(record, Stored.by_name[record["is"]]), kind)
    if is_dataclass(kind):
        return _of_fields(record, kind)
    if issubclass(kind, Mapping):
        return {key: from_record(item, items[1]) for key, item in _checked(record, dict).items()}
    if kind in (tuple, frozenset):
        return kind(from_record(item, items[0]) for item in _checked(record, list))
    if kind is np.ndarray and _checked(record, kind).dtype.kind not in "iuf":
        raise TypeError("not an array of numbers")
    return float(_checked(record, int | float)) if kind is float else _checked(record, kind)


def _of_fields(record: Any, kind: Any) -> Any:
    """A field that a later release added keeps its default."""
    given = {name: item for name, item in _checked(record, dict).items() if name != "is"}
    return kind(**{name: from_record(item, _hints(kind)[name]) for name, item in given.items()})


def _checked(value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"not {kind}")
    return value
