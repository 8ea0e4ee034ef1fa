"""Keep columns with few values from making clusters by themselves.

Between two values of a category or a rating lies a gap, and a graph of nearest neighbours breaks
at any gap. So such a column is left out if it is unrelated to the rest, and counts for little
unless other such columns bear it out.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.special import chdtrc

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data import Data, Notes
from ltmr_core.features.categories import TagEncoder, count_steps
from ltmr_core.features.selection import Selection
from ltmr_core.features.steps import Part
from ltmr_core.features.transforms import Weight

FEWEST_FOR_A_RELATION = 30  # rows, for the χ² test between two columns
RELATION_BINS = 5  # of a measurement in that test
FALSE_ALARMS = 0.001  # the chance that an unrelated column passes it
WEAKEST_RELATION = 0.1  # Cramér's V
PARTNERS = 2  # other categories or ratings that must be related to one, for it to count in full
NEARLY_AS_RELATED = 0.8  # a ratio of two such strengths
LONE_STEP = 0.5  # without partners, a step is this share of the distance to the 10th neighbour
_SAMPLE_ROWS = 5000
_MOST_JUDGED = 300  # among more, no single column can slice the points
_MOST_WITNESSES = 100
_NEIGHBOURS = 10


@dataclass
class Stepped:
    steps: dict[str, int] = field(default_factory=dict)  # numeric columns, and how many values
    two_valued: list[str] = field(default_factory=list)
    unrelated: set[str] = field(default_factory=set)
    lone: set[str] = field(default_factory=set)  # see `_is_lone`
    weights: dict[str, float] = field(default_factory=dict)  # those under 1


def judge_stepped(
    table: Data, chosen: Selection, candidates: list[str], vectors: list[Floats]
) -> Stepped:
    counts = {name: count_steps(table.numbers[name].values) for name in candidates}
    found = Stepped(steps={name: count for name, count in counts.items() if count})
    judged = [*chosen.categories, *found.steps]
    smooth = [name for name in chosen.numbers if name not in found.steps]
    if 0 < len(judged) <= _MOST_JUDGED and len(table.frame) >= FEWEST_FOR_A_RELATION:
        rows = table.some_rows(_SAMPLE_ROWS)
        witnesses = [table.numbers[name].values[rows] for name in smooth[:_MOST_WITNESSES]]
        witnesses += [column for values in vectors for column in values[rows, :20].T]
        codes = [category.codes[rows] for category in chosen.categories.values()]
        codes += [binned(table.numbers[name].values[rows]) for name in found.steps]
        strengths = associations([*codes, *map(binned, witnesses)], len(judged))
        if witnesses or strengths.any():
            for name, row in zip(judged, strengths, strict=True):
                if not row.any() and name not in chosen.asked:
                    found.unrelated.add(name)
                elif _is_lone(row[: len(judged)], row[len(judged) :]):
                    found.lone.add(name)
        found.weights = _weights(dict(zip(judged, strengths, strict=True)), found.lone)
    found.steps = {name: n for name, n in found.steps.items() if name not in found.unrelated}
    found.two_valued = [name for name, count in found.steps.items() if count == 2]
    for name in (name for name, how in chosen.asked.items() if how != "auto"):
        found.lone.discard(name)
        found.weights.pop(name, None)
    return found


def are_tags_related(table: Data, chosen: Selection, encoder: TagEncoder) -> bool:
    """Whether some common tag goes with another column, or is ticked together with another tag."""
    if encoder.column in chosen.asked or len(table.frame) < FEWEST_FOR_A_RELATION:
        return True
    rows = table.some_rows(_SAMPLE_ROWS)
    marks = encoder.indicators(table, Notes())[rows][:, :20].toarray().astype(int)
    others = [category.codes[rows] for category in chosen.categories.values()]
    others += [binned(table.numbers[n].values[rows]) for n in chosen.numbers[:_MOST_WITNESSES]]
    n_tags = marks.shape[1]
    strengths = associations([*marks.T, *others], n_tags)
    are_together = marks.T @ marks > np.outer(marks.sum(axis=0), marks.mean(axis=0))
    return bool(strengths[:, n_tags:].any() or (strengths[:, :n_tags] * are_together).any())


def _is_lone(with_stepped: Floats, with_measurements: Floats) -> bool:
    """Related to under `PARTNERS` such columns; to under twice that, if a measurement is too."""
    is_told = with_measurements.max(initial=0) > NEARLY_AS_RELATED * with_stepped.max()
    return int(np.count_nonzero(with_stepped)) < (2 * PARTNERS if is_told else PARTNERS)


def _weights(strengths: dict[str, Floats], lone: set[str]) -> dict[str, float]:
    """Each column counts as far as it agrees with the others. The top tenth count in full."""
    totals = {name: float(np.linalg.norm(row)) for name, row in strengths.items() if row.any()}
    if len(totals.keys() - lone) <= PARTNERS:
        return {}
    full = np.quantile(list(totals.values()), 0.9)
    return {
        name: total / full for name, total in totals.items() if total < NEARLY_AS_RELATED * full
    }


def weighted(parts: list[Part], stepped: Stepped) -> list[Part]:
    """A category gets its weight, and a lone column a step that is small beside a neighbourhood."""
    names = [part.column for part in parts]
    is_lone = [
        part.spacing > 0 and name in stepped.lone for part, name in zip(parts, names, strict=True)
    ]
    others = [part for part, lone in zip(parts, is_lone, strict=True) if not lone]
    longest = 0.0
    if any(is_lone) and not all(part.spacing for part in others):
        longest = LONE_STEP * _neighbour_distance(np.hstack([part.values for part in others]))
    result = []
    for part, name, lone in zip(parts, names, is_lone, strict=True):
        weight = stepped.weights.get(name, 1) if part.step.treatment.how == "category" else 1
        if lone and longest:
            weight = min(weight, longest / part.spacing)
        result.append(
            part.then(Weight(float(weight)), ", with less weight") if weight < 1 else part
        )
    return result


def _neighbour_distance(points: Floats) -> float:
    from scipy.spatial import KDTree

    some = points[:: max(1, len(points) // 100)]
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    return float(np.median(tree.query(some, [min(_NEIGHBOURS + 1, len(points))])[0]))


def binned(values: Floats) -> Ints:
    """Five groups of about equal size, and -1 for a gap."""
    known = np.isfinite(values)
    if not known.any():
        return np.full(len(values), -1)
    levels = np.unique(values[known])
    shares = np.arange(1, RELATION_BINS + 1) / RELATION_BINS
    edges = (
        levels
        if len(levels) <= RELATION_BINS
        else np.quantile(values[known], shares, method="lower")
    )
    if len(levels) > RELATION_BINS:  # a value that fills several groups gets one to itself
        edges = np.unique(edges)
    return np.where(known, np.searchsorted(edges, values), -1)


def associations(codes: list[Ints], n_judged: int) -> Floats:
    """Cramér's V of each of the first `n_judged` columns with every column; 0 if it may be chance.

    Gaps, and levels too rare for the χ² test, are left out of each pair's table.
    """
    marks = [_marks(column) for column in codes]
    owner = np.repeat(np.arange(len(codes)), [block.shape[1] for block in marks])
    every = sparse.hstack(marks, format="csc")
    by_column = sparse.csr_array(owner[:, None] == np.arange(len(codes)), dtype=float)
    found = np.zeros((n_judged, len(codes)))
    for index in range(n_judged):
        counts = (marks[index].T @ every).toarray()  # its table with each column, side by side
        rows, columns = counts @ by_column, counts.sum(axis=0)
        totals = columns @ by_column
        expected = rows[:, owner] * columns / np.maximum(totals[owner], 1)
        # The floor keeps one chance meeting of two rare levels from counting as evidence.
        chi2 = ((counts - expected) ** 2 / np.maximum(expected, 2)).sum(axis=0) @ by_column
        free = np.maximum([(rows > 0).sum(axis=0) - 1, (columns > 0) @ by_column - 1], 1)
        excess = np.maximum(chi2 - free.prod(axis=0), 0)
        strength = np.sqrt(excess / np.maximum(totals, 1) / free.min(axis=0))
        is_real = chdtrc(free.prod(axis=0), chi2) < FALSE_ALARMS / max(1, len(codes) - 1)
        found[index] = np.where(is_real & (strength >= WEAKEST_RELATION), strength, 0)
        found[index, index] = 0
    return found


def _marks(codes: Ints) -> sparse.csc_array:
    rows = np.flatnonzero(codes >= 0)
    shape = (len(codes), max(1, codes.max() + 1))
    return sparse.csc_array((np.ones(len(rows)), (rows, codes[rows])), shape=shape)
