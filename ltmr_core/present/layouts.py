"""Places for the nodes of a graph: a t-SNE map, or a layout by distances and forces."""

import threading

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ltmr_core.arrays import Floats, Ints, number_by_size
from ltmr_core.graph import SimilarityGraph
from ltmr_core.progress import report
from ltmr_core.spectrum import Spectrum

N_START_VECTORS = 10
# Exaggeration and number of steps. Some stays to the end, since on as few neighbours as the graph
# has, plain t-SNE crumbles every cluster.
_PHASES = ((8.0, 40), (1.5, 140))
_N_SLOWING = 70  # the last steps grow shorter, which averages out the noise of sampling
_STEPS_AT_ONCE, _ROWS_AT_ONCE = 20, 512
_N_PUSHING = 200  # nodes, drawn afresh at each step, whose repulsion stands for that of all
_MOMENTUM, _LONGEST_STEP = 0.8, 5

MAX_ARRANGED_COMPONENTS = 200  # the smaller ones are drawn as rings
MAX_NODES_FOR_FORCES = 1_000
N_FORCE_STEPS = 80


class NeighbourMap:
    """A t-SNE map of the graph, made a few steps at a time so that it outlasts an interruption.

    It descends the gradient Σⱼ (pᵢⱼ − wᵢⱼ / Z) wᵢⱼ (yᵢ − yⱼ), with wᵢⱼ = 1 / (1 + |yᵢ − yⱼ|²).
    scikit-learn's t-SNE takes no graph and cannot pause. openTSNE has no wheel for Linux on ARM,
    and takes two to three times as long.
    """

    def __init__(self, graph: SimilarityGraph, spectrum: Spectrum) -> None:
        self._node_of_point = graph.node_of_point
        self._places = _spectral_start(spectrum.vectors[graph.point_of_node(), :N_START_VECTORS])
        self._velocity = np.zeros_like(self._places)
        links = graph.matrix.astype(float) - sparse.diags_array(graph.matrix.diagonal())
        steps = sparse.diags_array(1 / np.maximum(links.sum(axis=1), 1e-300)) @ links
        affinities = sparse.triu(steps + steps.T) / (2 * steps.sum() or 1)
        self._affinities = sparse.csr_array(affinities, dtype=np.float32)
        self._plan = [exaggeration for exaggeration, count in _PHASES for _ in range(count)]
        self._n_done = 0
        self._random, self._lock = np.random.default_rng(0), threading.Lock()

    @property
    def share_done(self) -> float:
        return self._n_done / len(self._plan)

    @property
    def coordinates(self) -> Floats:
        """(n_points, 2), once `share_done` is 1."""
        return self._places.astype(float)[self._node_of_point]

    def advance(self) -> None:
        with self._lock:
            for exaggeration in self._plan[self._n_done :][:_STEPS_AT_ONCE]:
                slowing = min(1, (len(self._plan) - self._n_done) / _N_SLOWING)
                force = self._repulsion() / exaggeration - self._attraction()
                velocity = _MOMENTUM * self._velocity + slowing * len(self._places) * force
                lengths = np.linalg.norm(velocity, axis=1, keepdims=True)
                self._velocity = velocity / np.maximum(1, lengths / _LONGEST_STEP)
                self._places += self._velocity
                self._n_done += 1

    def _attraction(self) -> Floats:
        links, places = self._affinities, self._places
        points = places.view(np.complex64).ravel()  # so that one look-up fetches both coordinates
        gaps = np.repeat(points, np.diff(links.indptr)) - points.take(links.indices)
        strengths = links.data / (1 + gaps.real**2 + gaps.imag**2)
        pulls = sparse.csr_array((strengths, links.indices, links.indptr), links.shape)
        with_ones = np.column_stack([places, np.ones(len(places), np.float32)])
        sums = pulls @ with_ones + pulls.T @ with_ones
        return places * sums[:, 2:] - sums[:, :2]

    def _repulsion(self) -> Floats:
        places = self._places
        chosen = self._random.choice(len(places), min(len(places), _N_PUSHING), replace=False)
        # The product of these two is 1 + |yᵢ − yⱼ|².
        ones, squares = np.ones(len(places), np.float32), np.einsum("ij,ij->i", places, places)
        pushed = np.column_stack([places, ones, squares])
        pushing = np.column_stack([-2 * places[chosen], 1 + squares[chosen], ones[chosen]]).T.copy()
        sums, total = [], 0.0  # Z, short by the same factor as the forces
        for start in range(0, len(places), _ROWS_AT_ONCE):
            weights = pushed[start : start + _ROWS_AT_ONCE] @ pushing
            np.reciprocal(weights, out=weights)
            total += float((weights @ ones[chosen]).sum())
            weights *= weights
            sums.append(weights @ pushed[chosen, :3])
        found = np.vstack(sums)
        forces = places * found[:, 2:] - found[:, :2]
        return forces / max(total - len(chosen), 1e-9)  # less each one's own weight


def _spectral_start(vectors: Floats) -> Floats:
    """The two main directions of the spectral embedding, shrunk, with a little jitter."""
    vectors = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
    vectors = (vectors - vectors.mean(axis=0)) / np.sqrt(np.arange(1, vectors.shape[1] + 1))
    start = vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, :-3:-1]
    start = start / (start.std() or 1) + np.random.default_rng(0).normal(0, 0.05, start.shape)
    return np.ascontiguousarray(1e-2 * start, np.float32)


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
    """Fruchterman and Reingold's forces: links pull, and all nodes push each other away.

    NetworkX's `spring_layout` draws as well, but holds the page for 3 s on 1,000 nodes, not 0.6.
    """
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
