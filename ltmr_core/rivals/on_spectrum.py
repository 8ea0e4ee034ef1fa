"""The rivals that take the points as rows of eigenvectors, and fit a model to a sample of them."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import linalg

from ltmr_core.arrays import Floats, Ints, number_by_size, sum_by_group
from ltmr_core.clustering import Clustering
from ltmr_core.ltm.candidates import q_range
from ltmr_core.progress import report
from ltmr_core.spectrum import Spectrum

# Models are fitted on about this many rows at most, and then applied to all of them.
SAMPLE_SIZE = 4000
BLOCK_SIZE = 20_000

# From rows (n, q) to a label and a confidence for each.
Assigner = Callable[[Floats], tuple[Ints, Floats]]
# This share of the largest eigenvalue searched is added to each, so that the tiny ones count alike.
SMALL_SHARE = 0.01
N_SIZES = 20  # the paper allows up to 20 Gaussians
# Near the ideal case a cluster is almost one point, and without a floor BIC would model the
# rounding errors inside it. Entries are about 1, and clusters lie at least 2 apart.
VARIANCE_FLOOR = 0.01
MAX_FULL_COVARIANCE = 20  # beyond this many eigenvectors, covariances are diagonal
N_RESTARTS = 5
MAX_ALTERNATIONS = 30
# As in the authors' code, the largest q whose quality is this close to the best one wins.
QUALITY_TIE = 0.001
# The time grows as the cube of the largest q, so a very large K does not widen the search.
MAX_SEARCHED = 50
MAX_STEPS = 100


def leading_rows(spectrum: Spectrum, q: int) -> Floats:
    """The first q eigenvectors, or all there are, scaled so that a typical entry is 1."""
    return np.multiply(spectrum.vectors[:, :q], np.sqrt(len(spectrum.vectors)), dtype=float)


def orthonormal_rows(spectrum: Spectrum, q: int) -> Floats:
    """Like `leading_rows`, in an orthonormal basis whose first j columns span e_1 … e_j.

    L_rw's eigenvectors are orthogonal only when weighted by degree, and a rotation can turn them
    into indicators only if they are orthogonal as they stand.
    """
    rows = leading_rows(spectrum, q)
    gram = rows.T @ rows / len(rows) + 1e-10 * np.eye(rows.shape[1])
    return rows @ linalg.inv(linalg.cholesky(gram))


def directions(rows: Floats) -> Floats:
    """The rows at unit length, without the rows of zeros that no eigenvector reaches."""
    lengths = np.linalg.norm(rows, axis=1)
    reached = lengths > 1e-12
    return rows[reached] / lengths[reached, None]


def sample_of(rows: Floats, seed: int, size: int = SAMPLE_SIZE) -> Floats:
    """Random rows, and each column's extremes, so that no small cluster is missed altogether."""
    if len(rows) <= size:
        return rows
    drawn = np.random.default_rng(seed).choice(len(rows), size, replace=False)
    return rows[np.unique(np.r_[drawn, rows.argmax(axis=0), rows.argmin(axis=0)])]


def count_distinct(rows: Floats) -> int:
    return len(np.unique(rows.round(5), axis=0))


def highest(scores: Floats) -> tuple[Ints, Floats]:
    """Each row's highest non-negative score, and the share of it by which the next falls short."""
    top = np.sort(np.pad(scores, ((0, 0), (1, 0))), axis=1)[:, -2:]
    return scores.argmax(axis=1), (top[:, 1] - top[:, 0]) / np.maximum(top[:, 1], 1e-300)


def assign_all(rows: Floats, assign: Assigner, reason: str) -> Clustering:
    """Apply a fitted model to every row, a block at a time to bound the memory."""
    blocks = []
    for start in range(0, len(rows), BLOCK_SIZE):
        report("Assigning points")
        blocks.append(assign(rows[start : start + BLOCK_SIZE]))
    labels, confidence = map(np.concatenate, zip(*blocks, strict=True))
    return Clustering(number_by_size(labels), confidence, rows.shape[1], reason)


# The textbook rounding: k-means, with k given or read off the eigenvalues


def round_by_kmeans(spectrum: Spectrum, n_clusters: int, seed: int = 0) -> Clustering:
    """Section 2 of the paper."""
    rows = leading_rows(spectrum, n_clusters)
    reason = f"k-means was told k = {n_clusters:,}, and used q = {rows.shape[1]} eigenvectors."
    return cluster_by_kmeans(rows, n_clusters, reason, seed)


def cluster_by_kmeans(rows: Floats, n_clusters: int, reason: str, seed: int) -> Clustering:
    """For rows of a size near 1. The confidence compares the distances to two nearest centres."""
    from sklearn.cluster import KMeans

    report("Running k-means")
    sample = sample_of(rows, seed, 5 * SAMPLE_SIZE)
    k = min(n_clusters, count_distinct(sample))
    model = KMeans(k, n_init=10 if k <= 50 else 1, random_state=seed).fit(sample)
    return assign_all(rows, lambda block: highest(1 / (model.transform(block) + 1e-12)), reason)


def round_by_eigengap(spectrum: Spectrum, seed: int = 0) -> Clustering:
    """k-means with the k in 2 … ⌊K/2⌋ after which the eigenvalues grow by the largest factor.

    Von Luxburg (2007) asks for k very small eigenvalues and then a relatively large one. Plain
    differences will not do: within a long cluster they widen with k, and the last one wins.
    """
    if spectrum.n_components >= spectrum.n_eigenvectors:
        k = spectrum.n_eigenvectors
        reason = f"Every eigenvalue is 0, so there is no gap, and k-means was run with k = K = {k}."
    else:
        # There is no gap before the last zero, however many components there are.
        values = spectrum.values[: max(spectrum.n_eigenvectors // 2, spectrum.n_components, 2) + 1]
        gaps = np.diff(np.log(values + SMALL_SHARE * values[-1] + 1e-12))
        # The first eigenvalue is 0 in every graph, so the step after it says nothing.
        k = int(gaps[1:].argmax()) + 2 if len(gaps) > 1 else 1
        reason = (
            f"The largest relative gap, from {values[k - 1]:.2g} to {values[k]:.2g}, "
            f"follows eigenvalue {k}, so k-means was run with k = {k}."
        )
    return replace(round_by_kmeans(spectrum, k, seed), reason=reason)


# The paper's GMM baseline: told q, it chooses the number of Gaussians by BIC


def round_by_mixture(spectrum: Spectrum, q: int, seed: int = 0) -> Clustering:
    """Try 1 to 20 Gaussians, or for q above 10 the 20 numbers around q."""
    rows = leading_rows(spectrum, q)
    sample = sample_of(rows, seed)
    most = min(max(N_SIZES, rows.shape[1] + N_SIZES // 2), count_distinct(sample))
    sizes = range(max(1, most - N_SIZES + 1), most + 1)
    if len(sample) == 1:
        sample = sample.repeat(2, axis=0)  # scikit-learn will not fit one row
    best = min((_fit(sample, k, seed) for k in sizes), key=lambda model: model.bic(sample))

    def assign(block: Floats) -> tuple[Ints, Floats]:
        posterior = best.predict_proba(block)
        return posterior.argmax(axis=1), posterior.max(axis=1)

    reason = (
        f"In q = {rows.shape[1]} eigenvectors, the Gaussian mixture with the best BIC "
        f"has k = {best.n_components}."
    )
    return assign_all(rows, assign, reason)


def _fit(rows: Floats, n_gaussians: int, seed: int) -> Any:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.mixture import GaussianMixture

    report("Fitting Gaussian mixtures")
    model = GaussianMixture(
        n_gaussians,
        covariance_type="full" if rows.shape[1] <= MAX_FULL_COVARIANCE else "diag",
        reg_covar=VARIANCE_FLOOR,
        max_iter=50,
        random_state=seed,
    )
    # A mixture that has not quite converged only scores a little lower than it might.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return model.fit(rows)


# Yu and Shi, "Multiclass Spectral Clustering"


def round_by_discretization(spectrum: Spectrum, n_clusters: int, seed: int = 0) -> Clustering:
    """Yu and Shi (2003): the partition that lies closest to some rotation of the eigenvectors.

    scikit-learn's version is private, and divides by zero on rows that no eigenvector reaches.
    """
    rows = orthonormal_rows(spectrum, n_clusters)
    unit = directions(sample_of(rows, seed))
    firsts = np.random.default_rng(seed).integers(len(unit), size=N_RESTARTS)
    runs = (_alternate(unit, _spread_axes(unit, first)) for first in firsts)
    rotation, _ = max(runs, key=lambda run: run[1])
    reason = (
        f"Of the partitions tried, this one lies closest to a rotation of the first "
        f"q = {rows.shape[1]} eigenvectors."
    )
    return assign_all(rows, lambda block: highest(np.maximum(block @ rotation, 0)), reason)


def _spread_axes(unit: Floats, first: int) -> Floats:
    """Rows as the starting axes, each as nearly orthogonal to the earlier ones as can be."""
    chosen, overlap = [first], np.zeros(len(unit))
    while len(chosen) < unit.shape[1]:
        overlap += np.abs(unit @ unit[chosen[-1]])
        chosen.append(int(overlap.argmin()))
    return unit[chosen].T


def _alternate(unit: Floats, rotation: Floats) -> tuple[Floats, float]:
    """The best partition for the rotation and the best rotation for the partition, in turn."""
    fit = 0.0
    for _ in range(MAX_ALTERNATIONS):
        report("Rotating eigenvectors")
        sums = sum_by_group(unit, (unit @ rotation).argmax(axis=1), unit.shape[1])
        left, singular_values, right = linalg.svd(sums)
        rotation, before, fit = (left @ right).T, fit, float(singular_values.sum())
        if fit - before < 1e-9:
            break
    return rotation, fit


# ROT-ROUNDING: Zelnik-Manor and Perona, "Self-Tuning Spectral Clustering" (2004).
#
# Rotate q eigenvectors into Z so that each row has one large entry, by minimizing
# J = Σᵢⱼ Zᵢⱼ² / maxⱼ Zᵢⱼ². The q that aligns best is also the number of clusters.


def round_by_rotation(
    spectrum: Spectrum, n_clusters: int | None = None, seed: int = 0
) -> Clustering:
    """Try q = 2 … ⌊K/2⌋, or only q = `n_clusters`. Each point goes to its largest entry."""
    if n_clusters is None:
        qs = q_range(min(spectrum.n_eigenvectors, 2 * MAX_SEARCHED))
    else:
        q = min(n_clusters, spectrum.n_eigenvectors)
        qs = range(q, q + 1)
    rows = orthonormal_rows(spectrum, qs[-1])
    alignments = list(_align_each(sample_of(rows, seed), qs))
    best = max(quality for _, quality in alignments)
    rotation, quality = [pair for pair in alignments if pair[1] >= best - QUALITY_TIE][-1]
    reason = f"With q = {len(rotation)}, a rotation aligns the points with the axes"
    reason += f" to a quality of {quality:.3f} out of 1"
    reason += "." if len(qs) == 1 else ", and no larger q comes as close."
    return assign_all(
        rows[:, : len(rotation)], lambda block: highest(np.abs(block @ rotation)), reason
    )


def alignment_cost(rotated: Floats) -> float:
    """J / n for unit rows: 1 when each lies on an axis, and at most q."""
    return float(np.mean(1 / (rotated**2).max(axis=1)))


def _align_each(rows: Floats, qs: range) -> Iterator[tuple[Floats, float]]:
    """Each q's rotation, and its quality 1 − (J/n − 1)/q.

    The authors start each descent from the rotation before. J has local minima, so a second
    descent starts from the most nearly orthogonal rows.
    """
    rotation: Floats = np.eye(qs[0] - 1)
    for q in qs:
        report("Rotating eigenvectors")
        unit = directions(rows[:, :q])
        pivots = linalg.qr(unit.T, mode="r", pivoting=True)[1][:q]
        starts = linalg.block_diag(rotation, 1.0), linalg.polar(unit[pivots].T)[0]
        rotation, cost = min((_descend(unit, start) for start in starts), key=lambda pair: pair[1])
        yield rotation, 1 - (cost - 1) / q


def _descend(unit: Floats, rotation: Floats) -> tuple[Floats, float]:
    """Gradient descent on all the Givens angles at once, halving any step that does not help."""
    rotated, step = unit @ rotation, 1.0
    cost, gradient = alignment_cost(rotated), _gradient(rotated)
    identity = np.eye(len(rotation))
    for _ in range(MAX_STEPS):
        if step * (gradient**2).sum() < 1e-6:
            break
        turn = np.linalg.solve(identity + step * gradient, identity - step * gradient)  # Cayley
        trial = rotated @ turn
        if (trial_cost := alignment_cost(trial)) < cost:
            rotation, rotated, cost = rotation @ turn, trial, trial_cost
            gradient, step = _gradient(rotated), 1.5 * step
        else:
            step /= 2
    return rotation, cost


def _gradient(rotated: Floats) -> Floats:
    """The derivative of J / n by the angle in each plane (i, j), as a skew-symmetric matrix."""
    largest = np.arange(len(rotated)), np.abs(rotated).argmax(axis=1)
    by_entry = np.zeros_like(rotated)
    by_entry[largest] = -2 / rotated[largest] ** 3
    product = rotated.T @ by_entry / len(rotated)
    return product - product.T
