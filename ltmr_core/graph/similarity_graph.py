"""What the first stage produces."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints, first_of_each, total_by_group
from ltmr_core.graph.coarsen import Coarsening
from ltmr_core.graph.dimension import MOST_DIMENSIONS
from ltmr_core.graph.neighbours import Space


@dataclass(frozen=True, eq=False)
class SimilarityGraph:
    """A symmetric, non-negative graph. Identical points share a node, and so share a label."""

    matrix: sparse.csr_array  # (n_nodes, n_nodes)
    node_of_point: Ints  # (n_points,); the nodes have an order of their own: see order.py
    similarity: str
    space: Space | None = None  # where the nodes lie; None for precomputed similarities
    n_neighbors: int | None = None  # as used, after any reduction
    sigma: float | None = None  # as used, given or derived
    remarks: tuple[str, ...] = ()
    flatness: float = 0.0  # 1 in three columns or on a surface, and 0 in four dimensions or more
    is_curve: bool = False  # whether the nodes lie along lines, as those of one column do
    sizes: Floats | None = None  # what each node counts for; see `Nodes.sizes`
    spacing: Floats | None = None  # the log of each node's distance to its tenth neighbour
    dimension: float = MOST_DIMENSIONS  # intrinsic, as the neighbours' distances show it
    coarsenings: tuple[Coarsening, ...] = ()  # ever smaller graphs of supernodes, if this is large

    @property
    def is_flat(self) -> bool:
        return self.flatness == 1

    @property
    def n_points(self) -> int:
        return len(self.node_of_point)

    @property
    def n_nodes(self) -> int:
        return int(self.matrix.shape[0])

    def affinity_matrix(self) -> sparse.csr_array:
        """The links between the points, (n_points, n_points). Each copy has its node's links."""
        return self.matrix[self.node_of_point][:, self.node_of_point]

    def cuts_and_volumes(self, labels: Ints) -> tuple[Floats, Floats]:
        """Of each cluster of the points: the link weight that leaves it, and all of its weight."""
        of_node, n_clusters = labels[self.point_of_node()], int(labels.max()) + 1
        source, weights = np.repeat(of_node, np.diff(self.matrix.indptr)), self.matrix.data
        leaving = weights * (source != of_node[self.matrix.indices])
        return total_by_group(leaving, source, n_clusters), total_by_group(
            weights, source, n_clusters
        )

    def point_of_node(self) -> Ints:
        """One of each node's points, (n_nodes,)."""
        return first_of_each(self.node_of_point)
