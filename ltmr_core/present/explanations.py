"""Why this q, and why this point? In numbers and in words."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints, thin, total_by_group
from ltmr_core.graph import SimilarityGraph
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.ltm.candidates import Candidate, PaperAnswer
from ltmr_core.ltm.containment import TERMS
from ltmr_core.ltm.latent_class import keep_from_certainty
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import Analysis
from ltmr_core.present.plots.style import commonest, match_slots
from ltmr_core.settings import METHODS
from ltmr_core.spectrum import Spectrum
from ltmr_core.study.edits import EXAMPLES, LEAST_SIZE, USER
from ltmr_core.study.result import Result
from ltmr_core.wording import count_of, share_text

CRITERIA = {"paper": "BIC", "containment": "containment"}  # how each method that has a q finds it
MAX_NEIGHBOURS = 15
NO_HOME = -1  # of a class that won no point
_MAX_COMPARED = 20_000
_NEARLY_EQUAL, _MOST = 0.95, 0.8  # an ARI, and a share of a class or a cluster
_MORE_EIGENVECTORS = 10

# Why this q?


def gives_clusters(candidate: Candidate, labels: Ints) -> bool:
    """Whether a candidate's partition is `labels`, but for a few points."""
    rows = thin(len(labels), _MAX_COMPARED)
    classes = candidate.label_of_pattern[candidate.pattern_of_point[rows]]
    return adjusted_rand_index(classes, labels[rows]) > _NEARLY_EQUAL


def result_numbers(candidate: Candidate, labels: Ints) -> Ints | None:
    """The result's number for each of a candidate's classes, if each class is one cluster."""
    if candidate.n_clusters != labels.max() + 1 or not gives_clusters(candidate, labels):
        return None
    return match_slots(candidate.labels, labels)


def home_clusters(candidate: Candidate, labels: Ints) -> Ints:
    """For each of a candidate's classes, the cluster that holds most of it."""
    return commonest(labels, candidate.labels)


def tree_role(result: Result, candidate: Candidate) -> str:
    """What the classes of one of the paper's candidates have to do with the clusters on screen."""
    if result_numbers(candidate, result.labels) is not None:
        return "Each class is one of the clusters in use."
    return (
        "The clusters in use are not these classes. "
        "A class has the colour of the cluster that holds most of it."
    )


def larger_k(paper: PaperAnswer, spectrum: Spectrum, most: int) -> int | None:
    """The K to offer while BIC is still rising, or q cannot reach the number of pieces."""
    count, n_pieces = spectrum.n_eigenvectors, spectrum.n_components
    if count // 2 < n_pieces <= most // 2:
        return min(2 * n_pieces + _MORE_EIGENVECTORS, most)
    larger = min(count + max(count // 2, _MORE_EIGENVECTORS), most)
    return larger if paper.is_still_rising and larger // 2 > count // 2 else None


def search_role(analysis: Analysis) -> str:
    """How the method in use chooses q, if it does."""
    method = analysis.settings.method
    if method == "containment":
        meanings = " ".join(TERMS[name].meaning for name in analysis.containment_terms[analysis.q])
        return (
            "This method takes the q whose classes have the highest containment, here "
            f"q = {analysis.q_by_containment}. {meanings}"
        )
    paper = analysis.paper
    sentences = [f"The paper's method takes the q with the highest BIC, here q = {paper.q}."]
    if paper.is_still_rising:
        sentences.append("That is the last q: BIC is still rising, and a larger K may find more.")
    if paper.sample_size:
        sentences.append(f"Its classes were fitted on a sample of {paper.sample_size:,} points.")
    if method != "paper":
        sentences.append(f"The method in use, {METHODS[method].title}, does not use this choice.")
    return " ".join(sentences)


def against_runner_up(analysis: Analysis, q: int) -> str:
    """Why this q beats the best rival, or loses to it, by the criterion in use."""
    candidates, is_bic = analysis.candidates, analysis.settings.method != "containment"
    scores = analysis.bic if is_bic else analysis.containment
    if q not in scores:
        return ""
    if (rival := runner_up(candidates, q, scores)) is None:
        return "Every q gives much the same classes."
    lead = scores[q] - scores[rival.q]
    better, worse = (candidates[q], rival) if lead >= 0 else (rival, candidates[q])
    opening = (
        f"The best other answer, q = {rival.q} with {count_of(rival.n_clusters, 'class')}, scores "
        f"{abs(lead):,.{0 if abs(lead) >= 10 else 2}f} {'lower' if lead >= 0 else 'higher'}"
    )
    if not is_bic:
        own, other = (analysis.containment_terms[each.q] for each in (better, worse))
        term = max(own, key=lambda name: own[name] - other[name])
        return f"{opening}, above all for “{TERMS[term].title}”."
    if not (worst := objections(better, worse)[:3]):
        return f"{opening}, for the penalty on the parameters of q = {worse.q}."
    support, spill = sum(o.support for o in worst), sum(o.spill for o in worst)
    cause = f"{spill:,} of the {support:,} marks there spill over its cuts"
    cause = cause if spill else "its classes are too coarse to say where the marks lie"
    names = ", ".join(binary_vector_name(objection.column) for objection in worst)
    return f"{opening}. The case against q = {worse.q} rests most on {names}: {cause}."


def runner_up(
    candidates: Mapping[int, Candidate], q: int, scores: Mapping[int, float] | None = None
) -> Candidate | None:
    """The best with other classes than q's, by these scores or by BIC."""
    ranked = sorted(candidates.values(), key=lambda c: -(scores[c.q] if scores else c.bic))
    labels = candidates[q].labels
    return next((c for c in ranked if c.q != q and not gives_clusters(c, labels)), None)


class Objection(NamedTuple):
    """A secondary vector that the rival's tree explains worse than the chosen tree does."""

    column: int
    cost: float  # in log-likelihood
    support: int
    spill: int  # in the rival's tree


def objections(chosen: Candidate, rival: Candidate) -> list[Objection]:
    """The rival's secondary vectors that count against it, the costliest first."""
    first = 2 * rival.q
    costs = (fit_by_vector(chosen) - fit_by_vector(rival))[first:]
    support, spill = rival.tree.support, rival.tree.spill
    return [
        Objection(first + index, float(costs[index]), int(support[index]), int(spill[index]))
        for index in np.argsort(-costs, kind="stable").tolist()
        if costs[index] >= 0.5
    ]


def fit_by_vector(candidate: Candidate) -> Floats:
    """Each binary vector's log-likelihood in the tree, given the clusters. (2K,)"""

    def fit(probability: Floats) -> Floats:
        p = keep_from_certainty(probability)
        return p * np.log(p) + (1 - p) * np.log1p(-p)

    model, tree = candidate.model, candidate.tree
    sizes = model.priors * model.n_points
    home = sizes[tree.attached_to]
    secondary = home * fit(tree.inside) + (model.n_points - home) * fit(tree.outside)
    return np.concatenate([sizes @ fit(model.probabilities), secondary])


# Why this point?


class Decision(NamedTuple):
    """How a latent class model placed one point."""

    posterior: Floats  # (n_classes,)
    ranking: list[int]  # the classes, likeliest first
    rival: int  # the likeliest class in another cluster, or failing that the second likeliest
    evidence: Floats  # (2q,), each primary bit's log-odds for the best class over the rival


def neighbours_of(
    graph: SimilarityGraph, row: int, most: int | None = MAX_NEIGHBOURS
) -> tuple[Ints, Floats]:
    """The rows most similar to `row`, most similar first, and their similarities."""
    node = int(graph.node_of_point[row])
    links = graph.matrix[[node]]
    order = np.argsort(-links.data, kind="stable")
    order = order[links.indices[order] != node][:most]
    return graph.point_of_node()[links.indices[order]], links.data[order]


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
    rows, weights = neighbours_of(graph, row, None)
    return total_by_group(weights, labels[rows], labels.max() + 1) / (weights.sum() or 1)


def path_to_cluster(result: Result, row: int) -> str:
    """What put the point in its cluster, and what its confidence measures, as plain text."""
    clustering, level = result.analysis.clustering, result.level
    if placer := result.edited.placed_by[row]:
        return {
            USER: "You put it there.",
            EXAMPLES: "It followed the rows that you put there.",
            LEAST_SIZE: "The method's cluster was under the least size, and joined this one.",
        }[placer]
    if result.kept:
        return clustering.reason
    confidence = share_text(float(clustering.confidence[row]))
    if level is None:
        if result.analysis.settings.method in CRITERIA or result.chosen_q is not None:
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
