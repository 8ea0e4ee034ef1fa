"""What the spectrum adds to each similarity: the same graph, with and without its eigenvectors.

    python -m benchmarks.image_parts --data DIR

Every variant gets the threshold that suits it best on the photographs that are scored, which
favours none. Scores are taken on the superpixel grid, before the edges are settled.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.bsds import Photograph, photographs
from benchmarks.image_examples import Example, example_of, with_spectrum
from ltmr_core.arrays import Floats
from ltmr_core.data.picture import as_picture
from ltmr_core.images.affinities import CONTOUR_SCALE, LIKENESS_SCALE, unit
from ltmr_core.images.ratings import RATINGS, Borders, Rating, by_judge
from ltmr_core.images.scene import Scene
from ltmr_core.images.segmentation import survey
from scripts import fit_judge

SHIFTS = np.linspace(-0.9, 0.9, 61)
WITH, WITHOUT = "as it is", "spectrum left out"


def without_spectrum(photograph: Photograph, scene: Scene) -> Example:
    """Every superpixel is a leaf, and nothing is known of the eigenvectors."""
    count = len(scene.superpixels)
    return example_of(photograph, scene, np.zeros((count, 1)), np.arange(count))


def by_log_agreement(borders: Borders) -> Floats:
    """The same order of merges as by the agreement, on a scale that suits its tiny values."""
    return 1 + np.log10(np.maximum(borders.agreement, 1e-12)) / 5


def by_affinity_along(borders: Borders) -> Floats:
    """The best rule without eigenvectors that was found on the train photographs."""
    size = borders.shares.prod(axis=0) / borders.shares.sum(axis=0)
    return 0.5 - borders.along[:, -2] * size**0.1


def object_variants(photograph: Photograph, scene: Scene) -> Iterator[tuple[str, Example, Rating]]:
    rows, leaves = unit(scene.links().toarray()), np.arange(len(scene.superpixels))
    yield WITHOUT, example_of(photograph, scene, rows, leaves), by_log_agreement
    assert scene.objects is not None
    regions = scene.superpixels.regions
    unlike = 1 - np.einsum("ij,ij->i", *scene.objects[regions.pairs.T])
    costs = regions.border_means[:, 0] + unlike * CONTOUR_SCALE / LIKENESS_SCALE
    superpixels = replace(scene.superpixels, regions=regions.with_border_quantity(costs))
    example = without_spectrum(photograph, replace(scene, superpixels=superpixels))
    yield "another rule, no spectrum", replace(example, across_gaps=False), by_affinity_along


def measure(data: Path, split: str, similarity: str, every: int) -> dict[str, Floats]:
    """For each variant, (photographs, 4) at its best threshold."""
    rate = RATINGS[similarity]
    if similarity == "contour":  # the judge must learn to do without
        train = photographs(data, "train", every=2)
        examples = [
            without_spectrum(each, survey(as_picture(each.pixels), "contour")) for each in train
        ]
        rate = partial(by_judge, weights=fit_judge.fit(examples))
    scores = defaultdict(list)
    for photograph in photographs(data, split, every=every):
        scene = survey(as_picture(photograph.pixels), similarity)
        variants = [(WITH, with_spectrum(photograph, scene), RATINGS[similarity])]
        if similarity == "objects":
            variants += object_variants(photograph, scene)
        else:
            variants.append((WITHOUT, without_spectrum(photograph, scene), rate))
        for name, example, rating in variants:
            scores[name].append(example.scores(rating, SHIFTS))
    tables = {name: np.array(rows) for name, rows in scores.items()}
    return {name: table[:, table[..., 0].mean(axis=0).argmax()] for name, table in tables.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    parser.add_argument("--split", default="val", help="the subfolder of photographs to score")
    parser.add_argument("--every", type=int, default=1, help="use only every n-th photograph")
    parser.add_argument("--similarity", nargs="+", default=["objects", "contour", "gradient"])
    arguments = parser.parse_args()
    print(
        "| Similarity | Variant | Covering | PRI | VI | Covering lost |\n|---|---|---|---|---|---|"
    )
    for similarity in arguments.similarity:
        found = measure(arguments.data, arguments.split, similarity, arguments.every)
        for name, rows in found.items():
            figures = " | ".join(f"{value:.3f}" for value in rows[:, :3].mean(axis=0))
            lost = found[WITH][:, 0] - rows[:, 0]
            loss = f"{lost.mean():.3f} ± {lost.std() / len(lost) ** 0.5:.3f}" * (name != WITH)
            print(f"| {similarity} | {name} | {figures} | {loss} |", flush=True)


if __name__ == "__main__":
    main()
