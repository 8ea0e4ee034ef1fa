"""Why a row has a high outlier score, in the user's own columns and units."""

from collections.abc import Iterator

import numpy as np

from ltmr_core.arrays import Bools, Ints
from ltmr_core.features.prepared import Prepared, Variable
from ltmr_core.wording import count_of, number_text, shortened

_MOST_COLUMNS = 200  # more are pixels or an embedding, where one cell explains nothing
_MOST_CAUSES, _N_NEAREST = 2, 10
_RAREST = 0.01
_FAR = 0.1  # of the usual range: a cell that far outside it is a reason by itself

Cause = tuple[float, str]  # how strong it is, and its words


def odd_cells(dataset: Prepared, points: Ints, nearest: Ints, is_usual: Bools) -> list[str]:
    """What is odd in each of these points' cells, if anything. `nearest` are their neighbours."""
    columns = [c for c in dataset.variables if c.is_used and c.role in ("number", "category")]
    neighbours = [
        near[is_usual[near] & (near != point)][:_N_NEAREST]
        for point, near in zip(points, nearest, strict=True)
    ]
    causes: list[list[Cause]] = [[] for _ in points]
    for column in columns if len(columns) <= _MOST_COLUMNS else []:
        find = _odd_numbers if column.role == "number" else _rare_levels
        for at, cause in find(column, is_usual, points, neighbours):
            causes[at].append(cause)
    return [_worded(found) for found in causes]


def _worded(causes: list[Cause]) -> str:
    causes = sorted(causes, reverse=True)[:_MOST_CAUSES]
    return "; ".join(text for strength, text in causes if strength >= causes[0][0] / 2)


def _odd_numbers(
    column: Variable, is_usual: Bools, points: Ints, neighbours: list[Ints]
) -> Iterator[tuple[int, Cause]]:
    """Outside the range of the usual rows, or else of the rows that it is most like."""

    def beyond(value: float, rows: Ints | Bools) -> tuple[float, float, str]:
        known = column.values[rows][np.isfinite(column.values[rows])].astype(float)
        low, high = (known.min(), known.max()) if len(known) else (value, value)
        ends = dict.fromkeys(number_text(end, 5) for end in (low, high))
        return max(low - value, value - high, 0), high - low, " to ".join(ends)

    usual = np.flatnonzero(is_usual & np.isfinite(column.values))
    if not len(usual):
        return
    extremes = usual[[column.values[usual].argmin(), column.values[usual].argmax()]]
    for at, point in enumerate(points.tolist()):
        if not np.isfinite(value := float(column.values[point])):
            continue
        cell = f"{shortened(column.name, 40)} {number_text(value, 5)}"
        excess, width, ends = beyond(value, extremes)
        if excess > _FAR * width:
            yield at, (1 + excess / (width or excess), f"{cell}, usual {ends}")
        elif (near := beyond(value, neighbours[at]))[0] > _FAR * near[1]:
            yield at, (near[0] / (2 * width), f"{cell}, where rows like it have {near[2]}")


def _rare_levels(
    column: Variable, is_usual: Bools, points: Ints, neighbours: list[Ints]
) -> Iterator[tuple[int, Cause]]:
    counts: dict[str, int] = {}
    for at, point in enumerate(points.tolist()):
        level, near = column.values[point], column.values[neighbours[at]]
        if not level or not len(near) or level in near:
            continue
        if level not in counts:
            counts[level] = int(np.count_nonzero(column.values == level))
        cell = f"{shortened(column.name, 40)}: {shortened(level, 30)}"
        if counts[level] <= _RAREST * len(is_usual):
            yield at, (0.4, f"{cell}, in only {count_of(counts[level], 'row')}")
        else:
            yield at, (0.15, f"{cell}, unlike the rows nearest to it")
