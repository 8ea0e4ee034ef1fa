"""Score pictures of many things, beside Otsu's threshold with a watershed, and time them.

    python -m benchmarks.things --data DIR

Exits with 1 if a required figure is missed. The judge of necks has seen these micrographs:
`scripts/fit_things.py` gives the cross-validated F1.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from scipy import ndimage
from scipy.sparse.csgraph import connected_components
from skimage.feature import peak_local_max
from skimage.filters import threshold_otsu
from skimage.segmentation import watershed

from benchmarks.bsds import photographs
from benchmarks.fields import LARGE, Specimen, draw, drawn, f1, nuclei
from benchmarks.images import SEGMENTERS, Segmenter
from benchmarks.ordinary import KINDS
from ltmr_core import segment_image
from ltmr_core.arrays import Floats, Ints
from ltmr_core.data.picture import as_picture
from ltmr_core.hierarchy.dendrogram import clusters_of_leaves
from ltmr_core.images.scene import Scene
from ltmr_core.images.segmentation import survey
from ltmr_core.images.things.field import Field
from ltmr_core.images.things.finding import find_field
from ltmr_core.images.things.necks import cut_at_necks, join_pieces

SEEDS = (7, 8)  # of the drawn fields; the judge was fitted on others
ORDINARY_SEEDS = range(200, 212)
LEAST_F1, MOST_SLOWDOWN = 0.85, 3


def split_by_depth(mask: np.ndarray, apart: int) -> Ints:
    """The textbook's watershed of the distance transform, from peaks at least `apart` pixels."""
    depth = ndimage.distance_transform_edt(mask)
    peaks = peak_local_max(ndimage.gaussian_filter(depth, 1), apart, exclude_border=False)
    seeds = np.zeros(mask.shape, dtype=int)
    seeds[tuple(peaks.T)] = 1 + np.arange(len(peaks))
    return watershed(-depth, seeds, mask=mask)


def otsu_and_watershed(pixels: Ints) -> Ints:
    grey = ndimage.gaussian_filter(np.atleast_3d(pixels)[..., :3].mean(axis=2), 1)
    mask = grey > threshold_otsu(grey)
    return split_by_depth(ndimage.binary_fill_holes(~mask if mask.mean() > 0.5 else mask), 7)


def without_each_part(scene: Scene) -> dict[str, Ints]:
    """The labels that the same figures and ground give by other means."""
    assert isinstance(scene, Field)
    links, width = scene.links(), scene.figures.width
    clumps = connected_components(links, directed=False)[1]
    merges, ratings = join_pieces(scene.superpixels.regions, width, has_void=False)
    n_judged = len(scene.superpixels) - int((ratings > 0).sum())
    apart = max(1, round(0.35 * scene.figures.thing_size))
    return {
        "No cuts: each clump is a thing": scene.on_pixels(clumps),
        "No judge: every cut stands": scene.on_pixels(cut_at_necks(links)),
        "No Fiedler vectors: the judge joins superpixels": scene.on_pixels(
            clusters_of_leaves(merges, n_judged)
        ),
        "A watershed in place of both": split_by_depth(scene.on_pixels(clumps) > 0, apart),
    }


def scores(specimen: Specimen) -> dict[str, float]:
    found = segment_image(specimen.pixels)
    labels = {"As it is": found.labels, "Otsu and watershed": otsu_and_watershed(specimen.pixels)}
    labels |= without_each_part(
        found.scene if found.task == "count" else survey(found.picture, "things")
    )
    return {name: f1(each, specimen.things) for name, each in labels.items()} | {
        "Share taken for fields": found.similarity == "things"
    }


def slowdown(specimens: Sequence[Specimen], clock: Callable[[], float]) -> tuple[float, float]:
    """Our median time, and that over Felzenszwalb's."""

    def seconds(segment: Segmenter, pixels: Ints) -> float:
        start = clock()
        segment(pixels[..., :3] if pixels.ndim == 3 else pixels)
        return clock() - start

    both = SEGMENTERS["auto"], SEGMENTERS["felzenszwalb"]
    times: Floats = np.array([[seconds(one, each.pixels) for one in both] for each in specimens])
    ours, theirs = np.median(times, axis=0)
    return float(ours), float(ours / theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds nuclei/ and bsds500/")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is busy")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu_time else time.perf_counter
    real, large = list(nuclei(arguments.data)), [draw(LARGE)]
    sets = real, [each for seed in SEEDS for each in drawn(seed)], large
    tables = [[scores(each) for each in specimens] for specimens in sets]
    print("| F1 | Micrographs | Drawn fields | 2048 × 2048 |\n|---|---|---|---|")
    for name in tables[0][0]:
        means = (f"{np.mean([row[name] for row in table]):.3f}" for table in tables)
        print(f"| {name} | {' | '.join(means)} |")
    for name, kind in KINDS.items():
        each = (kind(np.random.default_rng(seed)) for seed in ORDINARY_SEEDS)
        found = [min(f1(segment_image(one.pixels).labels, one.things), 1) for one in each]
        print(f"{name}: F1 {np.mean(found):.3f}, at least {min(found):.2f}.")
    times = {"Micrographs": slowdown(real, clock), "2048 × 2048": slowdown(large, clock)}
    for name, (seconds, ratio) in times.items():
        print(f"{name}: {seconds * 1000:,.0f} ms, {ratio:.2f}× Felzenszwalb's time.")
    for split in ("train", "val"):
        photos = photographs(arguments.data, split)
        are_fields = [find_field(as_picture(photo.pixels)).is_field for photo in photos]
        print(f"{sum(are_fields)} of the {len(are_fields)} {split} photographs pass for fields.")
    if np.mean([row["As it is"] for row in tables[0]]) < LEAST_F1:
        raise SystemExit(f"Missed: an F1 of at least {LEAST_F1}.")
    if times["Micrographs"][1] > MOST_SLOWDOWN:
        raise SystemExit(f"Missed: at most {MOST_SLOWDOWN} times Felzenszwalb's time.")


if __name__ == "__main__":
    main()
