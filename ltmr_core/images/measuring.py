"""A table of the segments: where each is, how large and how bright."""

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.images.picture import Picture

_STRIP = 1_000_000  # pixels at a time, which bounds the memory


def segment_table(picture: Picture, labels: Ints) -> dict[str, Ints | Floats]:
    """Columns with a row per segment. Intensities are in the file's own units, before any stretch.

    >>> from ltmr_core.images.picture import as_picture
    >>> table = segment_table(as_picture([[900, 1000, 70]]), np.array([[0, 0, 1]]))
    >>> table["centre_x"].tolist(), table["mean_intensity"].tolist()
    ([0.5, 2.0], [950.0, 70.0])
    """
    values = picture.pixels if picture.values is None else picture.values
    count, step = int(labels.max()) + 1, 1 + _STRIP // labels.shape[1]
    sums = np.zeros((3 + values.shape[2], count))
    for top in range(0, len(labels), step):
        strip = labels[top : top + step]
        places = np.indices(strip.shape)
        planes: list[np.ndarray] = [np.ones(strip.shape), places[1], places[0] + top]
        planes += list(np.moveaxis(values[top : top + step], 2, 0))
        sums += np.array([np.bincount(strip.ravel(), plane.ravel(), count) for plane in planes])
    present = np.flatnonzero(sums[0])
    x, y, *channels = sums[1:, present] / sums[0, present]
    table = {"segment": present, "area": sums[0, present].astype(int), "centre_x": x, "centre_y": y}
    table["mean_intensity"] = np.mean(channels, axis=0)
    if np.ptp(channels, axis=0).any():
        table |= dict(zip(("mean_red", "mean_green", "mean_blue"), channels, strict=True))
    return table


def segments_csv(picture: Picture, labels: Ints) -> bytes:
    table = segment_table(picture, labels)
    rows = zip(*table.values(), strict=True)
    lines = [",".join(table), *(",".join(f"{value:.9g}" for value in row) for row in rows)]
    return ("\n".join(lines) + "\n").encode()
