"""Read a further file as the fitted one was read."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ltmr_core.data import Data, Notes
from ltmr_core.errors import InputError
from ltmr_core.features.preparation import Preparation
from ltmr_core.features.schema import Schema, TwoReadings
from ltmr_core.readers.options import NO_SEPARATOR, ReadOptions
from ltmr_core.readers.reading import Source, read_file
from ltmr_core.readers.unpacking import load_bytes


def read_new_rows(source: Source, name: str, preparation: Preparation) -> Data:
    """The table for `prepare_new`, from a file of any format.

    A row or two are too few to guess from, so the fitted file's layout is tried first. It gives
    way, one option at a time, until the columns that the preparation needs are found.
    """
    if not isinstance(source, bytes):
        path = Path(source)
        source, name = load_bytes(path), name or path.name
    schema = preparation.schema
    tried: list[tuple[tuple[int, int], Data]] = []
    errors = []
    for options in dict.fromkeys(_readings(schema.parsing)):
        try:
            table = _read(source, name, options, schema)
            absent = preparation.absent(schema.conform(table, Notes()))
        except TwoReadings:
            raise
        except InputError as error:
            errors.append(error)
            continue
        if not absent:
            return table
        tried.append(((len(absent), -len(table.columns)), table))
    if not tried:
        raise errors[-1]
    return min(tried, key=lambda entry: entry[0])[1]  # `prepare_new` names what it lacks


def _readings(fitted: ReadOptions) -> Iterator[ReadOptions]:
    if fitted.separator == NO_SEPARATOR:  # any file can be read as lines, so that is tried second
        yield ReadOptions()
    # Without a header to look for, a wrong number of skipped lines would lose rows unnoticed.
    skip_rows = (fitted.skip_rows or 0) if fitted.header or not fitted.skip_rows else None
    options = replace(fitted, encoding=None, decimal=None, skip_rows=skip_rows)
    yield options
    yield (options := replace(options, separator=None))
    yield (options := replace(options, sheet=None))
    yield replace(options, skip_rows=None, separator=fitted.separator)
    yield (options := replace(options, skip_rows=None))
    yield replace(options, transpose=False)
    yield replace(options, encoding=fitted.encoding)
    yield ReadOptions()  # such as lines of text, for a table that had a header


def _read(data: bytes, name: str, options: ReadOptions, schema: Schema) -> Data:
    table = read_file(data, name, options)
    guessed = next(
        (guess.value for guess in table.notes.guesses if guess.option == "encoding"), None
    )
    fitted = schema.parsing.encoding
    if _is_code_page(guessed) and _is_code_page(fitted) and guessed != fitted:
        table = read_file(data, name, options := replace(options, encoding=fitted))
    if options.header is False and _starts_with_names(table, schema):
        table = read_file(data, name, replace(options, header=True))
    return schema.laid_out(table)


def _is_code_page(encoding: str | None) -> bool:
    """Unicode shows itself in a file, but a few bytes do not tell one code page from another."""
    return encoding is not None and not encoding.lower().startswith("utf")


def _starts_with_names(table: Data, schema: Schema) -> bool:
    if table.headers is not None or len(table.frame) < 2:
        return False
    numbers = schema.conform(table, Notes()).numbers
    known = [numbers[name] for name in schema.spellings if name in numbers]
    return bool(known) and all(np.isnan(n.values[0]) and not n.missing[0] for n in known)
