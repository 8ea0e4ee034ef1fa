"""The test for any structure: whether the best level stands out more than chance would make it.

Every cloud has a best cut, and a long one has a thin cut. But a cloud with one peak and no hollow,
such as a Gaussian or a uniform box, has one peak along every line too. So where the points have
places, the test also looks for a dip between the two sides of each cut.
"""

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.dimension import is_band
from ltmr_core.hierarchy.dendrogram import groups_at
from ltmr_core.hierarchy.scoring import Cuts

_SPREAD = 16  # places over which the copies of a rounded value are spread
_NEARLY_ALL = 0.9  # of the points
_STRAIGHT = 0.97  # of the variance along one line: a curve with so much has no bend
_MOST_SPLITS = 8  # that are looked along
_SAMPLE_CELLS, _SAMPLE_SIZE = 1_000_000, (1000, 6000)
_TUBE = 0.6  # the share of the two sides' points in the tube round the line between them
_BINS, _WINDOWS = 48, (3, 5, 8, 12)  # over twice the distance between the two centres
_USUAL_DIP, _CERTAIN_DIP = 2, 10  # standard errors; the deepest of so many windows is often 2


def kind_of(graph: SimilarityGraph) -> str:
    """A key of `TEST_WEIGHTS`."""
    return "graph" if graph.space is None else "points"


def is_in_doubt(cuts: Cuts, count: int) -> bool:
    """Whether the level cuts a graph that is connected, but for some crumbs."""
    components = groups_at(cuts.merges, cuts.n_components)[: len(cuts.merges) + 1]
    return count > cuts.n_components and bool(cuts.share[components].max() > _NEARLY_ALL)


def signs_of(
    graph: SimilarityGraph, cuts: Cuts, leaf_of_node: Ints, count: int
) -> dict[str, float]:
    """What speaks for or against the level with `count` clusters, besides its score."""
    if graph.space is None:
        return {"bar": 1.0, "flatness": graph.flatness}  # in a plane any cut is thin
    clusters = groups_at(cuts.merges, count)[: len(cuts.merges) + 1]
    dip, overlap, length = _along_lines(graph, cuts, leaf_of_node, count)
    if dip and graph.is_flat and length < _STRAIGHT and (graph.is_curve or is_band(graph.space)):
        dip = 0  # a straight line leaves a curve at every bend
    return {
        "bar": 1.0,
        "valley": float(cuts.valley[clusters].max()),
        "dip": dip,
        "overlap": overlap * graph.flatness,
        "length": length,
        "size": float(np.log(graph.n_nodes)),
    }


def with_score(signs: dict[str, float], score: float) -> dict[str, float]:
    """A long cloud can score very high, so the score counts as about its logarithm."""
    return signs | {"score": float(np.arcsinh(score))}


def _along_lines(
    graph: SimilarityGraph, cuts: Cuts, leaf_of_node: Ints, count: int
) -> tuple[float, float, float]:
    """Look along the line between the centres of the two sides, for some of the level's splits.

    Returns the deepest dip among the points in a tube round a line; how far the sides overlap, as
    two rings do, and slices do not; and the share of the variance along the first split's line.
    """
    assert graph.space is not None and graph.spacing is not None
    most = int(np.clip(_SAMPLE_CELLS // graph.space.n_features, *_SAMPLE_SIZE))
    nodes = np.arange(0, graph.n_nodes, 1 + graph.n_nodes // most)
    spacing = graph.spacing[nodes]
    nodes = nodes[spacing < np.quantile(spacing, 0.99) + 2]  # one wild point would move a centre
    leaves, sizes = leaf_of_node[nodes], np.ones((len(nodes), 1))
    offsets = np.zeros(1)
    if graph.step:  # a rounded value stands for all its copies, spread over one step
        offsets = graph.step * (np.arange(_SPREAD) + 0.5 - _SPREAD / 2) / _SPREAD
        sizes = np.bincount(graph.node_of_point)[nodes, None].repeat(_SPREAD, axis=1) / _SPREAD
    steps = np.geomspace(1, count - cuts.n_components, _MOST_SPLITS).round().astype(int)
    merges, levels = cuts.merges, cuts.n_components + np.unique(steps)
    sides = np.array([groups_at(merges, k)[leaves] == merges[1 - k, :, None] for k in levels])
    sides = sides[sides.sum(axis=2).min(axis=1) > 0]
    squares = graph.space.squares_to_centres(nodes, sides.reshape(-1, len(nodes)))
    dip, overlaps, lengths = float(_USUAL_DIP), [], []
    for (one, other), (to_one, to_other) in zip(sides, squares.reshape(sides.shape), strict=True):
        apart = max(np.mean(to_other[one] - to_one[one]), 1e-100)  # the centres, squared
        along = (to_one - to_other + apart) / (2 * apart)
        across, both = to_one / apart - along**2, one | other
        overlaps.append(np.searchsorted(np.sort(along[other]), along[one]).mean() / other.sum())
        lengths.append(along[both].var() / max(along[both].var() + across[both].mean(), 1e-100))
        in_tube = across <= np.quantile(across[both], _TUBE) + 1e-9
        # Each point draws its own centre towards it. In wide data that alone would make a dip.
        along += across * (one / max(one.sum() - 1, 1) - other / max(other.sum() - 1, 1))
        dip = max(dip, _dip(along[in_tube, None] + offsets / apart**0.5, sizes[in_tube]))
    dip = min(dip, _CERTAIN_DIP) - _USUAL_DIP
    return dip, float(np.mean(overlaps or [0])) ** 0.5, float(lengths[0]) if lengths else 0.5


def _dip(places: Floats, sizes: Floats) -> float:
    """By how many standard errors some window holds fewer points than one on each side of it."""
    bins = np.floor((places + 0.5) * _BINS / 2)
    is_inside = (bins >= 0) & (bins < _BINS)
    totals = np.r_[0, np.cumsum(np.bincount(bins[is_inside].astype(int), sizes[is_inside], _BINS))]
    deepest = 0.0
    for width in _WINDOWS:
        roots = np.sqrt(totals[width:] - totals[:-width] + 3 / 8)  # Anscombe's: the error is ½
        peaks = np.minimum(np.maximum.accumulate(roots), np.maximum.accumulate(roots[::-1])[::-1])
        deepest = max(deepest, float((peaks - roots).max()) * 2**0.5)
    return deepest
