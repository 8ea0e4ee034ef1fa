"""Keep columns with few values from making clusters by themselves.

Between two values of a category or a rating lies a gap, and a graph of nearest neighbours breaks
at any gap. So such a column is left out if it is unrelated to the rest, and counts for little
unless other such columns bear it out.
"""

from dataclasses import dataclass, field

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.io.features.categories import count_steps
from ltmr_core.io.features.parts import Part
from ltmr_core.io.features.relations import LEAST_ROWS, associations, binned
from ltmr_core.io.features.selection import Selection
from ltmr_core.io.table import Table

_SAMPLE_ROWS = 5000
_MOST_JUDGED = 300  # among more, no single column can slice the points
_MOST_WITNESSES = 100
_NEIGHBOURS = 10
_STEP_SHARE = 0.5  # of the usual distance to a point's neighbours
_PARTNERS = 2


@dataclass
class Stepped:
    steps: dict[str, int] = field(default_factory=dict)  # numeric columns, and how many values
    two_valued: list[str] = field(default_factory=list)
    unrelated: set[str] = field(default_factory=set)
    lone: set[str] = field(default_factory=set)  # related to measurements only


def judge_stepped(table: Table, chosen: Selection, candidates: list[str]) -> Stepped:
    counts = {name: count_steps(table.numbers[name].values) for name in candidates}
    found = Stepped(steps={name: count for name, count in counts.items() if count})
    judged = [*chosen.categories, *found.steps]
    smooth = [name for name in chosen.numbers if name not in found.steps]
    if 0 < len(judged) <= _MOST_JUDGED and len(table.frame) >= LEAST_ROWS:
        rows = table.some_rows(_SAMPLE_ROWS)
        witnesses = [table.numbers[name].values[rows] for name in smooth[:_MOST_WITNESSES]]
        witnesses += [column for v in chosen.vectors for column in v.values[rows, :20].T]
        codes = [category.codes[rows] for category in chosen.categories.values()]
        codes += [binned(table.numbers[name].values[rows]) for name in found.steps]
        is_related = associations([*codes, *map(binned, witnesses)], len(judged)) > 0
        if witnesses or is_related.any():
            for name, related in zip(judged, is_related, strict=True):
                if not related.any() and name not in chosen.asked:
                    found.unrelated.add(name)
                elif related[: len(judged)].sum() < _PARTNERS:
                    found.lone.add(name)
    found.steps = {name: n for name, n in found.steps.items() if name not in found.unrelated}
    found.two_valued = [name for name, count in found.steps.items() if count == 2]
    found.lone -= {name for name, how in chosen.asked.items() if how != "auto"}
    return found


def without_slicing(parts: list[Part], stepped: Stepped) -> list[Part]:
    """Shrink each lone column until its step is small beside the distance between neighbours."""
    is_lone = [part.step > 0 and part.treatment.columns[0] in stepped.lone for part in parts]
    others = [part for part, lone in zip(parts, is_lone, strict=True) if not lone]
    if not any(is_lone) or all(part.step for part in others):
        return parts
    most = _STEP_SHARE * _neighbour_distance(np.hstack([part.values for part in others]))
    return [
        part.changed(part.values * (most / part.step), ", with less weight")
        if lone and 0 < most < part.step
        else part
        for part, lone in zip(parts, is_lone, strict=True)
    ]


def _neighbour_distance(points: Floats) -> float:
    from scipy.spatial import KDTree

    some = points[:: max(1, len(points) // 100)]
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    return float(np.median(tree.query(some, [min(_NEIGHBOURS + 1, len(points))])[0]))
