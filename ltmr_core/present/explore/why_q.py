"""Why this q? The answer against the runner-up, in numbers and in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import Analysis
from ltmr_core.present.plots.palette import match_slots
from ltmr_core.present.wording import count_of
from ltmr_core.rounding.binarize import binary_vector_name
from ltmr_core.rounding.candidates import Candidate
from ltmr_core.rounding.clustering import Clustering
from ltmr_core.rounding.latent_class import keep_from_certainty
from ltmr_core.rounding.paper import adopt

_MAX_COMPARED = 20_000
_NEARLY_EQUAL = 0.95


@dataclass(frozen=True)
class Objection:
    """A secondary vector that the runner-up's tree explains worse than the chosen tree does."""

    column: int
    cost: float  # in log-likelihood
    support: int
    spill: int  # in the runner-up's tree


def with_chosen_q(analysis: Analysis, q: int) -> Analysis:
    """The analysis with one candidate's partition as its result."""
    found = count_of(analysis.clustering.n_clusters, "cluster")
    reason = f"You chose q = {q}. The method itself found {found}."
    return replace(analysis, clustering=adopt(analysis.candidates[q], analysis.bits, reason=reason))


def nearest_candidate(candidates: Mapping[int, Candidate], q: int) -> Candidate:
    """Some methods use a q outside the candidates' range."""
    return candidates[min(candidates, key=lambda other: abs(other - q))]


def gives_clusters(candidate: Candidate, labels: Ints) -> bool:
    """Whether a candidate's partition is `labels`, but for a few points."""
    rows = slice(None, None, 1 + len(labels) // _MAX_COMPARED)
    classes = candidate.label_of_pattern[candidate.pattern_of_point[rows]]
    return adjusted_rand_index(classes, labels[rows]) > _NEARLY_EQUAL


def only_resembles_q(analysis: Analysis) -> bool:
    """Whether the result is a partition of the refined method's own, which no q gives."""
    clustering = analysis.clustering
    if analysis.settings.method != "refined":
        return False
    candidate = analysis.candidates.get(clustering.q)
    return candidate is None or not _is_result(candidate, clustering)


def role_of_q(analysis: Analysis) -> str:
    """What to call the result's q on the BIC curve."""
    return "nearest the result" if only_resembles_q(analysis) else "chosen"


def result_numbers(candidate: Candidate, clustering: Clustering) -> Ints | None:
    """The result's number for each of a candidate's clusters, if they are the result's."""
    if not _is_result(candidate, clustering):
        return None
    return match_slots(candidate.labels, clustering.labels)


def runner_up(candidates: Mapping[int, Candidate], q: int) -> Candidate | None:
    others = (candidate for candidate in candidates.values() if candidate.q != q)
    return max(others, key=lambda candidate: candidate.bic, default=None)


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
    model, tree = candidate.model, candidate.tree
    sizes = model.priors * model.n_points
    home = sizes[tree.attached_to]
    secondary = home * _fit(tree.inside) + (model.n_points - home) * _fit(tree.outside)
    return np.concatenate([sizes @ _fit(model.probabilities), secondary])


def compare_with_runner_up(candidates: Mapping[int, Candidate], clustering: Clustering) -> str:
    """One or two sentences; none if there is nothing to compare."""
    q, rival = clustering.q, runner_up(candidates, clustering.q)
    if rival is None or q not in candidates:
        return ""
    lead = candidates[q].bic - rival.bic
    clusters = count_of(rival.n_clusters, "cluster")
    if lead < 1 and gives_clusters(rival, clustering.labels):
        rank = "highest" if lead < 0 else "next highest"
        return f"The {rank} BIC, at q = {rival.q}, gives nearly the same clusters."
    margin = f"{abs(lead):,.0f}" if abs(lead) >= 1 else "under 1"
    if lead >= 0:
        opening = f"The runner-up, q = {rival.q} with {clusters}, is {margin} lower in BIC."
    else:
        opening = f"BIC alone would choose q = {rival.q} with {clusters}, by {margin}."
    return f"{opening} {_case_against(candidates[q], rival)}".strip()


def _is_result(candidate: Candidate, clustering: Clustering) -> bool:
    as_many = candidate.n_clusters == clustering.n_clusters
    return as_many and gives_clusters(candidate, clustering.labels)


def _case_against(chosen: Candidate, rival: Candidate) -> str:
    worst = objections(chosen, rival)[:3]
    if not worst:
        extra = rival.tree.penalty - chosen.tree.penalty
        return (
            f"Its extra parameters cost it {extra:,.0f}."
            if chosen.bic >= rival.bic and extra > 0
            else ""
        )
    *others, last = [binary_vector_name(objection.column) for objection in worst]
    subject = f"{', '.join(others)} and {last} count" if others else f"{last} counts"
    support, spill = sum(o.support for o in worst), sum(o.spill for o in worst)
    if spill:
        cause = f"{spill:,} of the {support:,} marks there spill over its cuts"
    else:
        cause = "its clusters are too coarse to say where the marks lie"
    return f"{subject} most against it: {cause}."


def _fit(probability: Floats) -> Floats:
    """The mean log-likelihood of bits that are 1 with this probability."""
    p = keep_from_certainty(probability)
    return p * np.log(p) + (1 - p) * np.log1p(-p)
