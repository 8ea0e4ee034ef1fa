"""Rows of text cells, of any lengths, before the table has been found among them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ltmr_core.arrays import Bools, Ints
from ltmr_core.io.table import TEXT
from ltmr_core.io.text.numbers import as_mask

HEAD_COLUMNS = 60  # enough of a row to judge what it is
_ROWS = pa.large_list(TEXT)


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
