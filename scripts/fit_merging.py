"""Fit the judge of merges on the BSDS500 train photographs. Run `fit_boundaries` first.

    python -m scripts.fit_merging --data DIR

The judge learns from the borders that its own merging meets: a first round merges by boundary
strength alone, and each later round by the judge fitted so far.
"""

import argparse
import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import xlogy
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from benchmarks.bsds import Photograph, overlaps, photographs
from ltmr_core.arrays import Floats, Ints, sum_by_group
from ltmr_core.images import refined
from ltmr_core.images.boundaries import WEIGHTS, resample
from ltmr_core.images.image_settings import ImageSettings
from ltmr_core.images.merging import Judge, border_features, fitted_judge, merge_rounds
from ltmr_core.images.picture import as_picture
from ltmr_core.images.regions import Regions
from ltmr_core.images.scene import image_graph, survey
from ltmr_core.images.segmentation import image_spectrum
from ltmr_core.rounding.binarize import binarize

N_ROUNDS, N_HIDDEN, N_EPOCHS, N_DRAWN = 2, 32, 6, 150_000


@dataclass(frozen=True, eq=False)
class Example:
    superpixels: Regions  # with the spectral evidence
    start: Ints
    tables: list[Floats]  # for each person, the overlaps of superpixels with their segments


def make_example(photograph: Photograph) -> Example:
    settings = ImageSettings()
    scene = survey(as_picture(photograph.pixels))
    spectrum = image_spectrum(image_graph(scene), settings.n_eigenvectors)
    bits = binarize(spectrum, delta=settings.delta)
    regions = scene.superpixels.regions
    cuts = refined.cuts_of(regions, refined.superpixel_candidates(bits))
    index = resample(scene.superpixels.index, scene.picture.shape)
    return Example(
        refined.with_spectral_evidence(regions, spectrum, bits, cuts),
        refined.pieces(regions, cuts),
        [overlaps(index, reference) for reference in photograph.references],
    )


def meet_borders(example: Example, judge: Judge) -> Floats:
    """A row per border met: its features, then how right a merge would be, and how much it matters.

    A merge loses the entropy of telling its two regions apart. It is right in so far as the same
    entropy is lost within people's segments: above a half, the variation of information falls.
    """
    start, rows = example.start, []
    table = sum_by_group(np.hstack(example.tables), start, int(start.max()) + 1)
    for regions, _, _, group in merge_rounds(example.superpixels.joined(start), judge):
        first, second = table[regions.pairs.T] / table.sum()
        at_stake = _entropy_lost(first.sum(axis=1), second.sum(axis=1))
        rightness = _entropy_lost(first, second).sum(axis=1) / at_stake
        rows.append(np.column_stack([border_features(regions), rightness, at_stake]))
        table = sum_by_group(table, group, int(group.max()) + 1)
    return np.vstack(rows).astype(np.float32)


def _entropy_lost(first: Floats, second: Floats) -> Floats:
    return xlogy(first + second, first + second) - xlogy(first, first) - xlogy(second, second)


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


def judge_by_strength(regions: Regions) -> Floats:
    return 1 - regions.border_means[:, 0]


def judge_with(weights: dict[str, Floats]) -> Judge:
    return partial(fitted_judge, weights=weights)


def fit(examples: list[Example]) -> dict[str, Floats]:
    judge: Judge = judge_by_strength
    borders: list[Floats] = []
    for _ in range(N_ROUNDS):
        borders += [meet_borders(example, judge) for example in examples]
        weights = fit_judge(np.vstack(borders))
        judge = judge_with(weights)
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    parser.add_argument("--output", type=Path, default=WEIGHTS / "merging.npz")
    arguments = parser.parse_args()
    train = photographs(arguments.data, "train")
    weights = fit([make_example(photograph) for photograph in train])
    np.savez_compressed(arguments.output, allow_pickle=False, **weights)


if __name__ == "__main__":
    main()
