"""Read data as people have it, and write results safely. The app and the command share this."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ltmr_core.io.options import FILE_TYPES, KINDS, SCALES, SEPARATORS, ReadOptions

if TYPE_CHECKING:
    from ltmr_core.features.scaling import scale_features
    from ltmr_core.files import write_whole
    from ltmr_core.io.dataset import Dataset
    from ltmr_core.io.reader import prepare, read_data, read_table
    from ltmr_core.io.table import Column, Guess, Table
    from ltmr_core.io.writing import table_bytes

__all__ = [
    "FILE_TYPES",
    "KINDS",
    "SCALES",
    "SEPARATORS",
    "Column",
    "Dataset",
    "Guess",
    "ReadOptions",
    "Table",
    "prepare",
    "read_data",
    "read_table",
    "scale_features",
    "table_bytes",
    "write_whole",
]

# Imported on first use, so that `ltmr --help` does not wait for pandas.
_HOMES = {
    "Column": "ltmr_core.io.table",
    "Dataset": "ltmr_core.io.dataset",
    "Guess": "ltmr_core.io.table",
    "Table": "ltmr_core.io.table",
    "prepare": "ltmr_core.io.reader",
    "read_data": "ltmr_core.io.reader",
    "read_table": "ltmr_core.io.reader",
    "scale_features": "ltmr_core.features.scaling",
    "table_bytes": "ltmr_core.io.writing",
    "write_whole": "ltmr_core.files",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
