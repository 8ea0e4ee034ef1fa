"""Fit the refined method's weights, and cross-validate them over the public sets.

python -m scripts.fit_levels --data DIR [--cache FILE] [--without]

It prints `LEVEL_WEIGHTS` and `TEST_WEIGHTS` for ltmr_core/hierarchy/parameters.py. The first also
decide how fine the leaves are grown, so run it again after a large change.
"""

import argparse
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression

from ltmr_core.arrays import Floats, Ints
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.hierarchy.method import grow, judge
from ltmr_core.hierarchy.parameters import LEVEL_WEIGHTS, TEST_WEIGHTS, Parameters
from ltmr_core.hierarchy.scoring import Cuts, best_count, score_levels, terms_of
from ltmr_core.hierarchy.structure import is_in_doubt, kind_of, signs_of, with_score
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from scripts.level_examples import IMPORTANCE, Example, examples, folds

TEMPERATURES = (0.2, 0.07)  # of the softmax over levels, in units of the score
RIDGE, TEST_RIDGE = 0.01, 1e-4  # on the weights of the standardised terms, and signs
CAUTION = 1.5  # cutting points that have no clusters counts as so many other mistakes

Weights = dict[str, float]


@dataclass(frozen=True)
class Case:
    example: Example  # without its data
    tree: Hierarchy
    cuts: Cuts
    ari: Floats  # of each level, before its borders are settled
    _signs: dict[int, Weights] = field(default_factory=dict)

    @cached_property
    def terms(self) -> dict[str, Floats]:
        return terms_of(self.cuts)

    def choice(self, weights: Mapping[str, float]) -> tuple[int, Weights | None]:
        """The best level's number of clusters, and its signs if it is in doubt."""
        scores, tree = score_levels(self.cuts, weights), self.tree
        count = best_count(self.cuts, scores)
        if not is_in_doubt(self.cuts, count):
            return count, None
        if count not in self._signs:
            self._signs[count] = signs_of(tree.graph, self.cuts, tree.leaf_of_node, count)
        return count, with_score(self._signs[count], scores[count - 1])

    def ari_with(self, parameters: Parameters) -> float:
        """For a whole public set, that of the labels which a user would get."""
        if self.example.kind in ("real", "points"):
            scores = score_levels(self.cuts, parameters.level_weights)
            tree = judge(replace(self.tree, scores=scores, parameters=parameters), self.cuts)
            return self.example.ari(tree.levels[tree.best].labels)
        count, signs = self.choice(parameters.level_weights)
        test = parameters.test_weights[kind_of(self.tree.graph)]
        if signs and sum(weight * signs[name] for name, weight in test.items()) <= 0:
            count = self.cuts.n_components
        return float(self.ari[count - 1])


def measure(example: Example) -> Case:
    tree, cuts = grow(Analysis(example.data, Settings(**example.settings)).graph, Parameters())
    ari = (np.arange(tree.n_leaves) == 0) * 1.0
    if example.references:
        each = [_ari_by_level(cuts, tree.leaf_of_point, known) for known in example.references]
        ari = np.max(each, axis=0)
    return Case(example._replace(data=None), tree, cuts, ari)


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


def fit(cases: list[Case], names: Sequence[str] = tuple(LEVEL_WEIGHTS)) -> Parameters:
    """The choice of level first, and then the test on the levels that it chooses."""
    counts = Counter(case.example.kind for case in cases)
    weighted = [(case, IMPORTANCE[case.example.kind] / counts[case.example.kind]) for case in cases]
    level = fit_level([pair for pair in weighted if pair[0].example.references], names)
    test = {kind: fit_test(weighted, level, kind) for kind in TEST_WEIGHTS}
    return Parameters(level_weights=level, test_weights=test)


def fit_level(weighted: list[tuple[Case, float]], names: Sequence[str]) -> Weights:
    """Maximise the expected ARI when a level is drawn by the softmax of the scores.

    Levels that nearly tie then count nearly alike, so that no lucky margin is rewarded.
    The search starts from the first term alone, and owes nothing to the present weights.
    """
    cases, importance = [case for case, _ in weighted], np.array([each for _, each in weighted])
    firsts = [min(max(case.cuts.n_components, 2), len(case.ari)) - 1 for case in cases]
    kept = list(zip(cases, firsts, strict=True))
    terms = np.hstack([[case.terms[name][first:] for name in names] for case, first in kept])
    ari = np.concatenate([case.ari[first:] for case, first in kept])
    owner = np.repeat(np.arange(len(cases)), [len(case.ari) - first for case, first in kept])
    starts, spread = np.flatnonzero(np.diff(owner, prepend=-1)), terms.std(axis=1)
    fixed, free = LEVEL_WEIGHTS[names[0]] * terms[0], terms[1:] / spread[1:, None]

    def loss(weights: Floats, temperature: float) -> tuple[float, Floats]:
        scores = (fixed + weights @ free) / temperature
        odds = np.exp(np.maximum(scores - np.maximum.reduceat(scores, starts)[owner], -50))
        chances = odds / np.add.reduceat(odds, starts)[owner]
        expected = np.add.reduceat(chances * ari, starts)
        slopes = importance[owner] * chances * (ari - expected[owner]) / temperature
        penalty = RIDGE * weights @ weights
        return float(penalty - importance @ expected), 2 * RIDGE * weights - free @ slopes

    weights = np.zeros(len(free))
    for temperature in TEMPERATURES:
        weights = minimize(loss, weights, temperature, "L-BFGS-B", jac=True).x
    return _rounded(names, [LEVEL_WEIGHTS[names[0]], *(weights / spread[1:])])


def fit_test(weighted: list[tuple[Case, float]], level: Weights, kind: str) -> Weights:
    """A logistic regression, in which an example counts for the ARI that a wrong answer loses."""
    names, rows, gains = [name for name in TEST_WEIGHTS[kind] if name != "bar"], [], []
    for case, importance in weighted:
        if kind_of(case.tree.graph) != kind:
            continue
        count, signs = case.choice(level)
        if signs:
            rows.append([signs[name] for name in names])
            gain = importance * (case.ari[count - 1] - case.ari[case.cuts.n_components - 1])
            gains.append(gain * (1 if case.example.references or kind == "graph" else CAUTION))
    spread, stakes = np.std(rows, axis=0), np.abs(gains) / np.abs(gains).sum()
    model = LogisticRegression(C=1 / TEST_RIDGE, tol=1e-8, max_iter=1000)
    model.fit(rows / spread, np.greater(gains, 0), sample_weight=stakes)
    weights = np.r_[model.coef_[0] / spread, model.intercept_]
    return _rounded([*names, "bar"], weights / weights[0])


def _rounded(names: Sequence[str], values: Iterable[float]) -> Weights:
    return {name: float(f"{value:.3g}") for name, value in zip(names, values, strict=True)}


def cross_validated(cases: list[Case]) -> Floats:
    """Each public set's ARI, and its parts', with weights that were fitted without any of them."""
    scores = np.full(len(cases), np.nan)
    for is_held_out in folds([case.example.origin for case in cases]):
        fitted = fit([cases[index] for index in np.flatnonzero(~is_held_out)])
        scores[is_held_out] = [cases[i].ari_with(fitted) for i in np.flatnonzero(is_held_out)]
    return scores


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
    fitted = fit(cases)
    print("LEVEL_WEIGHTS =", json.dumps(fitted.level_weights, indent=4))
    print("TEST_WEIGHTS =", json.dumps(fitted.test_weights, indent=4))
    choices = {"present": Parameters(), "fitted": fitted}
    for name in list(LEVEL_WEIGHTS)[1:] if options.without else ():
        choices[f"without {name}"] = fit(cases, [other for other in LEVEL_WEIGHTS if other != name])
    scores = {title: [case.ari_with(each) for case in cases] for title, each in choices.items()}
    table = pd.DataFrame(scores | {"cross-validated": cross_validated(cases)})
    kinds = np.array([case.example.kind for case in cases])
    means = table.groupby(kinds).mean().loc[list(IMPORTANCE)]
    means.loc["all, weighted"] = np.average(means, axis=0, weights=list(IMPORTANCE.values()))
    print(means.round(3).to_string(na_rep=""))


if __name__ == "__main__":
    main()
