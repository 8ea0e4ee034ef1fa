"""Tell a file with a text on each line from a table, and read it."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from ltmr_core.data import TEXT, Data, Notes, check_size
from ltmr_core.data.numbers import words_of
from ltmr_core.errors import InputError
from ltmr_core.readers.delimited import sample_lines
from ltmr_core.readers.options import NO_SEPARATOR, ReadOptions

UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff\u0e00-\u0eff]+")  # Japanese, Chinese, Thai, Lao
_LETTER = re.compile(r"[^\W\d_]")
_NUMBER = re.compile(r"(?i)[-+.,\d]+e[-+]?\d+|nan?|inf|null|true|false")
_QUOTED = r'"((?:[^"]|"")*+)"'
_QUOTED_FIELD = re.compile(rf"(?m)(?:^|(?<=[,;\t|])){_QUOTED}(?=$|[,;\t|])")
_LINE = re.compile(r"(?m)^.*")
_RECORD = re.compile(rf"(?m)^(?:{_QUOTED}[ \t]*$|.*)")
# In a sentence, a space follows a comma. NetworkX ends an edge with its attributes in braces.
_SEPARATOR = re.compile(r"\t|[,;|](?!\s|$)|\S {2,}\S+ {2,}\S|\{.*\}$")
_HEADER = re.compile(
    r"(\w+ ){0,2}(text|sentence|message|comment|review|title|body|content|description|question"
    r"|query|tweet|feedback|abstract|answer|response|document|ticket|headline|note|utterance)s?"
)


def count_words(text: str) -> float:
    """Those with a letter. In a script without spaces, two signs count as one."""
    n_signs = 0 if text.isascii() else sum(map(len, UNSPACED.findall(text)))
    words = filter(_LETTER.search, text.split())
    return max(n_signs / 2, sum(not _NUMBER.fullmatch(word) for word in words))


def is_prose(text: str) -> bool:
    """Whether the lines are mostly words, and nothing cuts them into the same columns."""
    start = _QUOTED_FIELD.sub(_bare, text[:200_000])
    lines = [line.strip()[:2000] for line in sample_lines(start)]
    first, lines = lines[:1], lines[len(lines) > 1 :]
    if not lines or np.mean([bool(_SEPARATOR.search(line)) for line in lines]) > 0.5:
        return False
    words = [line.split() for line in lines]
    counts = np.array([count_words(line) for line in lines])
    if counts.mean() < 2 or np.mean(counts > 0.6 * np.array(list(map(len, words)))) < 0.8:
        return False
    for mark in ",;|":  # a table that is written with a space after each separator
        names = first[0].split(mark)
        is_regular = np.mean([line.count(mark) == len(names) - 1 for line in lines]) > 0.9
        if len(names) > 1 and is_regular and max(map(count_words, names)) < 3:
            return False
    words += [names for names in map(str.split, first) if len(names) > 1]
    width, n_as_wide = Counter(map(len, words)).most_common(1)[0]
    if width == 1:
        return True
    if n_as_wide < 0.9 * len(words):
        return bool(counts.mean() > 3 or len(first[0].split()) == 1)
    # Equally many words make columns, unless the same words turn up at every position.
    columns = zip(*(row for row in words if len(row) == width), strict=True)
    left, right = ({word.lower() for word in next(columns)} for _ in range(2))
    is_mixed = len(left & right) > max(5, len(left) / 3) and np.mean(list(map(len, left))) > 2
    are_sentences = np.mean([line[-1] in ".?!" or ", " in line for line in lines]) > 0.5
    return width >= 4 and bool(is_mixed or are_sentences or len(first[0].split()) == 1)


def is_lists(text: str) -> bool:
    """One name over lists of words that differ in length, such as `hiking;rowing`."""
    name, *lines = sample_lines(text[:200_000]) or [""]
    if len(lines) < 10 or re.search(r"[\t,;|]", name) or "\t" in text[:200_000]:
        return False
    for mark in ";|":
        lists = [line.strip('"').split(mark) for line in lines]
        tags = [tag.strip() for found in lists for tag in found]
        n_usual = Counter(map(len, lists)).most_common(1)[0][1]
        if n_usual < 0.8 * len(lists) and all(map(count_words, tags)):
            return len(tags) > 3 * len(set(tags))
    return False


def read_lines(text: str, name: str, options: ReadOptions, notes: Notes) -> Data:
    """One column. Only in a CSV file may quotes join several lines."""
    check_size(text.count("\n") - 1, 1)
    n_skipped = min(options.skip_rows or 0, text.count("\n") + 1)
    text = "".join(text.split("\n", n_skipped)[n_skipped:])
    if not text.strip():
        raise InputError("No rows are left after the skipped ones. Skip fewer rows.")
    has_header = _has_header(text, name) if options.header is None else options.header
    cells, lines, line = [], [], n_skipped + 1
    is_csv = has_header or name.lower().endswith(".csv")
    for record in (_RECORD if is_csv else _LINE).finditer(text):
        if record[0].strip():
            cells.append(record[0] if record.lastindex is None else record[1].replace('""', '"'))
            lines.append(line)
        line += record[0].count("\n") + 1
    if len(cells) == has_header:
        raise InputError("The file has a column name, and no rows. Choose one with some texts.")
    notes.guess("separator", NO_SEPARATOR, "a text on each line")
    notes.guess("header", has_header, f"{'with' if has_header else 'without'} a column name")
    return Data(
        [cells[0].strip()] if has_header else None,
        [pa.array(cells[has_header:], TEXT)],
        np.array(lines[has_header:]),
        stand_in_name="text",
    )


def _bare(quoted: re.Match[str]) -> str:
    return re.sub(r"[,;|\s]+", " ", quoted[1])


def _has_header(text: str, name: str) -> bool:
    first, *others = (line.strip('" \t') for line in text.lstrip()[:100_000].split("\n"))
    if first.endswith("?") and name.lower().endswith(".csv"):  # a survey's question
        return len(others) >= 10 and not any(line.endswith("?") for line in others[:100])
    if first.endswith((".", "?", "!")):
        return False
    if is_lists(text):
        return first not in {tag for line in others for tag in re.split(r" *[;|] *", line)}
    if _HEADER.fullmatch(words_of(first)):
        return True
    is_rare = np.mean([0 < count_words(line) < 2 for line in others] or [True]) < 0.1
    return bool(count_words(first) < 2 and is_rare and not name.lower().endswith(".txt"))
