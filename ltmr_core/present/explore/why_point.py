"""Why this point? Its neighbours, its posterior, and the bits that decided it."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints, total_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.present.wording import count_of, share_text
from ltmr_core.study.result import Result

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
            names[r] = f"Class {r}, {'most' if whole else 'part'} of cluster {cluster}"
    return homes, names


def link_shares(graph: SimilarityGraph, labels: Ints, row: int) -> Floats:
    """How a point's link weight divides among the clusters. All 0 if it has no link."""
    node = int(graph.node_of_point[row])
    links = slice(*graph.matrix.indptr[node : node + 2])
    nodes = graph.matrix.indices[links]
    weights = np.where(nodes == node, 0, graph.matrix.data[links])
    totals = total_by_group(weights, labels[graph.point_of_node()[nodes]], labels.max() + 1)
    return totals / (totals.sum() or 1)


def path_to_cluster(result: Result, row: int) -> str:
    """What put the point in its cluster, and what its confidence measures, as plain text."""
    clustering, level = result.analysis.clustering, result.level
    if result.edited.by_user[row]:
        return "You put it there."
    if result.kept:
        return clustering.reason
    confidence = share_text(float(clustering.confidence[row]))
    if level is None:
        if result.analysis.settings.method == "paper" or result.chosen_q is not None:
            return f"Its bits put it there, with a probability of {confidence}."
        return f"The method's confidence in that is {confidence}."
    walks = f"Of short random walks from it, {confidence} end there: that is its confidence."
    leaf = level.hierarchy.leaf_of_point[row]
    if level.n_clusters > level.hierarchy.n_leaves:
        return f"The finest level was halved, to give this many clusters. {walks}"
    if level.cluster_of_leaf[leaf] != clustering.labels[row]:
        return f"It lies on a border, and crossed to the side whose walks match its own. {walks}"
    size = count_of(int((level.hierarchy.leaf_of_point == leaf).sum()), result.dataset.noun)
    return f"It belongs to a tightly linked group of {size}, which went there as one. {walks}"
