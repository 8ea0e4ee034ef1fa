"""Score segmentations of the BSDS500 photographs, and time them beside Felzenszwalb's method.

    python -m benchmarks.images --data DIR

Exits with 1 if a required figure is missed. `objects` downloads its model, unless it is here.
"""

import argparse
import io
import resource
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from PIL import Image
from skimage.segmentation import felzenszwalb

from benchmarks.bsds import Photograph, dots, photographs, score
from ltmr_core import segment_image
from ltmr_core.arrays import Ints
from ltmr_core.data.picture import as_picture
from ltmr_core.images import paint
from ltmr_core.images.segmentation import steer

Segmenter = Callable[[Ints], Ints]

SEGMENTERS: dict[str, Segmenter] = {
    "felzenszwalb": lambda pixels: felzenszwalb(pixels, scale=500, sigma=0.8, min_size=1000),
    "auto": lambda pixels: segment_image(pixels).labels,
    "contour": lambda pixels: segment_image(pixels, similarity="contour").labels,
    "objects": lambda pixels: segment_image(pixels, similarity="objects").labels,
    "gradient": lambda pixels: segment_image(pixels, similarity="gradient").labels,
    "colour": lambda pixels: segment_image(pixels, similarity="colour").labels,
    "paper": lambda pixels: segment_image(pixels, "paper").labels,
    "containment": lambda pixels: segment_image(pixels, "containment").labels,
    "rotation": lambda pixels: segment_image(pixels, "rotation").labels,
}
LARGE_SIZE = (4243, 2829)  # 12 megapixels
N_LARGE = 5
JPEG_QUALITY = 90
LEAST_COVERING = {"auto": 0.638, "contour": 0.63, "objects": 0.65, "gradient": 0.56}
LEAST_WITH_MARKS = {"contour": 0.72, "objects": 0.77}


def measure(names: list[str], photos: list[Photograph], clock: Callable[[], float]) -> dict:
    """For each method, a row per photograph: covering, PRI, VI, segments and seconds."""
    rows: dict[str, list] = {name: [] for name in names}
    for name in names:
        SEGMENTERS[name](photos[0].pixels)  # imports and weights are loaded once, and not timed
    for photo in photos:
        for name in names:
            labels, seconds = _timed(SEGMENTERS[name], photo.pixels, clock)
            rows[name].append([*score(labels, photo.references), labels.max() + 1, seconds])
    return {name: np.array(table) for name, table in rows.items()}


def measure_changes(similarity: str, photos: list[Photograph]) -> list[float]:
    """The covering with dots, spreading and not; and how saving again as JPEG changes the result.

    That is the old segments' covering by the new, as mean and median, and the new ones' score.
    """
    rows = []
    for photo in photos:
        found, first = segment_image(photo.pixels, similarity=similarity), photo.references[:1]
        marked = [steer(found, dots(first[0]), spread=each).labels for each in (True, False)]
        file = io.BytesIO()
        Image.fromarray(photo.pixels).save(file, "JPEG", quality=JPEG_QUALITY)
        again = segment_image(Image.open(file), similarity=similarity).labels
        kept, scored = score(again, found.labels[None]), score(again, photo.references)
        rows.append([*(score(labels, first)[0] for labels in marked), kept[0], scored[0]])
    spreading, local, kept_mean, scored_mean = np.mean(rows, axis=0)
    return [spreading, local, kept_mean, np.median(rows, axis=0)[2], scored_mean]


def measure_large(photos: list[Ints], clock: Callable[[], float]) -> tuple[float, float]:
    """The median ratio of the time at 12 megapixels to that at 481 × 321, and the peak bytes."""
    segment, ratios = SEGMENTERS["auto"], []
    segment(photos[0])
    for pixels in photos:
        large = _enlarged(pixels)
        ratios.append(_timed(segment, large, clock)[1] / _timed(segment, pixels, clock)[1])
    unit = 1 if sys.platform == "darwin" else 1024
    return float(np.median(ratios)), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _enlarged(pixels: Ints) -> Ints:
    """The photograph at 12 megapixels, with a sensor's grain."""
    size = LARGE_SIZE if pixels.shape[1] > pixels.shape[0] else LARGE_SIZE[::-1]
    large = np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.BICUBIC))
    return np.minimum(large, 250) + np.random.default_rng(0).integers(
        6, size=large.shape, dtype="u1"
    )


def _timed(segment: Segmenter, pixels: Ints, clock: Callable[[], float]) -> tuple[Ints, float]:
    start = clock()
    labels = segment(pixels)
    return labels, clock() - start


def contact_sheet(photos: Iterable[Photograph], path: Path, *, columns: int = 6) -> None:
    tiles = []
    for photo in photos:
        painted = paint(as_picture(photo.pixels), segment_image(photo.pixels).labels, "outlines")
        tiles.append(Image.fromarray(painted))
        tiles[-1].thumbnail((320, 320))
    sheet = Image.new("RGB", (324 * columns, 324 * -(-len(tiles) // columns)), "white")
    for index, tile in enumerate(tiles):
        sheet.paste(tile, (324 * (index % columns), 324 * (index // columns)))
    sheet.save(path)


def print_table(results: dict) -> None:
    print("| Method | Covering | PRI | VI | Median segments | Median time | Against Felzenszwalb |")
    print("|---|---|---|---|---|---|---|")
    for name, rows in results.items():
        covering, rand, variation = rows[:, :3].mean(axis=0)
        count, seconds = np.median(rows[:, 3:], axis=0)
        print(
            f"| {name} | {covering:.3f} | {rand:.3f} | {variation:.3f} | {count:g} "
            f"| {seconds * 1000:.0f} ms | {_slowdown(results, name):.2f}× |"
        )


def _slowdown(results: dict, name: str) -> float:
    return float(np.median(results[name][:, 4]) / np.median(results["felzenszwalb"][:, 4]))


def misses(results: dict, changes: dict, large_ratio: float, peak_bytes: float) -> list[str]:
    required = {
        **{
            f"{name}: covering of at least {least}": results[name][:, 0].mean() >= least
            for name, least in LEAST_COVERING.items()
            if name in results
        },
        **{
            f"{name} with marks: covering of at least {least}": changes[name][0] >= least
            for name, least in LEAST_WITH_MARKS.items()
            if name in changes
        },
        "auto in no more than Felzenszwalb's time": _slowdown(results, "auto") <= 1,
        "12 megapixels in at most 3 times the time": large_ratio <= 3,
        "12 megapixels in under 1.5 GB": peak_bytes < 1.5e9,
    }
    return [figure for figure, is_met in required.items() if not is_met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    parser.add_argument("--split", default="val", help="the subfolder of photographs to score")
    parser.add_argument("--every", type=int, default=1, help="use only every n-th photograph")
    parser.add_argument("--quick", action="store_true", help="only auto, contour and Felzenszwalb")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is busy")
    parser.add_argument("--sheet", type=Path, help="save a contact sheet of the results here")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu_time else time.perf_counter
    photos = list(photographs(arguments.data, arguments.split, every=arguments.every))
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # so that the peak is its own
        first = [photo.pixels for photo in photos[:N_LARGE]]
        large_ratio, peak_bytes = fresh.submit(measure_large, first, clock).result()
    results = measure(list(SEGMENTERS)[: 3 if arguments.quick else None], photos, clock)
    print_table(results)
    changed = [name for name in ("contour", "objects", "gradient") if name in results]
    changes = {name: measure_changes(name, photos) for name in changed}
    print("\n| Similarity | Dots | Not spreading | Kept after JPEG | Median | Covering |")
    print("|---|---|---|---|---|---|")
    for name, figures in changes.items():
        print(f"| {name} | {' | '.join(f'{figure:.3f}' for figure in figures)} |")
    print(f"\n12 megapixels: {large_ratio:.2f}× the time of 481 × 321, {peak_bytes / 1e9:.2f} GB.")
    if arguments.sheet:
        contact_sheet(photos, arguments.sheet)
    if missed := misses(results, changes, large_ratio, peak_bytes):
        raise SystemExit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
