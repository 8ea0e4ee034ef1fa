"""Solve each connected component, and merge the results in order of eigenvalue."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import eigsh

from ltmr_core.arrays import number_by_size
from ltmr_core.graph import SimilarityGraph
from ltmr_core.spectrum.eigenpairs import Spectrum


def compute_spectrum(
    graph: SimilarityGraph, *, n_eigenvectors: int = 40, solver: str = "auto"
) -> Spectrum:
    """The `n_eigenvectors` leading eigenpairs of L_rw, or as many as the graph has."""
    count = min(n_eigenvectors, graph.n_nodes)
    n_components, component = connected_components(graph.matrix, directed=False)
    component = number_by_size(component)
    found = []
    wanted = count - n_components
    for index in range(n_components if wanted > 0 else 0):
        nodes = np.flatnonzero(component == index)
        if len(nodes) < 2:
            continue
        block = graph.matrix[nodes][:, nodes]
        scale = sparse.diags_array(block.sum(axis=1) ** -0.5)
        laplacian = sparse.eye_array(len(nodes)) - scale @ block @ scale
        take = min(wanted + 1, len(nodes))
        if len(nodes) < max(400, 3 * take):
            values, vectors = linalg.eigh(laplacian.toarray(), subset_by_index=(0, take - 1))
        else:
            start = np.random.default_rng(0).normal(size=len(nodes))
            values, vectors = eigsh(laplacian.tocsc(), take, sigma=-1e-6, v0=start, tol=1e-9)
        found += [(values[j], nodes, scale @ vectors[:, j]) for j in np.argsort(values)[1:]]
    found.sort(key=lambda pair: pair[0])
    primary = [(0.0, component == index, 1.0) for index in range(min(count, n_components))]
    values, vectors = np.zeros(count), np.zeros((graph.n_nodes, count))
    for column, (value, where, entries) in enumerate((primary + found)[:count]):
        values[column], vectors[where, column] = max(value, 0), entries
    vectors = vectors[graph.node_of_point]
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(count)])
    vectors /= np.linalg.norm(vectors, axis=0)
    return Spectrum(values, vectors, component[graph.node_of_point], n_components)
