"""How well the rows follow up to three examples of each class, beside label spreading.

python -m benchmarks.examples --data DIR [--parts] [--asking] [--refit]

The known rows are drawn at random, and only the others are scored.
"""

import argparse
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.data import REAL_KINDS, RealSet, find_real_sets
from ltmr_core.arrays import Floats, Ints, members_of
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.study.examples import WEIGHTS, Weights, leading_directions, shares_of_groups
from ltmr_core.study.study import Study

SCORED_DRAWS, FITTED_DRAWS = (101, 102, 103), (0, 1)
N_ASKED = 10
PARTS = {
    "the unaided clusters": {"cluster": 0},
    "the regression": {"regression": 0},
    "the discriminant": {"discriminant": 0},
    "the neighbours' vote": {"neighbours": 0},
    "all but the walk": {"cluster": 0, "regression": 0, "rounds": 0},
}


@dataclass(frozen=True, eq=False)
class Case:
    study: Study
    classes: Ints  # of each row, from 0
    fit_seconds: float
    points: Floats | None

    @classmethod
    def of(cls, real: RealSet) -> "Case":
        dataset, classes = real.read()
        study, start = Study(dataset), time.process_time()
        graph, _ = study.result.analysis.graph, study.labels
        seconds = time.process_time() - start
        nodes = graph.point_of_node()
        points = None if dataset.is_graph else leading_directions(dataset.values[nodes])
        return cls(study, classes - 1, seconds, points)

    def draw(self, seed: int) -> Ints:
        """Three rows of each class, or a third of a smaller one, but at least one."""
        rng = np.random.default_rng(seed)
        each = (rows[self.study.labels[rows] >= 0] for rows in members_of(self.classes))
        drawn = [rng.permutation(rows)[: np.clip(len(rows) // 3, 1, 3)] for rows in each]
        return np.concatenate(drawn)

    def taught(self, known: Ints) -> Study:
        classes = self.classes[known]
        return self.study.with_examples({str(c): known[classes == c] for c in np.unique(classes)})

    def score(self, labels: Ints, known: Ints) -> float:
        return adjusted_rand_index(np.delete(self.classes, known), np.delete(labels, known) + 1)

    def score_of(self, weights: Weights | None, seed: int) -> float:
        """With None, of label spreading (Zhou et al., 2004) on the same graph."""
        result, known = self.study.result, self.draw(seed)
        graph = result.analysis.graph
        nodes = result.by_row(graph.node_of_point)[known]
        pairs = np.c_[nodes, np.unique(self.classes[known], return_inverse=True)[1]]
        if weights is None:
            shares = _label_spreading(graph.matrix, pairs)
        else:
            clusters = result.labels[graph.point_of_node()]
            shares = shares_of_groups(graph.matrix, self.points, clusters, pairs, weights)
        return self.score(result.by_row(shares.argmax(axis=1)[graph.node_of_point]), known)


def _label_spreading(links: sparse.csr_array, known: Ints, alpha: float = 0.9) -> Floats:
    scale = sparse.diags_array(np.maximum(links.sum(axis=1), 1e-12) ** -0.5)
    step, given = scale @ links @ scale, np.zeros((links.shape[0], known[:, 1].max() + 1))
    given[tuple(known.T)] = 1
    spread = given
    for _ in range(30):
        spread = alpha * (step @ spread) + given
    return spread


def scores_of(case: Case, *, parts: bool, asking: bool) -> pd.Series:
    rows = []
    for seed in SCORED_DRAWS:
        known, start = case.draw(seed), time.process_time()
        taught = case.taught(known)
        labels, seconds = taught.labels, time.process_time() - start
        row = {
            "With examples": case.score(labels, known),
            "Label spreading": case.score_of(None, seed),
            "No examples": case.score(case.study.labels, known),
            "seconds": seconds if seed == SCORED_DRAWS[0] else np.nan,  # later ones reuse work
        }
        for part, changes in PARTS.items() if parts else ():
            row[f"Without {part}"] = case.score_of(replace(WEIGHTS, **changes), seed)
        if asking:
            others = np.setdiff1d(np.flatnonzero(labels >= 0), known)
            count = min(N_ASKED, len(others) // 8)
            at_random = np.random.default_rng(seed).choice(others, count, replace=False)
            for how, more in (("as offered", taught.rows_to_ask(count)), ("at random", at_random)):
                both = np.r_[known, more]
                row[f"With {N_ASKED} more, {how}"] = case.score(case.taught(both).labels, both)
        rows.append(row)
    return pd.DataFrame(rows).mean()


def refit(cases: list[Case]) -> Weights:
    """Halve and double each weight in turn, on other draws than those that are scored."""

    def mean_score(weights: Weights) -> float:
        return float(np.mean([c.score_of(weights, seed) for c in cases for seed in FITTED_DRAWS]))

    best, highest = WEIGHTS, mean_score(WEIGHTS)
    for name, value in asdict(WEIGHTS).items():
        for other in (value // 2 if name == "rounds" else value / 2, value * 2):
            if (score := mean_score(tried := replace(best, **{name: other}))) > highest + 0.002:
                best, highest = tried, score
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--parts", action="store_true", help="also take each part out")
    parser.add_argument("--asking", action="store_true", help="also add the rows that are offered")
    parser.add_argument("--refit", action="store_true", help="only search for better weights")
    options = parser.parse_args()
    sets = find_real_sets(options.data)
    cases = list(map(Case.of, sets))
    if options.refit:
        print(refit(cases))
        return
    table = pd.DataFrame(scores_of(c, parts=options.parts, asking=options.asking) for c in cases)
    seconds, fits = table.pop("seconds"), np.array([case.fit_seconds for case in cases])
    kinds = np.array([real.kind for real in sets])
    groups = {kind.title(): kinds == kind for kind in REAL_KINDS} | {"All": kinds != ""}
    print(
        "| Mean ARI |", " | ".join(f"{name} ({rows.sum()})" for name, rows in groups.items()), "|"
    )
    print("|---" * (len(groups) + 1) + "|")
    for name, scores in table.items():
        print(f"| {name} |", " | ".join(f"{scores[r].mean():.3f}" for r in groups.values()), "|")
    ratios = seconds / fits
    print(
        f"\nCPU time of following ÷ the fit's: {seconds.sum() / fits.sum():.2f} in all, "
        f"{ratios.median():.2f} at the median, {ratios.max():.2f} at most"
    )


if __name__ == "__main__":
    main()
