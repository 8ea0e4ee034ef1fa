"""The choice of level: how much harder its clusters are to cut in two than to cut out.

The score is a weighted sum of terms. docs/method.md gives the reason for each.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints, total_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.dimension import MOST_DIMENSIONS
from ltmr_core.graph.tallies import membership, rows_of
from ltmr_core.hierarchy.dendrogram import add_up, crossing, mass_of
from ltmr_core.hierarchy.leaves import CoarseGraph

LEAST_CUT = 0.05  # of one point's links: a cut any thinner is as good as none
LEAST_CONDUCTANCE = 0.003  # in many dimensions, any lower is no better
_FAINT_BORDER = 0.01  # of one point's links: a border any fainter shows no valley
_SAMPLE_SIZE = 6000
_WIDEST_GAP = 2  # as a logarithm; any wider is no better


@dataclass(frozen=True, eq=False)
class Cuts:
    """What was measured of each group of a dendrogram: the leaves, and then each merge."""

    merges: Ints
    size: Floats
    outer: Floats  # the conductance between the group and everything else
    inner: Floats  # the conductance between the group's two parts
    sharpness: Floats  # of its border; see `sharpness_of`
    valley: Floats  # −1 to 1: how much sparser the points are on its border than in it
    n_components: int
    dimension: float
    flatness: float

    @property
    def share(self) -> Floats:
        return self.size / self.size[-1]

    def by_level(self, values: Floats) -> Floats:
        """Add up a value over the clusters of each level, for 1, 2, … clusters."""
        n_leaves = len(self.merges) + 1
        changes = values[self.merges].sum(axis=1) - values[n_leaves:]
        return np.cumsum(np.r_[values[-1], changes[::-1]])


def score_levels(cuts: Cuts, weights: Mapping[str, float]) -> Floats:
    """The scores of 1, 2, … clusters. One cluster scores 0, and is not chosen here."""
    terms = terms_of(cuts)
    return np.sum([weight * terms[name] for name, weight in weights.items()], axis=0)


def best_count(cuts: Cuts, scores: Floats) -> int:
    """The number of clusters that scores highest: two or more, and no fewer than the components."""
    fewest = min(max(cuts.n_components, 2), len(scores))
    return fewest + int(scores[fewest - 1 :].argmax())


def terms_of(cuts: Cuts) -> dict[str, Floats]:
    """Each term of the score for 1, 2, … clusters, by the names of `LEVEL_WEIGHTS`."""
    share, flatness, depth = cuts.share, cuts.flatness, 1 - cuts.flatness
    information, n_clusters = -share * np.log(share), np.arange(len(cuts.merges) + 1) + 1
    entropy, collision_entropy = cuts.by_level(information), -np.log(cuts.by_level(share**2))
    # The collision entropy is the lower, the more of the points one cluster holds.
    discount = flatness + depth * collision_entropy / np.maximum(entropy, 1e-12)

    def total(values: Floats) -> Floats:
        return discount * cuts.by_level(information * values)

    inner = np.log(cuts.inner + LEAST_CUT / cuts.size)
    outer = np.log(cuts.outer + LEAST_CUT / cuts.size + depth * LEAST_CONDUCTANCE)
    # The linkage of each split, from the top down, and last that of the weakest inside a leaf.
    leaves, splits = np.split(inner - np.log(share), [len(n_clusters)])
    gaps = np.diff(np.r_[0, splits[::-1], leaves.min()])
    terms = {
        "outer": total(outer),
        "inner": total(inner),
        "gap": np.clip(gaps, -_WIDEST_GAP, _WIDEST_GAP),
        "modularity": cuts.by_level(share * (1 - share) * (1 - cuts.outer)),
        # In many dimensions
        "sharpness": depth * total(cuts.sharpness),
        "dimension": depth * cuts.dimension / MOST_DIMENSIONS * collision_entropy,
        "unevenness": depth * (entropy - collision_entropy) / cuts.size[-1] ** 0.5,
        # In flat data
        "count": flatness * (np.log(n_clusters) + entropy),
    }
    return {name: np.where(n_clusters > 1, term, 0.0) for name, term in terms.items()}


def measure_cuts(
    graph: SimilarityGraph,
    coarse: CoarseGraph,
    corrected: sparse.csr_array,
    leaves: Ints,
    side: Bools,
    merges: Ints,
) -> Cuts:
    """`leaves` is each supernode's leaf, and `side` its half of that leaf.

    `corrected` is the degree-corrected `coarse.matrix`, on which the leaves were merged.
    """
    n_leaves, half, row = len(merges) + 1, 2 * leaves + side, rows_of(corrected)
    apart = np.flatnonzero(half[row] < half[corrected.indices])
    one, other = row[apart], corrected.indices[apart]
    pairs, pair = np.unique(leaves[one] * n_leaves + leaves[other], return_inverse=True)

    def across(weights: Floats) -> tuple[Floats, Floats]:
        return crossing(merges, *np.divmod(pairs, n_leaves), total_by_group(weights, pair))

    half_size = total_by_group(coarse.sizes, half, 2 * n_leaves).reshape(-1, 2)
    size = add_up(merges, half_size.sum(axis=1))
    between, out = np.maximum(across(corrected.data[apart]), 0)
    half_volume = total_by_group(corrected.sum(axis=1), half, 2 * n_leaves).reshape(-1, 2)
    half_mass = mass_of(half_size, half_volume)
    mass = add_up(merges, half_mass.sum(axis=1))
    inner = between * (1 / np.vstack([half_mass, mass[merges]])).sum(axis=1)
    inner[:n_leaves][half_volume.min(axis=1) == 0] = 1  # it cannot be cut at all
    outer = out / mass / np.maximum(1 - size / size[-1], 1e-9)
    # Self-loops lower every conductance alike, and coarsening a graph makes heavy ones.
    pace = max(1 - corrected.diagonal().sum() / size[-1], 1e-6)
    midway = (coarse.spacing[one] + coarse.spacing[other]) / 2
    on_border = across(corrected.data[apart] * midway)[1]
    within = add_up(merges, total_by_group(coarse.sizes * coarse.spacing, leaves)) / size
    links_per_node = _links_per_node(graph.matrix)
    # The neighbours of a tiny group lie outside it, so their distance says nothing of it.
    is_telling = np.maximum(1 - links_per_node / size, 0)
    sparser = (on_border - out * within) / (out + _FAINT_BORDER)
    sharpness: Floats = np.zeros(len(size))
    if not graph.is_flat:
        sharpness = sharpness_of(graph.matrix, leaves[coarse.supernode_of_node], merges)
    return Cuts(
        merges=merges,
        size=size,
        outer=np.minimum(outer / pace, 1),
        inner=np.minimum(inner / pace, 1),
        sharpness=sharpness / links_per_node**0.5,
        valley=np.tanh(graph.dimension * sparser) * is_telling,
        n_components=len(coarse.component_merges) + 1,
        dimension=graph.dimension,
        flatness=graph.flatness,
    )


def sharpness_of(matrix: sparse.csr_array, leaves: Ints, merges: Ints) -> Floats:
    """log of the rate at which walks leave each group in two steps, over the rate in one.

    It is about 0 at a neck between two clusters. A walk that has crossed a slice through one cloud
    often steps straight back, which makes it negative. `leaves` is each node's leaf.
    """
    degrees, member = np.maximum(matrix.sum(axis=1), 1e-200), membership(leaves)
    volume = add_up(merges, total_by_group(degrees, leaves))
    at_most = volume * np.maximum(1 - volume / volume[-1], 1e-9)
    to_leaves = matrix @ member

    def rate_of_leaving(starts: sparse.csr_array, steps: int) -> Floats:
        pairs = sparse.triu(starts.T @ to_leaves, 1, format="coo")
        gone = crossing(merges, pairs.row, pairs.col, pairs.data)[1]
        return -np.log(np.clip(1 - gone / at_most, 0.01, 1)) / steps + LEAST_CONDUCTANCE

    after_a_step = sparse.diags_array(1 / degrees) @ to_leaves
    return np.log(rate_of_leaving(after_a_step, 2) / rate_of_leaving(member, 1))


def _links_per_node(matrix: sparse.csr_array) -> float:
    """The mean of (Σw)² / Σw², which is the number of links where all weigh the same."""
    rows = matrix[:: max(1, matrix.shape[0] // _SAMPLE_SIZE)]
    shares = rows.data / np.repeat(rows.sum(axis=1), np.diff(rows.indptr))
    squares = total_by_group(shares**2, rows_of(rows))
    return float(np.mean(1 / squares[squares > 0])) if rows.nnz else 1.0
