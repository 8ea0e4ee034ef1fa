"""Does a part keep its segment in a photograph's mirrored, cropped, darker copy?

    python -m benchmarks.together --data DIR [--search]

Each BSDS500 photograph is segmented together with such a copy and with another photograph.
Exits with 1 if the required figure is missed.
"""

import argparse
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.bsds import photographs
from ltmr_core.arrays import Floats, Ints
from ltmr_core.data.picture import as_picture
from ltmr_core.images import ratings, together
from ltmr_core.images.segmentation import segment_scene
from ltmr_core.images.settings import ImageSettings

LEAST_KEPT, FEWEST_SEGMENTS = 0.85, 3
CONSTANTS = (
    *("N_MATCHES", "N_WITHIN", "LIKE_SCALE", "MUTUAL_SCALE", "WITHIN_WEIGHT", "NEAR_WEIGHT"),
    *("ON_SUBJECT", "BLENDING_SCALE", "SUBJECT_APART", "MOST_UNMARKED", "LEAST_SHARED_AGREEMENT"),
)
Trial = tuple[together.Mosaic, list[together.Tile]]


def mirrored_crop(values: Ints) -> Ints:
    height, width = values.shape[:2]
    return values[height // 10 : -height // 20, width // 7 : -width // 20][:, ::-1]


def trial_of(pixels: Ints, other: Ints) -> Trial:
    pictures = pixels, (0.65 * mirrored_crop(pixels)).astype(np.uint8), other
    mosaic = together.mosaic_of(pictures, as_picture)
    return mosaic, together.survey_tiles(mosaic)


def scores(trials: list[Trial]) -> Floats:
    """For each: the share of pixels kept, the segments that hold 1% of them, and the largest."""
    rows = []
    for mosaic, tiles in trials:
        scene = together.together_of(mosaic, tiles)
        own, copy, _ = segment_scene(scene, ImageSettings(task="together")).labels_of_parts
        shares = np.bincount(mirrored_crop(own).ravel()) / copy.size
        rows.append([(mirrored_crop(own) == copy).mean(), (shares > 0.01).sum(), shares.max()])
    return np.array(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    parser.add_argument("--split", default="val", help="the subfolder of photographs to score")
    parser.add_argument("--every", type=int, default=4, help="use only every n-th photograph")
    parser.add_argument("--search", action="store_true", help="also halve and double each constant")
    arguments = parser.parse_args()
    photos = [p.pixels for p in photographs(arguments.data, arguments.split, every=arguments.every)]
    trials = list(map(trial_of, photos, [*photos[1:], photos[0]]))
    table = scores(trials)
    print("| | Same segment | Segments | Largest |\n|---|---|---|---|")
    for name, row in (("Mean", table.mean(axis=0)), ("Least", table.min(axis=0))):
        print(f"| {name} | {row[0]:.3f} | {row[1]:.1f} | {row[2]:.2f} |")
    for name in CONSTANTS if arguments.search else ():
        module = next(each for each in (together, ratings) if hasattr(each, name))
        value = getattr(module, name)
        for other in map(type(value), (value / 2, value * 2)):
            with patch.object(module, name, other):
                print(f"{name} = {other:g}: {scores(trials).mean(axis=0).round(3)}", flush=True)
    if table[:, 0].mean() < LEAST_KEPT or table[:, 1].mean() < FEWEST_SEGMENTS:
        raise SystemExit(f"Missed: {LEAST_KEPT} kept, with {FEWEST_SEGMENTS} segments or more.")


if __name__ == "__main__":
    main()
