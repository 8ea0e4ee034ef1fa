"""The refined method's candidates: each q's model grows out of the one before it.

The models and scores are the paper's. Only the search differs: it draws no random numbers, and
takes a few EM runs per q where the paper's takes dozens.
"""

from collections.abc import Iterator

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.progress import report
from ltmr_core.rounding.binarize import BinaryVectors
from ltmr_core.rounding.candidates import Candidate, make_candidate, q_range
from ltmr_core.rounding.latent_class import (
    FLOOR,
    LatentClassModel,
    bic_penalty,
    maximize,
    run_em,
)
from ltmr_core.rounding.patterns import Patterns, find_patterns

EM_TOLERANCE = 0.01
EM_STEPS = 5


def quick_candidates(bits: BinaryVectors) -> dict[int, Candidate]:
    """A candidate for every q = 2 … ⌊K/2⌋."""
    patterns = find_patterns(bits.matrix)
    qs = q_range(bits.n_eigenvectors)
    return {
        q: make_candidate(model, bic_by_k, primary, patterns)
        for q, primary, model, bic_by_k in grow_models(patterns, qs[-1])
        if q in qs
    }


def grow_models(
    patterns: Patterns, last_q: int
) -> Iterator[tuple[int, Patterns, LatentClassModel, dict[int, float]]]:
    """For q = 1 … last_q: its patterns, its model, and the BIC of each k on the way there."""
    posterior = np.ones((1, 1))
    for q in range(1, last_q + 1):
        report("Fitting latent class models")
        primary = patterns.leading(2 * q)
        posterior = posterior[:, np.cumsum(primary.first_change < 2 * q - 2) - 1]
        bic_by_k = {}
        for _ in range(2):  # e⁺ and e⁻ can cut one class in three
            divided = _divide_classes(posterior, primary)
            if bic_by_k and len(divided) == len(posterior):
                break
            model, posterior = run_em(
                primary, *maximize(divided, primary), tolerance=EM_TOLERANCE, max_steps=EM_STEPS
            )
            bic_by_k[model.n_classes] = model.bic
        yield q, primary, model, bic_by_k


def _divide_classes(posterior: Floats, patterns: Patterns) -> Floats:
    """Cut each class in two by one of the two newest bits, where that raises BIC."""
    rows = patterns.rows
    weighted = posterior * patterns.counts
    newest = np.stack([weighted, weighted * rows[:, -2], weighted * rows[:, -1]])
    sizes, ones = newest.sum(axis=2), newest @ rows  # (3, k) and (3, k, n_bits)
    fit = _log_likelihood(sizes, ones)
    gain = fit[1:] + _log_likelihood(sizes[0] - sizes[1:], ones[0] - ones[1:]) - fit[0]
    cut = gain.max(axis=0) > bic_penalty(rows.shape[1] + 1, patterns.counts.sum())
    with_bit = posterior[cut] * rows[:, -2:].T[gain.argmax(axis=0)[cut]]
    return np.vstack([posterior[~cut], with_bit, posterior[cut] - with_bit])


def _log_likelihood(sizes: Floats, ones: Floats) -> Floats:
    """Each class's share of the complete-data log-likelihood, up to a constant per point."""
    bits = _x_log_x(ones) + _x_log_x(sizes[..., None] - ones)
    return bits.sum(axis=-1) - (ones.shape[-1] - 1) * _x_log_x(sizes)


def _x_log_x(values: Floats) -> Floats:
    return values * np.log(np.maximum(values, FLOOR))
