"""Tell a file's format from its content, and read its cells."""

import pkgutil
from functools import cache
from importlib import import_module

from ltmr_core.errors import InputError
from ltmr_core.io import formats
from ltmr_core.io.formats.delimited import read_delimited
from ltmr_core.io.formats.format import Format
from ltmr_core.io.formats.refused import refuse_known_bytes, refuse_known_text
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes
from ltmr_core.io.text.decoding import decode
from ltmr_core.io.unpacking import unpack
from ltmr_core.io.wording import quoted


def read_cells(data: bytes, name: str, options: ReadOptions, notes: Notes) -> Cells:
    try:
        return _read(*unpack(data, name), options, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"The file could not be read: it may be damaged, cut short or protected by a password "
            f"({quoted(error, 120)}). Save it again, for example as CSV."
        ) from error


def _read(data: bytes, name: str, options: ReadOptions, notes: Notes) -> Cells:
    for known in _formats():
        if not known.is_text and known.matches(data):
            return known.read(data, options, notes)
    refuse_known_bytes(data)
    text = decode(data, options.encoding, notes)
    if not text or text.isspace():
        raise InputError("The file is empty. Choose one that has a row for each point.")
    for known in _formats():
        if known.is_text and known.matches(text):
            return known.read(text, options, notes)
    if options.separator is None and options.skip_rows is None:
        refuse_known_text(text)
    by_name = (known.read for known in _formats() if name.lower().endswith(known.suffixes))
    return next(by_name, read_delimited)(text, options, notes)


@cache
def _formats() -> list[Format]:
    names = (module.name for module in pkgutil.iter_modules(formats.__path__))
    modules = (import_module(f"{formats.__name__}.{name}") for name in names)
    return [known for module in modules for known in getattr(module, "FORMATS", ())]
