"""One candidate partition for each q, with its models and scores."""

from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Ints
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
