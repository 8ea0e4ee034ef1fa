"""Work out what separates the cells of a text table."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from ltmr_core.io.text.spellings import is_number, is_word

COMMENT = r"^\s*(?:#|%|//|```)"
HEAD_ROWS = 400  # how far to look for the start of the table
_SAMPLE_CHARACTERS = 200_000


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
    fits = [fit for separator in "\t;|, " if (fit := _try(lines, separator))]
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
    if best.separator == " " and is_prose and not marked:
        return ","  # one column of sentences, under its name
    if best.separator == " " and marked:
        # Spaces also occur inside names, so they win only over commas that are decimal marks,
        # or where tabs and spaces are mixed among nothing but numbers.
        rival = max(marked, key=lambda fit: fit.numeric)
        if rival.separator != "," and best.numeric < 1:
            return rival.separator
        if rival.separator == "," and not _commas_are_in_numbers(lines):
            return ","
    return best.separator


def _try(lines: list[str], separator: str) -> _Fit | None:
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
