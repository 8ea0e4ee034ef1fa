"""Why this point? Its neighbours, its posterior, and the bits that decided it."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.rounding.candidates import Candidate

MAX_NEIGHBOURS = 15
NO_HOME = -1  # of a class that won no point
_MOST = 0.8


@dataclass(frozen=True, eq=False)
class Decision:
    """How a latent class model placed one point."""

    posterior: Floats  # (n_classes,)
    ranking: list[int]  # the classes, likeliest first
    rival: int  # the likeliest class in another cluster, or failing that the second likeliest
    evidence: Floats  # (2q,), each primary bit's log-odds for the best class over the rival


def neighbours_of(graph: SimilarityGraph, row: int) -> tuple[Ints, Floats]:
    """The rows most similar to `row`, most similar first, and their similarities."""
    node = int(graph.node_of_point[row])
    links = slice(*graph.matrix.indptr[node : node + 2])
    nodes, weights = graph.matrix.indices[links], graph.matrix.data[links]
    order = np.argsort(-weights, kind="stable")
    order = order[nodes[order] != node][:MAX_NEIGHBOURS]
    return graph.point_of_node()[nodes[order]], weights[order]


def decide(candidate: Candidate, bits: Bools, homes: Ints) -> Decision:
    """`bits` is one point's row of the binary vectors, and `homes` is each class's cluster."""
    model = candidate.model
    on = bits[: 2 * candidate.q]
    log_chance = np.log(np.where(on, model.probabilities, 1 - model.probabilities))
    # Ranked in logarithms, because the losers' posteriors all round to zero.
    ranking = np.argsort(-np.log(model.priors) - log_chance.sum(axis=1), kind="stable").tolist()
    best = ranking[0]
    rival = next((r for r in ranking if homes[r] not in (homes[best], NO_HOME)), ranking[:2][-1])
    evidence = log_chance[best] - log_chance[rival]
    return Decision(model.posterior(bits[None])[0], ranking, rival, evidence)


def match_classes(candidate: Candidate, labels: Ints) -> tuple[Ints, list[str]]:
    """The cluster that holds most of each class, and a name that says how the two compare."""
    homes = np.full(candidate.model.n_classes, NO_HOME)
    names = [f"Class {r}" for r in range(len(homes))]
    classes, sizes = candidate.labels, np.bincount(labels)
    for r in range(candidate.n_clusters):
        shared = np.bincount(labels[classes == r], minlength=len(sizes))
        homes[r] = cluster = int(shared.argmax())
        if shared[cluster] > _MOST * shared.sum():
            whole = shared[cluster] > _MOST * sizes[cluster]
            names[r] = f"Cluster {cluster}" if whole else f"Class {r}, part of cluster {cluster}"
    return homes, names
