"""What the first stage produces."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints, first_of_each
from ltmr_core.errors import InputError
from ltmr_core.graph.dimension import MOST_DIMENSIONS
from ltmr_core.graph.neighbours import Space
from ltmr_core.graph.tallies import cuts_and_volumes, rows_of
from ltmr_core.limits import MAX_EDGES


@dataclass(frozen=True, eq=False)
class SimilarityGraph:
    """A symmetric, non-negative graph. Identical points share a node, and so share a label."""

    matrix: sparse.csr_array  # (n_nodes, n_nodes)
    node_of_point: Ints  # (n_points,); the nodes have an order of their own: see order.py
    similarity: str
    space: Space | None = None  # where the nodes lie; None for given similarities
    n_neighbors: int | None = None  # as used, given or automatic; likewise the next two
    sigma: float | None = None
    epsilon: float | None = None
    remarks: tuple[str, ...] = ()
    flatness: float = 0.0  # 1 in three columns or on a surface, and 0 in four dimensions or more
    is_curve: bool = False  # whether the nodes lie along lines, as those of one column do
    sizes: Floats | None = None  # what each node counts for; see `Nodes.sizes`
    step: float = 0.0  # between the nodes, if they are rounded measurements
    spacing: Floats | None = None  # the log of each node's distance to its tenth neighbour
    dimension: float = MOST_DIMENSIONS  # intrinsic, as the neighbours' distances show it
    nearby: sparse.csr_array | None = None  # who lies side by side, if the links may miss that

    @property
    def is_flat(self) -> bool:
        return self.flatness == 1

    @property
    def n_points(self) -> int:
        return len(self.node_of_point)

    @property
    def n_nodes(self) -> int:
        return int(self.matrix.shape[0])

    def point_of_node(self) -> Ints:
        """One of each node's points, (n_nodes,)."""
        return first_of_each(self.node_of_point)

    def affinity_matrix(self) -> sparse.csr_array:
        """The links between the points, (n_points, n_points). Copies share their node's weight."""
        nodes, links = self.node_of_point, self.matrix.copy()
        copies = np.bincount(nodes)
        here, there = copies[rows_of(links)], copies[links.indices]
        if here @ there > MAX_EDGES:
            raise InputError(
                f"With every copy of a point, the graph has more than {MAX_EDGES:,} links. "
                "Give each distinct point once."
            )
        # A node's loop stands for the links among its copies, of which none is to itself.
        is_among_copies = (links.indices == rows_of(links)) & (here > 1)
        links.data /= here * (there - is_among_copies)
        to_itself = sparse.diags_array((links.diagonal() * (copies > 1))[nodes])
        return sparse.csr_array(links[nodes][:, nodes] - to_itself)

    def cut_share(self, labels: Ints) -> float:
        """The share of the link weight that runs between the clusters of the points."""
        leaving, volumes = cuts_and_volumes(self.matrix, labels[self.point_of_node()])
        return float(leaving.sum() / (volumes.sum() or 1))

    def normalised_cut(self, labels: Ints) -> float:
        """Σ cut(C, the rest) / the sum of C's degrees: von Luxburg's (2007), without her ½."""
        leaving, volumes = cuts_and_volumes(self.matrix, labels[self.point_of_node()])
        return float((leaving / np.maximum(volumes, 1e-300)).sum())
