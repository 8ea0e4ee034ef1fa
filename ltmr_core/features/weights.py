"""Each column counts for what it tells.

Clusters show in a column in two ways: it goes with other columns, or it has two peaks of its own.
A column with neither is noise. Columns that say the same share one column's weight, and do not
bear each other out. `benchmarks/preparation.py` varies the constants, which are all set.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.features.steps import Part
from ltmr_core.features.transforms import Rescale, Winsorize

FEWEST_ROWS = 30  # to judge a column at all
BINS = 5  # of a measurement, in the χ² test
FALSE_ALARMS = 0.01  # the chance that an unrelated column passes that test
WEAKEST_RELATION = 0.1  # Cramér's V
VALLEY = (3.2, 4.2)  # standard errors of depth, between which a second peak comes to count
SAME_AMOUNT = (0.5, 0.9)  # r², between which two columns come to say the same
SAME_CATEGORY = (0.8, 1.0)  # V², likewise
FULL_SHARE = 0.8  # of what the best tenth of the columns tell; so much counts in full
LEAST_FULL = 0.3  # Cramér's V; less never counts in full
NOISE = (0.1, 0.35)  # the weight of a measurement that tells nothing: among many, and beside one
PARTNERS = 2  # other stepped columns that must bear one out, for its steps to be gaps
LONE_STEP = 0.5  # without them, a step is this share of the distance to the 10th neighbour

SAMPLE_ROWS = 4000
MOST_JUDGED = 300  # among more columns, no single one matters
_MOST_LEVELS = 20
_PILE = 0.2  # of the rows, on a column's lowest value
_FEWEST_STEPS_FOR_PEAKS = 7
_NEIGHBOURS = 10


def weigh(parts: list[Part], kept: Bools, *, is_plain: bool) -> Floats:
    """Bring the parts to one scale, and give each a weight from 0 to 1; more than 0 if `kept`."""
    if len(parts) == 1:
        return np.ones(1)
    for part in parts:
        _scale_beside_others(part)
    if text := next((part for part in parts if part.how == "text"), None):
        # All that stands beside texts was asked for, and they weigh as much as it does.
        text.worth = sum(part.values.var(axis=0).sum() for part in parts if part is not text) or 1
        _scale_beside_others(text)
        return np.ones(len(parts))

    # A block, such as an embedding, is not judged. Its first columns bear witness for others.
    samples = [(p.values[:, :5] if p.cells is None else p.cells)[:SAMPLE_ROWS] for p in parts]
    owner = np.repeat(np.arange(len(parts)), [cells.shape[1] for cells in samples])
    if len(owner) > MOST_JUDGED or len(samples[0]) < FEWEST_ROWS:
        return np.ones(len(parts))
    cells, spacings = np.hstack(samples, dtype=float), np.array([part.spacing for part in parts])
    is_ordered, is_stepped = np.array([p.is_ordered for p in parts])[owner], spacings[owner] > 0
    tells, n_copies, is_lone = _measure(cells, is_ordered, is_stepped, owner, is_plain)
    tells[np.array([part.cells is None for part in parts])[owner]] = 1
    if not tells.any():  # then all count alike, but for those whose steps or zeros would be cuts
        is_piled = (cells == np.fmin.reduce(cells)).mean(axis=0) > _PILE
        is_smooth = ~(is_stepped | is_piled)
        tells[:] = is_smooth if is_smooth.any() else 1 if is_stepped.all() else ~is_stepped
    floor = _weight_of_noise(tells[~is_stepped], len(cells))
    tells = np.where(is_stepped & ~kept[owner], tells, np.maximum(tells, floor))

    # From columns to parts. One of several columns counts in full, if any of them tells.
    firsts, is_single = np.unique(owner, return_index=True)[1], np.bincount(owner) == 1
    weights = np.maximum.reduceat(tells / np.sqrt(n_copies), firsts)
    weights = np.where(is_single, weights / weights.max(), weights > 0)
    is_lone = is_lone[firsts] & is_single & (weights > 0)
    if is_lone.any() and weights[spacings == 0].any():
        longest = _longest_steps(parts, weights, is_lone) / np.sqrt(n_copies[firsts])
        weights[is_lone] = np.minimum(weights[is_lone], longest[is_lone] / spacings[is_lone])
    return _rounded(weights)


def weights_within(values: Floats) -> Floats:
    """For columns in one unit, which stay as they are unless a good part of them tell little."""
    values, weights = values[:SAMPLE_ROWS], np.ones(values.shape[1])
    varying = np.flatnonzero(values.min(axis=0) < values.max(axis=0))
    if 2 * PARTNERS < len(varying) <= MOST_JUDGED and len(values) >= FEWEST_ROWS:
        cells, every = values[:, varying].astype(float), np.ones(len(varying), bool)
        tells, n_copies, _ = _measure(cells, every, ~every, varying, is_plain=False)
        found = np.maximum(tells, _weight_of_noise(tells, len(values))) / np.sqrt(n_copies)
        weights[varying] = _rounded(found) if tells.any() else 1
    return weights if (weights < 0.4).mean() >= 0.5 else np.ones(len(weights))


def count_dimensions(cells: Floats) -> float:
    """How many these columns are, if those that say the same count as one."""
    if not 1 < cells.shape[1] <= MOST_JUDGED or len(cells) < FEWEST_ROWS:
        return max(1, cells.shape[1])
    same = np.interp(_correlations(cells[:SAMPLE_ROWS].astype(float)) ** 2, SAME_AMOUNT, (0, 1))
    return float((1 / same.sum(axis=1).clip(1)).sum())


def _scale_beside_others(part: Part) -> None:
    if part.worth is not None:
        part.then(Winsorize.fit(part.values))
        part.then(rescale := Rescale.together(part.values, part.worth))
        part.spacing /= np.ldexp(rescale.spread, rescale.exponent)[0] or 1


def _rounded(weights: Floats) -> Floats:
    return np.array([float(f"{weight:.2g}") for weight in weights / weights.max()])


def _weight_of_noise(measurements: Floats, n_rows: int) -> float:
    """`measurements` is what each tells. With few rows the tests miss much, so noise weighs more.

    Among few columns some noise must stay, or a cloud would flatten to a thin strip, which chance
    cuts into pieces. Beside nothing but stepped columns, it keeps each combination of their values
    from being a cluster.
    """
    if measurements.max(initial=0) >= 0.5:
        weight = NOISE[1] / np.sqrt(max(1, len(measurements) - 1))
    else:
        weight = np.sqrt(PARTNERS / max(1, len(measurements)))
    return float(np.clip(max(weight, 20 / n_rows), NOISE[0], 1))


def _measure(
    cells: Floats, is_ordered: Bools, is_stepped: Bools, owner: Ints, is_plain: bool
) -> tuple[Floats, Floats, Bools]:
    """Of each column: what it tells, from 0 to 1; how many say the same; whether it is lone."""
    relations = Relations.of(cells, is_ordered)
    is_own = owner[:, None] == owner
    # Tags of one list compete for a place in it, which is no relation.
    strength = relations.strength * ~(is_own & (relations.correlation < 0))
    n_levels = np.array([len(np.unique(column[~np.isnan(column)])) for column in cells.T])
    is_graded = is_ordered & (n_levels > 3)
    same = np.where(
        np.outer(is_graded, is_graded),
        np.interp(relations.correlation**2, SAME_AMOUNT, (0, 0.97)),
        np.interp(strength, SAME_CATEGORY, (0, 1)) * np.outer(is_stepped, is_stepped),
    )
    same = np.where(is_own | is_plain, np.eye(len(owner)), same)
    n_copies = same.sum(axis=1)
    # A column is borne out by those that go with it and say something else; copies share a vote.
    votes = (strength > 0) * (1 - same) / n_copies
    borne_out = np.sqrt((strength * votes).sum(axis=1))

    peaks = np.zeros(len(owner))
    for index in np.flatnonzero(is_ordered & (n_levels >= _FEWEST_STEPS_FOR_PEAKS)):
        peaks[index] = np.interp(valley_depth(cells[:, index], is_stepped[index]), VALLEY, (0, 1))
    tells = np.zeros(len(owner))
    if relations.is_any_sure or peaks.max() == 1:
        best = np.quantile(borne_out[borne_out > 0], 0.9) if borne_out.any() else 0
        tells = np.maximum(peaks, np.minimum(borne_out / max(FULL_SHARE * best, LEAST_FULL), 1))
    if is_plain:  # numbers count in full, but for unrelated ratings
        tells = np.where(is_ordered, ~is_stepped | (borne_out > 0), tells)

    # Steps are gaps only if the evidence for them comes mostly from columns that are as coarse.
    is_as_coarse = is_stepped & (~is_ordered | (n_levels <= 2 * np.maximum(n_levels, 3)[:, None]))
    evidence = strength * votes
    is_outweighed = (evidence * ~is_as_coarse).sum(axis=1) > (evidence * is_as_coarse).sum(axis=1)
    has_partners = (votes * is_as_coarse).sum(axis=1) > PARTNERS - 0.01
    return tells, n_copies, is_stepped & (is_outweighed | ~has_partners)


def valley_depth(cells: Floats, is_stepped: bool = False) -> float:
    """Of the deepest valley in a column's histogram, in standard errors of the counts."""
    values = np.sort(cells[~np.isnan(cells)])
    step = np.median(np.diff(np.unique(values)))
    if not is_stepped:  # a pile of zeros, or of values at a ceiling, is no peak
        values = values[(values > values[0]) & (values < values[-1])]
    values = values + step * np.random.default_rng(0).random(len(values))  # undoes the rounding
    depths = []
    for n_bins in (8, 16, 32):
        counts = np.convolve(np.histogram(values, 3 * n_bins)[0], np.ones(3), "valid")
        walls = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
        depths.append(((walls - counts) / np.sqrt(walls + counts + 1)).max())
    return float(max(depths))


def _longest_steps(parts: list[Part], weights: Floats, is_lone: Bools) -> Floats:
    """A graph of neighbours breaks at any gap, so a lone column's steps must be shorter."""
    from scipy.spatial.distance import cdist

    others = np.flatnonzero((weights > 0) & ~is_lone)
    points = np.hstack([parts[index].values * weights[index] for index in others])
    # From the middle outwards, so that the order of the rows has no say in which are measured.
    outwards = np.argsort(np.linalg.norm(points - points.mean(axis=0), axis=1))
    some = points[outwards[np.linspace(0, len(points) - 1, 60).astype(int)]]
    distances = np.array([np.sort(cdist([point], points)[0])[:1000] for point in some])
    reach = np.median(distances, axis=0)
    # A step leads to one other slice of an ordered column, and each slice has fewer points.
    ranks = [
        _NEIGHBOURS * (len(np.unique(part.values[:, 0])) // 2 if lone and part.is_ordered else 1)
        for part, lone in zip(parts, is_lone, strict=True)
    ]
    longest = LONE_STEP * reach[np.clip(ranks, _NEIGHBOURS, len(reach) - 1)]
    return np.where(longest > 0, longest, np.inf)


class Relations(NamedTuple):
    """Between each two columns."""

    strength: Floats  # Cramér's V², less what chance gives; 0 if it may be chance
    correlation: Floats
    is_any_sure: bool  # some relation is beyond chance, even among so many pairs

    @classmethod
    def of(cls, cells: Floats, is_ordered: Bools) -> "Relations":
        """`cells` has a column for each, with NaN for a gap. A pair's gaps are left out."""
        codes = [
            _coded(column, ordered) for column, ordered in zip(cells.T, is_ordered, strict=True)
        ]
        blocks = [column[:, None] == np.arange(max(1, column.max() + 1)) for column in codes]
        owner = np.repeat(np.arange(len(codes)), [block.shape[1] for block in blocks])
        by_column = (owner[:, None] == np.arange(len(codes))).astype(float)
        marks = np.hstack(blocks).astype(np.float32)
        counts = (marks.T @ marks).astype(float)  # every pair's table
        margins = counts @ by_column
        totals = np.maximum(by_column.T @ margins, 1)
        expected = margins[:, owner] * margins[:, owner].T / totals[owner][:, owner]
        # The floor keeps one chance meeting of two rare levels from counting as evidence.
        chi2 = by_column.T @ ((counts - expected) ** 2 / np.maximum(expected, 2)) @ by_column
        np.fill_diagonal(chi2, 0)
        free = np.maximum(by_column.T @ (margins > 0) - 1, 1)
        strength = np.maximum(chi2 - free * free.T, 0) / totals / np.minimum(free, free.T)
        chances = chdtrc(free * free.T, chi2) * max(1, len(codes) - 1)
        strength *= (chances < FALSE_ALARMS) & (strength >= WEAKEST_RELATION**2)
        is_any_sure = bool((strength * (chances * len(codes) < FALSE_ALARMS)).any())
        return cls(strength, _correlations(cells), is_any_sure)


def _coded(cells: Floats, is_ordered: bool) -> Ints:
    """From 0, and -1 for a gap: groups of about equal size, or the commonest categories."""
    known, codes = np.isfinite(cells), np.full(len(cells), -1)
    levels, codes[known], counts = np.unique(cells[known], return_inverse=True, return_counts=True)
    if is_ordered and len(levels) > BINS:  # a value that fills several groups gets one to itself
        edges = np.quantile(cells[known], np.arange(1, BINS + 1) / BINS, method="lower")
        codes[known] = np.searchsorted(np.unique(edges), cells[known])
    elif len(levels) > _MOST_LEVELS:
        ranks = np.argsort(np.argsort(-counts, kind="stable"))
        codes[known] = np.minimum(ranks, _MOST_LEVELS)[codes[known]]
    return codes


def _correlations(cells: Floats) -> Floats:
    known = np.isfinite(cells)
    filled = np.where(known, cells, 0)
    filled = filled / np.maximum(np.abs(filled).max(axis=0), 1e-300)  # so that no square overflows
    centred = known * (filled - filled.sum(axis=0) / np.maximum(known.sum(axis=0), 1))
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-300)
    return centred.T @ centred
