"""Find the table among a file's rows: past titles and comments, and short of totals and notes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Bools, Ints
from ltmr_core.data import TEXT, Data, Notes, check_size, unique_names
from ltmr_core.data.numbers import as_mask, is_number, is_word, read_numbers
from ltmr_core.data.true_types import plain_numbers
from ltmr_core.errors import InputError
from ltmr_core.readers.header import Top, could_name_a_row, find_top
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import count_of, quoted

COMMENT = r"^\s*(?:#|%|//|```)"
HEAD_ROWS = 400  # how far to look for the start of the table
HEAD_COLUMNS = 60  # enough of a row to judge what it is
_ROWS = pa.large_list(TEXT)
Sheet = Sequence[Sequence[object]]

_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|mean|average)\b", re.IGNORECASE)
_RULE = re.compile(r"[-=+:| ]*[-=]{3}[-=+:| ]*")


@dataclass(frozen=True, eq=False)
class Grid:
    cells: pa.Array  # all rows, end to end
    starts: Ints  # of each row in `cells`
    widths: Ints
    reach: Ints  # the width without the blank cells at the end
    n_filled: Ints  # cells that are not blank
    lines: Ints  # of each row in the file, from 1

    @classmethod
    def from_lists(cls, rows: pa.Array, lines: Ints | None = None) -> "Grid":
        offsets, cells = rows.offsets.to_numpy(), rows.values
        blank = pc.or_(pc.equal(pc.binary_length(cells), 0), pc.utf8_is_space(cells))
        filled_before = np.zeros(len(cells) + 1, dtype=np.int32)
        np.cumsum(~as_mask(blank), out=filled_before[1:])
        if lines is None:
            lines = np.arange(1, len(rows) + 1)
        starts, at_offsets = offsets[:-1], filled_before[offsets]
        reach = np.searchsorted(filled_before, at_offsets[1:]) - starts
        return cls(cells, starts, np.diff(offsets), reach, np.diff(at_offsets), lines)

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[str]]) -> "Grid":
        # In batches, because Python's strings take many times the memory of Arrow's.
        rows, batches = iter(rows), [pa.array([], _ROWS)]
        while batch := list(islice(rows, 500)):
            batches.append(pa.array(batch, _ROWS))
        return cls.from_lists(pa.concat_arrays(batches))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: slice | Bools | Ints) -> "Grid":
        by_row = self.starts, self.widths, self.reach, self.n_filled, self.lines
        return Grid(self.cells, *(values[rows] for values in by_row))

    def row(self, index: int, most: int | None = None) -> list[str]:
        """The first `most` cells of a row, trimmed."""
        start, width = int(self.starts[index]), int(self.widths[index])
        cells = self.cells.slice(start, min(width, most or width))
        return [cell.strip() for cell in cells.to_pylist()]

    def column(self, index: int) -> pa.Array:
        """The cells as written, with "" where a row is too short."""
        absent = self.widths <= index
        if not absent.any():
            return self.cells.take(self.starts + index)
        return self.cells.take(pa.array(self.starts + index, mask=absent)).fill_null("")

    def usual_width(self) -> int:
        """The commonest width; of several, the largest."""
        counts = np.bincount(self.widths)
        return int(len(counts) - 1 - np.argmax(counts[::-1]))


def find_table(grid: Grid, options: ReadOptions, notes: Notes, sheet: Sheet | None = None) -> Data:
    """`sheet` has the same cells in their own types, if they are a workbook's."""
    whole, is_text = grid, sheet is None
    grid, comments = _split_off_comments(grid[grid.n_filled > 0])
    grid = _without_rules(grid)
    if not len(grid):
        raise InputError("The file has no rows of data, only empty or comment lines. Check it.")
    usual = grid.usual_width()
    check_size(len(grid) - 1, usual)
    top = _choose_top(grid, usual, options)
    names = None if top.header is None else grid.row(top.header)
    body = grid[top.first :]
    if not len(body):
        raise InputError(
            "The file has column names but no rows of data, so there are no numbers to cluster. "
            "Add a row for each point."
        )
    usual = body.usual_width()
    above = comments[comments.lines < body.lines[0]]
    if names is None and options.header is not False and (names := _commented_names(above, usual)):
        comments = comments[comments.lines != above.lines[-1]]
    _report_comments(comments, notes)
    _describe_top(grid, top, names is not None, options, notes)
    if names is not None:
        if len(names) == usual - 1 and _starts_with_row_names(body):
            names = ["", *names]
        body = _without_repeats(body, names, notes)
    body = _without_footer(body, usual, options, notes)
    width = max(usual, len(names or ()))
    check_size(len(body), width)
    if is_text:
        _check_widths(body, width, usual, notes)
    return _cells(_with_empty_rows(body, whole, usual, is_text, notes), names, width, sheet)


def _with_empty_rows(body: Grid, whole: Grid, usual: int, is_text: bool, notes: Notes) -> Grid:
    """A row of empty cells among the data is a record with nothing known, so it keeps its place."""
    is_blank = (whole.n_filled == 0) & (whole.lines > body.lines[0])
    is_inside = whole.lines < body.lines[-1]
    if usual == 1 and (gaps := whole.lines[is_blank & is_inside]).size:
        notes.remark(f"Passed over {count_of(len(gaps), 'empty line')}, from line {gaps[0]}.")
    is_record = is_blank & (whole.widths >= max(2, usual))
    if is_text and (ends := whole.lines[is_record & ~is_inside]).size:
        notes.remark(
            f"Passed over {count_of(len(ends), 'row')} of empty cells, from line {ends[0]}."
        )
    kept = is_record & is_inside
    if kept.sum() > len(body) / 2:  # spacing, then
        notes.remark(f"Passed over {count_of(int(kept.sum()), 'row')} of empty cells between rows.")
    elif kept.any():
        return whole[kept | np.isin(whole.lines, body.lines)]
    return body


def _without_rules(grid: Grid) -> Grid:
    """Drop the lines of dashes that Markdown and printed tables have near either end."""
    keep = np.ones(len(grid), dtype=bool)
    for index in {*range(min(6, len(grid))), *range(len(grid))[-1:]}:
        keep[index] = not _RULE.fullmatch(" ".join(grid.row(index, HEAD_COLUMNS)))
    return grid[keep]


def _choose_top(grid: Grid, usual: int, options: ReadOptions) -> Top:
    rows = [grid.row(index, HEAD_COLUMNS) for index in range(min(len(grid), HEAD_ROWS))]
    top = find_top(rows, min(usual, HEAD_COLUMNS))
    if usual == 1 and top == Top(0, 1) and len(rows) > 2 and is_word(rows[1][0]):
        is_over_a_name = " " in rows[0][0] and not is_word(rows[2][0])
        top = Top(1, 2) if is_over_a_name or grid.lines[1] > grid.lines[0] + 1 else top
    start = top.first if top.header is None else top.header
    if options.skip_rows is not None and start > 0:
        start, top = 0, Top(0, 1) if top.header is not None else Top(None, 0)
    if options.header is None or options.header == (top.header is not None):
        return top
    return Top(start, start + 1) if options.header else Top(None, start)


def _describe_top(grid: Grid, top: Top, named: bool, options: ReadOptions, notes: Notes) -> None:
    notes.guess("header", named, "with column names" if named else "without column names")
    start = top.first if top.header is None else top.header
    if start:
        n_lines = int(grid.lines[start]) - 1
        notes.guess("skip_rows", n_lines, f"starting at line {n_lines + 1}")
        title = quoted(" ".join(grid.row(0, 8)).strip())
        notes.remark(f"Passed over {count_of(start, 'row')} above the table, from {title}.")
    if top.header is not None and top.first > top.header + 1:
        notes.remark(f"Line {grid.lines[top.header + 1]} was taken for units and passed over.")
    if top.doubtful and options.header is None:
        notes.remark(
            "The first row is a series of numbers, and was taken for column names. "
            "If it is data, say that there is no header."
        )


def _starts_with_row_names(body: Grid) -> bool:
    """R and pandas print no name over the row names. An empty last cell is another matter."""
    rows = (body.row(index) for index in range(min(len(body), 3)))
    return all(row[-1] and could_name_a_row(row[0]) for row in rows)


def _without_repeats(body: Grid, names: list[str], notes: Notes) -> Grid:
    """Files that were joined end to end repeat their header."""
    last = max(index for index, name in enumerate(names) if name or not index)
    if not is_word(names[last]):
        return body
    suspects = np.flatnonzero(as_mask(pc.equal(body.column(last), names[last])))
    repeats = [index for index in suspects[:10_000] if body.row(index) == names]
    if not repeats or len(repeats) == len(body):
        return body
    notes.remark(f"Passed over the repeated column names on line {body.lines[repeats[0]]}.")
    return body[np.delete(np.arange(len(body)), repeats)]


def _without_footer(body: Grid, usual: int, options: ReadOptions, notes: Notes) -> Grid:
    for _ in range(10):
        if len(body) < 3 or not (what := _footer(body, usual, options)):
            break
        notes.remark(f"Line {body.lines[-1]} was taken for {what} and passed over.")
        body = body[:-1]
    return body


def _footer(body: Grid, usual: int, options: ReadOptions) -> str | None:
    """What the last row is, if it is not data."""
    row = body.row(len(body) - 1, HEAD_COLUMNS)
    numeric = [index for index, cell in enumerate(row) if is_number(cell)]
    first = next((cell for cell in row if cell), "")
    if _TOTAL.match(first) and numeric:
        columns = [body.column(index) for index in numeric[:5]]
        for numbers in read_numbers(columns, options.decimal, None, Notes()):
            if numbers is not None and _ends_in_summary(numbers.values):
                return "totals"
    above = body.row(len(body) // 2 - 1, HEAD_COLUMNS)
    if is_word(first) and not numeric and sum(map(is_number, above)) > 1:
        is_apart = np.diff(body.lines[-5:]).max() > 1
        if body.widths[-1] != usual or (body.n_filled[-1] == 1 and is_apart):
            return "a note"
    return None


def _ends_in_summary(values: np.ndarray) -> bool:
    above = values[:-1][np.isfinite(values[:-1])]
    if not len(above):
        return False
    return bool(np.isclose(values[-1], [above.sum(), above.mean()], rtol=5e-3).any())


def _check_widths(body: Grid, width: int, usual: int, notes: Notes) -> None:
    if len(long := np.flatnonzero(body.reach > width)):
        raise InputError(
            f"Line {body.lines[long[0]]} has {body.reach[long[0]]:,} cells, but the table has "
            f"{count_of(width, 'column')}. Put quotes around any cell that holds the separator, "
            "or choose another separator."
        )
    short = np.flatnonzero(body.widths < min(usual, body.reach.max()))
    if len(short):
        notes.remark(
            f"Line {body.lines[short[0]]} has fewer cells than the others "
            f"({count_of(len(short), 'such line')} in all). The last cells count as missing."
        )


def _cells(body: Grid, names: list[str] | None, width: int, sheet: Sheet | None) -> Data:
    """The table's columns, without those that have neither a name nor a value."""
    headers = (names or []) + [""] * (width - len(names or ()))
    columns = [body.column(index) for index in range(width)]
    kept = [
        index
        for index, column in enumerate(columns)
        if headers[index]
        or column[0].as_py().strip()
        or pc.any(pc.not_equal(pc.utf8_trim_whitespace(column), "")).as_py()
    ]
    written = None if names is None else [headers[index] for index in kept]
    data = Data(written, [columns[index] for index in kept], body.lines)
    if sheet is None:
        return data
    rows, typed = [sheet[line - 1] for line in body.lines], {}
    for name, index in zip(unique_names(written or [""] * len(kept)), kept, strict=True):
        if (own := _own_types([row[index] for row in rows])) is not None:
            typed[name] = own
    return replace(data, typed=pd.DataFrame(typed))


def _own_types(cells: list[Any]) -> pd.Series | None:
    """None if the cells' text says all: they are numbers, and words that look like none."""
    kinds = set(map(type, cells))
    if kinds <= {int, float, str}:
        texts = pd.Series([cell for cell in cells if type(cell) is str], dtype="str")
        if not plain_numbers(texts).any():
            return None
    if datetime in kinds:  # a time at midnight comes as a date
        cells = [datetime.combine(cell, time()) if type(cell) is date else cell for cell in cells]
    return pd.Series([None if cell == "" else cell for cell in cells], dtype=object)


def _split_off_comments(grid: Grid) -> tuple[Grid, Grid]:
    first = grid.column(0)
    is_comment = as_mask(pc.match_substring_regex(first, COMMENT))
    if is_comment.any():
        # #N/A, #1 and #ff0000 are cells, if the row is as full as the others.
        attached = as_mask(pc.match_substring_regex(first, r"^\s*[#%][^\s#%]"))
        others = grid if is_comment.all() else grid[~is_comment]
        is_full = (grid.widths == others.usual_width()) & (grid.n_filled > 1)
        is_error = as_mask(pc.match_substring_regex(first, r"^#(N/A|[A-Z/0]+[!?])$"))
        is_comment = is_comment & ~(attached & is_full) & ~is_error
        suspects = is_comment & is_full
        is_comment[suspects] = ~_are_named_rows(grid[suspects], others)
    return grid[~is_comment], grid[is_comment]


def _are_named_rows(suspects: Grid, others: Grid) -> Bools:
    """Rows named like "% of sales" are data if the other rows have names, and the rest fits."""
    model = others.row(len(others) - 1, HEAD_COLUMNS)
    has_name = ~as_mask(pc.match_substring_regex(suspects.column(0), r"^\s*(#+|%+|//|```\w*)\s*$"))
    if is_number(model[0]) or not len(suspects):
        return np.zeros(len(suspects), dtype=bool)
    has_number = np.zeros(len(suspects), dtype=bool)
    for index in range(1, len(model)):
        cells = suspects.column(index)
        has_number |= as_mask(pc.match_substring_regex(cells, r"^\W*\d[\d.,' ]*(\S{0,5})\s*$"))
    is_below_the_top = suspects.lines > others.lines[0]
    is_all_words = not any(map(is_number, model))
    return has_name & (has_number | (is_below_the_top & is_all_words))


def _report_comments(comments: Grid, notes: Notes) -> None:
    comments = comments[~as_mask(pc.starts_with(comments.column(0), "```"))]
    if len(comments):
        first = quoted(" ".join(comments.row(0, 8)))
        notes.remark(
            f"Passed over {count_of(len(comments), 'comment line')}, "
            f"from {first} on line {comments.lines[0]}."
        )


def _commented_names(comments: Grid, width: int) -> list[str] | None:
    """NumPy and others write the names as the last comment above the data."""
    if not len(comments):
        return None
    names = comments.row(len(comments) - 1)
    if names[0] in ("#", "%", "//") and len(names) > width:
        names = names[1:]
    names[0] = re.sub(r"^# (?!of )", "", names[0])
    are_names = all(is_word(name) and not name.endswith(":") for name in names[:HEAD_COLUMNS])
    return names if len(names) == width > 1 and are_names else None
