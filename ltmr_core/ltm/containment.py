"""This project's choice of q: score each candidate by the properties that its clusters should have.

BIC rewards any finer partition that predicts the bits, and so cuts up long clusters. The paper's
Proposition 1 says what true clusters look like, and the first two terms measure just that.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ltmr_core.arrays import Floats, Ints, first_of_each, renumber, sum_by_group, total_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import contract
from ltmr_core.graph.tallies import cuts_and_volumes
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.spectrum import Spectrum


class Term(NamedTuple):
    title: str
    meaning: str
    weight: float  # fitted by `scripts/fit_containment.py`, with the first as the unit


TERMS = {
    "contained": Term(
        "Binary vectors stay inside",
        "Each binary vector should lie inside one cluster, which says the more, the smaller that "
        "cluster is.",
        1.0,
    ),
    "flat": Term(
        "First vectors are flat",
        "With k clusters, each of the first k eigenvectors should be constant on every cluster.",
        0.201,
    ),
    "cut": Term(
        "The cut is low",
        "The normalised cut of k clusters is at least the sum of the first k eigenvalues, and "
        "should come close to it.",
        0.245,
    ),
}
_AS_GOOD_AS_NONE = 0.01  # a roughness, an eigenvalue or a cluster's cut


def containment_terms(
    graph: SimilarityGraph,
    spectrum: Spectrum,
    bits: BinaryVectors,
    candidates: Mapping[int, Candidate],
) -> dict[int, dict[str, float]]:
    """For each q, what each of `TERMS` adds to its score."""
    # Points that no candidate parts are added up once, for all of them.
    atom: Ints = np.zeros(graph.n_points, dtype=np.intp)
    for candidate in candidates.values():
        atom = renumber(atom * candidate.n_clusters + candidate.labels)
    sizes, half = np.bincount(atom).astype(float), max(spectrum.n_eigenvectors // 2, 1)
    sums = sum_by_group(spectrum.vectors[:, :half].astype(float), atom, len(sizes))
    ones = sum_by_group(bits.matrix.astype(np.float32), atom, len(sizes))
    links = contract(graph.matrix, atom[graph.point_of_node()], len(sizes))
    values = spectrum.values
    if spectrum.laplacian == "unnormalized":
        values = values * graph.n_points / (graph.matrix.sum() or 1)

    def terms_of(labels: Ints) -> dict[str, float]:
        k = int(labels.max()) + 1
        first, counts = min(k, half), total_by_group(sizes, labels)
        leaving, volumes = cuts_and_volumes(links, labels)
        normalised_cut = (leaving / np.maximum(volumes, 1e-300)).mean()
        measures = {
            "contained": _contained(sum_by_group(ones[:, 2:], labels, k), counts),
            "flat": -np.log(
                _roughness(sum_by_group(sums[:, :first], labels, k), counts) + _AS_GOOD_AS_NONE
            ),
            "cut": np.log(
                (values[:k].mean() + _AS_GOOD_AS_NONE) / (normalised_cut + _AS_GOOD_AS_NONE)
            ),
        }
        return {name: term.weight * float(measures[name]) for name, term in TERMS.items()}

    return {q: terms_of(each.labels[first_of_each(atom)]) for q, each in candidates.items()}


def _contained(ones: Floats, sizes: Floats) -> float:
    """The mean, over 4k + 8 binary vectors, of (the share in the best cluster) · log(1 / p).

    `ones` holds how many points of each cluster have each bit from e₂'s on. p is a cluster's share,
    but at least 1/k, or a vector that marks a few stray points would earn them a cluster.
    """
    ones = ones[:, ones.any(axis=0)][:, : 4 * len(sizes) + 8]
    if not ones.size:
        return 0.0
    surprise = np.log(np.minimum(sizes.sum() / sizes[ones.argmax(axis=0)], len(sizes)))
    return float(np.mean(ones.max(axis=0) / ones.sum(axis=0) * surprise))


def _roughness(sums: Floats, sizes: Floats) -> float:
    """What unit vectors lose of their squared length when each cluster takes its mean."""
    return max(1 - float((sums**2 / sizes[:, None]).sum(axis=0).mean()), 0)


def scores_of(terms: Mapping[int, Mapping[str, float]]) -> dict[int, float]:
    """Rounded, so that rounding errors do not choose between equal partitions."""
    return {q: round(sum(parts.values()), 9) for q, parts in terms.items()}


def why_they_differ(
    by_bic: Candidate, by_containment: Candidate, terms: Mapping[int, Mapping[str, float]]
) -> str:
    """In a sentence or two; empty if both peaks give the same clusters."""
    k, other = by_bic.n_clusters, by_containment.n_clusters
    if k == other == len(np.unique(by_bic.labels * other + by_containment.labels)):
        return ""
    gains = {name: terms[by_containment.q][name] - terms[by_bic.q][name] for name in TERMS}
    why = {
        "contained": "the binary vectors stay inside them better",
        "flat": "the first eigenvectors are flatter on them",
        "cut": "their cut is closer to the lowest possible",
    }[max(gains, key=gains.__getitem__)]
    bic = "which predict the binary vectors better" if k >= other else "which cost fewer parameters"
    bic = "as finer pieces predict the binary vectors better" if k > other else bic
    others = f"{other:,} others" if k == other else f"{other:,}"
    return f"BIC takes {k:,} clusters, {bic}. Containment takes {others}: {why}."
