"""Run a rival by its name in `METHODS`, and say where it could not do as it was asked."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ltmr_core.clustering import Clustering
from ltmr_core.graph import SimilarityGraph
from ltmr_core.ltm.binarize import BinaryVectors, binary_vector_name
from ltmr_core.ltm.naive import naive_rounding1, naive_rounding2
from ltmr_core.rivals import on_spectrum
from ltmr_core.rivals.sd_crp import round_by_restaurant
from ltmr_core.settings import METHODS
from ltmr_core.spectrum import Spectrum


def run_rival(
    method: str,
    graph: SimilarityGraph,
    spectrum: Spectrum,
    bits: BinaryVectors,
    *,
    n_clusters: int | None = None,
    random_state: int = 0,
) -> Clustering:
    """Round with any of `METHODS` but the first three. `Settings` has checked the choices."""
    k, seed = n_clusters or METHODS[method].assumed_n_clusters or 0, random_state
    # Samples and starts are drawn by position, so the points are put in the order of their nodes.
    order = np.argsort(graph.node_of_point, kind="stable")
    graph = replace(graph, node_of_point=graph.node_of_point[order])
    components = spectrum.component_of_point[order]
    spectrum = replace(spectrum, vectors=spectrum.vectors[order], component_of_point=components)
    bits = replace(bits, matrix=bits.matrix[order])
    rivals: dict[str, Callable[[], Clustering]] = {
        "rotation": lambda: on_spectrum.round_by_rotation(spectrum, n_clusters, seed),
        "eigengap": lambda: on_spectrum.round_by_eigengap(spectrum, seed),
        "naive2": lambda: round_by_straddling(bits),
        "kmeans": lambda: on_spectrum.round_by_kmeans(spectrum, k, seed),
        "discretize": lambda: on_spectrum.round_by_discretization(spectrum, k, seed),
        "gmm": lambda: on_spectrum.round_by_mixture(spectrum, k, seed),
        "sd-crp": lambda: round_by_restaurant(graph, spectrum, k, seed),
        "naive1": lambda: round_by_overlay(bits, k),
    }
    found, back = rivals[method](), np.argsort(order)
    remarks = tuple(_remarks(method, spectrum, found, n_clusters))
    return Clustering(found.labels[back], found.confidence[back], found.q, found.reason, remarks)


def _remarks(
    method: str, spectrum: Spectrum, found: Clustering, n_clusters: int | None
) -> Iterator[str]:
    if spectrum.n_components > found.q and method != "sd-crp":  # which joins only along links
        yield (
            f"The graph has {spectrum.n_components:,} separate parts, more than the eigenvectors "
            f"used ({found.q}), so some parts may share a cluster for no good reason."
        )
    if n_clusters is None:
        return
    if not METHODS[method].accepts_n_clusters:
        yield "This method finds the number of clusters itself, so it ignores the one given."
    elif n_clusters > spectrum.n_eigenvectors:
        yield (
            f"{n_clusters:,} clusters call for as many eigenvectors, but there are only "
            f"{spectrum.n_eigenvectors}. The result has {found.n_clusters:,}. Raise K if you can."
        )
    elif n_clusters != found.n_clusters:
        yield (
            f"This method uses the k it is told, {n_clusters}, to choose the eigenvectors, "
            f"and found k = {found.n_clusters:,} in them."
        )


# The paper's two naive methods. They know no doubt, so every confidence is 1.


def round_by_overlay(bits: BinaryVectors, q: int) -> Clustering:
    q = min(q, bits.n_eigenvectors)
    labels = naive_rounding1(bits, q)
    reason = f"Each pattern of bits in the first q = {q} eigenvectors is a cluster."
    return Clustering(labels, np.ones(len(labels)), q, reason)


def round_by_straddling(bits: BinaryVectors) -> Clustering:
    search = naive_rounding2(bits)
    q, labels = search.chosen.q, search.chosen.labels
    if search.stopped:
        witness = binary_vector_name(int(search.steps[-1].straddling[0]))
        reason = (
            f"At q = {q} each later binary vector lies within one cluster. "
            f"At q = {q + 1}, {witness} does not."
        )
    else:
        reason = (
            "The containment test never passed and then failed, "
            f"so the search ran on to its last q, {q}."
        )
    return Clustering(labels, np.ones(len(labels)), q, reason)
