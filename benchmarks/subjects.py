"""Score `cut_out` on photographs with known subjects, with and without clicks, and time a click.

    python -m benchmarks.subjects --data DIR

Each photograph is scored with a guess that was fitted without it, in five folds. Exits with 1 if
a required figure is missed.
"""

import argparse
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage
from sklearn.linear_model import LogisticRegression

from ltmr_core import cut_out
from ltmr_core.arrays import Bools, Floats
from ltmr_core.images import read_image, subject
from ltmr_core.images.scene import Scene
from ltmr_core.images.segmentation import segment_scene, survey
from ltmr_core.images.settings import Click, ImageSettings
from ltmr_core.images.superpixels import FRAME

N_FOLDS, N_CLICKS = 5, 3
PENALTY = 0.003  # scikit-learn's C
LEAST_IOU, LEAST_WITH_CLICKS, SLOWEST_CLICK = 0.72, 0.83, 0.1


@dataclass(frozen=True, eq=False)
class Example:
    scene: Scene
    seen: subject.Recognition
    mask: Bools


def examples(data: Path) -> list[Example]:
    """Every tenth photograph of ECSSD (Shi, Yan, Xu and Jia, 2016)."""
    found = []
    for path in sorted((data / "subjects").glob("*.jpg")):
        scene = survey(read_image(path), "contour")
        mask = np.asarray(Image.open(path.with_suffix(".mask.png")).convert("L")) > 127
        found.append(
            Example(scene, subject.recognise(scene.picture, scene.superpixels.index), mask)
        )
    if not found:
        raise SystemExit(f"No photographs in {data / 'subjects'}. Check --data.")
    return found


def features_of(example: Example) -> Floats:
    return subject.guess_features(example.seen, example.scene.superpixels).astype(np.float32)


def fit(train: Sequence[Example]) -> LogisticRegression:
    """On every second superpixel, each weighted by its area."""
    rows = []
    for each in train:
        sheet = each.scene.superpixel_sheet(each.mask.shape).ravel()
        areas = np.bincount(sheet)
        is_subject = np.bincount(sheet, each.mask.ravel()) > areas / 2
        rows.append((features_of(each)[::2], is_subject[::2], areas[::2] / areas.mean()))
    return LogisticRegression(C=PENALTY, max_iter=200).fit(
        *map(np.concatenate, zip(*rows, strict=True))
    )


def held_out_guesses(photos: list[Example]) -> list[Floats]:
    folds = np.arange(len(photos)) % N_FOLDS
    models = [fit([photos[n] for n in np.flatnonzero(folds != fold)]) for fold in range(N_FOLDS)]
    return [models[f].decision_function(features_of(p)) for f, p in zip(folds, photos, strict=True)]


def subject_scene(example: Example, odds: Floats) -> subject.Subject:
    scene = subject.subject_of(example.scene, example.seen)
    return replace(scene, odds=odds.clip(-subject.SUREST, subject.SUREST))


def iou(mask: Bools, truth: Bools) -> float:
    return float((mask & truth).sum() / (mask | truth).sum())


def next_click(mask: Bools, truth: Bools) -> Click:
    """At the pixel that is farthest inside the mistakes."""
    depth = ndimage.distance_transform_edt(np.pad(mask != truth, 1))[1:-1, 1:-1]
    row, column = np.divmod(depth.argmax(), depth.shape[1])
    return int(row), int(column), bool(truth[row, column])


def with_clicks(scene: Scene, truth: Bools) -> list[float]:
    """The IoU after 0, 1, … clicks."""
    clicks: list[Click] = []
    scores = []
    for _ in range(N_CLICKS + 1):
        mask = segment_scene(scene, ImageSettings(task="subject", clicks=tuple(clicks))).labels == 1
        scores.append(iou(mask, truth))
        clicks.append(next_click(mask, truth))
    return scores


def without_each_part(example: Example, odds: Floats) -> list[float]:
    """The IoU of the guess alone, and of the eigenvector with no guess."""
    graph = subject_scene(example, np.zeros(len(odds)))
    side, regions = graph.solve(())[1] > 0.5, example.scene.superpixels.regions
    if np.average(side, weights=regions.means[:, FRAME] * regions.areas) > 0.5:
        side = ~side  # the subject has less of the picture's edge
    masks = (example.scene.on_pixels(each.astype(int)) == 1 for each in (odds > 0, side))
    return [iou(mask, example.mask) for mask in masks]


def time_of_a_click(example: Example) -> float:
    """Over that of the first answer, in CPU time."""
    pixels, times = example.scene.picture.pixels, []
    clicks: list[Click] = []
    for _ in range(N_CLICKS + 1):
        start = time.process_time()
        mask = cut_out(pixels, clicks)
        times.append(time.process_time() - start)
        clicks.append(next_click(mask, example.mask))
    return float(np.mean(times[1:]) / times[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds subjects/")
    photos = examples(parser.parse_args().data)
    table = np.array(
        [
            with_clicks(subject_scene(each, odds), each.mask) + without_each_part(each, odds)
            for each, odds in zip(photos, held_out_guesses(photos), strict=True)
        ]
    )
    names = [f"Clicks: {n}" for n in range(N_CLICKS + 1)] + ["The guess alone", "No guess"]
    print("| IoU | Mean | Median |\n|---|---|---|")
    for name, column in zip(names, table.T, strict=True):
        print(f"| {name} | {column.mean():.3f} | {np.median(column):.3f} |")
    ratio = float(np.median([time_of_a_click(each) for each in photos[:5]]))
    print(f"A click takes {ratio:.3f} of the first answer's time.")
    means = table.mean(axis=0)
    if means[0] < LEAST_IOU or means[N_CLICKS] < LEAST_WITH_CLICKS or ratio > SLOWEST_CLICK:
        raise SystemExit(
            f"Missed: {LEAST_IOU}, {LEAST_WITH_CLICKS} with clicks, or {SLOWEST_CLICK} of the time."
        )


if __name__ == "__main__":
    main()
