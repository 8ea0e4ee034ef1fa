"""The refined method from end to end. docs/method.md explains it."""

import numpy as np

from ltmr_core.arrays import Ints, members_of, number_by_size, renumber
from ltmr_core.errors import InputError
from ltmr_core.graph import SimilarityGraph
from ltmr_core.metrics import variation_of_information
from ltmr_core.rounding.candidates import Candidate
from ltmr_core.rounding.clustering import Clustering
from ltmr_core.rounding.refined.decision import explain
from ltmr_core.rounding.refined.divide import divide, divide_into
from ltmr_core.rounding.refined.finish import settle_borders
from ltmr_core.rounding.refined.part import Part
from ltmr_core.rounding.refined.pieces import find_strays, join_pieces, place_strays
from ltmr_core.spectrum.parts import workspace_of

_CONDENSED_NODES_PER_CLUSTER = 5
_POINTS_COMPARED = 5000


def refine(
    graph: SimilarityGraph,
    candidates: dict[int, Candidate],
    *,
    n_eigenvectors: int,
    delta: float,
    n_clusters: int | None = None,
    exact: bool = False,
) -> Clustering:
    """Keep the cuts between latent classes that the spectrum bears out, and look inside each."""
    if n_clusters is not None and n_clusters > graph.n_nodes:
        raise InputError(
            f"{n_clusters:,} clusters were asked for, but there are only {graph.n_nodes:,} "
            f"distinct points (n_samples={graph.n_points}). Ask for fewer."
        )
    workspace = workspace_of(graph)
    solver, working_node = workspace.working_graph(exact=exact)
    if (n_clusters or 0) * _CONDENSED_NODES_PER_CLUSTER > solver.matrix.shape[0]:
        solver, working_node = workspace.working_graph(exact=True)
    sizes = np.bincount(working_node).astype(float)
    components = members_of(solver.component_of_node)
    is_stray = find_strays(graph, solver.component_of_node[working_node])
    if (n_clusters or 0) > np.count_nonzero(~is_stray[solver.component_of_node]):
        is_stray[:] = False
    pieces = [
        Part(solver, nodes, sizes[nodes], n_eigenvectors)
        for nodes, stray in zip(components, is_stray, strict=True)
        if not stray
    ]
    if n_clusters is None:
        clusters, decisions = divide(pieces, delta)
    else:
        clusters, decisions = divide_into(pieces, delta, n_clusters)

    found = np.full(len(sizes), -1)
    for label, cluster in enumerate(clusters):
        found[cluster.nodes] = label
    was_stray = found[working_node] < 0
    labels = place_strays(graph, found[working_node])
    if n_clusters is not None and len(clusters) > n_clusters:
        labels = renumber(join_pieces(graph, labels, n_clusters))
    labels, confidence = settle_borders(graph.matrix, labels)
    confidence[was_stray] = 0

    labels = number_by_size(labels[graph.node_of_point])
    n_strays = int(was_stray[graph.node_of_point].sum())
    remark = (
        f"Stray points with no link to any cluster ({n_strays:,}) were put in the nearest one, "
        "with confidence 0."
    )
    return Clustering(
        labels=labels,
        confidence=confidence[graph.node_of_point],
        q=_nearest_q(candidates, labels),
        reason=explain(decisions, n_pieces=len(pieces), told=n_clusters),
        remarks=(remark,) if n_strays else (),
        decisions=tuple(decisions),
    )


def _nearest_q(candidates: dict[int, Candidate], labels: Ints) -> int:
    """The q whose latent classes differ least from the result; of equals, the highest BIC."""
    sample = slice(None, None, max(1, len(labels) // _POINTS_COMPARED))

    def distance(candidate: Candidate) -> tuple[float, float]:
        classes = candidate.label_of_pattern[candidate.pattern_of_point[sample]]
        return round(variation_of_information(labels[sample], classes), 9), -candidate.bic

    return min(candidates.values(), key=distance).q
