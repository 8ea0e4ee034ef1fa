"""Score other values of the pictures' constants, one at a time, on the BSDS500 train photographs.

    python -m scripts.tune_images --data DIR [NAME ...]

Each row gives the covering with one constant lower, as it is, and higher. "Unseen" is every fifth
photograph, which the boundary network was not fitted on. A constant stands where both are level.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from unittest.mock import patch

import numpy as np

from benchmarks.bsds import Photograph, dots, photographs, score
from ltmr_core.data.picture import as_picture
from ltmr_core.images import affinities, boundaries, marks, ratings
from ltmr_core.images.scene import Scene
from ltmr_core.images.segmentation import segment_scene, steer, survey
from ltmr_core.images.settings import ImageSettings

# name: its module, the similarity that it is scored with, whether with marks, and the step
CONSTANTS: dict[str, tuple[ModuleType, str, bool, float]] = {
    "LEAST_CHANCE": (ratings, "contour", False, 1.1),
    "CAUTION": (ratings, "contour", False, 2),
    "MOST_CONTRAST": (ratings, "gradient", False, 1.15),
    "CLEAR": (boundaries, "gradient", False, 1.2),
    "LEAST_AGREEMENT": (ratings, "objects", False, 1.05),
    "SLOWEST": (ratings, "objects", False, 3),
    "LIKENESS_SCALE": (affinities, "objects", False, 1.4),
    "GAP_WEIGHT": (affinities, "objects", False, 10),
    "GAP_SCALE": (affinities, "objects", False, 1.5),
    "WALK_CONTOUR_SCALE": (affinities, "contour", True, 1.5),
    "WALK_LIKENESS_SCALE": (affinities, "contour", True, 1.5),
    "JUMP_WEIGHT": (affinities, "contour", True, 4),
    "JUMP_REACH": (affinities, "contour", True, 2.5),
    "PLAIN_UNIT": (affinities, "contour", True, 1.4),
    "OBJECT_UNIT": (affinities, "objects", True, 1.4),
    "BALANCE": (marks, "contour", True, 2),
    "LEAK": (marks, "contour", True, 10),
}


def covering(photograph: Photograph, scene: Scene, *, with_marks: bool) -> float:
    found = segment_scene(scene, ImageSettings(similarity=scene.similarity))
    people = photograph.references[: 1 if with_marks else None]
    return score((steer(found, dots(people[0])) if with_marks else found).labels, people)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(CONSTANTS))
    arguments = parser.parse_args()
    train, scenes = list(photographs(arguments.data, "train")), {}
    for name in arguments.names or CONSTANTS:
        module, similarity, with_marks, step = CONSTANTS[name]
        for value in getattr(module, name) * np.array([1 / step, 1, step]):
            with patch.object(module, name, float(value)):
                if similarity not in scenes or module is boundaries:
                    found = [survey(as_picture(each.pixels), similarity) for each in train]
                    scenes = {similarity: found}
                scores = [
                    covering(photograph, replace(scene), with_marks=with_marks)  # a copy forgets
                    for photograph, scene in zip(train, scenes[similarity], strict=True)
                ]
            print(f"{name} = {value:.3g}: {np.mean(scores):.3f}, unseen {np.mean(scores[::5]):.3f}")
        if module is boundaries:
            scenes = {}


if __name__ == "__main__":
    main()
