"""The textbook rounding: k-means on k eigenvectors, with k given or read off the eigenvalues."""

from dataclasses import replace

import numpy as np

from ltmr_core.progress import report
from ltmr_core.rounding.clustering import Clustering
from ltmr_core.rounding.rivals.embedding import (
    SAMPLE_SIZE,
    assign_all,
    count_distinct,
    highest,
    leading_rows,
    sample_of,
)
from ltmr_core.spectrum import Spectrum


def round_by_kmeans(spectrum: Spectrum, n_clusters: int, *, random_state: int = 0) -> Clustering:
    """Section 2 of the paper. The confidence compares the distances to the two nearest centres."""
    from sklearn.cluster import KMeans

    report("Running k-means")
    rows = leading_rows(spectrum, n_clusters)
    sample = sample_of(rows, random_state, 5 * SAMPLE_SIZE)
    k = min(n_clusters, count_distinct(sample))
    model = KMeans(k, n_init=10 if k <= 50 else 1, random_state=random_state).fit(sample)
    reason = f"k-means was told k = {n_clusters:,}, and used q = {rows.shape[1]} eigenvectors."
    return assign_all(rows, lambda block: highest(1 / (model.transform(block) + 1e-12)), reason)


def round_by_eigengap(spectrum: Spectrum, *, random_state: int = 0) -> Clustering:
    """k-means with the k, up to ⌊K/2⌋, after which the eigenvalues take their largest step."""
    if spectrum.n_components >= spectrum.n_eigenvectors:
        k = spectrum.n_eigenvectors
        reason = f"Every eigenvalue is 0, so there is no gap, and k-means was run with k = K = {k}."
    else:
        # Before the last zero there is no gap to find, however many components there are.
        gaps = np.diff(spectrum.values)[: max(spectrum.n_eigenvectors // 2, spectrum.n_components)]
        k = int(gaps.argmax()) + 1
        reason = (
            f"The largest gap, {gaps.max():.3g}, follows eigenvalue {k}, "
            f"so k-means was run with k = {k}."
        )
    return replace(round_by_kmeans(spectrum, k, random_state=random_state), reason=reason)
