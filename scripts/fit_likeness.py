"""Fit the projection of the vision model's features on the BSDS500 train photographs.

    python -m scripts.fit_likeness --data DIR

It is a discriminant analysis of the differences between nearby superpixels: it keeps the directions
in which they differ across people's boundaries, and hardly within their segments.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy import linalg, sparse

from benchmarks.bsds import Photograph, overlaps, photographs
from ltmr_core.arrays import Floats
from ltmr_core.data.picture import as_picture
from ltmr_core.images.affinities import object_tokens, pooled
from ltmr_core.images.boundaries import WEIGHTS, find_boundaries
from ltmr_core.images.enlarging import resample
from ltmr_core.images.superpixels import find_superpixels, symmetric_matrix

N_DIRECTIONS, SHRINKAGE = 96, 0.5


def scatters(photograph: Photograph) -> tuple[Floats, Floats]:
    """Summed outer products of differences within and across segments, and their weights."""
    picture = as_picture(photograph.pixels)
    superpixels = find_superpixels(find_boundaries(picture, thorough=True))
    features = pooled(object_tokens(picture), superpixels.index)
    index, pairs = resample(superpixels.index, picture.shape), superpixels.nearby
    tables = np.hstack([overlaps(index, reference) for reference in photograph.references])
    first, second = (tables / np.bincount(index.ravel())[:, None])[pairs.T]
    together = (first * second).sum(axis=1) / len(photograph.references)
    weights = np.array([together**2, 1 - together])
    links = [symmetric_matrix(len(features), pairs, each) for each in weights]
    laplacians = [sparse.diags_array(each.sum(axis=1)) - each for each in links]
    return np.array([features.T @ (each @ features) for each in laplacians]), weights.sum(axis=1)


def projection(sums: Floats, weights: Floats) -> Floats:
    within, across = sums / weights[:, None, None]
    ridge = SHRINKAGE * within.trace() / len(within) * np.eye(len(within))
    ratios, vectors = linalg.eigh(across + ridge, within + ridge)
    kept = (vectors * (ratios - 1))[:, -N_DIRECTIONS:]
    return kept / np.abs(kept).max()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    parser.add_argument("--output", type=Path, default=WEIGHTS / "likeness.npz")
    arguments = parser.parse_args()
    sums, weights = np.zeros(1), np.zeros(2)
    for photograph in photographs(arguments.data, "train"):
        more, more_weights = scatters(photograph)
        sums, weights = sums + more, weights + more_weights
    np.savez_compressed(arguments.output, projection=projection(sums, weights).astype(np.float16))


if __name__ == "__main__":
    main()
