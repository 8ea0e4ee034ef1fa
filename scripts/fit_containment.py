"""Fit the two weights of the containment score, and cross-validate them over the public sets.

python -m scripts.fit_containment --data DIR

It prints the weights of `TERMS` in ltmr_core/ltm/containment.py, and the score without each term.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import softmax

from ltmr_core.arrays import Bools, Floats
from ltmr_core.ltm.containment import TERMS
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from scripts.level_examples import Example, examples, folds

# How much each kind of example counts, and of every how many one is taken.
KINDS = {
    "real": (4, 1),
    "points": (4, 1),
    "classes of real": (1, 3),
    "generated": (1, 3),
    "moons": (1, 1),
    "blobs": (0.3, 8),
    "crescents": (0.3, 2),
}
N_CANDIDATES = 19
TEMPERATURE = 0.08  # of the softmax over q, in units of the terms' spread


def measure(example: Example) -> Floats:
    """For each q: the terms without their weights, BIC, and last the ARI."""
    found = Analysis(example.data, Settings(method="containment", **example.settings))
    rows = [
        [
            *(found.containment_terms[q][name] / term.weight for name, term in TERMS.items()),
            candidate.bic,
            example.ari(candidate.labels),
        ]
        for q, candidate in found.candidates.items()
    ]
    return np.pad(rows, ((0, N_CANDIDATES - len(rows)), (0, 0)), mode="edge")


def fit(terms: Floats, ari: Floats, importance: Floats) -> Floats:
    """Maximise the expected ARI when q is drawn by the softmax of the scores."""
    spread = terms.std(axis=1).mean(axis=0)

    def loss(free: Floats) -> float:
        weights = np.r_[1, free] / np.linalg.norm(np.r_[1, free]) / spread
        return -importance @ (softmax(terms @ weights / TEMPERATURE, axis=1) * ari).sum(axis=1)

    free = minimize(loss, np.full(len(spread) - 1, 0.5), method="Nelder-Mead").x
    return np.r_[1, free] / spread * spread[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    seen, chosen = Counter[str](), []
    for example in examples(parser.parse_args().data):
        seen[example.kind] += 1
        if example.kind in KINDS and seen[example.kind] % KINDS[example.kind][1] == 0:
            chosen.append(example)
    measured, kinds = np.array(list(map(measure, chosen))), [each.kind for each in chosen]
    terms, bic, ari = measured[..., :-2], measured[..., -2], measured[..., -1]
    importance = np.array([KINDS[kind][0] / kinds.count(kind) for kind in kinds])

    def ari_by(scores: Floats) -> Floats:
        return ari[np.arange(len(ari)), scores.round(9).argmax(axis=1)]

    def refitted(is_kept: Bools, importance: Floats) -> Floats:
        return ari_by(terms[..., is_kept] @ fit(terms[..., is_kept], ari, importance))

    every = np.ones(len(TERMS), dtype=bool)
    print(
        {
            name: float(f"{w:.3g}")
            for name, w in zip(TERMS, fit(terms, ari, importance), strict=True)
        }
    )
    table = {
        "BIC": ari_by(bic),
        "present": ari_by(terms @ [term.weight for term in TERMS.values()]),
        "fitted": refitted(every, importance),
        "cross-validated": np.full(len(ari), np.nan),
        "the best q": ari.max(axis=1),
    }
    for is_held_out in folds([each.origin for each in chosen]):
        table["cross-validated"][is_held_out] = refitted(every, importance * ~is_held_out)[
            is_held_out
        ]
    for name in TERMS:
        table[f"without {name}"] = refitted(np.array(list(TERMS)) != name, importance)
    print(pd.DataFrame(table).groupby(np.array(kinds)).mean().T.round(3).to_string(na_rep=""))


if __name__ == "__main__":
    main()
