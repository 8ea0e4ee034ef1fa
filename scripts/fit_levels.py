"""Fit the weights of the levels' score, and cross-validate them over the public sets.

python -m scripts.fit_levels --data DIR [--cache FILE] [--without]

It prints `LEVEL_WEIGHTS` for ltmr_core/constants.py. The weights also decide how fine the leaves
are grown, so run it again after a large change.
"""

import argparse
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from scipy.optimize import minimize

from ltmr_core.arrays import Floats, Ints
from ltmr_core.constants import LEVEL_WEIGHTS
from ltmr_core.hierarchy.coarse_graph import coarse_graph_of
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.hierarchy.method import grow, grow_hierarchy
from ltmr_core.hierarchy.scoring import Cuts, score_levels, terms_of
from ltmr_core.ltm.paper import highest_bic
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from scripts.level_examples import IMPORTANCE, Example, examples

FOLDS = 10
TEMPERATURES = (0.2, 0.07)  # of the softmax over levels, in units of the score
RIDGE = 0.01  # on the weights of the standardised terms

Weights = dict[str, float]


@dataclass(frozen=True)
class Case:
    kind: str
    origin: str
    references: list[Ints]
    cuts: Cuts
    ari: Floats  # of each level, before its borders are settled
    hierarchy: Hierarchy | None  # of a whole public set

    @cached_property
    def terms(self) -> dict[str, Floats]:
        return terms_of(self.cuts)

    def ari_with(self, weights: Weights) -> float:
        """For a whole public set, that of the labels which a user would get."""
        level = int(score_levels(self.cuts, weights).argmax())
        if self.hierarchy is None:
            return float(self.ari[level])
        labels = self.hierarchy.levels[level].labels
        return max(
            adjusted_rand_index(known[known > 0], labels[known > 0]) for known in self.references
        )


def measure(example: Example) -> Case:
    found = Analysis(example.data, Settings(**example.settings))
    graph, spectrum, candidate = found.graph, found.spectrum, highest_bic(found.candidates)
    growth = grow(graph, coarse_graph_of(graph), spectrum, candidate)
    leaves, cuts = growth.leaf_of_node[graph.node_of_point], growth.cuts
    ari = (np.arange(len(cuts.merges) + 1) == 0) * 1.0
    if example.references:
        ari = np.max([_ari_by_level(cuts, leaves, known) for known in example.references], axis=0)
    is_whole = example.kind in ("real", "points")
    hierarchy = grow_hierarchy(graph, spectrum, candidate) if is_whole else None
    return Case(example.kind, example.origin, example.references, cuts, ari, hierarchy)


def _ari_by_level(cuts: Cuts, leaves: Ints, classes: Ints) -> Floats:
    counts = np.zeros((len(cuts.size), classes.max() + 1))
    np.add.at(counts, (leaves, classes), classes > 0)
    for group, parts in enumerate(cuts.merges, len(cuts.merges) + 1):
        counts[group] = counts[parts].sum(axis=0)
    sizes = counts.sum(axis=1)
    both = cuts.by_level((counts * (counts - 1)).sum(axis=1))
    together = cuts.by_level(sizes * (sizes - 1))
    by_chance = together * both[0] / together[0]
    return (both - by_chance) / ((together + both[0]) / 2 - by_chance)


def fit(cases: list[Case], names: Sequence[str] = tuple(LEVEL_WEIGHTS)) -> Weights:
    """Maximise the expected ARI when a level is drawn by the softmax of the scores.

    Levels that nearly tie then count nearly alike, so that no lucky margin is rewarded.
    The search starts from the first term alone, and owes nothing to the present weights.
    """
    terms = np.hstack([[case.terms[name] for name in names] for case in cases])
    spread = terms.std(axis=1)
    fixed, free = LEVEL_WEIGHTS[names[0]] * terms[0], terms[1:] / spread[1:, None]
    ari, counts = np.concatenate([case.ari for case in cases]), Counter(c.kind for c in cases)
    importance = np.array([IMPORTANCE[case.kind] / counts[case.kind] for case in cases])
    owner = np.repeat(np.arange(len(cases)), [len(case.ari) for case in cases])
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    n_components = np.array([case.cuts.n_components for case in cases])
    fixed[np.arange(len(owner)) - starts[owner] + 1 < n_components[owner]] = -np.inf

    def loss(weights: Floats, temperature: float) -> tuple[float, Floats]:
        scores = (fixed + weights @ free) / temperature
        odds = np.exp(scores - np.maximum.reduceat(scores, starts)[owner])
        chances = odds / np.add.reduceat(odds, starts)[owner]
        expected = np.add.reduceat(chances * ari, starts)
        slopes = importance[owner] * chances * (ari - expected[owner]) / temperature
        penalty = RIDGE * weights @ weights
        return float(penalty - importance @ expected), 2 * RIDGE * weights - free @ slopes

    weights = np.zeros(len(free))
    for temperature in TEMPERATURES:
        weights = minimize(loss, weights, temperature, "L-BFGS-B", jac=True).x
    fitted = [LEVEL_WEIGHTS[names[0]], *(weights / spread[1:])]
    return {name: float(f"{value:.3g}") for name, value in zip(names, fitted, strict=True)}


def cross_validated(cases: list[Case]) -> list[float]:
    """Each public set's ARI, and its parts', with weights that were fitted without any of them."""
    origins = list(dict.fromkeys(case.origin for case in cases if case.origin))
    weights: dict[str, Weights] = {}
    for fold in range(FOLDS):
        held_out = origins[fold::FOLDS]
        weights |= dict.fromkeys(held_out, fit([c for c in cases if c.origin not in held_out]))
    return [case.ari_with(weights[case.origin]) if case.origin else np.nan for case in cases]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--cache", type=Path, metavar="FILE", help="keep the hierarchies here")
    parser.add_argument("--without", action="store_true", help="also refit without each term")
    options = parser.parse_args()
    if options.cache and options.cache.exists():
        cases = joblib.load(options.cache)
    else:
        cases = list(map(measure, examples(options.data)))
        if options.cache:
            joblib.dump(cases, options.cache)
    choices = {"present": LEVEL_WEIGHTS, "fitted": fit(cases)}
    print("LEVEL_WEIGHTS =", json.dumps(choices["fitted"], indent=4))
    for name in list(LEVEL_WEIGHTS)[1:] if options.without else ():
        choices[f"without {name}"] = fit(cases, [other for other in LEVEL_WEIGHTS if other != name])
    scores = {title: [case.ari_with(w) for case in cases] for title, w in choices.items()}
    table = pd.DataFrame(scores | {"cross-validated": cross_validated(cases)})
    means = table.groupby(np.array([case.kind for case in cases])).mean().loc[list(IMPORTANCE)].T
    means["all, weighted"] = np.average(means, axis=1, weights=list(IMPORTANCE.values()))
    print(means.round(3).to_string(na_rep=""))


if __name__ == "__main__":
    main()
