"""More clusters than the hierarchy has leaves."""

import heapq

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Bools, Ints, members_of
from ltmr_core.progress import report
from ltmr_core.spectrum.parts import components_of
from ltmr_core.spectrum.solvers import lowest_modes


def halve_until(matrix: sparse.csr_array, labels: Ints, n_clusters: int) -> Ints:
    """Cut the largest group in two by its own second eigenvector, until there are enough."""
    labels = labels.copy()
    groups = [(-len(nodes), label, nodes) for label, nodes in enumerate(members_of(labels))]
    heapq.heapify(groups)
    while len(groups) < n_clusters:
        report("Dividing the largest clusters")
        _, label, nodes = heapq.heappop(groups)
        leaves = _one_side(matrix[nodes][:, nodes])
        labels[nodes[leaves]] = new = len(groups) + 1
        heapq.heappush(groups, (-int((~leaves).sum()), label, nodes[~leaves]))
        heapq.heappush(groups, (-int(leaves.sum()), new, nodes[leaves]))
    return labels


def _one_side(matrix: sparse.csr_array) -> Bools:
    component = components_of(matrix)
    if component.any():
        return component != np.bincount(component).argmax()
    vector = lowest_modes(matrix, 1).vectors[:, 0]
    side = vector > 0
    return side if 0 < side.sum() < len(side) else np.arange(len(side)) == vector.argmax()
