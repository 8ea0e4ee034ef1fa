"""LTM-Rounding as a scikit-learn clusterer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.graph.assign import Assigner
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.pipeline import Analysis, analyse
from ltmr_core.settings import MAX_SEED, Settings


class LTMRounding(ClusterMixin, BaseEstimator):
    """Spectral clustering that chooses the number of eigenvectors and of clusters itself.

    Parameters
    ----------
    method : "refined", "containment", "paper", or a rival rounding named in docs/compare.md
        "paper" is LTM-Rounding exactly as published. "containment" is that with this project's
        choice of q. "refined" is this project's hierarchy of Fiedler cuts.
    similarity : "auto", "local", "knn", "mutual", "epsilon", "gaussian", "precomputed" or callable
        "auto" is the paper's "knn" for the method "paper", and "local" for the others.
        With "precomputed", X is a square matrix of similarities, dense or sparse.
        A function is given all the points, and returns such a matrix.
    n_neighbors : int or None
        The k of "local", "knn" and "mutual". None is automatic: 10, or for "local" up to 30 in many
        dimensions and 50 along a curve. It also guides a σ or an ε that is not given.
    sigma : float or None
        The σ of exp(-d²/σ²). None takes the mean distance to the k-th neighbour.
    epsilon : float or None
        The reach of "epsilon". None takes one within which nine points in ten have k neighbours.
    metric : "euclidean", "manhattan", "chebyshev", "cosine", "correlation" or "precomputed"
        With "precomputed", X is a dense square matrix of distances.
    laplacian : "random-walk", "symmetric" or "unnormalized"
        Whose eigenvectors are rounded. "refined" depends on neither this nor the next two.
    n_eigenvectors : int
        The paper's K, from 4 to 400.
    delta : float
        The paper's δ, the threshold of binarization, strictly between 0 and 1.
    n_clusters : int or None
        None finds the number. "refined" returns exactly this many, "paper" and "containment"
        at most this many.
    solver : "auto" or "exact"
        "auto" approximates on large data, and says so in `remarks_`.
    random_state : int, numpy generator or None
        Seeds EM's restarts, and the rivals. "refined" does not depend on it.

    Attributes
    ----------
    labels_ : (n_points,) ints from 0, the largest cluster first
    confidence_ : (n_points,) floats from 0 to 1
    n_clusters_ : int
    n_neighbors_ : int or None, the k of the graph, given or automatic
    normalized_cut_ : float, that of the clusters
    levels_ : nested partitions from coarse to fine, each with `.n_clusters`, `.score`, `.labels`
        and `.clarity`. Only "refined" has a hierarchy; for other methods this is empty.
    level_ : int or None, the index of `labels_` in `levels_`
    reason_ : str, why this answer
    remarks_ : tuple of str, on any setting that was reduced or result that is approximate

    The rest are computed when first read, under any method.

    affinity_matrix_ : sparse (n_points, n_points), the graph
    eigenvalues_, eigenvectors_ : (K,) and (n_points, K), of the Laplacian
    approximate_ : bool, whether the eigenvectors are
    candidates_ : {q: its partition, with `.labels`, `.n_clusters` and `.bic`}
    bic_, containment_ : {q: the BIC of its latent tree model}, and {q: its containment score}
    q_ : int, the number of eigenvectors used; under "refined", the one that BIC would choose

    References
    ----------
    Poon, Liu, Liu and Zhang, "A Model-Based Approach to Rounding in Spectral Clustering", 2012.

    Examples
    --------
    >>> from sklearn.datasets import make_moons
    >>> X, _ = make_moons(400, noise=0.05, random_state=0)
    >>> LTMRounding().fit(X).n_clusters_
    2
    """

    def __init__(
        self,
        *,
        method: str = "refined",
        similarity: str | Callable[[Floats], Any] = "auto",
        n_neighbors: int | None = None,
        sigma: float | None = None,
        epsilon: float | None = None,
        metric: str = "euclidean",
        laplacian: str = "random-walk",
        n_eigenvectors: int = 40,
        delta: float = 0.1,
        n_clusters: int | None = None,
        solver: str = "auto",
        random_state: Any = 0,
    ) -> None:
        self.method = method
        self.similarity = similarity
        self.n_neighbors = n_neighbors
        self.sigma = sigma
        self.epsilon = epsilon
        self.metric = metric
        self.laplacian = laplacian
        self.n_eigenvectors = n_eigenvectors
        self.delta = delta
        self.n_clusters = n_clusters
        self.solver = solver
        self.random_state = random_state

    def fit(self, X: Any, y: object = None) -> Self:
        """Cluster X, which is (n_points, n_features) or a precomputed square matrix."""
        settings = Settings(**self.get_params() | {"random_state": _seed(self.random_state)})
        analysis = analyse(X, settings)
        self._match_columns(X, reset=True)
        clustering, graph = analysis.clustering, analysis.graph
        self._analysis = replace(analysis, data=graph, held_clustering=clustering)
        self.labels_, self.confidence_ = clustering.labels, clustering.confidence
        self.n_clusters_, self.n_neighbors_ = clustering.n_clusters, graph.n_neighbors
        self.reason_, self.remarks_ = clustering.reason, analysis.remarks
        self._hierarchy = clustering.hierarchy
        self.levels_ = list(clustering.hierarchy.levels) if clustering.hierarchy else []
        self.level_ = self.n_clusters_ - 1 if self.n_clusters_ <= len(self.levels_) else None
        self._assigner = Assigner.of(analysis.graph, clustering.labels, X).detached()
        return self

    @property
    def _fitted(self) -> Analysis:
        check_is_fitted(self)
        return self._analysis

    @property
    def normalized_cut_(self) -> float:
        return self._fitted.graph.normalised_cut(self.labels_)

    @property
    def affinity_matrix_(self) -> sparse.csr_array:
        return self._fitted.remember("affinities", self._fitted.graph.affinity_matrix)

    @property
    def eigenvalues_(self) -> Floats:
        return self._fitted.spectrum.values

    @property
    def eigenvectors_(self) -> Floats:
        return self._fitted.spectrum.vectors

    @property
    def approximate_(self) -> bool:
        return self._fitted.spectrum.approximate

    @property
    def candidates_(self) -> dict[int, Candidate]:
        return self._fitted.candidates

    @property
    def bic_(self) -> dict[int, float]:
        return self._fitted.bic

    @property
    def containment_(self) -> dict[int, float]:
        return self._fitted.containment

    @property
    def q_(self) -> int:
        return self._fitted.q

    def labels_at(self, n_clusters: int) -> Ints:
        """The labels for exactly this many clusters, from the fitted hierarchy."""
        check_is_fitted(self)
        if self._hierarchy is None:
            raise InputError(
                f"The method {self.method!r} has no hierarchy. Use method='refined', "
                "or fit again with n_clusters."
            )
        return self._hierarchy.level_at(n_clusters).labels

    def predict(self, X: Any) -> Ints:
        """The cluster of each new point, by a vote of its nearest fitted points.

        If the fit was precomputed, X is (n_new, n_fitted), and a point that is similar to none
        gets -1.
        """
        check_is_fitted(self)
        rows = self._assigner.checked(X)
        self._match_columns(X, reset=False)
        return self._assigner.assign(rows)

    def _match_columns(self, X: Any, *, reset: bool) -> None:
        """Note, or check, `n_features_in_` and `feature_names_in_`."""
        table = X if hasattr(X, "shape") else np.asarray(X)
        try:
            validate_data(self, table, reset=reset, skip_check_array=True)
        except (ValueError, TypeError) as error:
            raise InputError(str(error)) from error

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        is_matrix = "precomputed" in (self.similarity, self.metric)
        tags.input_tags.pairwise = tags.input_tags.positive_only = is_matrix
        tags.input_tags.sparse = self.similarity == "precomputed" or not is_matrix
        return tags


def _seed(random_state: Any) -> Any:
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31 - 1))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(MAX_SEED))
    return random_state
