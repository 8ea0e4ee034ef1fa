"""Places for the nodes of a graph that came without coordinates."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ltmr_core.arrays import Floats, Ints, number_by_size
from ltmr_core.progress import report

MAX_ARRANGED_COMPONENTS = 200  # the smaller ones are drawn as rings
MAX_NODES_FOR_FORCES = 1_000
N_FORCE_STEPS = 80


def lay_out(matrix: sparse.csr_array) -> Floats:
    """(n_nodes, 2), with linked nodes close together and the components side by side."""
    component = number_by_size(connected_components(matrix, directed=False)[1])
    sizes = np.bincount(component)
    order = np.argsort(component, kind="stable")
    starts = np.cumsum(sizes) - sizes
    angle = 2 * np.pi * (np.argsort(order) - starts[component]) / sizes[component]
    places = np.column_stack([np.cos(angle), np.sin(angle)]) * (sizes[component, None] > 1)
    for index in np.flatnonzero(sizes[:MAX_ARRANGED_COMPONENTS] > 3):
        nodes = order[starts[index] : starts[index] + sizes[index]]
        places[nodes] = _arrange(matrix[nodes][:, nodes])
    return places * np.sqrt(sizes)[component, None] + _shelve(sizes)[component]


def _arrange(matrix: sparse.csr_array) -> Floats:
    """One connected component, within the square from −1 to 1."""
    places = _fit_in_square(_pivot_scaling(matrix))
    if len(places) <= MAX_NODES_FOR_FORCES:
        places = _fit_in_square(_settle_forces(matrix, places))
    return places


def _pivot_scaling(matrix: sparse.csr_array) -> Floats:
    """Brandes and Pich's Pivot MDS: classical scaling of the distances to a few far-apart nodes."""
    lengths = matrix.copy()
    lengths.data = 1 + np.log(lengths.data.max()) - np.log(np.maximum(lengths.data, 1e-300))
    n_nodes = matrix.shape[0]
    columns, nearest = [], np.full(n_nodes, np.inf)
    for _ in range(min(n_nodes, 24 if matrix.nnz < 2_000_000 else 8)):
        report("Laying out the graph")
        columns.append(dijkstra(lengths, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, columns[-1])
    squares = np.column_stack(columns) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    places = squares @ np.linalg.eigh(squares.T @ squares)[1][:, :-3:-1]
    # Nodes at equal distances from every pivot would otherwise hide each other.
    return places + np.random.default_rng(0).normal(0, 0.01 * places.std(), places.shape)


def _settle_forces(matrix: sparse.csr_array, places: Floats) -> Floats:
    """Fruchterman and Reingold's forces: links pull, and all nodes push each other away."""
    weights = matrix.toarray() / matrix.data.max()
    weights *= min(1, 8 / weights.sum(axis=1).mean())
    spacing = 2 / len(places) ** 0.5
    for reach in np.linspace(0.1, 0.002, N_FORCE_STEPS):
        report("Laying out the graph")
        norms = (places**2).sum(axis=1)
        squared = np.maximum(norms[:, None] + norms - 2 * places @ places.T, 1e-6)
        push = spacing**2 / squared - weights * np.sqrt(squared) / spacing
        force = places * push.sum(axis=1, keepdims=True) - push @ places
        places = places + reach * force / (np.linalg.norm(force, axis=1, keepdims=True) + 1e-12)
    return places


def _fit_in_square(places: Floats) -> Floats:
    places = places - (places.min(axis=0) + places.max(axis=0)) / 2
    return places / (np.abs(places).max() or 1)


def _shelve(sizes: Ints) -> Floats:
    """The centre of each component's square, in rows from the largest down."""
    sides = 2.3 * np.sqrt(sizes)
    width = 1.4 * np.sqrt((sides**2).sum())
    centres = np.empty((len(sizes), 2))
    left, top, height = 0.0, 0.0, sides[0]
    for index, side in enumerate(sides.tolist()):
        if left + side > width:
            left, top, height = 0.0, top - height, side
        centres[index] = left + side / 2, top - height / 2
        left += side
    return centres
