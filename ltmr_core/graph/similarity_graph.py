"""What the first stage produces."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Ints
from ltmr_core.graph.neighbours import Space


@dataclass(frozen=True, eq=False)
class SimilarityGraph:
    """A symmetric, non-negative graph. Identical points share a node, and so share a label."""

    matrix: sparse.csr_array  # (n_nodes, n_nodes)
    node_of_point: Ints  # (n_points,); 0, 1, 2, … when no two points are identical
    similarity: str
    space: Space | None = None  # where the nodes lie; None for precomputed similarities
    n_neighbors: int | None = None  # as used, after any reduction
    sigma: float | None = None  # as used, given or derived
    remarks: tuple[str, ...] = ()

    @property
    def n_points(self) -> int:
        return len(self.node_of_point)

    @property
    def n_nodes(self) -> int:
        return int(self.matrix.shape[0])

    def point_of_node(self) -> Ints:
        """One of each node's points, (n_nodes,)."""
        points = np.empty(self.n_nodes, dtype=np.intp)
        points[self.node_of_point[::-1]] = np.arange(self.n_points)[::-1]
        return points
