"""Fit the odds that a picture is a field of things, for `ODDS` in `images/things/glance.py`.

    python -m scripts.fit_glance --data DIR

The fields are the micrographs, crops of them and drawn ones, and the others are the train
photographs. In the cross-validation, a micrograph and its crops are held out together.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks.bsds import photographs
from benchmarks.fields import drawn, nuclei
from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data.picture import as_picture
from ltmr_core.images.things import glance

N_FOLDS, N_CROPS = 5, 6


def pictures(data: Path) -> Iterator[tuple[str, int, Ints]]:
    """Each picture's kind, a number that its crops share, and its pixels."""
    random = np.random.default_rng(0)
    for number, specimen in enumerate(nuclei(data)):
        yield "micrographs", number, specimen.pixels
        shape = np.array(specimen.things.shape)
        for _ in range(N_CROPS):
            size = (shape * random.uniform(0.45, 0.85)).astype(int)
            top, left = random.integers(shape - size)
            box = np.s_[top : top + size[0], left : left + size[1]]
            if len(np.unique(specimen.things[box])) > 2:
                yield "crops", number, specimen.pixels[box]
    for number, specimen in enumerate(each for seed in range(3) for each in drawn(seed)):
        yield "drawn fields", number, specimen.pixels
    for number, photograph in enumerate(photographs(data, "train")):
        yield "photographs", number, photograph.pixels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds nuclei/ and bsds500/")
    seen = [
        (kind, number % N_FOLDS, glance.glance_at(as_picture(pixels)))
        for kind, number, pixels in pictures(parser.parse_args().data)
    ]
    kinds, folds, glances = map(np.array, zip(*seen, strict=True))

    def fit(chosen: Bools) -> Floats:
        chosen = chosen & [each.is_crowd for each in glances]
        rows = [each.evidence[:-1] for each in glances[chosen]]
        model = LogisticRegression(C=30, max_iter=1000).fit(rows, kinds[chosen] != "photographs")
        return np.r_[model.coef_[0], model.intercept_]

    print(f"ODDS = {tuple(fit(folds >= 0).round(1).tolist())}")
    passes = np.zeros(len(seen), dtype=bool)
    for fold in range(N_FOLDS):
        with patch.object(glance, "ODDS", fit(folds != fold)):
            passes[folds == fold] = [each.is_field for each in glances[folds == fold]]
    for kind in np.unique(kinds):
        held_out = passes[kinds == kind]
        print(f"Held out, {held_out.sum()} of {len(held_out)} {kind} are taken for fields.")


if __name__ == "__main__":
    main()
