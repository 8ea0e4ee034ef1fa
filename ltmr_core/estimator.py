"""LTM-Rounding as a scikit-learn clusterer."""

from typing import Any, Self

from sklearn.base import BaseEstimator, ClusterMixin

from ltmr_core.pipeline import analyse
from ltmr_core.settings import Settings


class LTMRounding(ClusterMixin, BaseEstimator):
    """Spectral clustering that chooses the number of eigenvectors and of clusters itself."""

    def __init__(
        self,
        *,
        method: str = "refined",
        similarity: str = "local",
        n_neighbors: int = 10,
        sigma: float | None = None,
        metric: str = "euclidean",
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
        self.metric = metric
        self.n_eigenvectors = n_eigenvectors
        self.delta = delta
        self.n_clusters = n_clusters
        self.solver = solver
        self.random_state = random_state

    def fit(self, X: Any, y: object = None) -> Self:
        analysis = analyse(X, Settings(**self.get_params()))
        self.labels_ = analysis.clustering.labels
        self.confidence_ = analysis.clustering.confidence
        self.n_clusters_ = analysis.clustering.n_clusters
        self.q_ = analysis.clustering.q
        self.eigenvalues_ = analysis.spectrum.values
        self.eigenvectors_ = analysis.spectrum.vectors
        self.bic_ = {q: candidate.bic for q, candidate in analysis.candidates.items()}
        self.reason_ = analysis.clustering.reason
        self.remarks_ = analysis.remarks
        return self
