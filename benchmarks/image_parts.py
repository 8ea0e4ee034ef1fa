"""What the spectral stages and the fitted judge each add to the refined method for images.

    python -m benchmarks.image_parts --data DIR

It scores the train photographs that the boundary network never saw, with judges fitted on the rest,
so it may be used to choose settings. Scores are taken on the superpixel grid.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.bsds import measures, photographs
from ltmr_core.arrays import Floats, Ints, sum_by_group
from ltmr_core.images.merging import Judge, order_merges
from ltmr_core.images.regions import Regions
from ltmr_core.images.superpixels import COLOUR_SQUARED
from scripts.fit_merging import Example, fit, judge_by_strength, judge_with, make_example

LEAST_CHANCES = (0.4, 0.45, 0.5, 0.6)


def without_spectrum(example: Example) -> Example:
    """Start from single superpixels, with the bits and the three spectral measures blanked."""
    totals = example.superpixels.totals.copy()
    border_totals = example.superpixels.border_totals.copy()
    totals[:, COLOUR_SQUARED + 2 :] = 0
    border_totals[:, -3:] = 0
    blank = Regions(totals, example.superpixels.pairs, border_totals)
    return replace(example, superpixels=blank, start=np.arange(len(blank)))


def score(labels: Ints, example: Example) -> Floats:
    count = int(labels.max()) + 1
    found = [measures(sum_by_group(table, labels, count)) for table in example.tables]
    return np.r_[np.mean(found, axis=0), count]


def print_row(name: str, stop: str, scores: list[Floats]) -> None:
    covering, rand, variation, count = np.mean(scores, axis=0)
    print(f"| {name} | {stop} | {covering:.3f} | {rand:.3f} | {variation:.3f} | {count:.0f} |")


def print_rows(name: str, examples: list[Example], judge: Judge) -> None:
    orders = [order_merges(each.superpixels, each.start, judge) for each in examples]
    for least in LEAST_CHANCES:
        labels = [order.labels(order.n_segments_at(least)) for order in orders]
        print_row(name, str(least), list(map(score, labels, examples)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    examples = [make_example(each) for each in photographs(parser.parse_args().data, "train")]
    print("| Variant | Stop at | Covering | PRI | VI | Mean segments |\n|---|---|---|---|---|---|")
    print_row("pieces, not merged", "", [score(each.start, each) for each in examples[::5]])
    starts = {"pieces": examples, "no spectrum": [without_spectrum(each) for each in examples]}
    for name, variant in starts.items():
        judge = judge_with(fit([each for index, each in enumerate(variant) if index % 5]))
        print_rows(f"{name}, by boundary strength", variant[::5], judge_by_strength)
        print_rows(f"{name}, by fitted judge", variant[::5], judge)


if __name__ == "__main__":
    main()
