"""Tidying labels by asking each node's neighbours, through a short random walk."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Bools, Floats, Ints, renumber, total_by_group


class Walk:
    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.source = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        self.target = matrix.indices.astype(np.intp)
        self.degrees = np.bincount(self.source, matrix.data, matrix.shape[0])

    def links_between(self, labels: Ints) -> Floats:
        """The total weight between each two groups, (k, k), with each one's own on the diagonal."""
        k = int(labels.max()) + 1
        pair = labels[self.source] * k + labels[self.target]
        return total_by_group(self.matrix.data, pair, k * k).reshape(k, k)

    def smooth(self, labels: Ints, *, rounds: int) -> Ints:
        """Give each node the label on which two steps from it most often end."""
        for _ in range(rounds):
            n_nodes, k = len(labels), int(labels.max()) + 1
            cell = self.source * k + labels[self.target]
            one_step = np.bincount(cell, self.matrix.data, n_nodes * k).reshape(n_nodes, k)
            labels = (self.matrix @ (one_step / self.degrees[:, None])).argmax(axis=1)
        return renumber(labels)

    def pieces(self, labels: Ints) -> Ints:
        """Label each connected piece of each group."""
        inside = labels[self.source] == labels[self.target]
        target = np.where(inside, self.target, self.source).astype(self.matrix.indices.dtype)
        links = sparse.csr_array((self.matrix.data, target, self.matrix.indptr), self.matrix.shape)
        return connected_components(links, directed=False)[1].astype(np.intp)

    def absorb(self, labels: Ints, stays: Bools) -> Ints:
        """Join each group that does not stay to the staying one that it is most linked to."""
        home = np.where(stays, np.arange(len(stays)), -1)
        while stays.any() and (home < 0).any():
            settled = home[labels]
            edges = np.flatnonzero((settled[self.source] < 0) & (settled[self.target] >= 0))
            if not len(edges):
                break
            pair = labels[self.source[edges]] * len(stays) + settled[self.target[edges]]
            pairs, index = np.unique(pair, return_inverse=True)
            weakest_first = pairs[np.argsort(np.bincount(index, self.matrix.data[edges]))]
            home[weakest_first // len(stays)] = weakest_first % len(stays)
        return renumber(np.where(home < 0, np.arange(len(stays)), home)[labels])
