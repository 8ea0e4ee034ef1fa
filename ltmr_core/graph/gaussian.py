"""The paper's Gaussian similarity, exp(-d²/σ²), without an n × n matrix for large data."""

from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.graph.neighbours import Space
from ltmr_core.graph.nodes import locate
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.graph.weights import either_way

NEGLIGIBLE = 1e-12
_EDGE_BUDGET = 9_000_000  # every pair of up to 3,000 nodes
_LEAST_NEIGHBOURS = 20
_SAMPLE_SIZE = 300


def build(
    data: Any, *, sigma: float | None, n_neighbors: int, metric: str, solver: str
) -> SimilarityGraph:
    """Without a σ, it is the mean distance to the neighbour of rank `n_neighbors`."""
    nodes = locate(data, metric, solver)
    k, _ = nodes.usable_neighbours(n_neighbors)
    if len(nodes) == 1 or (sigma is None and nodes.are_few(n_neighbors)):
        return nodes.graph_of_copies("gaussian", n_neighbors, sigma=sigma)
    nearby, _ = nodes.space.neighbours(k)
    matrix, sigma, remarks = _gaussian_matrix(nodes.space, nodes.copies, nearby, sigma)
    return nodes.graph("gaussian", matrix, nearby, remarks, sigma=sigma)


def _gaussian_matrix(
    space: Space, copies: Ints, nearby: Floats, sigma: float | None
) -> tuple[sparse.csr_array, float, tuple[str, ...]]:
    """The graph, the σ used, and remarks. A node stands for `copies` identical points.

    A link is left out when, for both of its ends, it is below `NEGLIGIBLE` times their strongest
    link, or lies beyond the neighbours that the budget of edges allows.
    """
    n_nodes = len(copies)
    derived = float(nearby[:, -1].mean()) or 1.0
    width = derived if sigma is None else max(sigma / space.unit, 1e-150)
    is_alone = (_similarity(nearby[:, 0], width) < NEGLIGIBLE) & (copies == 1)
    if sigma is not None and is_alone.mean() > 0.5:
        raise InputError(
            f"With σ = {sigma:g} all similarities vanish: nearest neighbours are typically "
            f"{np.median(nearby[:, 0]) * space.unit:.3g} apart. "
            f"Try σ = {derived * space.unit:.3g}, or leave σ out to derive it from the data."
        )
    affordable = min(n_nodes - 1, max(_LEAST_NEIGHBOURS, _EDGE_BUDGET // n_nodes))
    distances, neighbours = space.neighbours(_needed(space, width, affordable))
    weights = _similarity(distances, width)
    weights[weights < np.maximum(NEGLIGIBLE * weights[:, :1], 1e-100)] = 0
    remarks: tuple[str, ...] = ()
    if weights.shape[1] < n_nodes - 1 and (bound := weights[:, -1].max()) > 1e-6:
        remarks = (
            f"The Gaussian graph keeps each point's {weights.shape[1]:,} nearest neighbours. "
            f"Every similarity left out is below {bound:.2g}.",
        )
    matrix = either_way(neighbours, weights * copies[:, None] * copies[neighbours])
    among_copies = sparse.diags_array(copies * (copies - 1.0))
    return (matrix + among_copies).tocsr(), sigma or derived * space.unit, remarks


def _needed(space: Space, width: float, affordable: int) -> int:
    """How many neighbours have a similarity worth keeping, judged from a sample of the nodes."""
    n_nodes = len(space)
    if affordable == n_nodes - 1:
        return affordable
    distances, _ = space.nearest(space.at(slice(None, None, n_nodes // _SAMPLE_SIZE)), affordable)
    most = int((_similarity(distances, width) >= NEGLIGIBLE).sum(axis=1).max())
    return min(affordable, most + most // 4 + 1)


def _similarity(distances: Floats, width: float) -> Floats:
    return np.exp(-(np.minimum(distances / width, 30) ** 2))
