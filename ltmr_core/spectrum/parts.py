"""Eigenpairs of parts of a graph, remembered for as long as the graph lives.

The spectrum asks for the components, and the refined method for the same and for smaller parts,
mostly the same ones again after δ has moved.
"""

import hashlib
from collections import OrderedDict
from functools import cached_property
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import Level, coarsen
from ltmr_core.spectrum.solvers import Modes, lowest_modes

_CONDENSE_FROM = 5_001  # nodes
_CONDENSED_NODES = (2_000, 6_000)  # a fifth of the nodes, within these bounds
_REMEMBERED_PER_NODE = 4


class PartSolver:
    """Solves connected parts of one matrix, and forgets the least recently used."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self._solved: OrderedDict[bytes, Modes] = OrderedDict()
        self._lock = Lock()

    @cached_property
    def component_of_node(self) -> Ints:
        return components_of(self.matrix)

    def block(self, nodes: Ints) -> sparse.csr_array:
        return self.matrix if len(nodes) == self.matrix.shape[0] else self.matrix[nodes][:, nodes]

    def modes(self, nodes: Ints, count: int) -> Modes:
        """The lowest modes of the graph on `nodes`, which are ascending and connected."""
        key = hashlib.blake2b(nodes.astype(np.int64).tobytes()).digest()
        with self._lock:
            modes = self._solved.get(key)
        if modes is None or len(modes.values) < min(count, len(nodes) - 1):
            modes = lowest_modes(self.block(nodes), count)
        with self._lock:
            self._solved[key] = modes
            self._solved.move_to_end(key)
            rows = sum(len(kept.vectors) for kept in self._solved.values())
            while rows > _REMEMBERED_PER_NODE * self.matrix.shape[0]:
                rows -= len(self._solved.popitem(last=False)[1].vectors)
        return modes.leading(count)


class Workspace:
    """A graph in full, and condensed if it is large."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.full = PartSolver(matrix)

    @cached_property
    def levels(self) -> list[Level]:
        n_nodes = self.full.matrix.shape[0]
        if n_nodes < _CONDENSE_FROM:
            return []
        return coarsen(self.full.matrix, int(np.clip(n_nodes // 5, *_CONDENSED_NODES)))

    @cached_property
    def condensed(self) -> PartSolver:
        return PartSolver(self.levels[-1].matrix) if self.levels else self.full

    @cached_property
    def condensed_node(self) -> Ints:
        """The condensed graph's node for each node of the full one."""
        node: Ints = np.arange(self.full.matrix.shape[0])
        for level in self.levels:
            node = level.node_of_finer[node]
        return node

    def working_graph(self, *, exact: bool) -> tuple[PartSolver, Ints]:
        """The graph to work on, and its node for each node of the full one."""
        if exact:
            return self.full, np.arange(self.full.matrix.shape[0])
        return self.condensed, self.condensed_node


_workspaces: WeakKeyDictionary[SimilarityGraph, Workspace] = WeakKeyDictionary()


def workspace_of(graph: SimilarityGraph) -> Workspace:
    return _workspaces.setdefault(graph, Workspace(graph.matrix))


def components_of(matrix: sparse.csr_array) -> Ints:
    # On a symmetric matrix the strong components are the plain ones, and need no transpose.
    return connected_components(matrix, connection="strong")[1]
