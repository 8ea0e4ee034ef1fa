"""Stage 1: from points or a matrix to a similarity graph."""

from ltmr_core.graph.build import build_graph
from ltmr_core.graph.similarity_graph import SimilarityGraph

__all__ = ["SimilarityGraph", "build_graph"]
