"""Fit the judge of necks, and cross-validate it together with the constants of the outlines.

    python -m scripts.fit_things --data DIR            # writes weights/necks.npz
    python -m scripts.fit_things --data DIR --search   # also scores the constants' neighbours

It learns from the micrographs of nuclei and from drawn fields. In the cross-validation, each fifth
of the micrographs is scored with the judge and the constants that the other four fifths chose.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks.bsds import overlaps
from benchmarks.fields import Specimen, drawn, f1, nuclei
from ltmr_core.arrays import Floats, Ints, sum_by_group
from ltmr_core.data.picture import Picture, as_picture
from ltmr_core.hierarchy.dendrogram import clusters_of_leaves
from ltmr_core.images.boundaries import WEIGHTS
from ltmr_core.images.segmentation import survey
from ltmr_core.images.superpixels import Regions, join_cheapest
from ltmr_core.images.things import figures, necks
from ltmr_core.images.things.field import Field
from ltmr_core.images.things.glance import glance_at

N_FOLDS = 5
# The drawn fields' seeds, and the size of things that is assumed, as a share of the measured one:
# with too small a size, the judge learns to leave large things whole. The benchmark draws others.
DRAWN = {0: 1, 1: 1, 2: 0.55}
NEIGHBOURS = [
    (figures, "OUTLINE", (0.4, 0.5)),
    (figures, "OWN_SHARE", (0.4, 0.8)),
    (figures, "FAINTEST", (0.15, 0.25)),
    (figures, "SMALLEST", (0.25, 0.35)),
    (necks, "MOST_CUT", (0.3, 0.6)),
]
Weights = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Cut:
    """A specimen once its clumps are cut."""

    things: Ints
    piece_of_pixel: Ints
    pieces: Regions
    width: float

    @classmethod
    def of(cls, specimen: Specimen, picture: Picture, scale: float = 1) -> "Cut":
        scene = survey(picture, "things", None if scale == 1 else scale * glance_at(picture).width)
        assert isinstance(scene, Field)
        leaves = necks.cut_at_necks(scene.links())
        pieces = scene.superpixels.regions.joined(leaves)
        return cls(specimen.things, scene.on_pixels(leaves), pieces, scene.figures.width)

    def examples(self) -> Floats:
        """Each border met while the pieces are joined rightly: features, and 1 if it is no neck."""
        pieces, shared = self.pieces, overlaps(self.piece_of_pixel, self.things)
        shared = np.pad(shared, ((0, len(pieces) - len(shared)), (0, 0)))
        rows = []
        while True:
            is_thing = shared[:, 1:].sum(axis=1) > shared.sum(axis=1) / 4
            first, second = np.where(is_thing, shared[:, 1:].argmax(axis=1), -1)[pieces.pairs.T]
            is_known = np.minimum(first, second) >= 0
            is_one = is_known & (first == second)
            rows.append(np.c_[necks.neck_features(pieces, self.width), is_one][is_known])
            if not is_one.any():
                return np.unique(np.vstack(rows).round(6), axis=0)
            group = join_cheapest(pieces, -pieces.lengths * is_one, int(is_one.sum()))[1]
            pieces, shared = pieces.joined(group), sum_by_group(shared, group, group.max() + 1)

    def score(self, weights: Weights) -> float:
        with patch.object(necks, "load_weights", lambda _: weights):
            merges, ratings = necks.join_pieces(self.pieces, self.width, has_void=False)
        labels = clusters_of_leaves(merges, len(self.pieces) - int((ratings > 0).sum()))
        return f1(labels[self.piece_of_pixel], self.things)


def fit(examples: Sequence[Floats]) -> Weights:
    rows = np.vstack(examples)
    mean, spread = rows[:, :-1].mean(axis=0), rows[:, :-1].std(axis=0)
    model = LogisticRegression(max_iter=500).fit((rows[:, :-1] - mean) / spread, rows[:, -1])
    slopes = model.coef_[0] / spread
    return {"slopes": slopes, "bias": model.intercept_ - mean @ slopes}


def scores_by_fold(real: Sequence[Cut], drawn_examples: list[Floats]) -> Floats:
    """(folds, micrographs): each one's F1 under the judge that was fitted without that fold."""
    examples, scores = [cut.examples() for cut in real], []
    for fold in range(N_FOLDS):
        kept = [rows for index, rows in enumerate(examples) if index % N_FOLDS != fold]
        weights = fit(kept + drawn_examples)
        scores.append([cut.score(weights) for cut in real])
    return np.array(scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds nuclei/")
    parser.add_argument("--search", action="store_true", help="try the constants' neighbours too")
    arguments = parser.parse_args()
    real = [(each, as_picture(each.pixels)) for each in nuclei(arguments.data)]
    made = [
        Cut.of(each, as_picture(each.pixels), scale)
        for seed, scale in DRAWN.items()
        for each in drawn(seed)
    ]
    drawn_examples, cuts = [cut.examples() for cut in made], [Cut.of(*each) for each in real]
    np.savez(WEIGHTS / "necks.npz", **fit([cut.examples() for cut in cuts] + drawn_examples))  # type: ignore[arg-type]

    is_held_out = np.arange(len(real)) % N_FOLDS == np.arange(N_FOLDS)[:, None]
    tried = [scores_by_fold(cuts, drawn_examples)]
    print(
        f"As it is: F1 {tried[0][is_held_out].mean():.3f}, on micrographs held out from the judge."
    )
    if not arguments.search:
        return
    for module, name, values in NEIGHBOURS:
        for value in values:
            with patch.object(module, name, value):
                tried.append(scores_by_fold([Cut.of(*each) for each in real], drawn_examples))
            print(f"{name} = {value}: {tried[-1][is_held_out].mean():.3f}", flush=True)
    chosen = (np.array(tried) * ~is_held_out).sum(axis=2).argmax(axis=0)
    nested = np.array(tried)[chosen, np.arange(N_FOLDS)][is_held_out].mean()
    print(f"With the constants chosen within each fold: F1 {nested:.3f}.")


if __name__ == "__main__":
    main()
