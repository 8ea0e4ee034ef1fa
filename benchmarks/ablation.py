"""What each part of the refined method adds: the score with that part taken out.

python -m benchmarks.ablation --data DIR [--kinds real shapes embeddings pictures] [--every 1]

All variants of a set share its graph. A set scores its ARI, as in `real` and `points`, and a
photograph its covering, as in `images`. ± is the standard error of the paired difference.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.bsds import photographs, score
from benchmarks.data import find_real_sets, load_point_sets
from benchmarks.speed import embeddings
from ltmr_core import constants, segment_image
from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binarize
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import Analysis, analyse
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum

WHOLE = "As it is"
N_EMBEDDINGS = 100_000

Scores = dict[str, float]  # of one set, by variant


def variants(found: Analysis, *, is_picture: bool = False) -> Iterator[tuple[str, Ints]]:
    """The labels of `found`, and those that it would have had without each part."""
    used, spectrum = found.candidates[found.clustering.q], found.spectrum
    n_points = len(used.labels)

    def refined(candidates: dict[int, Candidate], vectors: Spectrum = spectrum) -> Ints:
        variant = Analysis(found.graph, found.settings, refiner=found.refiner)
        variant.remember("spectrum", lambda: vectors, "n_eigenvectors")
        variant.remember("candidates", lambda: candidates, "n_eigenvectors", "delta")
        return variant.clustering.labels

    # Points are halved from one class, and a picture is merged from its superpixels.
    classes = np.arange(n_points) if is_picture else np.zeros(n_points, dtype=np.intp)
    no_classes = {
        used.q: replace(used, label_of_pattern=classes, pattern_of_point=np.arange(n_points))
    }
    noise = replace(spectrum, vectors=np.random.default_rng(0).normal(size=spectrum.vectors.shape))
    yield WHOLE, found.clustering.labels
    yield "No latent classes", refined(no_classes)
    if not is_picture:  # its ratings are fitted to eigenvectors; `image_parts` refits them
        bits = binarize(noise, delta=found.settings.delta)
        yield "Classes fitted to noise", refined(found.refiner.candidates(bits))
        yield "No classes, and noise for eigenvectors", refined(no_classes, noise)
        with patch.object(constants, "MOST_HALVINGS", 0):
            unhalved = refined(found.candidates)
        yield "No bisection of the classes", unhalved
    yield "No hierarchy: the classes alone", used.labels


def _scored(found: Analysis, references: list[Ints]) -> Scores:
    """The best ARI over the references, in which 0 marks noise."""
    return {
        name: max(adjusted_rand_index(known[known > 0], labels[known > 0]) for known in references)
        for name, labels in variants(found)
    }


def on_real_sets(data_dir: Path, every: int) -> Iterator[Scores]:
    for real in find_real_sets(data_dir)[::every]:
        dataset, classes = real.read()
        scores, every_row = {}, np.zeros(len(classes), dtype=int)
        for name, labels in variants(analyse(dataset.values, Settings(**dataset.graph_settings))):
            every_row[dataset.usable] = labels + 1  # unusable rows are one more cluster
            scores[name] = adjusted_rand_index(classes, every_row)
        yield scores


def on_shapes(data_dir: Path, every: int) -> Iterator[Scores]:
    for data in load_point_sets(data_dir)[::every]:
        yield _scored(analyse(data.points, Settings()), data.references)


def on_embeddings(data_dir: Path, every: int) -> Iterator[Scores]:
    rows, topics = embeddings(N_EMBEDDINGS // every)
    yield _scored(analyse(rows, Settings()), [topics + 1])


def on_pictures(data_dir: Path, every: int) -> Iterator[Scores]:
    for photograph in photographs(data_dir, "val", every=every):
        found = segment_image(photograph.pixels, similarity="contour")
        yield {
            name: score(found.scene.on_pixels(labels, found.picture), photograph.references)[0]
            for name, labels in variants(found.analysis, is_picture=True)
        }


KINDS: dict[str, Callable[[Path, int], Iterator[Scores]]] = {
    "real": on_real_sets,
    "shapes": on_shapes,
    "embeddings": on_embeddings,
    "pictures": on_pictures,
}


def cells(scores: pd.DataFrame) -> pd.Series:
    """Each variant's mean, and over several sets its difference from the whole method."""
    change = scores.sub(scores[WHOLE], axis=0)
    return pd.Series(
        {
            name: f"{scores[name].mean():.3f}"
            + f" ({change[name].mean():+.3f} ± {change[name].sem():.3f})"
            * (name != WHOLE and len(scores) > 1)
            for name in scores
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--every", type=int, default=1, help="use every n-th set, or embedding")
    options = parser.parse_args()
    columns = {}
    for kind in options.kinds:
        scores = pd.DataFrame(KINDS[kind](options.data, options.every))
        columns[f"{kind.title()} ({len(scores)})"] = cells(scores)
    table = pd.concat(columns, axis=1, sort=False).fillna("")
    print(f"| Variant | {' | '.join(table.columns)} |\n" + "|---" * (len(columns) + 1) + "|")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(row)} |")


if __name__ == "__main__":
    main()
