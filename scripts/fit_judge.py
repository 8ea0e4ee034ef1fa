"""Fit the judge of borders on the BSDS500 train photographs. Run `fit_boundaries` first.

    python -m scripts.fit_judge --data DIR

The judge learns from the borders that its own merging meets: a first round merges by boundary
strength alone, and the second by the judge fitted so far.
"""

import argparse
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from benchmarks.bsds import photographs
from benchmarks.image_examples import Example, make_example
from ltmr_core.arrays import Floats
from ltmr_core.hierarchy.dendrogram import merge_groups
from ltmr_core.images.boundaries import WEIGHTS
from ltmr_core.images.ratings import (
    Borders,
    RatedGroups,
    Rating,
    border_features,
    by_judge,
    entropy_lost,
)

N_ROUNDS, N_HIDDEN, N_EPOCHS, N_DRAWN = 2, 32, 6, 150_000


class WatchedGroups(RatedGroups):
    """Keeps a row per border met: its features, how right a merge is, and how much it matters.

    A merge loses the entropy of telling its two regions apart. It is right in so far as the same
    entropy is lost within people's segments: above a half, the variation of information falls.
    """

    def __init__(self, example: Example, rate: Rating) -> None:
        super().__init__(example.leaves, example.directions, rate)
        self._overlaps = np.hstack(example.tables) / np.hstack(example.tables).sum()
        self.rows: list[Floats] = []

    def attraction(self, one: int) -> Floats:
        others, borders = self.borders_of(one)
        if len(others):
            first, second = self._overlaps[[one]], self._overlaps[others]
            at_stake = entropy_lost(first.sum(axis=1), second.sum(axis=1))
            rightness = entropy_lost(first, second).sum(axis=1) / at_stake
            self.rows.append(np.column_stack([border_features(borders), rightness, at_stake]))
        return super().attraction(one)

    def join(self, kept: int, gone: int) -> None:
        self._overlaps[kept] += self._overlaps[gone]
        super().join(kept, gone)


def meet_borders(example: Example, rate: Rating) -> Floats:
    groups = WatchedGroups(example, rate)
    merge_groups(groups)
    return np.vstack(groups.rows).astype(np.float32)


def fit_judge(borders: Floats) -> dict[str, Floats]:
    rng = np.random.default_rng(0)
    importance = borders[:, -1].astype(float) ** 0.5
    drawn = borders[rng.choice(len(borders), N_DRAWN, p=importance / importance.sum())]
    features, rightness = drawn[:, :-2], drawn[:, -2].clip(0, 1)
    mean, spread = features.mean(axis=0), features.std(axis=0) + 1e-6
    model = MLPClassifier((N_HIDDEN,), alpha=0.1, batch_size=512, max_iter=N_EPOCHS, random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is deliberate
        model.fit(
            np.tile((features - mean) / spread, (2, 1)),
            np.repeat([1, 0], len(features)),
            sample_weight=np.r_[rightness, 1 - rightness],
        )
    hidden = model.coefs_[0] / spread[:, None]
    return {
        "hidden": hidden,
        "hidden_bias": model.intercepts_[0] - mean @ hidden,
        "output": model.coefs_[1][:, 0],
        "output_bias": model.intercepts_[1],
    }


def by_strength(borders: Borders) -> Floats:
    return 0.5 - borders.along[:, 0]


def fit(examples: list[Example]) -> dict[str, Floats]:
    rate: Rating = by_strength
    borders: list[Floats] = []
    for _ in range(N_ROUNDS):
        borders += [meet_borders(example, rate) for example in examples]
        weights = fit_judge(np.vstack(borders))
        rate = partial(by_judge, weights=weights)
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    parser.add_argument("--output", type=Path, default=WEIGHTS / "judge.npz")
    arguments = parser.parse_args()
    train = photographs(arguments.data, "train")
    weights = fit([make_example(photograph, "contour") for photograph in train])
    np.savez_compressed(arguments.output, allow_pickle=False, **weights)


if __name__ == "__main__":
    main()
