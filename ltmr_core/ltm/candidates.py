"""LTM-ROUNDING as published: a candidate partition for each q, and the choice among them by BIC."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.clustering import Clustering
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.ltm.class_search import search_classes
from ltmr_core.ltm.latent_class import LatentClassModel, log_joint
from ltmr_core.ltm.latent_tree import LatentTree, extend_to_tree
from ltmr_core.ltm.patterns import Patterns, find_patterns
from ltmr_core.threads import in_parallel, one_blas_thread

_PATTERNS_WORTH_THREADS = 1500  # on fewer, threads only wait for each other


@dataclass(frozen=True, eq=False)
class Candidate:
    """The partition from the first q eigenvectors. Cluster r is class r of `model`."""

    q: int
    model: LatentClassModel  # classes in order of size; any that won no point come last
    bic_by_k: dict[int, float]  # of each k that the search tried
    tree: LatentTree
    label_of_pattern: Ints
    pattern_of_point: Ints

    @property
    def labels(self) -> Ints:
        return self.label_of_pattern[self.pattern_of_point]

    @property
    def n_clusters(self) -> int:
        return int(self.label_of_pattern.max()) + 1

    @property
    def bic(self) -> float:
        # With two classes every q has the same tree, and rounding errors should not choose one.
        return round(self.tree.bic, 3)


def q_range(n_eigenvectors: int) -> range:
    """2 … ⌊K/2⌋. Data too small to have four eigenvectors still gets one candidate."""
    first = min(2, n_eigenvectors)
    return range(first, max(first, n_eigenvectors // 2) + 1)


def paper_candidates(
    bits: BinaryVectors,
    *,
    n_clusters: int | None = None,
    random_state: int = 0,
    n_fitted: int | None = None,
) -> dict[int, Candidate]:
    """Steps 4(a) to 4(d) of LTM-ROUNDING, for every q.

    With `n_fitted`, step 4(a) sees only so many points. Classes and trees are of all the points.
    """
    patterns, qs = find_patterns(bits.matrix, dtype=np.float32), q_range(bits.n_eigenvectors)
    with one_blas_thread():
        searches = search_classes(
            patterns.sample(n_fitted) if n_fitted else patterns,
            [2 * q for q in qs],
            random_state=random_state,
            n_classes=n_clusters,
        )
    made = in_parallel(
        lambda search: _candidate(search.best, search.bic_by_k, patterns),
        searches,
        "Scoring the latent trees",
        is_light=len(patterns.rows) < _PATTERNS_WORTH_THREADS,
    )
    return dict(zip(qs, made, strict=True))


def _candidate(
    model: LatentClassModel, bic_by_k: dict[int, float], patterns: Patterns
) -> Candidate:
    """Assign each point to its likeliest class, and build the tree on that partition."""
    n_primary = model.probabilities.shape[1]
    design = np.vstack([patterns.design[:n_primary], patterns.design[-1:]])
    classes = log_joint(model.priors, model.probabilities, design).argmax(axis=0)
    order = np.argsort(-np.bincount(classes, patterns.counts, model.n_classes), kind="stable")
    model = LatentClassModel(
        model.priors[order],
        model.probabilities[order],
        model.log_likelihood * patterns.n_points / model.n_points,  # an estimate, after a sample
        patterns.n_points,
    )
    labels = np.argsort(order)[classes]
    tree = extend_to_tree(model, patterns, labels)
    return Candidate(n_primary // 2, model, bic_by_k, tree, labels, patterns.pattern_of_row)


@dataclass(frozen=True, eq=False)
class PaperAnswer:
    """What LTM-ROUNDING makes of a spectrum, from the binary vectors to the clusters."""

    bits: BinaryVectors
    candidates: dict[int, Candidate]  # by q
    clustering: Clustering
    sample_size: int | None = None  # the points that the classes were fitted on, if not all

    @property
    def q(self) -> int:
        return self.clustering.q

    @property
    def labels(self) -> Ints:
        return self.clustering.labels

    @property
    def is_still_rising(self) -> bool:
        """Whether BIC is highest at the last of several q, so that a larger K may find more."""
        return len(self.candidates) > 1 and self.q == max(self.candidates)


def choose_by_bic(bits: BinaryVectors, candidates: dict[int, Candidate]) -> Clustering:
    best, *others = sorted(candidates.values(), key=lambda candidate: -candidate.bic)
    reason = f"The latent tree for q = {best.q} has the highest BIC"
    if others:
        lead = best.bic - others[0].bic
        margin = f"{lead:,.0f} above" if lead >= 1 else "level with"
        reason += f", {margin} that for q = {others[0].q}"
    return adopt(best, bits, reason=f"{reason}.")


def adopt(candidate: Candidate, bits: BinaryVectors, *, reason: str) -> Clustering:
    """A candidate's partition as the result, with its posteriors as the confidence."""
    confidence = candidate.model.posterior(bits.matrix).max(axis=1)
    return Clustering(candidate.labels, confidence, candidate.q, reason)
