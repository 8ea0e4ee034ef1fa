"""The test for any structure: whether the best level stands out more than chance would make it.

Every cloud has a best cut, and a long one has a thin cut. But a cloud with one peak and no hollow,
such as a Gaussian or a uniform box, has one peak along every line too. So where the points have
places, the test also looks for a dip between the two sides of each cut.
"""

from collections.abc import Mapping

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.dimension import is_band
from ltmr_core.hierarchy.dendrogram import groups_at
from ltmr_core.hierarchy.scoring import Cuts

_SPREAD = 16  # places
_NEARLY_ALL = 0.9
_SMALL = 100  # nodes
_MOST_SPLITS = 8
_SAMPLE_CELLS, _SAMPLE_SIZE = 1_000_000, (1000, 6000)
_TUBE = 0.6  # the share of the two sides' points in the tube round the line between them
_BINS, _WINDOWS = 48, (3, 5, 8, 12)  # over twice the distance between the two centres
_USUAL_DIP, _CERTAIN_DIP = 2, 6  # standard errors; the deepest of so many windows is often 2


def kind_of(graph: SimilarityGraph) -> str:
    """A key of `TEST_WEIGHTS`."""
    shape = "flat" if graph.flatness > 0.5 else "other"
    return f"{shape} graph" if graph.space is None else f"{shape} points"


def is_in_doubt(cuts: Cuts, count: int) -> bool:
    """Whether the level cuts a graph that is connected, but for some crumbs."""
    components = groups_at(cuts.merges, cuts.n_components)[: len(cuts.merges) + 1]
    return count > cuts.n_components and bool(cuts.share[components].max() > _NEARLY_ALL)


def log_odds(signs: Mapping[str, float], weights: Mapping[str, float]) -> float:
    """Above 0, there is structure."""
    return sum(weight * signs[name] for name, weight in weights.items())


def signs_of(
    graph: SimilarityGraph, cuts: Cuts, leaf_of_node: Ints, count: int
) -> dict[str, float]:
    """What speaks for or against the level with `count` clusters."""
    clusters = np.unique(groups_at(cuts.merges, count)[: len(cuts.merges) + 1])
    share = cuts.share[clusters]
    information = -share * np.log(share)

    def mean(values: Floats) -> float:
        return float(np.average(values[clusters], weights=information))

    signs = {
        "prior": 1.0,
        "contrast": mean(cuts.log_inner - cuts.log_outer),
        "inner": mean(cuts.inner),
        "sharpness": mean(cuts.sharpness),
        "modularity": float((share * (1 - share)) @ (1 - cuts.outer[clusters])),
        "smallness": float(max(cuts.size[-1], _SMALL) ** -0.5),
    }
    if graph.space is None:
        return signs
    return signs | {
        "valley": float(cuts.own_valley[clusters].max()),
        "sparseness": -float(np.log(cuts.mean_degree[clusters].min())),
        "curve": float(graph.is_curve or (graph.is_flat and is_band(graph.space))),
        "column": float(graph.space.n_features == 1),
        **_along_lines(graph, cuts, leaf_of_node, count),
    }


def _along_lines(
    graph: SimilarityGraph, cuts: Cuts, leaf_of_node: Ints, count: int
) -> dict[str, float]:
    """Look along the line between the centres of the two sides, for some of the level's splits.

    A dip is sought among the points of the two sides, and among all in a tube round the line.
    Sides that overlap along it, as two rings do, were not parted by a slice through one cloud.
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
    sides = sides[sides.any(axis=2).all(axis=1)]
    squares = graph.space.squares_to_centres(nodes, sides.reshape(-1, len(nodes)))
    dips, overlaps = [(0.0, 0.0)], []
    for (one, other), (to_one, to_other) in zip(sides, squares.reshape(sides.shape), strict=True):
        length = max(np.mean(to_other[one] - to_one[one]), 1e-100)  # of the line, squared
        along = (to_one - to_other + length) / (2 * length)
        across, both = to_one - along**2 * length, one | other
        in_tube = across <= np.quantile(across[both], _TUBE) + 1e-9 * length
        places = along[:, None] + offsets / length**0.5
        dips.append((_dip(places[both], sizes[both]), _dip(places[in_tube], sizes[in_tube])))
        overlaps.append(np.searchsorted(np.sort(along[other]), along[one]).mean() / other.sum())
    dip, tube_dip = np.clip(np.max(dips, axis=0), _USUAL_DIP, _CERTAIN_DIP) - _USUAL_DIP
    return {"dip": dip, "tube dip": tube_dip, "overlap": float(np.mean(overlaps or [0])) ** 0.5}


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
