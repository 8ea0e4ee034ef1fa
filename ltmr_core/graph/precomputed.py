"""Similarities that are given as a square matrix."""

from typing import Any

import numpy as np
from scipy import sparse

from ltmr_core.graph.checks import SIMILARITY_REMEDY, as_symmetric
from ltmr_core.graph.similarity_graph import SimilarityGraph


def build(data: Any) -> SimilarityGraph:
    given, remarks = as_symmetric(data, "similarity", SIMILARITY_REMEDY)
    matrix = sparse.csr_array(given)
    peak = matrix.max()
    if peak > 0 and not 1e-100 < peak < 1e100:
        matrix.data /= peak  # L_rw is the same at any scale, but sums and products are not
    matrix.data[matrix.data < 1e-100 * matrix.max()] = 0
    matrix.eliminate_zeros()
    return SimilarityGraph(matrix, np.arange(matrix.shape[0]), "precomputed", remarks=remarks)
