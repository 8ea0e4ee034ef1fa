"""A table of the segments: where each is, how large, how bright and how round."""

from typing import Any

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images.superpixels import ellipses, moments

_STRIP = 1_000_000  # pixels at a time, which bounds the memory


def segment_table(
    picture: Picture, labels: Ints, things: Ints | None = None
) -> dict[str, Ints | Floats]:
    """Columns with a row for each segment of `labels`, or only for those in `things`.

    Intensities are in the file's own units, before any stretch.
    The sums take a quarter of the time of scikit-image's `regionprops`, and leave out gaps.
    `diameter` is that of a disc of the same area. `roundness` is 4 · area / (π · length²), with
    the length of the ellipse of the same moments: 1 for a disc, and ½ for an oval twice as long.

    >>> from ltmr_core.data.picture import as_picture
    >>> table = segment_table(as_picture([[900, 1000, 70]]), np.array([[0, 0, 1]]))
    >>> table["centre_x"].tolist(), table["mean_intensity"].tolist()
    ([0.5, 2.0], [950.0, 70.0])
    """
    values = picture.pixels if picture.values is None else picture.values
    count, step = int(labels.max()) + 1, 1 + _STRIP // labels.shape[1]
    sums = np.zeros((7 + values.shape[2], count))
    for top in range(0, len(labels), step):
        strip = np.s_[top : top + step]
        places: Ints = np.indices(labels[strip].shape)
        planes: list[Any] = moments(places[0] + top, places[1])
        is_known = planes[0] if picture.gaps is None else ~picture.gaps[strip]
        planes += [is_known, *np.moveaxis(values[strip], 2, 0) * is_known]
        segment = labels[strip].ravel()
        sums += np.array([np.bincount(segment, plane.ravel(), count) for plane in planes])
    present = np.flatnonzero(sums[0])
    present = present if things is None else np.intersect1d(present, things)
    area, y, x, *_, n_known = sums[:7, present]
    channels = sums[7:, present] / np.where(n_known, n_known, np.nan)
    table = {"segment": present, "area": area.astype(int), "centre_x": x / area}
    table |= {"centre_y": y / area, "mean_intensity": channels.mean(axis=0)}
    if picture.is_recoloured and len(channels) > 1:
        table |= {f"mean_channel_{number}": means for number, means in enumerate(channels, 1)}
    elif np.nan_to_num(np.ptp(channels, axis=0)).any():
        table |= dict(zip(("mean_red", "mean_green", "mean_blue"), channels, strict=True))
    fill, elongation = ellipses(sums[:6, present].T)
    return table | {"diameter": 2 * np.sqrt(area / np.pi), "roundness": fill / elongation}
