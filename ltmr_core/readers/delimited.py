"""Text tables, CSV and its relatives: what separates their cells, and cutting them apart."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from statistics import median

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.data import TEXT, Data, Notes, check_size, notations
from ltmr_core.data.numbers import is_number, is_word
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES
from ltmr_core.readers.layout import COMMENT, HEAD_ROWS, Grid, find_table
from ltmr_core.readers.options import SEPARATOR_CHARACTERS, ReadOptions
from ltmr_core.readers.writing import FORMULA

_NAMES = {character: name for name, character in SEPARATOR_CHARACTERS.items()}
_END = "\0"  # decoding removes it, so no cell can hold it
_MOST_ALIGNED_COLUMNS = 200
_SAMPLE_CHARACTERS = 200_000
Span = tuple[int, int]


def read_delimited(text: str, options: ReadOptions, notes: Notes) -> Data:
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
    notes.separator = separator
    return find_table(_without_guards(grid) if "'" in text else grid, options, notes)


def _without_guards(grid: Grid) -> Grid:
    """Take off the apostrophe that we, like others, write before what would run as a formula."""
    return replace(grid, cells=pc.replace_substring_regex(grid.cells, f"^'({FORMULA})", r"\1"))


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


@dataclass(frozen=True)
class _Fit:
    separator: str
    evenness: float  # the share of rows that have the commonest width
    numeric: float  # the share of their cells that are not words


def sample_lines(text: str) -> list[str]:
    """The first lines that hold something, without comments if there is anything else."""
    found = (match[0] for match in islice(re.finditer(r"[^\n]+", text), 50_000))
    lines, comments, size = [], [], 0
    for line in filter(str.strip, found):
        if re.match(COMMENT, line):
            comments.append(line)
            continue
        lines.append(line)
        size += len(line)
        if len(lines) == HEAD_ROWS or (size > _SAMPLE_CHARACTERS and len(lines) >= 4):
            break
    if len(lines) <= 1:  # rows may all begin with #1, #2, …
        lines += comments[:HEAD_ROWS]
    return lines[:20] + lines[20:][-100:]  # the later ones are past any long preamble


def guess_separator(lines: list[str]) -> str:
    """The separator that gives the most even rows and, among those, the most numbers."""
    fits = [fit for separator in "\t;|, " if (fit := _fit(lines, separator))]
    if not fits:
        return ";" if any("," in line and is_number(line) for line in lines) else ","
    if _is_one_column_of_numbers(lines):
        return ";"
    # Titles and a header may each be a row out of line, whatever the separator.
    least = max(fit.evenness for fit in fits) - max(0.2, 1.01 / len(lines))
    even = [fit for fit in fits if fit.evenness >= least]
    best = max(even, key=lambda fit: fit.numeric)
    if best.separator == ",":
        # Cutting at decimal commas makes numbers too, so a rarer mark in every row goes first.
        rarer = (fit for fit in even if fit.separator in "\t;|" and fit.evenness >= best.evenness)
        return next((fit.separator for fit in rarer if fit.numeric), ",")
    marked = [fit for fit in even if fit.separator != " "]
    is_prose = best.evenness < 0.5 and best.numeric < 0.2 and len(lines[0].split()) == 1
    if best.separator == " " and not marked and (is_prose or _is_one_written_column(lines)):
        return ","  # the spaces lie within the cells of a single column
    if best.separator == " " and marked:
        # Spaces also occur inside names, so they win only over commas that are decimal marks,
        # or where tabs and spaces are mixed among nothing but numbers.
        rival = max(marked, key=lambda fit: fit.numeric)
        if rival.separator != "," and best.numeric < 1:
            return rival.separator
        if rival.separator == "," and not _commas_are_in_numbers(lines):
            return ","
    return best.separator


def _fit(lines: list[str], separator: str) -> _Fit | None:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if 3 * widths.total() < len(rows) and len(rows[-1]) == 1:
        return None
    width = max(widths, key=lambda width: (widths[width], width))
    if widths[width] == 1 and len(rows) > 2 and len(rows[-1]) == 1:
        return None  # one column, under a name of several words
    even = [row for row in rows if len(row) == width]
    cells = [cell for row in even[len(even) // 2 :][:20] for cell in row[:50]]
    numeric = 1 - sum(map(is_word, cells)) / len(cells)
    return _Fit(separator, len(even) / len(rows), numeric)


def _commas_are_in_numbers(lines: list[str]) -> bool:
    words = [word for line in lines[len(lines) // 2 :] for word in line.split()[:50]]
    return all(is_number(word) for word in words if "," in word)


def _is_one_column_of_numbers(lines: list[str]) -> bool:
    """One name over cells such as 1,5: a single column with decimal commas."""
    name, *cells = lines
    return (
        bool(cells)
        and is_word(name)
        and not re.search(r"[,;\t|]", name)
        and not name.strip().count(" ")
        and all(re.fullmatch(r"-?[\d.]+(,\d+)?", cell) and is_number(cell) for cell in cells)
    )


def _is_one_written_column(lines: list[str]) -> bool:
    """Each line is one quantity, such as 2025-03-02 10:15, 5:38 pm, 1h 20m or POINT (8 50)."""
    cells = pd.Series([line.strip() for line in lines[1:][-20:]], dtype=object)
    words = [cell.split() for cell in cells]
    if not cells.str.contains(r"[^-+.,\d\seE]").any():
        return False  # plain numbers, although two may look like a place
    if any(len(row) == len(lines[0].split()) and is_number(row[-1]) for row in words):
        return False  # a measurement, after its date
    found = (notation.read(cells) for notation in notations.NOTATIONS.values())
    return any(np.isfinite(values).mean() >= 0.8 for values in found)


def find_spans(lines: list[str]) -> list[Span] | None:
    """Where the columns stand; None if splitting at every space will do, or nothing lines up."""
    counts = [sum(map(is_number, line.split()[:200])) for line in lines]
    least = max(1, median(counts) / 2)
    body = [line for line, count in zip(lines, counts, strict=True) if count >= least]
    is_even = len({len(line.split()) for line in lines}) == 1
    if not body or is_even or not any("  " in line for line in lines):
        return None
    inked = np.zeros(max(map(len, body)) + 2, dtype=bool)
    for line in body:
        for start, end in _cell_spans(line):
            inked[start + 1 : end + 1] = True
    edges = np.flatnonzero(np.diff(inked)).tolist()
    spans = list(zip(edges[::2], edges[1::2], strict=True))
    fits = all(
        len({_nearest(spans, cell) for cell in cells}) == len(cells)
        for cells in map(_cell_spans, body)
    )
    is_full = sum(len(_cell_spans(line)) == len(spans) for line in body) > len(body) / 2
    return spans if fits and is_full and len(spans) > 1 else None


def split_aligned(line: str, spans: list[Span]) -> list[str]:
    words = line.split()
    if line.lstrip().startswith("#") or (len(words) == len(spans) and all(map(is_number, words))):
        return words
    phrases = re.split(r" {2,}", line.strip())
    if len(phrases) == len(spans):
        return phrases
    if len(words) == len(spans) and not any(map(is_number, words)):
        return words
    cells: list[list[str]] = [[] for _ in spans]
    for word in re.finditer(r"\S+", line):
        cells[_nearest(spans, word.span())].append(word[0])
    return [" ".join(cell) for cell in cells]


def _cell_spans(line: str) -> list[Span]:
    """Each number, and each run of words with single spaces between them."""
    spans: list[Span] = []
    end_of_word = None
    for word in re.finditer(r"\S+", line):
        is_text = not is_number(word[0])
        if is_text and end_of_word == word.start() - 1:
            spans[-1] = (spans[-1][0], word.end())
        else:
            spans.append(word.span())
        end_of_word = word.end() if is_text else None
    return spans


def _nearest(spans: list[Span], cell: Span) -> int:
    overlaps = [min(end, cell[1]) - max(start, cell[0]) for start, end in spans]
    return overlaps.index(max(overlaps))
