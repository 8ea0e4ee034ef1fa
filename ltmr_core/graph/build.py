"""Build the similarity graph that the settings ask for."""

from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from ltmr_core.graph.coarsen import coarsenings_of
from ltmr_core.graph.dimension import is_flat_graph
from ltmr_core.graph.order import link_order
from ltmr_core.graph.similarity_graph import SimilarityGraph
from ltmr_core.settings import Settings


def build_graph(data: Any, **settings: Any) -> SimilarityGraph:
    """Turn points (n_points, n_features), or a precomputed square matrix, into a graph.

    The keywords are those of `Settings`, which checks them and holds their defaults. The nodes of
    given similarities keep the matrix's order.
    """
    return _coarsened(_link(data, Settings(**settings)))


def ordered_graph(data: Any, settings: Settings, names: Any = None) -> SimilarityGraph:
    """The same graph, whatever the order of the rows. `names` are those of a matrix's rows."""
    if names is not None and settings.graph_parameters().get("metric") == "precomputed":
        order = np.argsort(np.asarray(names).astype(str), kind="stable")
        graph = _link(data[np.ix_(order, order)], settings)
        return _coarsened(replace(graph, node_of_point=graph.node_of_point[np.argsort(order)]))
    graph = _link(data, settings)
    if graph.space is None:
        order = link_order(graph.matrix, names)
        matrix = graph.matrix[order][:, order]
        matrix.sort_indices()
        graph = replace(graph, matrix=matrix, node_of_point=np.argsort(order))
    return _coarsened(graph)


def _link(data: Any, settings: Settings) -> SimilarityGraph:
    parameters = settings.graph_parameters()
    module = import_module(f"ltmr_core.graph.{parameters.pop('similarity')}")
    graph: SimilarityGraph = module.build(data, **parameters)
    return graph


def _coarsened(graph: SimilarityGraph) -> SimilarityGraph:
    flatness = graph.flatness if graph.space is not None else float(is_flat_graph(graph.matrix))
    return replace(graph, flatness=flatness, coarsenings=coarsenings_of(graph.matrix))
