"""Tables aligned with spaces whose cells may be blank, or hold spaces themselves."""

import re
from statistics import median

import numpy as np

from ltmr_core.io.text.spellings import is_number

Span = tuple[int, int]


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
