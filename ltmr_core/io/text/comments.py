"""Tell comment lines from rows whose first cell only looks like one."""

import re

import numpy as np
import pyarrow.compute as pc

from ltmr_core.arrays import Bools
from ltmr_core.io.table import Notes
from ltmr_core.io.text.grid import HEAD_COLUMNS, Grid
from ltmr_core.io.text.numbers import as_mask
from ltmr_core.io.text.separators import COMMENT
from ltmr_core.io.text.spellings import is_number, is_word
from ltmr_core.io.wording import counted, quoted


def split_off_comments(grid: Grid) -> tuple[Grid, Grid]:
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


def report_comments(comments: Grid, notes: Notes) -> None:
    comments = comments[~as_mask(pc.starts_with(comments.column(0), "```"))]
    if len(comments):
        first = quoted(" ".join(comments.row(0, 8)))
        notes.remark(
            f"Passed over {counted(len(comments), 'comment line')}, "
            f"from {first} on line {comments.lines[0]}."
        )


def commented_names(comments: Grid, width: int) -> list[str] | None:
    """NumPy and others write the names as the last comment above the data."""
    if not len(comments):
        return None
    names = comments.row(len(comments) - 1)
    if names[0] in ("#", "%", "//") and len(names) > width:
        names = names[1:]
    names[0] = re.sub(r"^# (?!of )", "", names[0])
    are_names = all(is_word(name) and not name.endswith(":") for name in names[:HEAD_COLUMNS])
    return names if len(names) == width > 1 and are_names else None
