"""What has been worked out about a graph, remembered for as long as the graph lives.

A smaller K then needs no new solve, and a larger one no new condensing.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.coarsen import Level, coarsen
from ltmr_core.remembering import remembered
from ltmr_core.spectrum.solvers import Modes, lowest_modes

_CONDENSE_FROM = 5_001  # nodes
_CONDENSED_NODES = (700, 6_000)  # a twelfth of the nodes, within these bounds
_TANGLED_LINKS = 20  # for each group; a plane has 7, and space has 14
_TANGLED_NODES = 600
_NODES_PER_MODE = 4


class Workspace:
    """A graph in full, and ever more condensed if it is large."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self._solved: dict[tuple[int, int], Modes] = {}

    @cached_property
    def _levels(self) -> list[Level]:
        n_nodes = self.matrix.shape[0]
        if n_nodes < _CONDENSE_FROM:
            return []
        levels = coarsen(self.matrix, int(np.clip(n_nodes // 12, *_CONDENSED_NODES)))
        # A graph of many dimensions is slow to solve, and gains little from being solved finely.
        if levels and (last := levels[-1].matrix).nnz > _TANGLED_LINKS * last.shape[0]:
            levels += coarsen(last, _TANGLED_NODES)
        return levels

    def levels_for(self, count: int) -> list[Level]:
        """As far as the graph can be condensed and still hold `count` modes."""
        sizes = np.array([level.matrix.shape[0] for level in self._levels])
        depth = int((sizes >= _NODES_PER_MODE * count).sum())
        return self._levels[: depth or int((sizes > 2 * count).any())]

    def modes(self, depth: int, nodes: Ints, count: int) -> Modes:
        """The lowest modes of the component with these ascending nodes, `depth` levels down."""
        modes = self._solved.get(key := (depth, int(nodes[0])))
        if modes is None or len(modes.values) < min(count, len(nodes) - 1):
            matrix = self._levels[depth - 1].matrix if depth else self.matrix
            block = matrix if len(nodes) == matrix.shape[0] else matrix[nodes][:, nodes]
            modes = self._solved[key] = lowest_modes(block, count, is_rough=depth > 0)
        return modes.leading(count)


@remembered
def workspace_of(graph: SimilarityGraph) -> Workspace:
    return Workspace(graph.matrix)


def components_of(matrix: sparse.csr_array) -> Ints:
    # On a symmetric matrix the strong components are the plain ones, and need no transpose.
    return connected_components(matrix, connection="strong")[1]
