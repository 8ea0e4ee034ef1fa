"""How odd each row is, on one scale for the fitted rows and for any new ones.

A point's remoteness is its RMS distance to its neighbours, over that distance in the core of the
density peak that it lies under, so a sparse cluster is no odder than a dense one. The peaks are
found by persistence, as in ToMATo (Chazal et al., 2013), and owe nothing to the clusters: another
level or edit leaves the scores as they were. A score is remoteness over the fitted threshold.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints, members_of, renumber
from ltmr_core.graph.dimension import intrinsic_dimension
from ltmr_core.graph.neighbours import Space, known_metric
from ltmr_core.graph.nodes import merge_at_no_distance, merge_copies
from ltmr_core.graph.order import order_of
from ltmr_core.graph.tallies import components_of
from ltmr_core.progress import report
from ltmr_core.settings import Settings

STAGE = "Looking for outliers"
OUTLYING = 1.0  # a higher score marks an outlier
SCORE_COLUMN = "outlier_score"
_NEIGHBOURS = 20
_MOST_LANDMARKS, _MOST_DEEP_LANDMARKS, _FEW_FEATURES = 10_000, 3_000, 4
_ROWS_AT_ONCE = 10_000
_CORE = 0.1  # the densest share of a peak's points
_PROMINENCE = 0.8  # in log density; a lower peak is chance
_FENCE = 2.5  # interquartile ranges above the upper quartile, on a log scale
_LEAST_THINNING, _LEAST_THRESHOLD = 6, 1.4  # of the density, and of the distance, at an outlier
_LEAST_ON_A_LINE = 25  # in one column, a normal tail is that much sparser than its core
_THINNING_OF_SCATTER, _LEAST_SCATTER, _LEAST_DIP = 30, 0.05, 2.5
_NEAR_COPIES = 5  # the odd rows' share, times their distance apart over the spacing of the rest
_THICKEST_TRACK, _THICKEST_GROUP = 1.5, 3  # dimensions
_SAME_PLACE = 1e-5  # of the distance to the farthest neighbour
_LARGEST_SCORE = 1e12
_LARGEST_FRAGMENT, _FRAGMENTS_IN_THE_LARGEST = 12, 10
_LEAST_PULL, _WEAK_PULL = 1e-4, 0.02  # of a usual node's


@dataclass(frozen=True, eq=False)
class PointScorer:
    """Measures against landmarks: the distinct fitted points, or a sample of them."""

    space: Space
    landmarks: Ints  # their rows in the fitted data
    usual: Floats  # for each, the log of the distance to neighbours in the core of its peak
    is_crowded: Bools  # whether it has a neighbourhood's worth of copies
    n_neighbours: int
    limit: float  # beyond which a cell is no odder, and its square might overflow
    threshold: float = 1

    def score(self, points: Any) -> Floats:
        """From prepared rows, or from rows of distances to all the fitted points."""
        if not (self.n_neighbours and points.shape[0]):
            return np.zeros(points.shape[0])
        scores = []
        for start in range(0, points.shape[0], _ROWS_AT_ONCE):
            report(STAGE, start / points.shape[0])
            scores.append(self.remoteness(*self.nearest(points[start : start + _ROWS_AT_ONCE])))
        return np.concatenate(scores) / self.threshold

    def nearest(self, points: Any) -> tuple[Floats, Ints]:
        """One landmark more than a neighbourhood, since the first may be the point itself."""
        queries = points[:, self.landmarks] if self.space.metric == "precomputed" else points
        return self.space.nearest(np.clip(queries, -self.limit, self.limit), self.n_neighbours + 1)

    def remoteness(self, distances: Floats, found: Ints) -> Floats:
        is_landmark = distances[:, 0] <= _SAME_PLACE * distances[:, -1]
        spacing = np.where(is_landmark, _spacing(distances[:, 1:]), _spacing(distances[:, :-1]))
        logs = np.nan_to_num(spacing - self.usual[found[:, :-1]].mean(axis=1), nan=np.inf)
        logs[is_landmark & self.is_crowded[found[:, 0]] & (logs > 0)] = 0
        return np.exp(np.minimum(logs, np.log(_LARGEST_SCORE)))


@dataclass(frozen=True, eq=False)
class NodeScorer:
    """In a graph: √(a usual node's link weight / this one's). Links to fragments do not count."""

    is_anchor: Floats  # for each fitted node, 0 if it is in a fragment, and else 1
    usual: float
    threshold: float = 1

    def score(self, links: Any) -> Floats:
        """From rows of similarities to the fitted nodes."""
        pull = np.asarray(links @ self.is_anchor, float)
        return np.maximum(pull / self.usual, _LEAST_PULL) ** -0.5 / self.threshold


Scorer = PointScorer | NodeScorer


@dataclass(frozen=True, eq=False)
class Outliers:
    scorer: Scorer
    scores: Floats  # of the fitted points

    @property
    def points(self) -> Ints:
        """The oddest first."""
        found = np.flatnonzero(self.scores > OUTLYING)
        return found[np.argsort(-self.scores[found], kind="stable")]


def find_outliers(data: Any, settings: Settings) -> Outliers:
    """`data` is as for `analyse`, but with its wild cells as they came."""
    report(STAGE)
    if settings.similarity == "precomputed":
        return _among_nodes(sparse.csr_array(data, dtype=float))
    scorer, scores = _fit_points(data, known_metric(settings.metric))
    return Outliers(scorer, scorer.score(data) if scores is None else scores)


def for_a_file(scores: Floats) -> Floats:
    """Rounded up, so that the same rows are above 1.

    >>> for_a_file(np.array([0.12345, 1, 1.00001])).tolist()
    [0.13, 1.0, 1.01]
    """
    return np.ceil(scores * 100) / 100


def largest_fragment(largest_group: int) -> float:
    """The size up to which an unlinked piece of a graph is a fragment, and no cluster."""
    return min(_LARGEST_FRAGMENT, largest_group / _FRAGMENTS_IN_THE_LARGEST)


def _fit_points(data: Any, metric: str) -> tuple[PointScorer, Floats | None]:
    """With the scores too, if every point is a landmark or a copy of one."""
    n_points, n_features = data.shape
    most = _MOST_LANDMARKS if n_features <= _FEW_FEATURES else _MOST_DEEP_LANDMARKS
    is_square, rows = metric == "precomputed", np.arange(n_points)
    if n_points > most:
        drawn = np.random.default_rng(0).choice(n_points, most, replace=False)
        rows = order_of(data, is_square=is_square)[np.sort(drawn)]
    sample = data[np.ix_(rows, rows)] if is_square else data[rows]
    limit = _LARGEST_SCORE * (float(np.median(np.abs(sample).max(axis=1))) or 1)
    sample = np.clip(sample, -limit, limit)
    first, place = (merge_at_no_distance if is_square else merge_copies)(sample)
    space = Space(sample[np.ix_(first, first)] if is_square else sample[first], metric)
    k = min(_NEIGHBOURS, max(len(first) // 10, 5), (len(first) - 1) // 2)
    is_crowded = np.bincount(place) > max(k, _NEIGHBOURS // 2)
    scorer = PointScorer(space, rows[first], np.zeros(len(first)), is_crowded, k, limit)
    if not k:
        return scorer, None
    distances, found = space.nearest(space.at(), k + 1)
    spacing, dimension = _spacing(distances[:, 1:]), intrinsic_dimension(distances[:, 1:], k)
    usual = np.zeros(len(first))
    for members in members_of(_peaks(-dimension * spacing, found[:, 1:])):
        usual[members] = np.quantile(spacing[members], _CORE)
    scorer = replace(scorer, usual=usual)
    remoteness = scorer.remoteness(distances, found)
    threshold = _threshold(np.log(remoteness), dimension)
    is_odd = remoteness > threshold
    if _are_ordinary(is_odd, distances[:, 1:], usual, 2 if is_square else n_features):
        scorer = replace(scorer, usual=np.maximum(usual, np.quantile(spacing[is_odd], _CORE)))
        remoteness = scorer.remoteness(distances, found)
        threshold = max(np.exp(_fence(np.log(remoteness[is_odd]))), _LEAST_THINNING)
    if n_features == 1:
        threshold = max(threshold, _LEAST_ON_A_LINE)
    scores = remoteness[place] / threshold if len(rows) == n_points else None
    return replace(scorer, threshold=threshold), scores


def _are_ordinary(is_odd: Bools, distances: Floats, usual: Floats, n_columns: int) -> bool:
    """Whether many rows only seem odd beside near-copies, as a GPS track does beside its rests.

    They are then far apart for the rest's spacing. Or, as scatter does not, they lie along a line,
    or among many columns they lie in small tight groups, as the rarer mixes of categories do, or
    are most of the distinct rows, as the sick are beside the healthy, whose ratings are all low.
    """
    k, share = distances.shape[1], is_odd.mean()
    if is_odd.sum() <= 2 * k or share < _LEAST_SCATTER:
        return False
    gap = np.median(distances[is_odd, 0]) / np.exp(np.median(usual[~is_odd]))
    is_track = n_columns > 1 and intrinsic_dimension(distances[is_odd], k) < _THICKEST_TRACK
    # In scatter of d dimensions, the nearest of k neighbours is k^(−1/d) as far as the last.
    nearness = np.median(distances[is_odd, 0]) / np.median(distances[is_odd, -1])
    are_grouped = nearness < k ** (-1 / _THICKEST_GROUP)
    are_a_class = n_columns > 2 * _THICKEST_GROUP and (are_grouped or share > 0.5)
    return bool(is_track or are_a_class or gap * share > _NEAR_COPIES)


def _spacing(distances: Floats) -> Floats:
    return np.log(np.maximum(np.square(distances, dtype=float).mean(axis=1), 1e-300)) / 2


def _peaks(density: Floats, neighbours: Ints) -> Ints:
    """Each point's peak of the log density. One that is low or small joins its neighbour."""
    n_points, k = neighbours.shape
    each = np.arange(n_points)
    rank = np.argsort(np.argsort(density, kind="stable"))
    is_uphill = rank[neighbours] > rank[:, None]
    peak = np.where(is_uphill.any(axis=1), neighbours[each, is_uphill.argmax(axis=1)], each)
    while not np.array_equal(peak, further := peak[peak]):
        peak = further
    one, other = np.repeat(each, k), neighbours.ravel()
    crossing = np.flatnonzero(peak[one] != peak[other])
    one, other = one[crossing], other[crossing]
    saddles = np.minimum(density[one], density[other])
    order = np.argsort(-saddles, kind="stable")
    pairs = peak[one[order]] * n_points + peak[other[order]]
    highest = order[np.sort(np.unique(pairs, return_index=True)[1])]
    root = {top: top for top in np.unique(peak).tolist()}
    for link in highest.tolist():
        lower, higher = sorted((root[peak[one[link]]], root[peak[other[link]]]), key=rank.item)
        if lower != higher:
            under = [top for top in root if root[top] == lower]
            heights = density[np.isin(peak, under)]
            if len(heights) <= k or np.sort(heights)[-k // 4] - saddles[link] < _PROMINENCE:
                root.update(dict.fromkeys(under, higher))
    return renumber(np.array([root[top] for top in peak.tolist()]))


def _threshold(logs: Floats, dimension: float) -> float:
    """Tukey's fence; or, where much scatter makes a second hump of scores, the valley before it."""
    least = max(np.log(_LEAST_THINNING) / dimension, np.log(_LEAST_THRESHOLD))
    counts, edges = np.histogram(logs, 100, (0.0, float(max(np.quantile(logs, 0.97), 2 * least))))
    smooth = np.convolve(counts, np.exp(-0.5 * np.linspace(-3, 3, 25) ** 2), "same")
    humps = np.minimum(np.maximum.accumulate(smooth), np.maximum.accumulate(smooth[::-1])[::-1])
    dips = (humps - smooth) / np.sqrt(humps + smooth + 1)  # in standard errors, as of counts
    valley = int(np.where(edges[:-1] >= least, dips, 0).argmax())
    beyond = logs[logs > edges[valley]]
    is_scatter = (
        dips[valley] > _LEAST_DIP
        and len(beyond) >= _LEAST_SCATTER * len(logs)
        and np.median(beyond) > least * np.log(_THINNING_OF_SCATTER) / np.log(_LEAST_THINNING)
    )
    return float(np.exp(max(least, edges[valley] if is_scatter else _fence(logs))))


def _fence(values: Floats) -> float:
    lower, upper = np.quantile(values, [0.25, 0.75])
    return float(upper + _FENCE * (upper - lower))


def _among_nodes(matrix: sparse.csr_array) -> Outliers:
    links = matrix - sparse.diags_array(matrix.diagonal())
    links = links / 2 + links.T / 2
    links.eliminate_zeros()
    piece = components_of(links)
    sizes = np.bincount(piece)
    is_anchor = (sizes[piece] > largest_fragment(sizes.max())).astype(float)
    pull = links @ is_anchor
    if not pull.any():
        return Outliers(NodeScorer(is_anchor, 1, np.inf), np.zeros(len(pull)))
    scorer = NodeScorer(is_anchor, float(np.median(pull[pull > 0])))
    scores = scorer.score(links)
    fence = np.exp(_fence(np.log(scores[pull > 0])))
    threshold = float(np.clip(fence, _WEAK_PULL**-0.5, _LEAST_PULL**-0.5 / 2))
    return Outliers(replace(scorer, threshold=threshold), scores / threshold)
