"""The BSDS500 photographs (Arbeláez, Maire, Fowlkes and Malik, 2011), and their measures."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.io import loadmat

from ltmr_core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Photograph:
    name: str
    pixels: Ints  # (height, width, 3)
    references: Ints  # (n_people, height, width), each person's segmentation


def photographs(data: Path, split: str, *, every: int = 1) -> Iterator[Photograph]:
    folder = data / "bsds500"
    paths = sorted((folder / "images" / split).glob("*.jpg"))
    if not paths:
        raise SystemExit(f"No photographs in {folder / 'images' / split}. Check --data.")
    for path in paths[::every]:
        people = loadmat(folder / "groundTruth" / split / f"{path.stem}.mat")["groundTruth"][0]
        references = np.stack([person[0, 0][0] for person in people])
        yield Photograph(path.stem, np.asarray(Image.open(path).convert("RGB")), references)


def overlaps(labels: Ints, reference: Ints) -> Floats:
    """The number of pixels that each of our segments shares with each of a person's."""
    shape = int(labels.max()) + 1, int(reference.max()) + 1
    pairs = labels.ravel().astype(np.intp) * shape[1] + reference.ravel()
    return np.bincount(pairs, minlength=shape[0] * shape[1]).reshape(shape).astype(float)


def measures(table: Floats) -> tuple[float, float, float]:
    """Covering, Rand index and variation of information (bits), from a table of `overlaps`."""
    ours, theirs, n = table.sum(axis=1), table.sum(axis=0), table.sum()
    jaccard = table / np.maximum(ours[:, None] + theirs - table, 1)
    covering = theirs @ jaccard.max(axis=0) / n
    rand = 1 - (ours @ ours + theirs @ theirs - 2 * (table**2).sum()) / (n * (n - 1))
    variation = 2 * _entropy(table / n) - _entropy(ours / n) - _entropy(theirs / n)
    return float(covering), float(rand), variation


def score(labels: Ints, references: Ints) -> Floats:
    """The three measures, averaged over the people who segmented the photograph."""
    return np.mean([measures(overlaps(labels, reference)) for reference in references], axis=0)


def _entropy(shares: Floats) -> float:
    shares = shares[shares > 0]
    return float(-shares @ np.log2(shares))


def dots(reference: Ints) -> Ints:
    """Marks for the ten largest regions that cover 1% of the picture: a dot deep inside each."""
    areas = np.bincount(reference.ravel())
    largest = np.argsort(-areas, kind="stable")[:10]
    rows, columns = np.arange(len(reference))[:, None], np.arange(reference.shape[1])
    marks = np.zeros(reference.shape, dtype=np.uint8)
    for mark, region in enumerate(largest[areas[largest] >= reference.size / 100], 1):
        inside = reference == region
        depth = ndimage.distance_transform_edt(np.pad(inside, 1))[1:-1, 1:-1]
        row, column = divmod(depth.argmax(), depth.shape[1])
        marks[inside & (np.hypot(rows - row, columns - column) <= 5)] = mark
    return marks
