"""Section 4 of the paper: seeded EM restarts, and the number of classes chosen by BIC."""

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.progress import report
from ltmr_core.rounding.latent_class import LatentClassModel, expect, run_em
from ltmr_core.rounding.patterns import Patterns

N_RESTARTS = 4


def search_classes(
    patterns: Patterns, rng: np.random.Generator
) -> tuple[LatentClassModel, dict[int, float]]:
    """Raise k from 2 until BIC falls. Returns the best model, and the BIC of every k tried."""
    best = fit_classes(patterns, min(2, len(patterns.counts)), rng)
    bic_by_k = {best.n_classes: best.bic}
    while True:
        report("Fitting latent class models")
        model = fit_classes(patterns, best.n_classes + 1, rng, smaller=best)
        bic_by_k[model.n_classes] = model.bic
        if model.bic <= best.bic:
            return best, bic_by_k
        best = model


def fit_classes(
    patterns: Patterns,
    n_classes: int,
    rng: np.random.Generator,
    *,
    smaller: LatentClassModel | None = None,
) -> LatentClassModel:
    """The best of several EM runs; half of them start from `smaller` plus one class, if given."""
    starts = [
        _one_more_class(patterns, smaller, rng)
        if smaller is not None and restart % 2
        else random_start(patterns, n_classes, rng)
        for restart in range(N_RESTARTS)
    ]
    models = (run_em(patterns, *start)[0] for start in starts)
    return max(models, key=lambda model: model.log_likelihood)


def random_start(
    patterns: Patterns, n_classes: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Priors and probabilities centred on patterns that lie far apart, drawn as in k-means++."""
    rows, ones = patterns.rows, patterns.rows.sum(axis=1)
    distance = np.full(len(rows), float(rows.shape[1]))
    chosen = []
    for _ in range(n_classes):
        chosen.append(_draw(patterns.counts * distance**2, rng))
        distance = np.minimum(distance, ones + ones[chosen[-1]] - 2 * (rows @ rows[chosen[-1]]))
    return np.full(n_classes, 1 / n_classes), _soften(rows[chosen])


def _one_more_class(
    patterns: Patterns, model: LatentClassModel, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Add a class centred on a pattern that the model explains badly."""
    _, log_probability = expect(model.priors, model.probabilities, patterns.rows)
    shortfall = np.log(patterns.counts / model.n_points) - log_probability
    newcomer = patterns.rows[_draw(patterns.counts * np.maximum(shortfall, 0), rng)]
    k = model.n_classes + 1
    return np.full(k, 1 / k), _soften(np.vstack([model.probabilities, newcomer]))


def _soften(probabilities: Floats) -> Floats:
    """EM cannot move a probability off 0 or 1, so it starts away from both."""
    return 0.05 + 0.9 * probabilities


def _draw(weights: Floats, rng: np.random.Generator) -> int:
    cumulative = np.cumsum(weights)
    return int(np.searchsorted(cumulative, rng.random() * cumulative[-1]))
