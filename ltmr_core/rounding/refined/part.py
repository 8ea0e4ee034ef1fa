"""A connected part of the graph, as the refined method examines it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.rounding.refined.walk import Walk
from ltmr_core.spectrum import Spectrum
from ltmr_core.spectrum.compute import standardize
from ltmr_core.spectrum.parts import PartSolver

_NODES_PER_EIGENVECTOR = 5  # later eigenvectors of a small part describe single points, not shapes
_FEWEST_EIGENVECTORS = 12


@dataclass(frozen=True, eq=False)
class Part:
    solver: PartSolver
    nodes: Ints  # of the solver's graph, ascending
    sizes: Floats  # how many distinct points each of these nodes stands for
    most_eigenvectors: int

    @cached_property
    def n_points(self) -> int:
        return int(self.sizes.sum())

    @cached_property
    def matrix(self) -> sparse.csr_array:
        return self.solver.block(self.nodes)

    @cached_property
    def walk(self) -> Walk:
        return Walk(self.matrix)

    @cached_property
    def spectrum(self) -> Spectrum:
        """The part's own leading eigenpairs, as if nothing else were there."""
        n_nodes = len(self.nodes)
        count = max(n_nodes // _NODES_PER_EIGENVECTOR, _FEWEST_EIGENVECTORS)
        modes = self.solver.modes(self.nodes, min(count, self.most_eigenvectors) - 1)
        vectors = np.asfortranarray(np.c_[np.ones(n_nodes), modes.vectors])
        return Spectrum(np.r_[0, modes.values], standardize(vectors), np.zeros(n_nodes, int), 1)

    def within(self, rows: Ints) -> "Part":
        return Part(self.solver, self.nodes[rows], self.sizes[rows], self.most_eigenvectors)
