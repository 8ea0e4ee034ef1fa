"""Why this point? Its neighbours, its posterior, and the bits that decided it."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.rounding.candidates import Candidate

MAX_NEIGHBOURS = 15


@dataclass(frozen=True, eq=False)
class Decision:
    """How a latent class model placed one point."""

    posterior: Floats  # (n_classes,)
    ranking: list[int]  # the classes, likeliest first
    evidence: Floats  # (2q,), each primary bit's log-odds for the best class over the second


def neighbours_of(graph: SimilarityGraph, row: int) -> tuple[Ints, Floats]:
    """The rows most similar to `row`, most similar first, and their similarities."""
    node = int(graph.node_of_point[row])
    links = slice(*graph.matrix.indptr[node : node + 2])
    nodes, weights = graph.matrix.indices[links], graph.matrix.data[links]
    order = np.argsort(-weights, kind="stable")
    order = order[nodes[order] != node][:MAX_NEIGHBOURS]
    return graph.point_of_node()[nodes[order]], weights[order]


def decide(candidate: Candidate, bits: Bools) -> Decision:
    """`bits` is one point's row of the binary vectors."""
    model = candidate.model
    on = bits[: 2 * candidate.q]
    log_chance = np.log(np.where(on, model.probabilities, 1 - model.probabilities))
    # Ranked in logarithms, because the losers' posteriors all round to zero.
    ranking = np.argsort(-np.log(model.priors) - log_chance.sum(axis=1), kind="stable").tolist()
    evidence = log_chance[ranking[0]] - log_chance[ranking[:2][-1]]
    return Decision(model.posterior(bits[None])[0], ranking, evidence)


def class_names(candidate: Candidate, labels: Ints) -> list[str]:
    """A name for each class of the model: that of its cluster, where the two all but coincide."""
    names = [f"Class {r}" for r in range(candidate.model.n_classes)]
    classes, sizes = candidate.labels, np.bincount(labels)
    for r in range(candidate.n_clusters):
        shared = np.bincount(labels[classes == r], minlength=len(sizes))
        cluster = int(shared.argmax())
        if shared[cluster] > 0.8 * shared.sum():
            whole = shared[cluster] > 0.8 * sizes[cluster]
            names[r] = f"Cluster {cluster}" if whole else f"Class {r}, part of cluster {cluster}"
    return names
