"""The classes that a picture's leaves come from: each q's model is the one before, split further.

This is no search over k, and gives no BIC for each k. It takes two runs of EM for a q, however many
classes there are, and draws no random numbers.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import entr

from ltmr_core.arrays import Floats, Ints
from ltmr_core.ltm.latent_class import (
    STAGE,
    Fit,
    LatentClassModel,
    bic_penalty,
    maximize,
    run_em,
    tally,
)
from ltmr_core.ltm.patterns import Patterns
from ltmr_core.progress import report

EM_TOLERANCE = 0.01  # in log-likelihood per point
EM_STEPS = 5


def grow_classes(patterns: Patterns, last_q: int) -> Iterator[LatentClassModel]:
    """For q = 1 … last_q, a model of the first 2q bits."""
    posterior: Floats = np.ones((1, 1), dtype=patterns.rows.dtype)
    for q in range(1, last_q + 1):
        report(STAGE)
        primary = patterns.leading(2 * q)
        posterior = posterior.take(np.cumsum(primary.first_change < 2 * q - 2) - 1, axis=1)
        newest = np.broadcast_to([[2 * q - 2], [2 * q - 1]], (2, len(posterior)))
        model, posterior, _ = _refit(primary, _split_all_that_pay(primary, posterior, newest))
        # An earlier bit may pay only now, and e⁺ and e⁻ can cut one class in three.
        least_sure = np.abs(model.probabilities - 0.5).argmin(axis=1)[None]
        start = _split_all_that_pay(primary, posterior, least_sure)
        if len(start) > len(posterior):
            model, posterior, _ = _refit(primary, start)
        yield model


def _split_all_that_pay(patterns: Patterns, posterior: Floats, options: Ints) -> Floats:
    """The tallies after each class is split by the best of its bits, if that raises BIC.

    `options` holds the bits to try, (n_options, k).
    """
    whole = tally(posterior, patterns)
    with_bit = tally(patterns.design[options] * posterior, patterns)
    gain = _log_likelihood(with_bit) + _log_likelihood(whole - with_bit) - _log_likelihood(whole)
    pays = gain.max(axis=0) > bic_penalty(whole.shape[1], patterns.n_points)
    newcomers = with_bit[gain.argmax(axis=0)[pays], pays]
    return np.vstack([whole[~pays], newcomers, whole[pays] - newcomers])


def _refit(patterns: Patterns, tallies: Floats) -> Fit:
    return run_em(patterns, *maximize(tallies[None]), tolerance=EM_TOLERANCE, max_steps=EM_STEPS)[0]


def _log_likelihood(tallies: Floats) -> Floats:
    """Each class's n log n − n Σ H(bit): its complete-data log-likelihood, but for a constant."""
    tallies = np.maximum(tallies, 0, dtype=float)
    ones, sizes = tallies[..., :-1], tallies[..., -1]
    bits = entr(ones) + entr(np.maximum(sizes[..., None] - ones, 0))
    return (ones.shape[-1] - 1) * entr(sizes) - bits.sum(axis=-1)
