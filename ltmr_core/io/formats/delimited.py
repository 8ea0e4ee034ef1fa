"""Text tables: CSV and its relatives."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.errors import InputError
from ltmr_core.io.options import SEPARATOR_CHARACTERS, ReadOptions
from ltmr_core.io.table import TEXT, Cells, Notes, check_size
from ltmr_core.io.text.aligned import find_spans, split_aligned
from ltmr_core.io.text.grid import Grid
from ltmr_core.io.text.layout import find_table
from ltmr_core.io.text.separators import guess_separator, sample_lines
from ltmr_core.limits import MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES

_NAMES = {character: name for name, character in SEPARATOR_CHARACTERS.items()}
_END = "\0"  # decoding removes it, so no cell can hold it
_MOST_ALIGNED_COLUMNS = 200


def read_delimited(text: str, options: ReadOptions, notes: Notes) -> Cells:
    check_size(text.count("\n") - 1, 0)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    text, declared = _without_preamble(text, options.skip_rows or 0)
    lines = sample_lines(text)
    if not lines:
        raise InputError("No rows are left after the skipped ones. Skip fewer rows.")
    separator = options.separator_character or declared
    separator = separator or guess_separator([line[: 20 * MAX_COLUMNS] for line in lines])
    name = _NAMES.get(separator)
    notes.guess("separator", name or separator, f"separated by {name or repr(separator)}s")
    if separator == " ":
        grid = _split_at_spaces(text, lines)
    else:
        n_columns = 0 if '"' in lines[-1] else lines[-1].count(separator)
        check_size(0, n_columns, text.count(separator))
        grid = _split_rows(text, separator, padded=any(f'{separator} "' in line for line in lines))
    return replace(find_table(grid, options, notes, is_text=True), separator=separator)


def _split_rows(text: str, separator: str, *, padded: bool) -> Grid:
    """Cut at every separator, which is quick, and right unless quotes protect some of them."""
    rows = pc.split_pattern(_lines(text), separator)
    if n_quotes := text.count('"'):
        cells = rows.values
        enclosed = pc.and_(pc.starts_with(cells, '"'), pc.ends_with(cells, '"'))
        enclosed = pc.and_(enclosed, pc.greater(pc.binary_length(cells), 1))
        if 2 * enclosed.true_count != n_quotes:
            return _parse_quoted(text, separator, padded=padded)
        rows = pa.ListArray.from_arrays(rows.offsets, pc.ascii_trim(cells, '"'))
    return Grid.from_lists(rows)


def _parse_quoted(text: str, separator: str, *, padded: bool) -> Grid:
    line_ends: list[int] = [0]

    def rows() -> Iterator[list[str]]:
        lines = chain((match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text + "\n")), [_END])
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=padded)
        for row in reader:
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                raise InputError(
                    f"A quote opens on line {line_ends[-1] + 1} and is never closed. "
                    "Close it or remove it."
                )
            line_ends.append(reader.line_num)
            yield row

    grid = Grid.from_rows(rows())
    return replace(grid, lines=np.array(line_ends[:-1]) + 1)


def _without_preamble(text: str, n_skipped: int) -> tuple[str, str | None]:
    """Blank the skipped lines and Excel's `sep=;`, so that the others keep their numbers."""
    hint = re.match(r'"?sep=([^"\n])"?[,;\t ]*(?=\n)', text, re.IGNORECASE)
    if hint:
        text = text[hint.end() :]
    if n_skipped:
        n_skipped = min(n_skipped, text.count("\n") + 1)
        text = "\n" * n_skipped + "".join(text.split("\n", n_skipped)[n_skipped:])
    return text, hint[1] if hint else None


def _lines(text: str) -> pa.Array:
    return pc.split_pattern(pa.array([text], TEXT), "\n").values


def _split_at_spaces(text: str, sample: list[str]) -> Grid:
    if " # " in text:  # NumPy allows a comment after a row of numbers
        text = re.sub(r"(?m)^([-+.\deE \t]*[\d.] +)# .*", r"\1", text)
        sample = sample_lines(text)
    width = len(sample[-1].split(maxsplit=2 * MAX_COLUMNS))
    check_size(text.count("\n") - 1, width)
    if len(text) > 2 * MAX_CELLS:  # any shorter text has too few cells to matter
        check_size(0, 0, pc.count_substring_regex(pa.scalar(text, TEXT), r"\S+").as_py())
    if re.match(r"\S+ \S+ \{.*\}$", sample[0]):  # NetworkX writes: a b {'weight': 3}
        text = re.sub(r"(?m) \{(?:.*'weight': ([^,}]+))?.*\}$", r" \1", text)
    elif any('"' in line for line in sample):
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
        return _parse_quoted(text, " ", padded=True)
    elif width <= _MOST_ALIGNED_COLUMNS and "\t" not in text and (spans := find_spans(sample)):
        return Grid.from_rows(split_aligned(line, spans) for line in text.split("\n"))
    return Grid.from_lists(pc.ascii_split_whitespace(pc.ascii_trim_whitespace(_lines(text))))
